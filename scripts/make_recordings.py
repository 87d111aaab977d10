"""Make the shipped recordings and their labels from PLUX's sample signals.

pip download --no-deps biosignalsnotebooks==0.6.14
python scripts/make_recordings.py biosignalsnotebooks-0.6.14-py3-none-any.whl
"""

import io
import sys
import zipfile

import h5py
import numpy as np
from numpy.typing import NDArray

from emgrig.signals.labels import CONTRACTION, REST, Stretch, labels_beside, write_labels
from emgrig.signals.shipped import FOLDER, NOMINAL_GAINS

SAMPLES = "biosignalsnotebooks/notebook_files/osf_files/signal_samples"
RATE_HZ = 1000
SPAN_MV = 3.0
SOURCES = {
    "bursts": ("emg_bursts.h5", 3, slice(None)),
    "fatigue": ("emg_fatigue.h5", 2, slice(None)),
    "twitches": ("emg_1000_hz_16_bits_solo.h5", 1, slice(None)),
    "rest": ("emg_1000_hz_16_bits_solo.h5", 1, slice(80_500, 87_500)),
    "ecg": ("ecg_20_sec_1000_Hz.h5", 1, slice(None)),
}
PREFACE = """\
These recordings are the sample signals of biosignalsnotebooks 0.6.14 by PLUX Wireless Biosignals
(https://github.com/biosignalsplux/biosignalsnotebooks), one channel each, under the licence below.
The labels are not PLUX's: they are model-labelled, by thresholds in scripts/make_recordings.py.

"""

# Thresholds on the RMS at the pin, at the nominal gain. What lies between them stays unlabelled.
CONTRACTION_ABOVE_MV = 25.0
REST_BELOW_MV = 8.0


def runs(mask: NDArray[np.bool_], bridge: int) -> list[tuple[int, int]]:
    """Where `mask` holds, across breaks shorter than `bridge` samples."""
    found: list[tuple[int, int]] = []
    for start, end in np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2).tolist():
        if found and start - found[-1][1] < bridge:
            start = found.pop()[0]
        found.append((start, end))
    return found


def label(pin_mv: NDArray[np.float64], window: int, shortest: int) -> list[Stretch]:
    envelope = np.sqrt(np.convolve((pin_mv - pin_mv.mean()) ** 2, np.ones(window) / window, "same"))
    stretches = [
        Stretch((start + window // 2) / RATE_HZ, (end - window // 2) / RATE_HZ, CONTRACTION)
        for start, end in runs(envelope > CONTRACTION_ABOVE_MV, bridge=150)
        if end - start - window >= shortest
    ]
    for start, end in runs(envelope < REST_BELOW_MV, bridge=0):
        start, end = start and start + 50, end if end == len(envelope) else end - 50
        if end - start >= 300:
            stretches.append(Stretch(start / RATE_HZ, end / RATE_HZ, REST))
    return sorted(stretches)


def main(wheel_path: str) -> None:
    with zipfile.ZipFile(wheel_path) as wheel:
        licence = wheel.read("biosignalsnotebooks-0.6.14.dist-info/LICENSE.txt").decode().replace("\r", "")
        (FOLDER / "LICENSE.txt").write_text(PREFACE + licence)
        for name, (file_name, number, part) in SOURCES.items():
            with h5py.File(io.BytesIO(wheel.read(f"{SAMPLES}/{file_name}"))) as file:
                (device,) = file.values()
                codes = 2 ** int(device.attrs["resolution"][0])
                counts = (device[f"raw/channel_{number}"][part, 0].astype(int) - codes // 2).astype(np.int16)
            path = FOLDER / f"{name}.npz"
            np.savez_compressed(path, counts=counts, millivolts_per_count=SPAN_MV / codes, rate_hz=RATE_HZ)
            if name != "ecg":
                window, shortest = (40, 40) if name == "twitches" else (100, 300)
                pin_mv = counts * (SPAN_MV / codes * NOMINAL_GAINS[name])
                write_labels(labels_beside(path), label(pin_mv, window, shortest))


if __name__ == "__main__":
    main(sys.argv[1])
