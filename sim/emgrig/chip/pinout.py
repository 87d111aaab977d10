"""Which pins carry the signals of the analog peripherals and the SERCOMs. From the device pack.

These are the J package's; a smaller one has the same functions on the pins that it keeps.
PAn is n, PBn is 32 + n.
"""

from emgrig.chip.pins import PB

FUNCTION_ANALOG, FUNCTION_C, FUNCTION_D = 1, 2, 3

ADC_INPUTS = (2, 3, PB + 8, PB + 9, *range(4, 8), *range(PB, PB + 8), *range(8, 12))
VREFA, VREFB = 3, 4
DAC_OUTPUTS = (2, 5)
AMPLIFIER_INPUTS = {"POS": (6, PB + 9, 5), "NEG": (2, PB + 5, PB + 6)}

# By SERCOM and function, each set of pins for PAD0 to PAD3.
_PAD_SETS: dict[tuple[int, int], list[tuple[int | None, ...]]] = {
    (0, FUNCTION_C): [(8, 9, 10, 11)],
    (0, FUNCTION_D): [(4, 5, 6, 7)],
    (1, FUNCTION_C): [(16, 17, 18, 19)],
    (1, FUNCTION_D): [(0, 1, 30, 31)],
    (2, FUNCTION_C): [(12, 13, 14, 15)],
    (2, FUNCTION_D): [(8, 9, 10, 11)],
    (3, FUNCTION_C): [(22, 23, 24, 25)],
    (3, FUNCTION_D): [(16, 17, 18, 19), (None, None, 20, 21)],
    (4, FUNCTION_C): [(PB + 12, PB + 13, PB + 14, PB + 15)],
    (4, FUNCTION_D): [(12, 13, 14, 15), (PB + 8, PB + 9, PB + 10, PB + 11)],
    (5, FUNCTION_C): [(PB + 16, PB + 17, 20, 21)],
    (5, FUNCTION_D): [
        (22, 23, 24, 25),
        (PB + 2, PB + 3, PB + 0, PB + 1),
        (PB + 30, PB + 31, PB + 22, PB + 23),
    ],
}


def pad_pins(sercom: int, pad: int) -> dict[int, int]:
    """The pins that can carry that pad, each with the function that does it."""
    return {
        pin: function
        for function in (FUNCTION_C, FUNCTION_D)
        for pads in _PAD_SETS[sercom, function]
        if (pin := pads[pad]) is not None
    }


def function_letter(function: int) -> str:
    return chr(ord("A") + function)
