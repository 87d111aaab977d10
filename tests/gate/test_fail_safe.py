"""Whatever goes wrong, the drive returns to idle."""

import os

import numpy as np
import pytest

from emgrig import Board
from emgrig.signals.mixing import add, join
from support.gate import IDLE, codes_between, contraction, rest

RECOVERY_S = 0.7
FLIPS_PER_VARIABLE = int(os.environ.get("EMGRIG_FLIPS", "2"))


@pytest.fixture
def board():
    """In the middle of a contraction, under the policy that is the harder to release."""
    with Board("gate", "builtin", settings={"policy": "hold"}, stop_on_fault=False) as board:
        board.feed(contraction(3))
        assert board.run("0.5 s").dac.codes[-1] > IDLE
        yield board


def assert_idle_after(board, delay_s, watched_s=0.3):
    run = board.run(delay_s + watched_s)
    assert set(codes_between(run, run.end_s - watched_s)) == {IDLE}
    return run


@pytest.mark.parametrize(
    ("level", "within_s"), [("high", 0.012), ("low", 0.012), ("2.5 V", 0.012), ("1.7 V", 0.4)]
)
def test_a_stuck_adc_idles_the_drive_without_a_jerk_and_the_gate_recovers(board, level, within_s):
    highest = board.snapshot().dac.codes.max()
    board.stick_adc(level)
    assert assert_idle_after(board, within_s).dac.codes.max() < 1.5 * highest
    board.feed(contraction(1))
    assert board.run("0.8 s").dac.codes[-1] > IDLE


def test_an_adc_that_stops_converting_idles_the_drive(board):
    board.write(0x4300_0C00, b"\0")  # ADC.CTRLA
    assert_idle_after(board, 0.4)


def test_the_watchdog_restarts_a_stopped_sample_clock(board):
    board.write(0x4200_2008, b"\1")  # TC0.INTENCLR
    (reset,) = board.run("0.2 s").resets
    assert (reset.cause, reset.time_s < 0.57) == ("watchdog", True)
    assert set(codes_between(board.snapshot(), reset.time_s)) == {IDLE}


def test_a_hard_fault_idles_the_drive_at_once_and_restarts(board):
    board.write(board.firmware.symbol("comb_step").address & ~1, b"\xff\xde")  # UDF
    run = board.run("1 ms")
    assert run.dac.codes[-1] == IDLE
    assert len(run.resets) >= 1
    assert_idle_after(board, 0)


def test_the_watchdog_ends_a_hang_in_the_sample_handler(board):
    board.write(board.firmware.symbol("comb_step").address & ~1, b"\xfe\xe7")  # B .
    assert {reset.cause for reset in assert_idle_after(board, 0.07).resets} == {"watchdog"}


def test_the_watchdog_ends_a_hang_in_the_main_loop(board):
    board.write(board.firmware.symbol("stream_poll").address & ~1, b"\x30\xbf\xfd\xe7")  # WFI; B .-2
    assert [reset.cause for reset in board.run("2.2 s").resets] == ["watchdog"]


@pytest.mark.parametrize("restart", [Board.reset, Board.cut_power])
def test_after_a_restart_the_drive_is_idle_before_it_follows_again(board, restart):
    restart(board)
    run = board.run("1 s")
    assert run.dac.at(np.array([0.501]))[0] == IDLE
    assert set(codes_between(run, 0.5, 0.7)) == {IDLE}
    assert run.dac.codes[-1] > IDLE


@pytest.mark.parametrize("period_cycles", [12_000, 15_000, 34_000, 48_000])
def test_the_watchdog_restarts_a_sample_clock_that_is_far_off(board, period_cycles):
    board.write(0x4200_201C, (period_cycles - 1).to_bytes(2, "little"))  # TC0.CC0
    (reset,) = board.run("0.2 s").resets
    assert (reset.cause, reset.time_s < 0.63) == ("watchdog", True)


@pytest.mark.parametrize("error", [-0.2, -0.05, 0.02, 0.2])
def test_hum_that_a_clock_error_lets_past_the_comb_holds_the_drive_for_5_s_at_most(board, error):
    board.set_clock_error(error)
    board.feed(add(rest(8), "mains", rms_v=0.1))
    assert assert_idle_after(board, 5.3 / (1 + error), 1).resets == ()


def ram_bits(firmware, random, per_variable):
    """Seeded bits of every variable, and of the part of the stack that is in use while the core sleeps."""
    top = firmware.symbol("__stack_top").address
    variables = [
        symbol for symbol in firmware.all_symbols if symbol.kind == "object" and symbol.address >= top
    ]
    for name, address, size in [
        *((one.name, one.address, one.size) for one in variables),
        ("stack", top - 24, 24),
    ]:
        for bit in random.choice(8 * size, min(8 * size, per_variable), replace=False):
            yield name, address + int(bit) // 8, int(bit) % 8


def survives(address, bit, signal):
    with Board("gate", "builtin", settings={"policy": "hold"}, stop_on_fault=False, profile="off") as board:
        board.feed(signal)
        board.advance("0.4 s")
        board.flip_bit(address, bit)
        run = board.run(0.1 + RECOVERY_S + 0.2)
    assert run.dac.at(np.array([0.39]))[0] > IDLE
    return set(codes_between(run, 0.5 + RECOVERY_S)) == {IDLE}


def test_after_a_flipped_bit_anywhere_rest_releases_the_drive(board):
    signal = board.feed(join([contraction(0.5), rest(1)]))
    bits = list(ram_bits(board.firmware, np.random.default_rng(0), FLIPS_PER_VARIABLE))
    assert len(bits) > 40
    assert [
        (name, hex(address), bit) for name, address, bit in bits if not survives(address, bit, signal)
    ] == []


@pytest.mark.parametrize(("variable", "bit"), [("settings", 9), ("highpass_state", 61), ("comb", 62)])
def test_damage_that_would_last_restarts_the_chip(board, variable, bit):
    board.flip_bit(variable, bit)
    assert len(board.run("0.1 s").resets) == 1
