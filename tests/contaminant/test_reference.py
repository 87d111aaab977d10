"""The integer reference against the mathematics that it stands for."""

import numpy as np
import pytest
from scipy import signal

from emgrig.errors import InputError
from emgrig.signals.contaminate import contaminate
from emgrig.signals.read import open_recording
from emgrig_tools.common.catalog import shipped_models
from emgrig_tools.common.filters.reference import results_of_volts
from emgrig_tools.contaminant.model import CLASSES, load_contaminant_model
from emgrig_tools.contaminant.reference.bands import split_bands, window_inputs
from emgrig_tools.contaminant.reference.classifier import majority, window_scores
from emgrig_tools.contaminant.reference.firmware import Vote, contaminant_reference, read_votes
from emgrig_tools.contaminant.training.network import FloatLstm
from emgrig_tools.contaminant.training.trainer import in_floating_point

TIMES = np.arange(4000) / 2000


def results_of(channel):
    channel = channel.resampled(2000)
    return results_of_volts(channel.volts * channel.nominal_gain)


@pytest.mark.parametrize("hz", [5, 10, 20, 50, 100, 300, 500, 700, 900])
def test_the_band_pass_is_butterworth_from_20_to_500_hz(hz):
    results = results_of_volts(np.sin(2 * np.pi * hz * TIMES))
    edges = [signal.butter(2, edge, kind, fs=2000) for edge, kind in ((20, "high"), (500, "low"))]
    expected = np.prod([abs(signal.freqz(*edge, [hz], fs=2000)[1][0]) for edge in edges])
    assert split_bands(results).band[2000:].std() / results.std() == pytest.approx(expected, rel=0.04)


def test_the_low_band_has_what_the_band_pass_leaves_out():
    def gain(hz):
        results = results_of_volts(np.sin(2 * np.pi * hz * TIMES))
        return split_bands(results).low[2000:].std() / results.std()

    assert gain(5) > 0.9
    assert gain(150) < 0.02


@pytest.mark.parametrize("offset_v", [-1.0, 0.0, 0.7])
def test_an_offset_at_the_pin_is_no_contaminant(offset_v):
    rest = open_recording("rest").channel().between(0, 1).resampled(2000)
    votes = contaminant_reference(results_of_volts(rest.volts * rest.nominal_gain + offset_v)).votes
    assert [vote.name for vote in votes] == ["clean"] * 8


def test_rest_mv_undoes_the_amplifier_s_gain():
    louder = results_of_volts(0.012 * np.random.default_rng(0).standard_normal(2000))
    assert {vote.name for vote in contaminant_reference(louder).votes} == {"white"}
    assert {vote.name for vote in contaminant_reference(louder, {"rest_mv": 24}).votes} == {"clean"}


@pytest.mark.parametrize(
    ("kind", "level_v"), [("mains", 0.05), ("mains", 1.0), ("white", 0.05), ("white", 1.0)]
)
@pytest.mark.parametrize(("model", "windows"), [("lstm-16", 2), ("lstm-16-wide", 7)])
def test_the_class_follows_within_two_windows_or_by_default_a_vote_later(kind, level_v, model, windows):
    rest = open_recording("rest").channel().between(0, 2).resampled(2000)
    added = (
        np.sin(2 * np.pi * 50 * TIMES) if kind == "mains" else np.random.default_rng(0).standard_normal(4000)
    )
    present = np.arange(4000) // 45 // 30 == 1
    classes = contaminant_reference(
        results_of_volts(rest.volts * rest.nominal_gain + level_v * added * present), {"model": model}
    ).window
    assert CLASSES[majority(classes[30 + windows :][:5])[0]] == kind
    assert kind not in [CLASSES[found] for found in (*classes[:30], *classes[62:])]


@pytest.mark.parametrize("name", shipped_models("contaminant"))
def test_fixed_point_follows_floating_point(name):
    model = load_contaminant_model(name)
    recording = contaminate(open_recording("bursts").channel(), "ecg", -15).between(0, 4)
    inputs = window_inputs(split_bands(results_of(recording)).windows(model.length))
    fixed, floating = window_scores(model, inputs) / 2**23, in_floating_point(model).scores(inputs)
    assert np.median(np.abs(fixed - floating)) < 0.01 * floating.std()
    assert np.mean(fixed.argmax(axis=1) == floating.argmax(axis=1)) > 0.98


def test_back_propagation_gives_the_slope_of_the_loss():
    random = np.random.default_rng(0)
    network = FloatLstm.initial(7, 3, 8, random)
    batch = random.integers(-6000, 6000, (16, 8, 7)).astype(np.int16), random.integers(5, size=16)
    slope = network.gradient(*batch)[1]
    for matrix, gradient in ((network.gates, slope.gates), (network.output, slope.output)):
        for index in np.ndindex(matrix.shape):
            losses = []
            for step in (0.01, -0.02, 0.01):
                matrix[index] += step
                losses.append(network.gradient(*batch)[0])
            assert gradient[index] == pytest.approx((losses[0] - losses[1]) / 0.02, abs=3e-5, rel=0.01)


def test_the_majority_is_of_five_and_a_tie_goes_to_the_earlier_class():
    assert majority([4, 4, 1, 4, 0, 3, 3, 2, 2, 4, 4, 3, 2, 1, 0, 1, 1]).tolist() == [4, 2, 0]


@pytest.mark.parametrize("samples", [0, 44, 224])
def test_less_than_five_windows_give_no_vote(samples):
    found = contaminant_reference(np.full(samples, 32768))
    assert (found.votes, len(found.window)) == ([], samples // 45)


def test_votes_are_read_from_the_last_start_and_only_whole():
    boot = b"emgrig contaminant: 16 units, 200 samples a vote\r\n"
    uart = boot + b"0 white 5/5\r\n1 cle" + boot + b"0 clean 5/5\r\n3 ecg 3/5\r\n6 mai"
    assert read_votes(uart) == [Vote(0, "clean", 5, 0, 0.1), Vote(3, "ecg", 3, 0.3, 0.4)]
    with pytest.raises(InputError, match="no start-up line"):
        read_votes(b"emgrig gate\r\n")
