"""All that a release offered is still there. `survey/` wrote the samples from the release itself."""

import json
from dataclasses import make_dataclass
from pathlib import Path

import pytest

from released.survey import commands, outputs, python
from released.survey.calls import call_breaks, column_breaks, name_breaks

SAMPLES = Path(__file__).with_name("samples")
RULES = {"call": call_breaks, "names": name_breaks, "columns": column_breaks}
# How the parts of an engine talk to each other had to change for a timer's period to be followed over time.
# No program that runs firmware calls these.
WITHIN_THE_ENGINES = {
    "emgrig.engines.builtin.engine.BuiltinEngine: periods_ps is gone",
    "emgrig.engines.builtin.logs.CoreLogs.activations: periods_ps is gone",
    "emgrig.engines.protocol.Activations: period_ps is gone",
    "emgrig.engines.qemu.engine.QemuEngine: periods_ps is gone",
    "emgrig.engines.qemu.hooks.Hooks: primask_id is gone",
    "emgrig.engines.qemu.logs.HandlerLogs.activations: periods_ps is gone",
    "emgrig.engines.qemu.logs.HandlerLogs.log_return: response_ps is new and has no default",
    "emgrig.engines.qemu.nvic.Nvic: timeline is new and has no default",
    "emgrig.engines.qemu.stacking.Stacking.enter: time_ps is new and has no default",
    "emgrig.engines.qemu.stacking.Stacking.leave: time_ps is new and has no default",
    "emgrig.engines.supervised.SupervisedEngine: periods_ps is gone",
    "emgrig.engines.supervised.SupervisedEngine.periods_ps: gone",
}
# A wrong figure that was corrected: the chip's closest relatives have 64 lines.
CORRECTED = {
    f"{place}.Timing: cache_lines no longer defaults to 8" for place in ("emgrig", "emgrig.engines.timing")
}
# Retrained models are the defaults, as docs/reference/upgrading.md says. The old ones keep their names.
RETRAINED = {
    "emgrig_tools.apps.gate_settings.GateSettings: model no longer defaults to 'rnn-21x40'",
    "emgrig_tools.apps.contaminant.ContaminantSettings: model no longer defaults to 'lstm-16'",
}


def breaks(part):
    present = {(rule, place): words for rule, place, words in part.survey()}
    samples = list(SAMPLES.glob(f"{part.__name__.rpartition('.')[2]}-*.jsonl"))
    assert samples
    return [
        f"{place}: {what}"
        for sample in samples
        for rule, place, words in map(json.loads, sample.read_text("utf-8").splitlines())
        for what in (RULES[rule](words, present[rule, place]) if (rule, place) in present else ["gone"])
    ]


def test_functions_and_classes_take_what_they_did():
    assert sorted(set(breaks(python)) ^ WITHIN_THE_ENGINES ^ CORRECTED ^ RETRAINED) == []


def test_commands_and_keywords_take_what_they_did():
    assert breaks(commands) == []


def test_json_keys_and_csv_columns_are_kept(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert breaks(outputs) == []


def test_planted_breaks_are_found(monkeypatch):
    monkeypatch.setattr("emgrig.Board.run.__defaults__", ("1 s",))  # No break.
    monkeypatch.setattr("emgrig.Board.stick_adc.__defaults__", ("low",))
    monkeypatch.setattr("emgrig.run.signals.Reset", make_dataclass("Reset", ["cause"]))
    monkeypatch.setattr("emgrig.run.signals.Reset.__module__", "emgrig.run.signals")
    assert {
        "emgrig.Board.stick_adc: level no longer defaults to 'high'",
        "emgrig.run.signals.Reset: time_s is gone",
        "emgrig.run.signals.Reset: cause has left its place",
    } <= set(found := breaks(python))
    assert not any("Board.run" in line for line in found)
    monkeypatch.setattr("emgrig.keywords.faults.FaultKeywords.stick_adc.__defaults__", ("low",))
    assert breaks(commands) == ["emgrig.keywords.EmgRig: Stick ADC: level no longer defaults to high"]


@pytest.mark.parametrize(
    ("released", "present", "found"),
    [
        ("a b=1", "a=0 b=1 c=2 * d=3 **e", None),
        ("a * b c", "a c b", None),
        ("a b", "a", "b is gone"),
        ("a b", "a * b", "b has left its place"),
        ("a b=1", "a c=0 b=1", "b has left its place"),
        ("a", "a /", "a can no longer be named"),
        ("a=1", "a", "a no longer defaults to 1"),
        ("a", "a * b", "b is new and has no default"),
        ("a **b", "a", "** is gone"),
        ("a *b", "a c=0 *b", "c takes what went to *"),
    ],
)
def test_what_counts_as_a_break(released, present, found):
    assert list(call_breaks(released.split(), present.split())) == ([found] if found else [])


def test_a_column_or_a_key_may_be_added_but_not_moved_or_lost():
    assert not column_breaks(["a", "b"], ["a", "b", "c"])
    assert column_breaks(["a", "b"], ["a", "c", "b"])
    assert not name_breaks(["a", "b"], ["b", "c", "a"])
    assert name_breaks(["a", "b"], ["a"]) == ["b is gone"]
