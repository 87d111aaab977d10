"""Abstract execution: every path is followed at once, and paths become one state where they meet."""

from emgrig.bound.flow.calls import Calls
from emgrig.bound.flow.effort import JOIN_STEPS, Effort
from emgrig.bound.flow.frames import RESET, RETURNED, Frame, Statements
from emgrig.bound.flow.graphs import CONDITIONS, Graphs, jumps_by_register
from emgrig.bound.flow.library import most_bytes_of
from emgrig.bound.flow.loops import LoopVisit
from emgrig.bound.flow.nesting import Loop
from emgrig.bound.flow.targets import targets_of
from emgrig.bound.machine.blocks import Block, fall_through, jump_to, run_block
from emgrig.bound.machine.context import Context, PathEndsError, ResetRequestedError
from emgrig.bound.machine.joining import join
from emgrig.bound.machine.state import LR, PC, State
from emgrig.bound.values.conditions import Flags, decided, may_hold
from emgrig.bound.values.facts import assume, range_of
from emgrig.bound.values.ranges import between, exactly
from emgrig.bound.values.sums import Sum, Value

_EXCEPTION_RETURN = 0xF000_0000
Pending = dict[int, State]


class _NewTargetsError(Exception):
    """The function's graph has grown."""


class Walker:
    def __init__(self, context: Context, graphs: Graphs, stated: Statements, effort: Effort) -> None:
        self.context, self.graphs, self.stated, self.effort = context, graphs, stated, effort
        self.tests: dict[int, tuple[Flags, int]] = {}
        self._calls = Calls(self)
        self._is_split = False

    def run_function(self, entry: int, state: State) -> Pending:
        """The states at RETURNED and RESET."""
        context = self.context
        callers = context.calls
        context.calls = (*callers, entry)
        context.findings.entered.add(entry)
        most_bytes = most_bytes_of(context.program, entry, state)
        try:
            while True:
                frame, pending = (
                    Frame(self.graphs.of(entry), state.registers[LR], most_bytes),
                    {entry: state.copy()},
                )
                try:
                    self.walk(frame, frame.graph.order, pending)
                    self._walk_postponed(frame, pending)
                    return pending
                except _NewTargetsError:
                    continue
        finally:
            context.calls = callers

    def walk(self, frame: Frame, order: tuple[int | Loop, ...], pending: Pending) -> None:
        for part in order:
            if isinstance(part, Loop):
                if not part.members.isdisjoint(pending):
                    LoopVisit(self, frame, part, pending).run()
            elif part in pending:
                self._step(frame, frame.graph.blocks[part], pending.pop(part), pending)

    def arrive(self, pending: Pending, target: int, state: State) -> None:
        if target in pending:
            self.effort.spend(JOIN_STEPS)
            self.context.findings.approximations += 1
            state = join(pending[target], state, self.context.hardware.miss_cycles)
        pending[target] = state

    def _walk_postponed(self, frame: Frame, exits: Pending) -> None:
        was_split, self._is_split = self._is_split, True
        try:
            for address, state, unknown in frame.postponed:
                value = Sum(((unknown, 1),), 0)
                words = range_of(value, state.facts).members()
                while words:
                    case, word = state.copy(), words.pop(0)
                    if self.effort.is_hurried and words:
                        allowed, words = between(word, word + (words[-1] - word) % (1 << 32)), []
                    else:
                        allowed = exactly(word)
                    if assume(value, allowed, case.facts):
                        if not allowed.free:
                            case.settle(unknown, word)
                        self.walk(frame, frame.graph.order, pending := {address: case})
                        for target, end in pending.items():
                            self.arrive(exits, target, end)
        finally:
            self._is_split = was_split

    def _step(self, frame: Frame, block: Block, state: State, pending: Pending) -> None:
        context, op = self.context, block.last
        if unknown := context.worth_splitting:
            context.worth_splitting = None
            is_few = state.facts.get(unknown, unknown.range).most_members <= 64
            if is_few and not self._is_split and not self.effort.is_hurried:
                frame.postponed.append((block.address, state, unknown))
                return
        if self.stated.is_unreachable(block.address):
            context.findings.stated_uses.add(("jump", block.address))
            return
        self.effort.spend(len(block.instructions) + 1)
        try:
            run_block(block, state, context)
        except PathEndsError:
            return
        except ResetRequestedError:
            self.arrive(pending, RESET, state)
            return
        if state.masked_since is not None:
            context.note_masked(state, op.address)
        if op.name in CONDITIONS:
            self._branch(block, state, pending)
        elif op.name == "B":
            self._jump(op.near_target, state, pending)
        elif op.name in ("BL", "BLX"):
            self._call(frame, block, state, pending)
        elif jumps_by_register(op):
            self._jump_by_register(frame, block, state, pending, op.name in ("BX", "POP_PC"))
        else:
            self.arrive(pending, op.end, state)

    def _jump(self, target: int, state: State, pending: Pending) -> None:
        if self.context.program.is_entry(target):  # a tail call
            self.context.findings.entered.add(target)
        jump_to(target, state, self.context)
        self.arrive(pending, target, state)

    def _branch(self, block: Block, state: State, pending: Pending) -> None:
        op, flags = block.last, state.flags
        condition = CONDITIONS[op.name]
        self.tests[block.address] = flags, condition
        if (is_taken := decided(flags, condition)) is None:
            taken_facts = state.facts.copy()
            may_pass = may_hold(flags, condition ^ 1, state.facts)
            if may_hold(flags, condition, taken_facts):
                taken = state.copy() if may_pass else state
                taken.facts = taken_facts
                self._jump(op.near_target, taken, pending)
        elif not (may_pass := not is_taken):
            self._jump(op.near_target, state, pending)
        if may_pass:
            fall_through(block, state)
            self.arrive(pending, op.end, state)

    def _call(self, frame: Frame, block: Block, state: State, pending: Pending) -> None:
        op = block.last
        entries = [op.imm] if op.name == "BL" else self._targets(state.registers[PC], state, op.address, True)
        state.registers[LR] = op.end | 1
        if self.graphs.is_far_jump(op):
            self._jump(op.imm, state, pending)
            return
        ends: Pending = {}
        if entries is None or not all(map(self.context.program.is_code, entries)):
            self.context.obstacle("call", op.address)
            entries, ends = [], self._calls.skip(state)
        for entry in entries:
            caller = state.copy() if len(entries) > 1 else state
            jump_to(entry, caller, self.context)
            for way, end in self._calls.follow(entry, caller).items():
                self.arrive(ends, way, end)
        if RESET in ends:
            self.arrive(pending, RESET, ends[RESET])
        if returned := ends.get(RETURNED):
            target = returned.registers[PC]
            targets = [op.end] if target == op.end | 1 else self._targets(target, returned, op.address, False)
            self._jump_to_each(frame, block, returned, targets, pending)

    def _jump_by_register(
        self, frame: Frame, block: Block, state: State, pending: Pending, needs_thumb_bit: bool
    ) -> None:
        target = state.registers[PC]
        leaves_handler = (
            len(self.context.calls) == 1 and range_of(target, state.facts).unsigned[0] >= _EXCEPTION_RETURN
        )
        if target == frame.returns_to or frame.graph.is_switch_helper or leaves_handler:
            self.arrive(pending, RETURNED, state)
        else:
            targets = self._targets(target, state, block.last.address, needs_thumb_bit)
            self._jump_to_each(frame, block, state, targets, pending)

    def _targets(self, value: Value, state: State, at: int, needs_thumb_bit: bool) -> list[int] | None:
        targets = targets_of(value, state.facts, self.context.program, needs_thumb_bit)
        if targets is None and (targets := self.stated.targets(at)) is not None:
            self.context.findings.stated_uses.add(("call", at))
        elif targets == []:
            self.context.findings.traps.add(at)
        return targets

    def _jump_to_each(
        self, frame: Frame, block: Block, state: State, targets: list[int] | None, pending: Pending
    ) -> None:
        if targets is None:
            self.context.obstacle("jump", block.last.address)
            return
        if not set(targets) <= set(frame.graph.successors[block.address]):
            self.graphs.add_targets(frame.graph.entry, block.last.address, targets)
            raise _NewTargetsError
        state.registers[PC] = 0
        for target in targets:
            self._jump(target, state.copy() if len(targets) > 1 else state, pending)
