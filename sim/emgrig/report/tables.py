"""A budget as tables of text, which the terminal, Markdown and the page all show."""

from collections.abc import Iterator

from emgrig.budget.assessment import Budget
from emgrig.budget.figures import InterruptFigures, interrupt_figures
from emgrig.formatting import megahertz, moment, number, percent
from emgrig.report.headlines import microamperes
from emgrig.report.proof import path_tables, side_by_side
from emgrig.report.text import Table
from emgrig.run.profile import CallPath
from emgrig.run.slowest_activation import call_tree, worst_paths

INDENT = "\N{NO-BREAK SPACE}" * 2

_WORST_CASE_DEPTH, _WORST_CASE_STEPS = 8, 16


def tables(budget: Budget) -> list[Table]:
    """Those that have rows."""
    found = [
        interrupts_table(budget),
        *proven_table(budget),
        _changes(budget),
        _functions(budget, inlined=False),
        _functions(budget, inlined=True),
        *_worst_cases(budget),
        *(path_tables(budget.proof) if budget.proof else ()),
        *_coverage(budget),
        _slow_calls(budget),
        _clocks(budget),
        _current(budget),
        *_memory(budget),
    ]
    return [table for table in found if table.rows]


def checks_table(budget: Budget) -> Table:
    rows = [
        ("pass" if check.passed else "FAIL", check.name, check.measured, check.limit)
        for check in sorted(budget.checks, key=lambda check: check.passed)
    ]
    return Table("Checks", ("Result<", "Check<", "Measured", "Limit"), rows)


def interrupts_table(budget: Budget) -> Table:
    rows = []
    for name, f in budget.figures.interrupts.items():
        cycles = (f.count, f.min_cycles, f.mean_cycles, f.p99_cycles, f.max_cycles, f.worst_stall_cycles)
        deadline = (f.budget_cycles, f.missed if f.budget_cycles else None, f.max_latency_cycles)
        rows.append((name, *map(number, (*cycles, *deadline)), percent(f.load_percent)))
    return Table(
        "Interrupts",
        ("Name<", "Count", "Min", "Mean", "p99", "Worst", "Stalls", "Budget", "Missed", "Latency", "Load"),
        rows,
        "Cycles, with entry and return, without pre-emption. Stalls: the worst case's waits.",
    )


def proven_table(budget: Budget) -> list[Table]:
    return [side_by_side(budget.proof, budget.run)] if budget.proof else []


def busiest_functions(budget: Budget, most: int) -> Table:
    """By the cycles spent in their own code, so that a chain of callers does not fill the list."""
    functions, awake = budget.figures.functions, budget.run.cycles if budget.run.counts_cycles else 0
    spent = {name: f.own_mean_cycles * f.calls for name, f in functions.items()}
    rows = []
    for name in sorted(spent, key=lambda name: -spent[name])[:most]:
        f = functions[name]
        cycles = map(number, (f.calls, f.mean_cycles, f.max_cycles, f.own_mean_cycles))
        rows.append((name + " (inlined)" * f.inlined, *cycles, percent(100 * spent[name] / max(awake, 1))))
    return Table("Busiest functions", ("Name<", "Calls", "Mean", "Worst", "Own mean", "Of all cycles"), rows)


def _functions(budget: Budget, inlined: bool) -> Table:
    rows = []
    for name, f in budget.figures.functions.items():
        inclusive = (f.min_cycles, f.mean_cycles, f.p99_cycles, f.max_cycles, f.worst_stall_cycles)
        own = (f.own_min_cycles, f.own_mean_cycles, f.own_p99_cycles, f.own_max_cycles)
        if f.inlined == inlined:
            rows.append((name, *map(number, (f.calls, *inclusive, *own))))
    own_headings = ("Own min", "Own mean", "Own p99", "Own worst")
    return Table(
        "Inlined functions" if inlined else "Functions",
        ("Name<", "Calls", "Min", "Mean", "p99", "Worst", "Stalls", *own_headings),
        rows,
        "" if inlined else "Cycles of a call with its callees, and its own without them; the busiest first.",
        brief_rows=8 if inlined else 20,
    )


def _worst_cases(budget: Budget) -> Iterator[Table]:
    search = budget.search
    for name, figures in budget.figures.interrupts.items():
        if paths := worst_paths(budget.run, name):
            yield _worst_case(f"Worst case of {name}", paths, figures)
        if search and search.handler == name and name in search.run.interrupts:
            found = interrupt_figures(search.run, search.run.interrupts[name])
            if (found.max_cycles or 0) > (figures.max_cycles or 0) and (
                paths := worst_paths(search.run, name)
            ):
                yield _worst_case(f"Worst case of {name} in the search", paths, found)


