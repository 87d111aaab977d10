"""The public data sets, which the project does not ship."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from emgrig.errors import InputError
from emgrig.public_sets.locate import data_file as data_file
from emgrig.public_sets.locate import data_folder as data_folder

TRAINING_SUBJECTS = tuple(range(1, 12))
TEST_SUBJECTS = (12, 13, 14)
BIOPATREC_HZ = 2000
CREDITS = {
    "biopatrec": "BioPatRec 10mov4chForearmUntargeted (M. Ortiz-Catalan et al.)",
    "contraction-intensity": "Contraction Intensity (E. Scheme and K. Englehart 2013)",
    "electrode-motion": "MIT-BIH Noise Stress Test, record em (Moody, Muldrow and Mark 1984)",
    "ecg": "MIT-BIH Arrhythmia and Normal Sinus Rhythm databases (PhysioNet)",
    "cardenas": "emg_dataset (N. Cardenas-Bolano, A. Polo and C. Robles-Algarin)",
    "capacitive": "Capacitive sensor (github.com/noplan91/Wavelet-Transformation-for-EMG-Classification)",
    "biopatrec-ads1299": "BioPatRec 6mov4chWavelet (M. Ortiz-Catalan et al.)",
    "biopatrec-intan": "BioPatRec 10mov4chFU_AFEs (M. Ortiz-Catalan et al.)",
    "biopatrec-leg": "BioPatRec 8mov16chLowerLimb (M. Ortiz-Catalan et al.)",
    "grove": "Grove EMG detector (github.com/abdallahsoliman00/EMG_dataset)",
    "bitalino": "BITalino (github.com/Peeta18, AndreaRazuriMadrid, ldachirre and Renzo-Chafloque)",
    "me736-foot": "Foot movements (github.com/charliebrunton/emg-classification-ME736-project)",
}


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
