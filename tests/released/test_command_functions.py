"""The functions behind `run`, `budget` and `serve` take what they did."""

import inspect

import pytest

from emgrig_tools.cli.commands import budget, run, serve

SHARED = "engine chip assignments channel rate unit gaps gain feed front_end"
OF_A_RUN = f"{SHARED} duration send watch labels"
RELEASED = {
    run: f"out {OF_A_RUN}",
    budget: f"limits baseline out search handler trials seed confirm_clock vcd everything {OF_A_RUN}",
    serve: f"uart link gdb speed wait loop duration {SHARED}",
}


@pytest.mark.parametrize("module", RELEASED, ids=lambda module: module.__name__)
def test_every_released_parameter_is_still_there(module):
    names = {"firmware", "recording", *RELEASED[module].split()}
    assert names <= inspect.signature(module.command).parameters.keys()


def test_run_is_called_with_keywords(tmp_path, capsys):
    labels = tmp_path / "labels.csv"
    labels.write_text("start_s,end_s,label\n0,0.01,fidgeting\n")
    run.command("gate", "rest", out=tmp_path, duration="20ms", assignments=["sample_hz=1000"], labels=labels)
    assert "emgrig gate: 1000 Hz" in capsys.readouterr().out
    assert "fidgeting" in (tmp_path / "report.html").read_text(encoding="utf-8")
