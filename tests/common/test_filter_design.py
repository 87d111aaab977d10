import itertools

import numpy as np
import pytest
from scipy import signal

from emgrig.errors import InputError
from emgrig_tools.common.filters import reference as filters
from emgrig_tools.common.filters.design import (
    COMBS,
    HIGHPASSES,
    DirectSection,
    design_filters,
    design_highpass,
)
from emgrig_tools.common.filters.lowpass_design import LOWPASSES, design_lowpass, published_lag
from emgrig_tools.common.filters.ranges import value_ranges

RATES = (500, 1000, 2000, 5000, 10_000)


def decibels(response):
    return 20 * np.log10(abs(response) + 1e-12)


def test_there_are_as_many_filters_as_in_the_paper():
    assert (len(COMBS), len(HIGHPASSES)) == (9, 18)


@pytest.mark.parametrize(
    ("name", "sample_hz", "a1", "a2", "tolerance"),
    [
        ("butter-1", 50, -1.8227, 0.8372, 1e-4),
        ("butter-5", 50, -1.1430, 0.4128, 1e-4),
        ("butter-7", 50, -0.8252, 0.2946, 1e-4),
        ("cheby-5", 50, -1.0531, 0.4665, 1e-3),
        ("butter-60", 10_000, -1.9467, 0.9481, 1e-4),
        ("cheby-60", 10_000, -1.9496, 0.9518, 1e-3),
    ],
)
def test_the_design_gives_the_published_coefficients(name, sample_hz, a1, a2, tolerance):
    biquad = design_highpass(name, sample_hz)
    assert (biquad.a1, biquad.a2) == pytest.approx((a1, a2), abs=tolerance)


@pytest.mark.parametrize("sample_hz", RATES)
def test_butterworth_equals_scipy(sample_hz):
    biquad = design_highpass("butter-40", sample_hz)
    b, a = signal.butter(2, 40, "highpass", fs=sample_hz)
    assert [biquad.gain, biquad.a1, biquad.a2] == pytest.approx([b[0], *a[1:]])


@pytest.mark.parametrize("sample_hz", RATES)
def test_every_quantised_highpass_is_3_db_down_at_its_cutoff(sample_hz):
    for name in HIGHPASSES:
        biquad = design_filters(sample_hz, highpass=name).highpass.biquad
        delay = np.exp(-2j * np.pi * int(name.partition("-")[2]) / sample_hz)
        assert decibels(biquad.response(delay)) == pytest.approx(-3.01, abs=0.05), name
        assert abs(biquad.response(-1)) == pytest.approx(1, abs=0.001), name


@pytest.mark.parametrize(("sample_hz", "mains_hz"), list(itertools.product(RATES, (50, 60))))
def test_every_comb_has_its_notch_on_the_mains(sample_hz, mains_hz):
    for comb in COMBS:
        design = design_filters(sample_hz, mains_hz, comb)
        assert decibels(design.response(mains_hz)) < -50, comb
        assert decibels(design.response(2.5 * mains_hz)) > -4, comb


def test_a_pole_that_quantising_puts_on_the_unit_circle_is_refused():
    assert not DirectSection.quantise(design_highpass("butter-20", 10_000)).biquad.is_stable
    with pytest.raises(
        InputError, match=r"butter-20 is not stable at 10000 Hz.*radius 1\.0000.*structure=delta"
    ):
        design_filters(10_000, highpass="butter-20", structure="df2")
    assert design_filters(10_000, highpass="butter-20").highpass.biquad.is_stable


@pytest.mark.parametrize(("sample_hz", "mains_hz"), list(itertools.product(RATES, (50, 60))))
def test_the_worst_input_comes_close_to_the_proven_bound_and_stays_below_it(sample_hz, mains_hz):
    for name in ("cheby-1", "butter-1", "butter-5"):
        design = design_filters(sample_hz, mains_hz, name, "cheby-100")
        impulse = np.zeros(sample_hz, dtype=int)
        impulse[0] = 30_000
        worst = 32_767 * np.sign(filters.comb(impulse, design))[::-1]
        output = filters._section(worst, design.comb, design.period)
        assert 0.5 < output[-1] / value_ranges(design).comb_output < 1, name


def test_a_design_that_could_overflow_is_refused():
    with pytest.raises(InputError, match="could overflow this comb"):
        value_ranges(design_filters(3750, 60, "cheby-1"))


def test_the_lags_have_the_published_coefficients_at_10_khz():
    assert design_lowpass("lag", 10_000).pole == pytest.approx(0.75, abs=0.001)
    assert published_lag(0.0511, 10_000).pole == pytest.approx(0.9981, abs=0.0001)


@pytest.mark.parametrize(("kind", "sample_hz"), list(itertools.product(LOWPASSES, (500, 10_000))))
def test_every_lowpass_has_unity_gain(kind, sample_hz):
    lowpass = design_lowpass(kind, sample_hz)
    assert abs(lowpass.response(1)) == pytest.approx(1, abs=0.001)
    assert abs(lowpass.response(-1)) < 0.8
