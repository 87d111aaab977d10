"""Pins by number: PAn is n, PBn is 32 + n, and PCn is 64 + n."""

import re
from collections.abc import Iterator

from emgrig.chip.parts import Part
from emgrig.errors import InputError

PB, PC = 32, 64
FUNCTION_EIC, FUNCTION_TC = 0, 4
NMI_PIN = 8

# The first of the two pins that carry a TC's WO0 and WO1, and that TC.
_TIMER_PAIRS = {22: 0, 24: 1, 14: 4, 18: 4, PB + 8: 0, PB + 12: 0, PB + 10: 1, PB + 14: 1}
_TIMER_PAIRS |= {PB + 2: 2, PB + 16: 2, 20: 3, PB + 0: 3, PB + 22: 3}
TIMER_OUTPUTS = {pin + output: (timer, output) for pin, timer in _TIMER_PAIRS.items() for output in (0, 1)}

_IRREGULAR_EXTINT = {24: 12, 25: 13, 27: 15, 28: 8, 30: 10, 31: 11}


def extint_line(pin: int) -> int:
    return _IRREGULAR_EXTINT.get(pin, pin % 16)


def pin_name(pin: int) -> str:
    return f"P{'ABC'[pin // PB]}{pin % PB:02}"


def pin_names(mask: int) -> str:
    return " and ".join(map(pin_name, set_bits(mask)))


def pin_number(name: str, part: Part) -> int:
    match = re.fullmatch(r"P([ABC])([012]?\d|3[01])", name.strip().upper())
    pin = PB * "ABC".index(match[1]) + int(match[2]) if match else None
    if pin is None or not part.pins >> pin & 1:
        names = ", ".join(pin_name(each) for each in set_bits(part.pins))
        raise InputError(f"The {part.name} has no pin {name!r}. It has {names}.")
    return pin


def set_bits(mask: int) -> Iterator[int]:
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest
