"""A baseline is compared under its own timing figures; all else is judged under the run's."""

import json
from dataclasses import replace

import pytest

from emgrig import Board, InputError, Timing
from emgrig.budget.checks import budget_of
from emgrig.engines.builtin import recorder
from emgrig.engines.protocol import Engine
from emgrig.report.output import write_budget
from emgrig.report.terminal import budget_screen
from emgrig.rig import Rig
from support.timed import budget_command, run_of, sampling, spinning

RELEASED = Timing.of_release_0_1()
EXACTLY = {"baseline": {"tolerance": "0 %"}}
SPEND = 'void spend(int turns) { while (turns--) __asm__ volatile("nop"); }'


def polling(reads=20):
    """It changes its level, sleeps, and reads a register in each activation: 3 stalls a read."""
    return sampling(
        f"for (int n = 0; n < {reads}; n++) sink = *(volatile char *)0x4200200A;", SPEND, cpu_mhz=48
    )


def exercised(timing, firmware=None):
    """With each kind of input, so that a run made again has to repeat them all."""
    rig = Rig("builtin", timing=timing)
    board = rig.boot(firmware or polling(), profile="full")
    rig.feed("bursts")
    rig.run_for("10 ms")
    board.set_clock_error(0.1)
    board.write_variable("sink", 1)
    board.call("spend", 1000)
    board.send("x")
    board.drive_pin("PA14", True)
    board.set_supply("3.1 V")
    board.advance("3 ms")
    board.reset()
    rig.feed("rest")
    return rig.run_for("5 ms")


def stored(run, folder, *, is_recorded=True):
    document = budget_of(run).document()
    if not is_recorded:
        del document["timing"]
    (folder / "run.json").write_text(json.dumps(document))
    return folder


@pytest.mark.parametrize(
    ("then", "is_recorded"), [(RELEASED, False), (Timing(3, 20, level_change_us=900), True)]
)
def test_the_same_firmware_has_not_changed_by_a_cycle(then, is_recorded, tmp_path):
    before, run = exercised(then), exercised(None)
    assert before.interrupts["TC0_Handler"].max_cycles != run.interrupts["TC0_Handler"].max_cycles
    budget = budget_of(run, EXACTLY, stored(before, tmp_path, is_recorded=is_recorded))
    assert (budget.passed, budget.changes, budget.baseline_timing) == (True, (), then)
    assert budget.document()["timing"]["bridge_read_cycles"] == 2
    assert "comparison is made under the baseline's timing figures" in budget_screen(budget)


def test_growth_still_fails(tmp_path):
    baseline = stored(exercised(RELEASED), tmp_path, is_recorded=False)
    budget = budget_of(exercised(None, polling(24)), baseline=baseline)
    assert "Grown past the baseline's tolerance: TC0_Handler" in budget.failures[0]
    assert budget.failures[0].endswith("This is under the baseline's timing figures.")


def test_a_baseline_with_the_same_figures_needs_no_second_run(tmp_path):
    run = run_of(spinning(10))
    budget = budget_of(replace(run, tape=None), EXACTLY, stored(run, tmp_path))
    assert (budget.passed, budget.warnings, budget.baseline_timing) == (True, (), None)


@pytest.mark.parametrize(("given", "lines"), [({"entry_cycles": 9}, 8), ({"cache_lines": 64}, 64)])
def test_a_program_that_gave_release_0_1_its_own_figures_still_passes(given, lines, tmp_path):
    then = replace(RELEASED, **{"cache_lines": lines, **given})
    baseline = stored(exercised(then), tmp_path, is_recorded=False)
    budget = budget_of(exercised(Timing(**given)), EXACTLY, baseline)
    assert (budget.passed, budget.changes, budget.baseline_timing) == (True, (), then)


def test_limits_are_judged_under_the_runs_own_figures_and_the_output_says_so(tmp_path, capsys):
    with Board(spinning(10), "builtin", timing=RELEASED, profile="full") as board:
        stored(board.run("5 ms"), tmp_path, is_recorded=False)
    (tmp_path / "limits.toml").write_text("interrupts.SysTick_Handler.latency = 15")
    options = [spinning(10), "--engine", "builtin", "--duration", "5ms", "--baseline", tmp_path]
    status, text = budget_command(capsys, *options)
    assert (status, "(those of emgrig 0.1)" in text) == (0, True)
    options += ["--limits", tmp_path / "limits.toml"]
    status, text = budget_command(capsys, *options)
    assert (status, "latency is 20 cycles" in text, "but hold under the baseline's" in text) == (
        1,
        True,
        True,
    )
    assert budget_command(capsys, *options, "--timing", tmp_path)[0] == 0


def test_a_run_with_too_many_inputs_says_what_was_not_compared(tmp_path, monkeypatch):
    baseline = stored(exercised(RELEASED), tmp_path)
    monkeypatch.setattr(recorder, "MOST_STEPS", 3)
    budget = budget_of(exercised(None), baseline=baseline)
    assert budget.passed
    assert "stalls, functions and the CPU load were not compared" in budget.warnings[0]
    with pytest.raises(InputError, match=r"multiply_cycles = 1.*cannot be made again"):
        budget_of(exercised(Timing(multiply_cycles=32)), baseline=baseline)


def test_a_baseline_with_figures_that_cannot_be_followed_is_refused(tmp_path):
    run = run_of(spinning(10))
    write_budget(budget_of(run), tmp_path)
    text = (tmp_path / "run.json").read_text()
    (tmp_path / "run.json").write_text(text.replace('"idle_wake_us"', '"dma_beats"'))
    with pytest.raises(InputError, match=r"no timing figure 'dma_beats'. Remove it, or upgrade"):
        budget_of(run, baseline=tmp_path)


def test_every_input_of_an_engine_goes_on_the_tape():
    methods = {name for name, member in vars(Engine).items() if callable(member) and name[0] != "_"}
    give_it_up = {"attach", "lend"}
    assert methods - set(recorder.INPUTS) - give_it_up == {
        "advance",
        "read",
        "watch",
        "uart_since",
        "observe",
        "close",
    }
