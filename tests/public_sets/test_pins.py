"""The pins that emgrig ships."""

import hashlib
import re

import pytest

from emgrig.public_sets import catalog
from emgrig_tools.gate.public_tests import PUBLIC_TESTS
from emgrig_tools.gate.training.gru.sets import SETS as TRAINING_SETS
from support.pages import ROOT

SETS = [one for one in catalog.public_sets().values() if not one.why_not_fetched]
each_set = pytest.mark.parametrize("one", SETS, ids=lambda one: one.name)


@each_set
def test_every_source_is_pinned_and_every_row_is_cut_once(one):
    for source in one.sources:
        assert re.fullmatch("[0-9a-f]{40} [0-9a-f]{64}", f"{source.commit} {source.sha256}")
    for file in one.files:
        assert len(file.sources) == 1 or file.method == "rows"
        for name, (count, _) in file.layout.get("shapes", {}).items():
            rows = [row for source in file.sources for row, _, _ in source.rows.get(name, [])]
            assert sorted(rows) == list(range(count))


def test_of_the_capacitive_repository_only_recordings_are_fetched_and_none_that_is_reserved():
    paths = [source.path for source in catalog.public_set("capacitive").sources]
    last_numbers = {"art": 82, "strong": 21}
    assert paths == [
        f"1_ext_{k}{n}.mat" for k, last in last_numbers.items() for n in range(1, last + 1) if n % 4
    ]


def test_every_set_that_the_gate_trains_or_is_scored_on_can_be_fetched_but_gate_check():
    used = {*TRAINING_SETS, *(name for test in PUBLIC_TESTS.values() for name in test.sets)}
    assert used - {one.name for one in SETS} == {"gate-check"}


@each_set
def test_the_manual_has_its_size_and_commits(one):
    page = (ROOT / "docs/reference/public-data.md").read_text("utf-8")
    [row] = [
        line for line in page.splitlines() if line.startswith(f"| `{one.name}` | {catalog.megabytes([one])}")
    ]
    assert all(f"{source.repository} at {source.commit[:7]}" in row for source in one.sources)


@pytest.mark.parametrize("name", ["capacitive", "cardenas", "contraction-intensity", "ecg"])
def test_the_files_at_hand_are_the_pinned_ones(public_sets, name):
    folder = public_sets(name)
    for file in catalog.public_set(name).files:
        if file.method == "copy":
            assert hashlib.sha256((folder / file.name).read_bytes()).hexdigest() == file.sources[0].sha256
