"""Following a call: into the function, or, when steps are short, by what any call of it does."""

from collections import Counter
from typing import NamedTuple

from emgrig.bound.flow.frames import RESET, RETURNED, Walking
from emgrig.bound.flow.library import apply_contract
from emgrig.bound.machine.context import ALL_RAM
from emgrig.bound.machine.findings import Findings
from emgrig.bound.machine.state import LR, PC, PRIMASK, SP, State, Trail
from emgrig.bound.machine.stores import forget_ram, forget_stack
from emgrig.bound.machine.system import SCRATCH_REGISTERS, forget_after_call
from emgrig.bound.values.facts import range_of
from emgrig.bound.values.sums import is_from_stack, within

_WORTH_A_SUMMARY_STEPS = 150
_MANY_RECURSIVE_CALLS = 2000
_PRESERVED = (*range(4, 12), SP, PRIMASK)


class _Summary(NamedTuple):
    """Of a call about which nothing is known."""

    end: State
    findings: Findings


class Calls:
    def __init__(self, walker: Walking) -> None:
        self._walker, self._context = walker, walker.context
        self._summaries: dict[tuple[object, ...], _Summary | None] = {}
        self._counts: Counter[int] = Counter()
        self._last_steps: dict[int, int] = {}

    def follow(self, entry: int, state: State) -> dict[int, State]:
        """The states in which it returns, or asks for a reset."""
        walker, context = self._walker, self._context
        self._counts[entry] += 1
        if depth := context.calls.count(entry):
            stated = [
                (each, most)
                for each in context.calls[context.calls.index(entry) :]
                if (most := walker.stated.depth(each))
            ]
            if not stated:
                context.obstacle("recursion", entry)
                return self.skip(state)
            context.findings.stated_uses |= {("recursion", each) for each, _ in stated}
            if depth >= dict(stated).get(entry, depth + 1):
                return {}
        is_hurried = walker.effort.is_hurried or (depth and self._counts[entry] > _MANY_RECURSIVE_CALLS)
        is_costly = self._last_steps.get(entry, 0) > _WORTH_A_SUMMARY_STEPS
        arguments = state.registers[:4]
        if is_hurried and is_costly and not context.is_survey and (summary := self._summary(entry, state)):
            exits = {RETURNED: self._apply(summary, state)}
        else:
            before = walker.effort.steps
            exits = walker.run_function(entry, state)
            self._last_steps[entry] = max(
                walker.effort.steps - before, self._last_steps.get(entry, 0) * bool(depth)
            )
        if returned := exits.get(RETURNED):
            returned.drop_dead_stack()
            apply_contract(context.program, entry, arguments, returned)
        return exits

    def skip(self, state: State) -> dict[int, State]:
        """Goes on after a call that cannot be followed, to find what else stands in the way."""
        self._context.findings.writes.add(ALL_RAM)
        state.registers[PC] = state.registers[LR]
        forget_after_call(state)
        return {RETURNED: state}

    def _summary(self, entry: int, state: State) -> _Summary | None:
        context, misalignment = self._context, state.stack_offset & 4
        depths = sorted(each for each in context.calls if self._walker.stated.depth(each))
        key = (entry, misalignment, *depths)
        if key not in self._summaries:
            self._summaries[key] = None
            self._summaries[key] = self._summarise(entry, State(len(state.lines), -misalignment))
        return self._summaries[key]

    def _summarise(self, entry: int, start: State) -> _Summary | None:
        context, effort = self._context, self._walker.effort
        outer, context.findings = context.findings, Findings()
        hopeless, careful_steps = effort.hopeless.copy(), effort.careful_steps
        try:
            end, findings = self._walker.run_function(entry, start.copy()), context.findings
        finally:
            context.findings, effort.hopeless, effort.careful_steps = outer, hopeless, careful_steps
        if findings.obstacles or RESET in end or RETURNED not in end or findings.longest_masked[0] >= 0:
            return None
        state = end[RETURNED]
        # A stated bound is for the worst call. This one's arguments may show far fewer passes.
        if findings.stated_loops and effort.steps < 3 * careful_steps:
            return None
        is_plain = state.masked_since is None and not state.has_leaked and not findings.priorities
        if not is_plain or any(state.registers[number] != start.registers[number] for number in _PRESERVED):
            return None
        findings.lowest_offset = min(findings.lowest_offset - start.stack_offset, 0)
        findings.highest_written -= start.stack_offset
        findings.deepest_calls = findings.deepest_calls[len(context.calls) :]
        return _Summary(state, findings)

    def _apply(self, summary: _Summary, state: State) -> State:
        end, findings = summary
        context, offset = self._context, state.stack_offset
        context.findings.absorb(findings, offset, context.calls)
        context.findings.approximations += 1
        state.registers[PC] = state.registers[LR]
        forget_after_call(state, writes_anywhere=ALL_RAM in findings.writes, may_copy=bool(findings.writes))
        for span in findings.writes:
            forget_ram(state, *span)
        if findings.highest_written > 0:  # Its arguments are its own to change.
            forget_stack(state, offset, offset + findings.highest_written)
        for number in SCRATCH_REGISTERS:
            if not is_from_stack(state.registers[number]) and not is_from_stack(end.registers[number]):
                state.registers[number] = within(range_of(end.registers[number], end.facts))
        state.registers[LR], state.lines = within(range_of(end.registers[LR], end.facts)), end.lines.copy()
        state.cycles += end.cycles
        state.trail = Trail(state.trail, end.trail, 1)
        return state
