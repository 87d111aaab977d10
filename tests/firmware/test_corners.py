"""Each application keeps to the data sheet, its deadlines and its rates on the unluckiest chips."""

import numpy as np
import pytest

from emgrig import Board, checks
from emgrig.run.corners import read_corners
from emgrig_tools.contaminant import checks as contaminant_checks
from emgrig_tools.gate import GateLink
from emgrig_tools.gate import checks as gate_checks
from emgrig_tools.gesture.reference.firmware import gesture_reference, read_decisions
from support.gate import contraction

CORNERS = [str(corner) for corner in read_corners("all")]
# The two in which the core and the watchdog disagree.
HARDEST = ["slow-cpu:3", "fast-cpu:4"]
CORRECTED_S = 3.2


def run_until_corrected(app, corner, **settings):
    """Checks what all have in common, and leaves the board open."""
    board = Board(app, "builtin", settings=settings, corner=corner, strict=True)
    board.feed(contraction(CORRECTED_S + 1))
    run = board.run(CORRECTED_S)
    checks.interrupt_meets_deadlines(run, "TC0_Handler")
    checks.adc_has_no_overruns(run)
    checks.chip_was_not_reset(run)
    times_s = run.adc.times[run.adc.times > 2.7]
    assert 1 / np.diff(times_s).mean() == pytest.approx(settings.get("sample_hz", 2000), rel=4e-4)
    return board, run


def require_true_baud_rate_and_no_finding(board):
    run = board.run("0.6 s")
    assert 10 / np.diff(run.uart_times[run.uart_times > CORRECTED_S]).min() == pytest.approx(115200, rel=0.01)
    assert not run.findings
    board.close()


GATES = [(corner, {}) for corner in CORNERS] + [
    (corner, settings)
    for corner in HARDEST
    for settings in (
        {"cpu_mhz": 24, "sample_hz": 10_000, "model": "tree"},  # the ADC has little room in these three
        {"cpu_mhz": 16, "sample_hz": 8000, "model": "tree"},
        {"cpu_mhz": 12, "sample_hz": 6000, "model": "tree"},
        {"cpu_mhz": 8},
        {"cpu_mhz": 4, "sample_hz": 1000},
        {"cpu_mhz": 2, "sample_hz": 500},
        {"sample_hz": 10_000},
        {"sample_hz": 500, "model": "tree"},  # the timer's prescaler is in use
    )
]


@pytest.mark.parametrize(("corner", "settings"), GATES, ids=str)
def test_gate(corner, settings):
    board, run = run_until_corrected("gate", corner, **settings)
    gate_checks.matches_reference(run)
    GateLink(board).set(gain=2)
    require_true_baud_rate_and_no_finding(board)


@pytest.mark.parametrize("corner", CORNERS)
def test_contaminant(corner):
    board, run = run_until_corrected("contaminant", corner)
    contaminant_checks.matches_reference(run)
    require_true_baud_rate_and_no_finding(board)


@pytest.mark.parametrize(
    ("corner", "cpu_mhz"), [(each, 48) for each in CORNERS] + [(each, 4) for each in HARDEST]
)
def test_gesture(corner, cpu_mhz):
    board, run = run_until_corrected("gesture", corner, cpu_mhz=cpu_mhz)
    decisions = read_decisions(run.uart)
    assert len(decisions) >= 24
    assert decisions == gesture_reference(run.adc.results)[: len(decisions)]
    require_true_baud_rate_and_no_finding(board)
