"""How fast, how steadily and how needlessly the gate's `contaminant=on` holds the drive off."""

import numpy as np

from emgrig.signals import mixing
from emgrig.signals.front_end import to_pin
from emgrig.signals.read import open_recording
from emgrig.signals.recording import Channel
from emgrig_tools.common.filters.reference import adc_results
from emgrig_tools.common.public_data import data_folder
from emgrig_tools.contaminant.training.corpus import public_electrodes
from emgrig_tools.gate.app import APP
from emgrig_tools.gate.electrode import electrode_states

RATE_HZ = 2000
FAULTS = (("white", 0.02), ("white", 0.3), ("mains", 0.15), ("mains", 0.7), ("lift-off", 0.1))


def is_held(signal: Channel) -> np.ndarray:
    pin = to_pin(signal.resampled(RATE_HZ), None, "sensor")
    return electrode_states(adc_results(pin.microvolts), APP.settings({"contaminant": "on"})) != 0


def main() -> None:
    electrodes = public_electrodes(data_folder(needs=["biopatrec"]), "test")[0]
    shipped = {name: [open_recording(name).channel()] for name in ("bursts", "fatigue", "twitches")}
    for name, signals in ({"Subjects 12 to 14": electrodes} | shipped).items():
        print(
            f"{name}, clean: held {100 * np.mean([is_held(one).mean() for one in signals]):.2f} % of the time"
        )

    # Each fault lasts from 1 s to 3 s of a piece; the pieces start at every phase of rest and contraction.
    pieces = [one.between(start, start + 4) for one in electrodes for start in (6, 37.5, 69, 100.5)]
    for kind, rms_v in FAULTS:
        held = np.array(
            [is_held(mixing.add(one, kind, 1, 2, rms_v=rms_v, seed=n)) for n, one in enumerate(pieces)]
        )
        during, after = held[:, RATE_HZ : 3 * RATE_HZ], held[:, 3 * RATE_HZ :]
        found = during.any(axis=1)
        onset_ms = 1000 * during[found].argmax(axis=1) / RATE_HZ
        release_ms = 1000 * after[during[:, -1]].sum(axis=1) / RATE_HZ
        print(
            f"{kind} at {1000 * rms_v:g} mV: found {found.sum()} of {len(found)}, "
            f"after {np.median(onset_ms):.0f} ms (worst {onset_ms.max():.0f}); "
            f"released after {np.median(release_ms):.0f} ms"
        )


if __name__ == "__main__":
    main()
