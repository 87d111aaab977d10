"""Checks of when the drive is on, over all the stretches of a recording that carry one label."""

from collections.abc import Sequence
from typing import Literal

from emgrig.checks.amounts import least_share_percent
from emgrig.checks.dac_pin import UNDRIVEN, refuse_undriven
from emgrig.checks.drive_pin import drive_idle, drive_steps
from emgrig.checks.drive_score import DriveScore, score_drive
from emgrig.checks.soundness import sound
from emgrig.checks.window import START_UP_ALLOWANCE_S, SignalCheckError, log, window
from emgrig.errors import InputError
from emgrig.formatting import counted
from emgrig.gate_defaults import IDLE_CODE, SETTLING
from emgrig.run.record import Run
from emgrig.run.signals import Trace
from emgrig.signals.labels import CONTRACTION, Stretch, cropped
from emgrig.units import Duration, format_seconds, seconds

Claim = Literal["on", "off", "right"]


def drive_is_on(
    run: Run,
    labels: Sequence[Stretch],
    label: str = CONTRACTION,
    at_least_percent: float | str = 100,
    settling: Duration = SETTLING,
    idle_code: int | str = IDLE_CODE,
    start: Duration | None = None,
    end: Duration | None = None,
) -> float:
    """The drive is on for a share of a label's time. Returns the share in percent.

    Args:
        run: What happened on the board.
        labels: The recording's stretches, such as `rig.labels`.
        label: The one to check.
        at_least_percent: The share to reach, such as "95 %".
        settling: The time at the start of each stretch that is left out.
        idle_code: The DAC is on above this code. For a PWM pin, a pulse or a duty as for `on_drive_pin`.
        start: Leaves out the time before it.
        end: Leaves out the time after it. Without it, every such stretch must have been simulated.
    """
    return _check(run, _with_label(labels, label), "on", at_least_percent, settling, idle_code, start, end)


def drive_is_off(
    run: Run,
    labels: Sequence[Stretch],
    label: str,
    at_least_percent: float | str = 100,
    settling: Duration = SETTLING,
    idle_code: int | str = IDLE_CODE,
    start: Duration | None = None,
    end: Duration | None = None,
) -> float:
    """The drive is off for a share of a label's time. Returns the share in percent.

    Args:
        run: What happened on the board.
        labels: The recording's stretches, such as `rig.labels`.
        label: The one to check.
        at_least_percent: The share to reach, such as "95 %".
        settling: The time at the start of each stretch that is left out.
        idle_code: The DAC is on above this code. For a PWM pin, a pulse or a duty as for `on_drive_pin`.
        start: Leaves out the time before it.
        end: Leaves out the time after it. Without it, every such stretch must have been simulated.
    """
    return _check(run, _with_label(labels, label), "off", at_least_percent, settling, idle_code, start, end)


def drive_follows_labels(
    run: Run,
    labels: Sequence[Stretch],
    at_least_percent: float | str = 100,
    settling: Duration = SETTLING,
    idle_code: int | str = IDLE_CODE,
    start: Duration | None = None,
    end: Duration | None = None,
) -> float:
    """The drive is on in contractions and off in every other label; both must be seen. Returns the share.

    Args:
        run: What happened on the board.
        labels: The recording's stretches, such as `rig.labels`.
        at_least_percent: The share of the time to be right, such as "95 %".
        settling: The time at the start of each stretch that is left out.
        idle_code: The DAC is on above this code. For a PWM pin, a pulse or a duty as for `on_drive_pin`.
        start: Leaves out the time before it.
        end: Leaves out the time after it. Without it, every stretch must have been simulated.
    """
    _with_label(labels, CONTRACTION)
    return _check(run, labels, "right", at_least_percent, settling, idle_code, start, end)


def _with_label(labels: Sequence[Stretch], label: str) -> list[Stretch]:
    found = [stretch for stretch in labels if stretch.label.casefold() == label.casefold()]
    if not found:
        known = ", ".join(sorted({stretch.label for stretch in labels})) or "none"
        raise InputError(f"No stretch of the recording is labelled {label!r}. Its labels: {known}.")
    return found


