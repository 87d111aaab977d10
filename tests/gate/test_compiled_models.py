"""The compiled gate against the reference, bit for bit, and what it costs."""

import ctypes
import shutil
import subprocess

import numpy as np
import pytest

from emgrig import Board
from emgrig.signals.mixing import join
from emgrig_tools.common.build import firmware_folder
from emgrig_tools.common.catalog import shipped_models
from emgrig_tools.gate.app import APP
from emgrig_tools.gate.codegen.classifier import classifier_sources
from emgrig_tools.gate.features import FEATURE_NAMES, FEATURES, compute_features
from emgrig_tools.gate.model import Split, Trees, load_gate_model
from emgrig_tools.gate.reference.classifier import raw_decisions, scores
from emgrig_tools.gate.reference.firmware import gate_reference
from emgrig_tools.gate.training.cost import measure_cycles, network_cycles, stress_signal
from emgrig_tools.gate.training.tables import model_using
from support.gate import contraction

VALUES_OFFSET = 10


@pytest.fixture(scope="module")
def signal():
    """Recorded contractions, then artifacts, full-scale sines and clipped noise."""
    return join([contraction(0.7).resampled(2000), stress_signal()])


@pytest.fixture(scope="module")
def harsh_q15():
    random = np.random.default_rng(1)
    noise = random.normal(0, np.geomspace(3, 100_000, 1200))
    squares = [np.resize([32767] * half + [-32768] * half, 400) for half in (1, 8, 64)]
    edges = random.choice([-243, -242, -45, -44, -1, 0, 0, 1, 44, 45, 242, 243], 300)
    slow = [np.full(700, -(2**31)), np.full(300, 2**31 - 1), np.zeros(300)]
    tone = 3000 * np.sin(np.cumsum(np.geomspace(0.01, 1.2, 800)))
    muscle = contraction(0.4).resampled(2000).samples
    return np.concatenate([2000 * muscle / muscle.std(), edges, noise, *squares, *slow, tone]).astype(
        np.int64
    )


def values_address(board):
    return board.firmware.symbols["features"].address + VALUES_OFFSET


def compiled_features(board, names):
    values = np.frombuffer(board.read(values_address(board), 2 * len(FEATURES)), np.uint16)
    return [int(values[FEATURE_NAMES.index(name)]) for name in names]


def compiled_scores(board, classifier, rows):
    results = []
    for row in rows:
        values = np.zeros(len(FEATURES), np.uint16)
        values[[FEATURE_NAMES.index(name) for name in classifier.features]] = row
        board.write(values_address(board), values.tobytes())
        for step in range(1, 8) if getattr(classifier, "spread", False) else ():
            board.call("model_prepare", step)
        results.append(board.call("model_score").signed_value)
    return results


def around_thresholds(branch, point):
    """Points that reach each split, one count below its threshold, on it, and one above."""
    if isinstance(branch, Split):
        for offset in (-1, 0, 1):
            yield point | {branch.feature: max(0, branch.threshold + offset)}
        yield from around_thresholds(branch.at_most, point | {branch.feature: branch.threshold})
        yield from around_thresholds(branch.above, point | {branch.feature: branch.threshold + 1})


def probing_rows(classifier):
    if isinstance(classifier, Trees):
        points = [point for tree in classifier.trees for point in around_thresholds(tree, {})]
        return np.array([[point.get(name, 0) for name in classifier.features] for point in points], np.uint16)
    largest = np.array([FEATURES[name].largest for name in classifier.features])
    signs = np.array([unit.weights[: len(largest)] for unit in classifier.hidden or [classifier.output]])
    anywhere = np.random.default_rng(0).random((30, len(largest))) ** 3
    rows = (np.vstack([signs > 0, signs < 0, anywhere]) * largest).astype(np.uint16)
    return rows[:, [classifier.features.index(name) for name in classifier.features]]  # slow copies repeat


