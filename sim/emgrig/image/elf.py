"""Reading an Arm ELF."""

import io
import struct
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

from elftools.elf.elffile import ELFFile

from emgrig.errors import InputError
from emgrig.image import build_note
from emgrig.image.firmware import Firmware
from emgrig.image.names import overloaded
from emgrig.image.symbols import Section, Symbol

_WRITE, _ALLOC, _EXECUTE = 1, 2, 4
_KINDS: dict[int, Literal["label", "object", "function"]] = {0: "label", 1: "object", 2: "function"}
_LOCAL, _WEAK = 0, 2
_THUMB2_ARCHITECTURES = {8, 10, *range(13, 32)}  # Values of Tag_CPU_arch; 11 and 12 are ARMv6-M.
_CURE = "Build it with arm-none-eabi-gcc -mcpu=cortex-m0plus."


def read_elf(path: Path, content: bytes) -> Firmware:
    try:
        return _read(path, content)
    except InputError:
        raise
    except Exception as error:  # pyelftools raises anything from KeyError to OverflowError on a damaged file.
        raise InputError(f"{path} is a damaged ELF file ({error}). Build or copy it again.") from error


def _read(path: Path, content: bytes) -> Firmware:
    elf = ELFFile(io.BytesIO(content))
    if elf["e_machine"] != "EM_ARM" or elf.elfclass != 32 or not elf.little_endian:
        raise InputError(f"{path} is an ELF for {elf.get_machine_arch()}, not for a 32-bit Arm. {_CURE}")
    if elf["e_type"] != "ET_EXEC":
        raise InputError(f"{path} is an object file or a library, not a linked image. Link it first.")
    headers = list(elf.iter_sections())
    _check_architecture(path, headers)

    def bytes_at(offset: int, size: int) -> bytes:
        if offset + size > len(content):
            raise InputError(f"{path} is cut short. Build or copy it again.")
        return content[offset : offset + size]

    loads = [segment for segment in elf.iter_segments("PT_LOAD") if segment["p_filesz"]]
    allocated = [header for header in headers if header["sh_flags"] & _ALLOC and header["sh_size"]]
    sections = tuple(_section(header, loads) for header in allocated)
    # Sections, not segments, where there are any: a segment may also carry the ELF's own header.
    segments = tuple(
        (section.load_address, bytes_at(header["sh_offset"], section.size))
        for section, header in zip(sections, allocated, strict=True)
        if section.load_address is not None
    ) or tuple((load["p_paddr"], bytes_at(load["p_offset"], load["p_filesz"])) for load in loads)
    named = {
        header.name: bytes_at(header["sh_offset"], header["sh_size"])
        for header in headers
        if header.name in (".symtab", ".strtab", ".comment", build_note.SECTION)
    }
    return Firmware(
        path,
        content,
        segments,
        sections,
        _symbols(named.get(".symtab", b""), named.get(".strtab", b""), sections),
        compiler=named.get(".comment", b"").strip(b"\0").split(b"\0")[0].decode(errors="replace"),
        build=build_note.read_build_note(path, named.get(build_note.SECTION)),
    )


def _check_architecture(path: Path, headers: list[Any]) -> None:
    for header in headers:
        if header["sh_type"] != "SHT_ARM_ATTRIBUTES":
            continue
        for vendor in header.iter_subsections("aeabi"):
            for scope in vendor.iter_subsubsections():
                for attribute in scope.iter_attributes("TAG_CPU_ARCH"):
                    if attribute.value in _THUMB2_ARCHITECTURES:
                        raise InputError(f"{path} is built for a larger Arm core than ARMv6-M. {_CURE}")


def _section(header: Any, loads: list[Any]) -> Section:
    load_address = None
    if header["sh_type"] != "SHT_NOBITS":
        for load in loads:
            if 0 <= header["sh_offset"] - load["p_offset"] < load["p_filesz"]:
                load_address = load["p_paddr"] + header["sh_offset"] - load["p_offset"]
    flags = header["sh_flags"]
    return Section(
        header.name,
        header["sh_addr"],
        header["sh_size"],
        load_address,
        bool(flags & _WRITE),
        bool(flags & _EXECUTE),
    )


def _symbols(table: bytes, names: bytes, sections: tuple[Section, ...]) -> tuple[Symbol, ...]:
    """Unpacked directly: pyelftools takes tens of milliseconds for this, at every start."""
    symbols = []
    for name_offset, value, size, info, _, section_index in struct.iter_unpack("<IIIBBH", table):
        name = names[name_offset : names.find(b"\0", name_offset)].decode(errors="replace")
        kind = _KINDS.get(info & 15)
        if kind and section_index and name and not name.startswith("$"):
            address = value & ~1 if kind == "function" else value
            symbols.append(Symbol(name, address, size, kind, info >> 4 == _WEAK, info >> 4 == _LOCAL))
    overloads = overloaded(symbol.name for symbol in symbols)
    symbols = [replace(s, overloaded=True) if s.name in overloads else s for s in symbols]
    # Assembly often leaves out .type and .size: such a function lasts until the next thing that has a name.
    symbols = [replace(s, kind="function") if _is_bare_function(s, symbols, sections) else s for s in symbols]
    ends = {symbol.address for symbol in symbols if symbol.kind != "label"}
    ends |= {section.address + section.size for section in sections}
    return tuple(
        replace(symbol, size=min((end - symbol.address for end in ends if end > symbol.address), default=0))
        if symbol.kind == "function" and not symbol.size
        else symbol
        for symbol in symbols
    )


def _is_bare_function(label: Symbol, symbols: list[Symbol], sections: tuple[Section, ...]) -> bool:
    """A global label in code that nothing else covers. The linker's own start with an underscore."""
    if label.kind != "label" or label.local or label.name.startswith("_"):
        return False
    in_code = any(each.executable and 0 <= label.address - each.address < each.size for each in sections)
    others = (symbol for symbol in symbols if symbol.kind != "label")
    return in_code and not any(0 <= label.address - other.address < max(other.size, 1) for other in others)
