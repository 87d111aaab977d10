"""Finding a set, and saying how to get it."""

import pytest

from emgrig.errors import InputError
from emgrig.public_sets.catalog import public_set
from emgrig.public_sets.locate import fetched_folder, lack_of, public_file
from emgrig_tools.common.public_data import data_file, data_folder
from support.command import exit_status
from support.robot_runs import run_robot

SUITE = """*** Settings ***
Library    emgrig.keywords.EmgRig

*** Test Cases ***
Fetched
    Skip Without Public Sets    ecg
    ${path} =    Get Public File    ecg/100.hea
    Set Test Message    ${path}
Lacking
    Skip Without Public Sets    ecg    cardenas
Misspelt
    Skip Without Public Sets    egc
"""


def put(folder, *names):
    for file in (file for name in names for file in public_set(name).files):
        (folder / file.name).parent.mkdir(parents=True, exist_ok=True)
        (folder / file.name).touch()


@pytest.fixture
def own(tmp_path, fetched, monkeypatch):
    monkeypatch.setenv("EMGRIG_DATA", str(tmp_path / "own"))
    return tmp_path / "own/data"


def test_tests_do_not_see_what_the_user_has_fetched():
    assert fetched_folder().name.startswith("nothing-fetched")
    assert not any(fetched_folder().iterdir())


def test_sets_are_fetched_into_the_cache(monkeypatch, tmp_path):
    monkeypatch.delenv("EMGRIG_FETCH_DIR")
    monkeypatch.setenv("EMGRIG_CACHE_DIR", str(tmp_path))
    assert fetched_folder() == tmp_path / "data"


def test_a_fetched_set_is_found_without_the_variable(fetched):
    put(fetched, "grove")
    assert data_file(data_folder(), "laboratories/grove.npz") == fetched / "laboratories/grove.npz"
    with pytest.raises(InputError, match=r"1.mat is missing. Run `emgrig fetch biopatrec` \(44.0 MB\)"):
        data_file(data_folder(), "biopatrec/1.mat")


def test_the_variable_wins_for_each_set_that_it_holds(own, fetched):
    put(own, "ecg")
    put(fetched, "ecg", "cardenas")
    assert data_folder() == own
    assert data_file(own, "ecg/100.dat") == own / "ecg/100.dat"
    assert data_file(own, "cardenas/subject1.mat") == fetched / "cardenas/subject1.mat"


def test_part_of_a_set_under_the_variable_serves_until_the_whole_is_fetched(own, fetched):
    put(own, "ecg")
    (own / "ecg/100.dat").unlink()
    assert public_file("ecg/100.hea") == own / "ecg/100.hea"
    with pytest.raises(InputError, match=r"100.dat is missing. Run `emgrig fetch ecg`"):
        public_file("ecg/100.dat")
    put(fetched, "ecg")
    assert public_file("ecg/100.hea") == fetched / "ecg/100.hea"


def test_a_folder_that_is_given_is_the_only_one_read(tmp_path, fetched):
    put(tmp_path / "given", "ecg")
    put(fetched, "cardenas")
    assert data_folder(tmp_path / "given") == tmp_path / "given"
    with pytest.raises(InputError, match=r"given/cardenas/subject1.mat is missing. See docs"):
        data_file(tmp_path / "given", "cardenas/subject1.mat")
    with pytest.raises(InputError, match="holds none"):
        data_folder(tmp_path / "elsewhere")


def test_a_variable_that_leads_nowhere_is_named_when_a_set_is_lacking(own, fetched):
    with pytest.raises(InputError, match=r"own holds none.*`emgrig fetch` lists the sets"):
        data_folder()
    put(fetched, "ecg")
    assert data_folder(needs=["ecg"]) == fetched
    with pytest.raises(InputError, match=r"own holds none.*`emgrig fetch cardenas`"):
        data_folder(needs=["ecg", "cardenas"])


def test_what_cannot_be_fetched_is_not_offered(fetched):
    assert "Run `emgrig fetch ecg` (6.0 MB). gate-check cannot be fetched" in lack_of("gate-check", "ecg")


@pytest.mark.parametrize(
    ("line", "sets"),
    [
        ("evaluate gesture subject1", "cardenas"),
        ("evaluate gate capacitive-artifacts", "capacitive"),
        ("train gate", "biopatrec contraction-intensity electrode-motion"),
        ("evaluate tables --retrain", "biopatrec contraction-intensity electrode-motion"),
        ("evaluate contaminant", "biopatrec electrode-motion ecg"),
        ("evaluate contaminant rest --ecg ecg", "electrode-motion"),
    ],
)
def test_a_command_names_all_that_it_lacks(fetched, capsys, monkeypatch, tmp_path, line, sets):
    monkeypatch.chdir(tmp_path)
    assert exit_status(*line.split()) == 2
    assert f"Run `emgrig fetch {sets}`" in capsys.readouterr().err


def test_a_suite_skips_by_the_sets_that_it_needs(fetched, tmp_path):
    put(fetched, "ecg")
    (tmp_path / "suite.robot").write_text(SUITE)
    found, lacking, misspelt = run_robot(tmp_path / "suite.robot", tmp_path).values()
    assert (found.status, found.message) == ("PASS", str(fetched / "ecg/100.hea"))
    assert (lacking.status, misspelt.status) == ("SKIP", "FAIL")
    assert "Run `emgrig fetch cardenas`" in lacking.message
