"""Holding a run against limits, and against what must hold without any."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import TypeVar

import numpy as np

from emgrig.budget.coverage import HandlerCoverage
from emgrig.budget.essentials import deadline_check, overflow_checks, overrun_check, soundness_checks
from emgrig.budget.figures import Figures
from emgrig.budget.limits import Limit, Limits
from emgrig.budget.names import find_functions, find_interrupt
from emgrig.budget.power import SOURCE, power_of_run
from emgrig.checks.amounts import Amount
from emgrig.checks.cycle_judge import Judgement, judge_function, judge_interrupt
from emgrig.checks.soundness import allowing, strictly
from emgrig.checks.verdict import Check, exceeds
from emgrig.errors import InputError, NotMeasuredError
from emgrig.formatting import counted, listed, moment, number, percent
from emgrig.run.record import Run
from emgrig.run.sample_handler import sample_period_cycles
from emgrig.run.slowest_activation import where_it_went
from emgrig.units import format_seconds

_T = TypeVar("_T")

# The field that each key limits, and its words.
_CYCLE_KEYS = {
    "max": ("max_cycles", "worst case"),
    "p99": ("p99_cycles", "99th percentile"),
    "mean": ("mean_cycles", "mean"),
    "own_max": ("own_max_cycles", "own worst case"),
    "own_p99": ("own_p99_cycles", "own 99th percentile"),
    "own_mean": ("own_mean_cycles", "own mean"),
    "latency": ("max_latency_cycles", "longest latency"),
    "response": ("max_response_cycles", "longest response"),
}


def with_deadlines(run: Run, limits: Limits) -> Run:
    """The run with the deadlines of `limits` as its interrupts' budgets, and with what they allow."""
    interrupts = dict(run.interrupts)
    for limit in limits.entries:
        if (
            limit.key == "deadline"
            and isinstance(limit.value, Amount)
            and (name := find_interrupt(run, limit))
        ):
            stats = interrupts[name]
            cycles = limit.value.value * (stats.clock_hz if limit.value.kind == "time" else 1)
            interrupts[name] = stats.with_budgets(np.maximum(np.floor(cycles + 1e-6), 1))
    may_overflow = ["stack-overflow"] * (limits.value("memory", "allow_overflow") is True)
    run = allowing(replace(run, interrupts=interrupts), [*limits.allowed, *may_overflow])
    return strictly(run) if limits.is_strict else run


def handlers_named(run: Run, limits: Limits) -> list[str]:
    """Those that a limit is about, which must therefore keep running."""
    held = [limit for limit in limits.entries if limit.key != "tolerance" and limit not in limits.on_proofs]
    names = [find_interrupt(run, limit) for limit in held if limit.group == "interrupts"]
    names += [limit.name for limit in held if limit.group == "functions"]
    return [name for name in names if name is not None and name in run.interrupts]


