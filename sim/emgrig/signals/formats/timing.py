"""The sample rate that time stamps imply, and what is wrong with them."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from emgrig.signals.formats.contents import Clock, Place
from emgrig.signals.limits import BLOCK_SAMPLES
from emgrig.units import format_seconds

_UNITS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}
_SLOWEST_LIKELY_HZ = 50.0
_STEADY = 0.3
"""A step within this share of the usual one is on time."""


@dataclass
class Timing:
    rate_hz: float | None = None
    uncertainty: float = 0.0
    """Of the rate, as a share of it."""
    faults: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    mended_s: NDArray[np.float64] | None = None
    """Rising times from zero, where the rows are not evenly spaced."""


def examine(clock: Clock, place: Place, expected_hz: float | None) -> Timing:
    """`expected_hz`, from the header or the user, settles the unit of stamps that have none."""
    timing = Timing()
    if spread := _steady_spread(clock.stamps):
        span = float(clock.stamps[-1] - clock.stamps[0])
        _set_rate(timing, clock, span / (len(clock.stamps) - 1), spread / span, expected_hz)
        return timing
    stamps, wild = _without_wild_stamps(clock.stamps)
    steps = np.diff(stamps)
    if not (steps > 0).any():
        if len(steps):
            trouble = "running backwards" if steps.any() else "standing still"
            timing.faults.append(f"time {trouble} from {place(1)} on")
        return timing
    gaps, repeats, jitters = _classify(stamps, steps)
    backwards = steps < 0
    mended = np.zeros(len(stamps), dtype=bool)
    mended[wild] = True
    usual = steps[~(gaps | repeats | backwards | mended[1:] | mended[:-1])]
    if not usual.any():
        return timing
    ticks = np.flatnonzero(usual)
    if 1 < len(ticks) < len(usual):
        # Stamps coarser than the samples tell the time only where they change.
        usual = usual[ticks[0] + 1 : ticks[-1] + 1]
    step = float(usual.mean())
    # Each unbroken run of steps adds the rounding of its two ends.
    uncertainty = float(np.ptp(usual) * (1 + len(steps) - len(usual)) / usual.sum())
    unit_s = _set_rate(timing, clock, step, uncertainty, expected_hz)
    if unit_s is None:
        return timing

    def first(mask: NDArray[np.bool_]) -> str:
        count = int(mask.sum())
        return f"at {place(int(mask.argmax()) + 1)}" + (f" and {count - 1:,} more" if count > 1 else "")

    if len(wild):
        shown = ", ".join(f"{place(row)} ({clock.stamps[row]:.15g})" for row in wild[:3].tolist())
        timing.faults.append(
            f"stamps that are corrupt or make time run backwards ({len(wild):,}), at {shown}"
        )
    if backwards.any():
        timing.faults.append(f"time running backwards {first(backwards)}")
    if repeats.any():
        timing.faults.append(f"a repeated or early time stamp {first(repeats)}")
    if gaps.any():
        longest = int(np.where(gaps, steps, 0).argmax())
        lost_s = float((steps[gaps] - step).sum()) * unit_s
        timing.faults.append(
            f"a gap {first(gaps)} ({format_seconds(lost_s)} missing in all; "
            f"the longest step is {format_seconds(steps[longest] * unit_s)}, at {place(longest + 1)})"
        )
    if jitters:
        timing.notes.append(
            f"The time stamps jitter: steps run from {format_seconds(usual.min() * unit_s)} to "
            f"{format_seconds(usual.max() * unit_s)}, {timing.rate_hz:.6g} Hz on average. Rows count as "
            "evenly spaced unless --gaps fill places them by their stamps; --rate sets the true rate."
        )
    if timing.faults or jitters:
        steps[backwards] = step
        timing.mended_s = np.concatenate([[0.0], np.cumsum(steps)]) * unit_s
    return timing


def _steady_spread(stamps: NDArray[np.float64]) -> float | None:
    """How much the steps differ, if all are on time. This usual case needs no copy of the stamps."""
    blocks = (np.diff(stamps[at : at + BLOCK_SAMPLES + 1]) for at in range(0, len(stamps) - 1, BLOCK_SAMPLES))
    extremes = np.array([(steps.min(), steps.max()) for steps in blocks])
    if (
        not extremes.size
        or not np.isfinite(extremes).all()
        or not np.ptp(extremes) < _STEADY * extremes.min()
    ):
        return None
    return float(max(np.ptp(extremes), np.spacing(np.abs(stamps[[0, -1]]).max())))


def _set_rate(
    timing: Timing, clock: Clock, step: float, uncertainty: float, expected_hz: float | None
) -> float | None:
    """Gives the seconds in one unit of the clock, if they can be known."""
    unit_s = _unit_s(clock, step, expected_hz, timing)
    if unit_s:
        timing.uncertainty = uncertainty
        timing.rate_hz = _roundest(1 / (step * unit_s), min(uncertainty, 1e-3) + 1e-9)
    return unit_s


def _without_wild_stamps(stamps: NDArray[np.float64]) -> tuple[NDArray[np.float64], NDArray[np.intp]]:
    """A wild stamp is missing, or lies outside two neighbours that are in order."""
    wild = ~np.isfinite(stamps)
    before, here, after = stamps[:-2], stamps[1:-1], stamps[2:]
    suspects = np.flatnonzero((before <= after) & ((here < before) | (here > after))) + 1
    # A stamp that is only a little off makes its neighbour look as wrong; blame the one further out.
    excess = np.abs(2 * stamps[suspects] - stamps[suspects - 1] - stamps[suspects + 1])
    adjacent = np.diff(suspects) == 1
    innocent = np.zeros(len(suspects), dtype=bool)
    innocent[1:] |= adjacent & (excess[1:] < 0.99 * excess[:-1])
    innocent[:-1] |= adjacent & (excess[:-1] < 0.99 * excess[1:])
    wild[suspects[~innocent]] = True
    rows = np.flatnonzero(wild)
    if len(rows) in (0, len(stamps)):
        return stamps, rows
    mended = stamps.copy()
    sound = np.flatnonzero(~wild)
    mended[rows] = np.interp(rows, sound, stamps[sound])
    if len(sound) > 1:
        mended[rows] += (rows - rows.clip(sound[0], sound[-1])) * np.median(np.diff(stamps[sound[:1000]]))
    return mended, rows


def _classify(
    stamps: NDArray[np.float64], steps: NDArray[np.float64]
) -> tuple[NDArray[np.bool_], NDArray[np.bool_], bool]:
    """Which steps are gaps and which are repeats, and whether the rest jitter."""
    nothing = np.zeros(len(steps), dtype=bool)
    median = float(np.quantile(steps, 0.5, method="lower"))
    if median > 0 and _losing_digits(stamps):
        return nothing, nothing, False
    late, early = steps > (1 + _STEADY) * median, (steps < (1 - _STEADY) * median) & (steps >= 0)
    off = int(late.sum() + early.sum())
    steady = steps > 1.5 * median, (steps < 0.5 * median) & (steps >= 0), False
    if median > 0 and off <= max(2, 0.02 * len(steps)) and (not off or steps.max() > 1.98 * median):
        return steady
    if _only_rounded(stamps, steps):
        return nothing, nothing, False
    if median > 0 and off <= 0.2 * len(steps) and early.sum() <= max(2, 0.02 * len(steps)):
        return steady
    return steps > 4 * np.quantile(steps[steps > 0], 0.9), nothing, True


def _losing_digits(stamps: NDArray[np.float64]) -> bool:
    """An even clock printed to 6 or 7 significant digits grows coarse as it runs on."""
    last = stamps[-5:]
    for digits in (6, 7):
        tick = 10.0 ** (np.floor(np.log10(max(abs(last[-1]), 1e-30))) + 1 - digits)
        if np.allclose(last / tick, np.rint(last / tick), rtol=0, atol=1e-6):
            fine_at_first = not np.allclose(
                stamps[:100] / tick, np.rint(stamps[:100] / tick), rtol=0, atol=1e-3
            )
            stray = np.abs(stamps - np.linspace(stamps[0], stamps[-1], len(stamps))).max()
            return bool(fine_at_first and stray <= 1.01 * tick)
    return False


def _only_rounded(stamps: NDArray[np.float64], steps: NDArray[np.float64]) -> bool:
    """An even clock printed with few digits makes two sizes of step, and strays by no more than a digit."""
    shortest, tick = float(steps.min()), float(np.ptp(steps))
    if shortest < 0 or not tick or (shortest and tick > 1.01 * shortest):
        return False
    if not shortest and np.count_nonzero(steps == 0) <= max(2, 0.02 * len(steps)):
        return False
    two_sizes = np.all((steps < shortest + 0.01 * tick) | (steps > shortest + 0.99 * tick))
    return bool(two_sizes and np.ptp(stamps - np.linspace(stamps[0], stamps[-1], len(stamps))) <= 2 * tick)


def _unit_s(clock: Clock, step: float, expected_hz: float | None, timing: Timing) -> float | None:
    if clock.counts_samples:
        return 1 / (expected_hz * step) if expected_hz else None
    if clock.unit_s:
        return clock.unit_s
    if expected_hz:
        return min(_UNITS.values(), key=lambda unit_s: abs(np.log(step * unit_s * expected_hz)))
    unit = next((unit for unit, size in _UNITS.items() if step * size <= 1.001 / _SLOWEST_LIKELY_HZ), "ns")
    timing.notes.append(
        f"{clock.name!r} is taken as time in {unit}, since no unit is given; that makes "
        f"{float(f'{1 / (step * _UNITS[unit]):.4g}'):g} Hz. If it is not so, give --rate."
    )
    return _UNITS[unit]


def _roundest(value: float, tolerance: float) -> float:
    """The number with the fewest digits that the stamps cannot tell from `value`."""
    rounded = (float(f"{value:.{digits}g}") for digits in range(1, 16))
    return next((one for one in rounded if abs(one - value) <= tolerance * value), value)
