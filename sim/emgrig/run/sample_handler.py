"""Which interrupt a firmware is about."""

from emgrig.run.interrupts import InterruptStats
from emgrig.run.record import Run


def is_timed(stats: InterruptStats) -> bool:
    return stats.count > 0 and "core" in stats.measured


def sample_handler(run: Run) -> InterruptStats | None:
    """The interrupt that the firmware is about: the one its build names, or the busiest that has a period."""
    if (named := run.firmware.build.sample_handler or "") in run.interrupts:
        return run.interrupts[named]
    return max(
        (stats for stats in run.interrupts.values() if stats.count),
        key=lambda s: (bool(s.budget_cycles), s.distribution.total if is_timed(s) else s.count),
        default=None,
    )


def sample_period_cycles(run: Run) -> int | None:
    """That interrupt's shortest budget."""
    stats = sample_handler(run)
    if stats is None or stats.changing_budgets is None:
        return stats.budget_cycles if stats else None
    return int(stats.changing_budgets[stats.changing_budgets > 0].min())
