"""The Robot library and the pytest fixture, as a user's own suite meets them."""

import subprocess
import sys

import pytest
from robot.libdocpkg import LibraryDocumentation

from emgrig import checks
from support.programs import build_c
from support.robot_runs import run_robot

PROGRAM = """
int total = 5;
float gain = 0.1f;
int add(int amount) { return total += amount; }
void SysTick_Handler(void) {}
int main(void) {
    *(volatile int *)0xE000E014 = 3999; *(volatile int *)0xE000E010 = 7;
    *(volatile int *)0x40002808 = *(volatile int *)0x40002818 = 1 << 14;
}
"""
SUITE = """
*** Settings ***
Library    emgrig.keywords.EmgRig

*** Test Cases ***
Looks Inside
    Boot Firmware    {elf}
    Run For    5 ms
    Write Variable    total    0x10
    Flip Bit    total    0
    ${{result}} =    Call Function    add    -2
    Should Be Equal As Integers    ${{result.value}}    15
    Variable Should Be    total    15
    Variable Should Be    gain    0.1
    Pin Should Be    pa14    1
    Reset Chip
    Chip Should Have Been Reset By    external

Has No Board From The Test Before
    Run For    1 ms

Counts Cycles
    [Tags]    cycles
    Boot Firmware    {elf}
    Run For    5 ms
    Interrupt Should Take At Most    SysTick_Handler    1 %

Waits For The UART
    Boot Firmware    gate
    Run Until UART Says    48 MHz
    ${{rate}} =    UART Should Match    (\\\\d+) Hz
    Should Be Equal    ${{rate}}    2000
    Run Until UART Says    48 MHz    timeout=30 ms

Misspells A Setting
    Boot Firmware    gate    n_slop=3

Selects A DAC Channel
    Boot Firmware    gate
    Select DAC Channel    0
    Run For    20 ms
    Run Keyword And Expect Error    *wrote nothing*    DAC Should Stay At    113
    Select DAC Channel    1
    DAC Should Stay At    113

Makes Slips
    Boot Firmware    gate
    Feed Recording    rest
    Run Keyword And Expect Error    *Write 95 % or 0.95 %.    Drive Should Be Off During    rest    0.95
    Run Keyword And Expect Error    *Write -2 % or -0.02 %.    Set Clock Error    -0.02
    Set Clock Error    0.5 %
    Run Keyword And Expect Error    *is no address*    Flip Bit    2000000g    1
    Run Keyword And Expect Error    *labels are not levels*    DAC Should Be Proportional To Level
"""


@pytest.mark.parametrize("engine", ["builtin", "qemu"])
def test_a_users_suite(tmp_path, engine):
    suite = tmp_path / "mine.robot"
    suite.write_text(SUITE.format(elf=build_c(PROGRAM)))
    results = run_robot(suite, tmp_path, engine)
    for name in "Looks Inside", "Selects A DAC Channel", "Makes Slips":
        assert results[name].passed, results[name].message
    assert results["Has No Board From The Test Before"].message.startswith("No firmware is running")
    assert results["Counts Cycles"].status == {"builtin": "PASS", "qemu": "SKIP"}[engine]
    assert results["Waits For The UART"].message.startswith("The UART did not send '48 MHz' after byte")
    assert "n_slope" in results["Misspells A Setting"].message


def test_every_keyword_is_documented():
    keywords = LibraryDocumentation("emgrig.keywords.EmgRig").keywords
    assert [keyword.name for keyword in keywords if not keyword.doc] == []
    assert "from" in next(k for k in keywords if k.name == "DAC Should Stay At").args.argument_names


@pytest.mark.cycles
@pytest.mark.parametrize("rig", ["builtin", "qemu"], indirect=True)
def test_the_fixture(rig):
    rig.boot("gate", policy="hold")
    rig.feed("rest")
    run = rig.run_for("1 s")
    assert run.end_s == pytest.approx(1)
    checks.dac_stays_at(run, 113)
    checks.interrupt_takes_at_most(run, "TC0_Handler", "24000 cycles")


def test_running_firmware_imports_no_heavy_library():
    code = "import sys, emgrig; emgrig.Board('gate').run('1 ms'); print(*sys.modules)"
    for _ in range(2):  # The first may have to build.
        modules = subprocess.run(
            [sys.executable, "-c", code], capture_output=True, text=True, check=True
        ).stdout
    assert not {"scipy", "sklearn", "numba", "unicorn", "pydantic"} & set(modules.split())
