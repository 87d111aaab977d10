"""Findings in Python and on the command line, and what strict and allow do to them."""

import json
from xml.etree import ElementTree

import pytest

from emgrig import Board, CheckError, FirmwareFault, InputError, checks
from emgrig.budget import budget_of
from support.command import exit_status
from support.engines import ENGINES, needs_renode
from support.programs import build_c
from support.wired import SOURCE, board_file, wired_firmware

STRAY_LINE = next(n for n, line in enumerate(SOURCE.split("\n"), 1) if "STRAY_WRITE_MS" in line)


@pytest.fixture
def stray():
    return wired_firmware(uses_crystal=0, stray_write_ms=30)


@pytest.mark.parametrize("engine", ENGINES)
def test_a_finding_after_the_last_check_fails_a_strict_board(engine, stray):
    board = Board(stray, engine, strict=True)
    checks.uart_contains(board.run("25 ms"), "up")
    run = board.run("10 ms")
    [finding] = run.findings
    assert (finding.id, finding.is_waived) == ("dac-off", False)
    assert finding.place == f"SysTick_Handler (program.c:{STRAY_LINE})"
    assert finding.time_s - run.start_s == pytest.approx(0.030, abs=0.001)
    assert finding.note in run.notes
    with pytest.raises(CheckError, match=r"(?s)strict.*\[dac-off\].*allow=dac-off"):
        checks.uart_contains(run, "up")
    checks.uart_contains(checks.allowing(run, "dac-off"), "up")
    with pytest.raises(CheckError, match="dac-off"):
        board.close()


@pytest.mark.parametrize("engine", ENGINES)
def test_a_rule_ends_the_run_unless_it_is_allowed(engine):
    image = wired_firmware(uses_crystal=0, overclocks=1)
    with pytest.raises(FirmwareFault, match="--allow cpu-clock") as ended, Board(image, engine) as board:
        board.run("25 ms")
    assert ended.value.run.simulated_s < 0.001
    assert "cpu-clock" in [finding.id for finding in ended.value.run.findings]
    with Board(image, engine, allow="cpu-clock,wait-states") as board:
        run = board.run("25 ms")
    assert (run.uart, run.findings[0].id, run.findings[0].is_waived) == (b"up", "cpu-clock", True)


def test_an_unknown_id_gets_a_suggestion(stray):
    with pytest.raises(InputError, match="Did you mean dac-off"):
        Board(stray, allow="dac-of")


@needs_renode
def test_renode_is_not_strict_in_silence_once_its_twin_has_stopped():
    """Renode lets ALOCK be set; the builtin engine stops, as it does not model it."""
    image = build_c("int main(void) { *(volatile int *)0x42002000 = 1 << 11; }")
    board = Board(image, "renode", strict=True)
    assert "checked only for the first" in board.run("1 ms").why_unchecked
    with pytest.raises(CheckError, match="went unseen"):
        board.close()


@pytest.mark.parametrize("command", ["run", "budget"])
def test_the_commands(command, stray, tmp_path, capsys):
    def outcome(*options):
        status = exit_status(command, stray, "--duration", "40ms", "--out", tmp_path, *options)
        document = json.loads((tmp_path / "run.json").read_text())
        [finding] = document["findings"]
        assert (finding["id"], document["passed"]) == ("dac-off", status == 0)
        assert "DATA1" in finding["message"]
        assert finding["source"] in (tmp_path / "report.html").read_text()
        return status, finding["is_waived"], "[dac-off]" in capsys.readouterr().out

    assert outcome() == (0, False, True)
    assert outcome("--strict") == (1, False, True)
    assert outcome("--strict", "--allow", "dac-off") == (0, True, False)


def test_a_limits_file_can_be_strict_and_allow(stray, tmp_path):
    (limits := tmp_path / "limits.toml").write_text("strict = true\n")
    assert exit_status("budget", stray, "--duration", "40ms", "--limits", limits, "--out", tmp_path) == 1
    suite = ElementTree.parse(tmp_path / "junit.xml").find("testsuite")
    assert "[dac-off]" in suite.find("testcase[@name='Findings']/failure").text
    assert "DATA1" in suite.find("testcase[@name='Finding 1: dac-off']/skipped").get("message")
    assert int(suite.get("tests")) == len(suite.findall("testcase"))
    assert "#### Findings" in (tmp_path / "budget.md").read_text()

    allowed = ["cpu-clock", "dac-clock", "adc-sampling-time", "backup-clock", "peripheral-clock"]
    limits.write_text(f"strict = true\nallow = {allowed}\n")
    overclocked = wired_firmware(uses_crystal=0, overclocks=1)
    assert (
        exit_status("budget", overclocked, "--duration", "20ms", "--limits", limits, "--estimate-clock") == 0
    )
    with Board(stray) as board, pytest.raises(InputError, match="true or false"):
        budget_of(board.run("1 ms"), {"strict": "yes"})


def test_a_sweep_does_not_take_a_lenient_run_from_its_journal(stray, tmp_path, capsys):
    (recording := tmp_path / "flat.csv").write_text(
        "time_s,emg (mV)\n" + "".join(f"{n / 1000},{n % 3}\n" for n in range(200))
    )

    def sweep(*options):
        status = exit_status(
            "sweep", stray, recording, "--gain", "100", "-j", "1", "--out", tmp_path, *options
        )
        return status, capsys.readouterr().out

    status, said = sweep()
    assert status == 0
    assert "Finding in 1 of 1 builds" in said
    assert "[dac-off]" in (tmp_path / "sweep.html").read_text()
    assert sweep("--strict")[0] == 1
    assert "never sampled the signal's pin" in sweep("--board", board_file(tmp_path, ("PA06", "PA07")))[1]
