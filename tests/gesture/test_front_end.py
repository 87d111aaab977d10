import numpy as np
import pytest
from scipy.signal import lfilter

from emgrig_tools.gesture.reference.front_end import design_front_end, front_end_counts


def gain_db(hz, mains_hz=60):
    sine = 32768 + 25600 * np.sin(2 * np.pi * hz * np.arange(4000) / 2000)
    return 20 * np.log10(
        max(front_end_counts(sine.round(), True, mains_hz)[2000:].std(), 1e-9) / (400 / 2**0.5)
    )


def in_floating_point(levels, sections):
    for section in sections:
        levels = lfilter([section.b0, section.b1, section.b0], [2**14, section.a1, section.a2], levels * 1.0)
    return levels


@pytest.mark.parametrize(("hz", "decibels"), [(10, -12.3), (20, -3), (150, 0), (450, -3), (800, -22.3)])
def test_the_band_is_20_to_450_hz(hz, decibels):
    assert gain_db(hz) == pytest.approx(decibels, abs=0.15)


@pytest.mark.parametrize(("mains_hz", "other_hz"), [(60, 50), (50, 60)])
def test_the_notch_is_on_the_mains_alone(mains_hz, other_hz):
    assert gain_db(mains_hz, mains_hz) < -40
    assert gain_db(other_hz, mains_hz) > -1


@pytest.mark.parametrize("mains_hz", [50, 60])
def test_no_input_can_overflow_a_sum(mains_hz):
    sections = list(design_front_end(mains_hz).values())
    for count in (1, 2, 3):
        worst_gain = np.abs(in_floating_point(np.eye(1, 8000)[0], sections[:count])).sum()
        rounding = 100
        assert (worst_gain * 8192 + rounding) * 2**14 < 2**31


def test_rounding_stays_below_a_count_and_dies_out():
    noise = np.random.default_rng(0).integers(-4000, 4000, 4000)
    levels = np.concatenate([[0], noise, np.full(2000, 1234)])
    counts = front_end_counts(32768 + 4 * levels)
    assert np.abs(counts - in_floating_point(levels, design_front_end(60).values()) / 16).max() < 0.75
    assert not counts[-1000:].any()


def test_an_offset_at_the_pin_is_no_step():
    assert not front_end_counts(np.full(100, 50000)).any()


def test_without_filters_ten_bit_codes_come_back():
    assert np.array_equal(front_end_counts(np.arange(1024) * 64, filters=False), np.arange(-512, 512))
    assert front_end_counts([65535], filters=False) == [511]
