"""Rules of register access that all peripherals share."""

from emgrig.rules.rule import Rule

RESERVED_VALUE = Rule(
    "reserved-value",
    "A field is given a reserved value.",
    "SAM L21 register description",
    ends_run=True,
)
ENABLE_PROTECTED = Rule(
    "enable-protected",
    "An enable-protected register is changed while its peripheral is enabled.",
    "SAM L21 data sheet, the properties of each register",
    ends_run=True,
)
BUS_CLOCK_OFF = Rule(
    "bus-clock-off",
    "A peripheral is written or read while its bus clock is masked.",
    "SAM D5x data sheet, 13.4",
    is_from_sister_chip=True,
    ends_run=True,
)
WRITE_WHILE_SYNCHRONISING = Rule(
    "write-while-synchronising",
    "A register is written before it, or the disabling that frees it, has synchronised.",
    "SAM D5x data sheet, 13.3.2",
    is_from_sister_chip=True,
)
WRITE_PROTECTED = Rule(
    "write-protected",
    "A write is dropped by the PAC or by WRTLOCK.",
    "SAM L21 register description, PAC.WRCTRL and WRTLOCK",
)
RESULT_NOT_READY = Rule(
    "result-not-ready",
    "A word of the TRNG or the AES is used before it is ready.",
    "SAM L21 register description, TRNG.INTFLAG and AES.INTFLAG",
)
SEMIHOSTING = Rule(
    "semihosting",
    "The firmware calls on a debugger. On a board without one that is a HardFault.",
    "Armv6-M Architecture Reference Manual, BKPT",
)
