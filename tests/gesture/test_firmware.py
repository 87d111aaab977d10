import numpy as np
import pytest

from emgrig import Board
from emgrig.errors import InputError
from emgrig.signals.recording import Channel
from emgrig_tools.gesture.app import APP
from emgrig_tools.gesture.link import GestureLink
from emgrig_tools.gesture.reference.firmware import gesture_reference, read_decisions
from emgrig_tools.gesture.reference.front_end import front_end_counts
from support.engines import ENGINES
from support.gesture import harsh_codes, random_model

CODES = harsh_codes()
SIGNAL = Channel("harsh", CODES.astype(float), 2000, unit="adc12", nominal_gain=1.0)


@pytest.fixture(scope="module")
def all_features(tmp_path_factory):
    path = tmp_path_factory.mktemp("gesture") / "model.json"
    random_model(13).save(path)
    return {"model": path, "verbose": True}


@pytest.mark.parametrize("engine", ENGINES)
def test_all_features_and_a_fetched_window_equal_the_reference(engine, all_features):
    with Board("gesture", engine, settings=all_features) as board:
        board.feed(SIGNAL, by="conversion")
        board.advance(0.3)
        window = GestureLink(board).window()
        run = board.run(1.07 - board.time_s)
    expected = gesture_reference(CODES * 16, all_features)
    assert len({decision.window_movement for decision in expected}) > 1
    assert read_decisions(run.uart) == expected
    assert window.counts == front_end_counts(CODES * 16)[512:768].tolist()


def test_the_slowest_clock_loses_nothing_with_all_features_and_endless_requests(all_features):
    settings = {**all_features, "cpu_mhz": 4, "mains_hz": 50, "votes": 15}
    with Board("gesture", "builtin", settings=settings) as board:
        board.feed(SIGNAL, by="conversion")
        board.send("1" * 12000)
        run = board.run(1.1)
    assert read_decisions(run.uart) == gesture_reference(CODES * 16, settings)
    assert run.uart.count(b"trial 1 1 1 50 ") == 8
    assert run.interrupts["TC0_Handler"].missed == 0


def test_three_features_cost_a_tenth_of_the_arduinos_cycles_on_the_worst_signals():
    with Board("gesture", "builtin") as board:
        board.feed(SIGNAL, by="conversion")
        board.watch("sample")
        run = board.run(1.05)
    assert run.functions["gesture_classify"].calls == 8
    assert run.functions["gesture_classify"].max_cycles <= 13_600
    assert np.array_equal(run.watched["sample"].values[: len(CODES)], front_end_counts(CODES * 16))


def test_the_front_end_follows_the_model_unless_set():
    with Board("gesture", "builtin") as board:
        assert board.firmware.build["settings"].items() >= {"filters": True, "mains_hz": 60}.items()


@pytest.mark.parametrize(
    ("settings", "message"),
    [({"votes": 0}, "1 to 15"), ({"cpu_mhz": 2}, "4, 8"), ({"model": "tree"}, "subject1, subject2")],
)
def test_bad_settings_are_refused(settings, message):
    with pytest.raises(InputError, match=message):
        APP.build(settings)
