"""The GRU and its filter bank: the arithmetic, the firmware, and the model file."""

import json

import numpy as np
import pytest
from scipy import signal

from emgrig import Board
from emgrig.errors import InputError
from emgrig_tools.gate.app import APP
from emgrig_tools.gate.bank import BANDS_HZ, FRAME_STEPS, INPUT_NAMES, RESONATORS_Q8, bank_levels
from emgrig_tools.gate.gru_model import FRONT_UNITS, LARGEST_BIAS, Gru, Row
from emgrig_tools.gate.model import GateModel, load_gate_model
from emgrig_tools.gate.reference.gru import gru_scores
from emgrig_tools.gate.training.gru import network
from emgrig_tools.gate.training.gru.fit import Fitted, paired
from emgrig_tools.gate.training.gru.quantise import quantise

STATE_BOUND = 2**21


def random_gru(hidden, weights, shift, bias):
    random = np.random.default_rng(hidden)

    def rows(count, inputs):
        return [
            Row(
                bias=int(random.integers(-bias, bias)),
                shift=shift,
                weights=random.choice(weights, inputs).tolist(),
            )
            for _ in range(count)
        ]

    return Gru(
        family="gru",
        front=rows(FRONT_UNITS, 2 * len(INPUT_NAMES)),
        candidates=rows(hidden, FRONT_UNITS + hidden),
        updates=rows(hidden, FRONT_UNITS + hidden),
        output=rows(1, hidden)[0],
        hysteresis=100,
    )


def image_of(gru, folder):
    GateModel(n_slope=0, classifier=gru).save(folder / "model.json")
    return APP.build({"model": folder / "model.json"})


def compiled_scores(board, samples):
    scores = []
    for frame in samples.reshape(-1, FRAME_STEPS).tolist():
        for step, sample in enumerate(frame, 1):
            board.call("features_step", sample & 0xFFFFFFFF)
            if step < FRAME_STEPS:
                board.call("model_prepare", step)
        scores.append(board.call("model_score").signed_value)
    return scores


def harsh(frames):
    """Noise from one count to clipping, then a full-scale square wave that sweeps through every band."""
    count = frames * FRAME_STEPS // 2
    noise = np.random.default_rng(0).normal(0, np.geomspace(1, 100_000, count))
    square = 40_000 * np.sign(np.sin(np.cumsum(np.geomspace(0.02, 3, count))))
    return np.clip(np.concatenate([noise, square]), -32768, 32767).astype(np.int64)


@pytest.mark.parametrize(
    ("hidden", "weights", "shift", "bias"),
    [(4, range(-127, 128), 9, 2**20), (40, (-127, 127), 11, 2**20), (8, (127,), 18, LARGEST_BIAS)],
)
def test_every_score_equals_the_reference(hidden, weights, shift, bias, tmp_path):
    gru, samples = random_gru(hidden, weights, shift, bias), harsh(30)
    expected = gru_scores(gru, bank_levels(samples)).tolist()
    with Board(image_of(gru, tmp_path), engine="builtin") as board:
        assert compiled_scores(board, samples) == expected
    assert len(set(expected)) > 2 or bias == LARGEST_BIAS


def test_a_damaged_resonator_is_cleared_within_a_frame(tmp_path):
    with Board(image_of(random_gru(4, range(-127, 128), 9, 2**20), tmp_path), engine="builtin") as board:
        bank = board.firmware.symbols["bank"]
        board.write(bank.address + 32, (2**30).to_bytes(4, "little") * 4)
        compiled_scores(board, np.zeros(FRAME_STEPS, np.int64))
        assert not any(board.read(bank.address, bank.size))


@pytest.mark.parametrize(("turn", "damping"), RESONATORS_Q8)
def test_no_input_takes_a_resonator_out_of_bounds(turn, damping):
    f, d = turn / 256, damping / 256
    poles, impulse = [1, f * f + d - 2, 1 - d], signal.unit_impulse(20_000)
    first = signal.lfilter([d, -d], poles, impulse)
    second = signal.lfilter([d, -d], poles, first)
    gain = max(np.abs(state).sum() for state in (first, second, f * first.cumsum(), f * second.cumsum()))
    rounding = 4 * np.abs(signal.lfilter([1], poles, impulse)).sum()
    largest = 2**18 * gain + rounding
    assert largest < STATE_BOUND
    assert (2 * damping + turn) * largest < 2**31


def test_a_tone_is_loudest_in_its_band_and_twice_the_size_is_one_octave():
    for band, (centre_hz, _) in enumerate(BANDS_HZ):
        tone = np.sin(2 * np.pi * centre_hz / 2000 * np.arange(4000))
        weak, strong = (bank_levels(np.rint(size * tone))[30:].mean(axis=0) for size in (8000, 16_000))
        assert weak[: len(BANDS_HZ)].argmax() == band
        assert strong[band] - weak[band] == pytest.approx(256, abs=2)


def test_the_gradient_is_the_slope_of_the_loss():
    random = np.random.default_rng(0)
    weights = network.initial_weights(5, 6, 4, random)
    inputs, start = (random.normal(0, 0.5, shape).astype(np.float32) for shape in ((20, 30, 5), (30, 4)))
    target, weight = random.random((2, 20, 30), np.float32)
    slopes = network.gradient(weights, inputs, start, target, weight)[0]

    def loss(name, step):
        odds = network.run(weights._replace(**{name: getattr(weights, name) + step}), inputs, start)[-1]
        return np.mean(weight * (np.logaddexp(0, odds, dtype=float) - target * odds))

    for name, slope in slopes._asdict().items():
        size = np.linalg.norm(slope)
        step = 0.005 * slope / size
        assert (loss(name, step) - loss(name, -step)) / 0.01 == pytest.approx(size, rel=0.03), name


def test_quantising_keeps_the_log_odds():
    levels = bank_levels(harsh(200))[None].astype(np.int16)
    inputs = paired(np.pad(levels, ((0, 0), (2, 0), (0, 0))))[:-1]
    centre = inputs.mean(axis=(0, 1))
    weights = network.initial_weights(len(centre), FRONT_UNITS, 8, np.random.default_rng(0))
    weights = weights._replace(front=weights.front / 3)
    odds = network.run(weights, inputs - centre, np.zeros((1, 8), np.float32))[-1][:, 0]
    scores = gru_scores(quantise(Fitted(weights, centre), 0), levels)[0]
    assert np.ptp(odds) > 0.5
    assert np.abs(scores / 4096 - odds)[2:].max() < 0.05  # the first two rest on levels that no signal has


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda gru: gru["updates"].pop(), "multiple of 4 rows"),
        (lambda gru: gru["front"].pop(), "`classifier.front`"),
        (lambda gru: gru["candidates"][1]["weights"].pop(), "`candidates` has 35 weights, not 36"),
        (lambda gru: gru["output"].update(weights=[128] * 4), r"output.weights\[0\]"),
        (lambda gru: gru["output"].update(bias=LARGEST_BIAS + 1), "output.bias"),
    ],
)
def test_a_damaged_gru_is_refused_by_field(damage, message, tmp_path):
    content = json.loads(GateModel(n_slope=0, classifier=random_gru(4, (1, 2), 0, 10)).to_json())
    damage(content["classifier"])
    (tmp_path / "model.json").write_text(json.dumps(content))
    with pytest.raises(InputError, match=message):
        load_gate_model(tmp_path / "model.json")
