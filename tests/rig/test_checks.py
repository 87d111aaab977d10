"""Each check passes on what is right, and says what happened when it is not."""

from dataclasses import replace

import numpy as np
import pytest

from emgrig import Board, CheckError, InputError, checks
from emgrig.run.signals import AdcLog, DacLog, Reset, Trace
from emgrig.signals.labels import Stretch
from support.programs import build_c

TIMES = np.arange(6000) / 2000


@pytest.fixture(scope="module")
def idle():
    """3 s of a SysTick handler that takes 15 + 3 + 10 of its 4000 cycles."""
    source = """__attribute__((naked)) void SysTick_Handler(void) { __asm("nop; bx lr"); }
    int main(void) { *(volatile int *)0xE000E014 = 3999; *(volatile int *)0xE000E010 = 7; }"""
    with Board(build_c(source), "builtin") as board:
        return board.run("3 s")


def with_dac(run, *steps):
    codes = np.full(len(TIMES), 113, np.int32)
    for start_s, end_s, code in steps:
        codes[round(start_s * 2000) : round(end_s * 2000)] = code
    return replace(run, dac=DacLog(TIMES, codes, np.zeros(len(TIMES), np.uint8)))


def failure(check, *arguments, **options):
    with pytest.raises(CheckError) as caught:
        check(*arguments, **options)
    return str(caught.value)


def test_a_departure_is_told_with_its_time_code_and_length(idle):
    run = with_dac(idle, (1.2145, 1.2525, 300), (1.22, 1.23, 402))
    assert (
        failure(checks.dac_stays_at, run, 113, "1 s", "3 s")
        == "DAC left 113 at 1.2145 s (code 402, for 38 ms)."
    )
    checks.dac_stays_at(run, 113, end=1.2145)
    checks.dac_stays_at(run, 113, start=1.2525)
    checks.dac_stays_above(run, 299, 1.2145, 1.2525)
    checks.dac_stays_between(run, 113, 402)
    assert "not above 300" in failure(checks.dac_stays_above, run, 300, 1.2145, 1.2525)
    assert "left 113 to 401 at 1.2200 s" in failure(checks.dac_stays_between, run, 113, 401)
    assert checks.dac_reaches(run, 402) == 1.22
    assert "highest code was 402" in failure(checks.dac_reaches, run, 403)
    assert checks.dac_code_at(run, 1.225) == 402
    assert checks.mean_dac_code(run, 1.22, 1.24) == pytest.approx(351)


def test_a_code_written_before_the_window_counts_within_it(idle):
    run = replace(idle, dac=DacLog(np.array([0.5]), np.array([200]), np.zeros(1, np.uint8)))
    assert "code 200, for 1 s" in failure(checks.dac_stays_at, run, 113, 1, 2)


def test_the_two_channels_are_never_mixed(idle):
    channels = np.arange(len(TIMES), dtype=np.uint8) % 2
    run = replace(idle, dac=DacLog(TIMES, np.where(channels, 2048, 113), channels))
    with pytest.raises(InputError, match="both DAC channels"):
        checks.dac_reaches(run, 2000)
    checks.dac_stays_at(checks.on_dac_channel(run, 0), 113)
    checks.dac_stays_at(checks.on_dac_channel(run, 1), 2048)


def test_no_check_passes_on_nothing(idle):
    assert "wrote nothing to the DAC" in failure(checks.dac_stays_at, idle, 113)
    assert "0 result" in failure(checks.sample_rate_is, idle, "2 kHz")
    assert "never ran" in failure(checks.interrupt_takes_at_most, idle, "TC0_Handler", 100)
    assert "No call of nothing finished" in failure(checks.function_takes_at_most, idle, "nothing", 100)
    run = with_dac(idle)
    for misuse in [
        lambda: checks.dac_stays_at(run, 113, end="4 s"),
        lambda: checks.dac_stays_at(run, 113, start="3.5 s"),
        lambda: checks.dac_stays_at(run, 113, "2 s", "1 s"),
        lambda: checks.dac_stays_between(run, 200, 100),
        lambda: checks.on_dac_channel(run, 2),
        lambda: checks.dac_codes_equal(run, []),
        lambda: checks.drive_is_off(run, [Stretch(0, 1, "tap")], "rub"),
        lambda: checks.drive_is_off(run, [Stretch(5, 6, "tap")], "tap"),
        lambda: checks.drive_is_off(run, [Stretch(0, 1, "tap")], "tap", at_least_percent=0),
    ]:
        with pytest.raises(InputError):
            misuse()


def test_codes_are_compared_one_by_one(idle):
    run = with_dac(idle, (1, 1.001, 114))
    checks.dac_codes_equal(run, [113, 114, 114, 113], first_write=1999)
    assert "write 2000 at 1.0000 s is 114, not 113; 2 of 6000" in failure(
        checks.dac_codes_equal, run, [113] * 6000
    )
    assert "got 1 codes" in failure(checks.dac_codes_equal, run, [113, 113], first_write=5999)


