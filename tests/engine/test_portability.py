"""The core gives the same results from another compiler, and without computed goto or a translator."""

import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

from emgrig_tools.gate.app import APP

CORE = Path(__file__).parents[2] / "sim" / "emgrig" / "core"
SCRIPT = """
import importlib.util, sys
if sys.argv[2:]:
    spec = importlib.util.spec_from_file_location("emgrig.core._native", sys.argv[2])
    sys.modules[spec.name] = importlib.util.module_from_spec(spec)
from emgrig import Board
from emgrig.signals.read import open_recording
with Board(sys.argv[1], "builtin") as board:
    board.feed(open_recording("bursts"), by="conversion")
    run = board.run("1.5 s")
print(run.cycles, run.instructions, run.dac.codes.sum(), run.functions["comb_step"].mean_cycles)
"""


def outcome(*arguments):
    return subprocess.run([sys.executable, "-c", SCRIPT, *arguments], capture_output=True, check=True).stdout


@pytest.mark.skipif(sys.platform != "linux", reason="links the Linux way")
@pytest.mark.parametrize("command", ["clang", "gcc -DEMGRIG_PLAIN_SWITCH -DEMGRIG_NO_TRANSLATOR"])
def test_another_build_of_the_core_agrees(command, tmp_path):
    if not shutil.which(command.split()[0]):
        pytest.skip(f"needs {command.split()[0]}")
    flags = "-std=c11 -O0 -shared -fPIC -Werror -Wall -Wextra"
    flags += " -Wno-unused-parameter -Wno-missing-field-initializers"
    library, image = tmp_path / "_native.so", APP.build({"model": "tree"})
    sources = [f"-I{sysconfig.get_path('include')}", *CORE.rglob("*.c")]
    subprocess.run([*command.split(), *flags.split(), *sources, "-lm", "-o", library], check=True)
    assert outcome(image, library) == outcome(image)
