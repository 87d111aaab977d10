from dataclasses import replace

import numpy as np
import pytest

from emgrig.errors import InputError, SetupError
from emgrig.signals.contaminate import contaminant, contaminate, rest_power
from emgrig.signals.generate import generate
from emgrig.signals.read import open_recording


@pytest.fixture(scope="module")
def bursts():
    return open_recording("bursts").channel()


def snr_db(clean, result, rest):
    return 10 * np.log10(rest.var() / np.mean((result.samples - clean.samples) ** 2))


@pytest.mark.parametrize("kind", ["white", "mains", "ecg", "motion"])
@pytest.mark.parametrize("wanted_db", [-40, 0, 40])
def test_snr_is_rest_power_over_contaminant_power(bursts, kind, wanted_db):
    source = generate("cable", 10, 360) if kind == "motion" else None
    result = contaminate(bursts, kind, wanted_db, rest=(3, "4 s"), source=source)
    assert snr_db(bursts, result, bursts.samples[3000:4000]) == pytest.approx(wanted_db, abs=1e-6)
    assert (result.unit, result.labels, result.nominal_gain) == (
        bursts.unit,
        bursts.labels,
        bursts.nominal_gain,
    )


def test_rest_comes_from_labels_or_quiet_and_says_which(bursts):
    labelled = np.concatenate([one.samples for one in bursts.labelled("rest")])
    assert snr_db(bursts, contaminate(bursts, "white", 10), labelled) == pytest.approx(10)
    guessed = contaminate(replace(bursts, labels=()), "white", 10)
    assert "quietest" in guessed.notes[0]
    assert snr_db(bursts, guessed, labelled) == pytest.approx(10, abs=4)


def test_rest_in_another_unit(bursts):
    assert rest_power(bursts, bursts.with_samples(bursts.volts, "V")) == pytest.approx(bursts.samples.var())


def test_ecg_keeps_its_heart_rate_at_another_sample_rate():
    def beat_s(wave, rate_hz):
        return np.median(np.diff(np.flatnonzero(np.diff((wave > 3 * wave.std()).astype(int)) == 1))) / rate_hz

    recorded_s = beat_s(open_recording("ecg").channel().samples, 1000)
    assert beat_s(contaminant("ecg", 41 * 2000, 2000, seed=3), 2000) == pytest.approx(recorded_s, rel=0.02)


def test_recorded_motion(public_sets, monkeypatch):
    monkeypatch.setenv("EMGRIG_DATA", str(public_sets("electrode-motion")))
    first, second = (contaminant("motion", 20_000, 2000, seed=seed) for seed in (0, 1))
    assert not np.allclose(first, second)
    assert np.mean(np.diff(first) ** 2) < 0.01


def test_what_cannot_be_done_is_refused(bursts, monkeypatch):
    monkeypatch.delenv("EMGRIG_DATA", raising=False)
    with pytest.raises(SetupError, match=r"--source.*`emgrig fetch electrode-motion`.*EMGRIG_DATA"):
        contaminate(bursts, "motion", 0)
    with pytest.raises(InputError, match="flat at rest"):
        contaminate(generate("level"), "white", 0)
