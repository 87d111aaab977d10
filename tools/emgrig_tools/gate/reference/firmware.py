"""What the gate must do, sample for sample."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from emgrig_tools.common.filters.lowpass import apply_lowpass
from emgrig_tools.common.filters.reference import comb, filter_results
from emgrig_tools.common.loops import Samples
from emgrig_tools.gate.electrode import electrode_states
from emgrig_tools.gate.model import load_gate_model
from emgrig_tools.gate.reference import drive, stft
from emgrig_tools.gate.reference.classifier import raw_decisions
from emgrig_tools.gate.settings import RECOVERY_MS, SETTLE_MS, STFT, STUCK_MS, GateSettings


@dataclass(frozen=True, eq=False)
class GateTrace:
    """One value for each ADC result, under the names that the firmware's variables are watched by."""

    sample: Samples
    """The ADC's result."""
    filtered: Samples
    """After comb, high-pass and low-pass."""
    raw_decision: Samples
    """The model's latest decision: 1 for a contraction."""
    decision: Samples
    """After the debouncer."""
    envelope: Samples
    """Rectified and smoothed."""
    codes: Samples
    """The DAC writes after the one at boot."""


def _classify(
    sample: Samples, filtered: Samples, gate: GateSettings, spectrum: ArrayLike | None
) -> tuple[ArrayLike, int]:
    """The raw decisions, and the classifier's own n_slope."""
    if gate.model != STFT:
        model = load_gate_model(gate.model)
        heard = comb(sample - sample[:1], gate.filters()) if model.is_before_highpass else filtered
        return raw_decisions(model, heard, gate.sample_hz), model.default_n_slope(gate.sample_hz)
    design = stft.StftDesign(gate.sample_hz)
    reference = design.generic_spectrum(gate.filters()) if spectrum is None else spectrum
    threshold = stft.threshold_q8(gate.stft_percent)
    return stft.stft_decisions(filtered, design, reference, threshold), stft.DEFAULT_N_SLOPE


def _envelope(filtered: Samples, gate: GateSettings) -> Samples:
    rectified = drive.rectify(filtered, gate.rectify == "squared")
    published = gate.published_smoothing
    return apply_lowpass(rectified, published) if published else drive.smooth(rectified, gate.envelope_step)


def gate_reference(
    results: ArrayLike,
    settings: Mapping[str, object] | GateSettings | None = None,
    stft_spectrum: ArrayLike | None = None,
) -> GateTrace:
    """Every stage and DAC code that the gate must compute, bit for bit.

    Args:
        results: The ADC's, as in `run.adc.results`.
        settings: Those of the build, as in `run.firmware.build.settings`; else the defaults.
        stft_spectrum: That of a calibrated STFT gate.
    """
    gate = settings if isinstance(settings, GateSettings) else GateSettings.parse(settings or {})
    sample = np.asarray(results, dtype=np.int64)
    filtered = filter_results(sample, gate.filters())
    raw, n_slope = _classify(sample, filtered, gate, stft_spectrum)
    decision = drive.debounce(raw, n_slope if gate.n_slope is None else gate.n_slope)
    envelope = _envelope(filtered, gate)
    blocked = drive.blocked(sample, *map(gate.samples, (SETTLE_MS, STUCK_MS, RECOVERY_MS)))
    if gate.contaminant != "off":
        blocked = blocked | (electrode_states(sample, gate) != 0)
    hold = gate.samples(gate.hold_ms) if gate.policy == "hold" else 0
    codes = drive.drive_codes(
        envelope, decision, blocked, gate.samples(gate.delay_ms), gate.rest_threshold, hold
    )
    return GateTrace(sample, filtered, drive.latest_decisions(raw), decision, envelope, codes)
