"""Comparing a run with an earlier `run.json`."""

import json
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from emgrig.budget.document import FORMAT
from emgrig.budget.limits import Limits
from emgrig.budget.proof import REVISION
from emgrig.checks.amounts import Amount
from emgrig.checks.verdict import Check, exceeds
from emgrig.engines.timing import Timing, timing_of_record
from emgrig.errors import InputError
from emgrig.files import read_text
from emgrig.formatting import counted, listed, number
from emgrig.image.names import demangled, overloaded

Document = Mapping[str, Any]

_DEFAULT_TOLERANCE = Amount(2, "percent", "2 %")
_LEAST_PERIODIC_SHARE, _LEAST_OTHER_SHARE = 0.75, 0.25
_ONE_OFF_CYCLES = 1000
_CURE = "Give the run.json that an earlier `emgrig budget --out DIR` wrote."
_GROUPS = {
    "interrupts": "Interrupts",
    "functions": "Functions",
    "flash": "Flash",
    "ram": "RAM",
    "stack": "Stack",
    "load": "CPU load",
    "proven": "Proven bounds",
}
_CONDITIONS = {
    ("firmware", "compiler"): "compiler",
    ("engine",): "engine",
    ("chip",): "chip",
    ("cpu_hz",): "clock in Hz",
}


@dataclass(frozen=True)
class Change:
    group: str
    name: str
    figure: str
    before: float
    after: float
    too_much: bool

    @property
    def growth(self) -> str:
        return f"{100 * (self.after / self.before - 1):+,.1f} %" if self.before else "new"

    def __str__(self) -> str:
        return f"{self.name} from {number(self.before)} to {number(self.after)} {self.figure} ({self.growth})"


@dataclass(frozen=True)
class Comparison:
    changes: tuple[Change, ...]
    checks: tuple[Check, ...]
    warnings: tuple[str, ...]
    timing: Timing | None = None
    """The baseline's, if the run has another."""


def read_baseline(source: Path | str) -> Document:
    """From a run.json, or from the folder that holds one."""
    path = Path(source) / "run.json" if Path(source).is_dir() else Path(source)
    text = read_text(path)
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not valid JSON: {error}. {_CURE}") from error
    if not isinstance(document, dict) or not all(key in document for key in ("format", "interrupts")):
        raise InputError(f"{path} is no record of a run. {_CURE}")
    if document["format"] not in (FORMAT, str(FORMAT)):
        raise InputError(f"{path} is in format {document['format']!r}, not {FORMAT}. Upgrade emgrig.")
    timing_of_record(document, str(path))
    timed = False
    for group in ("interrupts", "functions"):
        entries = document.setdefault(group, {})
        for name, figures in entries.items() if isinstance(entries, dict) else [(group, None)]:
            keys = ("mean_cycles", "max_cycles")
            if not isinstance(figures, dict) or any(
                figures.get(key, "") is not None and _number(figures, key) is None for key in keys
            ):
                raise InputError(f"{path} is damaged at {name!r}. {_CURE}")
            timed |= figures["max_cycles"] is not None
    if not timed:
        raise InputError(f"{path} holds no cycle counts to compare with. {_CURE}")
    # Release 0.1 wrote C++ names as the linker has them.
    for group in ("interrupts", "functions"):
        overloads = overloaded(document[group])
        document[group] = {demangled(n, n in overloads): f for n, f in document[group].items()}
    return document


def holds_proof(baseline: Document | None, limits: Limits) -> bool:
    """Whether it has bounds from this revision of the analysis, and they are to be compared."""
    is_off = limits.value("baseline", "proven") is False
    return not is_off and _at(baseline, "proven", "revision") == REVISION and bool(_bounds(baseline))


def _bounds(document: object) -> dict[tuple[str, str], float]:
    bounds = _at(document, "proven", "bounds")
    return {
        (name, key): figure
        for name in (bounds if isinstance(bounds, Mapping) else ())
        for key in ("cycles", "stack_bytes")
        if (figure := _number(bounds, name, key)) is not None
    }


def _lost_bounds(before: Document, after: Document) -> Iterator[Check]:
    names = _at(after, "proven", "bounds") or ()
    if lost := sorted({name for name, _ in _bounds(before).keys() - _bounds(after).keys() if name in names}):
        failure = f"{listed(lost)} had a bound in the baseline, and has none now. `emgrig bound` says why."
        yield Check("Bounds kept since the baseline", f"{len(lost)} lost", "none", failure)


