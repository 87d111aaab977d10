"""Each check against each kind of broken firmware: all pass on the sound gate, and none on the others."""

import pytest
from robot.libdocpkg import LibraryDocumentation

from emgrig.budget.limits import KEYS
from emgrig.signals.write import write_recording
from support.command import exit_status
from support.robot_runs import run_robot
from support.small_gate import FAULTS, signal, small_gate

TICK = "SysTick_Handler"
# So lax that only the soundness of the run can fail them.
CHECKS = [
    "Run Should Be Sound",
    "DAC Should Stay Between    0    4095",
    "DAC Should Stay Above    -1",
    "DAC Should Reach    113",
    "Get Mean DAC Code",
    "Drive Should Be On During    contraction    at_least=2 %",
    "Drive Should Be Off During    rest    at_least=2 %",
    "Drive Should Follow Labels    at_least=2 %",
    "Drive Should Start Falsely At Most    per_minute=1000000",
    "Sample Rate Should Be    1 kHz    jitter=80 ms",
    "ADC Should Not Overrun",
    f"Interrupt Should Take At Most    {TICK}    1 s",
    f"Interrupt Should Meet Its Deadlines    {TICK}",
    f"Interrupt Latency Should Be At Most    {TICK}    1 s",
    "Function Should Take At Most    smooth    1 s",
    "Budget Should Hold",
    "Budget Should Hold For The Slowest Input    trials=1",
    f"Branch Coverage Should Be At Least    {TICK}    2 %",
    f"Handler Should Avoid Software Arithmetic    {TICK}",
    "Sampling Jitter Should Be At Most    1 s",
    "CPU Load Should Be At Most    100 %",
    "Stack Use Should Be At Most    32 kB",
    "Flash Use Should Be At Most    100 %",
    "RAM Use Should Be At Most    100 %",
    "Worst Case Should Be Proven",
    f"Proven Cycles Should Be At Most    {TICK}    100 %",
    "Proven Stack Should Be At Most    100 %",
    "CPU Clock Should Be    4 MHz",
    "Chip Should Not Have Been Reset",
    "Pin Should Be    PA10    1",
    "Variable Should Be    version    7",
    "UART Should Contain    >",
    "UART Should Match    >",
]
# These need other input, or a reset, and have tests of their own beside this file.
ELSEWHERE = {"DAC Should Stay At", "DAC Should Be Proportional To Level", "Chip Should Have Been Reset By"}
# And these in tests/devices.
ELSEWHERE |= {
    "Bus Should Have Sent",
    "Bus Should Have Received",
    "Console Should Contain",
    "Firmware Should Exit",
}


@pytest.fixture(scope="module")
def recording(tmp_path_factory):
    path = tmp_path_factory.mktemp("recording") / "emg.csv"
    write_recording(path, signal())
    return path


def outcomes(folder, firmware, recording):
    tests = "".join(f"Check {number}\n    {check}\n" for number, check in enumerate(CHECKS))
    (folder / "suite.robot").write_text(
        "*** Settings ***\nLibrary    emgrig.keywords.EmgRig\nSuite Setup    Go\n"
        f"*** Keywords ***\nGo\n    Boot Firmware    {firmware}\n"
        f"    Feed Recording    {recording}    gain=1\n    Run For    0.9 s\n*** Test Cases ***\n{tests}"
    )
    return dict(zip(CHECKS, run_robot(folder / "suite.robot", folder).values(), strict=True))


def test_the_table_has_every_check_of_the_library():
    keywords = {keyword.name for keyword in LibraryDocumentation("emgrig.keywords.EmgRig").keywords}
    listed = {check.split("    ")[0] for check in CHECKS} | ELSEWHERE
    assert {name for name in keywords if "Should" in name} - listed == set()


def test_every_check_passes_on_the_sound_gate(tmp_path, recording):
    results = outcomes(tmp_path, small_gate(), recording)
    assert {check: result.message for check, result in results.items() if not result.passed} == {}


@pytest.mark.parametrize("fault", FAULTS)
def test_no_check_passes_on_a_broken_gate(fault, tmp_path, recording):
    results = outcomes(tmp_path, small_gate(**FAULTS[fault][0]), recording)
    assert "Parent suite setup failed" not in results[CHECKS[0]].message
    assert [check for check, result in results.items() if not result.failed] == []
    assert f"allow={FAULTS[fault][1].split()[0]}" in results[CHECKS[0]].message


@pytest.mark.parametrize("fault", FAULTS)
def test_no_command_succeeds_on_a_broken_gate(fault, tmp_path, recording):
    firmware, allow = small_gate(**FAULTS[fault][0]), ("--allow", FAULTS[fault][1])
    assert exit_status("run", firmware, recording, "--gain", 1) == 1
    assert exit_status("budget", firmware, recording, "--gain", 1, "--estimate-clock") == 1
    assert exit_status("run", firmware, recording, "--gain", 1, *allow) == 0


def test_a_sweep_gives_no_broken_gate_a_score(tmp_path, recording, capsys):
    broken = [small_gate(**planted) for planted, _ in FAULTS.values()]
    broken += [small_gate(start="driving = 0;"), small_gate(tick="if (ticks == 100) R(8, 0x42003000) = 0;")]
    firmwares = ",".join(map(str, [small_gate(), *broken]))
    assert exit_status("sweep", firmwares, recording, "--gain", 1, "--jobs", 1, "--out", tmp_path) == 1
    assert capsys.readouterr().out.count("Failed: ") == len(broken)
    assert (tmp_path / "sweep.csv").read_text().count(",yes,") == 1


def test_no_limit_holds_on_a_broken_gate(tmp_path, recording):
    """Nor does any allowance for lateness or growth cover for the dead timer."""
    lax = {
        "cycles": "1 s",
        "percent": "100 %",
        "bytes": "32 kB",
        "count": 9999,
        "power": "1 W",
        "charge": "1 Ah",
    }
    tables = {"interrupts": f"interrupts.{TICK}", "functions": "functions.smooth"}
    broken = small_gate(**FAULTS["timer stops"][0])
    for group, keys in KEYS.items():
        for key, kinds in keys.items():
            value = '"2 %"' if key.startswith("min_") else f'"{lax[kinds[0]]}"' if kinds else "true"
            (limits := tmp_path / "limits.toml").write_text(f"[{tables.get(group, group)}]\n{key} = {value}")
            line = (recording, "--gain", 1, "--limits", limits, "--estimate-clock")
            assert [exit_status("budget", each, *line) for each in (small_gate(), broken)] == [0, 1], (
                group,
                key,
            )
