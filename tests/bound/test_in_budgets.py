"""The command, and proven figures in limits, baselines and Robot."""

import json

import pytest

from emgrig import Board, CheckError, InputError
from emgrig.budget import budget_holds, budget_of, proof_holds
from support.command import exit_status
from support.programs import build_c
from support.robot_runs import run_robot

SOURCE = """volatile int sink, rare, ticks, passes = PASSES;
void SysTick_Handler(void) {
    if (rare) for (int i = 0; i < RARE_PASSES; i++) sink = i;
    int n = ++ticks == 7 ? passes : 1;
    PRAGMA
    for (int i = 0; i < n; i++) sink = i;
}
int main(void) { *(volatile int *)0xE000E014 = 3999; *(volatile int *)0xE000E010 = 7; for (;;) __asm("wfi"); }
"""


def image_of(passes=10, rare_passes=100, pragma='_Pragma("loopbound min 1 max 10")'):
    return build_c(
        SOURCE.replace("PRAGMA", pragma), f"-DPASSES={passes}", f"-DRARE_PASSES={rare_passes}", "-O1"
    )


def run_of(image):
    with Board(image, "builtin", profile="full") as board:
        return board.run("50 ms")


def test_the_command_prints_json_with_null_for_no_bound(capsys):
    assert (
        exit_status("bound", image_of(), "--json", "--function", "SysTick_Handler", "--wait-states", "1") == 0
    )
    [(name, bound)] = json.loads(capsys.readouterr().out)["bounds"].items()
    assert (name, list(bound)) == ("SysTick_Handler", ["cycles", "stack_bytes"])
    assert exit_status("bound", image_of(pragma=""), "--json") == 1
    bounds = json.loads(capsys.readouterr().out)["bounds"]
    assert bounds["SysTick_Handler"] == {"cycles": None, "stack_bytes": bound["stack_bytes"]}


def test_the_command_names_the_line_to_add_and_takes_it(tmp_path, capsys):
    assert exit_status("bound", image_of(pragma="")) == 1
    assert 'Add to the limits file: [bounds.loops] "program.c:6" = N' in capsys.readouterr().out
    (limits := tmp_path / "limits.toml").write_text('[bounds.loops]\n"program.c:6" = 10\n"program.c:1" = 2\n')
    assert exit_status("bound", image_of(pragma=""), "--limits", limits) == 0
    printed = capsys.readouterr().out
    assert "The loop at program.c:6 makes at most 10 passes." in printed
    assert "fit no loop of the machine code: program.c:1." in printed


@pytest.mark.parametrize("options", [["--function", "nothing"], ["--wait-states", "16"], ["--set", "a=1"]])
def test_bad_input_is_status_2(options):
    assert exit_status("bound", image_of(), *options) == 2


def test_without_a_run_a_limit_on_the_worst_case_holds_the_proven_one():
    limits = {"interrupts": {"SysTick_Handler": {"max": 300, "mean": 200}}}
    budget_holds(run_of(image_of()), limits)
    with pytest.raises(CheckError, match=r"proven cycles is \d+ cycles, over the limit of 300"):
        proof_holds(image_of(), limits=limits)
    [warning] = proof_holds(image_of(rare_passes=1), limits=limits).warnings
    assert "interrupts.SysTick_Handler.mean" in warning


@pytest.mark.parametrize(
    ("group", "key", "enough", "too_little"),
    [
        ("interrupts", "proven", "25 %", "300 cycles"),
        ("interrupts", "proven_response", "250 us", "100 us"),
        ("memory", "proven_stack", "100 bytes", "30 bytes"),
    ],
)
def test_a_budget_holds_a_proven_limit(group, key, enough, too_little):
    def budget(amount):
        table = {key: amount}
        return budget_of(
            run_of(image_of()), {group: {"SysTick_Handler": table} if group == "interrupts" else table}
        )

    assert (budget(enough).failures, len(budget(too_little).failures)) == ([], 1)


def test_no_bound_passes_no_limit():
    with pytest.raises(CheckError, match="has no bound"):
        budget_holds(run_of(image_of(pragma="")), {"interrupts": {"SysTick_Handler": {"proven": 10**9}}})


@pytest.mark.parametrize("command", ["run", "budget"])
def test_one_visit_past_a_pragma_fails_the_run(command, capsys):
    assert exit_status(command, image_of(passes=10), "--duration", "50ms") == 0
    assert exit_status(command, image_of(passes=11), "--duration", "50ms") == 1
    assert "the loop at program.c:6 went round 10 times" in "".join(capsys.readouterr())


def test_so_does_one_past_the_limits_file():
    run = run_of(image_of(pragma=""))
    assert [budget_of(run, {"bounds": {"loops": {"program.c:6": most}}}).passed for most in (10, 9)] == [
        True,
        False,
    ]


def test_a_baseline_fails_when_a_path_that_never_ran_grows_or_loses_its_bound(tmp_path, capsys):
    def status(image, *options):
        return exit_status("budget", image, "--duration", "50ms", "--estimate-clock", *options)

    assert status(image_of(), "--out", tmp_path) == 0
    assert "Measured and proven" in capsys.readouterr().out
    assert "Proven worst path of SysTick_Handler" in (tmp_path / "report.html").read_text()
    assert status(image_of(), "--baseline", tmp_path) == 0
    assert status(image_of(), "--baseline", tmp_path, "--timing", "0.1") == 0
    assert status(image_of(rare_passes=110), "--baseline", tmp_path) == 1
    assert "proven cycles" in capsys.readouterr().out
    assert status(image_of(pragma=""), "--baseline", tmp_path) == 1
    assert "had a bound in the baseline" in capsys.readouterr().out
    assert budget_of(run_of(image_of(rare_passes=110)), {"baseline": {"proven": "off"}}, tmp_path).passed


def test_a_function_that_is_inlined_takes_no_proven_limit():
    source = "volatile int sink; void add(void) { sink++; } int main(void) { add(); add(); }"
    with pytest.raises(InputError, match="is inlined"):
        proof_holds(build_c(source), limits={"functions": {"add": {"proven": 100}}})


def test_the_keywords(tmp_path):
    checks = {
        "Worst Case Should Be Proven": True,
        "Proven Cycles Should Be At Most    SysTick_Handler    25 %": True,
        "Proven Cycles Should Be At Most    SysTick_Handler    300 cycles": False,
        "Proven Stack Should Be At Most    100 bytes": True,
        "Proven Stack Should Be At Most    30 bytes": False,
    }
    tests = "".join(
        f"Test {name}{number}\n    Boot Firmware    {image}\n    {check}\n"
        for name, image in (("bounded", image_of()), ("open", image_of(pragma="")))
        for number, check in enumerate(checks)
    )
    (suite := tmp_path / "proof.robot").write_text(
        f"*** Settings ***\nLibrary    emgrig.keywords.EmgRig\n*** Test Cases ***\n{tests}"
    )
    passed = [result.passed for result in run_robot(suite, tmp_path).values()]
    assert passed == [*checks.values(), False, False, False, True, False]
