"""Every shipped firmware does the same on all three engines."""

import functools

import numpy as np
import pytest

from emgrig import Board
from emgrig.budget import budget_of
from emgrig.signals.read import open_recording
from support.engines import ENGINES, needs_renode

APPS = ["gate", "contaminant", "gesture"]
PRINT_WHILE_SAMPLING = {"contaminant", "gesture"}
OTHER_ENGINES = ENGINES[1:]


@functools.cache
def run_of(app, engine, by="conversion", duration_s=10, profile="off"):
    """Each engine takes its own time to boot, so all end at one time of the recording, between samples."""
    with Board(app, engine=engine, profile=profile) as board:
        board.feed(open_recording("bursts").channel().resampled(2000), by=by)
        return board.run(duration_s + 0.00025 - board.run("100 ms").end_s)


def sample_period_s(run):
    return np.median(np.diff(run.adc.times))


@pytest.mark.parametrize("engine", OTHER_ENGINES)
@pytest.mark.parametrize("app", APPS)
def test_ten_seconds_of_emg_give_the_same_output_at_the_same_times(app, engine):
    expected, run = run_of(app, "builtin"), run_of(app, engine)
    assert len(set(expected.dac.codes)) > 1 or len(set(expected.uart.splitlines())) > 2
    assert np.array_equal(run.adc.results, expected.adc.results)
    assert np.array_equal(run.dac.codes, expected.dac.codes)
    assert np.array_equal(run.dac.channels, expected.dac.channels)
    assert run.uart == expected.uart
    for times, expected_times in [
        (run.adc.times, expected.adc.times),
        (run.dac.times, expected.dac.times),
        (run.uart_times, expected.uart_times),
    ]:
        assert np.abs(times - expected_times).max(initial=0) < sample_period_s(expected)
    assert run.notes == expected.notes


@needs_renode
@pytest.mark.parametrize("app", APPS)
def test_renode_counts_the_same_core_cycles_for_every_interrupt(app):
    expected, run = (run_of(app, name, duration_s=3, profile="functions") for name in ("builtin", "renode"))
    assert run.interrupts.keys() == expected.interrupts.keys()
    assert expected.interrupts[expected.firmware.build["sample_handler"]].count > 2900
    for name, ours in expected.interrupts.items():
        theirs = run.interrupts[name]
        instruction_cycles = [stats.core_cycles - stats.overhead_cycles for stats in (ours, theirs)]
        assert np.array_equal(*instruction_cycles), name
        # Where two requests race, flash stalls decide which is tail-chained, and Renode has none.
        if app not in PRINT_WHILE_SAMPLING:
            assert np.array_equal(ours.core_cycles, theirs.core_cycles), name


@needs_renode
def test_renode_counts_the_same_core_cycles_for_each_function_that_samples_and_claims_no_stalls():
    expected, run = (run_of("gate", name, duration_s=1, profile="full") for name in ("builtin", "renode"))
    assert run.profile.functions.keys() == expected.profile.functions.keys()
    busy = {name: stats.core for name, stats in expected.profile.functions.items() if stats.calls > 50}
    assert len(busy) > 30
    for name, ours in busy.items():
        theirs = run.profile.functions[name].core
        assert (theirs.values.tolist(), theirs.counts.tolist()) == (
            ours.values.tolist(),
            ours.counts.tolist(),
        ), name
    assert {each.worst_stall_cycles for each in budget_of(run).figures.functions.values()} == {None}


@pytest.mark.parametrize("engine", OTHER_ENGINES)
def test_fed_by_time_the_adc_sees_the_same_curve(engine):
    expected, run = (run_of("gate", name, "time", 3).adc.results for name in ("builtin", engine))
    assert np.ptp(expected) > 1000
    assert np.abs(run - expected).max() <= 16  # One code of the 12-bit converter.
