"""The platform in Renode's own monitor, with none of our Python."""

import os
import re
import subprocess

import pytest

from emgrig.engines.renode.locate import find_renode, platforms_dir
from support.engines import needs_renode
from support.named_registers import build_with_registers

pytestmark = needs_renode

# At 4 MHz the timer wraps each millisecond, and its handler counts into the DAC.
COUNTER = """
volatile unsigned wraps, rounds;
void TC0_Handler(void) { $TC0.INTFLAG = 1; $DAC.DATA1 = ++wraps; }
int main(void) {
    $GCLK.PCHCTRL27 = $GCLK.PCHCTRL32 = 0x40;
    $DAC.CTRLB = 2; $DAC.DACCTRL1 = 0x20A; $DAC.CTRLA = 2;
    $TC0.WAVE = 1; $TC0.CC0 = 3999; $TC0.INTENSET = 1; $TC0.CTRLA = 2;
    ISER = 1 << 17;
    for (;;) rounds++;
}
"""
TC0_INTFLAG = 0x4200200A


def in_monitor(folder, *lines):
    """What a new Renode prints for these lines."""
    # On the console, the log would break into other lines.
    quiet = ["logLevel 3 console", f'logFile "{folder / "log"}" true']
    (folder / "test.resc").write_text("\n".join([*quiet, *lines, "quit", ""]))
    (folder / "config").write_text("[general]\ncompiler-cache-enabled = True\n")
    options = ["--console", "--disable-gui", "--plain", "--config", folder / "config"]
    command = [find_renode(), *options, "test.resc"]
    own_cache = os.environ | {"XDG_CONFIG_HOME": str(folder)}
    done = subprocess.run(
        command, cwd=folder, env=own_cache, input="", capture_output=True, text=True, timeout=120
    )
    assert not re.search("error|exception", done.stdout + done.stderr, re.IGNORECASE), done.stdout
    return done.stdout


def boot():
    return (
        "mach create",
        f'machine LoadPlatformDescription "{platforms_dir() / "atsaml21e18b.repl"}"',
        f'sysbus LoadELF "{build_with_registers(COUNTER)}"',
    )


def numbers(printed):
    return [int(word, 16) for word in re.findall(r"^(0x[0-9A-F]+)\s*$", printed, re.MULTILINE)]


def test_a_halted_cpu_leaves_the_timers_running_and_accesses_are_logged_by_name(tmp_path):
    flag = f"sysbus ReadByte {TC0_INTFLAG:#x}"
    printed = in_monitor(
        tmp_path, *boot(), 'emulation RunFor "0.0025"', "cpu IsHalted true", flag,
        'emulation RunFor "0.003"', flag, "dac Code 1",
        "sysbus LogPeripheralAccess dac", "cpu IsHalted false", 'emulation RunFor "0.0001"', "dac Code 1",
    )  # fmt: skip
    before, after, code_while_halted, code = numbers(printed)
    assert (before & 1, after & 1, code_while_halted, code) == (0, 1, 2, 3)
    assert "(DATA1)" in (tmp_path / "log").read_text()


def test_a_step_takes_an_instructions_time(tmp_path):
    time = "machine ElapsedVirtualTime"
    printed = in_monitor(
        tmp_path, *boot(), 'emulation RunFor "0.0009"', time, "cpu Step 600", time, "dac Code 1"
    )
    before_s, after_s = map(float, re.findall(r"Elapsed Virtual Time: 00:00:(\S+)", printed))
    entry_and_return = 25  # The timer wraps once meanwhile.
    assert after_s - before_s == pytest.approx((600 * 1.5 + entry_and_return) / 4e6, rel=0.01)
    assert numbers(printed)[-1] == 1


def test_a_snapshot_taken_while_the_dac_is_logged_goes_on_in_a_new_process(tmp_path):
    log, snapshot = tmp_path / "dac.csv", tmp_path / "board.save"
    run = 'emulation RunFor "0.0025"'
    in_monitor(tmp_path, *boot(), f'dac LogToFile "{log}"', run, f'Save "{snapshot}"')
    assert len(log.read_text().splitlines()) == 1 + 2
    printed = in_monitor(
        tmp_path, f'include "{platforms_dir() / "models.resc"}"', f'Load "{snapshot}"', "mach set 0",
        run, 'emulation RunFor "0.0005"', "dac Code 1",
    )  # fmt: skip
    assert numbers(printed) == [5]
