import numpy as np
import pytest

from emgrig.errors import InputError
from emgrig.run.signals import DacLog
from emgrig.signals.labels import Stretch
from emgrig_tools.common.drive_score import score_dac

LABELS = [Stretch(0, 1, "tap"), Stretch(1, 2, "Contraction"), Stretch(2, 3, "rest"), Stretch(3, 4, "tap")]


def driven(*spans):
    times = np.array([-1, *(time for span in spans for time in span)], float)
    return DacLog(times, np.resize([113, 114], len(times)).astype(np.int32), np.ones(len(times), np.uint8))


def test_a_drive_that_is_150_ms_late_is_right():
    score = score_dac(driven((1.15, 2.15)), LABELS, 4)
    assert (score.accuracy, score.false_activations) == (1, 0)
    assert score.confusion == ((1700, 0), (0, 1700 + 1700 + 2000))


def test_each_instant_later_is_wrong():
    score = score_dac(driven((1.16, 2.17)), LABELS, 4)
    assert score.confusion == ((1680, 20), (40, 5360))
    assert score.accuracy == 1 - 60 / 7100
    assert score.accuracy_of("rest") == 1 - 40 / 1700


def test_an_artifact_that_follows_rest_gets_no_tolerance():
    score = score_dac(driven((3.0, 3.01), (3.5, 3.51)), LABELS, 4)
    assert score.driven["tap"] == 40
    assert score.false_activations_per_minute == pytest.approx(2 / (2.7 / 60))


def test_unlabelled_time_is_not_scored_and_a_late_twitch_passes():
    twitches = [Stretch(1, 1.1, "contraction"), Stretch(2, 2.1, "contraction"), Stretch(3, 4, "rest")]
    score = score_dac(driven((1.2, 1.3), (2.3, 2.9)), twitches, 4)
    assert (score.contractions_passed, score.contractions, score.scored) == (1, 2, {"rest": 2000})


def test_labels_with_nothing_to_score_are_refused():
    with pytest.raises(InputError, match="no labelled stretch longer than 150 ms"):
        score_dac(driven(), [Stretch(1, 1.1, "contraction")], 4)
