"""The chain of calls that led to an instruction, from the call frame information that -g leaves."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

from emgrig.errors import EmgrigError
from emgrig.image.firmware import Firmware

SP, LR, PC = 13, 14, 15
DEEPEST = 24
_EXCEPTION_RETURN = 0xF000_0000
_STACKED = (0, 1, 2, 3, 12, LR, PC)


def backtrace(firmware: Firmware, registers: Sequence[int], read_word: Callable[[int], int]) -> list[str]:
    """Places, innermost first. It ends where the stack or the debug information does."""
    places: list[str] = []
    try:
        for address in _addresses(firmware, list(registers), read_word):
            places += _places(firmware, address) if address is not None else ["(an exception interrupted)"]
            if len(places) >= DEEPEST:
                return [*places, "..."]
    except EmgrigError:
        pass
    return places


def _places(firmware: Firmware, address: int) -> list[str]:
    inlined, function = firmware.debug.inlined_at(address), firmware.function_at(address)
    callers = [function.source_name if function else "?", *(call.name for call in inlined)]
    sites = [
        f"{name} ({Path(c.call_file).name}:{c.call_line})" for name, c in zip(callers, inlined, strict=False)
    ]
    return [firmware.place(address), *reversed(sites)]


def _addresses(
    firmware: Firmware, registers: list[int], read_word: Callable[[int], int]
) -> Iterator[int | None]:
    address, is_innermost = registers[PC], True
    while True:
        yield address
        rules = _rules_at(firmware, address)
        if rules is None and not is_innermost:
            return
        if rules is not None:
            frame = registers[rules["cfa"].reg] + rules["cfa"].offset
            for register, rule in rules.items():
                if isinstance(register, int) and register < PC and rule.type == "OFFSET":
                    registers[register] = read_word(frame + rule.arg)
            if frame == registers[SP] and not is_innermost:
                return
            registers[SP] = frame
        link = registers[LR]
        is_innermost = link >= _EXCEPTION_RETURN
        if link in (0xFFFF_FFF1, 0xFFFF_FFF9):  # The frame is on this stack.
            yield None
            for index, register in enumerate(_STACKED):
                registers[register] = read_word(registers[SP] + 4 * index)
            registers[SP] += 32 + (read_word(registers[SP] + 28) >> 7 & 4)
            address = registers[PC]
        elif firmware.function_at((link & ~1) - 2):
            address = (link & ~1) - 2
        else:
            return


def _rules_at(firmware: Firmware, address: int) -> dict[Any, Any] | None:
    try:
        for entry in firmware.debug.dwarf.CFI_entries():
            start = getattr(entry, "header", {}).get("initial_location")
            if start and 0 <= address - (start & ~1) < entry["address_range"]:
                rules: dict[Any, Any] = [
                    row for row in entry.get_decoded().table if row["pc"] & ~1 <= address
                ][-1]
                return rules if rules["cfa"].reg in range(PC) else None
    except Exception:  # No frame information, or damaged.
        pass
    return None
