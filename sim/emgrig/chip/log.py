"""What the chip did at its pins since power-on."""

from array import array

RELEASED = 2
"""The level logged for a pin that stops being an output."""


class ChipLog:
    """Arrays that only grow, whatever resets the chip. Those of one prefix are parallel."""

    def __init__(self) -> None:
        self.dac_ps = array("q")
        self.dac_codes = array("H")
        self.dac_channels = array("B")
        self.adc_ps = array("q")  # the start of each result's first conversion
        self.adc_results = array("i")
        self.adc_overruns_ps = array("q")
        self.uart_ps = array("q")  # each byte's start bit
        self.uart_bytes = bytearray()
        self.pin_ps = array("q")
        self.pin_numbers = array("B")  # PAn is n, PBn is 32 + n
        self.pin_levels = array("B")  # 0, 1 or RELEASED
