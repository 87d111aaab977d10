import json

import numpy as np
import pytest

from emgrig.signals.read import open_recording
from support.command import exit_status


@pytest.fixture
def emgrig(capsys):
    def run(*arguments):
        return exit_status(*arguments), *capsys.readouterr()

    return run


def test_inspect_json_is_only_json(emgrig, tmp_path):
    (tmp_path / "a.csv").write_text("time,EMG (µV)\n0,2\n0.5,-1\n1,7\n")
    status, out, err = emgrig("inspect", tmp_path / "a.csv", "--json")
    assert json.loads(out) == {
        "channels": [
            {"name": "EMG", "rate_hz": 2000, "unit": "uV", "samples": 3, "min": -1, "max": 7, "first": 2}
        ]
    }
    assert status == 0
    assert "time in ms" in err


def test_inspect_shows_labels_and_credit(emgrig):
    _, out, _ = emgrig("inspect", "bursts")
    assert all(part in out for part in ("PLUX", "28,519", "'contraction' x 9"))


def test_inspect_asks_for_a_rate(emgrig, tmp_path):
    (tmp_path / "a.txt").write_text("1\n5\n2\n")
    status, _, err = emgrig("inspect", tmp_path / "a.txt")
    assert (status, "--rate" in err) == (2, True)
    assert emgrig("inspect", tmp_path / "a.txt", "--rate", "1000", "--unit", "mV")[0] == 0


def test_contaminate_writes_the_snr_and_spares_its_input(emgrig, tmp_path):
    out = tmp_path / "hum.csv"
    assert (
        emgrig("contaminate", "rest", "--kind", "mains", "--snr", "-20", "--mains-hz", 60, "-o", out)[0] == 0
    )
    clean = open_recording("rest").channel().samples
    hum = open_recording(out).channel().samples - clean
    assert hum.std() == pytest.approx(10 * clean.std())
    assert np.abs(np.fft.rfft(hum)).argmax() == 60 * 7
    status, _, err = emgrig("contaminate", out, "--kind", "white", "--snr", 0, "-o", out)
    assert (status, "would be lost" in err) == (2, True)
