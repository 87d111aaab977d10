"""Finding the interrupts and functions that a limit names."""

from emgrig.budget.limits import Limit
from emgrig.checks.names import functions_named, interrupt_named
from emgrig.run.record import Run


def find_interrupt(run: Run, limit: Limit) -> str | None:
    return interrupt_named(run, limit.name, limit.place)


def find_functions(run: Run, limit: Limit) -> list[str]:
    return functions_named(run, limit.name, limit.place)
