"""Binary formats and instruments' exports, on small files made here and on real ones from EMGRIG_DATA."""

import sys
import wave

import edfio
import h5py
import numpy as np
import openpyxl
import pytest
from scipy.io import savemat

from emgrig.errors import InputError, SetupError
from emgrig.signals.front_end import to_pin
from emgrig.signals.read import open_recording

SIGNAL = np.random.default_rng(0).normal(size=400).round(3)

REAL_FILES = [
    ("delsys-emgworks.csv", "Mini sensor 10: EMG 10", 1259.259, 2519, 0, "V"),
    ("noraxon-excerpt.csv", None, 2000.4, 10, -9.373022054, "uV"),
    ("opensignals-bitalino.txt", None, 1000, 28500, 501, "counts"),
    ("openbci.txt", "EXG Channel 0", 250, 2500, 61379.36, "uV"),
    ("rigol.csv", "CH1", 2e9, 1200, 3.28, "V"),
    ("serial-jitter.csv", None, 154.7, 6728, 2.254902, "unknown"),
    ("serial-gaps.csv", None, 1000, 108894, 1918, "counts"),
    ("biosemi.edf", "EXG1", 2048, 118784, -0.2500038, "uV"),
    ("emg_healthy.hea", "EMG", 4000, 50860, -0.0333, "mV"),
    ("backyard-brains.wav", None, 44100, 94208, -10, "counts"),
    ("biopac.acq", None, 1000, 7901, -0.02319336, "mV"),
    ("mocap.c3d", "Delt_ant.EMG1", 2000, 11600, -2.608912e-05, "V"),
]


@pytest.mark.parametrize(("name", "which", "rate_hz", "samples", "first", "unit"), REAL_FILES)
def test_real_files(data_dir, name, which, rate_hz, samples, first, unit):
    channel = open_recording(data_dir / "formats" / name).channel(which)
    assert (channel.rate_hz, len(channel.samples), channel.unit) == (rate_hz, samples, unit)
    assert channel.samples[0] == pytest.approx(first, rel=1e-6)
    assert bool(channel.doubts) == (name == "serial-gaps.csv")


def test_real_faults_are_named(data_dir):
    assert "cut short" in open_recording(data_dir / "formats/delsys-emgworks.csv").notes[0]
    with pytest.raises(InputError, match=r"line 6691.*gap at line 9"):
        to_pin(open_recording(data_dir / "formats/serial-gaps.csv").channel())
    with pytest.raises(InputError, match=r"no signal.*secondvar"):
        open_recording(data_dir / "formats/no-signal-v73.mat")


@pytest.mark.parametrize("name", ["biosemi.edf", "backyard-brains.wav", "biopac.acq", "mocap.c3d"])
@pytest.mark.parametrize("share", [0.001, 0.6])
def test_real_files_cut_short(data_dir, opened, name, share):
    content = (data_dir / "formats" / name).read_bytes()
    try:
        said = " ".join(opened(content[: int(share * len(content))], name).notes)
    except InputError as error:
        said = str(error)
    assert "cut short" in said


def facts(channel):
    return channel.name, channel.rate_hz, channel.unit, channel.samples.tolist()


def test_trigno_discover(opened):
    recording = opened(
        "Application:, Trigno Discover (2.0.1)\nDate/Time:, 1/2/2025 9:00:00 AM\n"
        "Collection Length (seconds):, 0.003\n"
        "Biceps (1), , , , Triceps (2)\nsensor mode: 50, , , , sensor mode: 40\n"
        "EMG 1 Time Series (s), EMG 1 (mV), ACC X Time Series (s), ACC X (G), "
        "EMG 1 Time Series (s), EMG 1 (mV)\n"
        ", 1259.2593 Hz, , 629.6296 Hz, , 1259.2593 Hz\n"
        ", 0.000794 s, , 0.001588 s, , 0.000794 s, , Type, Name, Time (s)\n"
        "0, 0.1, 0, 1, 0, 0.5, , General, Go, 0.001\n0.000794, 0.2, 0.001588, 2, 0.000794, 0.6, \n"
        "0.001588, 0.3, , , 0.001588, 0.7, \n0.002382, 0.4, , , 0.002382, 0.8, \n"
    )
    assert list(map(facts, recording.channels)) == [
        ("Biceps (1): EMG 1", 1259.2593, "mV", [0.1, 0.2, 0.3, 0.4]),
        ("Biceps (1): ACC X", 629.6296, "G", [1, 2]),
        ("Triceps (2): EMG 1", 1259.2593, "mV", [0.5, 0.6, 0.7, 0.8]),
    ]
    assert recording.notes == ()


