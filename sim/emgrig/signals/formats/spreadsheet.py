"""Excel workbooks. Each sheet is read as a text table whose lines are its rows."""

from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any

from emgrig.errors import InputError
from emgrig.extras import require
from emgrig.signals.formats.contents import Contents
from emgrig.signals.formats.text import read_table

_BLOCK_ROWS = 4096


def read(path: Path) -> Contents:
    openpyxl = require("openpyxl", "formats", "Reading an Excel workbook")
    tables: dict[str, Contents] = {}
    refusals = []
    with path.open("rb") as stream:
        for sheet in openpyxl.load_workbook(stream, read_only=True, data_only=True).worksheets:
            sheet.reset_dimensions()
            try:
                tables[sheet.title] = read_table(_blocks_of_lines(sheet), f"{path}, sheet {sheet.title!r}")
            except InputError as error:
                refusals.append(error)
    if not tables:
        raise refusals[0]
    # A sheet of settings has a few numbers too.
    rows = {title: max(len(trace.values) for trace in table.traces) for title, table in tables.items()}
    kept = {title: table for title, table in tables.items() if rows[title] >= min(32, max(rows.values()))}
    contents, *others = kept.values()
    contents.format = "Excel workbook"
    for title, table in kept.items() if others else ():
        for trace in table.traces:
            trace.name = f"{title}: {trace.name}"
    for other in others:
        contents.traces += other.traces
        contents.notes += other.notes
    if left_out := len(refusals) + len(tables) - len(kept):
        contents.notes.append(f"Read {', '.join(map(repr, kept))}; sheets without a recording: {left_out}.")
    return contents


def _blocks_of_lines(sheet: Any) -> Iterator[list[str]]:
    lines = ("\t".join(map(_as_text, row)) + "\n" for row in sheet.iter_rows(values_only=True))
    while block := list(islice(lines, _BLOCK_ROWS)):
        yield block


def _as_text(value: object) -> str:
    return "" if value is None else " ".join(str(value).split())
