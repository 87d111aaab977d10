import numpy as np
import pytest
from scipy import signal

from emgrig.errors import InputError
from emgrig.signals.front_end import to_pin
from emgrig.signals.generate import ALL_ARTIFACTS, ARTIFACTS, generate
from emgrig.signals.levels import in_band_rms
from emgrig.signals.mixing import add, alternating_stream, join
from emgrig.signals.read import open_recording


def test_in_band_rms_ignores_what_is_outside():
    time_s = np.arange(4000) / 2000
    wave = (
        5
        + 3 * time_s
        + np.cos(2 * np.pi * 5 * time_s)
        + np.sin(2 * np.pi * 100 * time_s)
        + np.cos(2 * np.pi * 800 * time_s)
    )
    assert in_band_rms(wave, 2000) == pytest.approx(0.5**0.5, rel=0.01)


@pytest.mark.parametrize("kind", ALL_ARTIFACTS)
def test_artifacts_are_seeded_varied_and_as_strong_as_contractions(kind):
    waves = [generate(kind, seed=seed).samples for seed in range(40)]
    assert np.array_equal(waves[7], generate(kind, seed=7).samples)
    levels = [in_band_rms(wave, 2000) for wave in waves]
    assert 0.02 <= min(levels) < 0.04 and 0.15 < max(levels) <= 0.25
    frequencies, power = signal.periodogram(waves, 2000)
    centres = (power * frequencies).sum(axis=1) / power.sum(axis=1)
    assert centres.max() > 3 * centres.min()


@pytest.mark.parametrize("kind", [*ALL_ARTIFACTS, "white"])
@pytest.mark.parametrize(("duration", "rate_hz"), [("50 ms", 1000), ("3 s", 10_000), ("1 s", 250)])
def test_level_is_as_asked(kind, duration, rate_hz):
    for seed in range(5):
        channel = generate(kind, duration, rate_hz, rms_v="80 mV", seed=seed)
        assert in_band_rms(channel.samples, rate_hz) == pytest.approx(0.08)


def test_mains_has_its_frequency_and_harmonics():
    hum = generate("Mains hum", 2, frequency_hz="49.5 Hz", harmonics="3", rms_v=0.1).samples
    assert hum.std() == pytest.approx(0.1)
    assert (np.flatnonzero(np.abs(np.fft.rfft(hum)) > 1) / 2).tolist() == [49.5, 99, 148.5]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"kind": "thump"}, "tap, lift-off"),
        ({"kind": "rub", "pitch": 3}, "no setting 'pitch'"),
        ({"kind": "sine", "frequency_hz": 1000}, "half the rate"),
        ({"kind": "tap", "duration": "1e6 h"}, "limit"),
        ({"kind": "tap", "seed": -1}, "seed"),
    ],
)
def test_bad_requests(arguments, message):
    with pytest.raises(InputError, match=message):
        generate(**arguments)


def test_an_artifact_is_added_at_its_time_and_level():
    rest = open_recording("rest").channel()
    tapped = add(rest, "tap", at="2 s", rms_v="30 mV")
    added_v = (to_pin(tapped).microvolts - to_pin(rest).microvolts) / 1e6
    assert np.abs(np.delete(added_v, slice(2000, 3000))).max() <= 1e-6
    assert in_band_rms(added_v[2000:3000], 1000) == pytest.approx(0.03, rel=1e-3)
    assert tapped.labels == ((0, 2, "rest"), (2, 3, "tap"), (3, 7, "rest"))
    with pytest.raises(InputError, match="lasts 7 s"):
        add(rest, "tap", at=9)


def test_join_keeps_levels_and_labels():
    rest = open_recording("rest").channel()
    joined = join([rest, generate("level", rate_hz=1000, level_v=0.5)])
    assert np.abs(to_pin(joined).microvolts[:7000] - to_pin(rest).microvolts).max() <= 1
    assert (joined.samples[-1], joined.labels[-1]) == (0.5, (7, 8, "level"))


def test_stream_alternates_and_loudness_tells_nothing():
    contractions = open_recording("fatigue").channel().labelled("contraction")
    stream = alternating_stream(contractions, 120, recorded={"ecg": open_recording("ecg").channel()})
    assert [one[:2] for one in stream.labels] == [(second, second + 1) for second in range(240)]
    assert {one.label for one in stream.labels[::2]} == {"contraction"}
    assert sorted(one.label for one in stream.labels[1::2]) == sorted([*ARTIFACTS, "ecg"] * 20)
    levels = np.array([in_band_rms(window, 2000) for window in stream.samples.reshape(240, -1)])
    assert np.log(levels[::2]).mean() == pytest.approx(np.log(levels[1::2]).mean(), abs=0.25)


@pytest.mark.parametrize("kind", ALL_ARTIFACTS)
def test_an_added_artifact_lasts_a_second(kind):
    assert (0.5, 1.5, kind) in add(generate("level", 3), kind, at=0.5).labels