def labelled_window(
    run: Run, labels: Sequence[Stretch], start: Duration | None, end: Duration | None
) -> tuple[float, float]:
    """From the first of the labels to the last. Only `end` may leave some of them out."""
    first_s, last_s = min(s.start_s for s in labels), max(s.end_s for s in labels)
    if end is None and last_s > run.end_s + START_UP_ALLOWANCE_S:
        with sound(run):  # A recording that is not sampled does not come to its end.
            pass
        raise InputError(
            f"The labels to check go up to {last_s:g} s, but the run ends at {run.end_s:.4f} s. Run for "
            f"longer, or check a part with to={int(run.end_s * 1000 + 0.5) / 1000:g} s (in Python: end)."
        )
    start_s = max(first_s, 0 if start is None else seconds(start))
    end_s = last_s if end is None else min(last_s, seconds(end))
    if not cropped(labels, start_s, end_s) or end_s <= start_s:
        raise InputError(
            "No such stretch lies in the time that is to be checked. Widen it, and run for longer."
        )
    return window(run, start_s, end_s)


def _check(
    run: Run,
    labels: Sequence[Stretch],
    claim: Claim,
    at_least_percent: float | str,
    settling: Duration,
    idle_code: int | str,
    start: Duration | None,
    end: Duration | None,
) -> float:
    least, settling_s = least_share_percent(at_least_percent), seconds(settling)
    idle, on_means = drive_idle(run, idle_code)
    if settling_s < 0:
        raise InputError(f"The settling time is {settling}. Give 0 s or more.")
    start_s, end_s = labelled_window(run, labels, start, end)
    with sound(run, start_s, end_s):
        edges, codes = drive_steps(run, start_s, end_s, idle_code)
        pin = Trace(edges[:-1], codes)
        score = score_drive(pin, labels, (start_s, end_s), idle, settling_s, "each stretch")
        if not score.is_scored:
            raise InputError(f"No such stretch outlasts the settling time of {settling}. Give a shorter one.")
        percent = _judge(score, labels, claim, least, on_means)
        undriven = Trace(pin.times, (codes == UNDRIVEN).astype(int))
        lost = score_drive(undriven, labels, (start_s, end_s), 0, settling_s, "each stretch")
        if spans := lost.spans_on():
            refuse_undriven(run, spans, sum(map(score.scored_s, score.is_scored)))
        return percent


def _judge(score: DriveScore, labels: Sequence[Stretch], claim: Claim, least: float, on_means: str) -> float:
    def should_be_on(label: str) -> bool:
        return label.casefold() == CONTRACTION if claim == "right" else claim == "on"

    errors = [
        (s, stretch)
        for stretch in labels
        if (s := score.wrong_s(stretch, should_be_on(stretch.label))) is not None
    ]
    scored_s = sum(map(score.scored_s, score.is_scored))
    wrong_s = sum(
        score.scored_s(label) - score.driven_s(label) if should_be_on(label) else score.driven_s(label)
        for label in score.is_scored
    )
    percent, span_s = 100 * (1 - wrong_s / scored_s), (float(score.edges_s[0]), float(score.edges_s[-1]))
    covered = (
        f"That covers {format_seconds(scored_s)} in {len(errors)} of "
        f"{counted(len(labels), 'stretch', 'stretches')}, between {span_s[0]:.3f} s and {span_s[1]:.3f} s."
    )
    what = "right" if claim == "right" else f"{claim} during {labels[0].label}"
    if percent < least:
        longest_s, worst = max(errors)
        raise SignalCheckError(
            f"The drive was {what} {max(percent, 0):.2f} % of the time, not {least:g} %; it was wrong in "
            f"{sum(each_s > 0 for each_s, _ in errors)} of {len(errors)} stretches, longest "
            f"({1000 * longest_s:.0f} ms) in the {worst.label} at {worst.start_s:.3f} s. "
            f"{covered} {on_means}",
            worst.start_s,
            worst.end_s,
        )
    if claim == "right" and len({should_be_on(label) for label in score.is_scored}) < 2:
        unseen = "off" if CONTRACTION in score.is_scored else "on"
        raise SignalCheckError(
            f"The check saw no time in which the drive should be {unseen}, so it cannot tell that it "
            f"follows the labels. {covered} Cover both, or check on and off apart.",
            *span_s,
        )
    if claim == "right" and score.never:
        raise SignalCheckError(
            f"The drive was never {score.never} when it should be. {covered} {on_means}", *span_s
        )
    log.info("The drive was %s %.2f %% of the time. %s", what, percent, covered)
    return percent
