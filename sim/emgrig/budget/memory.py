"""Flash, RAM and stack: what the image takes, and how far the stack grew."""

from dataclasses import dataclass

from emgrig.chip.parts import LP_SRAM, RWWEE, SRAM, find_part
from emgrig.image.firmware import Firmware, Section, Symbol
from emgrig.run.profile import StackUse
from emgrig.run.record import Run

# What the usual linker scripts call the lowest address of the main stack.
_STACK_LIMITS = ("__stack_limit", "__StackLimit", "_sstack", "__stack_start__", "__main_stack_base__")
_FIRST_FRAME_BYTES = 256


@dataclass(frozen=True)
class Footprint:
    name: str
    flash_bytes: int
    ram_bytes: int


@dataclass(frozen=True)
class MemoryFigures:
    flash_bytes: int
    flash_capacity_bytes: int
    ram_bytes: int | None
    """Variables, code in RAM, and any stack or heap that the linker reserved. HEX and BIN do not tell."""
    ram_capacity_bytes: int
    sections: tuple[Footprint, ...]
    symbols: tuple[Footprint, ...]
    """Largest first."""


@dataclass(frozen=True)
class StackFigures:
    used_bytes: int
    capacity_bytes: int
    deepest_function: str
    overwritten: tuple[str, ...]
    """The variables that it grew into, nearest first."""

    @property
    def overflowed(self) -> bool:
        return self.used_bytes > self.capacity_bytes


def memory_figures(firmware: Firmware, chip: str) -> MemoryFigures:
    part = find_part(chip)
    uses_lp_sram = any(section.address >= LP_SRAM for section in firmware.sections)
    sections = tuple(_footprint(section.name, section.size, section) for section in firmware.sections)
    symbols = [
        _footprint(symbol.name, symbol.size, section)
        for symbol in (*firmware.functions, *_variables(firmware))
        if symbol.size and (section := _section_at(firmware, symbol.address))
    ]
    return MemoryFigures(
        flash_bytes=sum(len(data) for address, data in firmware.segments if address < RWWEE),
        flash_capacity_bytes=part.flash_bytes,
        ram_bytes=sum(section.ram_bytes for section in sections) if sections else None,
        ram_capacity_bytes=part.sram_bytes + (part.lp_sram_bytes if uses_lp_sram else 0),
        sections=sections,
        symbols=tuple(sorted(symbols, key=lambda s: (-max(s.flash_bytes, s.ram_bytes), s.name))),
    )


def stack_figures(run: Run) -> dict[str, StackFigures]:
    """`main`, and each thread's by the name of its array. Empty if the engine does not follow stacks."""
    firmware, figures = run.firmware, {}
    stacks = run.profile.stacks if run.profile else {}
    arrays = {name: _array_below(firmware, use.top) for name, use in stacks.items() if name != "main"}
    for name, use in stacks.items():
        floor, top = _floor(firmware, use, is_main=name == "main"), use.top
        if name != "main":
            array, name = arrays[name], f"0x{top:08X}"
            floor = max([floor, *(other.top for other in stacks.values() if other.top < use.lowest)])
            if array and list(arrays.values()).count(array) == 1:
                name = array.name if array.name not in figures else name
                # A kernel fills the top with the thread's first frame, so the pointer starts lower.
                end = array.address + array.size
                top = end if end - top <= _FIRST_FRAME_BYTES else top
        overwritten = [
            variable.name
            for variable in reversed(_variables(firmware))
            if use.lowest < floor and SRAM <= variable.address < floor
            if variable.address + variable.size > use.lowest
        ]
        function = firmware.function_at(use.lowest_pc)
        deepest = function.source_name if function else f"0x{use.lowest_pc:08X}"
        figures[name] = StackFigures(top - use.lowest, top - floor, deepest, tuple(overwritten))
    return figures


def _array_below(firmware: Firmware, top: int) -> Symbol | None:
    return next((v for v in _variables(firmware) if v.address < top <= v.address + v.size), None)


def _floor(firmware: Firmware, use: StackUse, is_main: bool) -> int:
    """The lowest address that the stack may use: its declared limit, or else the end of what lies below."""
    bottom = LP_SRAM if use.top > LP_SRAM else SRAM
    for name in _STACK_LIMITS if is_main else ():
        if name in firmware.symbols and bottom <= firmware.symbols[name].address < use.top:
            return firmware.symbols[name].address
    if array := _array_below(firmware, use.top):
        return array.address
    ends = [variable.address + variable.size for variable in _variables(firmware)]
    for section in firmware.sections:
        if section.address < use.top <= section.address + section.size:
            ends.append(section.address)
        elif "stack" not in section.name.lower():
            ends.append(section.address + section.size)
    return max([bottom, *(end for end in ends if end <= use.top)])


def _variables(firmware: Firmware) -> list[Symbol]:
    """By address, without aliases."""
    chosen = {s.address: s for s in firmware.all_symbols if s.kind == "object" and s.size}
    return [chosen[address] for address in sorted(chosen)]


def _section_at(firmware: Firmware, address: int) -> Section | None:
    return next((s for s in firmware.sections if 0 <= address - s.address < s.size), None)


def _footprint(name: str, size: int, section: Section) -> Footprint:
    in_flash = section.load_address is not None and section.load_address < RWWEE
    return Footprint(name, size if in_flash else 0, size if section.address >= SRAM else 0)
