"""Nothing is guessed in silence: each fault is named with its line and the option that settles it."""

import numpy as np
import pytest

from emgrig.errors import InputError
from emgrig.signals import limits
from emgrig.signals.front_end import to_pin
from emgrig.signals.read import RecordingWarning, open_recording, read_recording


def timed(times_ms, header="time (ms),EMG (mV)"):
    return f"{header}\n" + "".join(f"{time},{time / 10}\n" for time in times_ms)


def test_unknown_rate(opened):
    with pytest.raises(InputError, match=r"sample rate.*line 2.*--rate"):
        opened("EMG (mV)\n0.1\n0.3\n0.2\n")


def test_a_counter_is_no_rate_and_no_signal(opened):
    text = "".join(f"{i},{i % 3}.5\n" for i in range(20))
    with pytest.raises(InputError, match="--rate"):
        opened(text)
    assert len(opened(text, rate_hz=500).channels) == 1


def test_unknown_unit(opened):
    recording = opened(timed(range(9), "time (ms),EMG"))
    assert "--unit" in recording.notes[0]
    with pytest.raises(InputError, match=r"no unit.*--unit"):
        to_pin(recording.channel(), gain=1000)


def test_several_likely_channels(opened):
    recording = opened("t (s),EMG left (mV),EMG right (mV),ACC (g)\n0,1,2,3\n0.001,2,3,4\n")
    with pytest.raises(InputError, match=r"--channel.*0 'EMG left', 1 'EMG right'\."):
        recording.channel()
    for which in (1, "1", "emg RIGHT", "right", "EMG right (mV)"):
        assert recording.channel(which).samples.tolist() == [2, 3]
    for which in (3, -1, "EMG", "biceps"):
        with pytest.raises(InputError, match="--channel"):
            recording.channel(which)


@pytest.mark.parametrize("lost", [1, 30])
def test_gap(opened, lost):
    text = timed([*range(100), *range(100 + lost, 200)])
    with pytest.raises(InputError, match=rf"gap at line 102 \({lost} ms missing.*--gaps"):
        to_pin(opened(text).channel())
    filled, joined = (opened(text, gaps=gaps).channel() for gaps in ("fill", "join"))
    assert filled.volts == pytest.approx(np.arange(200) / 1e4)
    assert (len(joined.volts), joined.rate_hz) == (200 - lost, 1000)
    assert "gap at line 102" in to_pin(joined).notes[0]


def test_filling_a_gap_keeps_labels_on_time(opened):
    text = "time (ms),emg,label\n" + "".join(
        f"{t},1,{'a' if t < 150 else 'b'}\n" for t in [*range(50), *range(90, 200)]
    )
    assert opened(text, gaps="fill").labels[1][:2] == pytest.approx((0.15, 0.2))
    assert opened(text, gaps="join").labels[1][:2] == pytest.approx((0.11, 0.16))


@pytest.mark.parametrize(
    ("times", "message"),
    [
        ([*range(50), *range(20, 70)], "backwards at line 52"),
        ([*range(50), 99999, *range(51, 99)], r"corrupt.*line 52 \(99999\)"),
        ([*range(50), 51, 50, *range(52, 99)], "backwards.*line 52"),
        ([*range(50), 49, *range(50, 99)], "repeated.*line 52"),
    ],
)
def test_time_out_of_order(opened, times, message):
    channel = opened(timed(times)).channel()
    assert channel.rate_hz == 1000
    with pytest.raises(InputError, match=f"{message}.*--gaps"):
        to_pin(channel)


def test_time_that_only_falls(opened):
    with pytest.raises(InputError, match=r"backwards.*line 3"):
        opened(timed(range(50, 0, -1)))


@pytest.mark.parametrize(
    ("rate_hz", "digits"), [(2000, 3), (1259.259, 3), (2048, 4), (2048, 6), (512, 3), (900, 3), (200, 0)]
)
def test_rounded_stamps_are_no_fault(opened, rate_hz, digits):
    recording = opened(
        "time (s),EMG (V)\n" + "".join(f"{i / rate_hz:.{digits}f},{i % 7}\n" for i in range(5000))
    )
    assert recording.notes == ()
    assert recording.channel().rate_hz == pytest.approx(rate_hz, rel=5e-4)


