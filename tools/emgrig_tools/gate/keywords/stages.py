"""Robot keywords for each stage of the gate's chain, up to the law of its drive."""

import numpy as np
from robot.api.deco import keyword, library

from emgrig import checks
from emgrig.checks.dac_pin import HIGHEST_CODE, dac_steps
from emgrig.errors import CheckError
from emgrig.gate_defaults import IDLE_CODE
from emgrig.keywords.base import Time, current_rig
from emgrig.keywords.failures import waveform_on_failure
from emgrig.signals.pin import SUPPLY_UV
from emgrig.units import format_seconds, seconds, volts
from emgrig_tools.gate.electrode import electrode_states
from emgrig_tools.gate.features import FEATURE_NAMES, compute_features
from emgrig_tools.gate.keywords.sound import on_a_sound_run
from emgrig_tools.gate.link.client import Stream
from emgrig_tools.gate.reference.firmware import gate_reference
from emgrig_tools.gate.settings import GateSettings

_STAGES = ("sample", "filtered", "envelope", "raw_decision", "decision")
_COUNTS_PER_V = 65536e6 / SUPPLY_UV


def values_should_match(name: str, found: np.ndarray, expected: np.ndarray) -> None:
    if len(found) != len(expected) or not len(found):
        raise CheckError(f"There are {len(found)} values of {name}, and {len(expected)} in the reference.")
    if len(wrong := np.flatnonzero(found != expected)):
        raise CheckError(
            f"Value {wrong[0]} of {name} is {found[wrong[0]]}, not {expected[wrong[0]]}; "
            f"{len(wrong)} of {len(found)} differ."
        )


@library(scope="GLOBAL")
class Stages:
    """For a ``gate`` that has not been reset, nor set over its link."""

    @keyword
    @on_a_sound_run()
    def every_stage_should_match_reference(self) -> None:
        """Sample, filtered signal, envelope, both decisions and the DAC code, from the first sample on."""
        with waveform_on_failure(rig := current_rig()):
            run = rig.run
            results = run.adc.results[:-2]  # The last ones may still be on their way through the handler.
            settings = GateSettings.parse(run.firmware.build.settings)
            expected = gate_reference(results, settings)
            for stage in _STAGES:
                values_should_match(
                    stage, run.watched[stage].values[: len(results)], getattr(expected, stage)
                )
            if "electrode" in run.watched:  # It is judged after a sample's code, so it holds for the next.
                states = electrode_states(results, settings)[1:]
                values_should_match("electrode", run.watched["electrode"].values[: len(states)], states)
            checks.dac_codes_equal(run, expected.codes, first_write=1)

    @keyword
    @on_a_sound_run()
    def stream_should_match_reference(self, stream: Stream) -> None:
        """Each signal from `Stream Over Link` is the reference's at those samples, and is not constant."""
        run = current_rig().run
        expected = gate_reference(run.adc.results, run.firmware.build.settings)
        for name, values in stream.signals.items():
            values_should_match(
                name, values, getattr(expected, "codes" if name == "code" else name)[stream.numbers]
            )
            if not np.ptp(values):
                raise CheckError(
                    f"{name} stays at {values[0]}, which proves little. Feed a signal that moves it."
                )

    @keyword
    def watch_features(self) -> None:
        """Logs all 26 after each sample. The model must use them all, at 2 kHz."""
        for index, name in enumerate(FEATURE_NAMES):
            current_rig().board.watch(f"features.value[{index}]", "TC0_Handler", name)

    @keyword
    @on_a_sound_run()
    def features_should_match_reference(self) -> None:
        """After `Watch Features`: each is what the paper's equations make of the filtered signal."""
        watched = current_rig().run.watched
        expected = compute_features(watched["filtered"].values)
        for name, column in zip(FEATURE_NAMES, expected.T, strict=True):
            values_should_match(name, watched[name].values, column)

    @keyword
    @on_a_sound_run()
    def drive_should_be_the_envelope_less(self, threshold: str, delay: Time = "100 ms") -> None:
        """Whenever it is on, the code is 113 plus the delayed envelope less the threshold, up to 4095.

        It is on whenever that is above 113 and the decision is contraction, once the first 200 ms are over.
        """
        run = current_rig().run
        rate_hz = run.firmware.build.settings["sample_hz"]
        envelope, decision = run.watched["envelope"].values.astype(int), run.watched["decision"].values
        delayed = np.concatenate([np.zeros(round(seconds(delay) * rate_hz), int), envelope])[: len(envelope)]
        level = (delayed - round(volts(threshold) * _COUNTS_PER_V)) * decision
        level[: round(0.2 * rate_hz)] = 0
        if level.max(initial=0) <= 0:
            raise CheckError("The signal held no contraction, so it shows nothing of the drive.")
        with waveform_on_failure(current_rig()):
            checks.dac_codes_equal(run, np.clip(IDLE_CODE + level, IDLE_CODE, HIGHEST_CODE), first_write=1)

    @keyword
    @on_a_sound_run()
    def drive_should_have_been_held_for(self, duration: Time, within: Time = "5 ms") -> None:
        """The last code above 113 stayed for that long, and the drive has been idle since."""
        edges, codes = dac_steps(current_rig().run)
        changes = np.flatnonzero(np.diff(codes)) + 1
        if len(changes) < 2 or codes[-1] != IDLE_CODE:
            raise CheckError(f"The drive has not come on and gone off again: it ends at {codes[-1]}.")
        held_s = edges[changes[-1]] - edges[changes[-2]]
        if abs(held_s - seconds(duration)) > seconds(within):
            raise CheckError(
                f"Code {codes[changes[-2]]} was held for {format_seconds(held_s)}, "
                f"not {format_seconds(seconds(duration))}."
            )
