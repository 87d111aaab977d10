"""TC and RTC, from the CPU's side."""

import random
from datetime import datetime, timedelta
from fractions import Fraction

import pytest

from emgrig.chip import calendar
from emgrig.chip.counter import Counter
from emgrig.core._native import Timeline
from emgrig.errors import ChipError

TC0_IRQ, RTC_IRQ = 17, 2


def test_the_counter_agrees_with_one_that_ticks():
    rng = random.Random(1)
    for _ in range(500):
        counter = Counter(Timeline())
        counter.maximum, counter.top, counter.down = 15, rng.randrange(16), rng.random() < 0.5
        counter.value = value = rng.randrange(16)
        seen = []
        for _ in range(40):
            seen.append(value)
            if counter.down:
                value = value - 1 if value else counter.top
            else:
                value = 0 if value in (counter.top, 15) else value + 1
        for target in range(16):
            assert counter.ticks_to_pass(target) == (seen.index(target) + 1 if target in seen else None)
        ticks = rng.randrange(40)
        counter.step(ticks)
        assert counter.value == seen[ticks]


def test_a_period_that_is_no_whole_number_of_picoseconds_does_not_drift(bench):
    bench.put("OSCCTRL.OSC16MCTRL", ENABLE=1, FSEL=2)
    bench.put("TC0.INTENSET", OVF=1)
    bench.start_timer(1001)
    start_ps = bench.now_ps
    bench.advance("1 s")
    assert bench.chip.timer_periods_ps() == {TC0_IRQ: 83_416_667}
    assert bench.chip.timeline.next_ps - start_ps == -(-11989 * 1001 * Fraction(10**12, 12_000_000) // 1)


def test_a_timer_whose_flags_nobody_clears_costs_no_alarms(bench):
    bench.start_timer(10)
    bench.advance("1 ms")
    assert bench.chip.timeline.next_ps is None
    bench.put("TC0.INTFLAG", OVF=1)
    bench.advance("2.5 us")
    assert bench.get("TC0.INTFLAG") == 0x31


def test_one_shot_counting_down(bench):
    bench.clock("TC0")
    bench.set("TC0.COUNT", 400)
    bench.set("TC0.CTRLBSET", DIR=1, ONESHOT=1)
    bench.put("TC0.CTRLA", ENABLE=1)
    bench.advance("50 us")
    assert bench.count() == 200
    bench.advance("1 ms")
    assert (bench.get("TC0.STATUS", "STOP"), bench.get("TC0.INTFLAG", "OVF"), bench.count()) == (1, 1, 0xFFFF)
    assert bench.explain("TC0.INTFLAG") == "TC0 is stopped"


def test_count_is_stale_without_readsync(bench):
    bench.start_timer(60000)
    bench.advance("1 ms")
    assert bench.get("TC0.COUNT") == 0
    assert "READSYNC" in bench.explain("TC0.COUNT")


def test_only_tc0_leads_32_bits(bench):
    with pytest.raises(ChipError, match="only TC0 and TC2"):
        bench.put("TC4.CTRLA", MODE=2, ENABLE=1)


def test_pwm_reaches_the_pin_and_takes_a_buffered_duty_at_the_wrap(bench):
    bench.clock("TC4")
    bench.put("TC4.CTRLA", MODE=1, PRESCALER=2)
    bench.put("TC4.WAVE", WAVEGEN=2)
    bench.put("TC4.COUNT8.PER", 99)
    bench.set("TC4.COUNT8.CC1", 25)
    bench.put("PORT.WRCONFIG0", PINMASK=1 << 15, PMUXEN=1, PMUX=4, WRPMUX=1, WRPINCFG=1)
    start_ps = bench.now_ps
    bench.set("TC4.CTRLA", MODE=1, PRESCALER=2, ENABLE=1)
    bench.put("TC4.COUNT8.CCBUF1", 75)
    bench.advance("200 us")
    assert bench.edges_us(15, start_ps) == [(0, 1), (25, 0), (100, 1), (175, 0), (200, 1)]
    assert set(bench.log.pin_numbers) == {15}


def test_counting_events(bench):
    bench.clock("TC4")
    bench.put("TC4.EVCTRL", TCEI=1, EVACT=2)
    bench.set("TC4.CTRLA", ENABLE=1)
    bench.route(generator=53, user=30)
    bench.put("TC0.EVCTRL", OVFEO=1)
    bench.start_timer(400)
    bench.advance("1.25 ms")
    assert bench.count("TC4.COUNT") == 12


def test_capturing_period_and_pulse_width_from_a_pin(bench):
    bench.clock("TC0", "EIC")
    bench.put("PORT.PINCFG0_2", PMUXEN=1)
    bench.put("EIC.CONFIG0", SENSE2=4)
    bench.put("EIC.EVCTRL", 1 << 2)
    bench.set("EIC.CTRLA", ENABLE=1)
    bench.route(generator=14, user=26)
    bench.put("TC0.EVCTRL", TCEI=1, EVACT=5)
    bench.set("TC0.CTRLA", ENABLE=1, CAPTEN0=1, CAPTEN1=1)
    for _ in range(2):
        for level, duration in (True, "300 us"), (False, "700 us"):
            bench.chip.drive_pin("PA02", level)
            bench.advance(duration)
        captured = bench.get("TC0.CC0"), bench.get("TC0.CC1")
    assert captured == (4000, 1200)
    assert not bench.get("TC0.INTFLAG") & 0x32


def test_rtc_compare_and_clear_on_match(bench):
    bench.put("RTC.COMP0", 1023)
    bench.put("RTC.INTENSET", CMP0=1)
    bench.put("RTC.CTRLA", ENABLE=1, MATCHCLR=1, COUNTSYNC=1)
    bench.advance("0.9995 s")
    assert (bench.get("RTC.COUNT"), bench.host.irqs) == (1023, set())
    bench.advance("1 ms")
    assert (bench.get("RTC.COUNT"), bench.host.irqs) == (0, {RTC_IRQ})
    assert bench.chip.timer_periods_ps() == {RTC_IRQ: 10**12}


def test_rtc_with_a_period_and_intervals(bench):
    bench.put("RTC.CTRLA", MODE=1, PRESCALER=2)
    bench.put("RTC.MODE1.PER", 99)
    bench.put("RTC.MODE1.COMP0", 500)
    bench.put("RTC.MODE1.COMP1", 9)
    bench.put("RTC.CTRLA", MODE=1, PRESCALER=2, ENABLE=1, COUNTSYNC=1)
    bench.advance(20 / 1024)
    assert bench.get("RTC.INTFLAG") == 0x207
    bench.advance(190 / 1024)
    assert (bench.get("RTC.MODE1.COUNT"), bench.get("RTC.INTFLAG") >> 8) == (5, 0x82)


def stamp(year, month, day, hour, minute, second):
    return year << 26 | month << 22 | day << 17 | hour << 12 | minute << 6 | second


def test_calendar_alarm_over_a_leap_day_and_a_reset(bench):
    bench.put("RTC.CTRLA", MODE=2, PRESCALER=11)
    bench.put("RTC.MODE2.CLOCK", stamp(4, 2, 28, 23, 59, 58))
    bench.put("RTC.MODE2.ALARM0", stamp(0, 0, 0, 0, 0, 3))
    bench.put("RTC.MODE2.MASK0", SEL=3)
    bench.put("RTC.INTENSET", CMP0=1)
    bench.put("RTC.CTRLA", MODE=2, PRESCALER=11, ENABLE=1, COUNTSYNC=1)
    bench.advance("2.5 s")
    bench.chip.reset("system")
    bench.advance("3 s")
    assert (bench.get("RTC.MODE2.CLOCK"), bench.host.irqs) == (stamp(4, 2, 29, 0, 0, 3), set())
    bench.advance("0.5 s")
    assert bench.host.irqs == {RTC_IRQ}
    bench.chip.reset("power")
    assert bench.get("RTC.CTRLA") == 0


def test_calendar_conversions():
    rng = random.Random(2)
    for _ in range(300):
        seconds = rng.randrange(calendar.SPAN_S)
        year, *rest = (datetime(2000, 1, 1) + timedelta(seconds=seconds)).timetuple()[:6]
        assert calendar.to_register(seconds, False) == stamp(year - 2000, *rest)
        assert calendar.to_seconds(calendar.to_register(seconds, True), True) == seconds
    assert calendar.next_match(0, stamp(9, 3, 31, 0, 0, 1), 5, False) == 90 * 86400 + 1
