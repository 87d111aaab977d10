"""The watchdog's settings."""

from emgrig.chip.audit.parts import Audited


def late_warning(chip: Audited) -> str | None:
    wdt = chip.wdt
    if not (wdt.enabled and wdt.unmasked) or wdt.CTRLA["WEN"] or wdt.EWCTRL["EWOFFSET"] < wdt.CONFIG["PER"]:
        return None
    return "The watchdog resets the chip before its early warning. Set WDT.EWCTRL.EWOFFSET below CONFIG.PER."
