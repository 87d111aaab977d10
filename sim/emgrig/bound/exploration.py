"""Following one function or handler from its first instruction, with nothing known."""

import sys
from dataclasses import dataclass
from typing import Literal

from emgrig.bound.arguments import typed_arguments
from emgrig.bound.flow.effort import CAREFUL_STEPS, MOST_STEPS, Effort, TooMuchWorkError
from emgrig.bound.flow.frames import RETURNED
from emgrig.bound.flow.graphs import Graphs
from emgrig.bound.flow.walker import Walker
from emgrig.bound.machine.blocks import jump_to
from emgrig.bound.machine.context import Context
from emgrig.bound.machine.findings import Findings, Span
from emgrig.bound.machine.hardware import Hardware
from emgrig.bound.machine.program import Program
from emgrig.bound.machine.registers import set_as_after_reset
from emgrig.bound.machine.state import FOREVER, PRIMASK, State, Trail
from emgrig.bound.stated.statements import Stated

Role = Literal["function", "handler", "reset", "thread"]
_PYTHON_FRAMES = 20_000


@dataclass(frozen=True, eq=False)
class Exploration:
    entry: int
    cycles: int | None
    trail: Trail | None
    findings: Findings
    steps: int

    @property
    def stack_bytes(self) -> int | None:
        return -self.findings.lowest_offset if self.findings.is_complete else None

    def may_call(self, entry: int) -> bool:
        return entry in self.findings.entered or not self.findings.is_complete


class Explorer:
    def __init__(self, program: Program, stated: Stated, most_steps: int = MOST_STEPS) -> None:
        self.program, self.stated, self.graphs = program, stated, Graphs(program)
        self._most_steps = most_steps
        self._done: dict[tuple[object, ...], Exploration] = {}

    def explore(self, entry: int, role: Role, hardware: Hardware, shared: frozenset[Span]) -> Exploration:
        key = (entry, role, hardware, shared)
        if key not in self._done:
            limit = sys.getrecursionlimit()
            sys.setrecursionlimit(max(limit, _PYTHON_FRAMES))
            try:
                self._done[key] = self._explore(entry, role, hardware, shared)
            finally:
                sys.setrecursionlimit(limit)
        return self._done[key]

    def _explore(self, entry: int, role: Role, hardware: Hardware, shared: frozenset[Span]) -> Exploration:
        context = Context(self.program, hardware, shared, is_survey=role in ("reset", "thread"))
        careful_steps = 0 if context.is_survey else min(CAREFUL_STEPS, self._most_steps // 2)
        findings = context.findings
        # Naming the threads closes the gap that a change of stack leaves.
        effort = Effort(
            self._most_steps, careful_steps, lambda: any(kind != "stack-switch" for kind, _ in findings.gaps)
        )
        state = self._start(entry, role, hardware)
        jump_to(entry, state, context)
        ends = {}
        try:
            if self.program.is_code(entry):
                ends = Walker(context, self.graphs, self.stated, effort).run_function(entry, state)
            else:
                context.obstacle("jump", entry)
        except (TooMuchWorkError, RecursionError):
            if not effort.is_giving_up:
                findings.obstacles["effort", entry] = None
        slowest = max(ends.values(), key=lambda end: end.cycles, default=None)
        if RETURNED in ends and ends[RETURNED].masked_since is not None and role == "handler":
            findings.longest_masked = FOREVER, entry
        if slowest is None or findings.obstacles or slowest.cycles >= FOREVER:
            return Exploration(entry, None, None, findings, effort.steps)
        return Exploration(entry, slowest.cycles, slowest.trail, findings, effort.steps)

    def _start(self, entry: int, role: Role, hardware: Hardware) -> State:
        state = State(hardware.timing.cache_lines)
        if role != "function":
            state.registers[PRIMASK] = 0
        if role == "reset":
            set_as_after_reset(state)
        if role == "function":
            for number, value in typed_arguments(self.program.firmware, entry).items():
                state.registers[number] = value
        return state
