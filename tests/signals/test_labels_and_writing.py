import numpy as np
import pytest

from emgrig.errors import InputError
from emgrig.signals.labels import Stretch, label_mask, read_labels
from emgrig.signals.read import open_recording
from emgrig.signals.recording import Channel, Recording
from emgrig.signals.write import write_recording

LABELS = (Stretch(0.5, 1.25, "rest"), Stretch(2, 3, "fist grip"))


@pytest.mark.parametrize(
    "text",
    [
        "start_s,end_s,label\n0.5,1.25,rest\n2,3,fist grip\n",
        "0.5\t1.25\tREST\r2\t3\tfist grip",
        "0.5 1.25 rest\n2 3 fist grip\n",
        "Trial 1, left arm\n\nLabel;Start (ms);End (ms)\nfist grip;2000;3000\n;;\nRest;500;1250\n",
        "onset;duration;description\n0,5;0,75;rest\n2;1;fist grip\n",
        "From,To,Class\n500 ms,1.25 s,rest\n0:02,0:03.0,fist grip\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_label_files(tmp_path, text, encoding):
    (tmp_path / "a.csv").write_bytes(text.encode(encoding))
    assert read_labels(tmp_path / "a.csv") == LABELS


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("start,end,label\n1,2,a\n3,,b\n", "line 3"),
        ("start,end,label\n2,1,a\n", "line 2.*from 2 s to 1 s"),
        ("start_sample,end_sample,label\n0,100,a\n", "in samples"),
        ("hello\n", "no labelled stretches"),
    ],
)
def test_bad_label_files(tmp_path, text, message):
    (tmp_path / "a.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        read_labels(tmp_path / "a.csv")


def test_label_mask():
    assert np.flatnonzero(label_mask(LABELS, np.arange(16) / 4, "rest", skip_s=0.25)).tolist() == [3, 4]


@pytest.mark.parametrize(("suffix", "tolerance"), [("csv", 0), ("edf", 1e-4)])
@pytest.mark.parametrize(
    ("rate_hz", "count"), [(2000, 7001), (2048, 8192), (17 / 0.0135, 4250), (2000.4, 10_002)]
)
def test_written_files_read_back(tmp_path, suffix, tolerance, rate_hz, count):
    channel = Channel("EMG, left", np.random.default_rng(0).normal(size=count), rate_hz, "uV", labels=LABELS)
    write_recording(tmp_path / f"a.{suffix}", channel)
    back = open_recording(tmp_path / f"a.{suffix}").channel()
    assert (back.name, back.unit, back.labels, back.notes) == (channel.name, "uV", LABELS, ())
    assert back.rate_hz == pytest.approx(rate_hz, rel=1e-9)
    np.testing.assert_allclose(back.samples, channel.samples, rtol=0, atol=tolerance)


@pytest.mark.parametrize("suffix", ["csv", "edf"])
def test_mixed_rates_and_codes_survive(tmp_path, suffix):
    channels = (
        Channel("a", np.arange(400) % 9, 200, "adc12"),
        Channel("b", np.arange(100) % 5, 50, "0.5 uV"),
    )
    write_recording(tmp_path / f"a.{suffix}", Recording(channels))
    for back, channel in zip(open_recording(tmp_path / f"a.{suffix}").channels, channels, strict=True):
        assert (back.rate_hz, back.volts.tolist()) == (channel.rate_hz, channel.volts.tolist())


def test_names_do_not_become_formulas(tmp_path):
    write_recording(tmp_path / "a.csv", Channel("=1+1", np.arange(3), 10, labels=(Stretch(0, 1, "@x"),)))
    assert ",'=1+1" in (tmp_path / "a.csv").read_text()
    assert ",'@x" in (tmp_path / "a.labels.csv").read_text()
    back = open_recording(tmp_path / "a.csv").channel()
    assert (back.name, back.labels[0].label) == ("=1+1", "@x")
