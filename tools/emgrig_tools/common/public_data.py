"""The public data sets, which the project does not ship."""

import os
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from emgrig.errors import InputError

TRAINING_SUBJECTS = tuple(range(1, 12))
TEST_SUBJECTS = (12, 13, 14)
BIOPATREC_HZ = 2000
CREDITS = {
    "biopatrec": "BioPatRec 10mov4chForearmUntargeted (M. Ortiz-Catalan et al.)",
    "contraction-intensity": "Contraction Intensity (E. Scheme and K. Englehart 2013)",
    "electrode-motion": "MIT-BIH Noise Stress Test, record em (Moody, Muldrow and Mark 1984)",
    "ecg": "MIT-BIH Arrhythmia and Normal Sinus Rhythm databases (PhysioNet)",
    "cardenas": "emg_dataset (N. Cardenas-Bolano, A. Polo and C. Robles-Algarin)",
}


def data_folder(given: Path | None = None) -> Path:
    """The folder that holds biopatrec/ and the others: the one given, or else the one in EMGRIG_DATA."""
    root = given or os.environ.get("EMGRIG_DATA")
    if not root:
        raise InputError(
            "This needs the public data sets. Set EMGRIG_DATA to the folder that holds data/, "
            "as docs/reference/training.md describes."
        )
    for folder in (Path(root) / "data", Path(root)):
        if any((folder / name).is_dir() for name in (*CREDITS, "gate-check")):
            return folder
    raise InputError(f"{root} holds none of the public data sets. See docs/reference/training.md.")


def data_file(folder: Path, name: str) -> Path:
    if not (folder / name).is_file():
        raise InputError(f"{folder / name} is missing. docs/reference/training.md has the layout.")
    return folder / name


def matlab_array(path: Path, *keys: str) -> NDArray[np.float64]:
    from scipy.io import loadmat
    from scipy.io.matlab import MatReadError

    try:
        content = loadmat(path, simplify_cells=True)
        for key in keys:
            content = content[key]
        return np.asarray(content, np.float64)
    except (MatReadError, OSError, ValueError, LookupError, TypeError) as error:
        raise InputError(
            f"Cannot read {'.'.join(keys)} from {path}: {error}. Fetch the file again."
        ) from error


def biopatrec(folder: Path, subject: int) -> NDArray[np.float64]:
    """Volts after the amplifier: 36000 samples, 4 channels, 10 movements; three times 3 s on and 3 s off."""
    return matlab_array(data_file(folder, f"biopatrec/{subject}.mat"), "recSession", "tdata")
