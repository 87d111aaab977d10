"""Finding the interrupts and functions that a limit names. `place` says where the limit was written."""

from collections.abc import Iterable, Iterator
from difflib import get_close_matches

import numpy as np

from emgrig.errors import InputError
from emgrig.formatting import listed
from emgrig.image.debug import Inlined
from emgrig.image.names import demangled, is_called
from emgrig.image.vectors import standard_handler_name
from emgrig.run.record import Run

_EXCEPTIONS = range(2, 45)


class UnknownNameError(InputError):
    """The image has no such interrupt or function."""


def suggestion(word: str, known: Iterable[str]) -> str:
    folded = {name.casefold(): name for name in known}
    similar = get_close_matches(word.casefold(), folded, n=1)
    return f"Did you mean {folded[similar[0]]}? " if similar else ""


def interrupt_named(run: Run, wanted: str, place: str = "") -> str | None:
    """Its name in the run, given that or its CMSIS name; None if it has a vector but never ran."""
    wanted = demangled(wanted)
    for name, stats in run.interrupts.items():
        if wanted in (name, standard_handler_name(stats.exception)):
            return name if stats.count else None
    known = [
        name(number) for number in _EXCEPTIONS for name in (run.firmware.handler_name, standard_handler_name)
    ]
    if wanted in known:
        return None
    raise UnknownNameError(
        f"{place}{run.firmware.name} has no interrupt {wanted!r}. "
        f"{suggestion(wanted, run.interrupts) or suggestion(wanted, known)}"
        f"Those that ran: {listed(list(run.interrupts), 10) or 'none'}."
    )


def functions_named(run: Run, wanted: str, place: str = "") -> list[str]:
    """The function and the pieces split from it, such as `name.part.0`, that returned at least once.

    It is refused if a copy that was inlined may have run untimed.
    """
    firmware = run.firmware
    called = [name for name, stats in run.functions.items() if stats.calls]
    symbol = firmware.symbols.get(wanted)
    alias = firmware.function_at(symbol.address) if symbol and symbol.kind == "function" else None
    name = alias.source_name if alias else wanted
    found = _copies(name, called)
    copies = inlined_copies(run, name)
    is_full = any(stats.inlined for stats in run.functions.values())
    if copies and not is_full and (not found or _any_ran(run, copies)):
        also = "also " * bool(found)
        raise InputError(f"{place}{wanted} is {also}inlined. To time it, boot with profile=full.")
    if found and not firmware.debug.lines:
        raise InputError(
            f"{place}{firmware.name} has no debug information, so copies of {wanted} that the compiler has "
            "inlined would go untimed. Build it with -g, which does not change the code."
        )
    known = [function.source_name for function in firmware.functions]
    if found or alias or copies or _copies(wanted, known):
        return found
    hint = suggestion(wanted, [*known, *(call.name for call in _all_inlined(firmware.debug.inlined))])
    hint = hint or "It may be optimised away, or inlined without -g."
    raise UnknownNameError(f"{place}{firmware.name} has no function {wanted!r}. {hint}".rstrip())


def inlined_copies(run: Run, name: str) -> list[Inlined]:
    return [call for call in _all_inlined(run.firmware.debug.inlined) if is_called(call.name, name)]


def _copies(name: str, names: Iterable[str]) -> list[str]:
    return [each for each in names if is_called(each, name) or is_called(each.partition(".")[0], name)]


def _all_inlined(calls: Iterable[Inlined]) -> Iterator[Inlined]:
    for call in calls:
        yield call
        yield from _all_inlined(call.children)


def _any_ran(run: Run, calls: Iterable[Inlined]) -> bool:
    ran = run.profile.coverage.addresses if run.profile else np.empty(0)
    return any(np.ptp(np.searchsorted(ran, span)) for call in calls for span in call.ranges)
