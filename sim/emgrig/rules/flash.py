"""Rules of the flash."""

from emgrig.rules.rule import Rule

WAIT_STATES = Rule(
    "wait-states",
    "The flash has too few wait states for the clock and the supply.",
    "SAM L21 data sheet, NVM characteristics, as a public driver quotes them",
    ends_run=True,
)
BOD33_LEVEL = Rule(
    "bod33-level",
    "BOD33 lets the supply sag to where the flash has too few wait states.",
    "SAM L21 data sheet, 47.6.2",
)
FLASH_COMMAND = Rule(
    "flash-command",
    "A flash command is refused.",
    "SAM L21 register description, NVMCTRL.STATUS",
)
FLASH_NOT_ERASED = Rule(
    "flash-not-erased",
    "A page write would have to turn a 0 into a 1.",
    "SAM D21 data sheet, NVMCTRL",
    is_from_sister_chip=True,
)
FLASH_PAGE_CROSSED = Rule(
    "flash-page-crossed",
    "Stores to two pages are mixed in the page buffer.",
    "SAM D21 data sheet, NVMCTRL",
    is_from_sister_chip=True,
)
FLASH_ROW_WRITES = Rule(
    "flash-row-writes",
    "A row is written more than 8 times between erases.",
    "SAM C21 data sheet, 45.11",
    is_from_sister_chip=True,
)
