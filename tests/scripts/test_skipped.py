"""`make robot` ends with what was skipped, and with Robot's status."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
SUITES = {
    "data.robot": "*** Settings ***\nSuite Setup  Skip  No data.\n*** Test Cases ***\nFirst\n  Fail\n",
    "mixed.robot": "*** Test Cases ***\nSecond\n  Skip  No cycles.\nThird\n  Skip  No data.\nLast\n  {}\n",
}
SUMMARY = """3 of 4 tests were skipped, and so checked nothing.
  No data.
    Data.First
    Mixed.Third
  No cycles.
    Mixed.Second
"""


def make_robot(folder, suites):
    for name in "scripts", "robot_tests":
        (folder / name).mkdir(exist_ok=True)
    (folder / "scripts/setup.sh").touch()
    shutil.copy(ROOT / "scripts/skipped.py", folder / "scripts")
    for name, text in suites.items():
        (folder / "robot_tests" / name).write_text(text)
    command = ["make", "-s", "-f", ROOT / "Makefile", "robot", f"BIN={Path(sys.executable).parent}"]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True)


@pytest.mark.parametrize("last", ["No Operation", "Fail"])
def test_skips_come_last_by_reason_whether_or_not_a_test_fails(tmp_path, last):
    done = make_robot(tmp_path, {name: text.format(last) for name, text in SUITES.items()})
    assert done.stdout.endswith(SUMMARY)
    assert (bool(done.returncode), "Error 1" in done.stderr) == (last == "Fail",) * 2


def test_a_run_that_cannot_start_does_not_report_the_one_before(tmp_path):
    done = make_robot(tmp_path, {"one.robot": "*** Test Cases ***\nOnly\n  No Operation\n"})
    assert done.stdout.endswith("None of the 1 tests was skipped.\n")
    done = make_robot(tmp_path, {"one.robot": ""})
    assert done.stdout.endswith("so what it skipped is unknown.\n")
    assert "Error 252" in done.stderr
