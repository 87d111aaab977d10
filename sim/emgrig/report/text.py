"""Users' text, made harmless, and tables of it."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Table:
    title: str
    headings: tuple[str, ...]
    """Those of columns of words end in `<`; the others hold numbers."""
    rows: Sequence[tuple[str, ...]]
    note: str = ""
    brief_rows: int | None = None
    """How many rows to show where room is short; None is all."""

    @property
    def names(self) -> list[str]:
        return [heading.removesuffix("<") for heading in self.headings]

    @property
    def left_aligned(self) -> list[bool]:
        return [heading.endswith("<") for heading in self.headings]


def printable(text: str) -> str:
    """One line, with control characters spelled out, so that it can steer no terminal and break no XML."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else " " if c.isspace() else ascii(c)[1:-1] for c in text)


def aligned(table: Table, rows: Sequence[tuple[str, ...]]) -> list[str]:
    """Every table on the terminal. Not through rich, which is too slow to load for every short run."""
    cells = [[printable(cell) for cell in row] for row in (table.names, *rows)]
    widths = [max(map(_width, column)) for column in zip(*cells, strict=True)]
    return [
        "  ".join(
            cell + " " * (width - _width(cell)) if left else " " * (width - _width(cell)) + cell
            for cell, width, left in zip(row, widths, table.left_aligned, strict=True)
        ).rstrip()
        for row in cells
    ]


def table_lines(table: Table, everything: bool) -> list[str]:
    rows = table.rows if everything else table.rows[: table.brief_rows]
    lines = [line for line in aligned(table, rows) if line]
    if len(rows) < len(table.rows):
        lines.append(f"... and {len(table.rows) - len(rows):,} more (--all)")
    return [printable(table.title), *(f"  {line}" for line in (*lines, table.note) if line)]


def _width(text: str) -> int:
    return sum(0 if unicodedata.combining(c) else 1 + (unicodedata.east_asian_width(c) in "WF") for c in text)
