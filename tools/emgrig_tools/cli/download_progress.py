"""A download's progress on standard error: a bar on a terminal, a line for each tenth in a log."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, DownloadColumn, Progress, TimeRemainingColumn, TransferSpeedColumn


@contextmanager
def showing_bytes(total: int) -> Iterator[Callable[[int], None]]:
    """Gives a function to call with the number of bytes that are done."""
    console = Console(stderr=True, highlight=False)
    columns = " ", BarColumn(), DownloadColumn(), TransferSpeedColumn(), TimeRemainingColumn()
    logged_tenths = 0

    def log(done: int) -> None:
        nonlocal logged_tenths
        if 10 * done // total > logged_tenths:
            logged_tenths = 10 * done // total
            console.print(f"  {100 * done // total} %")

    if not console.is_terminal:
        yield log
        return
    with Progress(*columns, console=console, transient=True) as bar:
        task = bar.add_task("", total=total)
        yield lambda done: bar.update(task, completed=done)
