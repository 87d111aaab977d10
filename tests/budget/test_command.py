"""`emgrig budget`, and the Robot keywords."""

import io
import json

import pytest
import robot
from robot.api import ExecutionResult

from support.programs import build_c
from support.timed import budget_command, sampling, spinning, wait

SHORT = ("--duration", "20ms")


def test_one_screen_starts_with_the_verdict_and_all_prints_the_rest(capsys):
    line = ("gate", "rest", "--duration", "0.1s", "--estimate-clock")
    _, screen = budget_command(capsys, *line)
    _, everything = budget_command(capsys, *line, "--all")
    assert screen.startswith("Budget holds")
    assert len(screen.splitlines()) <= 35
    titles = {"Interrupts", "Busiest functions", "Overall", "Checks", "Never timed", "Symbols"}
    assert titles & set(screen.splitlines()) == {"Interrupts", "Busiest functions", "Overall"}
    assert titles - set(everything.splitlines()) == {"Busiest functions"}


def test_a_budget_that_holds_writes_every_file(capsys, tmp_path):
    status, text = budget_command(capsys, spinning(10), *SHORT, "--out", tmp_path)
    assert (status, "Budget holds: 2 checks passed." in text) == (0, True)
    assert {path.name for path in tmp_path.iterdir()} == {
        *("report.html", "run.json", "dac.csv", "uart.log", "budget.md", "junit.xml", "run.vcd"),
        *("profile.speedscope.json", "coverage.lcov"),
    }
    assert "an estimate for the whole sensor (Roland et al. 2019, Table 7)" in text


@pytest.mark.parametrize(
    ("program", "message"),
    [
        (lambda: spinning(400), "FAIL: SysTick_Handler missed"),
        (lambda: sampling("", read="(adc_convert(), 0)"), "FAIL: The ADC had"),
        (
            lambda: build_c("int main(void) { volatile char a[40000]; return a[0] = 1; }"),
            "stack overflowed in main",
        ),
        (lambda: build_c("int main(void) { __builtin_trap(); }"), "FAIL: HardFault"),
    ],
)
def test_status_one_needs_no_limits_and_still_leaves_the_report(capsys, tmp_path, program, message):
    status, text = budget_command(capsys, program(), *SHORT, "--out", tmp_path)
    assert (status, message in text) == (1, True)
    assert json.loads((tmp_path / "run.json").read_text())["passed"] is False


def test_limits_and_a_baseline_that_out_replaces(capsys, tmp_path):
    (tmp_path / "limits.toml").write_text('[interrupts]\nSysTick_Handler = "7 %"')
    limits = ("--limits", tmp_path / "limits.toml")
    assert budget_command(capsys, spinning(10), *SHORT, *limits, "--out", tmp_path)[0] == 0
    assert budget_command(capsys, spinning(11), *SHORT, *limits)[0] == 1
    status, text = budget_command(
        capsys, spinning(11), *SHORT, "--baseline", tmp_path / "run.json", "--out", tmp_path
    )
    assert (status, "spin from 31 to 34" in text) == (1, True)


@pytest.mark.parametrize(
    ("option", "message"),
    [
        (("--limits", "missing.toml"), "Cannot read missing.toml"),
        (("--baseline", __file__), "is not valid JSON"),
        (("--engine", "qemu"), "A budget needs cycle counts"),
        (("--handler", "Nothing"), "has no interrupt 'Nothing'"),
    ],
)
def test_bad_input_is_status_two(capsys, option, message):
    status, text = budget_command(capsys, spinning(10), *SHORT, *option)
    assert (status, message in text) == (2, True)


def test_the_input_that_the_search_found_replays_to_the_cycle(capsys, tmp_path):
    elf = sampling(f"if (code == 1234) {wait(300)}")
    status, text = budget_command(capsys, elf, *SHORT, "--trials", 1, "--out", tmp_path, "--all")
    assert (status, "Worst case of TC0_Handler in the search" in text) == (0, True)
    found = json.loads((tmp_path / "run.json").read_text())
    replay = ("--feed", "conversion", "--gain", 1, "--estimate-clock", "--out", tmp_path)
    budget_command(capsys, elf, tmp_path / "worst-input.csv", *replay)
    again = json.loads((tmp_path / "run.json").read_text())
    assert again["interrupts"]["TC0_Handler"]["max_cycles"] == found["search"]["max_cycles"] > 900
    assert (tmp_path / "worst-input.csv").exists()


def test_an_application_is_built_again_for_its_slowest_clock(capsys, tmp_path):
    status, text = budget_command(
        capsys, "gate", "rest", "--set", "model=tree", "--duration", "0.1s", "--out", tmp_path, "--all"
    )
    clock = json.loads((tmp_path / "run.json").read_text())["slowest_clock"]
    assert (status, clock["confirmed_hz"], clock["method"]) == (0, 4e6, "built again for each clock")
    assert "the ADC cannot finish" in text


def test_the_keywords_pass_and_fail_as_the_command_does(tmp_path):
    cases = {
        "Budget Should Hold": "",
        "Budget Should Hold    limits.toml    report=out": "over the limit of 10 cycles",
        "Budget Should Hold For The Slowest Input    trials=1": "With the input that the search found",
        "Interrupt Latency Should Be At Most    TC0_Handler    19 cycles": "longest latency is 20 cycles",
        "Branch Coverage Should Be At Least    TC0_Handler    90 %": "branch coverage is 25.0 %",
        "Handler Should Avoid Software Arithmetic    TC0_Handler": "",
        "Sampling Jitter Should Be At Most    0 us": "",
        "CPU Load Should Be At Most    1 %": "CPU load is",
        "Stack Use Should Be At Most    8 bytes": "Stack use is",
        "Flash Use Should Be At Most    2 kB": "",
        "RAM Use Should Be At Most    3 bytes": "RAM use is 4 bytes",
    }
    (tmp_path / "limits.toml").write_text("interrupts.TC0_Handler = 10")
    boot = f"Boot Firmware    {sampling(f'if (code == 1234) {wait(900)}')}    AND    Run For    10 ms"
    tests = "".join(
        f"{n}\n    {case.replace('limits', '${CURDIR}/limits')}\n" for n, case in enumerate(cases)
    )
    settings = f"Library    emgrig.keywords.EmgRig    builtin\nSuite Setup    Run Keywords    {boot}"
    (tmp_path / "suite.robot").write_text(f"*** Settings ***\n{settings}\n*** Test Cases ***\n{tests}")
    robot.run(
        tmp_path / "suite.robot", outputdir=tmp_path / "log", log=None, report=None, stdout=io.StringIO()
    )
    results = ExecutionResult(tmp_path / "log" / "output.xml").suite.tests
    for result, failure in zip(results, cases.values(), strict=True):
        assert (result.passed, failure in result.message) == (not failure, True), result.message
    assert "Budget broken" in (tmp_path / "log" / "out" / "report.html").read_text("utf-8")
