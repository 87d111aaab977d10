"""Finding the table in the first lines of a text file: its delimiter, its first row and its columns."""

import re
from collections import Counter
from dataclasses import dataclass, field

from emgrig.errors import InputError
from emgrig.signals import cells
from emgrig.signals.limits import MAX_CHANNELS

_SAMPLED_CELLS = 2000
_HEADING = re.compile(r"emg|time|signal|^value|\bch|rate|freq|unit|interval|gain|\bfs\b|[:=]$", re.IGNORECASE)
_DECIMAL_OR_PAIR = re.compile(r"\s*(-?\d+),(\d+)([eE][-+]?\d+)?\s*")


@dataclass
class Layout:
    delimiter: str
    first_row: int
    """Index of the first line of data."""
    above: list[str]
    """The lines before it that are not empty."""
    rows: list[list[str]]
    """The first rows of data."""
    filled: list[int]
    """The columns in which most rows have a value."""
    width: int
    notes: list[str] = field(default_factory=list)

    def column(self, index: int) -> list[str]:
        """Its first cells that are not empty."""
        return [row[index] for row in self.rows if index < len(row) and not cells.is_missing(row[index])]


def is_blank(line: str) -> bool:
    return not line.strip(' \t\n,;|"\0\x1a\xa0\ufeff')


def is_comment(line: str) -> bool:
    return line.lstrip(' "').startswith(cells.COMMENT_MARKS) and not line.startswith(
        ("#N/A", "#VALUE", "#DIV")
    )


def find_layout(lines: list[str], source: str) -> Layout:
    used = [index for index, line in enumerate(lines) if not is_blank(line)]
    body = [index for index in used if not is_comment(lines[index])]
    if not body:
        raise InputError(f"{source} is empty, or holds only comments. Check that the export finished.")
    widest = max(map(lines[body[-1]].strip().count, cells.DELIMITERS[:-1])) + 1
    if widest > 2 * MAX_CHANNELS:
        raise InputError(
            f"{source}, line {body[-1] + 1}: {widest:,} columns, and the limit is {MAX_CHANNELS:,} channels. "
            "Save it with one row for each sample and one column for each channel."
        )
    sampled = max(5, min(100, _SAMPLED_CELLS // widest))
    tail = [lines[index] for index in body[-sampled:]]
    notes: list[str] = []
    delimiter = cells.find_delimiter(tail)
    if delimiter == "," and _is_one_decimal_column([lines[index] for index in body], notes):
        delimiter = ";"

    patterns = Counter(_value_columns(cells.split(line, delimiter)) for line in reversed(tail))
    patterns.pop((), None)
    if not patterns:
        raise InputError(
            f"{source} has no rows of numbers up to line {body[-1] + 1}, which is "
            f"{lines[body[-1]].strip()[:60]!r}. A recording has one row for each sample."
        )
    filled = list(patterns.most_common(1)[0][0])
    start = _first_data_row([lines[index] for index in body], delimiter, filled)
    start -= _damaged_rows(
        [cells.split(lines[index], delimiter) for index in body[max(0, start - 6) : start]], filled
    )
    rows = [cells.split(lines[index], delimiter) for index in body[start : start + 2 * sampled]]
    if len(rows) > 1 and _numbers_its_columns(rows[0], rows[1]):
        start, rows = start + 1, rows[1:]
    width = Counter(map(len, rows)).most_common(1)[0][0]
    above = [lines[index].rstrip("\n") for index in used if index < body[start]]
    return Layout(delimiter, body[start], above, rows, filled, max(width, filled[-1] + 1), notes)


def _value_columns(row: list[str]) -> tuple[int, ...]:
    return tuple(index for index, cell in enumerate(row) if cells.is_value(cell))


def _first_data_row(lines: list[str], delimiter: str, filled: list[int]) -> int:
    """The first of two rows of values in a row, since a title or a setting may be a number too."""
    start = lone = None
    for index, line in enumerate(lines):
        row = cells.split(line, delimiter)
        present = [row[i] for i in filled if i < len(row) and not cells.is_missing(row[i])]
        values = [cells.is_value(cell) for cell in present]
        if values and not (values[0] and 2 * sum(values) >= len(values)):
            start = None
        elif start is not None and values:
            return start
        elif start is None and (2 * len(values) >= len(filled) or (not values and len(row) > filled[-1])):
            start = lone = index
    return lone or 0


def _damaged_rows(before: list[list[str]], filled: list[int]) -> int:
    """How many of the rows just before the first sound ones are data too, with a header above them."""
    values = [sum(cells.is_value(row[i]) for i in filled if i < len(row)) for row in before]
    for count, index in enumerate(reversed(range(len(before)))):
        row = before[index]
        is_heading = any(map(_HEADING.search, row)) or any(cells.name_and_unit(cell)[1] for cell in row)
        follows_data = index > 0 and values[index - 1] == len(filled)
        if is_heading or not (values[index] or follows_data):
            return count if not values[index] and len(row) > filled[-1] else 0
    return 0


def _numbers_its_columns(row: list[str], next_row: list[str]) -> bool:
    """A data frame without names is saved under 0, 1, 2."""
    names = row[1:] if not row[0] else row
    counts_up = names == [str(number) for number in range(len(names))]
    return counts_up and (not row[0] or (len(row) > 2 and all("." in cell for cell in next_row)))


def _is_one_decimal_column(lines: list[str], notes: list[str]) -> bool:
    """Rows like `1,25` are one number or two."""
    matches = [_DECIMAL_OR_PAIR.fullmatch(line) for line in lines]
    pairs = [match for match in matches if match]
    others = [line for line, match in zip(lines[-20:], matches[-20:], strict=True) if not match]
    if not pairs or any("," in line and len(_value_columns(cells.split(line, ","))) > 1 for line in others):
        return False
    if any(match[1] == "-0" or match[3] or re.match(r"0\d", match[2]) for match in pairs):
        return True
    first = matches.index(pairs[0])
    if words := [line for line in lines[:first] if not cells.is_value(line.strip())]:
        return "," not in words[-1]
    wholes = [int(match[1][:18]) for match in pairs]
    if wholes != sorted(set(wholes)):
        notes.append(
            f"Rows like {pairs[0][0].strip()!r} are read as two columns. If they are numbers with a "
            "decimal comma, put a name for the one column on a line above them."
        )
    return False
