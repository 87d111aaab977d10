"""Finding the interrupts and functions that a limit names."""

from collections.abc import Iterable, Iterator

from emgrig.budget.limits import Limit, suggestion
from emgrig.errors import InputError
from emgrig.formatting import listed
from emgrig.image.debug import Inlined
from emgrig.image.vectors import standard_handler_name
from emgrig.run.record import Run

_EXCEPTIONS = range(2, 45)


def find_interrupt(run: Run, limit: Limit) -> str | None:
    """Its name in the run, given that or its CMSIS name; None if it has a vector but never ran."""
    for name, stats in run.interrupts.items():
        if limit.name in (name, standard_handler_name(stats.exception)):
            return name if stats.count else None
    known = [
        name(number) for number in _EXCEPTIONS for name in (run.firmware.handler_name, standard_handler_name)
    ]
    if limit.name in known:
        return None
    raise InputError(
        f"{limit.place}{run.firmware.name} has no interrupt {limit.name!r}. "
        f"{suggestion(limit.name, run.interrupts) or suggestion(limit.name, known)}"
        f"Those that ran: {listed(list(run.interrupts), 10) or 'none'}."
    )


def find_functions(run: Run, limit: Limit) -> list[str]:
    """The function and the pieces split from it, such as `name.part.0`, that returned at least once."""
    firmware = run.firmware
    called = [name for name, stats in run.functions.items() if stats.calls]
    symbol = firmware.symbols.get(limit.name)
    alias = firmware.function_at(symbol.address) if symbol and symbol.kind == "function" else None
    if found := _copies(alias.source_name if alias else limit.name, called):
        return found
    inlined = set(_inlined_names(firmware.debug.inlined))
    known = [function.source_name for function in firmware.functions]
    if limit.name in inlined and not any(stats.inlined for stats in run.functions.values()):
        raise InputError(f"{limit.place}{limit.name} is inlined. To time it, boot with profile=full.")
    if alias or limit.name in inlined or _copies(limit.name, known):
        return []
    hint = suggestion(limit.name, [*known, *inlined]) or "It may be optimised away, or inlined without -g."
    raise InputError(f"{limit.place}{firmware.name} has no function {limit.name!r}. {hint}".rstrip())


def _copies(name: str, names: Iterable[str]) -> list[str]:
    return [each for each in names if each == name or each.startswith(f"{name}.")]


def _inlined_names(calls: Iterable[Inlined]) -> Iterator[str]:
    for call in calls:
        yield call.name
        yield from _inlined_names(call.children)
