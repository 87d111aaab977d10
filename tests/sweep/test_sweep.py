import csv
import logging
import multiprocessing
import signal
import subprocess
import sys
import time
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pytest

from emgrig import InputError, SetupError, read_recording
from emgrig.signals.labels import Stretch, write_labels
from emgrig.signals.write import write_recording
from emgrig_tools.cli.main import main
from emgrig_tools.gate.training.scoring import score_firmware
from emgrig_tools.sweep import runner, workers
from emgrig_tools.sweep.grid import Build, make_builds, parse_grid
from emgrig_tools.sweep.journal import Journal
from emgrig_tools.sweep.measure import Drive, Measurement, measure
from emgrig_tools.sweep.output import write_sweep
from emgrig_tools.sweep.results import Result, combined, mark_best
from support.programs import build_c

GRID = {"model": ["tree"], "n_slope": [20, 400], "cpu_mhz": [16, 48]}


@pytest.fixture(scope="module")
def recordings():
    return {"bursts": read_recording("bursts").channel().between(0, 4)}


@pytest.fixture(scope="module")
def local(recordings, tmp_path_factory):
    folder = tmp_path_factory.mktemp("sweep")
    return folder, runner.sweep(["gate"], GRID, recordings, folder, processes=2)


def test_the_figures_follow_the_settings(local, recordings):
    quick_slow_clock, quick, late_slow_clock, late = (result.overall for result in local[1])
    assert quick.latency_ms < late.latency_ms
    assert quick_slow_clock.estimated_power_mw < quick.estimated_power_mw
    assert late_slow_clock.worst_cycles < late.worst_cycles  # No wait states at 16 MHz.
    assert late_slow_clock.cpu_load_percent > late.cpu_load_percent
    assert quick.accuracy_percent == 100 * score_firmware(recordings["bursts"], {"model": "tree"}).accuracy
    assert not any(result.best_trade_off for result in local[1] if result.build.settings["cpu_mhz"] == "48")


def test_a_sweep_goes_on_after_a_torn_journal(local, recordings, tmp_path, monkeypatch):
    (tmp_path / "journal.jsonl").write_bytes((local[0] / "journal.jsonl").read_bytes()[:-30])
    repeated = []
    monkeypatch.setattr(
        runner, "run_locally", lambda jobs, n: repeated.extend(jobs) or workers.run_locally(jobs, n)
    )
    assert runner.sweep(["gate"], GRID, recordings, tmp_path) == local[1]
    assert len(repeated) == 1
    assert len(Journal(tmp_path / "journal.jsonl").done) == 4


def test_a_lost_local_worker_loses_no_run(local, recordings):
    images = [result.build.image for result in local[1]]
    jobs = [
        workers.Job(str(n), image, ".elf", recordings["bursts"], None, None) for n, image in enumerate(images)
    ]
    outcomes = workers.run_locally(jobs, 2)
    found = [next(outcomes)]
    for worker in multiprocessing.active_children():
        worker.kill()
    found += outcomes
    assert {job.key: measurement for job, measurement in found} == {
        str(n): result.by_recording["bursts"] for n, result in enumerate(local[1])
    }


@pytest.fixture
def cluster(tmp_path):
    """A scheduler on loopback, and two workers that have no compiler and a folder of their own."""
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": logging.CRITICAL}
    with distributed.LocalCluster(n_workers=0, **options) as scheduler:
        command = [sys.executable, "-m", "distributed.cli.dask_worker", scheduler.scheduler_address]
        command += [
            "--host",
            "127.0.0.1",
            "--dashboard-address",
            "127.0.0.1:0",
            "--no-dashboard",
            "--no-nanny",
            "--nthreads",
            "1",
        ]
        bare = {"PATH": str(tmp_path), "TMPDIR": str(tmp_path), "EMGRIG_CACHE_DIR": str(tmp_path / "nothing")}
        processes = [
            subprocess.Popen(command, env=bare, cwd=tmp_path, stderr=subprocess.DEVNULL) for _ in range(2)
        ]
        try:
            scheduler.wait_for_workers(2, timeout=120)
            yield scheduler.scheduler_address, processes
        finally:
            for process in processes:
                process.kill()
                process.wait()


def test_a_dask_cluster_gives_equal_results_and_survives_a_lost_worker(
    cluster, local, recordings, tmp_path, monkeypatch
):
    (address, processes), add = cluster, Journal.add
    monkeypatch.setattr(Journal, "add", lambda *arguments: (add(*arguments), processes[0].kill()))
    assert runner.sweep(["gate"], GRID, recordings, tmp_path / "out", scheduler=address) == local[1]
    assert (processes[0].wait(), processes[1].poll()) == (-signal.SIGKILL, None)
    assert not (tmp_path / "nothing").exists()


