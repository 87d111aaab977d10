"""Model files: the stored format, and damage."""

import json
from pathlib import Path

import pytest

from emgrig.errors import InputError
from emgrig_tools.common.catalog import shipped_models
from emgrig_tools.common.filters.reference import results_of_volts
from emgrig_tools.contaminant.model import load_contaminant_model
from emgrig_tools.contaminant.reference.firmware import contaminant_reference
from emgrig_tools.contaminant.training.trainer import RANGES
from support.contaminant import random_model, rough_signal

SAMPLE = Path(__file__).with_name("samples") / "model-format-1.json"


def test_a_stored_model_keeps_its_meaning():
    found = contaminant_reference(results_of_volts(rough_signal().samples), {"model": SAMPLE})
    assert found.score[::15].tolist() == [
        8215918, 8215918, 6369040, 6803984, 10028080, 9592308, 8272076, 10250636, 19969834, 10903052
    ]  # fmt: skip


def test_both_sizes_are_shipped_for_each_range():
    models = {name: load_contaminant_model(name) for name in shipped_models("contaminant")}
    assert {name: (model.units, model.length, tuple(model.snr_db)) for name, model in models.items()} == {
        f"lstm-{units}{suffix}": (units, 45, RANGES[name])
        for units in (16, 50)
        for suffix, name in (("-a", "A"), ("", "B"), ("-c", "C"))
    } | {"lstm-16-wide": (16, 45, RANGES["B"])}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"units": 3}, "`gates` must have 12 rows of 11"),
        ({"low_band": False}, "`gates` must have 8 rows of 5"),
        ({"output": [[0, 0, 9000]] * 5}, r"`output\[0\]\[2\]`"),
        ({"length": 121}, "`length`"),
        ({"snr_db": []}, "`snr_db`"),
        ({"kind": "gate"}, "emgrig train contaminant"),
        (random_model(30, 8).model_dump() | {"gates": [[8192] * 38] * 120}, "could overflow"),
    ],
)
def test_damage_is_named(tmp_path, change, message):
    (tmp_path / "model.json").write_text(json.dumps(json.loads(SAMPLE.read_text()) | change))
    with pytest.raises(InputError, match=message):
        load_contaminant_model(tmp_path / "model.json")