EXPORTS = {
    "Trigno without times": "Application:, Trigno Discover (1.6.4)\nBiceps (1), \nsensor mode: 40, \n"
    "EMG 1 (V), ACC X (G)\n1000 Hz, 500 Hz\n1, 7\n3, 8\n2, \n",
    "EMGworks": "Label: EMG 1 Sampling frequency: 1.0e+003 Number of points: 3 start: 0 "
    "Unit: V Domain Unit: s\n"
    "X[s],EMG 1\n0,1\n0.001,3\n0.002,2\n",
    "Noraxon": "type;begin_time;frequency;count\nrecord;0,0;1000;3\n\n"
    "time;Marker;BICEPS (V)\n0,000;;1\n0,001;5;3\n0,002;;2\n",
    "LabChart": "Interval=\t0.001 s\nChannelTitle=\tBiceps\nRange=\t5.000 V\n0\t1\n0.001\t3\n0.002\t2\n",
    "Vicon": "Devices\n1000\n,,Myon\nFrame,Sub Frame,EMG1\n,,V\n1,0,1\n1,1,3\n1,2,2\n",
    "unknown unit in the row of units": "Time,Biceps,Force\ns,V,lbf\n0,1,9\n0.001,3,8\n0.002,2,7\n",
    "Rigol": "X,CH1,Start,Increment,\nSequence,Volt,-1e-3,1e-3\n0,1,\n1,3,\n2,2,\n",
    "Keysight": "x-axis,1\nsecond,Volt\n-1.0E-03,+1.0E+00\n+0.0E+00,+3.0E+00\n+1.0E-03,+2.0E+00\n",
    "Tektronix": "Model,MSO2024\nSample Interval,0.001\nVertical Units,V\nRecord Length,3\n"
    "TIME,CH1\n0,1\n0.001,3\n0.002,2\n",
    "Tektronix TDS": "Record Length,3,,0,1,\nVertical Units,V,,0.001,3,\nSource,CH1,,0.002,2,\n",
}


@pytest.mark.parametrize("name", EXPORTS)
def test_exports(opened, name):
    recording = opened(EXPORTS[name])
    assert facts(recording.channel())[1:] == (1000, "V", [1, 3, 2])
    assert recording.notes == ()


def test_opensignals_counter_shows_lost_samples(opened):
    header = (
        '# OpenSignals Text File Format\n# {"a": {"sampling rate": 1000, "label": ["A1"], '
        '"column": ["nSeq", "I1", "A1"]}}\n# EndOfHeader\n'
    )
    rows = [f"{i % 16}\t0\t{500 + i % 7}\t\n" for i in range(200)]
    assert opened(header + "".join(rows)).channel().doubts == ()
    assert "gap at line 44 (3 ms" in opened(header + "".join(rows[:40] + rows[43:])).channel().doubts[0]


def test_old_openbci_has_no_names(opened):
    rows = "".join(f"{i}, {i}.5, 1.0, 2.0, 3.0, 0.0, 0.0, 0.0, 12:00:00.00{i}\n" for i in range(3))
    recording = opened(f"%OpenBCI Raw EEG Data\n%Sample Rate = 200.0 Hz\n{rows}")
    assert len(recording.channels) == 4
    assert facts(recording.channel(0)) == ("EXG Channel 0", 200, "uV", [0.5, 1.5, 2.5])


@pytest.mark.parametrize(("file", "signal"), [(edfio.Edf, edfio.EdfSignal), (edfio.Bdf, edfio.BdfSignal)])
@pytest.mark.parametrize("record_s", [0.1, 2])
def test_edf_records_of_any_length(opened, file, signal, record_s):
    made = file(
        [signal(SIGNAL, 100, label="EMG", physical_dimension="uV")],
        data_record_duration=record_s,
        annotations=[edfio.EdfAnnotation(1, 0.5, "grip")],
    )
    recording = opened(made.to_bytes().replace(b"uV ", "µV".encode()), "named wrongly.txt")
    assert facts(recording.channel()) == ("EMG", 100, "uV", pytest.approx(SIGNAL, abs=1e-4))
    assert recording.labels == ((1, 1.5, "grip"),)
    assert "cut short" in opened(made.to_bytes()[:-5], "a.edf").notes[0]


def test_discontinuous_edf_has_gaps(opened):
    made = edfio.Edf([edfio.EdfSignal(SIGNAL, 100, physical_dimension="V")], annotations=[]).to_bytes()
    broken = made.replace(b"EDF+C", b"EDF+D").replace(b"+3\x14\x14", b"+5\x14\x14")
    assert "gap at sample 300 (2 s" in opened(broken, "a.edf").channel().doubts[0]
    assert opened(broken, "a.edf", gaps="fill").channel().duration_s == 6


@pytest.mark.parametrize("width", [1, 2, 3, 4])
def test_wav(tmp_path, width):
    with wave.open(str(tmp_path / "a.wav"), "wb") as file:
        file.setparams((2, width, 8000, 0, "NONE", ""))
        for value in (-100, 1, 27, 2):
            file.writeframes(
                bytes([value + 128]) if width == 1 else value.to_bytes(width, "little", signed=True)
            )
    assert facts(open_recording(tmp_path / "a.wav").channel(0)) == ("channel 1", 8000, "counts", [-100, 27])


