"""What an instruction needs beside the state."""

from dataclasses import dataclass, field

from emgrig.bound.machine.findings import Findings, Obstacle, Span
from emgrig.bound.machine.hardware import RAM_END, Hardware
from emgrig.bound.machine.program import Program
from emgrig.bound.machine.state import State
from emgrig.bound.values.sums import Unknown
from emgrig.chip.parts import SRAM

ALL_RAM: Span = (SRAM, RAM_END)


class PathEndsError(Exception):
    """No run goes on from here."""


class ResetRequestedError(Exception):
    """The path has asked for a reset, which ends it as a return would."""


@dataclass
class Context:
    program: Program
    hardware: Hardware
    shared: frozenset[Span] = frozenset()
    """The RAM that may change at any moment."""
    is_survey: bool = False
    """The code never returns. Its stack, its masked stretches and its settings are sought."""
    findings: Findings = field(default_factory=Findings)
    calls: tuple[int, ...] = ()
    """The entry of each function that has not yet returned."""
    table_reads: dict[Unknown, int] = field(default_factory=dict)
    """How many loads from the flash were uncertain only because of each unknown."""
    worth_splitting: Unknown | None = None

    def obstacle(self, kind: Obstacle, address: int) -> None:
        self.findings.obstacles[kind, address] = None

    def is_shared(self, address: int, size: int) -> bool:
        return any(low < address + size and address < end for low, end in self.shared)

    def note_depth(self, offset: int) -> None:
        if offset < self.findings.lowest_offset:
            self.findings.lowest_offset, self.findings.deepest_calls = offset, self.calls

    def note_masked(self, state: State, address: int) -> None:
        self.findings.longest_masked = max(self.findings.longest_masked, (state.masked_cycles, address))
