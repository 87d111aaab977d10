"""`emgrig study` and `emgrig link`."""

import os
import re
import select
import threading

import numpy as np
import pytest

from emgrig import Board
from emgrig.signals.generate import generate
from emgrig.signals.labels import Stretch, write_labels
from emgrig.signals.mixing import join
from emgrig.signals.recording import Channel
from emgrig.signals.write import write_recording
from emgrig_tools.gate.app import APP
from emgrig_tools.gate.studies.highpass import highpass_study
from emgrig_tools.gate.studies.rates import rate_study, with_wideband_noise
from emgrig_tools.gate.studies.timing import table_5
from support.command import exit_status
from support.gate import contraction, rest


@pytest.fixture
def emgrig(capsys):
    def run(*arguments, status=0):
        code = exit_status(*arguments)
        output = capsys.readouterr()
        assert code == status, output.err
        return output.err if status else output.out

    return run


def labelled_sine(hz, label):
    samples = generate("sine", 2, rms_v=0.1, frequency_hz=hz).samples
    return Channel(label, samples, 2000, nominal_gain=1.0, labels=(Stretch(1, 2, label),))


def test_the_highpass_study_finds_the_losses_of_theory():
    losses = highpass_study(labelled_sine(125, "contraction"), [labelled_sine(25, "tap")], APP.settings())
    (loss,) = (loss for loss in losses if loss.name == "butter-50")
    assert len(losses) == 18
    assert loss.emg == pytest.approx([100 * (1 - (1 + (50 / 125) ** 4) ** -0.5)], abs=0.2)
    assert loss.artifact == pytest.approx([100 * (1 - (1 + (50 / 25) ** 4) ** -0.5)], abs=0.2)


def test_the_highpass_study_takes_a_users_file_and_labels(emgrig, tmp_path):
    pytest.importorskip("matplotlib")
    signal = join([contraction(1), generate("cable", 1, seed=1)])
    recording, labels, plot = tmp_path / "arm.csv", tmp_path / "notes.csv", tmp_path / "study.svg"
    write_recording(recording, Channel("EMG", signal.samples, signal.rate_hz))
    assert "--labels" in emgrig("study", "highpass", recording, status=2)
    write_labels(labels, [Stretch(0, 1, "contraction"), Stretch(1, 2, "cable")])
    table = emgrig("study", "highpass", recording, "--labels", labels, "--gain", 1, "--plot", plot)
    assert "1 contractions (40 to 600 Hz) and 1 artifacts" in table
    assert re.search(r"Best: --set highpass=\w+-\d+", table)
    assert "<svg" in plot.read_text()
    write_labels(labels, [Stretch(0, 1, "contraction")])
    assert "30 synthetic artifacts" in emgrig(
        "study", "highpass", recording, "--labels", labels, "--set", "sample_hz=500"
    )


def test_the_rate_study_measures_each_pair_and_added_noise_lowers_its_snr():
    signal = join([rest(0.5), contraction(0.5)])
    signal = Channel(
        "arm",
        signal.samples,
        1000,
        nominal_gain=1.0,
        labels=(Stretch(0, 0.45, "rest"), Stretch(0.5, 1, "contraction")),
    )
    clean, noisy = rate_study(signal, {}), rate_study(with_wideband_noise(signal, 0.05), {})
    assert [result.pair.sample_hz for result in clean] == [10_000, 5000, 2000, 1000, 500]
    for without, with_noise in zip(clean, noisy, strict=True):
        assert without.snr > 2 * with_noise.snr > 2
        assert without.worst_load < 1


def test_the_published_filters_take_about_what_they_take_on_silicon():
    comb, highpass, lowpass, _, total = table_5({"preset": "published"})
    assert (comb.paper, total.paper) == (392, 862)
    assert max(abs(row.deviation) for row in (comb, highpass, lowpass, total)) < 0.25


@pytest.fixture
def serial_device():
    """A pseudo-terminal with a simulated board at its far end."""
    far_end, near_end = os.openpty()
    pytest.importorskip("tty").setraw(near_end)
    stop = threading.Event()

    def relay(board):
        sent = 0
        while not stop.is_set():
            if select.select([far_end], [], [], 0.002)[0]:
                board.send(os.read(far_end, 100))
            board.advance("2 ms")
            sent += os.write(far_end, board.uart_since(sent))

    with Board("gate", "builtin") as board:
        board.feed(generate("sine", 60, rms_v=0.1, frequency_hz=125))
        thread = threading.Thread(target=relay, args=[board])
        thread.start()
        yield os.ttyname(near_end)
        stop.set()
        thread.join()
    os.close(near_end)
    os.close(far_end)


def test_the_link_commands_work_through_a_serial_device(emgrig, serial_device, tmp_path):
    assert "gain=2\n" in emgrig("link", "set", serial_device, "gain=2", "policy=hold")
    assert "policy=hold\n" in emgrig("link", "status", serial_device)
    out = tmp_path / "signals.csv"
    assert "400 samples at 2000 Hz" in emgrig(
        "link", "stream", serial_device, "--duration", "0.2s", "--signals", "sample,code", "-o", out
    )
    table = np.genfromtxt(out, delimiter=",", names=True)
    assert table.dtype.names == ("time_s", "sample", "code")
    assert table["sample"].std() * 3.3 / 65536 == pytest.approx(0.2, rel=0.03)
    assert "model=stft" in emgrig("link", "calibrate", serial_device, status=1)
    assert "1, 2, 4, 8 or 16" in emgrig("link", "set", serial_device, "gain=3", status=2)
    assert "gain=1\n" in emgrig("link", "restore", serial_device)
