"""Figures reach a run from a file, by every way in, and a bad file is refused with its cause."""

import json
from dataclasses import asdict

import numpy as np
import pytest

from emgrig import Board, InputError, Timing
from emgrig.engines.timing import read_timing
from support.command import exit_status
from support.robot_runs import run_robot
from support.timed import spinning

pytest_plugins = ["pytester"]

# spinning(10) takes 69 cycles with an entry of 15.
FORMAT_1 = "format = 1\n\n[timing]\nentry_cycles = 22  # a comment\nidle_wake_us = 3.5\n"
SLOW = Timing(entry_cycles=22, idle_wake_us=3.5)


@pytest.fixture
def file(tmp_path):
    (tmp_path / "timing.toml").write_text(FORMAT_1)
    return tmp_path / "timing.toml"


def test_a_file_gives_some_figures_and_leaves_the_rest(file):
    with Board(spinning(10), "builtin", timing=file) as board:
        run = board.run("1 ms")
    tick = run.interrupts["SysTick_Handler"]
    assert (run.timing, tick.max_cycles, int(tick.latency_cycles.max())) == (SLOW, 69 + 7, 14 + 22)


def test_the_variable_applies_to_every_run_that_names_none(file, monkeypatch):
    monkeypatch.setenv("EMGRIG_TIMING", str(file))
    for given, expected in (None, SLOW), ("default", Timing()), ("0.1", Timing.of_release_0_1()):
        with Board(spinning(10), "qemu", timing=given) as board:
            assert board.snapshot().timing == expected
    monkeypatch.setenv("EMGRIG_TIMING", "lost.toml")
    with pytest.raises(InputError, match=r"EMGRIG_TIMING: There is no timing file lost.toml"):
        Board(spinning(10))


def test_run_json_records_the_figures_and_can_give_them(file, tmp_path, capsys):
    options = "--engine", "builtin", "--duration", "2ms", "--timing", file, "--out", tmp_path
    assert exit_status("budget", spinning(10), *options) == 0
    assert "under your timing figures" in capsys.readouterr().out
    document = json.loads((tmp_path / "run.json").read_text())
    assert (document["timing"], document["interrupts"]["SysTick_Handler"]["max_cycles"]) == (asdict(SLOW), 76)
    assert read_timing(tmp_path / "run.json") == read_timing(tmp_path) == SLOW


def test_robot_takes_a_file(file, tmp_path):
    check = "    Run For    2 ms\n    Interrupt Should Take At Most    SysTick_Handler    69 cycles\n"
    (tmp_path / "suite.robot").write_text(
        f"*** Settings ***\nLibrary    emgrig.keywords.EmgRig    timing={file}\n*** Test Cases ***\n"
        f"Library\n    Boot Firmware    {spinning(10)}\n{check}"
        f"Own\n    Boot Firmware    {spinning(10)}    timing=0.1\n{check}"
    )
    results = run_robot(tmp_path / "suite.robot", tmp_path)
    assert "took 76 cycles" in results["Library"].message
    assert results["Own"].passed


def test_pytest_takes_a_file(file, pytester):
    pytester.makepyfile(
        f"def test(rig): assert rig.boot({str(spinning(10))!r}).snapshot().timing.entry_cycles == 22"
    )
    pytester.runpytest_inprocess("--emgrig-engine=builtin", f"--emgrig-timing={file}").assert_outcomes(
        passed=1
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "needs `format = 1`"),
        ("emgrig probe report 1", "is no timing file"),
        ('{"format": 1}', "is no timing file"),
        (FORMAT_1.replace("format = 1", "format = 2"), "in format 2, not 1. Upgrade"),
        (FORMAT_1.replace("entry_cycles", "entry_cycle"), "Did you mean entry_cycles"),
        (FORMAT_1.replace("22", "22.5"), "entry_cycles is 22.5.*whole cycles"),
        (FORMAT_1.replace("22", "true"), "bare number"),
        (FORMAT_1.replace("3.5", '"3.5 us"'), "bare number"),
        (FORMAT_1.replace("3.5", "nan"), "idle_wake_us is nan"),
        (FORMAT_1.replace("3.5", "[1]"), r"idle_wake_us is \[1\]"),
        (FORMAT_1.replace("3.5", "-1"), "microseconds from 0"),
        (f"cache_lines = 8\n{FORMAT_1}", "cache_lines is outside the table"),
        ("format = 1\ntiming = 3", "must be a table"),
    ],
)
def test_a_bad_file_is_refused(file, text, cause):
    file.write_text(text)
    with pytest.raises(InputError, match=cause):
        read_timing(file)


def test_calls_of_release_0_1_mean_what_they_did():
    timing = Timing(32, 16, 12, 6, np.int64(4), 8)
    assert list(json.loads(json.dumps(asdict(timing))).values())[:6] == [32, 16, 12, 6, 4, 8]
