"""What the gate must do, sample for sample."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from emgrig_tools.apps.gate_settings import RECOVERY_MS, SETTLE_MS, STUCK_MS, GateSettings
from emgrig_tools.dsp import drive
from emgrig_tools.dsp.filters import filter_results
from emgrig_tools.dsp.loops import Samples
from emgrig_tools.models.gate import load_gate_model
from emgrig_tools.models.reference import raw_decisions


@dataclass(frozen=True, eq=False)
class GateTrace:
    """One value for each ADC result, under the names that the firmware's variables are watched by."""

    sample: Samples
    filtered: Samples
    raw_decision: Samples
    """The model's latest decision: 1 for a contraction."""
    decision: Samples
    envelope: Samples
    codes: Samples
    """The DAC writes after the one at boot."""


def gate_reference(
    results: ArrayLike, settings: Mapping[str, object] | GateSettings | None = None
) -> GateTrace:
    """`results` are the ADC's, after any OPAMP gain. `settings` may be those of an image's build note."""
    gate = settings if isinstance(settings, GateSettings) else GateSettings.parse(settings or {})
    sample = np.asarray(results, dtype=np.int64)
    model = load_gate_model(gate.model)
    filtered = filter_results(sample, gate.filters())
    raw = raw_decisions(model, filtered, gate.sample_hz)
    decision = drive.debounce(
        raw, model.default_n_slope(gate.sample_hz) if gate.n_slope is None else gate.n_slope
    )
    envelope = drive.envelope(filtered, gate.envelope_step, gate.rectify == "squared")
    blocked = drive.blocked(
        sample, gate.samples(SETTLE_MS), gate.samples(STUCK_MS), gate.samples(RECOVERY_MS)
    )
    codes = drive.drive_codes(
        envelope, decision, blocked, gate.samples(gate.delay_ms), gate.rest_threshold, gate.policy == "hold"
    )
    return GateTrace(sample, filtered, drive.latest_decisions(raw), decision, envelope, codes)
