"""Programs written against a release still import what they did."""

import pickle
import subprocess
import sys
from importlib import import_module
from pathlib import Path
from unittest import mock

import pytest
from robot.libdocpkg import LibraryDocumentation

import emgrig.moved
import emgrig_tools.moved
from emgrig_tools.common import drive_score, mixed_signals
from emgrig_tools.gate import standard_signals
from emgrig_tools.gate.settings import GateSettings
from released.survey.python import MODULES as RELEASED

LIBRARIES = {
    "chain.Chain": "gate.keywords.Chain",
    "contaminant.Contaminant": "contaminant.keywords.Contaminant",
    "gate.Gate": "gate.keywords.Gate",
    "gesture.Gesture": "gesture.keywords.Gesture",
    "link.Link": "gate.keywords.Link",
    "models.Models": "gate.keywords.Models",
    "prosthesis.Prosthesis": "gate.keywords.Prosthesis",
}


def python(*arguments, cwd=None):
    return subprocess.check_output([sys.executable, *arguments], text=True, cwd=cwd)


def test_every_released_module_imports_with_all_of_its_names():
    lost = []
    for path, names in RELEASED.items():
        module = import_module(path)
        lost += [f"{path}.{name}" for name in names if not hasattr(module, name)]
    assert not lost


@pytest.mark.parametrize("package", [emgrig, emgrig_tools])
def test_the_table_names_only_released_paths_that_are_gone(package):
    for old in package.moved.MOVED:
        assert f"{package.__name__}.{old}" in RELEASED
        path = Path(package.__file__).parent.joinpath(*old.split("."))
        assert not path.with_suffix(".py").exists()
        assert not (path / "__init__.py").exists()


def test_an_old_path_gives_the_very_module_however_it_is_imported():
    program = """
from emgrig_tools.dsp import stft
import emgrig_tools.learn.gesture.trials
from emgrig_tools import build
from emgrig_tools.learn.checks import *
print(stft.__name__, emgrig_tools.learn.gesture.trials.__spec__.name, build.__name__, gate_check.__module__)
"""
    assert python("-c", program).replace("emgrig_tools.", "").split() == [
        "gate.reference.stft",
        "gesture.training.trials",
        "common.build",
        "gate.standard_signals",
    ]


def test_a_path_that_never_was_does_not_import():
    with pytest.raises(ModuleNotFoundError):
        import_module("emgrig_tools.learn.nothing")
    with pytest.raises(ImportError):
        from emgrig_tools.learn.checks import nothing  # noqa: F401


def test_a_pickle_that_names_an_old_path_loads():
    stored = pickle.dumps(GateSettings(policy="hold"), protocol=0)
    old = stored.replace(b"emgrig_tools.gate.settings", b"emgrig_tools.apps.gate_settings")
    assert old != stored
    assert pickle.loads(old) == GateSettings(policy="hold")


def test_a_patch_by_the_old_path_of_a_split_module_reaches_each_part_and_is_undone():
    checks = mixed_signals.MIXED_CHECKS
    with (
        mock.patch("emgrig_tools.learn.checks.MIXED_CHECKS", "patched"),
        mock.patch("emgrig_tools.learn.scoring.SCORING_HZ", 1),
    ):
        assert mixed_signals.MIXED_CHECKS == standard_signals.MIXED_CHECKS == "patched"
        assert drive_score.SCORING_HZ == 1
    assert mixed_signals.MIXED_CHECKS is standard_signals.MIXED_CHECKS is checks
    assert drive_score.SCORING_HZ == 2000


def test_a_moved_module_runs_as_a_script(tmp_path):
    (tmp_path / "demo").mkdir()
    (tmp_path / "demo/__init__.py").write_text(
        "from emgrig.old_paths import OldPaths\nOldPaths('demo', {'old': 'new'}).install()"
    )
    (tmp_path / "demo/new.py").write_text("import sys\nprint(__name__, sys.argv[1])")
    assert python("-m", "demo.old", "word", cwd=tmp_path) == "__main__ word\n"


@pytest.mark.parametrize(("old", "new"), LIBRARIES.items())
def test_a_robot_library_loads_by_its_old_name(old, new):
    before, after = (
        [keyword.name for keyword in LibraryDocumentation(f"emgrig_tools.{name}").keywords]
        for name in (f"keywords.{old}", new)
    )
    assert before
    assert before == after


def test_the_shipped_models_are_still_one_folder():
    from emgrig_tools.models.catalog import SHIPPED, find_model

    tree = find_model("tree")
    assert SHIPPED / "gate" / "tree.json" == SHIPPED.joinpath("gate", "tree.json") == tree
    assert {folder.name for folder in SHIPPED.iterdir()} == {"gate", "contaminant", "gesture"}
    for path in f"{SHIPPED}/gate/tree.json", Path(SHIPPED, "gate/tree.json"), *SHIPPED.rglob("tree.json"):
        assert Path(path).read_bytes() == tree.read_bytes()
