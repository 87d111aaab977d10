"""Checks read the pin, cover all that they claim, and refuse amounts that would pass anything."""

import logging
import math

import pytest

from emgrig import Board, CheckError, InputError, checks
from emgrig.report.output import write_run
from emgrig.signals.labels import Stretch
from support.engines import ENGINES
from support.programs import build_c
from support.small_gate import LABELS, fed_board, fed_run


@pytest.fixture(scope="module")
def run():
    return fed_run()


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    ("planted", "message"),
    [
        ({"start": "driving = 0;", "tick": "driving = ticks >= 50;"}, r"at 0\.0000 s \(not driven, for 51"),
        ({"tick": "if (ticks == 100) R(8, 0x42003000) = 0;"}, r"at 0\.100\d s \(not driven, for 150 ms"),
        ({"tick": "if (ticks == 100) R(8, 0x42003000) = 1;"}, r"at 0\.100\d s \(not driven, for 150 ms"),
    ],
    ids=["late", "disabled", "software reset"],
)
def test_nothing_is_driven_while_the_dac_is_unwritten_or_off(engine, planted, message):
    run = fed_run(engine, **planted)
    with pytest.raises(CheckError, match=message):
        checks.dac_stays_at(run, 113, end="0.25 s")


@pytest.mark.parametrize("engine", ENGINES)
def test_a_reset_lets_go_of_the_pin_and_the_csv_stays_a_list_of_writes(engine, tmp_path):
    with fed_board(engine, start="driving = FIRST_BOOT;") as board:
        board.run("0.1 s")
        board.reset()
        run = board.run("0.15 s")
    assert (checks.dac_code_at(run, "0.05 s"), checks.dac_code_at(run)) == (113, 0)
    with pytest.raises(CheckError, match="nothing drove it"):
        checks.dac_reaches(run, 0, start="0.11 s")
    write_run(run, tmp_path)
    assert {row.split(",")[1] for row in (tmp_path / "dac.csv").read_text().split()[1:]} == {"113"}


@pytest.mark.parametrize("off_at_ms", [100, 200])
def test_a_dac_that_is_off_is_not_taken_for_a_drive_at_rest(off_at_ms):
    run = fed_run(tick=f"if (ticks == {off_at_ms}) R(8, 0x42003000) = 0;")
    for check in (
        lambda run: checks.drive_is_off(run, LABELS, "rest"),
        lambda run: checks.dac_stays_between(run, 0, 200),
    ):
        with pytest.raises(CheckError, match="allow=undriven-dac"):
            check(run)
        check(checks.allowing(run, "undriven-dac"))


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(("runs_in_standby", "code"), [(0, 0), (1, 500)])
def test_standby_turns_the_dac_off_unless_it_is_told_to_run(engine, runs_in_standby, code):
    source = f"""#define R(b, a) (*(volatile unsigned b *)(a))
    int main(void) {{ R(int, 0x40001900) = 0x40; R(short, 0x4200300C) = 6 | {runs_in_standby} << 6;
        R(char, 0x42003000) = 2; while (!(R(char, 0x42003007) & 1)) {{}}
        R(short, 0x42003010) = 500; R(char, 0x40000001) = 4; }}"""
    with Board(build_c(source), engine) as board:
        assert checks.dac_code_at(board.run("5 ms")) == code


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    ("then", "sent"),
    [
        ("", b"AZ"),
        ("R(int, 0xE000ED0C) = 0x05FA0004;", b"A"),
        ("R(char, 0x40000001) = 4;", b"A"),
        ("R(char, 0x40000001) = 5;", b"A"),
        ("R(int, 0x42000000) &= ~2;", b"A"),
    ],
    ids=["idle", "reset", "standby", "backup", "disabled"],
)
def test_a_byte_that_is_cut_off_is_not_sent(engine, then, sent):
    source = f"""#define R(b, a) (*(volatile unsigned b *)(a))
    static void await_room(void) {{ while (!(R(char, 0x42000018) & 1)) {{}} }}
    int main(void) {{ if (!(R(char, 0x40000800) & 1)) return 0;
        R(int, 0x400018C8) = 0x40; R(int, 0x42000000) = 0x40100004; R(int, 0x42000004) = 1 << 16;
        R(short, 0x4200000C) = 63019; R(int, 0x42000000) |= 2; await_room();
        R(short, 0x42000028) = 'A'; await_room(); R(short, 0x42000028) = 'Z'; await_room(); {then} }}"""
    with Board(build_c(source), engine) as board:
        board.run("1.5 ms")
        assert board.uart_since(0) == b"A"
        run = board.run("5 ms")
        assert (run.uart, board.uart_since(0), len(run.uart_times)) == (sent, sent, len(sent))