class Judge:
    def __init__(
        self, run: Run, figures: Figures, coverage: Mapping[str, HandlerCoverage] | None = None
    ) -> None:
        self._run = run
        self._figures = figures
        self._coverage = coverage or {}

    def essentials(self, limits: Limits) -> Iterator[Check]:
        """A sound run, no missed deadline and no overrun, beyond what `limits` allows."""
        run = self._run
        allowed = {
            find_interrupt(run, limit) if limit.name else "": int(limit.value.value)
            for limit in limits.entries
            if limit.key in ("missed", "overruns") and isinstance(limit.value, Amount)
        }
        if run.fault:
            yield Check("Faults", "1", "0", run.fault)
        for name, figures in self._figures.interrupts.items():
            if figures.budget_cycles and figures.missed is not None:
                yield self.deadline(name, allowed.get(name, 0))
        if self._figures.sampling.results:
            yield self.overruns(allowed.get("", 0))
        if (
            limits.value("memory", "allow_overflow") is not True
            and "stack-overflow" not in run.conduct.allowed
        ):
            yield from self.overflows()
        late = [name for name, figures in self._figures.interrupts.items() if figures.missed]
        yield from soundness_checks(run, handlers_named(run, limits), late)

    def deadline(self, name: str, allowed: int = 0) -> Check:
        return deadline_check(self._run, name, allowed)

    def overruns(self, allowed: int = 0) -> Check:
        return overrun_check(self._run, allowed)

    def overflows(self) -> Iterator[Check]:
        return overflow_checks(self._figures.stacks)

    def limit(self, limit: Limit) -> Iterator[Check]:
        amount = limit.value
        if limit.key.startswith("proven"):  # The proof has its own judge.
            return
        if limit.key == "tolerance":  # The comparison uses it; only its name is checked here.
            if limit.name:
                (find_interrupt if limit.group == "interrupts" else find_functions)(self._run, limit)
        elif limit.group == "interrupts":
            yield from self._interrupt(limit)
        elif not isinstance(amount, Amount):
            return
        elif limit.group == "functions":
            yield from self._function(limit, amount)
        elif limit.group == "memory":
            yield self._memory(limit.key, amount)
        elif limit.key == "jitter":
            yield self._jitter(amount)
        elif (limit.group, limit.key) == ("cpu", "load"):
            load = self._measured(self._figures.load_percent, "CPU load")
            yield _at_most("CPU load", load, amount.value, percent(load), amount.text)
        elif (limit.group, limit.key) == ("power", "mean"):
            load = self._measured(self._figures.load_percent, "CPU load")
            mean_mw = power_of_run(self._run, load).mean_mw
            source = f" The estimate rests on {SOURCE}."
            yield _at_most("Estimated power", mean_mw, amount.value, f"{mean_mw:.1f} mW", amount.text, source)

    def _interrupt(self, limit: Limit) -> Iterator[Check]:
        name, amount = find_interrupt(self._run, limit), limit.value
        if name is None:
            yield _never_ran(limit)
        elif not isinstance(amount, Amount):
            if not amount:
                yield self._slow_calls(
                    name, "division" if limit.key == "allow_division" else "floating point"
                )
        elif limit.key == "min_branch_coverage":
            yield self._branch_coverage(name, amount)
        elif limit.key in _CYCLE_KEYS:
            field, words = _CYCLE_KEYS[limit.key]
            self._measured(getattr(self._figures.interrupts[name], field), f"{words} for {name}")
            found = judge_interrupt(self._run, self._run.interrupts[name], limit.key, amount, limit.place)
            when = f" That was at {moment(found.time_s)}.{where_it_went(self._run, name)}"
            yield _cycles_check(limit, amount, name, found, when)
        else:  # `essentials` judges these, if they can be judged.
            self._measured(self._figures.interrupts[name].missed, "cycles")
            self._period(limit, name, self._figures.interrupts[name].budget_cycles)

    def _function(self, limit: Limit, amount: Amount) -> Iterator[Check]:
        names, period = find_functions(self._run, limit), sample_period_cycles(self._run)
        if not names:
            yield _never_ran(limit)
        for name in names:
            found = judge_function(
                self._run, self._run.functions[name], limit.key, amount, period, limit.place
            )
            yield _cycles_check(limit, amount, name, found, f" That call ended at {moment(found.time_s)}.")

    def _period(self, limit: Limit, name: str, period: int | None) -> int:
        if not period:
            raise InputError(
                f"{limit.place}This limit needs a period, and no timer gives {name} one. "
                "Give the interrupt a deadline, or write a limit in cycles or time."
            )
        return period

    def _branch_coverage(self, name: str, amount: Amount) -> Check:
        coverage = self._measured(self._coverage.get(name), f"coverage of {name}, which needs symbols too")
        measured, failure = percent(coverage.branch_percent), None
        if exceeds(amount.value, coverage.branch_percent):
            failure = (
                f"{name}: branch coverage is {measured}, under the least of {amount.text}. "
                f"Never timed: {listed([gap.place for gap in coverage.gaps], 3)}."
            )
        return Check(f"{name}: branch coverage", measured, f"at least {amount.text}", failure)

    def _slow_calls(self, name: str, kind: str) -> Check:
        coverage = self._measured(self._coverage.get(name), f"calls of {name}, which need symbols too")
        calls = [f"{call.helper} in {call.place}" for call in coverage.slow_calls if call.kind == kind]
        failure = f"{name} can call software {kind}: {listed(calls)}." if calls else None
        return Check(f"{name}: software {kind}", counted(len(calls), "place"), "none", failure)

    def _memory(self, key: str, amount: Amount) -> Check:
        memory = self._figures.memory
        if key == "stack":
            stack = self._measured(self._figures.stacks.get("main"), "stack use")
            name, used, capacity = "Stack use", stack.used_bytes, stack.capacity_bytes
            detail = f" It was deepest in {stack.deepest_function}."
        else:
            name, field = "Flash use" if key == "flash" else "RAM use", f"{key}_bytes"
            used, capacity = getattr(memory, field), getattr(memory, f"{key}_capacity_bytes")
            if used is None:
                raise NotMeasuredError(
                    f"{self._run.firmware.name} does not say what RAM it uses. Give the ELF."
                )
            sizes = sorted(((getattr(s, field), s.name) for s in memory.symbols), reverse=True)[:3]
            largest = ", ".join(f"{symbol} {number(size)}" for size, symbol in sizes if size)
            detail = f" The largest: {largest}." if largest else ""
        most = amount.value * (capacity / 100 if amount.kind == "percent" else 1)
        text = f"{amount.text} ({number(most)} bytes)" if most != amount.value else f"{number(most)} bytes"
        return _at_most(name, used, most, f"{number(used)} bytes", text, detail)

    def _jitter(self, amount: Amount) -> Check:
        sampling = self._figures.sampling
        self._measured(self._run.core_cycles, "cycles, so its jitter means nothing")
        if sampling.jitter_s is None or sampling.period_s is None:
            failure = f"The ADC gave {counted(sampling.results, 'result')}, too few to measure jitter."
            return Check("Sampling jitter", "too few results", amount.text, failure)
        unit_s = {"cycles": 1 / max(self._run.cpu_hz, 1), "percent": sampling.period_s / 100}
        most_s = round(amount.value * unit_s.get(amount.kind, 1), 10)
        text = amount.text if amount.kind == "time" else f"{amount.text} ({format_seconds(most_s)})"
        return _at_most("Sampling jitter", sampling.jitter_s, most_s, format_seconds(sampling.jitter_s), text)

    def _measured(self, figure: _T | None, what: str) -> _T:
        if figure is None:
            raise NotMeasuredError(f"This run has no {what}. {self._run.why_not_measured}".rstrip())
        return figure


def _cycles_check(limit: Limit, amount: Amount, name: str, found: Judgement, when: str) -> Check:
    most = f"{number(found.allowed_cycles)} cycles"
    return _at_most(
        f"{name}: {_CYCLE_KEYS[limit.key][1]}",
        found.cycles,
        found.allowed_cycles,
        f"{'at least ' * found.is_unfinished}{number(found.cycles)} cycles",
        most if amount.kind == "cycles" else f"{amount.text} ({most})",
        " It had not finished when the run ended." if found.is_unfinished else when * (limit.key == "max"),
    )


def _at_most(name: str, value: float, most: float, measured: str, limit: str, detail: str = "") -> Check:
    failure = f"{name} is {measured}, over the limit of {limit}.{detail}"
    return Check(name, measured, limit, failure if exceeds(value, most) else None)


def _never_ran(limit: Limit) -> Check:
    failure = f"{limit.name} never ran to its end, so it was not timed. Run longer, or with other input."
    text = limit.value.text if isinstance(limit.value, Amount) else str(limit.value).lower()
    return Check(f"{limit.name}: {limit.key}", "never ran", text, failure)
