"""Proven figures as tables, alone or beside a run's."""

from collections.abc import Iterator
from pathlib import PurePosixPath

from emgrig.bound.results import Bound
from emgrig.budget.proof import MAIN, Proof
from emgrig.budget.proof_of_run import measured_cycles
from emgrig.core.timing import Timing
from emgrig.formatting import counted, number, percent
from emgrig.report.text import Table, printable, table_lines
from emgrig.run.record import Run
from emgrig.run.stacks import stack_figures

_BRIEF_LINES = 8


def proof_text(proof: Proof, is_of_all: bool = True, everything: bool = False) -> str:
    """The verdict, the bounds, and the worst path of the slowest; with `everything`, of each."""
    failed, total = sum(not check.passed for check in proof.checks), counted(len(proof.checks), "check")
    verdict = [f"Not proven: {failed} of {total} failed." if failed else f"Proven: {total} passed."]
    verdict += ["FAIL: " + "\n".join(map(printable, failure.split("\n"))) for failure in proof.failures]
    verdict += [f"Warning: {printable(warning)}" for warning in proof.warnings]
    paths = list(path_tables(proof))
    whole = (_responses(proof), _stack(proof)) if is_of_all else ()
    shown = (_bounds(proof), *whole, *(paths if everything or not is_of_all else paths[:1]), _premises(proof))
    blocks = [verdict, *(table_lines(table, everything) for table in shown if table.rows), [caveat(proof)]]
    return "\n\n".join(map("\n".join, blocks))


def caveat(proof: Proof) -> str:
    analysis = proof.analysis
    survey, model = (
        analysis.survey,
        "emgrig's timing model" if analysis.timing == Timing() else "your timing figures",
    )
    flash = f" with {counted(survey.hardware.wait_states, 'wait state')}" * survey.knows_wait_states
    return printable(
        f"{analysis.firmware.name}: for every input under {model}{flash}; not compared with a board."
    )


def side_by_side(proof: Proof, run: Run) -> Table:
    rows = [
        (name, "cycles", number(measured_cycles(run, name)), _figure(bound.cycles), "")
        for name, bound in _slowest_first(proof)
        if name in run.interrupts or (name != MAIN and name not in proof.stack.threads and bound.is_function)
    ]
    for name, response in proof.responses.items():
        stats = run.interrupts.get(name)
        measured = int(stats.response_cycles.max()) if stats and "response" in stats.measured else None
        rows.append(
            (name, "response", number(measured), _figure(response.cycles), number(response.deadline_cycles))
        )
    used = main.used_bytes if (main := stack_figures(run).get("main")) else None
    rows.append(
        (
            "Main stack",
            "bytes",
            number(used),
            _figure(proof.stack.total_bytes),
            number(proof.stack_room_bytes),
        )
    )
    note = "`emgrig bound` says what stands in the way of a bound." * any(
        row[3] == _figure(None) for row in rows
    )
    return Table(
        "Measured and proven", ("Name<", "Figure<", "Measured", "Proven", "Room"), rows, note, brief_rows=6
    )


def path_tables(proof: Proof) -> Iterator[Table]:
    for name, bound in _slowest_first(proof):
        if bound.cycles:
            rows = [
                (
                    line.function,
                    f"{PurePosixPath(line.file).name}:{line.line}" if line.line else "",
                    number(line.cycles),
                    percent(100 * line.cycles / bound.cycles),
                )
                for line in bound.worst_path
            ]
            title = f"Proven worst path of {name}: {number(bound.cycles)} cycles"
            yield Table(title, ("Function<", "Line<", "Cycles", "Share"), rows, brief_rows=_BRIEF_LINES)


def _slowest_first(proof: Proof) -> list[tuple[str, Bound]]:
    return sorted(proof.bounds.items(), key=lambda item: -(item[1].cycles or 0))


def _figure(proven: int | None) -> str:
    return "no bound" if proven is None else number(proven)


def _bounds(proof: Proof) -> Table:
    rows = [
        (
            name,
            "-" if bound.cycles is None and not bound.reasons else _figure(bound.cycles),
            _figure(bound.stack_bytes),
            " > ".join(bound.deepest_calls[1:]),
        )
        for name, bound in _slowest_first(proof)
    ]
    return Table("Bounds", ("Name<", "Cycles", "Stack bytes", "Deepest calls<"), rows)


def _responses(proof: Proof) -> Table:
    rows = [
        (
            name,
            _figure(each.cycles),
            number(each.deadline_cycles),
            number(each.blocked_cycles),
            each.blocked_by,
        )
        for name, each in proof.responses.items()
    ]
    return Table("Responses", ("Handler<", "Cycles", "Deadline", "Held up", "By<"), rows)


def _stack(proof: Proof) -> Table:
    stack = proof.stack
    parts = (("From reset", stack.main), *((each.name, each) for each in stack.nesting))
    rows = [(name, number(each.stack_bytes)) for name, each in parts]
    rows += [("Together", number(stack.total_bytes)), ("Room", number(proof.stack_room_bytes))]
    return Table("Main stack", ("Part<", "Bytes"), rows if stack.total_bytes is not None else [])


def _premises(proof: Proof) -> Table:
    premises = dict.fromkeys(premise for bound in proof.bounds.values() for premise in bound.relies_on)
    return Table("It relies on", ("<",), [(each,) for each in premises], brief_rows=_BRIEF_LINES)
