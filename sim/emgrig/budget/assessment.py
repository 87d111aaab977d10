"""Everything that is known about a run's budget."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

from emgrig.budget.background import Background, background_work
from emgrig.budget.baseline import Change, Document, holds_proof
from emgrig.budget.clock import SlowestClock
from emgrig.budget.corners import CornerVerdict, further_findings
from emgrig.budget.coverage import HandlerCoverage, handler_coverage
from emgrig.budget.current import ChipCurrent, chip_current
from emgrig.budget.document import run_document
from emgrig.budget.figures import Figures, measure
from emgrig.budget.judge import Judge, with_deadlines
from emgrig.budget.limits import Limits
from emgrig.budget.names import find_functions, find_interrupt
from emgrig.budget.power import DEFAULT_BATTERY_MAH, PowerEstimate, power_of_run
from emgrig.budget.proof import Proof
from emgrig.budget.proof_of_run import proof_of_run
from emgrig.budget.retiming import compare_in_like_timing
from emgrig.budget.search import Search, search_checks
from emgrig.budget.stated_loops import check_stated_loops
from emgrig.checks.amounts import Amount
from emgrig.checks.soundness import lapses
from emgrig.checks.verdict import Check
from emgrig.checks.window import START_UP_ALLOWANCE_S, recording_end_s
from emgrig.core.timing import Timing
from emgrig.formatting import listed, moment
from emgrig.run.record import Run
from emgrig.run.slowest_activation import call_tree, worst_paths

_WORST_CASE_DEPTH, _WORST_CASE_STEPS = 16, 200
_MOST_STOPS = 3


@dataclass(frozen=True, eq=False)
class Budget:
    """A run's figures, and the verdict on them."""

    run: Run
    """With the deadlines of the limits."""
    figures: Figures
    """Cycles, load, sampling, stacks and memory."""
    checks: tuple[Check, ...]
    """Each has `name`, `measured`, `limit` and `failure`."""
    warnings: tuple[str, ...]
    """They fail nothing."""
    changes: tuple[Change, ...] | None
    """Since the baseline, if there is one."""
    coverage: Mapping[str, HandlerCoverage]
    """By handler."""
    power: PowerEstimate | None
    """An estimate."""
    background: Background | None
    """The work that an application does in its main loop."""
    search: Search | None
    """As given."""
    clock: SlowestClock | None = None
    """The slowest that holds, if it was sought."""
    current: ChipCurrent | None = None
    """An estimate for the chip alone."""
    baseline_timing: Timing | None = None
    """The figures that `changes` were found under, if they are not the run's."""
    corners: tuple[CornerVerdict, ...] = ()
    """The repetitions in other corners. Each is among `checks` too."""
    proof: Proof | None = None
    """The bounds for every input, if they were sought. Its checks are among `checks` too."""

    @property
    def failures(self) -> list[str]:
        """The message of each failed check."""
        return [check.failure for check in self.checks if check.failure is not None]

    @property
    def passed(self) -> bool:
        return not self.failures

    def document(self) -> dict[str, Any]:
        """The content of run.json."""
        return {
            **run_document(self.run, self.figures),
            "passed": self.passed,
            "checks": [{**asdict(check), "passed": check.passed} for check in self.checks],
            "warnings": list(self.warnings),
            "changes": self.changes and [asdict(change) for change in self.changes],
            "worst_cases": {
                name: [
                    asdict(step)
                    for step in call_tree(worst_paths(self.run, name), _WORST_CASE_DEPTH, _WORST_CASE_STEPS)
                ]
                for name in self.run.interrupts
            },
            "coverage": {name: asdict(coverage) for name, coverage in self.coverage.items()},
            "power": self.power and asdict(self.power),
            "chip_current": self.current and asdict(self.current),
            "baseline_timing": self.baseline_timing and asdict(self.baseline_timing),
            "background": self.background and asdict(self.background),
            "search": self.search and self.search.document(),
            "slowest_clock": self.clock and asdict(self.clock),
            "proven": self.proof and self.proof.document(),
            "corners": [verdict.document() for verdict in self.corners],
        }


def with_corners(budget: Budget, verdicts: Sequence[CornerVerdict]) -> Budget:
    return replace(
        budget,
        corners=tuple(verdicts),
        checks=(*budget.checks, *(verdict.check for verdict in verdicts)),
        warnings=(*budget.warnings, *further_findings(budget.run.findings, verdicts)),
    )