def test_a_bad_scheduler_address_is_a_set_up_error():
    pytest.importorskip("distributed")
    with pytest.raises(SetupError, match="Cannot reach a Dask scheduler"):
        next(workers.run_on_cluster([], "nonsense://127.0.0.1:1"))


def test_a_faulting_firmware_is_one_failed_row(recordings, tmp_path, capsys):
    faulty = build_c("int main(void) {\nreturn *(volatile int *)0x50000000; }")
    write_recording(tmp_path / "arm.edf", recordings["bursts"])
    with pytest.raises(SystemExit, match="1"):
        main(
            [
                "sweep",
                f"gate,{faulty}",
                str(tmp_path / "arm.edf"),
                "--set",
                "model=tree",
                "--out",
                str(tmp_path),
            ]
        )
    with (tmp_path / "sweep.csv").open() as stream:
        good, bad = csv.DictReader(stream)
    assert (good["best_trade_off"], good["failure"], bad["best_trade_off"]) == ("yes", "", "no")
    assert "main (program.c:2)" in bad["failure"]
    assert bad["failure"] in capsys.readouterr().out


def rectifier(*changes):
    """The example firmware, whose output rests near 0, not at the gate's 113."""
    source = (Path(__file__).parents[2] / "examples/rectifier/rectifier.c").read_text()
    source = source.partition("extern char")[0].replace("void Reset_Handler", "int main")
    for old, new in changes:
        assert old in source
        source = source.replace(old, new)
    return build_c(source)


def test_a_users_firmware_is_scored_by_its_own_idle_code_and_labels(recordings, tmp_path, capsys):
    write_recording(tmp_path / "arm.edf", replace(recordings["bursts"], labels=()))
    write_labels(tmp_path / "marks.csv", recordings["bursts"].labels)
    write_labels(tmp_path / "in-ms.csv", [Stretch(0, 800, "rest"), Stretch(1500, 2300, "contraction")])

    def sweep(status, labels, *options):
        line = ["sweep", rectifier(), tmp_path / "arm.edf", "--labels", tmp_path / labels, "--out", tmp_path]
        with pytest.raises(SystemExit, match=status):
            main([*map(str, line), "--gain", "1000", *options])
        with (tmp_path / "sweep.csv").open() as stream:
            return float(next(csv.DictReader(stream))["accuracy_percent"]), capsys.readouterr().err

    accuracy, notes = sweep("0", "marks.csv")
    assert accuracy < 90
    assert "Set another with --idle" in notes
    assert sweep("0", "marks.csv", "--idle", "20")[0] == 100
    assert "a label starts at 1500 s" in sweep("2", "in-ms.csv")[1]


def test_a_firmware_gets_no_score_that_it_has_not_earned(recordings):
    def measured(image, dac_channel=None):
        return measure(recordings["bursts"], image.read_bytes(), ".elf", 1000, None, Drive(20, dac_channel))

    assert (
        "none of the recording was used"
        in measured(rectifier(("ADC_INPUTCTRL = 0x1806;", "ADC_CTRLA = 0;"))).failure
    )
    both = rectifier(
        ("DAC_DATA0 = ", "REGISTER(16, 0x42003012) = 2048; DAC_DATA0 = "),
        ("DAC_DACCTRL0 = ", "REGISTER(16, 0x4200300E) = DAC_DACCTRL0 = "),
    )
    assert "--dac-channel" in measured(both).failure
    assert measured(both, 0).accuracy_percent == 100
    assert measured(both, 1).accuracy_percent < 50


@pytest.mark.parametrize(("ending", "status"), [(signal.SIGINT, 130), (signal.SIGKILL, -signal.SIGKILL)])
def test_an_interruption_keeps_the_finished_runs_and_leaves_no_worker(tmp_path, ending, status):
    command = [
        sys.executable,
        "-c",
        "from emgrig_tools.cli.main import main; main()",
        "sweep",
        "gate",
        "bursts",
    ]
    command += ["fatigue", "twitches", "--set", "model=tree", "--jobs", "1", "--out", tmp_path]
    # A shell starts background jobs with Ctrl-C ignored, and children inherit that.
    hear_ctrl_c = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    process = subprocess.Popen(command, start_new_session=True, preexec_fn=hear_ctrl_c)
    journal = tmp_path / "journal.jsonl"
    while process.poll() is None and not (journal.exists() and journal.stat().st_size):
        time.sleep(0.02)
    process.send_signal(ending)
    assert process.wait(60) == status
    assert 1 <= len(Journal(journal).done) < 3
    deadline = time.monotonic() + (0 if ending == signal.SIGINT else 60)  # Orphans have to notice first.
    while subprocess.run(["pgrep", "-g", str(process.pid), "-f", "spawn_main"], capture_output=True).stdout:
        assert time.monotonic() < deadline
        time.sleep(0.02)


