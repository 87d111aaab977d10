"""Sleep, resets, and what flash keeps through them."""

import pytest

from emgrig.chip.parts import RWWEE, SRAM
from support.registers import Bench

STANDBY, BACKUP, OFF = 4, 5, 6


def sleep(bench, mode):
    bench.put("PM.SLEEPCFG", mode)
    assert bench.host.deep_sleep
    bench.chip.sleep()


def test_standby_stops_what_has_no_runstdby(bench):
    bench.start_timer(60000, "TC4", RUNSTDBY=1)
    bench.start_timer(60000, "TC0")
    sleep(bench, STANDBY)
    bench.advance("5 ms")
    bench.chip.wake()
    bench.advance("1 ms")
    assert bench.count("TC0.COUNT") == 4000
    assert bench.count("TC4.COUNT") > 24000


def test_the_rtc_ends_backup_with_a_reset_that_loses_ram(bench):
    bench.host.write(SRAM, b"precious")
    bench.put("WDT.CONFIG", PER=0)
    bench.put("WDT.CTRLA", ENABLE=1)
    bench.put("RTC.COMP0", 1023)
    bench.put("RTC.GP0", 42)
    bench.put("RTC.INTENSET", CMP0=1)
    bench.put("RTC.CTRLA", ENABLE=1)
    sleep(bench, BACKUP)
    bench.advance("999 ms")
    assert (bench.host.cpu_hz, bench.chip.pending_reset_cause, bench.chip.watchdog_armed) == (0, None, False)
    bench.advance("1.09 ms")
    bench.chip.reset(bench.chip.pending_reset_cause)
    assert (bench.get("RSTC.RCAUSE"), bench.get("RSTC.BKUPEXIT"), bench.get("RTC.GP0")) == (0x80, 2, 42)
    assert (bench.host.cpu_hz, bench.chip.pending_reset_cause) == (4_000_000, None)
    assert bench.host.read(SRAM, 8) != b"precious"


@pytest.mark.parametrize(("mode", "cause"), [(BACKUP, "backup"), (OFF, None)])
def test_a_wake_pin_ends_backup_but_not_off(bench, mode, cause):
    bench.put("RSTC.WKEN", 1 << 3)
    bench.put("RSTC.WKPOL", 1 << 3)
    sleep(bench, mode)
    bench.chip.drive_pin("PA03", True)
    bench.advance("89.9 us")
    assert bench.chip.pending_reset_cause is None
    bench.advance("0.1 us")
    assert bench.chip.pending_reset_cause == cause


def test_bytes_wait_for_a_receiver_through_a_reset(bench):
    bench.start_usart()
    bench.chip.send(b"abc")
    bench.advance("1.5 ms")
    bench.chip.reset("external")
    bench.advance("10 ms")
    bench.start_usart(name="SERCOM0")
    bench.advance("3 ms")
    assert bytes([bench.get("SERCOM0.DATA"), bench.get("SERCOM0.DATA")]) == b"bc"


def cut_short(cause, erase):
    bench = Bench()
    if erase:
        bench.host.write(RWWEE, bytes(256))
    else:
        for offset in range(0, 64, 4):
            bench.store(RWWEE + offset, 4, 0)
    bench.flash_command(0x1A if erase else 0x1C, RWWEE, wait="1 ms")
    bench.chip.reset(cause)
    bench.advance("10 ms")
    return bench.host.read(RWWEE, 64)


@pytest.mark.parametrize("erase", [True, False])
def test_a_power_cut_tears_flash_the_same_way_each_time(erase):
    assert cut_short("power", erase) == cut_short("power", erase)
    assert 50 < int.from_bytes(cut_short("power", erase)).bit_count() < 460
    assert cut_short("watchdog", erase) == (b"\xff" if erase else b"\0") * 64


def test_the_main_array_blocks_the_cpu_and_rwwee_does_not(bench):
    bench.flash_command(0x1A, RWWEE)
    assert bench.host.blocked_until_ps == 0
    bench.flash_command(0x02, 0x8000)
    assert bench.host.blocked_until_ps == 13 * 10**9


def test_a_locked_region_is_not_erased(bench):
    bench.host.write(0x8000, b"keep")
    bench.flash_command(0x40, 0xBF00)
    bench.flash_command(0x02, 0x8000)
    assert (bench.get("NVMCTRL.STATUS", "LOCKE"), bench.get("NVMCTRL.LOCK")) == (1, 0xFFFB)
    assert bench.host.read(0x8000, 4) == b"keep"


def test_automatic_write_at_the_end_of_a_page(bench):
    bench.put("NVMCTRL.CTRLB", MANW=0)
    bench.store(0x803C, 4, 0x12345678)
    bench.advance("3 ms")
    assert bench.load(0x803C) == 0x12345678


def test_fuses_written_to_the_user_row_act_at_the_next_reset(bench):
    low, high = bench.load(0x804000), bench.load(0x804004)
    bench.flash_command(0x05, 0x804000)
    bench.store(0x804000, 4, low & 0x0FFFFFFF | 1 << 26)
    bench.store(0x804004, 4, high)
    bench.flash_command(0x06, 0x804000)
    assert not bench.chip.watchdog_armed
    bench.chip.reset("external")
    bench.advance("7.8 ms")
    assert (bench.chip.watchdog_armed, bench.chip.pending_reset_cause) == (True, None)
    bench.advance("0.1 ms")
    assert bench.chip.pending_reset_cause == "watchdog"


def test_always_on_cannot_be_switched_off(bench):
    bench.put("WDT.CTRLA", ALWAYSON=1)
    bench.advance("10 ms")
    bench.put("WDT.CTRLA", 0)
    assert bench.chip.watchdog_armed
