"""The supply, BOD33 and the power-on reset, on every engine."""

import pytest

from emgrig import Board
from support.engines import ENGINES
from support.programs import build_c
from support.registers import Bench, OnBoard

NONE, RESET, INTERRUPT = range(3)
POR, BOD33 = 1, 4
KEPT_IN_RAM = 0x3000_0000


@pytest.fixture(scope="module")
def firmware():
    return build_c("volatile unsigned started; int main(void) { started = 1; return 0; }")


@pytest.fixture(params=ENGINES)
def chip(request, firmware):
    with Board(firmware, engine=request.param) as board:
        board.advance("1 ms")
        yield OnBoard(board)


def detect(chip, **settings):
    chip.set("SUPC.BOD33")
    chip.set("SUPC.BOD33", **settings)
    chip.set("SUPC.BOD33", ENABLE=1, **settings)


def supply(chip, volts, wait="200 us"):
    chip.board.set_supply(volts)
    chip.advance(wait)


def causes(chip):
    return [reset.cause for reset in chip.board.snapshot().resets]


def test_each_level_trips_at_the_data_sheets_lowest_threshold(chip):
    for level, volts in (48, 3.0), (39, 2.7), (7, 1.62):
        supply(chip, 3.3)
        detect(chip, LEVEL=level, ACTION=NONE)
        supply(chip, volts + 0.005)
        assert not chip.get("SUPC.STATUS", "BOD33DET")
        supply(chip, volts - 0.005)
        assert chip.get("SUPC.STATUS", "BOD33DET")
    assert not causes(chip)


@pytest.mark.parametrize(("hysteresis", "good_again"), [(0, 2.7), (1, 2.8)])
def test_the_flag_rises_once_and_hysteresis_delays_the_recovery(chip, hysteresis, good_again):
    detect(chip, LEVEL=39, ACTION=INTERRUPT, HYST=hysteresis)
    supply(chip, 2.6)
    assert chip.get("SUPC.INTFLAG", "BOD33DET")
    chip.set("SUPC.INTFLAG", BOD33DET=1)
    supply(chip, good_again - 0.01)
    assert (chip.get("SUPC.STATUS", "BOD33DET"), chip.get("SUPC.INTFLAG", "BOD33DET")) == (1, 0)
    supply(chip, good_again + 0.01)
    assert not chip.get("SUPC.STATUS", "BOD33DET")


def test_a_brown_out_resets_the_backup_domain_too_and_brings_back_the_fuses(chip):
    detect(chip, LEVEL=39, ACTION=RESET)
    chip.set("RTC.GP0", 7)
    chip.store(KEPT_IN_RAM, 4, 7)
    supply(chip, 2.69)
    assert causes(chip) == ["brown-out"]
    assert (chip.get("RSTC.RCAUSE"), chip.get("SUPC.BOD33", "LEVEL"), chip.get("RTC.GP0")) == (BOD33, 6, 0)
    assert chip.load(KEPT_IN_RAM) == 7


@pytest.mark.parametrize(
    ("volts", "resets", "cause", "ram"),
    [
        ([1.5], ["brown-out"], BOD33, 7),
        ([1.5, 1.0, 1.5], ["brown-out", "power"], POR, 0),
        ([0], ["power"], POR, 0),
    ],
)
def test_the_chip_is_held_in_reset_until_the_supply_is_back(chip, volts, resets, cause, ram):
    chip.board.write_variable("started", 0)
    chip.store(KEPT_IN_RAM, 4, 7)
    for each in volts:
        supply(chip, each, "5 ms")
        assert chip.board.read_variable("started") == 0
    supply(chip, 1.7, "1 ms")
    assert chip.board.read_variable("started") == 1
    assert (causes(chip), chip.get("RSTC.RCAUSE"), chip.load(KEPT_IN_RAM)) == (resets, cause, ram)


def test_in_sampling_mode_a_dip_between_two_samples_goes_unseen(chip):
    detect(chip, LEVEL=39, ACTION=RESET, ACTCFG=1, PSEL=2)  # every 7.8 ms
    supply(chip, 2.0, "7 ms")
    supply(chip, 3.3, "2 ms")
    assert not causes(chip)
    supply(chip, 2.0, "8 ms")
    assert causes(chip) == ["brown-out"]


def test_settings_written_to_a_running_detector_are_lost(chip):
    chip.set("SUPC.BOD33", ENABLE=1, LEVEL=39, ACTION=RESET)
    assert chip.get("SUPC.BOD33", "LEVEL") == 6
    assert [finding.id for finding in chip.board.snapshot().findings] == ["bod33-enable-protected"]


def test_running_below_the_lowest_supply_is_a_finding(chip):
    chip.set("SUPC.BOD33")
    supply(chip, 1.62)
    assert not chip.board.snapshot().findings
    supply(chip, 1.5)
    assert [finding.id for finding in chip.board.snapshot().findings] == ["supply-too-low"]


def test_the_adcs_reference_and_the_signals_bias_follow_the_supply(chip):
    chip.feed(1_950_000)
    chip.start_adc()
    supply(chip, 2.4)
    assert chip.convert() == 2048 + 4096 * 300 // 2400
    chip.set("ADC.CTRLA")
    chip.start_adc(inputs=0x181B, reference=0)  # a quarter of the supply, against 1.0 V
    assert chip.convert() == round(4096 * 0.6)


@pytest.mark.parametrize(("runs_in_standby", "cause"), [(0, None), (1, "brown-out")])
def test_in_standby_the_detector_runs_only_if_asked_to(runs_in_standby, cause):
    bench = Bench()
    detect(bench, LEVEL=39, ACTION=RESET, RUNSTDBY=runs_in_standby)
    bench.set("PM.SLEEPCFG", SLEEPMODE=4)
    bench.chip.sleep()
    bench.chip.supc.set_supply(2_000_000)
    assert bench.chip.pending_reset_cause == cause
    bench.chip.wake()
    assert bench.chip.pending_reset_cause == "brown-out"
