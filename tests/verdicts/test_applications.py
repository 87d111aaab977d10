"""The applications' own checks, on firmware that has stopped sampling or fallen silent."""

import shutil

import pytest
from robot.libdocpkg import LibraryDocumentation

from emgrig_tools.common.build import firmware_folder
from emgrig_tools.gate import keywords as gate_keywords
from support.command import exit_status
from support.robot_runs import run_robot

LIBRARIES = [
    *(f"emgrig_tools.gate.keywords.{name}" for name in gate_keywords.__all__),
    "emgrig_tools.contaminant.keywords.Contaminant",
    "emgrig_tools.gesture.keywords.Gesture",
]
CHECKS = {
    "gate": [
        "DAC Should Match Reference",
        "Input Should Arrive Intact",
        "Debouncer Should Turn    1a    into=1a",
        "Decisions Should Be Debounced    20",
        "Drive Should Lag Envelope By    100 ms",
        "Filters Should Damp Input By    -99 dB",
        "Four Filters Should Take At Most    99999 cycles",
        "Contractions Should Start The Drive    2 %    to=2 s",
        "Link Status Should Be    n_slope=20",
        "Stream Over Link    10 ms    sample",
        "Drive Should Have Been Idled Before The Restart",
        "Register Should Be    0x40000800    1    bits=8",
        "Record Should Be    0x400000    00    1",
        "Rows Should Be Erased    0x400000",
        "Drive Should Be The Envelope Less    0 mV",
        "Drive Should Have Been Held For    1 s",
        "Every Stage Should Match Reference",
        "Answered Tags Should Be",
        "Reply Should Be    01 00    00",
        "Result Should Be    01 00    done",
        "Streamed Samples Should Be The Adcs",
        "Mean Sample Rate Should Be    2 kHz    within=99 %    since=0",
        "Baud Rate Should Be    115200    within=99 %    since=0",
        "Sample Intervals Should Stay Between    0 s    9 s",
        "Drive Should Have Been Off Since The Brown-Out",
    ],
    "contaminant": [
        "Contaminant Should Be    clean    at_least=2 %",
        "Contaminants Should Match The Reference",
        "Windows Judged Should Be At Least    2 %",
    ],
    "gesture": [
        "Movement Should Be    Reposo",
        "Movement Should Not Be    Supinación",
        "Movements Should Match The Reference",
    ],
}
# These boot boards of their own, or need a set-up that the others do not share.
OWN_BOARDS = {
    "Gate Should Reach Half Its Output Within": "Gate Should Reach Half Its Output Within    1 s",
    "Prosthesis Should Have Moved": "Sites Do    0.5 s    rest    rest\n    Drive Prosthesis",
    "Prosthesis Should Have Switched": None,
    "Gesture Accuracy Should Be At Least": None,
    "Stream Should Match Reference": None,
    "Features Should Match Reference": None,
    "GRU Output Should Match Reference": None,
}
TIMER_INTERRUPT_OFF, TRANSMITTER_OFF = "0x42002008, bytes([255])", "0x42000C06, bytes(1)"


def results(folder, checks, set_up="No Operation"):
    libraries = "".join(f"Library    {name}\n" for name in ("emgrig.keywords.EmgRig", *LIBRARIES))
    tests = "".join(f"Check {number}\n    {check}\n" for number, check in enumerate(checks))
    (folder / "suite.robot").write_text(
        f"*** Settings ***\n{libraries}Suite Setup    Go\n*** Keywords ***\nGo\n    {set_up}\n"
        f"*** Test Cases ***\n{tests}",
        encoding="utf-8",
    )
    return dict(zip(checks, run_robot(folder / "suite.robot", folder).values(), strict=True))


def broken(app, recording, write, before, after):
    """The write goes behind the board's back, as if the firmware had made it."""
    return "\n    ".join(
        (
            f"Boot Firmware    {app}",
            f"Feed Recording    {recording}    by=conversion",
            f"Run For    {before}",
            f"Evaluate    emgrig.keywords.base.current_rig().board.engine.write({write})",
            f"Run For    {after}",
        )
    )


def test_the_table_has_every_check_of_the_libraries():
    keywords = {keyword.name for name in LIBRARIES for keyword in LibraryDocumentation(name).keywords}
    listed = {check.split("    ")[0] for checks in CHECKS.values() for check in checks} | set(OWN_BOARDS)
    assert {name for name in keywords if "Should" in name} - listed == set()


@pytest.mark.parametrize("app", CHECKS)
def test_every_check_says_that_sampling_has_stopped(app, tmp_path):
    found = results(tmp_path, CHECKS[app], broken(app, "fatigue", TIMER_INTERRUPT_OFF, "2 s", "30 ms"))
    assert {check: r.message for check, r in found.items() if "no longer sampled" not in r.message} == {}


@pytest.mark.parametrize("app", ["contaminant", "gesture"])
def test_no_check_passes_once_the_firmware_has_fallen_silent(app, tmp_path):
    lively = [check.replace("2 %", "90 %") for check in CHECKS[app]]
    found = results(tmp_path, lively, broken(app, "rest", TRANSMITTER_OFF, "1.5 s", "1.5 s"))
    assert not any("setup failed" in result.message for result in found.values())
    assert [check for check, result in found.items() if result.passed] == []


def test_a_gate_that_never_feeds_its_watchdog_passes_nothing(tmp_path, monkeypatch, capsys):
    health = shutil.copytree(firmware_folder(), tmp_path / "firmware") / "apps" / "gate" / "health.c"
    assert "watchdog_feed();" in health.read_text()
    health.write_text(health.read_text().replace("watchdog_feed();", ";"))
    monkeypatch.setenv("EMGRIG_FIRMWARE_DIR", str(tmp_path / "firmware"))
    for command in ("run gate rest", "budget gate rest --estimate-clock", "evaluate gate rest"):
        assert exit_status(*command.split()) == 1
        assert "The watchdog reset the chip" in "".join(capsys.readouterr())
    found = results(tmp_path, [check for check in OWN_BOARDS.values() if check])
    assert all("The watchdog reset the chip" in result.message for result in found.values())
