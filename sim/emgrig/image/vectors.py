"""The CMSIS names of the SAM L21's exception handlers."""

FIRST_IRQ_EXCEPTION = 16

_CORE = {1: "Reset", 2: "NMI", 3: "HardFault", 11: "SVC", 14: "PendSV", 15: "SysTick"}
_LINES = (
    *("SYSTEM", "WDT", "RTC", "EIC", "NVMCTRL", "DMAC", "USB", "EVSYS"),
    *(f"SERCOM{index}" for index in range(6)),
    *(f"TCC{index}" for index in range(3)),
    *(f"TC{index}" for index in range(5)),
    *("ADC", "AC", "DAC", "PTC", "AES", "TRNG"),
)
_NAMES = _CORE | dict(enumerate(_LINES, FIRST_IRQ_EXCEPTION))


def standard_handler_name(exception: int) -> str:
    return f"{_NAMES.get(exception, f'Reserved{exception}')}_Handler"
