"""What every form of a budget says first: the verdict, the main figures, and what was run."""

from collections.abc import Iterator

from emgrig.budget.assessment import Budget
from emgrig.budget.retiming import timing_differences
from emgrig.core.timing import Timing
from emgrig.formatting import counted, megahertz, number, percent
from emgrig.run.corners import NOMINAL
from emgrig.run.findings import unwaived
from emgrig.units import format_seconds


def headlines(budget: Budget) -> Iterator[tuple[str, str, str]]:
    """The figures that stand alone: a name, a short value, and a remark."""
    figures, clock, power = budget.figures, budget.clock, budget.power
    if search := budget.search:
        how = f"{search.handler}, in {counted(search.trials, 'trial')} with seed {search.seed}"
        recorded = figures.interrupts[search.handler].max_cycles
        yield (
            "Worst found by search",
            f"{number(search.max_cycles)} cycles",
            f"{how}; {number(recorded)} in the run",
        )
    if figures.load_percent is not None:
        in_handlers = sum(f.load_percent or 0 for f in figures.interrupts.values())
        yield "CPU load", percent(figures.load_percent), f"awake; {percent(in_handlers)} in interrupts"
    sampling = figures.sampling
    if sampling.jitter_s is not None and sampling.period_s is not None and budget.run.counts_cycles:
        overruns = counted(sampling.overruns, "overrun")
        yield (
            "Sampling jitter",
            format_seconds(sampling.jitter_s),
            f"period {format_seconds(sampling.period_s)}; {overruns}",
        )
    if stack := figures.stacks.get("main"):
        remark = f"of {number(stack.capacity_bytes)}; deepest in {stack.deepest_function}"
        yield "Stack", f"{number(stack.used_bytes)} bytes", remark
    memory = figures.memory
    for name, used, capacity in (
        ("Flash", memory.flash_bytes, memory.flash_capacity_bytes),
        ("RAM", memory.ram_bytes, memory.ram_capacity_bytes),
    ):
        if used is not None:
            yield name, f"{number(used)} bytes", f"{percent(100 * used / capacity)} of {capacity // 1024} kB"
    if work := budget.background:
        needed = (
            f"all would need about {megahertz(work.needed_hz, 3)}" if work.needed_hz else "none was finished"
        )
        yield (
            f"Background {work.unit}",
            f"{work.done:,} of {work.arrived:,}",
            f"done by {work.function}; {needed}",
        )
    if clock and clock.confirmed_hz:
        yield "Slowest clock", megahertz(clock.confirmed_hz), "confirmed by a run at that clock"
    elif clock:
        why = "no clock that was tried holds" if clock.attempts else "not confirmed by a run"
        yield "Slowest clock", f"about {megahertz(clock.estimate_hz, 2)}", f"an estimate: {why}"
    if power:
        life = f"{power.battery_hours:,.0f} h on {number(power.battery_mah)} mAh"
        yield (
            "Power",
            f"about {power.mean_mw:.1f} mW",
            f"{life}; an estimate for the whole sensor ({power.source})",
        )
    if current := budget.current:
        left_out = ", ".join(current.leaves_out)
        yield "Chip current", f"about {microamperes(current.mean_ua)}", f"an estimate, without {left_out}"


def microamperes(current_ua: float) -> str:
    """To two digits, which is all that an estimate has."""
    rounded = float(f"{current_ua:.2g}")
    return f"{rounded / 1000:g} mA" if rounded >= 1000 else f"{rounded:g} uA"


def verdict(budget: Budget) -> str:
    failed, total = len(budget.failures), len(budget.checks)
    if failed:
        return f"Budget broken: {failed} of {counted(total, 'check')} failed"
    findings = len(unwaived(budget.run.findings))
    but = f", with {counted(findings, 'finding')}" if findings else ""
    if not budget.run.counts_cycles:
        return f"No fault{but}; cycles were not counted"
    return f"Budget holds: {counted(total, 'check')} passed{but}" if total else f"Nothing to check{but}"


def identity(budget: Budget) -> list[tuple[str, str]]:
    """What was run, so that it can be run again."""
    run, firmware = budget.run, budget.run.firmware
    settings = " ".join(f"{key}={value}" for key, value in firmware.build.settings.items())
    signal = run.input
    fed = signal and f"{format_seconds(signal.duration_s)} at {signal.rate_hz:g} Hz, gain {signal.gain:g}"
    return [
        ("Firmware", firmware.name),
        ("SHA-256", firmware.sha256),
        ("Compiler", firmware.compiler or "unknown"),
        ("Settings", settings or "none"),
        ("Engine", f"{run.engine}, {run.chip} at {megahertz(run.cpu_hz)}"),
        ("Board", run.board_file.name if run.board_file else "no board file, so everything is wired"),
        *([("Corner", run.corner.description.removeprefix("corner "))] if run.corner != NOMINAL else []),
        ("Input", f"{fed}, fed by {run.fed_by}" if fed else "none"),
    ]


def caveat(budget: Budget) -> str:
    run = budget.run
    if not run.counts_cycles:
        return run.why_not_measured
    basis = "not compared with a physical board"
    if run.timing != Timing():
        is_old = run.timing == Timing.of_release_0_1()
        basis = "under the timing figures of emgrig 0.1" if is_old else "under your timing figures"
    text = f"Simulated cycles, {basis}. They leave out {run.leaves_out}."
    if budget.baseline_timing:
        text += (
            " The comparison is made under the baseline's timing figures "
            f"({timing_differences(budget.baseline_timing, run.timing)}), in a second run; "
            "limits and deadlines are not."
        )
    return text
