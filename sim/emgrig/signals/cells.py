"""The cells of a text table as people and spreadsheets write them: numbers, times and headings."""

import csv
import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime

from emgrig.signals.scale import COUNTS, fold, scale_of, tidy_unit

SPACES = " "
"""As a delimiter: any run of white space."""
DELIMITERS = ("\t", ";", "|", ",", SPACES)
COMMENT_MARKS = ("#", "%", "//")

_SECONDS = {
    spelling: size
    for size, spellings in {
        1.0: "s sec secs second seconds sek sekunden",
        1e-3: "ms msec millis millisecond milliseconds",
        1e-6: "us usec micros microsecond microseconds",
        1e-9: "ns nanosecond nanoseconds",
        60.0: "min minute minutes",
    }.items()
    for spelling in spellings.split()
}
_OTHER_UNITS = re.compile(
    r"g|n|n\.?m|%|°c?|(°|deg|rad|m|mm)(/s\^?2?)?|dps|a\.?u\.?|hz|bpm|ut|kg|k?ohm|m?a|k?pa|w"
)
_MISSING = frozenset(
    ["", "nan", "-nan", "na", "n/a", "#n/a", "null", "none", "-", "--", "inf", "-inf", "+inf"]
)
_PLAIN = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", re.IGNORECASE)
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([.,' \N{RIGHT SINGLE QUOTATION MARK}])\d{3}(\1\d{3})*([.,]\d*)?")
_ACCOUNTING = re.compile(r"\((\d[\d.,]*)\)|(\d[\d.,]*)-")
_CLOCK = re.compile(
    r"(?:(\d{1,4}[-./]\d\d?[-./]\d{1,4})[ Tt])?(?:(\d+):)?(\d+):(\d\d(?:[.,]\d+)?)([Zz]|[-+]\d\d:?\d\d)?"
)
_BRACKETED = re.compile(r"(.*)[(\[]([^(\[]*)[)\]]")
_SUFFIXED = re.compile(
    r"(?:^|[\s_/,.-])((?:(?:[mnuµ\N{GREEK SMALL LETTER MU}]|milli|micro)[ _-])?[^\s_/,.-]+)$", re.IGNORECASE
)
_WIDE_BRACKETS = {0xFF08: "(", 0xFF09: ")", 0xFF3B: "[", 0xFF3D: "]"}
_FORMULA_MARKS = ("=", "+", "-", "@")


def split(line: str, delimiter: str) -> list[str]:
    """Cells without their quotes and padding."""
    if '"' in line:
        spaced = " ".join(line.split()) if delimiter == SPACES else line.rstrip("\n")
        try:
            return [
                cell.strip()
                for cell in next(csv.reader([spaced], delimiter=delimiter, skipinitialspace=True))
            ]
        except csv.Error:
            pass
    return line.split() if delimiter == SPACES else [cell.strip() for cell in line.split(delimiter)]


def is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING


def number(cell: str, decimal_mark: str = "") -> float | None:
    """`decimal_mark` settles 1,234 and 1.234; without it, both are read as fractions."""
    if len(cell) > 64 or cell.endswith(","):
        return None
    text = unicodedata.normalize("NFKC", cell).replace("\N{MINUS SIGN}", "-").strip().removeprefix("'")
    if negative := _ACCOUNTING.fullmatch(text):
        text = f"-{negative[1] or negative[2]}"
    grouped = _GROUPED.fullmatch(text)
    if grouped and (grouped[2] or grouped[3] or grouped[1] not in (decimal_mark or ".,")):
        if grouped[3] and grouped[3][0] == grouped[1]:
            return None
        text = text.replace(grouped[1], "")
    text = text.replace(",", ".")
    return float(text) if _PLAIN.fullmatch(text) else None


def decimal_mark(cells: Iterable[str]) -> str:
    """The mark that these numbers prove, or nothing if each could as well be grouping thousands."""
    votes = {".": 0, ",": 0}
    for cell in cells:
        mark = cell[max(cell.rfind("."), cell.rfind(",")) :][:1]
        if (
            mark in votes
            and (value := number(cell, mark)) is not None
            and value == number(cell, ".,".replace(mark, ""))
        ):
            votes[mark if cell.count(mark) == 1 else ".,".replace(mark, "")] += 1
    return max(votes, key=votes.__getitem__) if any(votes.values()) else ""


def clock_time(cell: str) -> float | None:
    """Seconds from `1:02.5`, `12:00:53.329` or a date and time. Only the differences mean anything."""
    match = _CLOCK.fullmatch(cell.strip()) if len(cell) <= 64 else None
    if not match:
        return None
    date, hours, minutes, seconds, _ = match.groups()
    time_s = int(hours or 0) * 3600 + int(minutes) * 60 + float(seconds.replace(",", "."))
    try:
        return time_s + datetime.fromisoformat(date).replace(tzinfo=UTC).timestamp() if date else time_s
    except ValueError:
        return time_s  # Day and month could be either way round, and only midnight would need them.


def is_value(cell: str) -> bool:
    return number(cell) is not None or clock_time(cell) is not None


def find_delimiter(lines: Sequence[str]) -> str:
    """The delimiter under which the most digits become values, late lines counting most.

    Ties go to the rarer character.
    """

    def merit(delimiter: str) -> tuple[float, bool]:
        rows = [split(line, delimiter) for line in lines]
        shares = (_digits("".join(filter(is_value, row))) / max(1, _digits("".join(row))) for row in rows)
        splits_most = sum(len(row) > 1 for row in rows) > len(rows) / 2
        return sum(weight * share for weight, share in enumerate(shares, 1)), splits_most

    return max(DELIMITERS, key=merit)


def _digits(text: str) -> int:
    return sum(map(str.isdigit, text))


def seconds_per(unit: str) -> float | None:
    return _SECONDS.get(re.sub(r"[()\[\] _-]", "", fold(unit)))


def is_unit(text: str) -> bool:
    unit = tidy_unit(text)
    return bool(unit == COUNTS or scale_of(unit) or seconds_per(unit) or _OTHER_UNITS.fullmatch(fold(unit)))


def name_and_unit(heading: str) -> tuple[str, str]:
    """From `EMG (mV)`, `X[s]`, `emg_uV`, `Time in ms` or `timeMs`. Only a bracketed unit leaves the name."""
    heading = from_safe_text(
        " ".join(unicodedata.normalize("NFC", heading).translate(_WIDE_BRACKETS).split())
    )
    if len(heading) > 200:
        return heading, ""
    if (match := _BRACKETED.fullmatch(heading)) and is_unit(unit := match[2].removeprefix("in ")):
        return match[1].strip(" _") or heading, unit
    match = _SUFFIXED.search(heading)
    if match and (scale_of(tidy_unit(match[1])) or seconds_per(match[1]) or fold(match[1]) == COUNTS):
        return heading, match[1]
    match = re.fullmatch(
        r"(?:t|time|timestamp|start|end|duration)(ms|us|sec)|(?:emg|signal|ch\d)([mu]?v)", fold(heading)
    )
    return heading, (match[1] or match[2]) if match else ""


def not_a_formula(text: str) -> str:
    """So that a spreadsheet does not run it."""
    return f"'{text}" if text.startswith((*_FORMULA_MARKS, "\t", "\r")) else text


def safe_text(text: str) -> str:
    """On one line, and no formula."""
    return not_a_formula(" ".join(text.split()))


def from_safe_text(text: str) -> str:
    return text[1:] if text[:1] == "'" and text[1:].startswith(_FORMULA_MARKS) else text


def or_nan(value: float | None) -> float:
    return math.nan if value is None else value
