"""What is wired otherwise is dead, as on the bench, and the failure says why."""

import pytest

from emgrig import Board, CheckError, FirmwareFault, checks, read_recording
from support.engines import ENGINES
from support.wired import board_file, wired_firmware

pytestmark = pytest.mark.parametrize("engine", ENGINES)


def bench_test(engine, board, **options):
    with Board(wired_firmware(), engine, board=board, **options) as bench:
        bench.feed(read_recording("rest"))
        bench.run("90 ms")
        bench.stick_adc("high")
        bench.send("!")
        run = bench.run("30 ms")
        checks.dac_reaches(run, 4000)
        checks.uart_contains(run, "up!")
        return run


def test_the_right_board_or_none_passes_with_no_finding(engine, tmp_path):
    assert bench_test(engine, board_file(tmp_path), strict=True).findings == ()
    assert bench_test(engine, None, strict=True).findings == ()


@pytest.mark.parametrize(
    ("change", "symptom", "finding"),
    [
        (("PA06", "PA07"), "never sampled the signal's pin", "input-unwired"),
        (("PA02", "PA05"), "wrote nothing to the DAC", "drive-unwired"),
        (("PA22", "PA16"), "It sent nothing", "uart-unwired"),
        (("PA23", "PA17"), "ending in 'up'", "uart-unwired"),
        (("1200", "2400"), "did not send 'up!'", "uart-baud"),
    ],
)
def test_another_board_fails_the_same_test(engine, tmp_path, change, symptom, finding):
    with pytest.raises(CheckError, match=rf"(?s){symptom}.*\[{finding}\]"):
        bench_test(engine, board_file(tmp_path, change))
    with pytest.raises(CheckError, match=symptom):
        bench_test(engine, board_file(tmp_path, change), allow=finding)


def test_a_crystal_that_is_not_fitted_never_starts(engine, tmp_path):
    with pytest.raises(FirmwareFault, match=r"(?s)Hang.*crystal"):
        bench_test(engine, board_file(tmp_path, ('xosc32k = "32.768 kHz"', "")))
