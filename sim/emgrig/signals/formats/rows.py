"""Turning the rows of a text table into columns of numbers, a block at a time."""

import bisect
import math
from array import array
from collections.abc import Callable
from functools import lru_cache
from itertools import zip_longest

import numpy as np
from numpy.typing import NDArray

from emgrig.signals import cells
from emgrig.signals.formats.columns import Column
from emgrig.signals.formats.layout import Layout, is_blank, is_comment
from emgrig.signals.labels import tidy_label
from emgrig.signals.limits import check_size

Converter = Callable[[str], float]


class RowReader:
    """NumPy reads a block of plain rows. Any other block is read cell by cell."""

    def __init__(self, layout: Layout, columns: list[Column], source: str) -> None:
        self._delimiter, self._columns, self._source = layout.delimiter, columns, source
        self._width = max(layout.width, *(column.number for column in columns))
        self._row_width = layout.width
        self._indices = [column.number - 1 for column in columns]
        self._stores = [array("d") for _ in columns]
        self._marks: dict[int, str] = {}
        self._special: dict[int | str, Converter] = {}
        self._next_line = layout.first_row + 1
        self._jump_rows, self._jump_lines = array("q", [0]), array("q", [self._next_line])
        self.count = 0
        self.first_inner_blank: int | None = None
        self.last_line = ""
        self.notes: list[str] = []
        samples = {index: layout.column(index) for index in self._indices}
        overall = cells.decimal_mark(cell for sample in samples.values() for cell in sample)
        for column, (index, sample) in zip(columns, samples.items(), strict=True):
            if column.words is not None:
                self._special[index] = _word_codes(column.words)
            elif sample and sum(cells.clock_time(cell) is not None for cell in sample) > len(sample) / 2:
                self._special[index], column.unit = _times_from(sample), "s"
            else:
                self._marks[index] = cells.decimal_mark(sample) or overall
                if not self._marks[index] and (unsure := next((cell for cell in sample if "," in cell), "")):
                    self.notes.append(
                        f"The comma in {unsure!r} is read as a decimal mark. If it groups thousands, "
                        "save the file without grouping."
                    )

    def place(self, row: int) -> str:
        jump = bisect.bisect_right(self._jump_rows, row) - 1
        return f"line {self._jump_lines[jump] + row - self._jump_rows[jump]}"

    def add(self, lines: list[str]) -> None:
        block = self._plain(lines)
        if block is None:
            block = self._cell_by_cell(lines)
        else:
            self.last_line = lines[-1]
        for store, values in zip(self._stores, block, strict=True):
            store.frombytes(values.tobytes())
        self.count += block.shape[1]
        self._next_line += len(lines)
        check_size(self.count * len(self._columns), f"By line {self._next_line - 1:,}, {self._source}")

    def finish(self) -> None:
        for column, store in zip(self._columns, self._stores, strict=True):
            column.values = np.frombuffer(store)

    def _plain(self, lines: list[str]) -> NDArray[np.float64] | None:
        text, delimiter = "".join(lines), self._delimiter
        if delimiter == cells.SPACES:
            regular = len(text.split()) == len(lines) * self._row_width
        else:
            regular = text.count(delimiter) == len(lines) * (self._row_width - 1)
        if not regular or is_blank(lines[0]) or "#" in text or "%" in text:
            return None
        if "," in self._marks.values():
            if "." in text or delimiter == "," or "." in self._marks.values():
                return None
            lines = text.replace(",", ".").split("\n")[: len(lines)]
        try:
            block = np.loadtxt(
                lines,
                delimiter=None if delimiter == cells.SPACES else delimiter,
                usecols=self._indices,
                converters=self._special or None,
                quotechar='"',
                comments=None,
                ndmin=2,
            )
        except ValueError:
            return None
        return block.T if len(block) == len(lines) else None

    def _cell_by_cell(self, lines: list[str]) -> NDArray[np.float64]:
        rows: list[list[str]] = []
        for line_number, line in enumerate(lines, self._next_line):
            if is_blank(line) or is_comment(line):
                if self._jump_rows[-1] != self.count + len(rows):
                    self._jump_rows.append(self.count + len(rows))
                    self._jump_lines.append(0)
                self._jump_lines[-1] = line_number + 1
                if self.first_inner_blank is None and is_blank(line):
                    self.first_inner_blank = self.count + len(rows)
                continue
            row = cells.split(line.rstrip("\0\x1a"), self._delimiter)
            overfull = len(row) > self._width and cells.is_value(row[self._width])
            if overfull or (self._delimiter == cells.SPACES and len(row) < self._row_width):
                # Two rows run together, or a cell lost: no value is sure of its column.
                row = [f"{line.strip()} ({len(row)} cells)"] * self._width
            rows.append(row[: self._width])
            self.last_line = line
        block = np.full((len(self._columns), len(rows)), np.nan)
        by_column = list(zip_longest(*rows, fillvalue=""))
        for values, column, index in zip(block, self._columns, self._indices, strict=True):
            if index < len(by_column) and any(by_column[index]):
                values[:] = self._convert(by_column[index], column, index)
        return block

    def _convert(self, texts: tuple[str, ...], column: Column, index: int) -> list[float]:
        if index in self._special:
            return list(map(self._special[index], texts))
        mark, joined = self._marks[index], "".join(texts)
        if "_" not in joined and not (mark == "," and "." in joined):
            try:
                return [float(text.replace(mark or ",", ".") or "nan") for text in texts]
            except ValueError:
                pass
        values = [cells.number(text, mark) for text in texts]
        for row, (text, value) in enumerate(zip(texts, values, strict=True)):
            if value is None and column.first_unreadable is None and not cells.is_missing(text):
                column.first_unreadable = (self.count + row, text)
        return list(map(cells.or_nan, values))


def _word_codes(words: dict[str, int]) -> Converter:
    """A word keeps its first spelling, whatever its letter case later."""
    spellings: dict[str, str] = {}

    @lru_cache(maxsize=1024)
    def convert(cell: str) -> float:
        label = tidy_label(cell)
        return (
            words.setdefault(spellings.setdefault(label.casefold(), label), len(words)) if label else math.nan
        )

    return convert


def _times_from(sample: list[str]) -> Converter:
    """Seconds since the first stamp. A time of day that falls by most of a day has passed midnight."""
    origin = next(time_s for time_s in map(cells.clock_time, sample) if time_s is not None)

    def convert(cell: str) -> float:
        elapsed = cells.or_nan(cells.clock_time(cell)) - origin
        return round(elapsed + (86_400 if -86_400 < elapsed < -43_200 else 0), 6)

    return convert
