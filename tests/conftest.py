import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def data_dir():
    """The folder that holds data/, formats/ and chip/."""
    folder = os.environ.get("EMGRIG_DATA")
    if not folder:
        pytest.skip("needs the public data sets: set EMGRIG_DATA")
    return Path(folder)
