"""Flash, RAM and stack: what the image takes, and how far the stack grew."""

from dataclasses import dataclass

from emgrig.chip.parts import LP_SRAM, RWWEE, SRAM, find_part
from emgrig.image.firmware import Firmware, Section
from emgrig.image.names import demangled
from emgrig.run.stack_room import variables_of
from emgrig.run.stacks import StackFigures as StackFigures
from emgrig.run.stacks import stack_figures as stack_figures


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


def memory_figures(firmware: Firmware, chip: str) -> MemoryFigures:
    part = find_part(chip)
    uses_lp_sram = any(section.address >= LP_SRAM for section in firmware.sections)
    sections = tuple(_footprint(section.name, section.size, section) for section in firmware.sections)
    symbols = [
        _footprint(demangled(symbol.name, symbol.overloaded), symbol.size, section)
        for symbol in (*firmware.functions, *variables_of(firmware))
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


def _section_at(firmware: Firmware, address: int) -> Section | None:
    return next((s for s in firmware.sections if 0 <= address - s.address < s.size), None)


def _footprint(name: str, size: int, section: Section) -> Footprint:
    in_flash = section.load_address is not None and section.load_address < RWWEE
    return Footprint(name, size if in_flash else 0, size if section.address >= SRAM else 0)
