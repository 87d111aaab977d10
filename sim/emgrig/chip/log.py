"""What the chip did at its pins since power-on."""

from array import array

TIME = "L" if array("L").itemsize == 8 else "Q"
"""The type code of times. Of those with 64 bits, "L" is the quickest to append to."""
RELEASED = 2
"""The level logged for a pin that stops being an output."""


class ChipLog:
    """Arrays that only grow, whatever resets the chip. Those of one prefix are parallel."""

    def __init__(self) -> None:
        self.dac_ps = array(TIME)
        self.dac_codes = array("H")
        self.dac_channels = array("B")
        self.adc_ps = array(TIME)  # the start of each result's first conversion
        self.adc_results = array("i")
        self.adc_overruns_ps = array(TIME)
        self.uart_ps = array(TIME)  # each byte's start bit
        self.uart_bytes = bytearray()
        self.pin_ps = array(TIME)
        self.pin_numbers = array("B")  # PAn is n, PBn is 32 + n
        self.pin_levels = array("B")  # 0, 1 or RELEASED