def compare(before: Document, after: Document, limits: Limits) -> Comparison:
    def own(group: str, name: str, usual: Amount | bool) -> Amount | bool:
        given = limits.value(group, "tolerance", name)
        return usual if given is None else given

    changes: list[Change] = []
    checks: list[Check] = []
    pairs, unchecked = list(_pairs(before, after)), []
    is_alive = after["interrupts"] or after["functions"]
    if (
        not after["fault"]
        and is_alive
        and not any(name in before[g] for g in ("interrupts", "functions") for name in after[g])
    ):
        raise InputError(f"The baseline has no interrupt or function in common with this run. {_CURE}")
    for group, title in _GROUPS.items():
        given = (limits.value("baseline", group), limits.value("baseline", "tolerance"), _DEFAULT_TOLERANCE)
        tolerance = next(value for value in given if value is not None)
        slack = _load_slack_percent(before, after) if group == "load" else 0
        found = [
            Change(
                group,
                name,
                figure,
                old,
                new,
                _too_much(old, new - slack, own(group, name, judged and tolerance)),
            )
            for each, name, figure, old, new, judged in pairs
            if each == group
        ]
        if not found and limits.value("baseline", group):
            unchecked.append(f"baseline.{group}")
        compared = {change.name for change in found if change.before}
        unchecked += [
            f"{group}.{limit.name}.tolerance"
            for limit in limits.entries
            if (limit.group, limit.key) == (group, "tolerance") and limit.value
            if limit.name in after[group] and limit.name not in compared
        ]
        if group == "interrupts" and not after["fault"]:
            checks += _rate_checks(before, after, [n for n in before[group] if own(group, n, tolerance)])
        if group == "proven":
            checks += _lost_bounds(before, after)
        changes += [change for change in found if not math.isclose(change.before, change.after, abs_tol=0.05)]
        if found and (tolerance or any(change.too_much for change in found)):
            checks.append(_check(title, found, tolerance, _blame(group, before, after)))
    changes.sort(key=lambda c: (list(_GROUPS).index(c.group), not c.too_much, c.before - c.after))
    warnings = list(_warnings(before, after))
    if unchecked:
        warnings.append(f"One of the two runs lacks the figure for these limits: {listed(unchecked)}.")
    return Comparison(tuple(changes), tuple(checks), tuple(warnings))


def _rate_checks(before: Document, after: Document, names: list[str]) -> Iterator[Check]:
    """An interrupt that does less of its work looks cheaper by every other figure."""
    longer = after["simulated_s"] / (_number(before, "simulated_s") or after["simulated_s"] or 1)
    for name in names:
        then, count = before["interrupts"][name], _number(after, "interrupts", name, "count") or 0
        is_periodic = bool(then.get("periodic", then.get("budget_cycles")))
        # Without a period it may belong to start-up, or follow the input.
        expected = (_number(then, "count") or 0) * (longer if is_periodic else min(longer * 1.02, 1))
        least = expected * (_LEAST_PERIODIC_SHARE if is_periodic else _LEAST_OTHER_SHARE)
        if expected >= 1 and count < least - (1 if count and is_periodic else 0):
            ran = f"ran only {counted(int(count), 'time')}" if count else "did not run"
            yield Check(
                f"{name}: activations against the baseline",
                number(count),
                f"at least {number(math.ceil(least))}",
                f"{name} {ran}, where the baseline has {number(round(expected))} in as much time. If that is "
                f'meant, write tolerance = "off" under [interrupts.{name}], or make a new baseline.',
            )


def _load_slack_percent(before: Document, after: Document) -> float:
    """What is no growth of the load: start-up's weight in a short run, and what the interrupts answer for."""
    earlier_s, now_s = _number(before, "simulated_s") or after["simulated_s"], after["simulated_s"]
    if not now_s:
        return 0
    start_up = after["start_up_s"] * max(1 / now_s - 1 / earlier_s, 0)
    cycles_a_second = _ONE_OFF_CYCLES / now_s
    for name, then in before["interrupts"].items():
        growth = (_number(after, "interrupts", name, "mean_cycles") or 0) - (then["mean_cycles"] or 0)
        cycles_a_second += max(growth, 0) * (_number(then, "count") or 0) / earlier_s
    return float(100 * (start_up + cycles_a_second / after["cpu_hz"]))


def _at(document: object, *keys: str) -> Any:
    for key in keys:
        document = document.get(key) if isinstance(document, Mapping) else None
    return document


def _number(document: object, *keys: str) -> float | None:
    value = _at(document, *keys)
    return value if isinstance(value, int | float) and 0 <= value < 1e18 else None


