"""One visit to a loop: pass by pass for as long as that pays, and by induction after that."""

from emgrig.bound.flow.counting import Count, ExitTest, guess_counts
from emgrig.bound.flow.frames import Frame, Walking
from emgrig.bound.flow.induction import Exits, Summary, summarise
from emgrig.bound.flow.library import passes_over
from emgrig.bound.flow.nesting import Loop
from emgrig.bound.machine.state import FOREVER, State
from emgrig.bound.values.facts import range_of

_PATIENCE_PASSES = 70  # A 64-bit word has been shifted out by then.
_PATIENCE_STEPS, _CERTAIN_STEPS = 60_000, 2_000_000
_CHEAP_STEPS, _HURRIED_CHEAP_STEPS = 30_000, 250
_MOST_UNROLLED_PASSES, _MOST_NARROWING_PASSES = 20_000, 4096


class LoopVisit:
    def __init__(self, walker: Walking, frame: Frame, loop: Loop, pending: Exits) -> None:
        self._walker, self._frame, self._loop, self._pending = walker, frame, loop, pending
        self._context, self._effort = walker.context, walker.effort
        self._stated = walker.stated.returns_to_header(frame.graph, loop)
        if frame.most_bytes is not None:
            passes = passes_over(frame.most_bytes, frame.graph, loop)
            self._stated = passes if self._stated is None else min(passes, self._stated)
        self._passes, self._first_step = 0, walker.effort.steps
        self._has_left = False
        self._has_end_in_sight = False
        self._is_narrowing = False
        self._choices_left: dict[int, int] = {}
        self._failures = 0

    def run(self) -> None:
        loop, effort = self._loop, self._effort
        states = {block: self._pending.pop(block) for block in sorted(loop.members & self._pending.keys())}
        if self._stated is not None and states.keys() != {loop.header}:
            self._stated += 1  # The way from the middle to the header is no pass.
        tests: dict[int, ExitTest] = {}
        previous, next_look, was_hurried = None, 2, effort.is_hurried
        while True:
            steps_before, earlier_tests = effort.steps, tests
            back, exits = self._pass(states)
            self._leave(exits)
            if back is None:
                return
            self._passes += 1
            effort.spent_on[loop.header] += effort.steps - steps_before
            if self._stated is not None and self._passes > self._stated and self._has_left:
                self._context.findings.stated_loops.add(loop.header)
                return
            tests = {block: test for block in loop.exiting if (test := self._exit_test(block))}
            self._is_narrowing = _is_narrowing(tests, back, self._choices_left)
            if previous and (self._passes >= next_look or effort.is_hurried > was_hurried or self._is_lost()):
                counts = guess_counts(earlier_tests, tests, back.facts)
                if self._finish(previous, back, counts, effort.steps - steps_before):
                    return
                next_look, was_hurried = 2 * self._passes, effort.is_hurried
            back.drop_idle_facts()
            previous, states = back.copy(), {loop.header: back}

    def _pass(self, states: Exits) -> tuple[State | None, Exits]:
        self._walker.walk(self._frame, self._loop.order, states)
        return states.pop(self._loop.header, None), states

    def _leave(self, exits: Exits) -> None:
        for target, state in exits.items():
            self._has_left = True
            self._walker.arrive(self._pending, target, state)

    def _exit_test(self, block: int) -> ExitTest | None:
        if block not in self._walker.tests:
            return None
        flags, condition = self._walker.tests[block]
        stays = self._frame.graph.blocks[block].last.near_target in self._loop.members
        return ExitTest(flags, condition if stays else condition ^ 1)

    def _is_lost(self) -> bool:
        """Whether unrolling has gone on for too long without an end in sight."""
        effort, loop = self._effort, self._loop
        if self._has_end_in_sight or (self._is_narrowing and not effort.probing):
            return False
        if loop.header in effort.hopeless or not loop.exiting:
            return True
        steps = effort.steps - self._first_step
        if self._has_left or effort.probing or self._context.is_survey:
            return self._passes >= _PATIENCE_PASSES or steps > _PATIENCE_STEPS
        return steps > _CERTAIN_STEPS or self._passes > _MOST_UNROLLED_PASSES

    def _finish(self, previous: State, current: State, counts: list[Count], pass_steps: int) -> bool:
        """Summarises the rest of the passes if that is better than going on."""
        effort, header = self._effort, self._loop.header
        stated = None if self._stated is None or self._passes > self._stated else self._stated - self._passes
        options: list[Count | int] = [
            count for count in counts[:2] if stated is None or count.passes <= stated
        ]
        options += [] if stated is None else [stated]
        self._has_end_in_sight = bool(options)
        if options:
            passes = options[0].passes if isinstance(options[0], Count) else options[0]
            is_new = not effort.is_hurried and effort.spent_on[header] < _CHEAP_STEPS
            if passes <= 2 or passes * pass_steps <= (_CHEAP_STEPS if is_new else _HURRIED_CHEAP_STEPS):
                return False
            may_be_loose = effort.is_hurried or passes > _MOST_UNROLLED_PASSES
            if self._failures > 2 or (header in effort.better_unrolled and not may_be_loose):
                return False
            for option in options:
                if (summary := self._summarise(previous, current, option)) and (
                    summary.exits or self._has_left
                ):
                    return self._consider(summary, isinstance(option, int), may_be_loose, passes * pass_steps)
            self._failures += 1
            self._has_end_in_sight = passes <= _MOST_UNROLLED_PASSES
        is_waiting = self._context.is_survey and not self._is_narrowing and current.masked_since is None
        if not is_waiting and not self._is_lost():
            return False
        self._give_up(previous, current)
        return True

    def _consider(self, summary: Summary, is_stated: bool, may_be_loose: bool, unrolled_steps: int) -> bool:
        findings, effort = self._context.findings, self._effort
        is_worse = summary.findings.obstacles.keys() - findings.obstacles.keys()
        is_lost_anyway = self._context.is_survey or bool(findings.obstacles) or effort.probing
        if (
            is_worse
            and unrolled_steps < _CERTAIN_STEPS
            and not (is_lost_anyway and summary.findings.is_complete)
        ):
            self._failures += 1
            return False
        if (summary.findings.approximations or is_stated) and not may_be_loose:
            effort.better_unrolled.add(self._loop.header)
            return False
        if is_stated:
            findings.stated_loops.add(self._loop.header)
        findings.absorb(summary.findings)
        self._leave(summary.exits)
        return True

    def _give_up(self, previous: State, current: State) -> None:
        """The cycles have no bound. The stack may still have one."""
        context, effort, header = self._context, self._effort, self._loop.header
        context.obstacle("loop", header)
        if not effort.probing:
            effort.hopeless.add(header)
            effort.careful_steps = 0
        if summary := self._summarise(previous, current, FOREVER):
            context.findings.absorb(summary.findings)
            self._leave(summary.exits)
        else:
            context.obstacle("stack-pointer", header)

    def _summarise(self, previous: State, current: State, count: Count | int) -> Summary | None:
        header = self._loop.header
        self._effort.probing += 1
        try:
            return summarise(
                lambda state: self._pass({header: state}), self._context, header, previous, current, count
            )
        finally:
            self._effort.probing -= 1


def _is_narrowing(tests: dict[int, ExitTest], back: State, choices_left: dict[int, int]) -> bool:
    """Whether a test that could end the loop has few cases left, and fewer than a pass ago."""
    before = choices_left.copy()
    for block, test in tests.items():
        if test.flags.result is not None:
            choices_left[block] = range_of(test.flags.result, back.facts).most_members
    return any(left < before.get(block, 0) <= _MOST_NARROWING_PASSES for block, left in choices_left.items())
