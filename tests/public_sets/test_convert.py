"""What is kept of a download, on synthetic files laid out like the origins'."""

import io

import numpy as np
import pytest
from scipy.io import loadmat, savemat, wavfile

from emgrig.public_sets.locate import public_file
from emgrig_tools.common.public_data import biopatrec, matlab_array
from support.command import exit_status
from support.origin import Answer

SAMPLES = np.random.default_rng(0).standard_normal((60, 2, 3))
PERSONAL = "born 1961"


def written(write):
    write(stream := io.BytesIO())
    return stream.getvalue()


def session():
    fields = dict.fromkeys(["sF", "sT", "cT", "rT", "nM", "nR", "nCh"], 2000)
    fields |= {"dev": "amplifier", "mov": np.array(["Open", "Close"], object), "tdata": SAMPLES}
    return written(lambda to: savemat(to, {"recSession": fields | {"cmt": PERSONAL, "date": [2011, 1, 1]}}))


def fetch_as(origin, name, method, content):
    origin.pin("arm", {"name": name, "method": method, "sources": [origin.source("theirs", content)]})
    assert exit_status("fetch", "arm") == 0
    return public_file(name)


def holds_personal_fields(folder):
    return any(PERSONAL.encode() in path.read_bytes() for path in folder.rglob("*") if path.is_file())


def test_a_session_keeps_its_signal_and_loses_its_personal_fields(origin, fetched):
    assert PERSONAL.encode() in session()
    kept = loadmat(fetch_as(origin, "biopatrec/1.mat", "session", session()), simplify_cells=True)
    assert np.array_equal(biopatrec(fetched, 1), SAMPLES)
    assert (kept["recSession"]["sF"], list(kept["recSession"]["mov"])) == (2000, ["Open", "Close"])
    assert not {"cmt", "date"} & kept["recSession"].keys()
    assert not holds_personal_fields(fetched)


def test_a_header_loses_its_comments(origin):
    header = f"# note\n100 1 360 9\r\n100.dat 212\r\n# {PERSONAL}\r\n".encode()
    kept = fetch_as(origin, "ecg/100.hea", "without-comments", header)
    assert kept.read_bytes() == b"100 1 360 9\r\n100.dat 212\r\n"


def test_of_the_motion_record_the_first_lead_is_kept(origin):
    record = written(lambda to: savemat(to, {"EM": SAMPLES[:, 0, :2]}))
    kept = fetch_as(origin, "motion/em.mat", "first-motion-lead", record)
    assert np.array_equal(matlab_array(kept, "em"), SAMPLES[:, 0, 0].astype(np.float32))
    assert matlab_array(kept, "fs") == 360


@pytest.fixture
def laboratory(origin):
    table = written(lambda to: np.savetxt(to, SAMPLES[:, 1], header=PERSONAL))
    sound = written(lambda to: wavfile.write(to, 1000, SAMPLES[:, :, 0].copy()))
    sources = [
        origin.source("a.mat", session(), rows={"contractions": [[2, 4, 10]], "continuous": [[0, 0, 0]]}),
        origin.source("b.txt", table, rows={"contractions": [[0, 2, 5]]}),
        origin.source("c.wav", sound, rows={"contractions": [[1, 1, 40]]}),
    ]
    layout = {
        "scale": 1000,
        "shapes": {"contractions": [3, 20], "continuous": [1, 6]},
        "given": {"unit": "mV", "subject": [2, 3, 1]},
        "mask_edges": {"continuous_active": [[0, 2, 5]]},
    }
    origin.pin(
        "lab", {"name": "laboratories/lab.npz", "method": "rows", "layout": layout, "sources": sources}
    )
    return origin


def test_rows_are_cut_from_each_format_scaled_and_centred(laboratory):
    assert exit_status("fetch", "lab") == 0
    rows = 1000 * np.array([SAMPLES[5:25, 1, 2], SAMPLES[40:, 1, 0], SAMPLES[10:30, 1, 1]])
    with np.load(public_file("laboratories/lab.npz")) as kept:
        assert kept["contractions"].dtype == np.float32
        assert kept["contractions"] == pytest.approx(rows - rows.mean(axis=1, keepdims=True), rel=1e-6)
        assert (kept["unit"], kept["subject"].tolist()) == ("mV", [2, 3, 1])
        assert kept["continuous_active"].tolist() == [[True, True, False, False, False, True]]


def test_a_fetch_that_stops_halfway_keeps_the_rows_and_not_the_files(laboratory, fetched):
    laboratory.answers = [Answer(), Answer(), Answer(404)]
    assert exit_status("fetch", "lab") == 2
    assert not holds_personal_fields(fetched)
    assert exit_status("fetch", "lab") == 0
    assert [path for path, _ in laboratory.requests] == ["a.mat", "b.txt", "c.wav", "c.wav"]