def _pairs(before: Document, after: Document) -> Iterator[tuple[str, str, str, float, float, bool]]:
    """Group, name, figure, both values, and whether growth can fail the comparison."""
    both_have_stalls = None not in (before.get("stall_cycles", 0), after["stall_cycles"])
    for group in ("interrupts", "functions"):
        for name, now in after[group].items():
            then = before[group].get(name)
            for statistic, word in (("max", "worst"), ("mean", "mean")):
                # A function's stalls change when other code moves it in flash; an interrupt's time is real.
                core = f"{statistic}_core_cycles"
                by_core = (group == "functions" or not both_have_stalls) and _number(then, core) is not None
                key = core if by_core else f"{statistic}_cycles"
                old, new = _number(then, key), _number(now, key)
                if old is not None and new is not None:
                    judged = not now.get("inlined") and not then.get("inlined")
                    yield group, name, f"{word} {'core ' * by_core}cycles", old, new, judged
            if then is None and before[group] and now["max_cycles"] and not now.get("inlined"):
                yield group, name, "worst cycles", 0, now["max_cycles"], False
    for group, path in (
        ("flash", ("memory", "flash_bytes")),
        ("ram", ("memory", "ram_bytes")),
        ("stack", ("stacks", "main", "used_bytes")),
    ):
        old, new = _number(before, *path), _number(after, *path)
        if old is not None and new is not None:
            yield group, _GROUPS[group], "bytes", old, new, True
    proven = _bounds(after)
    for (name, key), bound in _bounds(before).items():
        if (name, key) in proven:
            yield "proven", name, f"proven {key.replace('_', ' ')}", bound, proven[name, key], True
    old, new = _number(before, "load_percent"), _number(after, "load_percent")
    if old is not None and new is not None and before.get("engine", after["engine"]) == after["engine"]:
        yield "load", _GROUPS["load"], "percent", old, new, True


def _too_much(old: float, new: float, tolerance: Amount | bool) -> bool:
    if not isinstance(tolerance, Amount):
        return False
    return exceeds(new, old + tolerance.value * (old / 100 if tolerance.kind == "percent" else 1))


def _check(title: str, changes: list[Change], tolerance: Amount | bool, blame: str) -> Check:
    allowed = f"+{tolerance.text}" if isinstance(tolerance, Amount) else "their own"
    over: dict[str, Change] = {}
    for change in sorted(changes, key=lambda change: change.before - change.after):
        if change.too_much:
            over.setdefault(change.name, change)
    failure = f"Grown past the baseline's tolerance: {listed([*map(str, over.values())])}.{blame}"
    if len({change.name for change in changes}) > 1:
        measured = f"{len(over)} of {len({change.name for change in changes})} over"
    else:
        measured = max(changes, key=lambda change: change.after / (change.before or math.inf)).growth
    return Check(f"{title} against the baseline", measured, allowed, failure if over else None)


def _blame(group: str, before: Document, after: Document) -> str:
    """The symbols behind a growth of flash or RAM, or the functions behind an interrupt's."""
    if group in ("flash", "ram"):
        old, new = (_sizes(document, f"{group}_bytes") for document in (before, after))
    elif group in ("interrupts", "load"):
        old, new = (_cycles_a_second(document) for document in (before, after))
    else:
        return ""
    growth = {name: size - old.get(name, 0) for name, size in new.items() if size > 1.001 * old.get(name, 0)}
    names = sorted(growth, key=lambda name: -growth[name])
    return f" What grew most: {', '.join(names[:3])}." if old and names else ""


def _sizes(document: Document, key: str) -> dict[str, float]:
    symbols = _at(document, "memory", "symbols")
    return (
        {str(_at(s, "name")): _number(s, key) or 0 for s in symbols}
        if isinstance(symbols, list | tuple)
        else {}
    )


def _cycles_a_second(document: Document) -> dict[str, float]:
    return {
        name: own * (_number(figures, "calls") or 0) / (_number(document, "simulated_s") or 1)
        for name, figures in document["functions"].items()
        if (own := _number(figures, "own_mean_cycles")) is not None
    }


def _warnings(before: Document, after: Document) -> Iterator[str]:
    for path, what in _CONDITIONS.items():
        old, new = _at(before, *path), _at(after, *path)
        if old is not None and old != new:
            yield f"The {what} differs: the baseline has {old!r}, this run {new!r}."
    old, new = (_at(document, "firmware", "settings") for document in (before, after))
    if isinstance(old, dict) and (keys := [key for key in new if key in old and old[key] != new[key]]):
        yield f"The settings differ: {listed([f'{key} was {old[key]} and is {new[key]}' for key in keys])}."
    if "input" in before and _at(before, "input", "sha256") != _at(after, "input", "sha256"):
        yield "The input differs from the baseline's, so the firmware may have taken other paths."
    elif not math.isclose(
        _number(before, "simulated_s") or after["simulated_s"], after["simulated_s"], rel_tol=0.02
    ):
        yield "The run's length differs from the baseline's, so the firmware may have taken other paths."
    if _at(before, "proven", "revision") not in (None, REVISION):
        yield "The baseline's proven bounds come from another release's analysis, and were not compared."
    if gone := [name for name in before["interrupts"] if name not in after["interrupts"]]:
        yield f"{counted(len(gone), 'interrupt')} of the baseline did not run: {listed(gone)}."
