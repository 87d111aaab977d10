import json
from pathlib import Path

import pytest

from emgrig.budget.checks import budget_of
from emgrig.errors import InputError
from support.programs import build_c
from support.timed import run_of, spinning

# Of spinning(100): 339 cycles an activation, 301 of them in spin.
SAMPLE = Path(__file__).parent / "samples" / "run-1.json"


def changed(tmp_path, change):
    document = json.loads(SAMPLE.read_text())
    change(document)
    (tmp_path / "run.json").write_text(json.dumps(document), "utf-16")
    return tmp_path


def test_the_same_firmware_has_not_changed():
    budget = budget_of(run_of(spinning(100)), baseline=SAMPLE)
    assert (budget.passed, budget.changes, budget.warnings) == (True, (), ())


def test_growth_within_two_percent_is_named_and_passes():
    budget = budget_of(run_of(spinning(102)), baseline=SAMPLE)
    assert budget.passed
    assert "spin from 301 to 307 worst core cycles (+2.0 %)" in map(str, budget.changes)


def test_growth_past_two_percent_fails_and_names_the_function():
    interrupts, functions = budget_of(run_of(spinning(103)), baseline=SAMPLE).failures
    assert interrupts == (
        "Grown past the baseline's tolerance: SysTick_Handler from 339 to 348 worst cycles (+2.7 %). "
        "What grew most: spin. This is under the baseline's timing figures."
    )
    assert "spin from 301 to 310 worst core cycles (+3.0 %)" in functions


def test_getting_faster_passes():
    assert budget_of(run_of(spinning(50)), baseline=SAMPLE).passed


@pytest.mark.parametrize(
    ("tolerances", "holds"),
    [
        ({"tolerance": "3 %"}, True),
        ({"tolerance": "2.9 %"}, False),
        ({"interrupts": "9 cycles", "functions": "off"}, True),
        ({"interrupts": "8 cycles", "tolerance": "50 %"}, False),
    ],
)
def test_the_limits_set_the_tolerance(tolerances, holds):
    assert budget_of(run_of(spinning(103)), {"baseline": tolerances}, SAMPLE).passed == holds


def test_a_function_can_have_a_tolerance_of_its_own():
    run, loose = run_of(spinning(103)), {"tolerance": "10 %"}
    assert not budget_of(
        run, {"baseline": loose, "functions": {"spin": {"tolerance": "8 cycles"}}}, SAMPLE
    ).passed
    own = {"spin": {"tolerance": "off"}, "SysTick_Handler": loose}
    assert budget_of(run, {"functions": own, "interrupts": {"SysTick_Handler": loose}}, SAMPLE).passed


def test_ram_and_stack_are_compared_too(tmp_path):
    def program(size):
        main = f"int main(void) {{ volatile char a[{size}]; return a[0] + kept[0]; }}"
        return run_of(build_c(f"volatile char kept[{size}]; {main}"))

    (tmp_path / "run.json").write_text(json.dumps(budget_of(program(200)).document()))
    ram, stack = budget_of(program(240), baseline=tmp_path).failures
    assert ram.endswith("RAM from 200 to 240 bytes (+20.0 %). What grew most: kept.")
    assert stack.endswith("Stack from 200 to 240 bytes (+20.0 %).")


def test_another_compiler_is_a_warning(tmp_path):
    baseline = changed(tmp_path, lambda document: document["firmware"].update(compiler="GCC 4.9"))
    budget = budget_of(run_of(spinning(100)), baseline=baseline)
    assert budget.passed
    assert budget.warnings[0].startswith("The compiler differs: the baseline has 'GCC 4.9'")


def test_a_baseline_needs_only_the_basic_figures(tmp_path):
    figures = {"mean_cycles": 300, "max_cycles": 300}
    (tmp_path / "run.json").write_text(json.dumps({"format": 1, "interrupts": {"SysTick_Handler": figures}}))
    budget = budget_of(run_of(spinning(100)), baseline=tmp_path)
    assert "from 300 to 339" in budget.failures[0]
    assert not budget.warnings


def test_a_baseline_with_nothing_in_common_does_not_pass(tmp_path):
    figures = {"mean_cycles": 300, "max_cycles": 300}
    (tmp_path / "run.json").write_text(json.dumps({"format": 1, "interrupts": {"Other_Handler": figures}}))
    with pytest.raises(InputError, match="no interrupt or function in common"):
        budget_of(run_of(spinning(100)), baseline=tmp_path)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda document: document.update(format=2), "in format 2"),
        (lambda document: document.pop("interrupts"), "no record of a run"),
        (lambda document: document.update(functions=[]), "damaged at 'functions'"),
        (lambda document: document["functions"]["spin"].update(max_cycles="many"), "damaged at 'spin'"),
        (lambda document: document["functions"]["spin"].update(max_cycles=float("nan")), "damaged at 'spin'"),
        (lambda document: document.update(functions={}, interrupts={}), "holds no cycle counts"),
    ],
)
def test_a_useless_baseline_is_refused(tmp_path, change, message):
    with pytest.raises(InputError, match=message):
        budget_of(run_of(spinning(100)), baseline=changed(tmp_path, change))
