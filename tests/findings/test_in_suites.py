"""Findings, strict, boards and corners in a user's Robot suite and pytest file."""

import io

import pytest
import robot
from robot.api import ExecutionResult

from support.wired import board_file, wired_firmware

pytest_plugins = ["pytester"]

STRICT_SUITE = """
*** Settings ***
Library    emgrig.keywords.EmgRig    {arguments}

*** Test Cases ***
Clean
    Boot Firmware    {stray}
    Run For    25 ms
    UART Should Contain    up
After The Last Check
    Boot Firmware    {stray}
    Run For    35 ms
Before Another Boot
    Boot Firmware    {stray}
    Run For    35 ms
    Boot Firmware    {stray}
Swallowed
    Boot Firmware    {stray}
    Run For    35 ms
    Run Keyword And Ignore Error    Run Should Be Sound
Allowed
    Boot Firmware    {stray}    allow=dac-off
    Run For    35 ms
Strict Alone
    Boot Firmware    {stray}    strict=True
    Run For    35 ms
"""
CORNER_SUITE = """
*** Settings ***
Library    emgrig.keywords.EmgRig
Suite Setup    Run Keywords    Boot Firmware    {marginal}    AND    Run For    0.2 s

*** Test Cases ***
On The Suite's Board
    Run Should Be Sound
On Its Own
    Boot Firmware    {marginal}
    Run For    0.2 s
    Run Should Be Sound
Exact
    [Tags]    nominal
    Boot Firmware    {marginal}
    Run For    1 ms
    CPU Clock Should Be    4 MHz
Without A Board
    No Operation
"""
PYTEST_FILE = """
import pytest
from emgrig import checks

def test_late(rig):
    rig.boot({stray!r})
    checks.uart_contains(rig.run_for("25 ms"), "up")
    rig.run_for("10 ms")

@pytest.mark.strict
@pytest.mark.nominal
def test_marked(rig):
    rig.boot({stray!r})
    rig.run_for("35 ms")

def test_watchdog(rig):
    rig.boot({marginal!r})
    checks.run_is_sound(rig.run_for("0.2 s"))
"""


@pytest.fixture
def images():
    stray, marginal = wired_firmware(uses_crystal=0, stray_write_ms=30), wired_firmware(feed_ms=52)
    return {"stray": str(stray), "marginal": str(marginal)}


def run_suite(folder, text, *variables):
    (folder / "mine.robot").write_text(text)
    quiet = {"log": None, "report": None, "stdout": io.StringIO(), "stderr": io.StringIO()}
    failed = robot.run(str(folder / "mine.robot"), variable=list(variables), outputdir=folder, **quiet)
    result = ExecutionResult(folder / "output.xml")
    assert failed == result.suite.statistics.failed
    return {test.name: test for test in result.suite.all_tests}, [each.message for each in result.errors]


def names(tests, status):
    return [name for name, test in tests.items() if test.status == status]


@pytest.mark.parametrize(("arguments", "variables"), [("", []), ("strict=True", []), ("", ["STRICT:yes"])])
def test_robot_warns_and_is_strict(tmp_path, images, arguments, variables):
    tests, warnings = run_suite(tmp_path, STRICT_SUITE.format(arguments=arguments, **images), *variables)
    strict = ["After The Last Check", "Before Another Boot", "Swallowed"] if arguments or variables else []
    assert names(tests, "FAIL") == [*strict, "Strict Alone"]
    assert all("[dac-off]" in tests[name].message for name in names(tests, "FAIL"))
    assert [warning[:9] for warning in warnings] == ["[dac-off]"]


def test_robot_takes_a_board_file(tmp_path, images):
    deaf = board_file(tmp_path, ("PA22", "PA16"))
    tests, _ = run_suite(tmp_path, STRICT_SUITE.format(arguments="", **images), f"BOARD_FILE:{deaf}")
    assert "[uart-unwired]" in tests["Clean"].message


def test_robot_repeats_tests_and_the_suites_setup_in_corners(tmp_path, images):
    tests, _ = run_suite(tmp_path, CORNER_SUITE.format(**images), "CORNERS:all")
    assert names(tests, "FAIL") == ["On The Suite's Board [slow-cpu:3]", "On Its Own [slow-cpu:3]"]
    assert "give --variable CORNERS:slow-cpu:3 " in tests["On Its Own [slow-cpu:3]"].message
    assert {name.partition(" [")[0] for name in names(tests, "SKIP")} == {"Without A Board"}
    assert [name for name in tests if name.startswith("Exact")] == ["Exact"]
    assert len(tests) == 4 + 4 * 4

    tests, _ = run_suite(tmp_path, CORNER_SUITE.format(**images), "CORNERS:slow-cpu:3")
    assert names(tests, "FAIL") == ["On The Suite's Board [slow-cpu:3]", "On Its Own [slow-cpu:3]"]
    assert "On Its Own" not in tests


def test_pytest(pytester, images):
    pytester.makepyfile(PYTEST_FILE.format(**images))

    def run(*options):
        return pytester.runpytest_inprocess("-p", "no:hypothesispytest", "-p", "no:cacheprovider", *options)

    lenient = run()
    lenient.assert_outcomes(passed=2, failed=1)
    lenient.stdout.fnmatch_lines(["*::test_late", "*::test_marked", "*FindingWarning: [[]dac-off]*"])
    run("--emgrig-strict").assert_outcomes(passed=1, failed=2)
    pytester.makeini("[pytest]\nemgrig_strict = true\nemgrig_board = board.toml")
    board_file(pytester.path, ("PA22", "PA16"))
    run().assert_outcomes(failed=3)
    cornered = run("-c", "/dev/null", "-k", "watchdog", "--emgrig-corners", "all")
    cornered.assert_outcomes(passed=4, failed=1)
    cornered.stdout.fnmatch_lines(["*give --emgrig-corners slow-cpu:3 *"])
