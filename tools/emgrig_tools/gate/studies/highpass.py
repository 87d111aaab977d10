"""Figure 13: which high-pass takes the most from artifacts and the least from contractions?"""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from emgrig.errors import InputError
from emgrig.signals.front_end import to_pin
from emgrig.signals.generate import ARTIFACTS, generate
from emgrig.signals.labels import CONTRACTION, REST, Stretch
from emgrig.signals.recording import Channel
from emgrig_tools.common.filters import reference as filters
from emgrig_tools.common.filters.design import HIGHPASSES
from emgrig_tools.common.loops import Samples
from emgrig_tools.gate.settings import GateSettings
from emgrig_tools.gate.studies.stretches import stretches_labelled

EMG_BAND_HZ = (40, 600)
SHORTEST_S = 0.1


@dataclass(frozen=True, eq=False)
class HighpassLoss:
    """RMS lost, in percent, in each stretch. A Chebyshev's ripple can make it negative."""

    name: str
    emg: NDArray[np.float64]
    artifact: NDArray[np.float64]

    @property
    def difference(self) -> float:
        return float(self.artifact.mean() - self.emg.mean())


def synthetic_artifacts(rate_hz: float, each: int = 6) -> list[Channel]:
    return [generate(kind, 1, rate_hz, seed=seed) for kind in ARTIFACTS for seed in range(each)]


def artifact_stretches(channel: Channel) -> list[Stretch]:
    """Those with any label but contraction and rest."""
    return [
        stretch
        for stretch in channel.labels
        if stretch.label not in (CONTRACTION, REST) and stretch.duration_s >= SHORTEST_S
    ]


class _AfterComb:
    """A channel as the high-pass gets it, and the stretches to measure."""

    def __init__(
        self, channel: Channel, stretches: Sequence[Stretch], gate: GateSettings, is_emg: bool
    ) -> None:
        results = filters.adc_results(to_pin(channel.resampled(gate.sample_hz), None, "sensor").microvolts)
        self._samples = filters.comb(results - results[0], gate.filters())
        self._rate_hz, self._is_emg = gate.sample_hz, is_emg
        spans = [
            slice(round(start * gate.sample_hz), round(end * gate.sample_hz)) for start, end, _ in stretches
        ]
        self._spans = [span for span in spans if self._samples[span].any()]
        self._before = self._levels(self._samples)

    def _levels(self, samples: Samples) -> NDArray[np.float64]:
        levels = []
        for span in self._spans:
            spectrum = np.abs(np.fft.rfft(samples[span]))
            hz = np.fft.rfftfreq(len(samples[span]), 1 / self._rate_hz)
            in_band = (hz >= EMG_BAND_HZ[0]) & (hz <= EMG_BAND_HZ[1])
            levels.append(np.linalg.norm(spectrum[in_band] if self._is_emg else spectrum))
        return np.array(levels)

    def losses(self, gate: GateSettings) -> NDArray[np.float64]:
        return 100 * (1 - self._levels(filters.highpass(self._samples, gate.filters())) / self._before)


def highpass_study(emg: Channel, artifacts: Sequence[Channel], gate: GateSettings) -> list[HighpassLoss]:
    """Each high-pass that is stable under these settings, in the firmware's arithmetic.

    An artifact channel counts where it is labelled as an artifact, or as a whole if it has no such label.
    """
    contractions = _AfterComb(emg, stretches_labelled(emg, CONTRACTION, SHORTEST_S), gate, is_emg=True)
    disturbed = [
        _AfterComb(one, artifact_stretches(one) or [Stretch(0, one.duration_s, one.name)], gate, is_emg=False)
        for one in artifacts
    ]
    losses = []
    for name in HIGHPASSES:
        try:
            candidate = dataclasses.replace(gate, highpass=name)
        except InputError:
            continue
        loss = HighpassLoss(
            name, contractions.losses(candidate), np.concatenate([one.losses(candidate) for one in disturbed])
        )
        if not (loss.emg.size and loss.artifact.size):
            raise InputError(
                "The contractions or the artifacts are flat at the ADC. Check the channel and --gain."
            )
        losses.append(loss)
    return losses
