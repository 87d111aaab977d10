import json
from pathlib import Path

import numpy as np
import pytest

from emgrig.errors import InputError
from emgrig_tools.common.catalog import find_model, shipped_models
from emgrig_tools.gate.model import load_gate_model
from emgrig_tools.gate.reference.classifier import scores
from emgrig_tools.gate.settings import default_model
from emgrig_tools.gate.training.zoo import RECIPES, TABLE_8

SAMPLES = Path(__file__).with_name("samples")
GONE = object()


def edited(tmp_path, family, field, value):
    content = place = json.loads((SAMPLES / f"format-1-{family}.json").read_text())
    *parents, last = [int(step) if step.isdigit() else step for step in field.split(".")]
    for step in parents:
        place = place[step]
    if value is GONE:
        del place[last]
    else:
        place[last] = value
    (tmp_path / "model.json").write_text(json.dumps(content))
    return tmp_path / "model.json"


def test_a_stored_tree_keeps_its_meaning():
    tree = load_gate_model(SAMPLES / "format-1-tree.json").classifier
    assert scores(tree, np.array([[1500, 0], [1501, 300], [1501, 301]], np.uint16)).tolist() == [-1, 1, -1]


def test_a_stored_rnn_keeps_its_meaning(tmp_path):
    features = np.array([[1001, 100], [0, 0], [25500, 0]], np.uint16)
    rnn = load_gate_model(SAMPLES / "format-1-rnn.json").classifier
    assert scores(rnn, features).tolist() == [
        3 * 775 - 450 - 1000,
        3 * 362 - 375 - 1000,
        3 * 8191 - 37 - 1000,
    ]
    spread = load_gate_model(edited(tmp_path, "rnn", "classifier.spread", True)).classifier
    assert scores(spread, features).tolist() == [-50 - 1000, 3 * 775 - 400 - 1000, 3 * 362 - 425 - 1000]


@pytest.mark.parametrize(
    ("family", "field", "value", "message"),
    [
        ("tree", "format", 2, "`format` 2.*Upgrade"),
        ("tree", "format", "1", "`format`"),
        ("tree", "format", GONE, "`format` is missing"),
        ("tree", "kind", "gesture", "`kind` 'gesture'"),
        ("tree", "n_slope", -1, "`n_slope`"),
        ("tree", "colour", "red", "`colour`"),
        ("tree", "classifier.family", "svm", "`family` must be"),
        ("tree", "classifier.trees", [], "`classifier.trees`"),
        ("tree", "classifier.trees.0.above.threshold", 1.5, r"`classifier.trees\[0\].above.threshold`"),
        ("tree", "classifier.trees.0.above.feature", "VARS]; /*", r"above.feature`: there is no feature"),
        ("tree", "classifier.trees.0.at_most", GONE, r"trees\[0\].at_most`"),
        ("tree", "classifier.trees.0.at_most", True, r"trees\[0\].at_most`"),
        ("rnn", "classifier.hidden.1.weights.2", 256, r"`classifier.hidden\[1\].weights\[2\]`"),
        ("rnn", "classifier.hidden.1.weights.2", float("nan"), r"`classifier.hidden\[1\].weights\[2\]`"),
        ("rnn", "classifier.hidden.0.weights.3", GONE, r"`hidden\[0\].weights` has 3 values, not 4"),
        ("rnn", "classifier.hidden.0.shift", 32, r"hidden\[0\].shift`"),
        ("rnn", "classifier.inputs.0.slow", True, "only be `slow` in an RNN that is `spread`"),
        ("rnn", "classifier.hidden", [], "`hidden` must be empty"),
        ("rnn", "classifier.inputs.0.exponent", 14, r"`hidden\[0\].bias` and `.weights`.*overflow"),
        ("rnn", "classifier.output.bias", 2**31 - 3 * 8191, "`output.bias`.*2147483648, an overflow"),
    ],
)
def test_a_damaged_model_is_refused_by_field(tmp_path, family, field, value, message):
    with pytest.raises(InputError, match=message):
        load_gate_model(edited(tmp_path, family, field, value))


def test_the_overflow_proof_is_exact(tmp_path):
    model = load_gate_model(edited(tmp_path, "rnn", "classifier.output.bias", 2**31 - 3 * 8191 - 1))
    assert model.classifier.largest_sum == 2**31 - 1


@pytest.mark.parametrize(
    "content", [b"", b'{"format": 1, "ki', b"\x80\x04\x95\x00\x00", b"[1]", b"[" * 100_000]
)
def test_other_files_are_refused(tmp_path, content):
    (tmp_path / "model.json").write_bytes(content)
    with pytest.raises(InputError, match=r"model\.json"):
        load_gate_model(tmp_path / "model.json")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_model_saved_by_another_editor_is_the_same(tmp_path, encoding):
    (tmp_path / "model.json").write_text(find_model("tree").read_text(), encoding=encoding, newline="\r\n")
    assert load_gate_model(tmp_path / "model.json") == load_gate_model("tree")


def test_an_unknown_name_lists_the_models():
    with pytest.raises(InputError, match="rnn-9x9, rnn-9x12"):
        load_gate_model("rnn-9x10")


def test_each_shipped_model_has_a_recipe_and_is_saved_as_it_was_read():
    names = {*RECIPES, "gru-40", "gru-capacitive", "gru-large-muscles"}  # a GRU's recipe is in its file
    assert set(shipped_models()) == names >= {default_model(rate) for rate in (500, 1000, 2000)}
    for name in names:
        model = load_gate_model(name)
        assert model.to_json() == find_model(name).read_text()
        assert model.provenance.command.startswith("emgrig train gate --family")


def test_the_models_are_what_their_names_say():
    assert len(TABLE_8) == 32
    for name, design in TABLE_8.items():
        classifier = load_gate_model(name).classifier
        assert classifier.family == design.family
        if design.family == "tree":
            assert len(classifier.features) <= design.features
        else:
            assert len(classifier.features) == design.features
            assert len(classifier.hidden) == (0 if design.family == "logistic" else design.hidden)
    assert str(load_gate_model("tree").classifier) == "Tree with 4 splits on ZCR2, SSC3, VARS"
    assert str(load_gate_model("tree-4-splits").classifier).startswith("Tree with 4 splits")


def test_n_slope_lasts_as_long_at_any_rate():
    rates = (500, 1000, 2000, 10_000)
    assert [load_gate_model("tree").default_n_slope(rate) for rate in rates] == [5, 10, 20, 20]
    assert [load_gate_model("rnn-9x9").default_n_slope(rate) for rate in rates] == [3, 3, 3, 3]
