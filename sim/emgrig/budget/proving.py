"""The checks of `emgrig bound`, for pytest and for the Robot keywords. They need no run."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from emgrig.apps import resolve_firmware
from emgrig.bound.analysis import Analysis
from emgrig.bound.response import in_cycles
from emgrig.bound.stated.places import is_inlined
from emgrig.budget.limits import Limit, Limits, LimitsSource, read_limits
from emgrig.budget.proof import MAIN, Proof, find_proof
from emgrig.budget.proof_judge import (
    deadline_checks,
    has_bound,
    limit_check,
    stack_checks,
    unused_statements,
)
from emgrig.checks.amounts import Amount
from emgrig.checks.verdict import require
from emgrig.checks.window import log
from emgrig.engines.timing import TimingSource, choose_timing
from emgrig.errors import InputError
from emgrig.formatting import listed
from emgrig.image.firmware import Firmware
from emgrig.image.load import load_firmware

MOST_WAIT_STATES = 15
# Without a run, a limit on the worst case can only mean the proven one.
_PROVEN_KEYS = {"max": "proven", "response": "proven_response", "stack": "proven_stack"}


def proof_of(
    firmware: Firmware | Path | str,
    functions: Sequence[str] = (),
    limits: LimitsSource = None,
    wait_states: int | None = None,
    timing: TimingSource = None,
    settings: Mapping[str, object] | None = None,
) -> Proof:
    """The proven figures and the verdict of `emgrig bound`, without raising for a failed check.

    Args:
        firmware: An ELF file, an application's name, or a run's `firmware`.
        functions: Only these are judged. Without any: every handler, the deadlines and the stacks.
        limits: A limits file, or its tables as a dict. `[bounds]` states what the code does not show.
        wait_states: Of the flash; else the most that the firmware sets.
        timing: As for `Board`.
        settings: An application's.
    """
    image = (
        firmware if isinstance(firmware, Firmware) else load_firmware(resolve_firmware(firmware, settings))
    )
    chosen, functions = read_limits(limits), [functions] if isinstance(functions, str) else list(functions)
    if wait_states is not None and wait_states not in range(MOST_WAIT_STATES + 1):
        raise InputError(f"The flash cannot have {wait_states!r} wait states. Give 0 to {MOST_WAIT_STATES}.")
    annotations = (
        chosen.annotations if wait_states is None else replace(chosen.annotations, wait_states=wait_states)
    )
    analysis = Analysis(image, annotations, choose_timing(timing))
    held, unchecked = _sorted_out(chosen, image)
    named = [
        *functions,
        *(limit.name for limit in held if limit.group == "functions" and not is_inlined(image, limit.name)),
    ]
    if not functions and MAIN in image.symbols and analysis.may_return(image.symbol(MAIN).address):
        named.append(MAIN)
    proof = find_proof(analysis, _deadlines(analysis, chosen), named)
    handlers = [image.handler_name(each) for each in analysis.survey.priorities]
    checks = [has_bound(proof, name) for name in functions or handlers]
    checks += [*deadline_checks(proof), *stack_checks(proof)] * (not functions)
    checks += [limit_check(proof, limit) for limit in held]
    warnings = unused_statements(proof)
    if unchecked:
        warnings.append(f"These limits need a run, and were not checked: {listed(unchecked)}.")
    if functions:
        proof = replace(proof, bounds={name: proof.bounds[name] for name in named})
    return replace(proof, checks=tuple(checks), warnings=tuple(warnings))


def proof_holds(
    firmware: Firmware | Path | str,
    functions: Sequence[str] = (),
    limits: LimitsSource = None,
    wait_states: int | None = None,
    timing: TimingSource = None,
    settings: Mapping[str, object] | None = None,
) -> Proof:
    """For every input each handler has a bound and meets its deadline, the stacks fit, and `limits` hold.

    Args:
        firmware: An ELF file, an application's name, or a run's `firmware`.
        functions: If any are named, only they need a bound.
        limits: A limits file, or its tables as a dict. `[bounds]` states what the code does not show.
        wait_states: Of the flash; else the most that the firmware sets.
        timing: As for `Board`.
        settings: An application's.
    """
    proof = proof_of(firmware, functions, limits, wait_states, timing, settings)
    for warning in proof.warnings:
        log.warning(warning)
    require(proof.checks)
    return proof


def _deadlines(analysis: Analysis, limits: Limits) -> dict[int, int]:
    return {
        analysis.survey.exception_of(limit.name): in_cycles(limit.value, analysis.annotations.clock_hz)
        for limit in limits.entries
        if limit.key == "deadline" and isinstance(limit.value, Amount)
    }


def _sorted_out(limits: Limits, firmware: Firmware) -> tuple[list[Limit], list[str]]:
    """The limits that a proof can hold, and the names of the others."""
    held, unchecked = list(limits.on_proofs), []
    for limit in _of_runs(limits):
        key = _PROVEN_KEYS.get(limit.key)
        if key is None or (limit.group == "functions" and is_inlined(firmware, limit.name)):
            unchecked.append(".".join(filter(None, (limit.group, limit.name, limit.key))))
        elif limits.value(limit.group, key, limit.name) is None:
            held.append(replace(limit, key=key))
    return held, unchecked


def _of_runs(limits: Limits) -> Iterator[Limit]:
    return (limit for limit in limits.entries if limit not in limits.on_proofs and limit.key != "deadline")
