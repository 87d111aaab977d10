import json
import re
import shlex
from dataclasses import replace

import numpy as np
import pytest

from emgrig.signals.labels import Stretch, write_labels
from emgrig.signals.mixing import alternating_stream
from emgrig.signals.read import open_recording
from emgrig.signals.recording import Channel
from emgrig.signals.write import write_recording
from emgrig_tools.gate.model import load_gate_model
from emgrig_tools.gate.training import corpus
from emgrig_tools.gate.training.cost import measure_cycles
from support.command import exit_status

QUICK = "arm.edf --gain 1 --minutes 2 --effort 0.1 --folds 1"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """A user's labelled recordings: one to train on, and another to test on."""
    folder = tmp_path_factory.mktemp("recordings")
    contractions = open_recording("fatigue").channel().labelled("contraction")
    for name, part, pairs in (("arm", contractions[::2], 30), ("later", contractions[1::2], 5)):
        stream = alternating_stream(part, pairs, kinds=["tap", "lift-off"], seed=pairs)
        write_recording(folder / f"{name}.edf", stream)
    write_recording(folder / "bare.edf", replace(stream, labels=()))
    write_labels(folder / "marks.csv", stream.labels)
    write_labels(folder / "in-ms.csv", [Stretch(1000, 2000, "contraction")])
    write_labels(folder / "grips.csv", [Stretch(0, 5, "grip")])
    return folder


@pytest.fixture
def emgrig(folder, monkeypatch, capsys):
    monkeypatch.chdir(folder)
    monkeypatch.delenv("EMGRIG_DATA", raising=False)

    def run(line, status=0):
        code = exit_status(*shlex.split(line))
        printed = capsys.readouterr()
        assert code == status, printed.err
        return printed

    return run


@pytest.mark.parametrize(
    ("options", "description"),
    [
        ("--family tree --features ssc3,ZCR2,VAR1S --splits 4", "Tree with 4 splits"),
        ("--family forest --trees 3 --splits 8", "Forest of 3 trees with 24 splits"),
        ("--family logistic --features 6", r"Logistic regression on (\w+, ){5}\w+\."),
        (
            "--family nn --hidden 3 --features 4 --optimiser lm --effort 0.3",
            r"NN with 3 hidden units on (\w+, ){3}\w+\.",
        ),
        ("--hidden 4", "RNN with 4 hidden units"),
        ("--family gru --hidden 8", "GRU with 8 hidden units"),
    ],
)
def test_each_family_learns_a_users_recording_and_works_on_the_firmware(emgrig, options, description):
    printed = emgrig(f"train gate {QUICK} --artifacts tap,lift-off {options} -o mine.json")
    assert re.match(description, printed.out)
    assert "Mixing 2 minutes" in printed.err
    emgrig("evaluate gate later.edf --gain 1 --model mine.json --at-least 88")


def test_the_command_in_a_model_file_makes_that_file_again(emgrig, folder):
    printed = emgrig(f"train gate {QUICK} --hidden 2 --without tone --seed 5 --set mains_hz=60 -o first.json")
    assert "evaluate gate OTHER_RECORDING --model first.json --gain 1 --set mains_hz=60" in printed.out
    command = load_gate_model(folder / "first.json").provenance.command.removeprefix("emgrig ")
    emgrig(f"{command} -o second.json")
    emgrig(f"{command} --seed 6 -o third.json")
    first, second, third = (load_gate_model(folder / f"{name}.json") for name in ("first", "second", "third"))
    assert first == second
    assert first.classifier != third.classifier
    assert "tone" not in first.provenance.notes


def test_a_model_chosen_under_a_budget_keeps_to_it(emgrig, folder):
    emgrig(
        f"train gate {QUICK} --family nn --cycles 450 --features ZCR2,MCR1,SSC3,SSC5,MAV2,VARS -o small.json"
    )
    model = load_gate_model(folder / "small.json")
    assert measure_cycles(model).classifier <= 450
    assert 1 < len(model.classifier.features) < 6, "The budget has room for some of them, and not for all."