@pytest.mark.parametrize("name", shipped_models())
def test_firmware_equals_reference(name, signal):
    image, classifier = APP.build({"model": name}), load_gate_model(name).classifier
    with Board(image, engine="builtin") as board:
        board.feed(signal, by="conversion")
        board.watch("gate_raw_decision", after="TC0_Handler")
        run = board.run(signal.duration_s)
    codes, decisions = run.dac.codes[1:], run.watched["gate_raw_decision"].values
    expected = gate_reference(run.adc.results[: len(codes)], {"model": name})
    assert (run.adc.results.min(), run.adc.results.max()) == (0, 65520)
    assert set(expected.raw_decision) == {0, 1}
    assert len(codes) > 7000
    assert np.array_equal(decisions[: len(codes)], expected.raw_decision[: len(decisions)])
    assert np.array_equal(codes, expected.codes)
    if classifier.family == "gru":
        return  # test_gru.py compares its scores

    seen = compute_features(expected.filtered, classifier.features, every=64)
    rows = np.vstack([seen, probing_rows(classifier)])
    with Board(image, engine="builtin") as board:
        assert compiled_scores(board, classifier, rows) == scores(classifier, rows).tolist()


@pytest.mark.parametrize("names", [FEATURE_NAMES, ("WAM2", "SSC4", "MAV2S"), ("MCR1S", "SSC3S", "WFL2S")])
def test_every_feature_equals_the_reference_at_every_sample(names, harsh_q15, tmp_path):
    model_using(names).save(tmp_path / "model.json")
    expected = compute_features(harsh_q15, FEATURE_NAMES) * np.isin(FEATURE_NAMES, names)
    with Board(APP.build({"model": tmp_path / "model.json"}), engine="builtin") as board:
        for number, sample in enumerate(harsh_q15.tolist()):
            board.call("classifier_step", sample & 0xFFFFFFFF)
            assert compiled_features(board, FEATURE_NAMES) == expected[number].tolist(), f"sample {number}"


@pytest.mark.parametrize(
    ("name", "sample_hz"),
    [("tree", 500), ("tree", 2400), ("rnn-3x6", 10_000), ("rnn-21x40", 1500), ("gru-40", 2400)],
)
def test_other_sample_rates_equal_the_reference(name, sample_hz, harsh_q15):
    with Board(APP.build({"model": name, "sample_hz": sample_hz}), engine="builtin") as board:
        decisions = [
            board.call("classifier_step", sample & 0xFFFFFFFF).value for sample in harsh_q15.tolist()
        ]
    assert decisions == raw_decisions(load_gate_model(name), harsh_q15, sample_hz).tolist()
    assert {0, 1} <= set(decisions)


@pytest.mark.skipif(not shutil.which("cc"), reason="needs a C compiler for this computer")
@pytest.mark.parametrize("name", ["nn-6x12", "rnn-21x40", "gru-40"])
def test_the_c_is_portable(name, harsh_q15, tmp_path):
    model = load_gate_model(name)
    (tmp_path / "classifier.c").write_text(classifier_sources(model)["classifier.c"])
    flags = [
        "-shared",
        "-fPIC",
        "-Wall",
        "-Wextra",
        "-Werror",
        "-ftrapv",
        f"-I{firmware_folder() / 'apps/gate/models'}",
    ]
    subprocess.run(["cc", *flags, "classifier.c", "-o", "classifier.so"], cwd=tmp_path, check=True)
    step = ctypes.CDLL(str(tmp_path / "classifier.so")).classifier_step
    assert [step(sample) for sample in harsh_q15.tolist()] == raw_decisions(model, harsh_q15).tolist()


def test_only_the_features_in_use_cost_cycles():
    assert measure_cycles(load_gate_model("tree")).features < 200


@pytest.mark.parametrize("name", ["logistic-6", "nn-9x12", "rnn-6x9", "rnn-21x40"])
def test_the_estimate_that_guides_a_search_is_near_the_measured_cycles(name):
    model = load_gate_model(name)
    network = model.classifier
    estimate = network_cycles(network.features, len(network.hidden), network.family == "rnn")
    assert estimate == pytest.approx(measure_cycles(model).classifier, rel=0.2)
