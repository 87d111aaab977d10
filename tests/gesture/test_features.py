import numpy as np
import pytest

from emgrig.errors import InputError
from emgrig_tools.common.public_data import matlab_array
from emgrig_tools.gesture.features import FEATURES, choose_features, feature_values
from emgrig_tools.gesture.reference.classifier import majority, sigmoid
from emgrig_tools.gesture.training.analysis import separability
from emgrig_tools.gesture.training.scoring import Score
from emgrig_tools.gesture.training.trials import load_trials


def test_features_of_an_alternating_window():
    values = {name: value[0] for name, value in feature_values(np.resize([5, -5], 256)).items()}
    assert values == {
        "IEMG": 1280,
        "MAV": 5,
        "MMAV1": 5 * (129 + 127 / 2) / 256,
        "MMAV2": 5 * 192 / 256,
        "SSI": 6400,
        "VAR": 6400 / 255,
        "RMS": 5,
        "WL": 2550,
        "ZC": 255,
        "SSC": 254,
        "WAMP": 255,
    }


@pytest.mark.parametrize(("name", "least"), [("ZC", [5, -5]), ("SSC", [2, -2]), ("WAMP", [2, -2])])
def test_a_count_starts_at_its_threshold(name, least):
    at, below = feature_values([np.resize(least, 256), np.resize([least[0] - 1, least[1]], 256)])[name]
    assert at >= 254
    assert below == 0


@pytest.fixture(scope="module")
def windows(public_sets):
    return load_trials(public_sets("cardenas") / "cardenas/subject1.mat").of("training").windows


@pytest.fixture(scope="module")
def theirs(public_sets):
    table = matlab_array(public_sets("cardenas") / "cardenas/subject1_features.mat", "MME")
    assert table.shape == (96, 12)
    return dict(zip(FEATURES, table.T, strict=False))


@pytest.mark.parametrize("name", ["IEMG", "MAV", "SSI", "VAR", "RMS", "WL", "SSC", "WAMP"])
def test_features_equal_the_authors(windows, theirs, name):
    assert feature_values(windows)[name] == pytest.approx(theirs[name], rel=1e-12)


def test_their_mmav1_is_not_divided_by_the_length(windows, theirs):
    assert np.array_equal(feature_values(windows)["MMAV1"] * 256, theirs["MMAV1"])


def test_their_mmav2_starts_its_falling_ramp_at_sample_127(windows, theirs):
    place = np.arange(1, 257)
    extra_weight = np.where((place >= 127) & (place < 192), (192 - place) / 64, 0)
    extra = np.mean(np.abs(windows) * extra_weight, axis=1)
    assert feature_values(windows)["MMAV2"] + extra == pytest.approx(theirs["MMAV2"], rel=1e-12)


def test_zero_crossings_come_close_to_theirs(windows, theirs):
    difference = np.abs(feature_values(windows)["ZC"] - theirs["ZC"])
    assert (np.count_nonzero(difference == 0), difference.max()) == (36, 5)


def test_choosing_features():
    assert choose_features("Hudgins") == ("MAV", "WL", "ZC", "SSC")
    assert choose_features("wl, rms,WL") == ("RMS", "WL")
    for wrong in ("", "subset3", "RMS,MNF"):
        with pytest.raises(InputError, match="subset2"):
            choose_features(wrong)


def test_separability():
    assert separability([np.array([0.0, 2.0]), np.array([2.0]), np.array([6.0])]) == (2 + 1 + 3) / 3
    assert separability([np.zeros(3), np.zeros(3)]) == 0


def test_f_values_equal_the_papers_for_its_table_10():
    score = Score(list("abcd"), np.array([[8, 0, 0, 0], [0, 8, 0, 0], [0, 2, 6, 0], [0, 1, 0, 7]]))
    assert score.f_values == pytest.approx([1, 0.8421, 0.8571, 0.9333], abs=5e-5)
    assert score.accuracy == 29 / 32


def test_the_sigmoid_is_within_a_thousandth():
    x = np.linspace(-20, 20, 10001)
    assert sigmoid(np.round(x * 2**19).astype(int)) / 2048 == pytest.approx(1 / (1 + np.exp(-x)), abs=1e-3)


def test_the_majority_wins_and_the_latest_breaks_a_tie():
    assert majority([0, 0, 1, 0, 1, 1, 2, 3], 3) == [0, 0, 0, 0, 1, 1, 1, 3]
    assert majority([0, 0, 1, 1, 2], 5) == [0, 0, 0, 1, 1]
    assert majority([2, 0, 1], 1) == [2, 0, 1]