def test_evaluate_reports_each_label_and_fails_below_a_limit(emgrig):
    printed = emgrig("evaluate gate bare.edf --labels marks.csv --gain 0.01 --json --at-least 50.1", status=1)
    score = json.loads(printed.out)["scores"]["bare.edf"]
    assert {label: one["accuracy"] for label, one in score["labels"].items()} == {
        "contraction": 0, "lift-off": 1, "tap": 1,
    }  # fmt: skip
    assert "is 50.000 %, below 50.1 %" in printed.err


def test_labels_without_a_contraction_are_pointed_out(emgrig):
    printed = emgrig("evaluate gate bare.edf --labels grips.csv --model tree")
    assert "count as artifacts, in which the drive should be off: 'grip'" in printed.err


def test_a_shipped_recording_takes_no_labels_from_the_working_folder(emgrig, tmp_path, monkeypatch):
    write_labels(tmp_path / "labels.csv", [Stretch(0, 5, "contraction")])
    monkeypatch.chdir(tmp_path)
    assert "has no labels" in emgrig("evaluate gate ecg", status=2).err


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("train gate", "Set EMGRIG_DATA"),
        ("train gate bare.edf", "has no labels"),
        ("train gate bare.edf --labels in-ms.csv", "a label starts at 1000 s"),
        ("train gate bare.edf --labels grips.csv", "labels found are: grip"),
        ("train gate arm.edf bare.edf --labels marks.csv", "once for each recording"),
        ("train gate arm.edf --features RMS", "cannot take RMS"),
        ("train gate arm.edf --features 27", "from 1 to 26"),
        ("train gate arm.edf --splits 4", "Add --family tree"),
        ("train gate arm.edf --caution 3", "Add --family gru"),
        ("train gate arm.edf --family gru --features 9", "--features does not apply to the gru"),
        ("train gate arm.edf --family gru --hidden 9", "a multiple of 4"),
        ("train gate arm.edf --family gru --leave-out grove", "cannot take grove"),
        ("train gate arm.edf --family gru --artifacts tap --without tap", "no artifacts left"),
        ("train gate arm.edf --sensor capacitive", "that set alone"),
        ("evaluate gate capacitive", "Set EMGRIG_DATA"),
        ("train gate arm.edf --without taps", "no kind of artifact 'taps'"),
        ("train gate arm.edf --artifacts tap --without tap", "too few artifacts"),
        ("train gate arm.edf --set colour=red", "colour"),
        ("train gate arm.edf -o arm.edf", "one of the inputs"),
        ("train gate arm.edf -o arm.edf/model.json", "Cannot write"),
        ("train gate arm.edf --gain 0.0001 --minutes 1", "Check --gain"),
        (f"train gate {QUICK} --cycles 20", "No model fits 20 cycles"),
        ("evaluate gate --labels marks.csv", "Name one"),
        ("evaluate gate later.edf --at-least 0.99", "Write 99"),
        ("evaluate gesture --at-least 1", "Write 100"),
        ("evaluate gate gate-check", "Set EMGRIG_DATA"),
        ("evaluate gate later.edf --model marks.csv", "not valid JSON"),
        ("evaluate tables --out arm.edf", "Cannot write"),
    ],
)
def test_bad_input_gets_one_message(emgrig, folder, line, message):
    assert message in emgrig(line, status=2).err
    assert not (folder / "gate-model.json").exists()


def test_folds_are_whole_stretches_of_time():
    labels = tuple(Stretch(start, start + 3, "contraction") for start in range(0, 40, 5))
    clock = Channel("clock", np.arange(40_000) / 1000, 1000, nominal_gain=1.0, labels=labels)
    excerpts = corpus.own_corpus([clock], []).excerpts
    times = [np.concatenate([one.samples for one in excerpts if one.fold == fold]) for fold in range(5)]
    assert [len(fold) for fold in times] == [4800] * 5
    assert np.all(np.diff(np.concatenate(times)) > 0)


def test_the_public_corpus_never_opens_the_test_set(public_sets):
    folder = public_sets("biopatrec", "contraction-intensity", "electrode-motion")
    for subject in 12, 13, 14:
        (folder / f"biopatrec/{subject}.mat").unlink()
    excerpts = corpus.public_corpus(folder).excerpts
    assert {(one.label, one.fold) for one in excerpts} == {
        (label, fold) for label in ("contraction", "rest", "electrode-motion") for fold in range(5)
    }
