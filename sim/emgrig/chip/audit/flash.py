"""What is written to the flash, and how often."""

from collections import Counter

from emgrig.chip.audit.parts import Audited
from emgrig.chip.peripherals.nvmctrl import PAGE_BYTES, ROW_BYTES
from emgrig.rules.errata import ERRATUM_MANUAL_WRITE
from emgrig.rules.flash import FLASH_NOT_ERASED, FLASH_PAGE_CROSSED, FLASH_ROW_WRITES

MOST_WRITES = 8


class FlashAudit:
    """The counts outlive every reset, as the cells do."""

    def __init__(self, chip: Audited) -> None:
        self._chip = chip
        self._writes: Counter[int] = Counter()

    def erases(self, address: int) -> None:
        del self._writes[address // ROW_BYTES]

    def writes(self, address: int, before: bytes) -> None:
        """The page buffer is about to go into that page, which holds `before`."""
        chip, nvmctrl, row = self._chip, self._chip.nvmctrl, address // ROW_BYTES
        if not nvmctrl.was_set_up:
            chip.report(
                ERRATUM_MANUAL_WRITE,
                "The flash is written on the reset value of NVMCTRL.CTRLB.MANW, which may be 0 on silicon. "
                "Set it at start-up.",
            )
        if len(pages := sorted(nvmctrl.loaded_pages)) > 1:
            chip.report(
                FLASH_PAGE_CROSSED,
                f"The page buffer mixes stores to the pages at 0x{pages[0] * PAGE_BYTES:08X} and "
                f"0x{pages[1] * PAGE_BYTES:08X}. It holds 64 bytes: write each page before filling the next.",
            )
        # A byte of ones is how a part of a page is left alone.
        if any(new != 0xFF and new & ~old for old, new in zip(before, nvmctrl.page, strict=True)):
            chip.report(
                FLASH_NOT_ERASED,
                f"The page at 0x{address:08X} is written over other data, and writing only clears bits. "
                "Erase its row first.",
            )
        self._writes[row] += 1
        if self._writes[row] > MOST_WRITES:
            chip.report(
                FLASH_ROW_WRITES,
                f"The row at 0x{row * ROW_BYTES:08X} is written more than {MOST_WRITES} times since it was "
                "erased. Erase it, or go on to another row.",
            )
