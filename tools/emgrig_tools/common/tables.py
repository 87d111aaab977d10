"""Tables for the terminal. rich is imported only when one is made."""

from collections.abc import Iterable, Sequence

_NEVER_WRAP = 10_000  # So that a command in a cell can be copied, and no figure is cut short.


def table_text(
    rows: Iterable[Sequence[object]], headings: Sequence[str] = (), *, words: int = 1, ruled: bool = False
) -> str:
    """The first `words` columns are aligned left, and the others right. `ruled` underlines the headings."""
    from rich import box
    from rich.console import Console
    from rich.table import Table

    table = Table(
        *headings, box=box.SIMPLE_HEAD if ruled else None, show_header=bool(headings), pad_edge=ruled
    )
    for row in rows:
        table.add_row(*map(str, row))
    for column in table.columns[words:]:
        column.justify = "right"
    console = Console(width=_NEVER_WRAP, color_system=None, markup=False, emoji=False, highlight=False)
    with console.capture() as captured:
        console.print(table)
    return "\n".join(line.rstrip() for line in captured.get().splitlines())
