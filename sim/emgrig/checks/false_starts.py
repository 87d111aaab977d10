"""How often the drive starts when it should be off. A share of time hides many short starts."""

import math
from collections.abc import Sequence

from emgrig.checks.dac_pin import UNDRIVEN, refuse_undriven
from emgrig.checks.drive_pin import drive_idle, drive_steps
from emgrig.checks.drive_score import score_drive
from emgrig.checks.gating import labelled_window
from emgrig.checks.soundness import sound
from emgrig.checks.window import SignalCheckError, log
from emgrig.errors import InputError
from emgrig.formatting import counted
from emgrig.gate_defaults import IDLE_CODE, SETTLING
from emgrig.run.record import Run
from emgrig.run.signals import Trace
from emgrig.signals.labels import CONTRACTION, Stretch
from emgrig.units import Duration, format_seconds, seconds


def drive_starts_falsely_at_most(
    run: Run,
    labels: Sequence[Stretch],
    per_minute: float,
    settling: Duration = SETTLING,
    idle_code: int | str = IDLE_CODE,
    start: Duration | None = None,
    end: Duration | None = None,
) -> float:
    """The drive comes on at most so often in a minute of any label but `contraction`. Returns how often.

    A drive that stays on starts only once, so check its share of the time too.

    Args:
        run: What happened on the board.
        labels: The recording's stretches, such as `rig.labels`.
        per_minute: The most false starts to allow.
        settling: The time that is left out after a contraction ends, and at the start.
        idle_code: The DAC is on above this code. For a PWM pin, a pulse or a duty as for `on_drive_pin`.
        start: Leaves out the time before it.
        end: Leaves out the time after it. Without it, every stretch must have been simulated.
    """
    idle, settling_s = drive_idle(run, idle_code)[0], seconds(settling)
    if not 0 <= per_minute < math.inf or settling_s < 0:
        raise InputError(
            f"The limit is {per_minute} and the settling time {settling}. Give 0 or more of each."
        )
    others = [stretch for stretch in labels if stretch.label.casefold() != CONTRACTION]
    if not others:
        raise InputError(
            "No stretch is labelled as rest or as an artifact, so no start can be false. Label some."
        )
    start_s, end_s = labelled_window(run, labels, start, end)
    with sound(run, start_s, end_s):
        edges, codes = drive_steps(run, start_s, end_s, idle_code)
        score, undriven = (
            score_drive(Trace(edges[:-1], values), labels, (start_s, end_s), above, settling_s, "each change")
            for values, above in ((codes, idle), ((codes == UNDRIVEN).astype(int), 0))
        )
        scored_s = sum(score.scored_s(label) for label in score.is_scored if label != CONTRACTION)
        if not scored_s:
            raise InputError(
                f"No rest or artifact outlasts the settling time of {settling}. Give a shorter one."
            )
        if spans := undriven.spans_on():
            refuse_undriven(run, spans, scored_s)
        rate = 60 * score.false_activations / scored_s
        found = (
            f"{counted(score.false_activations, 'time')} in {format_seconds(scored_s)}: {rate:.1f} a minute"
        )
        if rate > per_minute:
            first = next(stretch for stretch in sorted(others) if score.wrong_s(stretch, False))
            raise SignalCheckError(
                f"The drive started falsely {found}, not {per_minute:g} at most. "
                f"The first time was in the {first.label} at {first.start_s:.3f} s.",
                first.start_s,
                first.end_s,
            )
        log.info("The drive started falsely %s.", found)
        return rate
