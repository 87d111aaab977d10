"""Plain rows as a table for the terminal."""

from collections.abc import Iterable, Sequence

from emgrig.report.text import Table, aligned


def table_text(rows: Iterable[Sequence[object]], headings: Sequence[str] = (), *, words: int = 1) -> str:
    """The first `words` columns are aligned left, and the others right."""
    cells = [tuple(map(str, row)) for row in rows]
    names = headings or [""] * max(map(len, cells), default=0)
    table = Table("", tuple(name + "<" * (column < words) for column, name in enumerate(names)), cells)
    return "\n".join(aligned(table, cells)[0 if headings else 1 :])
