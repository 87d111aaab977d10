"""Progress on standard error: bars on a terminal, a line for each stage in a log."""

import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

from rich.console import Console
from rich.markup import escape
from rich.progress import Progress

Item = TypeVar("Item")
_display: ContextVar[Progress | None] = ContextVar("display", default=None)


@contextmanager
def showing_progress() -> Iterator[None]:
    """Outside this, `track` and `say` are silent."""
    console = Console(stderr=True, highlight=False, soft_wrap=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as display:
        token = _display.set(display)
        try:
            yield
        finally:
            _display.reset(token)


def say(text: str) -> None:
    if (display := _display.get()) is not None:
        display.console.print(text, markup=False)


def track(items: Sequence[Item], description: str) -> Iterator[Item]:
    display = _display.get()
    if display is None:
        yield from items
        return
    outermost = not display.tasks
    task, started = display.add_task(escape(description), total=len(items)), time.monotonic()
    if outermost and display.disable:
        say(f"{description}...")
    try:
        for item in items:
            yield item
            display.advance(task)
    finally:
        display.remove_task(task)
    if outermost and not display.disable:
        say(f"{description}: {time.monotonic() - started:.0f} s")