def test_wfdb_whole_cut_and_without_its_samples(tmp_path):
    (tmp_path / "a.hea").write_text("a 1 500 4\na.dat 16 100/mV 16 0 0 0 0 EMG\n")
    with pytest.raises(InputError, match=r"a\.dat, which is missing"):
        open_recording(tmp_path / "a.hea")
    np.array([100, -50, 0], "<i2").tofile(tmp_path / "a.dat")
    for name in ("a", "a.hea", "a.dat"):
        recording = open_recording(tmp_path / name)
        assert facts(recording.channel()) == ("EMG", 500, "mV", [1, -0.5, 0])
        assert "cut short" in recording.notes[0]


def save_hdf5(path, variables):
    with h5py.File(path, "w") as file:
        file.update(variables)


def save_matlab_73(path, variables):
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value in variables.items():
            is_text = isinstance(value, str)
            file[name] = np.array([list(map(ord, value))], "uint16").T if is_text else np.atleast_2d(value).T
            file[name].attrs["MATLAB_class"] = np.bytes_("char" if is_text else "double")
    with path.open("r+b") as stream:
        stream.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")


SAVERS = {
    "a.mat": savemat,
    "struct.mat": lambda path, variables: savemat(path, {"trial": variables}),
    "v73.mat": save_matlab_73,
    "a.npz": lambda path, variables: np.savez(path, **variables),
    "a.h5": save_hdf5,
}


@pytest.mark.parametrize("name", SAVERS)
@pytest.mark.parametrize("timing", [{"Fs": 2000.0}, {"time": np.arange(400) / 2000}], ids=["rate", "time"])
@pytest.mark.parametrize("across", [False, True])
def test_named_arrays(tmp_path, name, timing, across):
    matrix = np.stack([SIGNAL, -SIGNAL])
    SAVERS[name](tmp_path / name, {"emg": matrix if across else matrix.T, "unit": "mV", **timing})
    first, second = open_recording(tmp_path / name).channels
    assert facts(first)[1:] == (2000, "mV", SIGNAL.tolist())
    assert second.name.endswith("emg 2")


def test_hdf5_attributes(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.create_dataset("arm/emg", data=SIGNAL).attrs.update(units="uV")
        file["arm"].attrs["sampling_rate"] = 1000
    assert facts(open_recording(tmp_path / "a.h5").channel()) == ("arm.emg", 1000, "uV", SIGNAL.tolist())


def test_npy_and_never_a_pickle(tmp_path):
    np.save(tmp_path / "a.npy", SIGNAL)
    assert facts(open_recording(tmp_path / "a.npy", 500, "V").channel()) == (
        "signal",
        500,
        "V",
        SIGNAL.tolist(),
    )
    np.save(tmp_path / "b.npy", np.array([{"emg": 1}]))
    with pytest.raises(InputError, match="pickled"):
        open_recording(tmp_path / "b.npy")


def test_ninapro(tmp_path):
    stimulus = np.repeat([0, 3], 200)[:, None]
    savemat(
        tmp_path / "a.mat",
        {"emg": np.stack([SIGNAL] * 3, 1), "glove": np.ones((400, 22)), "restimulus": stimulus},
    )
    with pytest.raises(InputError, match=r"--rate.*DB2"):
        open_recording(tmp_path / "a.mat")
    recording = open_recording(tmp_path / "a.mat", 2000)
    assert len(recording.channels) == 3
    assert recording.labels == ((0, 0.1, "rest"), (0.1, 0.2, "movement 3"))


def test_biopatrec(tmp_path):
    data = np.arange(40.0 * 3 * 2).reshape(40, 3, 2)
    session = {"sF": 10, "cT": 1, "rT": 1, "mov": np.array(["Open", "Close"], object), "tdata": data}
    savemat(tmp_path / "a.mat", {"recSession": session})
    recording = open_recording(tmp_path / "a.mat")
    assert recording.channel(1).samples.tolist() == [*data[:, 1, 0], *data[:, 1, 1]]
    assert recording.labels[3:5] == ((3, 4, "rest"), (4, 5, "Close"))


def test_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["About this trial"])
    sheet = book.create_sheet("Data")
    for row in [["Forearm"], [], ["Time (ms)", "EMG (µV)"], [0, 1.5], [1, None], [2, "2,5"]]:
        sheet.append(row)
    book.save(tmp_path / "a.xlsx")
    channel = open_recording(tmp_path / "a.xlsx").channel()
    assert facts(channel) == ("EMG", 1000, "uV", [1.5, 2, 2.5])
    assert "line 5" in channel.doubts[0]


@pytest.mark.parametrize("suffix", ["edf", "wav", "mat", "npy", "npz", "h5", "xlsx", "hea", "acq", "c3d"])
def test_damaged_files_get_a_message(opened, suffix):
    with pytest.raises(InputError, match=rf"a\.{suffix}"):
        opened(np.random.default_rng(0).bytes(3000), f"a.{suffix}")


def test_a_missing_extra_is_named(opened, monkeypatch):
    monkeypatch.setitem(sys.modules, "ezc3d", None)
    with pytest.raises(SetupError, match=r"pip install.*formats"):
        opened(b"\x02P", "a.c3d")
