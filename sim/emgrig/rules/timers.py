"""Rules of the timers, the watchdog, events and DMA."""

from emgrig.rules.rule import Rule

STALE_COUNT = Rule(
    "stale-count",
    "The count of a TC, a TCC or the RTC is used without being synchronised.",
    "SAM L21 register description, TC.CTRLBSET.CMD and RTC.CTRLA.COUNTSYNC",
)
TC_PAIRING = Rule(
    "tc-pairing",
    "32 bits are asked of a TC that cannot lead a pair, or the upper half is used by itself.",
    "SAM L21 device pack",
    ends_run=True,
)
TCC_FEATURE = Rule(
    "tcc-feature",
    "A TCC is given more bits, a channel or an extension that it lacks.",
    "SAM L21 device pack",
)
WATCHDOG_CLEAR = Rule(
    "watchdog-clear",
    "The watchdog is cleared with a wrong key or in its closed window.",
    "SAM L21 register description, WDT.CLEAR and WDT.CONFIG",
)
WATCHDOG_WARNING = Rule(
    "watchdog-warning",
    "The early warning is set for no sooner than the reset.",
    "SAM L21 register description, WDT.EWCTRL",
)
EVENT_PATH = Rule(
    "event-path",
    "A synchronised event channel has no edge or no clock.",
    "SAM L21 register description, EVSYS.CHANNEL",
)
DMA_DESCRIPTOR = Rule(
    "dma-descriptor",
    "A DMA descriptor is outside the LP SRAM, or not aligned to 8 bytes.",
    "RIOT's DMA driver",
    ends_run=True,
)
DMA_ADDRESS = Rule(
    "dma-address",
    "A DMA transfer reaches an address where nothing answers, or one that is not aligned to its beat.",
    "SAM L21 register description, DMAC.CHINTFLAG.TERR and BTCTRL.BEATSIZE",
)
