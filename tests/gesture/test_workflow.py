"""From a simulated arm to firmware that knows its movements."""

import json

import numpy as np
import pytest

from emgrig import Board
from emgrig_tools.gesture.link import GestureLink
from emgrig_tools.gesture.reference.firmware import read_decisions
from emgrig_tools.gesture.training import analysis
from emgrig_tools.gesture.training.recording import record
from emgrig_tools.gesture.training.trainer import train
from emgrig_tools.gesture.training.trials import load_trials
from support.command import exit_status as emgrig
from support.gesture import AWKWARD_NAMES, LEVELS_V, effort

EFFORTS = dict(zip(AWKWARD_NAMES, LEVELS_V, strict=True))
BRIEFLY = {"penalties": [0.1], "starts": 1}


@pytest.fixture(scope="module")
def arm(tmp_path_factory):
    path = tmp_path_factory.mktemp("gesture") / "arm.json"
    with Board("gesture", "builtin", settings={"mains_hz": 50}) as board:

        def move(movement, number, total):
            board.feed(effort(EFFORTS[movement], offset=197 * number))

        record(GestureLink(board), path, AWKWARD_NAMES, each=5, hold_s=0.25, rest_s=0, seed=0, prompt=move)
    return path


@pytest.fixture(scope="module")
def model(arm):
    path = arm.with_name("model.json")
    assert emgrig("train", "gesture", arm, "-o", path, "--starts=1") == 0
    return path


def test_the_trained_firmware_follows_the_arm(model):
    with Board("gesture", "builtin", settings={"model": model}) as board:
        assert board.firmware.build["settings"]["mains_hz"] == 50
        for movement, level in EFFORTS.items():
            board.feed(effort(level, offset=1234))
            assert read_decisions(board.run(0.55).uart)[-1].movement == movement


def test_evaluate_scores_through_the_adc(arm, model, capsys):
    assert (
        emgrig("evaluate", "gesture", arm, "--model", model, "--json", "--at-least=100", "--engine=builtin")
        == 0
    )
    score = json.loads(capsys.readouterr().out)["scores"][str(arm)]
    assert score["confusion"] == np.eye(4).tolist()
    assert 0 < score["window_cycles"] <= 13_600


def test_evaluate_fails_below_the_bar_and_matches_movements_by_name(arm, model, tmp_path, capsys):
    content = json.loads(arm.read_text(encoding="utf-8"))
    content["movements"].reverse()
    mislabelled = next(
        t for t in content["trials"] if t["split"] == "test" and t["movement"] != AWKWARD_NAMES[0]
    )
    mislabelled["movement"] = AWKWARD_NAMES[0]
    (tmp_path / "other.json").write_text(json.dumps(content))
    assert emgrig("evaluate", "gesture", tmp_path / "other.json", "--model", model, "--at-least=90") == 1
    assert "75.00 % (3 of 4), below 90 %" in capsys.readouterr().err


def test_the_report_has_every_part_and_keeps_names_as_text(arm, tmp_path, monkeypatch):
    monkeypatch.setattr(analysis, "train", lambda *given, seed: train(*given, seed=seed, **BRIEFLY))
    assert emgrig("analyse", arm, "-o", tmp_path / "report.html") == 0
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert (page.count('alt="Violin plot'), page.count('class="bar"'), page.count("<th>F-value")) == (
        11,
        11,
        4,
    )
    assert "&lt;b&gt;$x$&lt;/b&gt;" in page
    assert "<b>" not in page
    assert "F-values: test trials" not in page
    assert list(analysis.analyse(load_trials(arm), with_test=True).scores["hudgins"])[-1] == "test"


def test_training_repeats_itself_and_ignores_the_test_trials(arm):
    trials = load_trials(arm)
    without = trials.model_copy(update={"trials": [t for t in trials.trials if t.split != "test"]})
    assert train(trials, **BRIEFLY) == train(without, **BRIEFLY) != train(trials, seed=1, **BRIEFLY)


def test_flat_trials_train_to_chance_without_a_crash(arm):
    trials = load_trials(arm)
    flat = [trial.model_copy(update={"counts": [0] * 256}) for trial in trials.trials]
    assert train(trials.model_copy(update={"trials": flat}), **BRIEFLY).provenance.validation == {
        "accuracy": 0.25
    }


def test_mistakes_are_named_and_cost_no_trials(arm, tmp_path, capsys):
    trials, few = load_trials(arm), tmp_path / "few.json"
    trials.model_copy(update={"trials": trials.trials[:4]}).save(few)
    for arguments, message in [
        (["train", "gesture", arm, "-o", arm], "holds trials"),
        (["analyse", arm, "-o", arm], "holds trials"),
        (["train", "gesture", few, "-o", tmp_path / "model.json"], "Go on with `emgrig record`"),
        (["train", "gesture", arm, "--penalty=nan"], "0 to 1000"),
        (["evaluate", "gesture", arm], "give --model"),
        (["evaluate", "gesture", arm, "--model=subject1"], "The model knows Reposo"),
    ]:
        assert emgrig(*arguments) == 2
        assert message in capsys.readouterr().err
    assert load_trials(arm) == trials
