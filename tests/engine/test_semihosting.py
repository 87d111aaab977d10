"""A test image prints through the debugger, and gives its verdict as it exits."""

import pytest

from emgrig import Board, CheckError, FirmwareFault, checks
from support.command import exit_status
from support.engines import ENGINES
from support.programs import build_c
from support.robot_runs import run_robot

CALL = """
static int call(int operation, const void *argument) {
    register int r0 __asm("r0") = operation;
    register const void *r1 __asm("r1") = argument;
    __asm volatile("bkpt 0xAB" : "+r"(r0) : "r"(r1) : "memory");
    return r0;
}
static void leave(int status) { call(0x20, (int[]){0x20026, status}); }
"""


def calling(statements):
    return build_c(f"{CALL} volatile int after; int main(void) {{ {statements}; after = 1; }}")


def with_newlib(statements):
    """As Unity's images are built."""
    source = f"""#include <stdio.h>
        #include <stdlib.h>
        void initialise_monitor_handles(void);
        void _fini(void) {{}}
        int main(void) {{ initialise_monitor_handles(); {statements}; }}"""
    return build_c(source, "--specs=rdimon.specs", "-Wl,--defsym=end=_ebss")


@pytest.mark.parametrize("engine", ENGINES)
def test_newlib_prints_and_exits(engine):
    with Board(with_newlib('printf("%d Tests\\n", 6 * 7); exit(3)'), engine) as board:
        run = board.run_until_exit()
    assert (run.console, run.exit_status) == (b"42 Tests\n", 3)
    assert [finding.id for finding in run.findings] == ["semihosting"]
    checks.exit_status_is(run, 3)
    checks.console_contains(run, "42")
    with pytest.raises(CheckError, match="status 3, not 0"):
        checks.exit_status_is(run)


@pytest.mark.parametrize("engine", ENGINES)
def test_nothing_runs_after_the_exit(engine):
    with Board(calling('call(3, "a"); call(4, "bc"); call(0x18, (void *)0x20026)'), engine) as board:
        assert board.run("1 s").simulated_s < 0.001
        run = board.run("1 s")
        assert (run.console, run.exit_status, board.read_variable("after")) == (b"abc", 0, 0)


@pytest.mark.parametrize("engine", ENGINES)
def test_a_bad_pointer_is_the_firmwares_fault(engine):
    with (
        Board(calling("call(4, (void *)0x50000000)"), engine) as board,
        pytest.raises(FirmwareFault, match="a bad pointer"),
    ):
        board.run("1 ms")


def test_the_hosts_files_and_commands_are_out_of_reach(tmp_path):
    made = tmp_path / "made"
    opens = f'call(1, (int[]){{(int)"{made}", 4, {len(str(made))}}})'
    runs = f'call(0x12, (int[]){{(int)"touch {made}", {len(str(made)) + 6}}})'
    assert exit_status("run", calling(f"leave({opens} == -1 && {runs} == -1 ? 7 : 8)")) == 7
    assert not made.exists()


@pytest.mark.parametrize(
    ("statements", "status"),
    [
        ("leave(0)", 0),
        ("leave(2)", 2),
        ("leave(256)", 1),
        ("call(0x18, (void *)0x20023)", 1),
        ('call(4, "1 of 9 passed")', 1),
        ('call(4, "x"); __builtin_trap()', 1),
    ],
)
def test_the_command_succeeds_only_if_the_image_says_so(statements, status):
    assert exit_status("run", calling(statements)) == status


def test_a_unity_image_that_dies_in_silence_fails():
    image = build_c(
        f"{CALL} volatile int go; void UnityEnd(void) {{ leave(0); }} int main(void) "
        f"{{ if (go) UnityEnd(); }}"
    )
    assert exit_status("run", image, "--duration", "10 ms") == 1


def test_a_strict_run_refuses_what_needs_a_debugger():
    assert exit_status("run", calling("leave(0)"), "--strict") == 1
    assert exit_status("run", calling("leave(0)"), "--strict", "--allow", "semihosting") == 0


def test_the_keywords_fail_unless_it_exits_well(tmp_path):
    endings = {"Good": "leave(0)", "Bad": "leave(1)", "Silent": "", "Dead": "__builtin_trap()"}
    tests = "".join(
        f"{name}\n  Boot Firmware  {calling(f'call(4, {text}); {ending}')}\n"
        "  Firmware Should Exit  timeout=1 s\n  Console Should Contain  OK\n"
        for name, ending, text in [
            *((*each, '"OK"') for each in endings.items()),
            ("Mute", "leave(0)", '"K"'),
        ]
    )
    (suite := tmp_path / "suite.robot").write_text(
        f"*** Settings ***\nLibrary  emgrig.keywords.EmgRig\n*** Test Cases ***\n{tests}"
    )
    assert [name for name, test in run_robot(suite, tmp_path).items() if test.passed] == ["Good"]
