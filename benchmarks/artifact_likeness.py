"""Spectrum, envelope and hardness of each generated artifact, beside the recorded ones."""

import itertools

import numpy as np
from scipy import signal

from emgrig.signals.generate import ALL_ARTIFACTS, generate
from emgrig.signals.levels import in_band_rms, scaled_to
from emgrig_tools.common.capacitive import ARTIFACT, RATE_HZ, capacitive_records, loud_seconds
from emgrig_tools.common.filters.reference import delayed, results_of_volts
from emgrig_tools.common.public_data import data_folder
from emgrig_tools.common.tables import table_text
from emgrig_tools.gate.reference.firmware import gate_reference
from emgrig_tools.gate.settings import GateSettings

HZ = 2000
EDGES_HZ = (2, 20, 60, 150, 500)
WINDOW = HZ // 50
GATE = GateSettings(model="rnn-21x40")


def band_shares_db(seconds: np.ndarray) -> np.ndarray:
    hz, power = signal.periodogram(seconds, HZ, "hann")
    bands = np.add.reduceat(power, np.searchsorted(hz, EDGES_HZ), axis=1)[:, :-1]
    return np.median(10 * np.log10(bands / bands.sum(axis=1, keepdims=True)), axis=0)


def envelope_spread_db(seconds: np.ndarray) -> float:
    """From the 10th to the 90th percentile of the RMS above 60 Hz, in windows of 20 ms."""
    fast = signal.sosfilt(signal.butter(2, 60, "highpass", fs=HZ, output="sos"), seconds)
    levels_db = 20 * np.log10(fast.reshape(len(seconds), -1, WINDOW).std(axis=2) + 0.002)
    return float(np.median(np.ptp(np.percentile(levels_db, [10, 90], axis=1), axis=0)))


def stopped_percent(seconds: np.ndarray) -> float:
    """Of the time that is loud enough to drive."""
    trace = gate_reference(results_of_volts(seconds.ravel()), GATE)
    loud = delayed(trace.envelope, GATE.samples(GATE.delay_ms)) > GATE.rest_threshold
    return float(100 * np.mean(trace.decision[loud] == 0))


def main() -> None:
    loud = loud_seconds(capacitive_records(data_folder(needs=["capacitive"]), ARTIFACT, "training"))
    kinds = {"recorded": signal.resample_poly(loud, HZ, RATE_HZ, axis=1)}
    levels_v = [in_band_rms(second, HZ) for second in kinds["recorded"]]
    for kind in ALL_ARTIFACTS:
        waves = [
            scaled_to(generate(kind, seed=seed).samples, HZ, level) for seed, level in enumerate(levels_v)
        ]
        kinds[kind] = np.array(waves)
    rows = [
        [
            kind,
            *(
                f"{value:.0f}"
                for value in (*band_shares_db(one), envelope_spread_db(one), stopped_percent(one))
            ),
        ]
        for kind, one in kinds.items()
    ]
    bands = [f"{low} to {high} Hz, dB" for low, high in itertools.pairwise(EDGES_HZ)]
    print(table_text(rows, ["Kind", *bands, "Envelope, dB", f"{GATE.model} stops, %"]))


if __name__ == "__main__":
    main()
