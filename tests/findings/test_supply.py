"""A brown-out that the test caused is no lapse, but firmware that does not come back is."""

import pytest

from emgrig import Board, CheckError, InputError, checks, read_recording
from support.engines import ENGINES
from support.wired import wired_firmware


@pytest.mark.parametrize("engine", ENGINES)
def test_a_ramp_browns_out_on_time_and_the_run_stays_sound(engine):
    """The fuses have BOD33 reset at about 1.64 V, which a fall of 2 V in 100 ms passes after 83 ms."""
    with Board(wired_firmware(uses_crystal=0), engine) as board:
        board.feed(read_recording("rest"))
        start_s = board.run("30 ms").end_s
        board.set_supply("1.3 V", over="100 ms")
        run = board.run("400 ms")
        assert run.resets[0].cause == "brown-out"
        assert 0.081 <= run.resets[0].time_s - start_s <= 0.086
        checks.dac_stays_between(run, 0, 0, start=start_s + 0.09)
        board.set_supply("3.3 V")
        run = board.run("200 ms")
    checks.run_is_sound(run)
    assert run.uart == b"upup"


def test_firmware_that_stays_dead_when_the_supply_is_back_is_not_excused():
    with Board(wired_firmware(uses_crystal=0, trusts_ram=1), stop_on_fault=False) as board:
        board.feed(read_recording("rest"))
        board.run("30 ms")
        board.write(0x2000_4000, b"\1")
        board.run("30 ms")
        board.set_supply("1.5 V")
        checks.run_is_sound(board.run("300 ms"))
        board.set_supply("3 V")
        with pytest.raises(CheckError, match="no longer sampled"):
            checks.run_is_sound(board.run("300 ms"))


def test_a_sag_without_a_reset_excuses_nothing():
    with Board(wired_firmware(uses_crystal=0)) as board:
        board.feed(read_recording("rest"))
        board.run("30 ms")
        board.set_supply("2.9 V")
        board.engine.write(0xE000_E010, bytes(4))  # SysTick stops, and the logbook does not know why.
        with pytest.raises(CheckError, match="no longer sampled"):
            checks.run_is_sound(board.run("50 ms"))


@pytest.mark.parametrize(("level", "over"), [("5 V", 0), ("-1 V", 0), ("low", 0), ("3 V", "-1 s")])
def test_an_impossible_supply_is_refused(level, over):
    with Board(wired_firmware()) as board, pytest.raises(InputError):
        board.set_supply(level, over)
