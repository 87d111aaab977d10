"""The pins against the package, the multiplexer and the board."""

from collections.abc import Iterable

from emgrig.chip.audit.parts import Audited
from emgrig.chip.peripherals.eic import LINES
from emgrig.chip.pinout import function_letter
from emgrig.chip.pins import NMI_PIN, extint_line, pin_name, set_bits


def names(pins: Iterable[int]) -> str:
    return " and ".join(map(pin_name, sorted(pins)))


def has_pin(chip: Audited, pin: int) -> bool:
    return bool(chip.part.pins >> pin & 1)


def lacks(chip: Audited, user: str, pins: Iterable[int]) -> str:
    return (
        f"{user} needs {' or '.join(map(pin_name, sorted(pins)))}, which the {chip.part.name} lacks. "
        "Use another pin, or choose a larger part with --chip."
    )


def not_multiplexed(chip: Audited, user: str, functions: dict[int, int]) -> str:
    """`functions` has the pins that would do, each with its function."""
    choices = " or ".join(f"{pin_name(pin)} function {function_letter(functions[pin])}" for pin in functions)
    others = [pin for pin in functions if pin in chip.port.functions]
    instead = "".join(
        f" {pin_name(pin)} has function {function_letter(chip.port.functions[pin])}." for pin in others
    )
    return f"{user} has no pin.{instead} Give {choices} in PORT.PMUX, and set PMUXEN in its PORT.PINCFG."


def absent_pin_multiplexed(chip: Audited) -> str | None:
    absent = chip.port.multiplexed & ~chip.part.pins
    return lacks(chip, "PORT.PINCFG.PMUXEN", [next(set_bits(absent))]) if absent else None


def contention(chip: Audited) -> str | None:
    pads = chip.pads
    pads.levels_now()
    for net in pads.nets:
        if (net & pads.outputs).bit_count() > 1:
            return f"{names(set_bits(net & pads.outputs))} are joined, and each is an output. Drive only one."
    if not (pins := list(set_bits(pads.outputs & pads.joined(chip.port.driven_by_board)))):
        return None
    return (
        f"The firmware drives {names(pins)} as an output, and so does the board. Clear its bit in PORT.DIR."
    )


def _pins_of_line(chip: Audited, line: int) -> list[int]:
    return [pin for pin in set_bits(chip.port.eic_pins) if pin != NMI_PIN and extint_line(pin) == line]


def _lines_in_use(chip: Audited) -> list[int]:
    eic = chip.eic
    wanted = (eic.unmasked | eic.EVCTRL.value) * eic.enabled
    return [line for line in range(LINES) if wanted >> line & 1 and eic.CONFIG[line // 8][f"SENSE{line % 8}"]]


def eic_line_without_pin(chip: Audited) -> str | None:
    for line in _lines_in_use(chip):
        if not _pins_of_line(chip, line):
            pins = [pin for pin in set_bits(chip.part.pins) if pin != NMI_PIN and extint_line(pin) == line]
            if not pins:
                return f"EXTINT{line} has no pin on the {chip.part.name}. Use another line."
            return not_multiplexed(chip, f"EXTINT{line}", dict.fromkeys(pins, 0))
    return None


def eic_line_shared(chip: Audited) -> str | None:
    for line in _lines_in_use(chip):
        if len(pins := _pins_of_line(chip, line)) > 1:
            return f"{names(pins)} are both given to EXTINT{line}, which takes one pin. Use another line."
    return None
