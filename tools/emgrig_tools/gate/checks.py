"""Checks that know the gate. They need its variables watched, as a Rig does by itself."""

from itertools import groupby

import numpy as np

from emgrig import Board, CheckError, InputError, Run, checks
from emgrig.checks.soundness import sound_so_far
from emgrig.checks.window import SignalCheckError, window
from emgrig.gate_defaults import IDLE_CODE
from emgrig.signals.pin import SUPPLY_UV
from emgrig.units import Duration, format_seconds, parse_quantity, seconds
from emgrig_tools.common.filters.reference import adc_results
from emgrig_tools.common.runs import require_app
from emgrig_tools.gate.reference.firmware import gate_reference

_WRITES_AT_BOOT = 1
_DECISIONS = "ac"  # Artifact is 0, contraction is 1.
_LONGEST_DELAY_S = 0.5


def matches_reference(run: Run) -> int:
    """Every DAC code is the reference's, for the results that the ADC gave. Returns how many there were.

    Args:
        run: What happened on the board.
    """
    require_app(run, "gate")
    results = run.adc.results[:-2]  # The last ones may still be on their way through the handler.
    expected = gate_reference(results, run.firmware.build.settings)
    checks.dac_codes_equal(run, expected.codes, _WRITES_AT_BOOT)
    return len(results)


def input_arrives_intact(run: Run) -> None:
    """Fed by conversion, the handler got value n of the input as its sample n, from the first on.

    Args:
        run: What happened on the board.
    """
    if run.input is None or run.fed_by != "conversion":
        raise InputError(
            "Only a signal that is fed by conversion arrives value for value. Add by=conversion."
        )
    checks.variable_values_equal(run, "sample", adc_results(run.input.microvolts))


def debouncer_answers(board: Board, raw: str, expected: str) -> None:
    """Calls the firmware's debouncer with each of some decisions.

    Args:
        board: A gate that has started.
        raw: Runs such as `3c 21a`: 3 decisions for contraction, then 21 for artifact.
        expected: Its answers, written likewise.
    """
    with sound_so_far(board.snapshot()):
        pass
    outputs = [board.call("debounce_step", decision).value for decision in _expand(raw)]
    if outputs != _expand(expected):
        raise CheckError(
            f"With n_slope={board.read_variable('settings.n_slope')}, the decisions {raw} came out as "
            f"{_compress(outputs)}, not {_compress(_expand(expected))}."
        )


def decisions_are_debounced(run: Run, n_slope: int) -> tuple[int, int]:
    """For a model that decides each sample. Counts the opposite runs that took effect, and the rest.

    Args:
        run: What happened on the board.
        n_slope: The longest opposite run that must be ignored.
    """
    checks.run_is_sound(run)
    raw, output = run.watched["raw_decision"], run.watched["decision"].values
    starts = np.flatnonzero(np.diff(raw.values, prepend=-1))
    changed = ignored = 0
    for start, end in zip(starts, [*starts[1:], len(output)], strict=True):
        before, wanted = output[start - 1] if start else 0, raw.values[start]
        expected = np.where(np.arange(end - start) < n_slope, before, wanted)
        if not np.array_equal(output[start:end], expected):
            raise SignalCheckError(
                f"A run of {_compress(raw.values[start:end].tolist())} at {raw.times[start]:.4f} s came "
                "out as "
                f"{_compress(output[start:end].tolist())}, not {_compress(expected.tolist())} as "
                f"n_slope={n_slope} asks.",
                raw.times[start],
                raw.times[end - 1],
            )
        changed += int(expected[-1] != before)
        ignored += int(expected[-1] != wanted)
    return changed, ignored


def drive_lags_envelope_by(run: Run, delay: Duration) -> None:
    """While the drive is on, it is the envelope of exactly that long ago, less a constant.

    Args:
        run: What happened on the board.
        delay: Such as `100 ms`.
    """
    checks.run_is_sound(run)
    envelope, codes = run.watched["envelope"].values, run.dac.codes[_WRITES_AT_BOOT:]
    rate_hz = run.firmware.build.settings["sample_hz"]
    longest = round(_LONGEST_DELAY_S * rate_hz)
    on = np.flatnonzero((codes > IDLE_CODE)[: len(envelope)] & (codes < 4095)[: len(envelope)])
    on = on[on >= longest]
    if len(on) < longest:
        raise SignalCheckError("The drive was hardly on, so it shows no delay.", 0, run.end_s)
    spreads = [np.ptp(codes[on] - envelope[on - lag]) for lag in range(longest + 1)]
    lag = int(np.argmin(spreads))
    if spreads[lag] or lag != round(seconds(delay) * rate_hz):
        found = f"lags the envelope by {1000 * lag / rate_hz:g} ms"
        raise CheckError(
            f"The drive {'is no delayed copy of the envelope' if spreads[lag] else found}; "
            f"it should lag it by {format_seconds(seconds(delay))}."
        )


def filters_damp_input_by(run: Run, at_least_db: float | str, start: Duration) -> float:
    """From the ADC's results to the filtered signal, in RMS. Returns the damping in dB.

    Args:
        run: What happened on the board.
        at_least_db: Such as `30 dB`.
        start: When the filters have settled.
    """
    start_s, end_s = window(run, start, None)
    at_least_db = parse_quantity(at_least_db, {"dB": 1.0}, "a damping")
    checks.run_is_sound(run, start_s, end_s)

    def rms(name: str) -> float:
        trace = run.watched[name]
        return float(np.std(trace.values[trace.times >= start_s]))

    if rms("sample") < 100:
        raise CheckError(
            f"The input is only {rms('sample') * SUPPLY_UV / 65536e3:.1f} mV RMS, too small to measure with."
        )
    damping_db = float(20 * np.log10(rms("sample") / max(rms("filtered"), 0.5)))
    if damping_db < at_least_db:
        raise SignalCheckError(
            f"The filters damp the input by {damping_db:.1f} dB, not {at_least_db:g} dB.", start_s, end_s
        )
    return damping_db


def _expand(runs: str) -> list[int]:
    decisions: list[int] = []
    for word in runs.lower().split():
        if word[-1] not in _DECISIONS or not word[:-1].isdecimal():
            raise InputError(f"{word!r} is no run of decisions. Write a count, then c or a: 3c 21a.")
        decisions += [_DECISIONS.index(word[-1])] * int(word[:-1])
    if not decisions:
        raise InputError("There are no decisions to check. Write runs such as 3c 21a.")
    return decisions


def _compress(decisions: list[int]) -> str:
    return " ".join(f"{len(list(run))}{_DECISIONS[bool(value)]}" for value, run in groupby(decisions))
