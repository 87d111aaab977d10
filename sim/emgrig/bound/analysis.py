"""The bounds of one image."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

from emgrig.bound.exploration import Exploration, Explorer
from emgrig.bound.flow.effort import MOST_STEPS
from emgrig.bound.machine.hardware import Hardware
from emgrig.bound.machine.program import Program
from emgrig.bound.paths import path_lines
from emgrig.bound.reasons import UNKNOWN_WAIT_STATES, premises, reason_for
from emgrig.bound.results import Bound, Reason
from emgrig.bound.stated.annotations import Annotations
from emgrig.bound.stated.places import function_entries
from emgrig.bound.stated.statements import Stated
from emgrig.bound.survey import Survey
from emgrig.chip.bus_stalls import POSTED_WRITES
from emgrig.chip.parts import LP_SRAM
from emgrig.core.timing import Timing
from emgrig.image.firmware import Firmware

FRAME_WORDS = 8
FRAME_BYTES = 4 * FRAME_WORDS + 4
"""With the word that may align it."""


class Analysis:
    def __init__(
        self,
        firmware: Firmware,
        annotations: Annotations,
        timing: Timing,
        reads_pragmas: bool = True,
        most_steps: int = MOST_STEPS,
    ) -> None:
        self.firmware, self.annotations, self.timing = firmware, annotations, timing
        self.stated = Stated(firmware, annotations, reads_pragmas)
        self.explorer = Explorer(Program(firmware, timing.multiply_cycles), self.stated, most_steps)

    @cached_property
    def survey(self) -> Survey:
        return Survey(self.explorer, self.annotations, self.timing)

    def handler(self, exception: int) -> Bound:
        """From the start of entry to the end of return, without the handlers that pre-empt it."""
        survey, name = self.survey, self.firmware.handler_name(exception)
        overhead_cycles = entry_cycles(survey.hardware, self.firmware) + return_cycles(survey.hardware)
        return self.bound_of(name, survey.handler(exception), overhead_cycles, FRAME_BYTES)

    def named(self, name: str, is_interrupted: bool = False) -> Bound:
        """A handler or a function. With `is_interrupted`, the handlers that may come empty the cache."""
        survey, bounds = self.survey, []
        for entry in function_entries(self.firmware, name):
            if exceptions := [each for each, handler in survey.vectors.items() if handler == entry]:
                bounds += [self.handler(each) for each in exceptions if each in survey.priorities]
                bounds += [self.handler(exceptions[0])]
                continue
            others = survey.interrupters_of(entry)
            hardware = survey.interrupted if others and is_interrupted else survey.hardware
            found = self.explorer.explore(entry, "function", hardware, survey.shared_with(others))
            bounds.append(replace(self.bound_of(name, found), is_function=True))
        return _worst_of(name, bounds)

    def may_return(self, entry: int) -> bool:
        return self.explorer.graphs.of(entry).may_return

    def bound_of(self, name: str, found: Exploration, more_cycles: int = 0, more_bytes: int = 0) -> Bound:
        firmware, findings = self.firmware, found.findings
        reasons = self.reasons_for(list(findings.obstacles))
        if found.cycles is None and not reasons:
            reasons = (Reason("return", firmware.place(found.entry), "No path through it returns."),)
        if not self.survey.knows_wait_states:
            reasons += (UNKNOWN_WAIT_STATES,)
        cycles = None if reasons or found.cycles is None else found.cycles + more_cycles
        return Bound(
            name,
            cycles,
            None if found.stack_bytes is None else found.stack_bytes + more_bytes,
            reasons,
            self.function_names(findings.deepest_calls or (found.entry,)),
            lambda: path_lines(self.explorer.program, found.trail, found.entry, cycles) if cycles else (),
            tuple(premises(firmware, self.stated, findings)),
        )

    def reasons_for(self, obstacles: Sequence[tuple[str, int]]) -> tuple[Reason, ...]:
        reasons = (reason_for(self.firmware, self.stated, kind, address) for kind, address in obstacles)
        return tuple(dict.fromkeys(reasons))

    def function_names(self, entries: Sequence[int]) -> tuple[str, ...]:
        symbols = ((entry, self.firmware.function_at(entry)) for entry in entries)
        return tuple(symbol.source_name if symbol else f"0x{entry:08X}" for entry, symbol in symbols)


def entry_cycles(hardware: Hardware, firmware: Firmware) -> int:
    """With the frame's stores and the vector's read. A tail-chain may take its place."""
    timing, late_words = hardware.timing, (FRAME_WORDS - POSTED_WRITES) * (hardware.stack_address >= LP_SRAM)
    stacking = FRAME_WORDS * hardware.stack_waits[True] + late_words * hardware.stalls.full
    return max(timing.entry_cycles + stacking, timing.tail_chain_cycles) + max(
        hardware.wait(firmware.vector_table, False), hardware.stack_waits[False]
    )


def return_cycles(hardware: Hardware) -> int:
    return hardware.timing.return_cycles + FRAME_WORDS * hardware.stack_waits[False]


def _worst_of(name: str, bounds: list[Bound]) -> Bound:
    """Static functions may share a name."""
    slowest = max(bounds, key=lambda each: (each.cycles is None, each.cycles))
    deepest = max(bounds, key=lambda each: (each.stack_bytes is None, each.stack_bytes))
    reasons = tuple(dict.fromkeys(reason for each in bounds for reason in each.reasons))
    relies_on = tuple(dict.fromkeys(premise for each in bounds for premise in each.relies_on))
    of_stack = replace(slowest, stack_bytes=deepest.stack_bytes, deepest_calls=deepest.deepest_calls)
    return replace(of_stack, name=name, reasons=reasons, relies_on=relies_on)
