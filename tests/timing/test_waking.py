"""Waking and a change of performance level take time, on each engine that follows the figures."""

import pytest

from emgrig import Board, Timing
from support.programs import build_c
from support.registers import address_of

IDLE, STANDBY, BACKUP = 2, 4, 5
PROGRAM = """
#include <stdint.h>
#define REG(type, address) (*(volatile type *)(address))
#define TOGGLE() (REG(uint32_t, 0x6000001C) = 1 << 14)
volatile uint32_t level_asked;
void await_level(uint32_t level) {
    REG(uint8_t, 0x40000006) = 1;
    TOGGLE();
    REG(uint8_t, 0x40000002) = level;
    while (!REG(uint8_t, 0x40000006)) {}
    TOGGLE();
}
int main(void) {
    REG(uint32_t, 0x60000008) = 1 << 14;
    __asm volatile("cpsid i");
    REG(uint32_t, 0xE000E100) = 1 << 2;
    if (REG(uint8_t, 0x40000800) & 0x80) { TOGGLE(); for (;;) {} }
    while (!level_asked) {}
    await_level(level_asked & 2);
    __asm volatile("wfi");
    TOGGLE();
    __asm volatile("wfi");
    TOGGLE();
    for (;;) {}
}
"""


def toggles_us(engine, timing, mode, level, **registers):
    """Around a change of level; after a sleep that the RTC ends; after a WFI with that still pending."""
    with Board(build_c(PROGRAM), engine, timing=timing, stop_on_fault=False) as board:
        board.run("100 us")
        writes = {"PM.SLEEPCFG": mode, "RTC.COMP0": 9, "RTC.INTENSET": 1 << 8, **registers, "RTC.CTRLA": 2}
        for name, value in writes.items():
            size = {"PM.SLEEPCFG": 1, "RTC.COMP0": 4, "SUPC.VREG": 4}.get(name, 2)
            board.write(address_of(name), value.to_bytes(size, "little"))
        board.write(board.firmware.symbol("level_asked").address, bytes([level | 1]))
        return board.run("25 ms").pins["PA14"].times[1:] * 1e6


CASES = [
    (IDLE, 0, {}, 1.2),
    (IDLE, 2, {}, 1.2),
    (STANDBY, 0, {}, 5.1),
    (STANDBY, 0, {"PM.STDBYCFG": 3}, 2.1),
    (STANDBY, 2, {}, 76),
    (STANDBY, 2, {"SUPC.VREG": 15 << 16 | 2}, 16),
    (BACKUP, 0, {}, 90),
]
A_CYCLE_US, A_POLL_US = 0.25, 8  # The second is two stores and a round of the loop, at 4 MHz.


@pytest.mark.parametrize("engine", ["builtin", "qemu"])
@pytest.mark.parametrize(("mode", "level", "registers", "wake_us"), CASES)
def test_each_sleep_ends_later_by_its_time(engine, mode, level, registers, wake_us):
    at_once = Timing(**{name: 0 for name in vars(Timing()) if name.endswith("_us")})
    early, late = (toggles_us(engine, timing, mode, level, **registers) for timing in (at_once, None))
    assert early[1] - early[0] < A_POLL_US
    assert 70 < late[1] - late[0] < 70 + A_POLL_US
    assert late[-1] - early[-1] == pytest.approx(wake_us, abs=A_CYCLE_US * 1.3)
    if mode != BACKUP:  # The second WFI does not sleep.
        assert late[3] - late[2] == pytest.approx(early[3] - early[2], abs=1e-6)
