"""The slowest clock at which every deadline still holds, found by running at it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial

from emgrig.board.board import Board
from emgrig.budget.background import background_work
from emgrig.budget.figures import load_percent, measure
from emgrig.budget.judge import Judge, with_deadlines
from emgrig.budget.limits import Limits
from emgrig.budget.reboot import Boot, boot_like
from emgrig.errors import InputError
from emgrig.formatting import percent
from emgrig.run.record import FirmwareFault, Run
from emgrig.run.sample_handler import is_timed, sample_handler

_MCLK_CPUDIV, _MCLK_LPDIV, _MCLK_BUPDIV = 0x4000_0404, 0x4000_0405, 0x4000_0406
_SYSTICK_RELOAD, _SYSTICK = 0xE000_E014, 15
_LARGEST_DIVIDER = 128
# At a slower clock flash needs fewer wait states, so a clock a little under the estimate deserves a run.
_HOPE = 0.6
_SATURATED_PERCENT = 97
_START_UP_CALLS, _IN_FLIGHT = 10, 3


@dataclass(frozen=True)
class Attempt:
    cpu_hz: float
    holds: bool
    outcome: str


@dataclass(frozen=True)
class SlowestClock:
    estimate_hz: float
    """From the cycles alone: the clock at which the slowest response would just fill its period."""
    confirmed_hz: float | None = None
    """The slowest clock at which a run met every deadline."""
    method: str = ""
    attempts: tuple[Attempt, ...] = ()


def estimate_clock(run: Run) -> SlowestClock | None:
    """None if nothing has a deadline."""
    if not (shares := _deadline_shares(run)):
        return None
    busy_hz = sum(s.distribution.total for s in run.interrupts.values() if is_timed(s)) / run.simulated_s
    return SlowestClock(max(max(shares) * run.cpu_hz, busy_hz))


def _deadline_shares(run: Run) -> list[float]:
    return [
        # After a miss, responses include the backlog.
        (stats.max_cycles if stats.missed else int(stats.measured.get("response", stats.cycles).max()))
        / stats.budget_cycles
        for stats in run.interrupts.values()
        if stats.budget_cycles and is_timed(stats)
    ]


def slowest_clock(
    run: Run,
    limits: Limits | None = None,
    *,
    rebuilds: Mapping[float, Callable[[], Run]] | None = None,
    boot: Boot | None = None,
) -> SlowestClock | None:
    """`rebuilds` runs the same firmware built for each clock in Hz. Without it the CPU's clock is divided."""
    estimate, limits = estimate_clock(run), limits or Limits()
    if estimate is None or run.fault:
        return None
    method = "built again for each clock" if rebuilds else "the same image, with MCLK.CPUDIV set from outside"
    runs = rebuilds or {run.cpu_hz / n: partial(_run_divided, run, boot, n) for n in _dividers(run)}
    background = background_work(run)
    likely_hz = max(estimate.estimate_hz, min(background.needed_hz or 0, run.cpu_hz) if background else 0)
    attempts = []
    for hz in sorted(runs):
        if _is_about(hz, run.cpu_hz):
            attempts.append(_attempt(run.cpu_hz, run, run, limits))
        elif hz >= _HOPE * likely_hz:
            try:
                attempts.append(_attempt(hz, runs[hz](), run, limits))
            except FirmwareFault as fault:
                attempts.append(Attempt(hz, False, str(fault).partition("\n")[0]))
            except InputError as error:
                attempts.append(Attempt(hz, False, f"Not run. {str(error).partition('. ')[0].rstrip('.')}."))
        if attempts and attempts[-1].holds:
            return SlowestClock(estimate.estimate_hz, attempts[-1].cpu_hz, method, tuple(attempts))
    return SlowestClock(estimate.estimate_hz, None, method, tuple(attempts))


def _is_about(hz: float, other_hz: float) -> bool:
    return abs(hz - other_hz) < 0.01 * other_hz


def _dividers(run: Run) -> list[int]:
    """Renode's model does not slow the core."""
    return [2**power for power in range(_LARGEST_DIVIDER.bit_length())] if run.engine == "builtin" else []


