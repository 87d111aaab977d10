"""Checks of when the drive is on, over all the stretches of a recording that carry one label."""

from collections.abc import Sequence

import numpy as np

from emgrig.checks.dac import dac_steps
from emgrig.checks.window import SignalCheckError
from emgrig.errors import InputError
from emgrig.gate_defaults import IDLE_CODE, SETTLING
from emgrig.run.record import Run
from emgrig.signals.labels import CONTRACTION, Stretch
from emgrig.units import Duration, seconds


def drive_is_on(
    run: Run,
    labels: Sequence[Stretch],
    label: str = CONTRACTION,
    at_least_percent: float = 100,
    settling: Duration = SETTLING,
    idle_code: int = IDLE_CODE,
) -> float:
    """The DAC is above `idle_code` for that share of the label's time. Returns the share in percent."""
    stretches = [(stretch, True) for stretch in _with_label(labels, label)]
    return _check(run, stretches, at_least_percent, settling, idle_code, f"on during {label}")


def drive_is_off(
    run: Run,
    labels: Sequence[Stretch],
    label: str,
    at_least_percent: float = 100,
    settling: Duration = SETTLING,
    idle_code: int = IDLE_CODE,
) -> float:
    stretches = [(stretch, False) for stretch in _with_label(labels, label)]
    return _check(run, stretches, at_least_percent, settling, idle_code, f"off during {label}")


def drive_follows_labels(
    run: Run,
    labels: Sequence[Stretch],
    at_least_percent: float = 100,
    settling: Duration = SETTLING,
    idle_code: int = IDLE_CODE,
) -> float:
    """On during contractions and off during every other label."""
    _with_label(labels, CONTRACTION)
    stretches = [(stretch, stretch.label.casefold() == CONTRACTION) for stretch in labels]
    return _check(run, stretches, at_least_percent, settling, idle_code, "right")


def _with_label(labels: Sequence[Stretch], label: str) -> list[Stretch]:
    found = [stretch for stretch in labels if stretch.label.casefold() == label.casefold()]
    if not found:
        known = ", ".join(sorted({stretch.label for stretch in labels})) or "none"
        raise InputError(f"No stretch of the recording is labelled {label!r}. Its labels: {known}.")
    return found


def _check(
    run: Run,
    stretches: Sequence[tuple[Stretch, bool]],
    at_least_percent: float,
    settling: Duration,
    idle_code: int,
    claim: str,
) -> float:
    if not 0 < at_least_percent <= 100:
        raise InputError(f"A share of {at_least_percent:g} % cannot be checked. Give more than 0, up to 100.")
    scored_s, errors = 0.0, []
    for stretch, should_be_on in stretches:
        start_s, end_s = max(stretch.start_s + seconds(settling), 0), min(stretch.end_s, run.end_s)
        if start_s < end_s:
            edges, codes = dac_steps(run, start_s, end_s)
            scored_s += end_s - start_s
            errors.append((float(np.diff(edges)[(codes > idle_code) != should_be_on].sum()), stretch))
    if not errors:
        raise InputError(f"The run ends at {run.end_s:.3f} s, before any such stretch. Run for longer.")
    percent = 100 * (1 - sum(wrong_s for wrong_s, _ in errors) / scored_s)
    if percent < at_least_percent:
        wrong_s, worst = max(errors)
        raise SignalCheckError(
            f"The drive was {claim} {max(percent, 0):.2f} % of the time, not {at_least_percent:g} %; it "
            f"was wrong in {sum(wrong_s > 0 for wrong_s, _ in errors)} of {len(errors)} stretches, longest "
            f"({1000 * wrong_s:.0f} ms) in the {worst.label} at {worst.start_s:.3f} s. "
            f"On means a code above the idle one, {idle_code}.",
            worst.start_s,
            worst.end_s,
        )
    return percent
