"""What makes a run unsound, on every engine, and what excuses it."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from emgrig import Board, CheckError, FirmwareFault, InputError, checks
from emgrig.budget.checks import budget_holds, budget_of
from emgrig.checks.soundness import lapses
from emgrig.run.signals import AdcLog
from support.engines import ENGINES
from support.small_gate import FAULTS, fed_board, fed_run, signal, small_gate

HANGS_ON_DEMAND = {"start": "WATCHDOG_ON();", "tick": "KICK(); if (knob) burn(-1);"}
TC0_EVERY_MS = """R(32, 0x40001880 + 4 * 27) = 0x40; R(8, 0x4200200C) = 1; R(16, 0x4200201C) = 3999;
    R(8, 0x42002009) = 1; R(32, 0x42002000) = 2;"""
TC0_HANDLER = "void TC0_Handler(void) { R(8, 0x4200200A) = 1; }"


def kinds(run):
    return {lapse.kind for lapse in lapses(run, handlers=run.interrupts)}


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("fault", [None, *FAULTS])
def test_every_engine_finds_the_same_lapses_without_a_profile(engine, fault):
    planted, expected = FAULTS.get(fault, ({}, ""))
    assert kinds(fed_run(engine, profile="off", **planted)) == set(expected.split())


@pytest.mark.parametrize("fault", FAULTS)
def test_what_is_allowed_passes_and_nothing_else_does(fault):
    planted, needed = FAULTS[fault]
    checks.uart_contains(fed_run(allow=needed, **planted), ">")
    others = {"watchdog-reset", "system-reset", "stack-overflow", "stalled-interrupt"} - set(needed.split())
    with pytest.raises(CheckError, match="not sound"):
        checks.uart_contains(fed_run(allow=others, **planted), ">")


def test_limits_allow_as_an_argument_does(tmp_path):
    run = fed_run(**FAULTS["resets itself once"][0])
    assert [check.name for check in budget_of(run).checks if not check.passed] == ["System resets"]
    (limits := tmp_path / "limits.toml").write_text('allow = ["system-reset"]')
    assert budget_holds(run, limits).document()["allowed"] == ["system-reset"]
    limits.write_text('\nallow = ["sytem-reset"]')
    with pytest.raises(InputError, match=r"line 2: .*Did you mean system-reset"):
        budget_of(run, limits)


def test_allowing_a_reset_allows_the_wait_for_it():
    with fed_board(start="WATCHDOG_ON();", tick="KICK(); if (ticks == 200) burn(-1);") as board:
        run = board.run("0.5 s")
    assert (len(run.resets), run.unfinished[-1].until_s) == (1, pytest.approx(run.end_s))
    budget_holds(run, {"allow": "watchdog-reset"})


def test_only_the_time_that_a_check_covers_counts():
    run = fed_run(**FAULTS["sampling pauses"][0])
    checks.dac_stays_at(run, 113, end="0.29 s")
    checks.dac_stays_at(run, 113, start="0.7 s")
    with pytest.raises(CheckError, match=r"no longer sampled after 0\.5000 s: .* for 32 ms"):
        checks.dac_stays_above(run, 0, "0.4 s", "0.51 s")


def test_a_dead_gate_that_idles_does_not_stay_at_its_idle_code():
    run = fed_run(tick="if (ticks == 100) SYST_CSR = 0;")
    assert set(run.dac.codes) == {113}
    for check in (checks.dac_code_at, lambda run: checks.dac_stays_at(run, 113)):
        with pytest.raises(CheckError, match="no longer sampled"):
            check(run)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(("enabled", "found"), [(True, {"stalled-interrupt"}), (False, set())])
def test_an_interrupt_that_is_disabled_for_good_is_told_from_a_polled_flag(engine, enabled, found):
    start = TC0_EVERY_MS + "R(32, 0xE000E100) = 1 << 17;" * enabled
    run = fed_run(
        engine, start=start, extra=TC0_HANDLER, tick="if (ticks == 500) R(32, 0xE000E180) = 1 << 17;"
    )
    assert kinds(run) == found


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("inject", ["reset", "cut_power", "stick_adc", "flip", "write", "call"])
def test_an_injected_fault_is_excused(engine, inject):
    with fed_board(engine, **HANGS_ON_DEMAND) as board:
        board.run("0.2 s")
        {
            "flip": lambda: board.flip_bit("knob", 0),
            "write": lambda: board.write_variable("knob", 1),
            "call": lambda: board.call("burn", 10_000),
        }.get(inject, getattr(board, inject, None))()
        run = board.run("0.7 s")
    assert len(run.resets) == (inject not in ("stick_adc", "call"))
    checks.run_is_sound(run)
    checks.dac_stays_above(run, 112, "0.3 s", "0.9 s")
    if run.counts_cycles:
        checks.interrupt_meets_deadlines(run, "SysTick_Handler")


@pytest.mark.parametrize("inject", [Board.reset, Board.stick_adc, lambda board: board.flip_bit("sink", 0)])
@pytest.mark.parametrize("fault", ["watchdog is not fed", "stack overflows"])
def test_an_injected_fault_is_no_cover_for_others(inject, fault):
    with fed_board(**FAULTS[fault][0]) as board:
        board.run("5 ms")
        inject(board)
        assert FAULTS[fault][1] in kinds(board.run("0.5 s"))


@pytest.mark.parametrize("inject", [lambda b: b.write_variable("knob", 1), lambda b: b.flip_bit("knob", 0)])
def test_a_harmless_change_is_no_cover_for_firmware_that_is_dead_anyway(inject):
    for fault in ("ADC is never started", "timer stops"):
        with Board(small_gate(**FAULTS[fault][0])) as board:
            board.run("0.4 s")
            inject(board)
            board.feed(signal())
            assert "sampling-pause" in kinds(board.run("0.4 s"))


def test_neither_a_new_recording_nor_a_reset_wipes_out_an_earlier_death():
    with fed_board(**FAULTS["timer stops"][0]) as board:
        board.run("0.8 s")
        board.feed(signal())
        assert kinds(board.snapshot()) == {"sampling-pause", "stopped-interrupt"}
        board.run("0.1 s")
        with pytest.raises(CheckError, match="not sampled since the recording was fed"):
            checks.dac_stays_at(board.snapshot(), 113, end="0.2 s")
        board.reset()
        assert kinds(board.run("50 ms")) == {"sampling-pause", "stopped-interrupt"}


def test_a_stuck_input_must_be_sampled_too():
    with Board(small_gate(**FAULTS["ADC is never started"][0])) as board:
        board.stick_adc()
        assert kinds(board.run("0.1 s")) == {"sampling-pause"}


def test_soundness_is_not_claimed_for_time_that_was_not_simulated(sound_run):
    for start, end in ((2, 60), (0.8, 0.1), (None, 2)):
        with pytest.raises(InputError):
            checks.run_is_sound(sound_run, start, end)


def test_checks_work_again_after_an_injected_crash():
    with fed_board(tick='if (knob) __asm volatile("udf #0");') as board:
        board.run("0.1 s")
        board.flip_bit("knob", 0)
        with pytest.raises(FirmwareFault):
            board.run("0.2 s")
        board.reset()
        checks.interrupt_meets_deadlines(run := board.run("0.3 s"), "SysTick_Handler")
    budget_holds(run)


def test_one_flip_does_not_make_a_chain_of_resets_expected():
    start = "WATCHDOG_ON(); knob = !FIRST_BOOT;"
    with fed_board(start=start, tick="if (!knob) KICK();") as board:
        board.run("0.1 s")
        board.flip_bit("knob", 0)
        board.run("0.3 s")
        board.expect_resets("watchdog")
        assert kinds(board.snapshot()) == {"watchdog-reset"}


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    "planted",
    [
        {"tick": "burn(375);"},
        {"start": "ADC_START(); burn(99); sink = R(16, 0x43000C24); ADC_START(); burn(20000);"},
        {"tick": "R(16, 0x43000C08) = ticks % 4 ? 0x1806 : 0x181B;"},
        {"start": "SYST_RVR = 3999999; SYST_CSR = 7; ADC_START(); return 0;"},
    ],
    ids=["nearly fills its period", "settles after two readings", "reads the supply in between", "1 Hz"],
)
def test_ordinary_firmware_is_sound(engine, planted):
    assert kinds(fed_run(engine, profile="off", **planted)) == set()


def test_a_stall_that_the_test_ends_by_a_reset_still_happened():
    with fed_board(**FAULTS["handler never returns"][0]) as board:
        board.run("0.6 s")
        board.reset()
        run = board.run("0.2 s")
    assert kinds(run) == {"stalled-interrupt", "sampling-pause"}
    checks.run_is_sound(run, start="0.61 s")


def test_firmware_that_does_not_come_back_from_an_injected_reset_is_dead():
    with fed_board(start="sampling = FIRST_BOOT;") as board:
        board.run("0.2 s")
        board.reset()
        assert kinds(board.run("0.2 s")) == {"sampling-pause"}


def test_a_reset_that_the_test_asserts_is_accepted_and_a_later_one_is_not():
    with fed_board(start="WATCHDOG_ON();", tick="KICK(); if (ticks == 200) burn(-1);") as board:
        assert "watchdog-reset" in kinds(board.run("0.3 s"))
        board.expect_resets("watchdog")
        checks.run_is_sound(board.snapshot())
        assert "watchdog-reset" in kinds(board.run("0.3 s"))


def test_after_a_fault_the_uart_can_be_read_but_the_drive_is_not_vouched_for():
    with pytest.raises(FirmwareFault) as fault:
        fed_run(tick='if (ticks == 100) __asm volatile("udf #0");')
    checks.uart_contains(fault.value.run, ">")
    with pytest.raises(CheckError, match="HardFault"):
        checks.dac_stays_at(fault.value.run, 113)


def test_an_interrupt_that_stops_fails_its_checks_with_nothing_fed():
    with Board(small_gate(**FAULTS["timer stops"][0])) as board:
        run = board.run("0.6 s")
    checks.uart_contains(run, ">")
    with pytest.raises(CheckError, match=r"SysTick_Handler last ran at 0\.500"):
        checks.interrupt_takes_at_most(run, "SysTick_Handler", "1 ms")
    assert not budget_of(run).passed


@pytest.fixture(scope="module")
def sound_run():
    return fed_run()


def sampled_at(run, times_s):
    return replace(run, adc=AdcLog(times_s, np.zeros(len(times_s), np.int32), np.empty(0)))


@settings(max_examples=60, deadline=None, derandomize=True)
@given(rate_hz=st.integers(50, 5000), burst=st.sampled_from([1, 2, 8, 64]), at_s=st.floats(0.15, 0.6))
def test_any_steady_pace_is_sound_and_a_hole_in_it_is_not(sound_run, rate_hz, burst, at_s):
    times_s = (np.arange(0, 0.9, 1 / rate_hz)[:, None] + 2e-6 * np.arange(burst)).ravel()
    times_s = times_s[times_s < sound_run.end_s]
    assert not lapses(sampled_at(sound_run, times_s))
    for end_s in (at_s + 0.15, 1):
        (pause,) = lapses(sampled_at(sound_run, times_s[(times_s < at_s) | (times_s > end_s)]))
        assert pause.touches(at_s + 0.1, at_s + 0.1)


def test_a_slower_pace_is_no_pause(sound_run):
    times_s = np.concatenate((np.arange(0, 0.5, 1e-4), np.arange(0.5, 0.9, 0.05)))
    assert not lapses(sampled_at(sound_run, times_s))
    assert lapses(sampled_at(sound_run, times_s[:-4]))
