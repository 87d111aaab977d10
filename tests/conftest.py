import os
from pathlib import Path

import pytest

from emgrig.public_sets.catalog import public_set
from emgrig.public_sets.locate import fetched_folder, folder_of, lack_of

USERS_FETCHED_FOLDER = fetched_folder()


@pytest.fixture(scope="session", autouse=True)
def _apart_from_the_users_sets(tmp_path_factory):
    """No test sees or changes what the user has fetched, but through `public_sets`, and none can download."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("EMGRIG_FETCH_DIR", str(tmp_path_factory.mktemp("nothing-fetched")))
        patch.setenv("EMGRIG_FETCH_MIRROR", "none in tests")
        yield


@pytest.fixture(scope="session")
def public_sets(tmp_path_factory):
    """Call it with the names of sets for a data folder that holds just those. It skips if one is lacking."""

    def folder_with(*names):
        folder = tmp_path_factory.mktemp("public")
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("EMGRIG_FETCH_DIR", str(USERS_FETCHED_FOLDER))
            if lack := lack_of(*names):
                pytest.skip(lack)
            for name in names:
                for file in public_set(name).files:
                    (folder / file.name).parent.mkdir(exist_ok=True)
                    (folder / file.name).symlink_to(folder_of(name).resolve() / file.name)
        return folder

    return folder_with


@pytest.fixture(scope="session")
def data_dir():
    """The folder that holds formats/ and chip/, which cannot be fetched."""
    folder = os.environ.get("EMGRIG_DATA")
    if not folder:
        pytest.skip("needs the sample files and the SVD: set EMGRIG_DATA")
    return Path(folder)
