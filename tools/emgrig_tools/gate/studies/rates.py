"""Table 7 and Figure 17: signal-to-noise against the sample rate, on the firmware."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from emgrig import Board, checks
from emgrig.errors import InputError
from emgrig.signals.labels import CONTRACTION, REST, label_mask
from emgrig.signals.mixing import at_pin_level
from emgrig.signals.recording import Channel
from emgrig_tools.common.filters.reference import counts_to_volts
from emgrig_tools.gate.studies.stretches import stretches_labelled

_RINGING_S = 0.2
_NOISE_RATE_HZ = 40_000


@dataclass(frozen=True)
class PublishedPair:
    sample_hz: int
    cpu_mhz: int
    snr: float


TABLE_7 = (
    PublishedPair(10_000, 48, 12.6),
    PublishedPair(5000, 16, 12.6),
    PublishedPair(2000, 8, 11.2),
    PublishedPair(1000, 4, 10.1),
    PublishedPair(500, 2, 7.8),
)


@dataclass(frozen=True)
class RateResult:
    pair: PublishedPair
    signal_v: float
    noise_v: float
    worst_load: float
    """The slowest sample's share of its period."""

    @property
    def snr(self) -> float:
        return self.signal_v / self.noise_v if self.noise_v else float("inf")


def with_wideband_noise(channel: Channel, rms_v: float) -> Channel:
    """Seeded white noise up to 20 kHz, ahead of the band-pass: what a slow rate folds into the EMG."""
    if rms_v < 0:
        raise InputError("The noise cannot be below zero. Give its RMS at the pin, such as 10mV.")
    fast = at_pin_level(channel).resampled(_NOISE_RATE_HZ)
    return fast.with_samples(fast.samples + np.random.default_rng(0).normal(0, rms_v, len(fast.samples)))


def rate_study(channel: Channel, settings: Mapping[str, object]) -> list[RateResult]:
    """The filtered signal's RMS during contractions and at rest, for each rate and clock of Table 7."""
    if fixed := {"sample_hz", "cpu_mhz"} & set(settings):
        raise InputError(f"This study chooses {' and '.join(sorted(fixed))} itself. Leave that out.")
    stretches = {label: stretches_labelled(channel, label, 2 * _RINGING_S) for label in (CONTRACTION, REST)}
    results = []
    for pair in TABLE_7:
        with Board(
            "gate", "builtin", settings={**settings, "sample_hz": pair.sample_hz, "cpu_mhz": pair.cpu_mhz}
        ) as board:
            board.watch("filtered")
            board.feed(channel)
            run = board.run(channel.duration_s)
        checks.run_is_sound(run)
        trace, handler = run.watched["filtered"], run.interrupts["TC0_Handler"]
        signal_v, noise_v = (
            float(np.std(counts_to_volts(trace.values[label_mask(found, trace.times, label, _RINGING_S)])))
            for label, found in stretches.items()
        )
        results.append(
            RateResult(pair, signal_v, noise_v, handler.max_cycles * pair.sample_hz / (pair.cpu_mhz * 1e6))
        )
    return results