@pytest.mark.parametrize("digits", [6, 7])
def test_stamps_that_lose_digits_are_no_fault_but_a_gap_among_them_is(opened, digits):
    rows = [f"{10 ** (digits - 4) - 4 + i / 1259.259:.{digits}g},{i % 7}\n" for i in range(5200)]
    assert opened("time (s),EMG (V)\n" + "".join(rows)).notes == ()
    assert "gap at line 102" in opened("time (s),EMG (V)\n" + "".join(rows[:100] + rows[105:])).notes[0]


@pytest.mark.parametrize("cell", ["", "NaN", "#N/A", "oops", "1.0 3,4"])
@pytest.mark.parametrize("row", [0, 1, 4])
def test_empty_or_unreadable_cell(opened, cell, row):
    lines = timed(range(10)).splitlines()
    lines[row + 1] = f"{row},{cell}"
    text = "\n".join(lines) + "\n"
    with pytest.raises(InputError, match=rf"empty cell.*line {row + 2}\b.*--gaps"):
        to_pin(opened(text).channel())
    assert opened(text, gaps="fill").channel().volts[1:] == pytest.approx(np.arange(1, 10) / 1e4)


@pytest.mark.parametrize("row", [1, 2, 9])
def test_a_word_among_the_first_samples_is_no_header(opened, row):
    cells = [f"{i}.5" for i in range(20)]
    cells[row] = "ERR"
    channel = opened("EMG (mV)\n" + "\n".join(cells), rate_hz=1000).channel()
    assert (channel.name, len(channel.samples)) == ("EMG", 20)
    assert f"'ERR' at line {row + 2}" in channel.doubts[0]


@pytest.mark.parametrize("cell", ["#DIV/0!", "about 0"])
def test_a_bad_first_cell_is_no_header(opened, cell):
    channel = opened(timed(range(9)).replace("\n0,", f"\n{cell},")).channel()
    assert (channel.name, len(channel.samples)) == ("EMG", 9)
    assert "line 2" in channel.doubts[0]


def test_numbers_with_words_in_them_are_named(opened):
    with pytest.raises(InputError, match=r"--rate.*'0 ticks', are not plain numbers"):
        opened("time,EMG\n" + "".join(f"{i} ticks,1.25\n" for i in range(9)))


def test_an_unreadable_last_cell_is_not_taken_for_the_end(opened):
    assert "'OVER' at line 11" in opened(timed(range(9)) + "9,OVER\n").channel().doubts[0]


def test_a_fault_in_one_channel_leaves_the_others_usable(opened):
    recording = opened("t (ms),a (V),b (V)\n0,1,1\n1,,2\n2,3,3\n")
    assert recording.channel("b").volts.tolist() == [1, 2, 3]
    assert recording.channel("a").doubts


def test_a_file_cut_within_a_row(opened):
    recording = opened(timed(range(10)) + "10,")
    assert len(recording.channel().volts) == 10
    assert "cut short: line 12" in recording.notes[0]


def test_header_and_stamps_disagree(opened):
    text = "Sample rate: 2000 Hz\n" + timed(range(50))
    with pytest.raises(InputError, match=r"2000 Hz.*line 3.*1000 Hz.*--rate"):
        to_pin(opened(text).channel())
    assert to_pin(opened(text, rate_hz=1000).channel()).rate_hz == 1000


def test_python_callers_are_warned(tmp_path):
    (tmp_path / "a.csv").write_text(timed(range(9), "time,EMG (mV)"))
    with pytest.warns(RecordingWarning, match="time in ms"):
        read_recording(tmp_path / "a.csv")


@pytest.mark.parametrize(
    "options", [{"rate_hz": 0}, {"rate_hz": "nan"}, {"unit": "furlong"}, {"gaps": "skip"}]
)
def test_bad_options(options):
    with pytest.raises(InputError):
        open_recording("bursts", **options)


def test_a_missing_file_lists_the_shipped_names():
    with pytest.raises(InputError, match=r"no file burst\..*bursts, fatigue"):
        open_recording("burst")


def test_limits(opened, tmp_path, monkeypatch):
    with (tmp_path / "huge.csv").open("wb") as stream:
        stream.truncate(limits.MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="limit is 4 GiB"):
        open_recording(tmp_path / "huge.csv")
    with pytest.raises(InputError, match=r"gaps filled.*limit"):
        opened(timed([*range(200), *range(10**12, 10**12 + 200)]), gaps="fill")
    monkeypatch.setattr(limits, "MAX_VALUES", 100)
    with pytest.raises(InputError, match="limit is 100"):
        opened(timed(range(200)))
