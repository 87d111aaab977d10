import subprocess
import sys

import numpy as np
import pytest

from emgrig_tools.gate.features import FEATURE_NAMES, FEATURES, compute_features, slowed
from emgrig_tools.gate.reference.classifier import at_feature_rate


def feature(name, samples):
    return compute_features(samples, [name])[:, 0].astype(int)


def events(name, samples):
    return np.flatnonzero(np.diff(feature(name, samples), prepend=0) > 0).tolist()


def sine(hz, counts, rate_hz=2000):
    return np.rint(counts * np.sin(2 * np.pi * hz * np.arange(rate_hz) / rate_hz + 0.1)).astype(int)


@pytest.mark.parametrize(
    ("name", "samples", "expected"),
    [
        ("ZCR1", [5, 5, -5, 0], [99, 98, 197, 196]),
        ("ZCR2", [242, 243, -242, -243], [0, 99, 98, 197]),
        ("WFL1", [1280, -1280, -1280], [9, 28, 27]),
        ("WFL2S", [1280, -1280], [19, 58]),
        ("MAV1", [-12800, 12800], [99, 198]),
        ("MAV2", [1600, 1600], [92, 270]),
        ("WAM1", [44, 45, -45], [0, 99, 197]),
        ("WAM2", [3664, 100], [0, 9]),
        ("VAR", [-32768, 0], [8160, 8128]),
        ("VARS", [-32768, 0], [4000, 3984]),
        ("SSC2", [100, 200, 0, 0, 400], [99, 98, 197, 196, 294]),
        ("MCR1S", [0], [2000]),
        ("SSC3S", [0], [900]),
    ],
)
def test_values_worked_out_from_the_equations(name, samples, expected):
    assert feature(name, samples).tolist() == expected


def test_a_slow_copy_moves_an_eighth_of_the_way_at_each_decision():
    assert slowed([6400, 6400, 0]).tolist() == [700, 1312, 1148]


def test_mean_crossings_compare_the_signal_of_eight_samples_ago():
    assert events("MCR1", [1000] + [0] * 20) == [8]
    assert events("MCR1", [180] + [0] * 20) == []


def test_a_slope_must_last_longer_than_d_min_to_count():
    assert events("SSC3", [1000] * 5 + [-1000] * 3) == []
    assert events("SSC3", [1000] * 6 + [-1000] * 6) == [5, 11]


def test_a_slope_that_lasted_d_max_does_not_count():
    assert events("SSC4", [1000, -1000, 1000, 1000, -1000, 1000]) == [0, 1, 2, 5]


@pytest.mark.parametrize("name", ["ZCR1", "ZCR2", "MCR1", "SSC1", "SSC2", "SSC3", "SSC5"])
def test_rates_settle_at_two_events_a_period(name):
    gained_per_sample = 100 * 2 * 80 / 2000
    lost_per_sample = np.ceil(feature(name, sine(80, 5000))[-500:] / 256).mean()
    assert lost_per_sample == pytest.approx(gained_per_sample, abs=0.1)


def test_no_feature_passes_the_bound_that_the_overflow_proof_uses():
    periods = [np.resize([32767] * half + [-32768] * half, 4000) for half in (1, 2, 8, 64, 4000)]
    highest = compute_features(np.concatenate([*periods, np.full(4000, -(2**31))])).max(axis=0)
    reached = dict(zip(FEATURE_NAMES, highest.tolist(), strict=True))
    assert [name for name in FEATURES if reached[name] > FEATURES[name].largest] == []
    assert reached["ZCR1"] > 0.98 * FEATURES["ZCR1"].largest
    assert reached["VAR"] == 65535


@pytest.mark.parametrize("rate_hz", [500, 1000, 1920, 2400, 5000, 10_000])
def test_other_rates_come_out_as_the_same_sine_at_2_khz(rate_hz):
    steps = at_feature_rate(sine(20, 10_000, rate_hz), rate_hz)
    assert len(steps) == 2000
    spectrum = np.abs(np.fft.rfft(steps[1000:])) / 500
    assert spectrum[10] == pytest.approx(10_000, rel=0.01)
    assert np.delete(spectrum, 10).max() < 30


def test_the_reference_gives_the_same_without_numba():
    script = """
import sys
sys.modules.update(dict.fromkeys(sys.argv[1:]))
import hashlib, numpy
from emgrig_tools.gate import bank, features, model as gate
from emgrig_tools.gate.reference import classifier as reference
x = numpy.random.default_rng(0).normal(0, numpy.geomspace(10, 40000, 1500)).astype(int)
model = gate.load_gate_model("rnn-21x40").classifier
inputs = features.compute_features(x, model.features, 8)
values = features.compute_features(x), reference.scores(model, inputs), bank.bank_levels(x)
print([hashlib.sha256(one.tobytes()).hexdigest() for one in values])
"""
    with_it, without_it = (
        subprocess.check_output([sys.executable, "-c", script, *blocked])
        for blocked in ([], ["numba", "sklearn"])
    )
    assert with_it == without_it
