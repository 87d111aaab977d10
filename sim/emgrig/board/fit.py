"""Whether an image fits a chip."""

from emgrig.chip.parts import RWWEE, SRAM, Part
from emgrig.chip.rows import USER_ROW
from emgrig.errors import InputError
from emgrig.image.firmware import Firmware


def check_fit(firmware: Firmware, part: Part) -> None:
    flash_end = max((start + len(data) for start, data in firmware.segments if start < RWWEE), default=0)
    if flash_end > part.flash_bytes:
        raise InputError(
            f"{firmware.path} is too large for the flash: it needs {flash_end:,} bytes and the {part.name} "
            f"has {part.flash_bytes:,}. Make it smaller, or choose another chip."
        )
    for start, data in firmware.segments:
        if not part.holds(start, len(data)) and not (
            start in USER_ROW and start + len(data) <= USER_ROW.stop
        ):
            raise InputError(
                f"{firmware.path} has {len(data):,} bytes at 0x{start:08X}, outside the flash and RAM of the "
                f"{part.name}. Link it for this chip: flash at 0x00000000, RAM at 0x{SRAM:08X}."
            )
    # An ELF without a vector table still has functions to call; a bare image is then just not firmware.
    if not firmware.content.startswith(b"\x7fELF") and not part.in_ram(firmware.vector(0) - 4, 4):
        raise InputError(
            f"{firmware.path} does not start with a vector table for the {part.name}: its first word, "
            f"0x{firmware.vector(0):08X}, is no stack pointer in the RAM. Check the file and --chip."
        )
    for section in firmware.sections:
        if section.address >= SRAM and not part.in_ram(section.address, section.size):
            raise InputError(
                f"{firmware.path} does not fit the RAM: its {section.name} takes {section.size:,} bytes from "
                f"0x{section.address:08X}, and the {part.name} has {part.sram_bytes:,} from 0x{SRAM:08X}. "
                "Make it smaller, or choose another chip."
            )
