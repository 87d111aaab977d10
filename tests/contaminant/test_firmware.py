"""The compiled classifier against the reference, and its budget."""

import json

import numpy as np
import pytest

from emgrig.budget.checks import budget_of, stack_use_is_at_most
from emgrig.errors import InputError
from emgrig.report.output import write_budget
from emgrig_tools.contaminant.app import APP
from emgrig_tools.contaminant.checks import judged_percent, matches_reference, votes_of
from emgrig_tools.contaminant.codegen import step_cycles
from emgrig_tools.contaminant.model import MAX_WEIGHT, load_contaminant_model
from emgrig_tools.gate import checks as gate_checks
from emgrig_tools.gate.app import APP as GATE
from emgrig_tools.gate.electrode import electrode_states
from support.contaminant import random_model, rough_signal
from support.engines import ENGINES

builtin = pytest.mark.parametrize("rig", ["builtin"], indirect=True)


def run_rough(rig, duration="0.75 s", **settings):
    rig.boot("contaminant", **settings)
    rig.feed(rough_signal(), by="conversion")
    return rig.run_for(duration)


def saved(model, folder):
    model.save(folder / "model.json")
    return folder / "model.json"


@pytest.mark.parametrize("rig", ENGINES, indirect=True)
def test_every_engine_gives_the_reference_s_bits_from_rail_to_rail(rig):
    run = run_rough(rig)
    assert np.array_equal(run.watched["sample"].values, run.adc.results[: len(run.watched["sample"].values)])
    assert matches_reference(run) == 6


@builtin
@pytest.mark.parametrize(
    ("shape", "settings", "schedule"),
    [
        ({"units": 1, "length": 8, "low_band": False}, {"cpu_mhz": 8, "rest_mv": 0.5}, "sample"),
        ({"units": 20, "length": 30, "spread": 10**6}, {"rest_mv": 50}, "sample"),
        ({"units": 150, "length": 8, "spread": 10**6}, {}, "background"),
    ],
)
def test_any_model_that_the_format_allows_is_bit_exact(rig, tmp_path, shape, settings, schedule):
    model = random_model(**shape)
    run = run_rough(rig, model=saved(model, tmp_path), **settings)
    assert run.firmware.build["settings"]["schedule"] == schedule
    assert matches_reference(run) >= 1
    assert run.interrupts["TC0_Handler"].missed == 0
    assert run.interrupts["TC0_Handler"].max_cycles <= step_cycles(model)


@builtin
def test_a_cell_that_only_grows_does_not_overflow_in_the_longest_window(rig, tmp_path):
    model = random_model(2, 120)
    growing = [[0] * 9 + [MAX_WEIGHT]] * 8
    run = run_rough(rig, model=saved(model.model_copy(update={"gates": growing}), tmp_path))
    assert matches_reference(run) == 2


@builtin
def test_the_small_model_keeps_up(rig):
    run = run_rough(rig, profile="functions")
    assert judged_percent(run) == 100
    assert run.interrupts["TC0_Handler"].max_cycles <= step_cycles(load_contaminant_model("lstm-16")) < 24_000
    stack_use_is_at_most(run, 512)


@builtin
def test_the_report_says_how_many_windows_the_large_model_judges(rig, tmp_path):
    run = run_rough(rig, "2 s", model="lstm-50", profile="functions")
    write_budget(budget_of(run), tmp_path)
    background = json.loads((tmp_path / "run.json").read_text())["background"]
    assert matches_reference(run) == background["done"] // 5
    assert run.interrupts["TC0_Handler"].missed == 0
    assert 100 * 48e6 / background["needed_hz"] == pytest.approx(judged_percent(run), abs=3)
    assert f"{background['done']} of" in (tmp_path / "budget.md").read_text(encoding="utf-8")


@builtin
def test_votes_count_from_a_reset(rig):
    run_rough(rig, "0.3 s")
    rig.board.reset()
    run = rig.run_for("0.3 s")
    assert matches_reference(run) == 2
    assert votes_of(run)[0].start_s == pytest.approx(0.3, abs=0.01)


@builtin
def test_the_gate_s_watch_is_the_reference_s_and_holds_the_drive_off(rig):
    rig.boot("gate", contaminant="on", policy="hold", model="tree")
    rig.feed(
        rough_signal().with_samples(np.r_[np.zeros(500), np.random.default_rng(0).normal(0, 0.2, 900), 0])
    )
    run = rig.run_for("1.2 s")
    gate_checks.matches_reference(run)
    states = electrode_states(run.adc.results, GATE.settings({"contaminant": "on"}))
    watched = run.watched["electrode"].values
    assert np.array_equal(watched[:-1], states[1 : len(watched)])
    assert run.uart.endswith(b"electrode: loose\r\nelectrode: ok\r\n")
    assert set(run.dac.codes[1:][states[: len(run.dac.codes) - 1] == 1]) == {113}
    assert run.interrupts["TC0_Handler"].missed == 0


@pytest.mark.parametrize(
    ("app", "settings", "message"),
    [
        (APP, {"model": "tree"}, "one of: lstm-16"),
        (APP, {"rest_mv": 0}, "from 0.5 to 50"),
        (GATE, {"contaminant": "lstm-50"}, "48 MHz gives 24,000"),
        (GATE, {"contaminant": True, "cpu_mhz": 24}, "24 MHz gives 12,000"),
        (GATE, {"contaminant": "on", "sample_hz": 1000}, "is for 2000 Hz"),
        (GATE, {"contaminant": "maybe"}, "neither a file nor a shipped model"),
    ],
)
def test_what_cannot_work_is_refused(app, settings, message):
    with pytest.raises(InputError, match=message):
        app.build(settings)
