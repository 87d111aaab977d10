import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from emgrig_tools.common import loops
from emgrig_tools.common.filters.design import design_filters
from emgrig_tools.common.filters.lowpass_design import LOWPASSES
from emgrig_tools.common.filters.reference import counts_to_volts, filter_results, results_of_volts
from emgrig_tools.gate.reference import drive
from emgrig_tools.gate.reference.firmware import gate_reference


@pytest.mark.parametrize(
    "choices",
    [
        *({"lowpass": lowpass} for lowpass in LOWPASSES),
        {"mains_hz": 60},
        {"mains_hz": 60, "comb": "fir"},
        {"mains_hz": 60, "structure": "df2"},
        {"sample_hz": 10_000, "highpass": "butter-20"},
    ],
    ids=str,
)
def test_a_sine_comes_out_as_the_transfer_function_says(choices):
    design = design_filters(**choices)
    times_s = np.arange(design.sample_hz) / design.sample_hz
    for hz in (30, 76, 224):
        filtered = filter_results(results_of_volts(0.5 * np.sin(2 * np.pi * hz * times_s)), design)
        response = design.response(hz)
        wanted = 0.5 * abs(response) * np.sin(2 * np.pi * hz * times_s + np.angle(response))
        assert np.abs(counts_to_volts(filtered) - wanted)[len(times_s) // 2 :].max() < 0.004


def test_an_offset_at_the_pin_leaves_no_trace():
    assert not filter_results(np.full(500, 50_000)).any()


def test_compiled_loops_give_what_interpreted_ones_do(monkeypatch):
    pytest.importorskip("numba")
    results = np.random.default_rng(1).integers(0, 65_521, 2000)
    monkeypatch.setattr(loops, "_WORTH_COMPILING", 10**18)
    interpreted = filter_results(results, design_filters(mains_hz=60))
    monkeypatch.setattr(loops, "_WORTH_COMPILING", 0)
    assert np.array_equal(filter_results(results, design_filters(mains_hz=60)), interpreted)


@settings(derandomize=True, deadline=None, database=None)
@given(st.lists(st.sampled_from([0, 1, 1, 2]), max_size=60), st.integers(0, 4))
def test_the_debounced_decision_is_that_of_a_counter(raw_decisions, n_slope):
    state, run, wanted = 0, 0, []
    for raw in raw_decisions:
        if raw != drive.UNDECIDED:
            run = 0 if raw == state else run + 1
            if run > n_slope:
                state, run = raw, 0
        wanted.append(state)
    assert drive.debounce(raw_decisions, n_slope).tolist() == wanted


@pytest.mark.parametrize(
    ("hold", "levels"),
    [(0, [0, 40, 0, 0, 0, 0, 60]), (1, [0, 40, 40, 0, 0, 0, 60]), (9, [0, 40, 40, 40, 0, 0, 60])],
)
def test_an_artifact_holds_the_drive_for_a_while_and_only_until_rest(hold, levels):
    envelope, decision = np.array([50, 90, 30, 5, 80, 70, 0]), np.array([1, 1, 0, 0, 0, 0, 1])
    codes = drive.drive_codes(envelope, decision, np.zeros(7, bool), delay=1, threshold=10, hold=hold)
    assert (codes - 113).tolist() == levels


@pytest.mark.parametrize("model", ["tree", "stft"])
@pytest.mark.parametrize("count", [0, 1, 5])
def test_the_shortest_signals_work(model, count):
    assert gate_reference([32768] * count, {"model": model}).codes.tolist() == [113] * count
