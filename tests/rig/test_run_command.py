import csv
import json
import shutil
import subprocess
import sys
from importlib.metadata import version

import numpy as np
import pytest

from emgrig import read_recording
from emgrig.checks.window import START_UP_ALLOWANCE_S
from emgrig_tools.cli.session import unescaped
from support.command import exit_status
from support.programs import build_c


@pytest.fixture
def emgrig(capsys):
    def command(*arguments):
        return exit_status(*arguments), *capsys.readouterr()

    return command


@pytest.fixture
def noise(tmp_path):
    path = tmp_path / "my noise.csv"
    millivolts = np.random.default_rng(0).normal(0, 0.1, 1000)
    path.write_text(
        "time (s),EMG (mV)\n" + "".join(f"{n / 2000},{v:.5f}\n" for n, v in enumerate(millivolts))
    )
    return path


@pytest.mark.parametrize("feed", ["time", "conversion"])
def test_a_run_covers_the_recording_and_writes_its_files(emgrig, noise, tmp_path, feed):
    out = tmp_path / "new" / "out"
    status, _, _ = emgrig("run", "gate", noise, "--gain", 1000, "--feed", feed, "--out", out)
    assert status == 0
    summary = json.loads((out / "run.json").read_text())
    assert (summary["format"], summary["engine"]) == (1, "builtin")
    handler = summary["interrupts"]["TC0_Handler"]
    assert (handler["budget_cycles"], handler["missed"]) == (24000, 0)
    assert handler["count"] in ((1000,) if feed == "conversion" else (999, 1000))
    assert summary["functions"]["comb_step"]["calls"] == handler["count"]
    with (out / "dac.csv").open() as stream:
        rows = list(csv.DictReader(stream))
    assert len(rows) == handler["count"] + 1
    assert float(rows[0]["time_s"]) < 0 < float(rows[1]["time_s"]) < 0.001
    start_up_s = summary["simulated_s"] - float(rows[-1]["time_s"])
    assert float(rows[-1]["time_s"]) == pytest.approx(0.5, abs=0.0006)
    assert 0 < start_up_s < START_UP_ALLOWANCE_S
    assert (out / "uart.log").read_bytes().startswith(b"emgrig gate")
    assert (out / "report.html").stat().st_size > 0


@pytest.mark.parametrize("count", [7, 150, 20_000])
def test_a_feed_by_conversion_ends_right_after_its_last_value(rig, count):
    rig.boot("gate", model="tree")
    for _ in range(2):
        rig.feed(read_recording("fatigue").channel().between(0, count / 1000), by="conversion")
        run = rig.run_to_end()
        assert (
            np.count_nonzero(run.adc.times >= 0) == count + 1
        )  # The handler starts the next as it reads one.


def test_a_built_image_runs_like_its_application(emgrig, noise, tmp_path):
    assert emgrig("build", "gate", "--set", "model=tree", "-o", tmp_path / "a b.elf")[0] == 0
    emgrig("run", tmp_path / "a b.elf", noise, "--out", tmp_path / "file")
    _, printed, _ = emgrig("run", "gate", noise, "--set", "model=tree", "--out", tmp_path / "app")
    assert (tmp_path / "file" / "dac.csv").read_bytes() == (tmp_path / "app" / "dac.csv").read_bytes()
    assert "gain" in printed.lower()


def test_a_fault_is_status_1_with_its_place_and_the_files(emgrig, tmp_path):
    image = build_c("int main(void) {\nreturn *(volatile int *)0x50000000; }")
    status, printed, error = emgrig("run", image, "--out", tmp_path)
    assert status == 1
    assert (printed + error).count("main (program.c:2)") == 1
    assert (tmp_path / "run.json").exists()


def test_bad_input_is_status_2_with_one_message(emgrig, noise, tmp_path):
    (tmp_path / "short.elf").write_bytes(build_c("int main(void) {}").read_bytes()[:900])
    (tmp_path / "binary.csv").write_bytes(bytes(range(256)))
    (tmp_path / "text.bin").write_text("This is no firmware.")
    large = build_c("const char table[300000] = {1}; int main(void) { return table[5]; }")
    cortex_m4 = build_c("int main(void) {}", "-mcpu=cortex-m4")
    cases = {
        ("nothing.elf",): "neither a file nor an application",
        (noise,): "not an Arm ELF",
        (sys.executable,): "not for a 32-bit Arm",
        (tmp_path,): "Cannot read the firmware",
        (tmp_path / "short.elf",): "Build or copy it again",
        (tmp_path / "text.bin",): "does not start with a vector table",
        (large,): "too large for the flash",
        (cortex_m4,): "larger Arm core",
        (large, "--set", "n_slope=3"): "already built",
        ("gate", tmp_path / "binary.csv"): "binary.csv",
        ("gate", "missing.edf"): "missing.edf",
        ("gate", noise, "--set", "colour=red"): "colour",
        ("gate", noise, "--set", "n_slope=-1"): "n_slope",
        ("gate", noise, "--engine", "spice"): "builtin, renode, qemu",
        ("gate", noise, "--chip", "STM32"): "ATSAML21E18B",
        ("gate", noise, "--duration", "0"): "above zero",
        ("gate", noise, "--feed", "spoon"): "time or conversion",
        ("gate", noise, "--watch", "nothing"): "no symbol 'nothing'",
        ("gate", noise, "--out", noise): "Cannot write",
    }
    for arguments, expected in cases.items():
        status, _, error = emgrig("run", *arguments)
        assert (status, error.count("emgrig: ")) == (2, 1), arguments
        assert expected in error, arguments


def test_a_missing_toolchain_names_its_package(tmp_path):
    command = [shutil.which("emgrig", path=sys.prefix + "/bin"), "build", "gate"]
    environment = {"PATH": str(tmp_path), "EMGRIG_CACHE_DIR": str(tmp_path)}
    result = subprocess.run(command, env=environment, cwd=tmp_path, capture_output=True, text=True)
    assert result.returncode == 2
    assert "gcc-arm-none-eabi" in result.stderr


def test_send_understands_escapes_and_leaves_the_rest():
    assert unescaped(r"é\r\n\x00\\n C:\dir") == "é".encode() + b"\r\n\x00\\n C:\\dir"


def test_the_version(emgrig):
    assert emgrig("--version")[:2] == (0, f"emgrig {version('emgrig')}\n")


def test_labels_beyond_the_recording_are_refused(emgrig, noise, tmp_path):
    labels = tmp_path / "in ms.csv"
    labels.write_text("start_s,end_s,label\n100,300,contraction\n")
    status, _, message = emgrig("run", "gate", noise, "--labels", labels)
    assert status == 2
    assert "lasts 0.5 s, but a label starts at 100 s" in message
