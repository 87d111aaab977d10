"""Which pins carry the signals of the peripherals. From the device pack.

These are the J package's; a smaller one has the same functions on the pins that it keeps.
The SERCOMs of function F are the SAM R30's.
"""

from collections.abc import Mapping
from functools import cache

from emgrig.chip.pins import FUNCTION_TC, PB, PC, TIMER_OUTPUTS

FUNCTION_ANALOG, FUNCTION_C, FUNCTION_D, FUNCTION_E, FUNCTION_F, FUNCTION_G, FUNCTION_H, FUNCTION_I = range(
    1, 9
)

Signal = tuple[str, int]
"""A peripheral, and the number of its pad, output or input."""

ADC_INPUTS = (2, 3, PB + 8, PB + 9, *range(4, 8), *range(PB, PB + 8), *range(8, 12))
VREFA, VREFB = 3, 4
DAC_OUTPUTS = (2, 5)
COMPARATOR_INPUTS = (4, 5, 6, 7)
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
_RADIO_PADS = {3: (27, 28), 4: (PC + 19, PB + 31, PB + 30, PC + 18)}

# By peripheral and function, the pins of each numbered signal.
_PINS: dict[tuple[str, int], list[tuple[int, ...]]] = {
    ("TCC0", FUNCTION_E): [(4, 8, PB + 30), (5, 9, PB + 31)],
    ("TCC0", FUNCTION_F): [
        (), (), (10, 18), (11, 19), (14, 22, PB + 10, PB + 16), (15, 23, PB + 11, PB + 17),
        (12, 16, 20, PB + 12), (13, 17, 21, PB + 13),
    ],
    ("TCC1", FUNCTION_E): [(6, 10, 30), (7, 11, 31)],
    ("TCC1", FUNCTION_F): [(), (), (8, 24, PB + 30), (9, 25, PB + 31)],
    ("TCC2", FUNCTION_E): [(0, 12, 16), (1, 13, 17)],
    ("USB", FUNCTION_G): [(24,), (25,)],
    ("AC", FUNCTION_H): [(12, 18), (13, 19)],
    ("GCLK", FUNCTION_H): [
        (14, 27, 28, 30, PB + 14, PB + 22), (15, PB + 15, PB + 23), (16, PB + 16), (17, PB + 17),
        (10, 20, PB + 10), (11, 21, PB + 11), (22, PB + 12), (23, PB + 13),
    ],
    ("CCL_IN", FUNCTION_I): [
        (4, 16, PB + 22), (5, 17, PB), (6, 18, PB + 1), (8, 30), (9,), (10, PB + 10), (22, PB + 6),
        (23, PB + 7), (24, PB + 8), (PB + 14,), (PB + 15,), (PB + 16,),
    ],
    ("CCL", FUNCTION_I): [(7, 19, PB + 2, PB + 23), (11, 31, PB + 11), (25, PB + 9), (PB + 17,)],
}  # fmt: skip


@cache
def signals(has_radio: bool = False) -> Mapping[tuple[int, int], Signal]:
    """The digital ones, by pin and function."""
    found = {(pin, FUNCTION_TC): (f"TC{timer}", n) for pin, (timer, n) in TIMER_OUTPUTS.items()}
    for (name, function), numbered in _PINS.items():
        found |= {(pin, function): (name, n) for n, pins in enumerate(numbered) for pin in pins}
    radio_sets: dict[tuple[int, int], list[tuple[int | None, ...]]] = {
        (sercom, FUNCTION_F): [pads] for sercom, pads in _RADIO_PADS.items() if has_radio
    }
    for (sercom, function), sets in (_PAD_SETS | radio_sets).items():
        for pads in sets:
            found |= {
                (pin, function): (f"SERCOM{sercom}", n) for n, pin in enumerate(pads) if pin is not None
            }
    return found


def pins_of(signal: Signal, has_radio: bool = False) -> dict[int, int]:
    """The pins that can carry it, each with the function that does it."""
    return {pin: function for (pin, function), each in signals(has_radio).items() if each == signal}


def function_letter(function: int) -> str:
    return chr(ord("A") + function)
