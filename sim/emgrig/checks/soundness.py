"""The one test of a sound run. Every check asks it, over the time that the check covers."""

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from weakref import WeakKeyDictionary

from emgrig.checks.lapses import interrupts, sampling
from emgrig.checks.lapses.excuses import Excuses
from emgrig.checks.lapses.lapse import Lapse
from emgrig.checks.window import SignalCheckError, recording_end_s, simulated_window
from emgrig.errors import CheckError
from emgrig.run.conduct import cure, read_allowances
from emgrig.run.findings import listed_findings, unwaived, why_not_strict
from emgrig.run.record import Run
from emgrig.run.stacks import overflows
from emgrig.units import Duration

_found: WeakKeyDictionary[Run, tuple[Lapse, ...]] = WeakKeyDictionary()


def run_is_sound(run: Run, start: Duration | None = None, end: Duration | None = None) -> None:
    """No fault, unasked reset, stalled interrupt, pause in sampling, stack overflow or, if strict, finding.

    Args:
        run: What happened on the board.
        start: The first moment that counts; else power-on.
        end: The last moment that counts; else the end of the run.
    """
    start_s, end_s = simulated_window(run, run.start_s if start is None else start, end)
    with sound(run, -math.inf if start is None else start_s, end_s):
        pass


def allowing(run: Run, allow: str | Iterable[str]) -> Run:
    """The same run, as if the board had been booted with `allow`.

    Args:
        run: What happened on the board.
        allow: What the firmware does on purpose, such as "watchdog-reset" or the id of a finding.
    """
    allowed = run.conduct.allowed | read_allowances(allow)
    findings = tuple(replace(finding, is_waived=finding.id in allowed) for finding in run.findings)
    return replace(run, conduct=replace(run.conduct, allowed=allowed), findings=findings)


def strictly(run: Run) -> Run:
    """The same run, as if the board had been booted with `strict`.

    Args:
        run: What happened on the board.
    """
    return replace(run, conduct=replace(run.conduct, is_strict=True))


def lapses(
    run: Run, start_s: float = -math.inf, end_s: float = math.inf, handlers: Iterable[str] = ()
) -> list[Lapse]:
    """Those that are neither allowed nor excused, by time. `handlers` must also have kept running."""
    if run not in _found:
        _found[run] = tuple(sorted(_find(run), key=lambda lapse: lapse.start_s))
    named = set(handlers)
    return [
        lapse
        for lapse in _found[run]
        if lapse.touches(start_s, end_s) and (lapse.kind != "stopped-interrupt" or lapse.handler in named)
    ]


def _find(run: Run) -> Iterator[Lapse]:
    excuses = Excuses(run)
    stalls = [
        *interrupts.stalls(run),
        *interrupts.silences(run, sampling.start_up_s(run)),
        *sampling.pauses(run),
    ]
    # What an overflow has overwritten stays overwritten.
    overflowed = [Lapse("stack-overflow", each.time_s, math.inf, each.message) for each in overflows(run)]
    found = (*excuses.unasked_resets(), *excuses.unexcused(stalls), *overflowed)
    return (lapse for lapse in found if lapse.kind not in run.conduct.allowed)


def describe(found: Sequence[Lapse]) -> str:
    """The first of each kind, likely causes before their effects, and the cure."""
    found = sorted(found, key=lambda lapse: not lapse.kind.endswith(("reset", "overflow")))
    kinds: dict[tuple[str, str], list[Lapse]] = {}
    for lapse in found:
        kinds.setdefault((lapse.kind, lapse.message if lapse.kind == "stack-overflow" else ""), []).append(
            lapse
        )
    sentences = [
        first.message + (f" That happened {len(later) + 1:,} times." if later else "")
        for first, *later in kinds.values()
    ]
    return " ".join((*sentences, cure(lapse.kind for lapse in found)))


def stops_s(run: Run) -> list[float]:
    """When a fault or a hang that the test did not bring about was raised as an error."""
    return Excuses(run).unexcused_stops_s() if run.conduct.stops_s else []


def why_unsound(
    run: Run, start_s: float = -math.inf, end_s: float = math.inf, handlers: Iterable[str] = ()
) -> str | None:
    """None if the run is sound between these times. A finding counts whenever it arose."""
    strictness = why_not_strict(run.findings, run.why_unchecked) if run.conduct.is_strict else None
    why = _why_not_at_work(run, start_s, end_s, handlers)
    return "\n".join(filter(None, (why, strictness or (why and _likely_causes(run))))) or None


def _likely_causes(run: Run) -> str | None:
    """With a board file, what is wired otherwise is dead."""
    found = unwaived(run.findings) if run.board_file else []
    return f"These findings may say why:{listed_findings(found)}" if found else None


def _why_not_at_work(run: Run, start_s: float, end_s: float, handlers: Iterable[str]) -> str | None:
    for time_s in stops_s(run):
        if start_s <= time_s <= end_s + 1e-9:
            return f"The run is not sound. {run.fault or f'A fault or a hang stopped it at {time_s:.4f} s.'}"
    if run.exit_status:
        return f"The firmware exited with status {run.exit_status} at {run.end_s:.4f} s."
    if run.exit_status is not None and run.input and run.end_s < min(end_s + 1e-9, recording_end_s(run)):
        return (
            f"The run is not sound. The firmware exited at {run.end_s:.4f} s, before its recording had ended."
        )
    found = lapses(run, start_s, end_s, handlers)
    return f"The run is not sound. {describe(found)}" if found else None


@contextmanager
def sound(
    run: Run, start_s: float = -math.inf, end_s: float = math.inf, handlers: Iterable[str] = ()
) -> Iterator[None]:
    """Fails a check that would pass on an unsound run, and tells one that fails anyway the likely cause."""
    try:
        yield
    except CheckError as error:
        why = why_unsound(run, start_s, end_s, handlers) or _likely_causes(run)
        if why and why not in str(error):
            error.args = (f"{error}\n{why}",)
        raise
    if why := why_unsound(run, start_s, end_s, handlers):
        first = next(iter(lapses(run, start_s, end_s, handlers)), None)
        if first is None or math.isinf(start_s):
            raise CheckError(why)
        raise SignalCheckError(why, max(first.start_s, start_s), min(first.end_s, end_s, run.end_s))


@contextmanager
def sound_so_far(run: Run, *, until_s: float = math.inf, may_await_input: bool = False) -> Iterator[None]:
    """For a check of the chip's state or UART: a test may make it early, or after a fault that it caught."""
    fed_s = run.conduct.first_fed_s
    if fed_s is not None and sampling.has_never_sampled(run):
        is_starting = may_await_input or run.end_s - fed_s <= sampling.START_UP_S
        run = allowing(run, "sampling-pause") if is_starting else run
    if run.conduct.stops_s:
        yield
        if run.conduct.is_strict and (why := why_not_strict(run.findings, run.why_unchecked)):
            raise CheckError(why)
    else:
        with sound(run, end_s=until_s):
            yield