def test_gating_shares_leave_out_the_settling_time(idle):
    labels = [Stretch(0, 1, "Contraction"), Stretch(1, 2, "tap"), Stretch(2, 3, "tap")]
    run = with_dac(idle, (0.15, 1.15, 500), (2.5, 2.67, 200))
    assert checks.drive_is_on(run, labels) == 100
    assert checks.drive_is_off(run, labels, "tap", 89) == pytest.approx(90)
    assert checks.drive_follows_labels(run, labels, 93) == pytest.approx(100 - 100 * 0.17 / 2.55)
    message = failure(checks.drive_is_off, run, labels, "tap", 91)
    assert "90.00 % of the time, not 91 %" in message
    assert "1 of 2 stretches, longest (170 ms) in the tap at 2.000 s" in message
    assert "above the idle one, 113" in message


@pytest.mark.parametrize(
    ("codes", "holds"),
    [((213, 313, 413), True), ((213, 513, 1013), False), ((300, 300, 300), False), ((113, 213, 313), False)],
)
def test_proportionality(idle, codes, holds):
    run = with_dac(idle, *((n, n + 1, code) for n, code in enumerate(codes)))
    steps = [(n, n + 1, n + 1) for n in range(3)]
    if holds:
        checks.dac_is_proportional(run, steps)
    else:
        assert "Mean code by level" in failure(checks.dac_is_proportional, run, steps)


def test_the_sample_rate_is_checked_for_drift_gaps_and_an_early_end(idle):
    def sampled(times):
        return replace(idle, adc=AdcLog(times, np.zeros(len(times), np.int32), np.array([0.5])))

    checks.sample_rate_is(sampled(TIMES), "2 kHz")
    assert "1999.9167 Hz, not 2000 Hz" in failure(checks.sample_rate_is, sampled(TIMES * 24001 / 24000), 2000)
    assert "sample 100 at" in failure(checks.sample_rate_is, sampled(np.delete(TIMES, 100)), 2000)
    assert "stopped sampling at 0.9995 s" in failure(checks.sample_rate_is, sampled(TIMES[:2000]), 2000)
    assert "first at 0.5000 s" in failure(checks.adc_has_no_overruns, sampled(TIMES))


@pytest.mark.parametrize(
    ("enough", "short"), [(28, 27), ("28 cycles", "27 Cycles"), ("7 us", "6.9 µs"), ("0.7 %", "0.69%")]
)
def test_limits_are_cycles_times_or_shares(idle, enough, short):
    assert checks.interrupt_takes_at_most(idle, "SysTick_Handler", enough) == 28
    assert "took 28 cycles" in failure(checks.interrupt_takes_at_most, idle, "SysTick_Handler", short)


def test_uart_clock_resets_and_variables(idle):
    watched = {"count": Trace(TIMES[:3], np.array([1, 2, 4]))}
    run = replace(idle, uart=b"level=17\r\n", resets=(Reset(1.5, "watchdog"),), watched=watched)
    assert "allow=watchdog-reset" in failure(checks.uart_contains, run, "level")
    run = checks.allowing(run, "watchdog-reset")
    checks.uart_contains(run, "level")
    assert checks.uart_matches(run, r"=(\d+)")[1] == "17"
    assert r"ending in 'level=17\r\n'" in failure(checks.uart_contains, run, "level", from_byte=1)
    assert "4 MHz, not 48 MHz" in failure(checks.cpu_clock_is, run, "48 MHz")
    assert "1.5000 s (watchdog)" in failure(checks.chip_was_not_reset, run)
    assert "Value 2 of count" in failure(checks.variable_values_equal, run, "count", [1, 2, 3])


def test_false_starts_are_counted_a_minute_outside_contractions_and_their_settling(idle):
    labels = [Stretch(0, 0.85, "contraction"), Stretch(0.85, 2, "rest"), Stretch(2, 3, "tap")]
    run = with_dac(idle, (0.2, 0.99, 400), (2.01, 2.02, 114), (2.5, 2.9, 300))
    assert checks.drive_starts_falsely_at_most(run, labels, 60.1) == pytest.approx(60)
    assert checks.drive_starts_falsely_at_most(run, labels, 0, end=2) == 0
    message = failure(checks.drive_starts_falsely_at_most, run, labels, 59)
    assert "falsely 2 times in 2 s: 60.0 a minute, not 59 at most" in message
    assert "in the tap at 2.000 s" in message
    for wrong, limit in ((labels[:1], 5), (labels, -1), (labels, float("nan")), ([Stretch(0, 4, "tap")], 5)):
        with pytest.raises(InputError):
            checks.drive_starts_falsely_at_most(run, wrong, limit)
