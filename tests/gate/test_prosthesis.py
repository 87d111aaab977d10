import numpy as np
import pytest

from emgrig.run.signals import DacLog
from emgrig_tools.gate.prosthesis import Prosthesis


def site(*steps):
    """Pairs of a time and a level above idle."""
    times, levels = np.array([(0, 0), *steps]).T
    return DacLog(times, (113 + levels).astype(np.int32), np.ones(len(times), np.uint8))


@pytest.mark.parametrize(
    ("first", "second", "speed"), [(750, 0, 0.5), (0, 375, -0.25), (950, 200, 0.5), (3000, 0, 1)]
)
def test_the_speed_follows_the_difference(first, second, speed):
    motion = Prosthesis().follow(site((0.1, first)), site((0.1, second)), 0.5)
    assert motion.speed[-1] == pytest.approx(speed, abs=0.001)
    assert np.sign(motion.positions["grip"][-1] - 0.5) == np.sign(speed)
    assert (motion.positions["rotate"] == 0.5).all()


def test_each_co_contraction_switches_once_however_long_it_is_held():
    first, second = (
        site((0.1, 900), (1, 0), (1.2, 900), (1.4, 0)),
        site((0.15, 500), (1, 0), (1.2, 900), (1.4, 0)),
    )
    motion = Prosthesis().follow(first, second, 1.5)
    assert motion.switch_times_s == pytest.approx([0.15, 1.2], abs=0.002)
    assert not motion.speed[200:1000].any()


def test_a_second_muscle_that_joins_late_brakes_but_does_not_switch():
    motion = Prosthesis().follow(site((0.1, 900)), site((0.6, 900)), 1)
    assert len(motion.switch_times_s) == 0
    assert motion.speed[-1] == pytest.approx(0, abs=0.001)


def test_a_brief_dropout_does_not_switch_back():
    both = site((0.1, 900), (0.2, 0), (0.23, 900))
    assert len(Prosthesis().follow(both, both, 0.5).switch_times_s) == 1
