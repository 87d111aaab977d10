import subprocess
import sys

import numpy as np
import pytest
from scipy import signal

from emgrig.errors import InputError
from emgrig.signals import shipped
from emgrig.signals.front_end import to_pin
from emgrig.signals.generate import generate
from emgrig.signals.pin import MID_SUPPLY_UV, SUPPLY_UV
from emgrig.signals.read import open_recording
from emgrig.signals.recording import Channel
from emgrig.signals.write import write_recording


def swing_v(pin):
    return (pin.microvolts - MID_SUPPLY_UV) / 1e6


def test_flat_is_an_exact_gain_about_mid_supply():
    ramp_uv = np.arange(-100_000, 100_000)
    pin = to_pin(Channel("ramp", ramp_uv, 2000, "uV"), gain=7)
    assert np.array_equal(pin.microvolts, MID_SUPPLY_UV + 7 * ramp_uv)
    assert (pin.rate_hz, pin.gain, pin.notes) == (2000, 7, ())


def test_adc_codes_convert_back_to_themselves():
    microvolts = to_pin(Channel("codes", np.arange(4096), 2000, "adc12")).microvolts.astype(int)
    assert np.array_equal((microvolts * 4096 + SUPPLY_UV // 2) // SUPPLY_UV, np.arange(4096))


@pytest.mark.parametrize(("rate_hz", "duration_s"), [(1000, 140), (10_000, 8), (250_000, 1)])
@pytest.mark.parametrize("frequency_hz", [3, 11, 400])
def test_sensor_has_the_analog_gain_and_phase(rate_hz, duration_s, frequency_hz):
    angle = 2 * np.pi * frequency_hz * np.arange(duration_s * rate_hz) / rate_hz
    high, low = 2 * np.pi * 11, 2 * np.pi * 1064
    _, (response,) = signal.freqs([low, 0], np.poly([-high, -low]), [2 * np.pi * frequency_hz])
    pin = to_pin(Channel("sine", 5 + np.sin(angle), rate_hz), 1, "sensor")
    error = swing_v(pin) - abs(response) * np.sin(angle + np.angle(response))
    assert np.abs(error[rate_hz // 2 : -200]).max() < 1e-3


def test_a_picked_gain_is_named_and_an_offset_removed():
    sine = generate("sine", rms_v=500).samples
    pin = to_pin(Channel("EMG", 60_000 + sine, 2000, "uV"))
    assert pin.notes == (
        f"Picked a gain of {pin.gain:g} and removed an offset of 60000 uV. Set another with --gain.",
    )
    assert 0.19 < swing_v(pin).std() <= 0.2001
    assert swing_v(pin).mean() == pytest.approx(0, abs=1e-5)


def test_a_picked_gain_leaves_rest_at_rest():
    rest = open_recording("rest").channel()
    assert swing_v(to_pin(Channel("EMG", rest.samples, 1000, "mV"))).std() < 0.01


def test_counts_are_never_volts_in_silence():
    counts = Channel("raw", 512 + generate("sine", rms_v=50).samples.round(), 2000, "counts")
    assert "--unit" in to_pin(counts).notes[0]
    with pytest.raises(InputError, match="--unit"):
        to_pin(counts, gain=1000)


def test_clipping_is_reported_with_a_gain_that_avoids_it():
    channel = Channel("EMG", np.array([0, 1, 2, -3.3]), 1000, "mV")
    pin = to_pin(channel, gain=1000)
    assert pin.microvolts[2:].tolist() == [SUPPLY_UV, 0]
    assert all(part in pin.notes[0] for part in ("2 of 4 samples", "at 2 ms", "--gain 500"))
    assert to_pin(channel, gain=500).notes == ()
    assert "offset of 59.9" in to_pin(channel.with_samples(channel.samples + 60), gain=1000).notes[0]


@pytest.mark.parametrize("gain", [0, float("nan"), float("inf")])
def test_impossible_gains(gain):
    with pytest.raises(InputError, match="gain"):
        to_pin(generate("sine"), gain)


@pytest.mark.parametrize(
    ("name", "contractions"), [("bursts", 9), ("fatigue", 30), ("twitches", 21), ("rest", 0)]
)
def test_shipped_levels_at_the_pin(name, contractions):
    channel = open_recording(name).channel()
    active, resting = (
        [swing_v(to_pin(one)).std() for one in channel.labelled(label)] for label in ("contraction", "rest")
    )
    assert len(active) == contractions
    assert all(0.02 < rms < 0.25 for rms in active)
    assert max(resting) < 0.008
    assert not any("Clipping" in note for note in to_pin(channel, front_end="sensor").notes)


def test_shipped_recordings_are_small_and_credited():
    assert sum(path.stat().st_size for path in shipped.FOLDER.iterdir()) < 1_000_000
    assert "PLUX" in (shipped.FOLDER / "LICENSE.txt").read_text()


def test_the_usual_path_does_without_scipy(tmp_path):
    for name in ("a.csv", "a.edf"):
        write_recording(tmp_path / name, open_recording("rest"))
    script = (
        "import sys; from emgrig.signals import read, front_end, mixing\n"
        "for name in ('bursts', 'a.csv', 'a.edf'):\n"
        "    front_end.to_pin(mixing.add(read.open_recording(name).channel(), 'tap'), None, 'sensor')\n"
        "sys.exit('scipy' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True)
