import numpy as np
import pytest

from emgrig.errors import InputError
from emgrig.signals.labels import Stretch
from emgrig.signals.recording import Channel


def sine(frequency_hz, rate_hz, duration_s=1):
    return np.sin(2 * np.pi * frequency_hz * np.arange(round(duration_s * rate_hz)) / rate_hz)


RATES = [(1000, 2000), (1259.259, 2000), (2000.4, 2000), (44_100, 2000), (360, 1000), (200_000, 1000)]


@pytest.mark.parametrize(("from_hz", "to_hz"), RATES)
def test_resampling_keeps_what_is_in_band(from_hz, to_hz):
    frequency_hz = 0.42 * min(from_hz, to_hz)
    result = Channel("sine", sine(frequency_hz, from_hz), from_hz).resampled(to_hz)
    assert len(result.samples) == to_hz
    assert np.abs(result.samples - sine(frequency_hz, to_hz))[150:-150].max() < 1e-3


@pytest.mark.parametrize("frequency_hz", [1001, 1500, 3900])
def test_resampling_does_not_alias(frequency_hz):
    assert (
        np.abs(Channel("sine", sine(frequency_hz, 10_000), 10_000).resampled(2000).samples[50:-50]).max()
        < 1e-4
    )


def test_between_and_repeated_carry_the_labels():
    channel = Channel("a", np.arange(100), 100, "mV", labels=(Stretch(0.2, 0.6, "x"),))
    part = channel.between("500 ms", 0.8)
    assert (part.samples.tolist(), part.labels) == (list(range(50, 80)), ((0, 0.1, "x"),))
    assert part.volts[0] == 0.05
    assert channel.repeated("1.5 s").labels == ((0.2, 0.6, "x"), (1.2, 1.5, "x"))
    assert [one.samples[[0, -1]].tolist() for one in channel.labelled("X")] == [[20, 59]]
    with pytest.raises(InputError, match="lasts 1 s"):
        channel.between(2, 3)


@pytest.mark.parametrize("samples", [[], [[1, 2]], [1, float("nan")], ["a"]])
def test_samples_must_be_a_row_of_numbers(samples):
    with pytest.raises(InputError):
        Channel("a", samples, 1000)
