"""Making a run again under other timing figures or with landmarks."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from emgrig.board.assemble import assemble_run
from emgrig.core.timing import Timing
from emgrig.engines.builtin.engine import BuiltinEngine
from emgrig.engines.builtin.recorder import IN_RECORDING
from emgrig.engines.protocol import Stopped
from emgrig.errors import InputError
from emgrig.run.record import Run
from emgrig.run.tape import Tape
from emgrig.units import PS_PER_S

_LONGEST_SHIFT_PS = PS_PER_S // 50
"""By which other figures may move the start of a recording."""
_SHORTEST_STEP_PS = PS_PER_S // 100_000

Landmarks = dict[int, Callable[[int, int], None]]
"""By address: what to call, with it and the stack pointer, before the instruction there."""


def replayed(run: Run, timing: Timing, landmarks: Landmarks | None = None) -> Run | None:
    """The same inputs at the same times; None if the run has no tape. It is for figures, not for verdicts."""
    if run.tape is None:
        return None
    engine = BuiltinEngine(run.firmware, replace(run.tape.options, timing=timing, stop_on_fault=False))
    engine.core.set_landmarks(landmarks or {})
    fault = run.fault
    try:
        _play(engine, run.tape)
    except Stopped as stopped:
        fault = fault or stopped.cause
    seen = engine.observe()
    engine.close()
    if any(action.kind == "stuck input" for action in run.conduct.actions):
        seen = replace(seen, recording_start_ps=run.zero_ps)
    kept = {
        name: getattr(run, name)
        for name in ("engine", "chip", "fed_by", "wall_s", "leaves_out", "conduct", "inputs")
    }
    again = assemble_run(seen, run.firmware, run.input, {}, run.why_not_measured, **kept)
    return replace(again, fault=fault)


def _play(engine: BuiltinEngine, tape: Tape) -> None:
    for step in tape.steps[: tape.count]:
        if step.method == IN_RECORDING:
            _advance_into_recording(engine, step.waited_ps, *step.arguments)
            continue
        if step.waited_ps:
            engine.advance(step.waited_ps)
        with suppress(InputError, Stopped):  # The test saw the same error, and went on.
            getattr(engine, step.method)(*step.arguments, **step.keywords)
    engine.advance(tape.waited_ps)


def _advance_into_recording(engine: BuiltinEngine, about_ps: int, played_ps: int) -> None:
    """Other figures move the recording's start, and the same part of it must follow."""
    latest_ps = engine.now_ps + about_ps + _LONGEST_SHIFT_PS
    engine.advance(max(about_ps - played_ps - _LONGEST_SHIFT_PS, 0))
    while engine.chip.recording_start_ps is None and engine.now_ps < latest_ps:
        engine.advance(min(max(played_ps, _SHORTEST_STEP_PS), _LONGEST_SHIFT_PS))
    if (start_ps := engine.chip.recording_start_ps) is not None:
        engine.advance(max(start_ps + played_ps - engine.now_ps, 0))
