"""However a table is saved, it reads as the clean file does."""

import itertools

import numpy as np
import pytest

from emgrig.errors import InputError
from emgrig.files import read_text

VALUES = [12.5, -3.25, 1040.125, 0.0, -1007.75, 8.5, 2.25, -0.5]


def table(header="time (s),EMG (µV)", delimiter=",", decimal=".", step=0.0005, cell="{}"):
    rows = [
        [cell.format(f"{x:.10g}".replace(".", decimal)) for x in (i * step, v)] for i, v in enumerate(VALUES)
    ]
    return "".join(f"{line}\n" for line in [*([header] if header else []), *map(delimiter.join, rows)])


def assert_clean(recording, unit="uV"):
    (channel,) = recording.channels
    assert (channel.samples.tolist(), channel.rate_hz, channel.unit, channel.doubts) == (
        VALUES,
        2000,
        unit,
        (),
    )


ENCODINGS = [
    "utf-8",
    "utf-8-sig",
    "utf-16",
    "utf-16-le",
    "utf-16-be",
    "utf-32",
    "cp1252",
    "cp850",
    "mac_roman",
]


@pytest.mark.parametrize(("encoding", "line_end"), list(itertools.product(ENCODINGS, ["\n", "\r\n", "\r"])))
def test_encodings_and_line_ends(opened, encoding, line_end):
    assert_clean(opened(table().replace("\n", line_end).encode(encoding)))


@pytest.mark.parametrize("encoding", ["cp932", "gb18030"])
def test_greek_mu_in_asian_code_pages(opened, encoding):
    assert_clean(opened(table("time (s),EMG (\N{GREEK SMALL LETTER MU}V)").encode(encoding)))


@pytest.mark.parametrize(
    ("text", "encoding"), [("Größe, Pronación\n", "cp1252"), ("Запись мышцы предплечья, покой\n", "cp1251")]
)
def test_words_in_code_pages(tmp_path, text, encoding):
    (tmp_path / "a.txt").write_bytes(text.encode(encoding))
    assert read_text(tmp_path / "a.txt") == text


def test_a_stray_byte_does_not_change_the_encoding(opened):
    assert_clean(opened(b"Trial \xff\n" + table().encode()))


FORMS = {
    "semicolons and decimal commas": table("Zeit [s];EMG [µV]", ";", ","),
    "tabs and decimal commas": table("t/s\tEMG/uV", "\t", ","),
    "spaces": table("Time (s)  EMG (uV)", "   "),
    "spaces and decimal commas": table("time_s emg_uv", " ", ","),
    "bars": table("time (s)|EMG (uV)", "|"),
    "quoted decimal commas": table('"time, s","EMG, uV"', ",", ",", cell='"{}"'),
    "padded": table(" time (s) , EMG (uV) ", cell=" {} "),
    "upper case": table("TIME (S),EMG (UV)"),
    "milliseconds": table("Time in ms,EMG microvolts", step=0.5),
    "microseconds": table("micros,EMG (uV)", step=500),
    "row of units": table("time,EMG\nms,µV", step=0.5),
    "bracketed units": table("time,EMG\n[us],[uV]", step=500),
    "only units": table("ms,uV", step=0.5),
    "unit spelled apart": table("time (s),emg_u_v"),
    "wide brackets": table("time (s),EMG \uff08uV\uff09"),
    "accounting": table().replace("-3.25", "(3.25)").replace("-0.5", "0.5-"),
    "title": "Forearm, 2nd trial\n2024\n\n" + table(),
    "padded title": "Forearm,\n,\n" + table(),
    "prose": "We asked for 3 grips; each took 2,5 s, or so.\nSubject,7\n" + table(),
    "excel hint": "sep=;\n" + table("time (s);EMG (uV)", ";"),
    "commented header": table("# time (s),EMG (uV)"),
    "unit above": "Unit: uV\n" + table("time (s),EMG"),
    "empty rows": table().replace("\n", "\n\n,\n"),
    "comment within": table().replace("0.002,", "# moved\n0.002,"),
    "trailing delimiters": table().replace("\n", ",,\n"),
    "leading delimiter": "".join(f",{line}\n" for line in table().splitlines()),
    "no last line end": table().rstrip(),
    "totals": table() + "Mean,6.5\nEnd of export\n",
    "ruler": table("time (s),EMG (uV)\n-----,-----"),
    "minus signs": table().replace("-", "\N{MINUS SIGN}"),
    "grouped": table().replace("1040.125", '"1,040.125"').replace("-1007.75", '"-1,007.75"'),
    "grouped with points": table("t (s);EMG (uV)", ";", ",")
    .replace("1040", "1.040")
    .replace("1007", "1 007"),
    "data frame index": ",time (s),EMG (uV)\n"
    + "".join(f"{i},{i / 2000},{v}\n" for i, v in enumerate(VALUES)),
    "time last": "EMG (uV),time (s)\n" + "".join(f"{v},{i / 2000}\n" for i, v in enumerate(VALUES)),
    "dates": "timestamp,EMG (uV)\n"
    + "".join(f"2024-03-01T10:00:00.{i * 500:06}Z,{v}\n" for i, v in enumerate(VALUES)),
    "epoch": "time (s),EMG (uV)\n" + "".join(f"{1.7e9 + i / 2000:.4f},{v}\n" for i, v in enumerate(VALUES)),
    "one column": "Sampling rate: 2 kHz\nEMG (uV)\n" + "".join(f"{v}\n" for v in VALUES),
    "one column, decimal commas": "# fs = 2000\nEMG (uV)\n"
    + "".join(f"{v}\n".replace(".", ",") for v in VALUES),
    "rate with grouping": "Sample rate: 2,000 Hz\nEMG (uV)\n" + "".join(f"{v}\n" for v in VALUES),
}


