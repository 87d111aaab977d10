"""Names, units and the sample rate, from the lines above a table."""

import re
from dataclasses import dataclass

from emgrig.signals import cells
from emgrig.signals.formats.columns import Column
from emgrig.signals.formats.layout import Layout
from emgrig.signals.scale import COUNTS, fold, scale_of, tidy_unit

_NUMBER = r"(\d{1,3}(?:[ ']\d{3})+|\d+(?:[.,]\d+){0,2}(?:e[-+]?\d+)?)"
_RATE_UNIT = r"([kmg]?)(?:hz|sps|sa?/s|samples/s)"
_RATE_KEY = (
    r"(?:sampl(?:e|ing)[ _-]?(?:rate|freq(?:uency)?)|abtast(?:rate|frequenz)"
    r"|\bfs|\bsrate|^\W*(?:rate|frequency))"
)
_BETWEEN = r"(?:[\s:=\"|]|\b(?:of|is|was)\b){0,12}"
_RATE = re.compile(rf"{_RATE_KEY}(?:[ _]?[(\[]?{_RATE_UNIT}[)\]]?)?{_BETWEEN}{_NUMBER}\s?(?:{_RATE_UNIT})?")
_RATE_IN_PROSE = re.compile(rf"(?:sampled|recorded|acquired) at ()?{_NUMBER}\s?{_RATE_UNIT}")
_INTERVAL = re.compile(
    rf"(?:sampl(?:e|ing)[ _]?(?:interval|period)|\bincrement|\bdelta_x|\btinc|^\W*interval)"
    rf"(?: ?[(\[](\w+)[)\]])?{_BETWEEN}{_NUMBER} ?([mun]?s\b)?"
)
_UNIT = re.compile(
    r"(?:\b(?:units?|y_unit_label|einheit)[\s:=\"|]{1,8}|\b(?:values|amplitudes?|signals?|data|emg) in )(\w+)"
)
_PREFIXES = {"": 1.0, "k": 1e3, "m": 1e6, "g": 1e9}
_ANY_UNIT = re.compile(r"[(\[].*[)\]]|sequence|samples?|[-=_ ]+|")


@dataclass
class Header:
    columns: list[Column]
    """One for each cell of a row."""
    settings: list[list[str]]
    """The cells of every line above the data."""
    format: str = "text table"
    promised_rows: int | None = None
    spare_rows: int = 0
    """How far below the promise a whole file may be."""

    def beneath(self, key: str) -> str:
        """The cell under `key`, where one row has the names of settings and the next their values."""
        for names, values in zip(self.settings, self.settings[1:], strict=False):
            for name, value in zip(names, values, strict=False):
                if fold(name) == key:
                    return value
        return ""

    def beside(self, key: str) -> str:
        return next((row[1] for row in self.settings if len(row) > 1 and fold(row[0]).rstrip(":") == key), "")

    def set_rate(self, rate_hz: float | None) -> None:
        for column in self.columns:
            column.rate_hz = rate_hz or column.rate_hz


def read_header(layout: Layout) -> Header:
    rows = [_heading_cells(line, layout) for line in layout.above]
    header = Header([Column("", number + 1) for number in range(layout.width)], rows)
    units: list[str] = []
    rates: list[str] = []
    names: list[str] = []
    prose = list(layout.above)
    for index in reversed(range(max(0, len(rows) - 6), len(rows))):
        row = rows[index]
        under = [fold(row[i]) if i < len(row) else "" for i in layout.filled]
        if any(under) and all(re.fullmatch(rf"({_NUMBER} ?(hz|s))?", cell) for cell in under):
            rates = row if "hz" in "".join(under) else rates
        elif not "".join(under).strip("-=_ ") and len(row) > layout.filled[-1]:
            continue
        elif not units and len(row) > layout.filled[-1] and _are_units(under):
            units = row
        elif _fits(row, layout) and not _is_setting(row, layout):
            names = row
            del prose[index]
            break
    header.columns += [
        Column("", number + 1) for number in range(layout.width, min(len(names), 4 * layout.width))
    ]
    for column, name in zip(header.columns, names, strict=False):
        column.name, column.unit = cells.name_and_unit(name)
    for column, unit in zip(header.columns, units, strict=False):
        column.unit = unit.strip("()[]-=_ ") or column.unit

    texts = [_as_text(cells.split(line, layout.delimiter), line, layout) for line in prose]
    header.set_rate(next(filter(None, map(stated_rate, texts)), None))
    for column, rate in zip(header.columns, rates, strict=False):
        column.rate_hz = cells.number(fold(rate).removesuffix("hz")) or column.rate_hz
    stated_units = (tidy_unit(match[1]) for text in texts for match in _UNIT.finditer(text))
    unit = next((unit for unit in stated_units if unit == COUNTS or scale_of(unit)), "")
    for column in header.columns:
        column.stated_unit = unit
    return header


def stated_rate(text: str) -> float | None:
    """From folded text such as `sample rate: 2 khz` or `sample interval | 5e-4`."""
    if match := _RATE.search(text) or _RATE_IN_PROSE.search(text):
        prefix = match[3] or match[1] or ""
        rate = cells.number(match[2]) or 0.0
        if not prefix and rate < 50 and re.fullmatch(r"\d+[.,]\d{3}", match[2]):
            rate *= 1000
        return rate * _PREFIXES[prefix] or None
    if (match := _INTERVAL.search(text)) and (interval := cells.number(match[2])):
        return float(f"{1 / (interval * (cells.seconds_per(match[3] or match[1] or 's') or 1.0)):.12g}")
    return None


def _as_text(row: list[str], line: str, layout: Layout) -> str:
    """With a bar for the delimiter, except for a comma within a number that has its unit after it."""
    if layout.delimiter == cells.SPACES:
        return fold(line[:2000])
    return re.sub(r"(?<=\d) \| (?=\d+ ?k?hz)", ",", fold(" | ".join(row)[:2000]))


def _heading_cells(line: str, layout: Layout) -> list[str]:
    line = re.sub(r"^\s*(#+|%+|//)(?![,;\t])\s*", "", line)
    if layout.width == 1 and layout.delimiter != ",":
        return cells.split(line, "\t")
    row = cells.split(line, layout.delimiter)
    if layout.delimiter == cells.SPACES and len(row) != layout.width:
        # Names have spaces in them too.
        for separator in (r"\s{2,}|\t", r"\s+(?![\s(\[])", r"[,;]"):
            if len(parts := re.split(separator, line.strip()[:100_000])) == layout.width:
                return [part.strip() for part in parts]
    return row


def _fits(row: list[str], layout: Layout) -> bool:
    if layout.delimiter == cells.SPACES:
        return len(row) == layout.width
    named = sum(bool(row[index]) for index in layout.filled if index < len(row))
    return (
        len(row) > layout.filled[-1]
        and named >= max(1, len(layout.filled) - 1)
        and bool(row[layout.filled[-1]])
    )


def _are_units(row: list[str]) -> bool:
    """Two units that we know vouch for a short one that we do not."""
    strange = [cell for cell in row if not (cells.is_unit(cell) or _ANY_UNIT.fullmatch(cell))]
    known = sum(bool(scale_of(tidy_unit(cell)) or cells.seconds_per(cell)) for cell in row)
    return not strange or (known >= max(2, len(strange)) and max(map(len, strange)) <= 8)


def _is_setting(row: list[str], layout: Layout) -> bool:
    text = fold(" | ".join(row)[:2000])
    return layout.width <= 2 and bool(
        stated_rate(text) or re.match(r"units?\b", text) or row[0].endswith((":", "="))
    )
