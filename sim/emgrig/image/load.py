"""Opening a firmware file: ELF, Intel HEX or raw binary."""

import io
from functools import lru_cache
from pathlib import Path

from emgrig.errors import InputError
from emgrig.image.elf import read_elf
from emgrig.image.firmware import Firmware
from emgrig.image.placing import check_placed, read_address

_LARGEST_FILE_BYTES = 256 * 2**20


def load_firmware(path: str | Path, address: int | str | None = None) -> Firmware:
    """`address` is where a raw binary begins."""
    path = Path(path)
    try:
        with path.open("rb") as stream:
            content = stream.read(_LARGEST_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot read the firmware {path}: {error.strerror}.") from error
    if len(content) > _LARGEST_FILE_BYTES:
        raise InputError(f"{path} is over 256 MB, far too large for firmware. Check the path.")
    return _parse(path, content, None if address is None else read_address(address))


def is_raw(path: Path, content: bytes) -> bool:
    return path.suffix.lower() == ".bin" and not content.startswith(b"\x7fELF")


@lru_cache(maxsize=16)  # Keeps the parsed debug information from one test to the next.
def _parse(path: Path, content: bytes, address: int | None) -> Firmware:
    if address is not None and not is_raw(path, content):
        raise InputError(f"{path} says itself where it belongs. A load address is for a .bin file only.")
    if content.startswith(b"\x7fELF"):
        firmware = read_elf(path, content)
    elif path.suffix.lower() in (".hex", ".ihex", ".ihx"):
        firmware = Firmware(path, content, _hex_segments(path))
    elif path.suffix.lower() == ".bin":
        check_placed(path, content, address)
        firmware = Firmware(path, content, ((address or 0, content),))
    else:
        raise InputError(f"{path} is not an Arm ELF file. Give an ELF, or an image named .hex or .bin.")
    if not any(data for _, data in firmware.segments):
        raise InputError(f"{path} holds no code. Check its linker script.")
    return firmware


def _hex_segments(path: Path) -> tuple[tuple[int, bytes], ...]:
    from intelhex import IntelHex, IntelHexError

    from emgrig.files import read_text

    records = read_text(path).split()
    try:
        image = IntelHex(io.StringIO("\n".join(records)))
    except (IntelHexError, ValueError) as error:
        raise InputError(f"{path} is not valid Intel HEX: {error}. Build or copy it again.") from error
    if not records or records[-1][7:9] != "01":
        raise InputError(f"{path} is cut short: it has no end record. Build or copy it again.")
    return tuple((start, image.tobinstr(start, end - 1)) for start, end in image.segments())
