"""Straight stretches of code, and running a state through one."""

from dataclasses import dataclass
from functools import cached_property

from emgrig.bound.machine import cache, data_processing, system, transfers
from emgrig.bound.machine.context import Context
from emgrig.bound.machine.data_processing import Step
from emgrig.bound.machine.program import Instruction
from emgrig.bound.machine.state import State, Trail
from emgrig.chip.parts import SRAM

_STEPS = data_processing.STEPS | transfers.STEPS | system.STEPS


@dataclass(eq=False)
class Block:
    instructions: tuple[Instruction, ...]

    @cached_property
    def address(self) -> int:
        return self.instructions[0].address

    @cached_property
    def last(self) -> Instruction:
        return self.instructions[-1]

    @cached_property
    def span(self) -> tuple[int, int]:
        return self.address, self.last.end

    @cached_property
    def steps(self) -> list[tuple[Step | None, Instruction, int]]:
        """With the word that each fetches when it is reached in line, or 0."""
        return [
            (
                _STEPS.get(op.name),
                op,
                op.address if not op.address & 2 else op.address + 2 if op.size > 2 else 0,
            )
            for op in self.instructions
        ]


def run_block(block: Block, state: State, context: Context) -> None:
    """A branch at its end counts as taken."""
    hardware, start = context.hardware, state.cycles
    fetches_wait = hardware.miss_cycles or block.address >= SRAM
    try:
        for step, op, fetched in block.steps:
            if fetches_wait:
                if hardware.is_interrupted and op.address & 2:
                    cache.read_at(state, op.address, hardware)
                if fetched:
                    cache.read_at(state, fetched, hardware)
            state.cycles += op.cycles
            if step:
                step(state, context, op)
    finally:
        state.trail = Trail(state.trail, block.span, state.cycles - start)


def jump_to(address: int, state: State, context: Context) -> None:
    """A jump into the middle of a word fetches that word."""
    if address & 2 and not context.hardware.is_interrupted:
        start = state.cycles
        cache.read_at(state, address, context.hardware)
        if state.cycles > start:
            state.trail = Trail(state.trail, (address, address + 2), state.cycles - start)


def fall_through(block: Block, state: State) -> None:
    """A branch that is not taken is a cycle quicker."""
    assert state.trail
    state.cycles -= 1
    state.trail = Trail(state.trail.before, block.span, state.trail.amount - 1)
