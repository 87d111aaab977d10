"""What the command loads and sets up, since both take time at every start."""

import gc
import json
import subprocess
import sys

import pytest

from emgrig.apps import resolve_firmware
from emgrig_tools.cli.main import main

PROGRAM = """
import atexit, gc, json, sys
atexit.register(lambda: print(json.dumps([list(sys.modules), gc.get_threshold()[0], gc.get_freeze_count()])))
from emgrig_tools.cli.main import main
main()
"""
UNUSED = {"jinja2", "scipy", "rich", "vcd", "numpy.ma", "numpy.random", "emgrig_tools.gate.recipe"}


def at_exit(*arguments):
    printed = subprocess.check_output([sys.executable, "-c", PROGRAM, *arguments], text=True)
    return json.loads(printed.splitlines()[-1])


@pytest.mark.parametrize("command", [["run"], ["budget", "--estimate-clock"]])
def test_a_run_without_a_report_imports_nothing_that_it_does_not_use(command):
    resolve_firmware("gate")
    modules, _, _ = at_exit(*command, "gate", "--duration", "20ms", "--engine", "builtin")
    assert "emgrig.chip.soc" in modules
    assert not UNUSED.intersection(modules)


def test_garbage_is_collected_rarely_only_in_the_commands_own_process():
    usual = gc.get_threshold()
    _, threshold, frozen = at_exit("inspect", "rest")
    assert threshold > usual[0]
    assert frozen
    with pytest.raises(SystemExit):
        main(["inspect", "rest"])
    assert gc.get_threshold() == usual