def assess(
    run: Run,
    limits: Limits | None = None,
    baseline: Document | None = None,
    search: Search | None = None,
    *,
    with_coverage: bool = True,
    with_proof: bool = False,
) -> Budget:
    """Without coverage no DWARF is read, which is quicker. A limit or a baseline may ask for a proof."""
    limits = limits or Limits()
    run = with_deadlines(run, limits)
    figures = measure(run)
    coverage = handler_coverage(run, search.profiles if search else ()) if with_coverage else {}
    judge = Judge(run, figures, coverage)
    checks = [*judge.essentials(limits), *(check for limit in limits.entries for check in judge.limit(limit))]
    checks += search_checks(search, limits) if search else ()
    is_held = bool(limits.on_proofs) or holds_proof(baseline, limits)
    proof = proof_of_run(run, limits, is_held) if is_held or with_proof else None
    checks += proof.checks if proof else ()
    loop_checks, loop_warnings = check_stated_loops(run, limits, is_held, reads_sources=with_coverage)
    checks += loop_checks
    comparison = None
    if baseline:
        comparison = compare_in_like_timing(baseline, run, figures, _by_true_names(run, limits), checks)
    battery = limits.value("power", "battery")
    battery_mah = battery.value if isinstance(battery, Amount) else DEFAULT_BATTERY_MAH
    load = figures.load_percent
    return Budget(
        run,
        figures,
        checks=(*checks, *(comparison.checks if comparison else ())),
        warnings=(
            *(comparison.warnings if comparison else ()),
            *_warnings(run, limits, checks),
            *(proof.warnings if proof else ()),
            *loop_warnings,
            *(() if baseline else _unused_tolerances(limits)),
        ),
        changes=comparison.changes if comparison else None,
        coverage=coverage,
        power=None if load is None else power_of_run(run, load, battery_mah),
        background=background_work(run),
        search=search,
        proof=proof,
        current=chip_current(run),
        baseline_timing=comparison.timing if comparison else None,
    )


def _by_true_names(run: Run, limits: Limits) -> Limits:
    """A tolerance may name an interrupt or a function by an alias."""
    entries = []
    for limit in limits.entries:
        if limit.key == "tolerance" and limit.name:
            is_interrupt = limit.group == "interrupts"
            names = [find_interrupt(run, limit)] if is_interrupt else [*find_functions(run, limit)]
            entries += [replace(limit, name=name) for name in names if name]
    return replace(limits, entries=(*limits.entries, *entries))


def _unused_tolerances(limits: Limits) -> list[str]:
    """One file serves the run that makes a baseline and those that are held against it."""
    unused = [limit for limit in limits.entries if limit.key == "tolerance" or limit.group == "baseline"]
    names = [".".join(filter(None, (limit.group, limit.name, limit.key))) for limit in unused if limit.value]
    return [f"There is no baseline, so these limits were not checked: {listed(names)}."] if names else []


def _warnings(run: Run, limits: Limits, checks: Sequence[Check]) -> list[str]:
    warnings = []
    if limits.file and limits == Limits(file=limits.file):
        warnings.append(f"{limits.file} holds no limits.")
    if limits.value("sampling", "overruns") is not None and not len(run.adc.times):
        warnings.append("The ADC gave no result, so sampling.overruns was not checked.")
    if run.end_s > (fed_until_s := recording_end_s(run)) + START_UP_ALLOWANCE_S:
        warnings.append(f"The recording ended at {moment(fed_until_s)}. From then on the input held still.")
    stopped = [each for each in lapses(run, handlers=run.interrupts) if each.kind == "stopped-interrupt"]
    failures = " ".join(check.failure or "" for check in checks)
    warnings += [each.message for each in stopped[:_MOST_STOPS] if each.message not in failures]
    if run.counts_cycles and not run.fault and not any(s.budget_cycles for s in run.interrupts.values()):
        warnings.append("No interrupt with a period ran, so no deadline was checked.")
    if not run.firmware.functions:
        warnings.append("The image has no symbols, so functions, coverage and the stack's room are unknown.")
    if run.why_unchecked:
        warnings.append(run.why_unchecked)
    if run.resets:
        warnings.append(f"The chip was reset during the run ({run.resets[0].cause}).")
    return warnings
