"""The TCC, and the TC's capture from a pin. At 4 MHz over 4, a tick is a microsecond."""

import random

import pytest

from emgrig.chip.numbers.events import EventGenerator, EventUser
from support.registers import Bench

NPWM, DSBOTTOM = 2, 5
WO0, WO4 = 4, 14  # TCC0's, with the functions E and F


def start(bench, per, cc, wave=None, control=None, **registers):
    """Returns when."""
    bench.clock("TCC0")
    bench.multiplex("E", WO0)
    bench.multiplex("F", WO4)
    bench.set("TCC0.WAVE", **wave or {"WAVEGEN": NPWM})
    bench.set("TCC0.PER", per)
    bench.set("TCC0.CC0", cc)
    for name, fields in registers.items():
        bench.set(f"TCC0.{name}", **fields)
    bench.put("TCC0.CTRLA", PRESCALER=2, ENABLE=1, **control or {})
    return bench.now_ps


def test_one_slope_is_high_until_the_match(bench):
    start_ps = start(bench, 99, 30)
    bench.advance("150 us")
    assert bench.edges_us(WO0, start_ps) == [(0, 1), (30, 0), (100, 1), (130, 0)]


@pytest.mark.parametrize(("cc", "level"), [(0, 0), (100, 1), (5000, 1)])
def test_the_ends_of_the_range_are_steady(bench, cc, level):
    start_ps = start(bench, 99, cc)
    bench.advance("1 ms")
    assert bench.edges_us(WO0, start_ps) == [(0, level)]


def test_two_slopes_have_twice_the_period_and_centre_the_pulse(bench):
    start_ps = start(bench, 100, 30, {"WAVEGEN": DSBOTTOM, "POL0": 1})
    bench.advance("399 us")
    assert bench.edges_us(WO0, start_ps) == [(0, 1), (30, 0), (170, 1), (230, 0), (370, 1)]


def test_a_buffered_value_waits_for_the_wrap_and_for_the_lock(bench):
    start_ps = start(bench, 99, 30)
    bench.advance("10 us")
    bench.put("TCC0.CCBUF0", 60)
    bench.advance("100 us")
    bench.put("TCC0.CTRLBSET", LUPD=1)
    bench.put("TCC0.CCBUF0", 10)
    bench.advance("100 us")
    bench.put("TCC0.CTRLBCLR", LUPD=1)
    bench.advance("150 us")
    assert [us for us, level in bench.edges_us(WO0, start_ps) if not level] == [30, 160, 260, 310]


def test_dead_time_keeps_both_sides_off(bench):
    start_ps = start(bench, 99, 30, WEXCTRL={"DTIEN0": 1, "DTLS": 8, "DTHS": 16})
    bench.advance("199 us")
    one, other = ([edge for edge in bench.edges_us(pin, start_ps) if edge[0] >= 100] for pin in (WO0, WO4))
    assert (one, other) == ([(102, 1), (130, 0)], [(100, 0), (134, 1)])


def test_a_pattern_and_an_inversion(bench):
    start_ps = start(bench, 99, 30, DRVCTRL={"INVEN": 1}, PATT={"PGE": 16, "PGV": 16})
    bench.advance("99 us")
    assert (bench.edges_us(WO0, start_ps), bench.edges_us(WO4, start_ps)) == ([(0, 0), (30, 1)], [(0, 1)])


def test_a_fault_forces_the_output_until_it_is_cleared(bench):
    bench.multiplex("A", 2)
    bench.chip.drive_pin("PA02", False)
    bench.clock("EIC")
    bench.set("EIC.CONFIG0", SENSE2=4)
    bench.set("EIC.EVCTRL", 4)
    bench.set("EIC.CTRLA", ENABLE=1)
    bench.route(EventGenerator.EIC_EXTINT_2, EventUser.TCC0_EV_0)
    start_ps = start(bench, 99, 30, EVCTRL={"TCEI0": 1, "EVACT0": 7}, DRVCTRL={"NRE": 1})
    bench.advance("10 us")
    bench.chip.drive_pin("PA02", True)
    bench.advance("300 us")
    bench.chip.drive_pin("PA02", False)
    bench.advance("300 us")
    (_, (fell_us, _)) = bench.edges_us(WO0, start_ps)
    assert 10 <= fell_us < 12
    assert bench.get("TCC0.INTFLAG", "FAULT0")
    bench.put("TCC0.STATUS", FAULT0=1)
    bench.advance("300 us")
    assert len(bench.edges_us(WO0, start_ps)) >= 6


def test_the_overflow_interrupts_once_a_period(bench):
    start(bench, 99, 30, INTENSET={"OVF": 1})
    for _ in range(3):
        bench.advance("99.5 us")
        assert not bench.host.irqs
        bench.advance("0.5 us")
        assert bench.host.irqs == {14}
        bench.put("TCC0.INTFLAG", OVF=1)


def test_a_pwm_that_nobody_watches_sets_no_alarm(bench):
    start(bench, 9, 3)
    bench.advance("1 ms")
    entries = len(bench.log.pin_ps)
    assert bench.chip.timeline.next_ps is None
    bench.advance("3600 s")
    assert len(bench.log.pin_ps) == entries


@pytest.mark.parametrize("seed", range(20))
def test_the_wave_is_that_of_a_counter_stepped_by_hand(seed):
    bench, chance = Bench(), random.Random(seed)
    per, cc, count, level, buffers, expected = 20, 5, 0, None, {}, []
    start_ps = start(bench, per, cc)
    bench.advance("0.5 us")
    for tick in range(600):
        if level != (count < cc):
            expected.append((tick, level := count < cc))
        if chance.random() < 0.05:
            name = chance.choice(["PERBUF", "CCBUF0"])
            buffers[name] = chance.randrange(name == "PERBUF", 30)
            bench.put(f"TCC0.{name}", buffers[name])
        count += 1
        if count > per:
            count, per, cc = 0, buffers.pop("PERBUF", per), buffers.pop("CCBUF0", cc)
        bench.advance("1 us" if tick < 599 else "0.1 us")
    assert bench.edges_us(WO0, start_ps) == expected


def test_a_tc_captures_from_its_pin(bench):
    bench.clock("TC4")
    bench.multiplex("E", 14)
    bench.chip.drive_pin("PA14", False)
    bench.put("TC4.CTRLA", PRESCALER=2, CAPTEN0=1, COPEN0=1, ENABLE=1)
    bench.advance("123.5 us")
    assert not bench.get("TC4.INTFLAG", "MC0")
    bench.chip.drive_pin("PA14", True)
    bench.advance("50 us")
    assert bench.get("TC4.INTFLAG", "MC0")
    assert bench.get("TC4.CC0") == 123