def _run_divided(run: Run, boot: Boot | None, factor: int) -> Run:
    with boot() if boot else boot_like(run) as board:
        if run.input:
            board.feed(run.inputs or run.input, by=run.fed_by)
        _slow_down(board, run, factor)
        return board.run(max(run.simulated_s - board.time_s, 0))


def _slow_down(board: Board, run: Run, factor: int) -> None:
    """Start-up runs as it is. Just before the periodic interrupts begin the core slows; the timers do not."""
    periodic = [stats for stats in run.interrupts.values() if stats.budget_cycles and stats.count]
    first = sample_handler(run) or periodic[0]
    # The request comes before the waking, and SysTick reloads with it.
    waited_s = (int(first.latency_cycles[0]) - run.timing.entry_cycles) / run.cpu_hz
    first_s = first.times[0] - min(waited_s, run.timing.standby_pl2_wake_us / 1e6)
    board.advance(max(first_s - run.start_s - 1 / run.cpu_hz, 0))
    divider = board.read(_MCLK_CPUDIV, 1)[0] * factor
    if divider > _LARGEST_DIVIDER:
        raise InputError("The CPU's divider does not go that far.")
    for address in (_MCLK_BUPDIV, _MCLK_LPDIV, _MCLK_CPUDIV):  # No domain may be faster than the CPU's.
        board.write(address, bytes([max(divider, board.read(address, 1)[0])]))
    if any(stats.exception == _SYSTICK for stats in periodic):  # It counts CPU cycles.
        period = int.from_bytes(board.read(_SYSTICK_RELOAD, 4), "little") + 1
        board.write(_SYSTICK_RELOAD, max(period // factor - 1, 1).to_bytes(4, "little"))


def _attempt(hz: float, other: Run, run: Run, limits: Limits) -> Attempt:
    if other.fault:
        return Attempt(hz, False, other.fault.partition("\n")[0])
    if not _is_about(other.cpu_hz, hz):
        return Attempt(hz, False, "The firmware set its clock again, so this run shows nothing.")
    other = with_deadlines(other, limits)
    for check in Judge(other, measure(other)).essentials(limits):
        if not check.passed:
            return Attempt(hz, False, f"{check.name}: {check.measured}.")
    if len(other.resets) > len(run.resets):
        return Attempt(hz, False, f"The chip was reset ({other.resets[-1].cause}).")
    if shortfall := _shortfall(other, run):
        return Attempt(hz, False, shortfall)
    closest = percent(100 * max(_deadline_shares(other), default=0))
    return Attempt(hz, True, f"Every deadline is met; the closest takes {closest} of its period.")


def _shortfall(other: Run, run: Run) -> str | None:
    """A starved handler misses no deadline, and a main loop has none: both show only as work left undone."""
    start_up_share = abs(other.start_s - run.start_s) / run.simulated_s
    due, done = _work(run), _work(other)
    if background := background_work(other):
        earlier = background_work(run)
        due[background.unit] = earlier.done if earlier else background.arrived - _IN_FLIGHT
        done[background.unit] = background.done
    for what, before in due.items():
        if (now := done.get(what, 0)) < before * (0.99 - start_up_share) - 2:
            return f"Only {now:,} of {before:,} {what}."
    if background or (load_percent(run) or 100) >= _SATURATED_PERCENT:
        return None  # The application has said what its work is, or it cannot be told from waiting.
    for name, stats in run.functions.items() if run.profile and other.profile else ():
        now = other.functions[name].calls if name in other.functions else 0
        if not stats.inlined and now < stats.calls * (0.9 - start_up_share) - _START_UP_CALLS:
            return f"Only {now:,} of {stats.calls:,} calls of {name}."
    if (load_percent(other) or 0) >= _SATURATED_PERCENT:
        return "The core hardly sleeps any more, so work may be left undone."
    return None


def _work(run: Run) -> dict[str, int]:
    work = {f"runs of {name}": stats.count for name, stats in run.interrupts.items() if stats.budget_cycles}
    work |= {"ADC results": len(run.adc.times), "DAC writes": len(run.dac.times)}
    return work