def _worst_case(title: str, paths: tuple[CallPath, ...], figures: InterruptFigures) -> Table:
    total, has_stalls = figures.max_cycles or 1, figures.worst_stall_cycles is not None
    rows = [
        (
            INDENT * (len(step.functions) - 1) + step.functions[-1],
            step.cycles,
            step.own_cycles,
            step.stall_cycles,
        )
        for step in call_tree(paths, _WORST_CASE_DEPTH, _WORST_CASE_STEPS)
    ]
    overhead = total - sum(path.cycles for path in paths)
    stalls = (figures.worst_stall_cycles or 0) - sum(path.stall_cycles for path in paths)
    rows.append(("entry and return", overhead, overhead, stalls))
    return Table(
        f"{title}: {number(total)} cycles at {moment(figures.worst_time_s)}",
        ("What ran<", "Cycles", "Own", "Stalls", "Share"),
        [
            (
                what,
                *map(number, (cycles, own, stalled if has_stalls else None)),
                percent(100 * cycles / total),
            )
            for what, cycles, own, stalled in rows
        ],
        "The costliest calls, in the order in which they ran." if len(rows) > _WORST_CASE_STEPS else "",
    )


def _coverage(budget: Budget) -> Iterator[Table]:
    yield Table(
        "Coverage",
        ("Handler, with what it calls<", "Branch directions", "Share", "Instructions"),
        [
            (
                name,
                f"{c.directions_taken:,} of {c.directions:,}",
                percent(c.branch_percent),
                f"{c.instructions_run:,} of {c.instructions:,}",
            )
            for name, c in budget.coverage.items()
        ],
        "The search's trials count too." if budget.search else "",
    )
    yield Table(
        "Never timed",
        ("Handler<", "Where<", "What<"),
        [(name, gap.place, gap.what) for name, coverage in budget.coverage.items() for gap in coverage.gaps],
        "" if budget.search else "`emgrig budget --search` looks for input that takes other paths.",
        brief_rows=6,
    )


def _slow_calls(budget: Budget) -> Table:
    return Table(
        "Software division and floating point in handlers",
        ("Handler<", "Kind<", "Helper<", "Called in<", "Calls"),
        [
            (name, call.kind, call.helper, call.place, number(call.calls))
            for name, coverage in budget.coverage.items()
            for call in coverage.slow_calls
        ],
        "The core has neither in hardware, and these helpers' time depends on their operands.",
        brief_rows=10,
    )


def _changes(budget: Budget) -> Table:
    return Table(
        "Since the baseline",
        ("Name<", "Figure<", "Before", "Now", "Change", "<"),
        [
            (c.name, c.figure, number(c.before), number(c.after), c.growth, "too much" * c.too_much)
            for c in budget.changes or ()
        ],
        "Core cycles leave out stalls, which change when code only moves."
        + " Both columns are under the baseline's timing figures." * bool(budget.baseline_timing),
        brief_rows=20,
    )


def _clocks(budget: Budget) -> Table:
    clock = budget.clock
    return Table(
        "Clocks tried",
        ("Clock", "Holds<", "Outcome<"),
        [
            (megahertz(a.cpu_hz), "yes" if a.holds else "no", a.outcome)
            for a in (clock.attempts if clock else ())
        ],
        f"Method: {clock.method}." if clock else "",
    )


def _current(budget: Budget) -> Table:
    return Table(
        "Chip current, estimated",
        ("Mode<", "Clock", "Supply<", "Time", "Core", "Amplifiers, BOD33", "Basis<"),
        [
            (
                each.mode,
                megahertz(each.cpu_hz) if each.cpu_hz else "",
                f"PL{each.performance_level}, {each.regulator}" if each.cpu_hz else "",
                percent(each.time_percent),
                microamperes(each.core_ua),
                microamperes(each.analog_ua),
                each.basis,
            )
            for each in (budget.current.modes if budget.current else ())
        ],
        "Typical figures at 3.3 V and 25 C; not measured on a board.",
        brief_rows=6,
    )


def _memory(budget: Budget) -> Iterator[Table]:
    memory, stacks = budget.figures.memory, budget.figures.stacks
    if len(stacks) > 1:
        sizes = [
            (n, number(s.used_bytes), number(s.capacity_bytes), s.deepest_function) for n, s in stacks.items()
        ]
        yield Table("Stacks", ("Stack<", "Bytes used", "Room", "Deepest in<"), sizes)
    for title, heading, items in (
        ("Sections", "Section<", memory.sections),
        ("Symbols", "Symbol<", memory.symbols),
    ):
        rows = [
            (item.name, number(item.flash_bytes or None), number(item.ram_bytes or None)) for item in items
        ]
        yield Table(title, (heading, "Flash bytes", "RAM bytes"), rows, brief_rows=8)
