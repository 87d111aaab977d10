"""scripts/setup.sh, in a mock checkout whose pip only records that it was called."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

PYTHON = f"""#!/bin/sh
[ "$1" = -c ] && PYTHONPATH=$(cat installed-at) exec "{sys.executable}" -S "$@"
[ "$3" = install ] && echo sim >installed-at
exit 0
"""


def test_it_installs_once_and_again_when_a_copy_hides_the_checkout(tmp_path):
    for name in "pyproject.toml", "setup.py", "sim/emgrig/core/a.c", "copy/emgrig/a.py", ".venv/bin/python":
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).touch(0o755)
    (tmp_path / ".venv/bin/python").write_text(PYTHON)
    (tmp_path / "scripts").mkdir()
    script = shutil.copy(Path(__file__).parents[2] / "scripts/setup.sh", tmp_path / "scripts")
    for manager in "apt-get", "sudo", "brew":  # Nothing is really installed.
        (tmp_path / manager).symlink_to(shutil.which("true"))
    environment = {**os.environ, "PYTHON": sys.executable, "PATH": f"{tmp_path}:{os.environ['PATH']}"}

    def installs():
        return "Installing emgrig" in subprocess.check_output(["sh", script], text=True, env=environment)

    assert [installs(), installs()] == [True, False]
    (tmp_path / "installed-at").write_text("copy")
    assert [installs(), installs()] == [True, False]
