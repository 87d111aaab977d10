"""The public data sets, which the project does not ship."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from emgrig.errors import InputError
from emgrig.public_sets.catalog import public_sets
from emgrig.public_sets.locate import data_file as data_file
from emgrig.public_sets.locate import data_folder as data_folder

TRAINING_SUBJECTS = tuple(range(1, 12))
TEST_SUBJECTS = (12, 13, 14)
BIOPATREC_HZ = 2000
CREDITS = {name: one.credit for name, one in public_sets().items() if not one.why_not_fetched}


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
