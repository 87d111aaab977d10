"""CSV, TSV and other text tables, and spreadsheets."""

from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain
from pathlib import Path
from typing import TextIO

import numpy as np

from emgrig.errors import InputError
from emgrig.files import reading_text
from emgrig.signals import cells
from emgrig.signals.formats.columns import Column, is_label_name, sort_columns
from emgrig.signals.formats.contents import Contents, cut_short
from emgrig.signals.formats.header import Header, read_header
from emgrig.signals.formats.layout import Layout, find_layout
from emgrig.signals.formats.rows import RowReader
from emgrig.signals.formats.vendors import apply_vendor

_BLOCK_CHARACTERS = 1 << 18
_LONGEST_LINE = 1 << 20
_OPENING_LINES = 1000
_LONGEST_FOOTER = 20


def read(path: Path) -> Contents:
    with reading_text(path) as stream:
        return read_table(_blocks_of_lines(stream, str(path)), str(path))


def read_table(blocks: Iterable[list[str]], source: str) -> Contents:
    """`blocks` are the lines, each with its line end."""
    blocks, opening = iter(blocks), list[str]()
    for _, block in zip(range(16), blocks, strict=False):
        opening += block
        if len(opening) >= _OPENING_LINES:
            break
    layout = find_layout(opening[:_OPENING_LINES], source)
    header = read_header(layout)
    apply_vendor(header, layout, source)
    columns = _columns_to_read(header, layout)
    if not columns:
        raise InputError(
            f"{source}, line {layout.first_row + 1}: no column holds a signal. Export one that does."
        )
    reader = RowReader(layout, columns, source)
    for block in chain([opening[layout.first_row :]], blocks):
        reader.add(block)
    reader.finish()

    notes = [*layout.notes, *reader.notes]
    count = _drop_footer(columns, reader, layout, notes)
    if header.promised_rows and count < header.promised_rows - header.spare_rows:
        notes.append(cut_short(count, header.promised_rows, "rows", reader.place(count - 1)))
    contents = sort_columns(columns, header.format, reader.place)
    if not contents.traces:
        raise InputError(
            f"{source} has a time column from line {layout.first_row + 1} on, but no signal beside it."
        )
    blank = reader.first_inner_blank
    if blank is not None and blank < count and not contents.traces[0].clock:
        notes.append(
            f"Empty rows are skipped, the first just before {reader.place(blank)}. "
            "If they stand for lost samples, write NaN in them and give --gaps."
        )
    for column in header.columns:
        sample = layout.column(column.number - 1)
        if column not in columns and not column.ignored and _look_like_numbers(sample, layout):
            contents.rate_hint = (
                f"{column.title!r} is left out: its cells from line {layout.first_row + 1} on, "
                f"such as {sample[0][:40]!r}, are not plain numbers."
            )
            notes.append(contents.rate_hint)
    contents.notes += notes
    return contents


def _look_like_numbers(sample: list[str], layout: Layout) -> bool:
    return len(sample) > len(layout.rows) / 2 and all(cell.lstrip("+-(.")[:1].isdigit() for cell in sample)


def _blocks_of_lines(stream: TextIO, source: str) -> Iterator[list[str]]:
    rest, count = "", 0
    for text in iter(partial(stream.read, _BLOCK_CHARACTERS), ""):
        *lines, rest = (rest + text.replace("\ufeff", "")).split("\n")
        count += len(lines)
        if len(rest) > _LONGEST_LINE:
            raise InputError(
                f"{source}, line {count + 1}: longer than {_LONGEST_LINE:,} characters. "
                "Save it with one row for each sample and one column for each channel."
            )
        if lines:
            yield [line + "\n" for line in lines]
    if rest:
        yield [rest]


def _columns_to_read(header: Header, layout: Layout) -> list[Column]:
    chosen = []
    for index, column in enumerate(header.columns):
        sample = layout.column(index)
        numeric = sum(map(cells.is_value, sample)) > len(sample) / 2
        if is_label_name(column.name) and not numeric:
            column.words = {}
        may_start_later = not sample and index < layout.width
        if not column.ignored and (
            index in layout.filled
            or column.words is not None
            or (column.name and (numeric or may_start_later))
        ):
            chosen.append(column)
    return chosen


def _drop_footer(columns: list[Column], reader: RowReader, layout: Layout, notes: list[str]) -> int:
    """Leave out a last row that was cut, and closing lines of prose or totals. Gives the rows that remain."""
    count = reader.count
    last = cells.split(reader.last_line, layout.delimiter)
    first = next((column for column in columns if column.number - 1 == layout.filled[0]), columns[0])
    is_cut = len(last) <= layout.filled[-1] or not cells.is_value(last[layout.filled[-1]])
    if count > 1 and is_cut and not reader.last_line.endswith("\n") and np.isfinite(first.values[-1]):
        count -= 1
        notes.append(
            f"The file is cut short: {reader.place(count)} ends in the middle of a row, and is left out. "
            "Copy or export it again to get the rest."
        )
    elif first.first_unreadable:
        row, text = first.first_unreadable
        if row and count - row <= _LONGEST_FOOTER and np.isnan(first.values[row:]).all():
            count = row
            notes.append(
                f"From {reader.place(row)} ({text[:40]!r}) on, the file has no samples; that is left out."
            )
    for column in columns:
        column.values = column.values[:count]
    return count
