"""The mutator, its list of named bugs, and a campaign on a checkout with one test."""

import os
import shutil
from unittest.mock import patch

import pytest
from robot.api import TestSuite as Suite
from scripts.mutants.campaign import Campaign
from scripts.mutants.mutant import Mutant
from scripts.mutants.named import named_bugs
from scripts.mutants.operators import OPERATORS, mutants_of, seeded_mutants
from scripts.mutants.report import report
from scripts.mutants.trial import Outcome, Verdict

from emgrig_tools.common.build import firmware_folder
from support.robot_runs import SUITES

SOURCE = """\
#include "a - 1.h"
#if LIMIT > 3
#define MASK 0x10u
#endif
/* a < b; count = 1; */
int f(int *p) {
    int declared = *p;
    if (g(p) < declared && p[0] != ')') {
        *p += g("x + 5");
    }
    p->count++;
    return declared;
}
"""
CONDITION = "g(p) < declared && p[0] != ')'"


def test_each_operator_changes_code_and_nothing_else():
    assert [(each.line, each.old, each.new) for each in mutants_of("f.c", SOURCE)] == [
        (9, '*p += g("x + 5");', ";"),
        (11, "p->count++;", ";"),
        *((8, CONDITION, new) for new in (f"!({CONDITION})", "0", "1")),
        (8, "&&", "||"),
        *((8, "<", new) for new in ("<=", ">=")),
        (8, "!=", "=="),
        (9, "+=", "-="),
        *((3, "0x10", new) for new in ("0x11", "0x8")),
        (8, "0", "1"),
    ]


def test_a_seed_fixes_a_choice_that_spans_the_firmware_and_the_operators():
    first, again, other = (seeded_mutants(firmware_folder(), seed) for seed in (1, 1, 2))
    assert first == again
    assert first[:100] != other[:100]
    assert len({each.id for each in first}) == len(first) == len(other)
    assert [each.kind for each in first[:10]] == 2 * list(OPERATORS)
    for part in "bsp/", "dsp/", "models/", "apps/gate/", "apps/gesture/", "apps/contaminant/":
        assert any(part in each.file for each in first[:100]), part
    for each in first[:100]:
        source = (firmware_folder() / each.file).read_text()
        assert source.startswith(each.old, each.offset)
        assert each.applied_to(source) != source


def test_every_named_bug_fits_the_sources_and_names_a_test_of_the_gate():
    tests = {
        f"gate/{suite.source.name}: {test.name}"
        for suite in Suite.from_file_system(SUITES / "gate").suites
        for test in suite.tests
    }
    assert {bug.test for bug in named_bugs(firmware_folder())} <= tests


def test_a_time_out_is_no_catch_and_what_changes_nothing_does_not_count():
    results = [(Mutant("f.c", n, n, "a", "b", "constant"), Outcome(each)) for n, each in enumerate(Verdict)]
    first, *rest = report("Seed 1", results).splitlines()
    assert first.startswith("Seed 1: 1 of 3 caught (33.3 %), 1 survived, 1 timed out.")
    assert [line.split(":")[0].strip() for line in rest] == ["survived", "timed out"]
    assert "firmware/f.c:1 (constant): `a` -> `b`" in rest[0]


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    shutil.copytree(firmware_folder(), tmp_path / "firmware")
    (tmp_path / "robot_tests").mkdir()
    (tmp_path / "robot_tests/boot.robot").write_text(
        "*** Settings ***\nLibrary  emgrig.keywords.EmgRig\n*** Test Cases ***\nIt Speaks\n"
        "  Boot Firmware  gesture\n  Run For  10 ms\n  UART Should Contain  emgrig gesture\n"
    )
    monkeypatch.chdir(tmp_path)
    with patch.dict(os.environ):
        yield tmp_path


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_campaign_replaces_what_does_not_count_and_resumes(checkout, capsys):
    file = "apps/gesture/main.c"
    source = (checkout / "firmware" / file).read_text()
    edits = {
        Verdict.DOES_NOT_COMPILE: ("uart_drain();", "uart_drain("),
        Verdict.SAME_IMAGE: ("Names the movement", "Tells the movement"),
        Verdict.CAUGHT: ("uart_print(BOOT_LINE);", ";"),
        Verdict.SURVIVED: ("print_decision();", "print_decision(); print_decision();"),
        None: ("sampling_poll();", ";"),
    }
    mutants = [
        Mutant.at(file, source, (source.index(old), source.index(old) + len(old)), new, "test")
        for old, new in edits.values()
    ]
    results = Campaign(checkout, checkout / "work", jobs=2).run(mutants, count=2)
    assert {outcome.verdict: mutant for mutant, outcome in results} == dict(
        zip(filter(None, edits), mutants, strict=False)
    )
    assert (checkout / "firmware" / file).read_text() == source
    capsys.readouterr()
    assert set(Campaign(checkout, checkout / "work", jobs=1).run(mutants, count=2)) == set(results)
    assert capsys.readouterr().out == ""

    mutants[2].plant(checkout / "firmware")
    with pytest.raises(SystemExit, match=r"unchanged firmware must pass first.*It Speaks"):
        Campaign(checkout, checkout / "work", jobs=1)
