"""The chip's current, worked out from the figures of docs/reference/current.md."""

import pytest

from emgrig import Board
from emgrig.budget.checks import budget_of
from emgrig.budget.current import chip_current
from emgrig.report.html import report_html
from emgrig.report.terminal import budget_screen
from support.programs import build_asm
from support.registers import address_of, register_map
from support.timed import run_of, spinning

BOD33_UA = 29  # The fuses switch it on.
BUSY = "function main; 1: adds r0, #1; b 1b; end main"
ASLEEP = "function main; 1: wfi; b 1b; end main"


def put(board, **registers):
    for name, value in registers.items():
        name = name.replace("_", ".")
        board.write(address_of(name), value.to_bytes(register_map()[name][1].size, "little"))


@pytest.mark.parametrize(
    ("program", "registers", "expected_ua", "basis"),
    [
        (BUSY, {}, 4 * 92 + BOD33_UA, "data sheet"),
        (
            BUSY,
            {"NVMCTRL_CTRLB": 0x82, "MCLK_BUPDIV": 2, "OSCCTRL_OSC16MCTRL": 10},
            12 * 79 + BOD33_UA,
            "data sheet",
        ),
        (BUSY, {"PM_PLCFG": 2}, 4 * 95 + BOD33_UA, "data sheet, scaled from 48 MHz"),
        (BUSY, {"SUPC_VREG": 6}, 4 * 41 + BOD33_UA, "SAM L22 data sheet, scaled from 8 MHz"),
        (BUSY, {"SUPC_VREG": 6, "PM_PLCFG": 2}, 4 * 95 + BOD33_UA, "no figure; as on the LDO, which is more"),
        (BUSY, {"OPAMP_OPAMPCTRL0": 2 << 3 | 2, "OPAMP_CTRLA": 2}, 4 * 92 + BOD33_UA + 72, "data sheet"),
        (BUSY, {"SUPC_BOD33": 0}, 4 * 92, "data sheet"),
        (ASLEEP, {}, 0.48 * 4 * 92 + BOD33_UA, "48 % of active, as RIOT's authors measured"),
        (ASLEEP, {"PM_SLEEPCFG": 4}, 0.9, "the maker's figure with RAM and RTC"),
        (ASLEEP, {"PM_SLEEPCFG": 5}, 0.9, "no figure; as standby, which is more"),
    ],
)
def test_each_state_has_its_figure(program, registers, expected_ua, basis):
    with Board(build_asm(program), "builtin") as board:
        put(board, **registers)
        current = chip_current(board.run("10 ms" if program == BUSY else "10 s"))
    assert current.mean_ua == pytest.approx(expected_ua, rel=1e-3)
    assert current.modes[0].basis == basis


def test_each_state_counts_for_as_long_as_it_lasted():
    with Board(build_asm(BUSY), "builtin") as board:
        board.advance("30 ms")
        put(board, SUPC_VREG=6, GCLK_PCHCTRL30=0x40, ADC_CTRLA=2)
        run = board.run("10 ms")
    current = chip_current(run)
    assert sum(run.power_states.values()) == pytest.approx(0.04, abs=1e-6)
    assert current.mean_ua == pytest.approx(4 * (0.75 * 92 + 0.25 * 41) + BOD33_UA, rel=1e-4)
    assert current.leaves_out[0] == "the ADC"


def test_standby_between_ticks_of_the_rtc():
    # Each 8 ms it wakes for 2,000 cycles, or half a millisecond, and a few more.
    handler = "ldr r0, =0x4000200C; movs r1, #1; strh r1, [r0]; ldr r0, =660; 1: subs r0, #1; bne 1b; bx lr"
    with Board(build_asm(f"{ASLEEP}\nfunction RTC_Handler; {handler}; end RTC_Handler"), "builtin") as board:
        board.write(0xE000_E100, (1 << 2).to_bytes(4, "little"))
        put(board, PM_SLEEPCFG=4, RTC_INTENSET=1, RTC_CTRLA=0x102)
        current = chip_current(board.run("1 s"))
    shares = {mode.mode: mode.time_percent for mode in current.modes}
    assert shares == pytest.approx({"active": 6.5, "standby": 93.5}, abs=0.1)


def test_the_budget_shows_it_as_an_estimate():
    budget = budget_of(run_of(spinning(10), "1 s"))  # Awake for 7.3 %.
    expected_ua = 4 * 92 * (0.073 + 0.927 * 0.48) + BOD33_UA
    recorded = budget.document()["chip_current"]
    assert (recorded["mean_ua"], recorded["estimate"]) == (pytest.approx(expected_ua, rel=1e-3), True)
    for text in budget_screen(budget), report_html(budget, ()):
        assert "about 220 uA" in text
        assert "an estimate, without what the pins drive" in text


def test_an_engine_that_does_not_follow_the_modes_gives_no_figure():
    assert chip_current(run_of(spinning(10), engine="qemu")) is None