def test_labels_must_all_be_simulated_unless_an_end_is_given(caplog):
    with fed_board() as board:
        run = board.run("0.5 s")
    with pytest.raises(InputError, match=r"go up to 0\.6 s, but the run ends at 0\.4999 s.* to=0\.5 s"):
        checks.drive_is_on(run, LABELS)
    with caplog.at_level(logging.INFO, "emgrig"):
        assert checks.drive_is_on(run, LABELS, end="0.5 s") == 100
    assert "covers 49.9 ms in 1 of 1 stretch, between 0.300 s and 0.500 s" in caplog.text


def test_time_past_the_recording_is_refused_unless_the_input_was_stuck():
    with fed_board() as board:
        run = board.run("1.2 s")
        for window in ({}, {"start": 1, "end": 1.1}):
            with pytest.raises(InputError, match=r"recording ends at 0\.9 s"):
                checks.dac_stays_above(run, 0, **window)
        with pytest.raises(InputError, match=r"recording ends at 0\.9 s"):
            checks.drive_is_off(run, [Stretch(0.6, 1.1, "rest")], "rest")
        board.stick_adc("1.65 V")
        checks.dac_stays_at(board.run("0.1 s"), 113, start="1.21 s")


def test_following_labels_needs_both_on_and_off(run):
    assert checks.drive_follows_labels(run, LABELS) == 100
    with pytest.raises(CheckError, match="no time in which the drive should be on"):
        checks.drive_follows_labels(run, LABELS, end="0.3 s")
    with pytest.raises(CheckError, match="no time in which the drive should be off"):
        checks.drive_follows_labels(run, LABELS[1:2])
    for idle_code, never in ((4000, "on"), (100, "off")):
        with pytest.raises(CheckError, match=f"never {never}"):
            checks.drive_follows_labels(run, LABELS, "30 %", idle_code=idle_code)


def test_python_takes_the_text_that_robot_takes(run):
    assert checks.drive_is_on(run, LABELS, at_least_percent="90 %", settling="20 ms", idle_code="113") == 100
    checks.drive_is_on(run, LABELS, at_least_percent="0.5 %")
    checks.dac_stays_at(run, "113", end="250 ms")
    checks.sample_rate_is(run, "1 kHz", jitter="100 us")


STEPS = [(0, 0.1, 1), (0.1, 0.2, 2), (0.2, 0.3, 3)]


@pytest.mark.parametrize(
    ("check", "arguments"),
    [
        (checks.drive_is_on, (LABELS, "contraction", 0.95)),
        (checks.drive_is_on, (LABELS, "contraction", math.nan)),
        (checks.drive_is_off, (LABELS, "rest", 100, "-1 s")),
        (checks.drive_is_off, (LABELS, "rest", 100, 0, math.nan)),
        (checks.drive_is_off, (LABELS, "rest", 100, 0, 4095)),
        (checks.drive_follows_labels, (LABELS, "0.95")),
        (checks.dac_stays_at, (math.nan,)),
        (checks.dac_stays_at, (113, 0, math.nan)),
        (checks.dac_stays_at, (113, "-5 s")),
        (checks.dac_stays_above, (math.nan,)),
        (checks.dac_stays_between, (0, math.nan)),
        (checks.dac_reaches, (math.nan,)),
        (checks.dac_reaches, (0.95,)),
        (checks.dac_is_proportional, (STEPS, 113, math.nan)),
        (checks.dac_is_proportional, (STEPS, 113, 0.05)),
        (checks.sample_rate_is, (2000, 5)),
        (checks.sample_rate_is, (2000, "5")),
        (checks.sample_rate_is, (2000, "5 s")),
        (checks.interrupt_takes_at_most, ("SysTick_Handler", math.nan)),
        (checks.function_takes_at_most, ("smooth", math.inf)),
        (checks.uart_contains, ("",)),
        (checks.cpu_clock_is, (math.nan,)),
    ],
)
def test_an_amount_that_would_pass_anything_is_refused(run, check, arguments):
    with pytest.raises(InputError):
        check(run, *arguments)
