"""What is on the DAC's pin: a code only from a write until the DAC lets go."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from emgrig.checks.amounts import dac_code
from emgrig.checks.lapses.outages import is_within_outage, outages_s
from emgrig.checks.lapses.sampling import start_up_s
from emgrig.checks.window import START_UP_ALLOWANCE_S, SignalCheckError, simulated_window
from emgrig.errors import InputError
from emgrig.run.conduct import cure
from emgrig.run.record import Run
from emgrig.run.signals import Times
from emgrig.units import Duration, format_seconds

HIGHEST_CODE = 4095
UNDRIVEN = -1
WHEN_UNDRIVEN = "It takes a write after power-on, a reset, enabling the DAC, or standby without RUNSTDBY."
_FIRST_ANSWER_S = 0.002

Steps = tuple[Times, NDArray[np.int32]]
"""The edges in time of the output's steps, and the codes between them."""


def idle_code_of(value: int | str) -> float:
    if not 0 <= (code := dac_code(value)) < HIGHEST_CODE:
        raise InputError(f"An idle code of {value} leaves no way to be on and off. Give one from 0 to 4094.")
    return code


def pin_steps(run: Run, start_s: float, end_s: float) -> Steps:
    """With UNDRIVEN before the first write, after a reset, and while the DAC is off."""
    writes = slice(
        max(int(np.searchsorted(run.dac.times, start_s, "right")) - 1, 0),
        np.searchsorted(run.dac.times, end_s),
    )
    if writes.stop == 0:
        raise SignalCheckError(f"The firmware wrote nothing to the DAC before {end_s:g} s.", start_s, end_s)
    if np.ptp(channels := run.dac.channels[writes]):
        raise InputError(
            "The firmware writes to both DAC channels. Choose one with Select DAC Channel, "
            "rig.dac_channel or checks.on_dac_channel."
        )
    pin = (run.dac.channel(int(channels[0])) if len(run.dac.released_times) else run.dac).pin(UNDRIVEN)
    first, last = (
        int(np.searchsorted(pin.times, start_s, side="right")),
        int(np.searchsorted(pin.times, end_s)),
    )
    if first == 0 and start_s == 0 and _answers_first_result(run, float(pin.times[0])):
        start_s, first = float(pin.times[0]), 1
    before = pin.values[first - 1 : first] if first else np.array([UNDRIVEN], np.int32)
    return np.concatenate(([start_s], pin.times[first:last], [end_s])), np.concatenate(
        (before, pin.values[first:last])
    )


def _answers_first_result(run: Run, written_s: float) -> bool:
    """Time zero is power-on or the first conversion, which nothing can answer at once.

    So a check from time zero starts with the first write, if that is prompt.
    """
    results = int(np.searchsorted(run.adc.times, written_s))
    return (results <= 2 or written_s <= _FIRST_ANSWER_S) if results else written_s <= START_UP_ALLOWANCE_S


def dac_steps(run: Run, start: Duration | None = None, end: Duration | None = None) -> Steps:
    """Within the window. A pin that is not driven is at code 0, and only start-up may leave it so."""
    return driven(run, *pin_steps(run, *simulated_window(run, start, end)))


def driven(run: Run, edges: Times, codes: NDArray[np.int32]) -> Steps:
    if len(undriven := np.flatnonzero(codes == UNDRIVEN)):
        spans = list(zip(edges[undriven].tolist(), edges[undriven + 1].tolist(), strict=True))
        refuse_undriven(run, spans, float(edges[-1] - edges[0]))
    return edges, np.maximum(codes, 0)


def refuse_undriven(run: Run, spans: Sequence[tuple[float, float]], checked_s: float) -> None:
    """Unless it is allowed, or no more than starting up or a brown-out by the test explains."""
    outages = outages_s(run)
    if not (spans := [span for span in spans if not is_within_outage(outages, *span)]):
        return
    grace_s, undriven_s = start_up_s(run), sum(end_s - start_s for start_s, end_s in spans)
    start_s, end_s = max(spans, key=lambda span: span[1] - span[0])
    is_restarting = any(r.time_s <= start_s and end_s <= r.time_s + grace_s for r in run.resets)
    is_brief = undriven_s <= grace_s * (1 + len(run.resets)) and (
        is_restarting or undriven_s < checked_s - 1e-9
    )
    if not is_brief and "undriven-dac" not in run.conduct.allowed:
        pin, when = "the DAC's pin", WHEN_UNDRIVEN
        if len(run.pwm_drives) == 1:
            pin, when = (
                run.pwm_drives[0].pin,
                "It must be an output, and a servo needs its pulses even at rest.",
            )
        raise SignalCheckError(
            f"Nothing drove {pin} for {format_seconds(undriven_s)}, longest from {start_s:.4f} s. "
            f"{when} {cure(['undriven-dac'])}",
            start_s,
            end_s,
        )
