"""Training and scoring on a user's own files."""

import json

import numpy as np
import pytest

from emgrig.signals.generate import generate
from emgrig.signals.labels import Stretch
from emgrig.signals.read import open_recording
from emgrig.signals.recording import Channel
from emgrig.signals.write import write_recording
from emgrig_tools.contaminant.model import load_contaminant_model
from emgrig_tools.contaminant.training.corpus import Corpus, calibrated, standardised
from emgrig_tools.contaminant.training.scoring import findable_votes, vote_states
from emgrig_tools.contaminant.training.trainer import Plan, quantise, train
from support.command import exit_status as emgrig


@pytest.fixture(scope="module")
def own(tmp_path_factory):
    """The motion is synthetic, since none is shipped."""
    folder = tmp_path_factory.mktemp("own")
    write_recording(folder / "arm.csv", open_recording("bursts").channel().between(0, 12))
    write_recording(folder / "motion.csv", generate("cable", "12 s", 1000))
    return folder / "arm.csv", "--motion", folder / "motion.csv", "--ecg", "ecg"


@pytest.fixture(autouse=True)
def without_public_data(monkeypatch):
    monkeypatch.delenv("EMGRIG_DATA", raising=False)


def test_a_model_is_trained_and_scored(own, tmp_path, capsys):
    path = tmp_path / "model.json"
    assert (
        emgrig(
            "train", "contaminant", *own, "-o", path, "--range=c", "--units=6", "--length=20", "--updates=400"
        )
        == 0
    )
    model = load_contaminant_model(path)
    assert (model.units, model.length, model.snr_db) == (6, 20, [-40, -30, -20])
    assert model.provenance.validation["contaminants"] > 50  # chance is 20
    assert str(tmp_path.parent) not in path.read_text()

    assert emgrig("evaluate", "contaminant", *own, "--model", path, "--votes=5", "--out", tmp_path) == 0
    [scores] = json.loads((tmp_path / "scores.json").read_text())["models"]
    assert np.shape(scores["votes"]["rest"]) == (9, 5, 5)
    assert np.sum(scores["votes"]["contraction"][0][1]) == 5
    assert f"Clean: {scores['hit_rate_percent']['clean']:.2f} %" in capsys.readouterr().out
    assert {(tmp_path / name).read_bytes()[1:4] for name in ("hit-rate.png", "confusion.png")} == {b"PNG"}


def test_the_seed_decides_the_weights_and_a_start_is_kept():
    ecg = [standardised(open_recording("ecg").channel())]
    corpus = Corpus([calibrated(open_recording("rest").channel())], {"motion": ecg, "ecg": ecg})

    def trained(seed, start=None):
        plan = Plan(units=2, length=8, updates=20, seed=seed)
        return quantise(train(corpus, plan, start), plan)

    assert trained(1) == trained(1) != trained(2)
    assert 0 < np.abs(np.subtract(trained(2, start=trained(1)).gates, trained(1).gates)).max() < 100


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["train", "contaminant"], "Set EMGRIG_DATA"),
        (["train", "contaminant", "rest"], "with --motion"),
        (["train", "contaminant", "--range=D"], "Give A, B or C"),
        (["train", "contaminant", "--range=-20,nan"], "Give A, B or C"),
        (["train", "contaminant", "--start-from=lstm-16", "--units=3"], "Leave out --units"),
        (["train", "contaminant", "-o", "."], "Cannot write"),
        (["evaluate", "contaminant", "--model=tree"], "one of: lstm-16"),
        (["evaluate", "contaminant", "--out", __file__], "Give --out a folder"),
    ],
)
def test_bad_input_is_refused_with_its_cure(arguments, message, capsys):
    assert emgrig(*arguments) == 2
    assert message in " ".join(capsys.readouterr().err.split())


def test_labels_too_short_to_validate_on_are_refused_before_training(own, tmp_path, capsys):
    write_recording(tmp_path / "arm.csv", open_recording("rest").channel())
    (tmp_path / "arm.labels.csv").write_text("start_s,end_s,label\n0,5.65,rest\n")
    assert emgrig("train", "contaminant", tmp_path / "arm.csv", *own[1:], "-o", tmp_path / "model.json") == 2
    assert "last fifth" in (said := capsys.readouterr().err) and "Training" not in said


def test_only_votes_inside_a_label_and_on_a_working_muscle_are_scored():
    volts = np.random.default_rng(0).standard_normal(2000) * np.repeat([0.003, 0.05, 0.003, 0.05], 500)
    labels = (
        Stretch(0.01, 0.25, "rest"),
        Stretch(0.25, 0.49, "contraction"),
        Stretch(0.5, 0.75, "contraction"),
    )
    assert (
        vote_states(Channel("arm", volts, 2000, labels=labels), 20).tolist()
        == [-1] + [0] * 4 + [1] * 4 + [-1] * 11
    )
    assert vote_states(Channel("arm", volts, 2000), 20).tolist() == ([0] * 5 + [1] * 5) * 2


def test_the_votes_between_heartbeats_are_empty():
    ecg = open_recording("ecg").channel().resampled(2000).samples
    assert 0.05 < findable_votes(ecg - ecg.mean(), 45).mean() < 0.25
    assert findable_votes(np.random.default_rng(0).standard_normal(4000), 45).all()
