"""Numbers as the reports and the failure messages write them."""

from collections.abc import Sequence


def number(value: float | None) -> str:
    """Thousands are separated; a fraction is kept only where it matters."""
    if value is None:
        return "-"
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{round(value, 1) + 0.0:g}"


def percent(value: float | None) -> str:
    if value is None:
        return "-"
    return f"{value:,.1f} %" if abs(value) >= 0.1 or not value else f"{value:.1g} %"


def moment(time_s: float | None) -> str:
    return "-" if time_s is None else f"{round(time_s, 4) + 0.0:.4f} s"


def megahertz(hertz: float, digits: int = 4) -> str:
    return f"{float(f'{hertz / 1e6:.{digits}g}'):g} MHz"


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def listed(names: Sequence[str], most: int = 5) -> str:
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more
