"""An application brings its subcommands with its one entry point."""

import subprocess
import sys

import pytest

APPLICATION = """
class APP:
    commands = {"wave": "fourth", "train fourth": "fourth"}

def command():
    print("the fourth")
"""


@pytest.mark.parametrize("words", [["wave"], ["train", "fourth"]])
def test_another_package_adds_commands_and_a_broken_one_does_not_stop_it(words, tmp_path):
    (tmp_path / "fourth.py").write_text(APPLICATION)
    metadata = tmp_path / "fourth-1.dist-info"
    metadata.mkdir()
    (metadata / "METADATA").write_text("Name: fourth\nVersion: 1\n")
    (metadata / "entry_points.txt").write_text("[emgrig.apps]\nfourth = fourth:APP\nbroken = absent:APP\n")
    command = [sys.executable, "-c", "from emgrig_tools.cli.main import main; main()", *words]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert done.stdout == "the fourth\n"
    assert "broken does not load (No module named 'absent')" in done.stderr
