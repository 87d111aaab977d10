import json
from pathlib import Path

import numpy as np
import pytest
from scipy.io import savemat

from emgrig.errors import InputError
from emgrig_tools.gesture.features import fixed_features
from emgrig_tools.gesture.model import load_gesture_model
from emgrig_tools.gesture.reference.classifier import output_sums
from emgrig_tools.gesture.training.trials import load_trials

TRIALS = Path(__file__).parent / "samples/trials-format-1.json"
MODEL = Path(__file__).parent / "samples/model-format-1.json"


def test_format_1_keeps_its_meaning():
    trials, model = load_trials(TRIALS), load_gesture_model(MODEL)
    windows, labels = trials.of("test")
    assert (trials.movements, trials.front_end.mains_hz, labels.tolist()) == (["rest", "firm"], 50, [0, 1])
    assert output_sums(model, fixed_features(windows, model.features)).tolist() == [
        [743796, -743796],
        [-854556, 854556],
    ]


def test_saving_changes_nothing(tmp_path):
    load_trials(TRIALS).save(tmp_path / "again.json")
    assert (tmp_path / "again.json").read_text() == TRIALS.read_text()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_trials_saved_by_a_windows_editor_read_the_same(tmp_path, encoding):
    (tmp_path / "edited.json").write_text(TRIALS.read_text(), encoding, newline="\r\n")
    assert load_trials(tmp_path / "edited.json") == load_trials(TRIALS)


def damaged(source, folder, steps, value):
    content = part = json.loads(source.read_text())
    for step in steps[:-1]:
        part = part[step]
    part[steps[-1]] = value
    (folder / "damaged.json").write_text(json.dumps(content))
    return folder / "damaged.json"


@pytest.mark.parametrize(
    ("steps", "value", "message"),
    [
        (["format"], 2, "Upgrade emgrig"),
        (["kind"], "gesture", "not a trial file"),
        (["trials", 1, "counts"], [0] * 255, r"trials\[1\].counts"),
        (["trials", 1, "counts", 7], 512, r"trials\[1\].counts\[7\]"),
        (["trials", 2, "movement"], "wave", r"trials\[2\].movement"),
        (["trials", 0, "split"], "dev", r"trials\[0\].split"),
        (["movements", 0], "a\tb", "printable"),
    ],
)
def test_damaged_trials_are_refused_by_field(tmp_path, steps, value, message):
    with pytest.raises(InputError, match=message):
        load_trials(damaged(TRIALS, tmp_path, steps, value))


@pytest.mark.parametrize(
    ("steps", "value", "message"),
    [
        (["hidden", 0, 1], 10241, r"hidden\[0\]\[1\]"),
        (["hidden", 1], [1, 2], r"hidden\[1\]"),
        (["outputs"], [[0, 0, 0]], "outputs"),
        (["inputs", 0, "feature"], "WL", "in that order"),
        (["inputs", 0, "deviation"], 0, r"inputs\[0\].deviation"),
    ],
)
def test_a_damaged_model_is_refused_by_field(tmp_path, steps, value, message):
    with pytest.raises(InputError, match=message):
        load_gesture_model(damaged(MODEL, tmp_path, steps, value))


@pytest.mark.parametrize("name", ["cut.json", "cut.mat", "missing.json"])
def test_an_unreadable_file_is_refused(tmp_path, name):
    for cut in ("cut.json", "cut.mat"):
        (tmp_path / cut).write_bytes(TRIALS.read_bytes()[:500])
    with pytest.raises(InputError, match=name):
        load_trials(tmp_path / name)


def test_a_matlab_file_in_the_authors_layout(tmp_path):
    rows = np.column_stack([np.full((2, 256), [[500.1968], [520.1968]]), [2, 1]])
    variables = {"label_names": ["open", "closed"], "DC_value": 512, "sample_frequency": 2000}
    savemat(tmp_path / "arm.mat", {"Mtrain": rows, "Mcv": rows[:1], "Mtest": rows, **variables})
    trials = load_trials(tmp_path / "arm.mat")
    assert [(t.movement, t.counts[0]) for t in trials.trials if t.split != "test"] == [
        ("closed", -12),
        ("open", 8),
        ("closed", -12),
    ]
    savemat(tmp_path / "arm.mat", {"Mtrain": rows, **variables})
    with pytest.raises(InputError, match="no 'Mcv'"):
        load_trials(tmp_path / "arm.mat")