@pytest.mark.parametrize("form", FORMS)
def test_forms(opened, form):
    assert_clean(opened(FORMS[form]))


@pytest.mark.parametrize(("step", "unit"), [(0.0005, "s"), (0.5, "ms"), (500, "us")])
def test_without_a_header_the_unit_of_time_is_named(opened, step, unit):
    recording = opened(table("", step=step))
    assert_clean(recording, "unknown")
    assert f"time in {unit}," in recording.notes[0]
    assert "--rate" in recording.notes[0]


def test_bare_numbers_take_rate_and_unit_from_options(opened):
    assert_clean(opened("".join(f"{v}\n" for v in VALUES), rate_hz="2 kHz", unit="µV"))


def test_pairs_of_whole_numbers_are_two_columns_and_say_so(opened):
    recording = opened("512,300\n498,310\n505,290\n", rate_hz=1000)
    assert [one.samples.tolist() for one in recording.channels] == [[512, 498, 505], [300, 310, 290]]
    assert "decimal comma" in recording.notes[0]


def test_a_column_of_labels_becomes_stretches(opened):
    recording = opened("label,time (s),emg\nRest,0,1\nREST,0.5,2\ngrip,1,7\n,1.5,3\n")
    assert recording.labels == ((0, 1, "rest"), (1, 1.5, "grip"))
    assert [one.name for one in recording.channels] == ["emg"]


def test_lines_are_counted_across_blocks(opened):
    values = np.random.default_rng(0).normal(size=60_000).round(4)
    lines = ["time (s),EMG (mV)", "", *(f"{i / 1000},{v}" for i, v in enumerate(values))]
    lines[50_002] = "50.0,"
    channel = opened("\n".join(lines)).channel()
    assert "line 50003" in channel.doubts[0]
    assert np.array_equal(np.delete(channel.samples, 50_000), np.delete(values, 50_000))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b"time,emg\n", "no rows of numbers"),
        (bytes(range(256)) * 4, "not a text file"),
        (b"\x7fELF\x01", "firmware, not a recording"),
        (b"\x1f\x8b\x08", "Unpack"),
        (b"1.5," * 10_000, "one row for each sample"),
        (b"1" * 2_000_000, "line 1: longer than"),
    ],
    ids=range(7),
)
def test_what_is_no_recording_is_refused(opened, content, message):
    with pytest.raises(InputError, match=message):
        opened(content)


def test_damaged_text_is_read_or_refused_with_a_message(opened):
    random = np.random.default_rng(1)
    outcomes = []
    for text in list(FORMS.values()) * 8:
        characters = list(text)
        for at in random.integers(len(text), size=3):
            characters[at] = random.choice([*'\n,;."e-9 #', "", "1e999"])
        try:
            outcomes.append(len(opened("".join(characters)).channels))
        except InputError as error:
            assert "cannot be read as text" not in str(error), "".join(characters)
    assert len(outcomes) > 150