@pytest.mark.parametrize("assignments", [["n_slop=3"], ["model=tree", "policy=off,hodl"]])
def test_a_mistake_in_the_grid_stops_the_sweep_at_once(assignments):
    with pytest.raises(InputError, match=r"n_slop|hodl"):
        make_builds(["gate"], parse_grid(assignments), 2)


def test_values_are_split_at_commas_but_file_names_are_not(tmp_path):
    (model := tmp_path / "a,b.json").touch()
    assert parse_grid(["model=tree, stft", f"model={model}", "model=tree"]) == {
        "model": ["tree", "stft", str(model)]
    }


def test_recordings_are_weighted_by_what_they_hold():
    short = Measurement(
        None, 90, 3, 100, 500, 700, 0, 1, 20, duration_s=10, scored_s=10, off_s=6, contractions=1
    )
    long = Measurement(
        None, 100, 0, 200, 900, 1000, 1, 2, 24, duration_s=30, scored_s=30, off_s=24, contractions=4
    )
    both = combined([short, long, Measurement(mean_cycles=800, duration_s=5)])
    assert (both.accuracy_percent, both.latency_ms, both.mean_cycles, both.worst_cycles) == (
        97.5,
        180,
        800,
        1000,
    )
    assert (both.false_activations_per_minute, both.missed_deadlines) == (6, 1)


def test_every_unmarked_build_is_beaten_by_a_marked_one_and_no_marked_one_is():
    rows = np.random.default_rng(0).choice([0, 10, 20, 30], (60, 4)).tolist()
    results = [
        Result(Build("gate", {}), {}, Measurement(None, -a, b, c, estimated_power_mw=d, off_s=60))
        for a, b, c, d in rows
    ]
    late = Result(
        Build("gate", {}),
        {},
        Measurement(None, 100, 0, 0, missed_deadlines=1, estimated_power_mw=0, off_s=60),
    )
    *marked, late = mark_best([*results, late])
    best = [row for row, result in zip(rows, marked, strict=True) if result.best_trade_off]
    assert not late.best_trade_off
    for row, result in zip(rows, marked, strict=True):
        assert result.best_trade_off != any(
            other != row and min(np.subtract(row, other)) >= 0 for other in best
        )


def test_a_lead_within_the_margin_does_not_make_up_for_more_power():
    figures = [(99.0, 14.0), (99.4, 20.0), (99.9, 25.0)]
    results = [Result(Build("gate", {}), {}, Measurement(None, a, estimated_power_mw=p)) for a, p in figures]
    assert [result.best_trade_off for result in mark_best(results)] == [True, False, True]


def test_names_stay_text(local, tmp_path):
    name = '=HYPERLINK("x")<script>alert(1)</script>'
    first = local[1][0]
    odd = replace(first, build=Build(name, {"model": name}), by_recording={name: first.overall})
    assert "<script>alert" not in write_sweep([odd], tmp_path).read_text()
    with (tmp_path / "runs.csv").open() as stream:
        (row,) = csv.DictReader(stream)
    assert row["firmware"] == row["model"] == row["recording"] == "'" + name


def test_a_journal_of_format_1_opens(tmp_path):
    (tmp_path / "journal.jsonl").write_text(
        '\n{"format": 1, "key": "ab", "measurement": {"failure": null, "accuracy_percent": 99.5, '
        '"false_activations": 2, "latency_ms": 120.0, "mean_cycles": 775.5, "worst_cycles": 840, '
        '"missed_deadlines": 0, "cpu_load_percent": 3.6, "estimated_power_mw": 19.6, "duration_s": 28.0, '
        '"scored_s": 20.0, "off_s": 12.0, "contractions": 9}}'
    )
    expected = Measurement(None, 99.5, 2, 120.0, 775.5, 840, 0, 3.6, 19.6, 28.0, 20.0, 12.0, 9)
    assert Journal(tmp_path / "journal.jsonl").done == {"ab": expected}
