"""Holds the peripherals' settings to `emgrig.rules`, at the moment when they are used. One module to a topic.

`analog_pins` and `uart_line` also tell the peripherals what the board's wiring lets through.
"""
