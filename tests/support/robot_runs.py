"""Running Robot Framework from a test."""

import io
from pathlib import Path

import robot
from robot.api import ExecutionResult

SUITES = Path(__file__).parents[2] / "robot_tests"


def run_robot(suite, folder, engine="builtin", **options):
    """The results of its tests, by name. The log's source is folder/output.xml."""
    console = io.StringIO()
    options |= {"outputdir": folder, "log": None, "report": None, "stdout": console, "stderr": console}
    robot.run(str(suite), variable=[f"ENGINE:{engine}"], **options)
    assert "[ ERROR ]" not in console.getvalue(), console.getvalue()
    return {test.name: test for test in ExecutionResult(folder / "output.xml").suite.all_tests}
