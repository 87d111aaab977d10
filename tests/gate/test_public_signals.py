"""The capacitive records' split, and the signals that are made of the public sets."""

import numpy as np
import pytest

from emgrig.signals.recording import Channel
from emgrig_tools.common.capacitive import ARTIFACT, LEAD_FAULT, RATE_HZ, record_numbers
from emgrig_tools.common.laboratories import without_hum
from emgrig_tools.gate.recorded_signals import in_turn
from emgrig_tools.gate.training.gru.sets import wide_corpus


@pytest.mark.parametrize(("part", "remainders"), [("training", {1, 3}), ("test", {2})])
def test_the_split_goes_by_the_records_number(part, remainders):
    artifacts, faults, strong = (
        record_numbers(label, part) for label in (ARTIFACT, LEAD_FAULT, "contraction")
    )
    assert sorted(artifacts + faults) == [number for number in range(1, 83) if number % 4 in remainders]
    assert strong == [number for number in range(1, 22) if number % 4 in remainders]
    assert faults == ([19, 67, 69, 71, 79, 81] if part == "training" else [66, 70, 82])


def test_training_opens_only_odd_records(public_sets, tmp_path):
    (tmp_path / "capacitive").mkdir()
    for path in (public_sets("capacitive") / "capacitive").glob("*[13579].mat"):
        (tmp_path / "capacitive" / path.name).symlink_to(path)
    excerpts = wide_corpus(tmp_path, ["capacitive"]).excerpts
    assert len(excerpts) == 52
    assert len({(one.label, one.fold) for one in excerpts}) == 15


def test_each_loud_second_takes_one_turn_at_its_true_level():
    tone = np.sqrt(2) * np.sin(2 * np.pi * 100 * np.arange(RATE_HZ) / RATE_HZ)

    def record(*levels_v):
        return Channel(
            "record", np.concatenate([level * tone for level in levels_v]), RATE_HZ, nominal_gain=1.0
        )

    stream = in_turn([record(0.05)], [record(0.3, 0.019), record(0.021, 0)])
    assert [label for *_, label in stream.labels] == ["contraction", ARTIFACT] * 2
    assert sorted(stream.samples.reshape(4, -1).std(axis=1)) == pytest.approx(
        [0.021, 0.05, 0.05, 0.3], rel=0.01
    )


def test_hum_is_removed_and_leaves_no_notch():
    noise = np.random.default_rng(0).standard_normal((100, 1000))
    cleaned = without_hum(noise + 5 * np.sin(2 * np.pi * 60 * np.arange(1000) / 1000), 1000, 60)
    power = np.mean(np.abs(np.fft.rfft(cleaned)) ** 2, axis=0) / 1000
    assert np.all((power[55:66] > 0.5) & (power[55:66] < 1.5))
    assert np.std(cleaned - noise) < 0.15
