"""The checks fail when they should, and say why."""

from dataclasses import replace

import numpy as np
import pytest

from emgrig.errors import CheckError, InputError
from emgrig.rig import Rig
from emgrig.signals.read import open_recording
from emgrig_tools.contaminant import keywords
from emgrig_tools.contaminant.checks import contaminant_is, matches_reference


@pytest.fixture(scope="module")
def run():
    rig = Rig("builtin")
    rig.boot("contaminant")
    rig.feed("rest")
    yield rig.run_for("0.6 s")
    rig.close()


@pytest.fixture
def library(rig, monkeypatch):
    monkeypatch.setattr(keywords, "current_rig", lambda: rig)
    rig.boot("contaminant")
    return keywords.Contaminant()


def test_a_wrong_class_is_named_with_its_time(run):
    assert contaminant_is(run, "Clean") == 100
    with pytest.raises(CheckError, match=r"0 of 4 votes were mains .* 4 clean, the first at 0\.11\d s"):
        contaminant_is(run, "PLI", "0.1 s")


def test_a_stretch_without_votes_does_not_pass(run):
    with pytest.raises(CheckError, match="No vote has been sent"):
        contaminant_is(run, "clean", "0.2 s", "0.3 s")
    with pytest.raises(InputError, match="Run for longer"):
        contaminant_is(run, "clean", 0, "2 s")


@pytest.mark.parametrize(
    ("line", "message"), [(b"2 ecg 5/5\r\n", "name='ecg'"), (b"", "Vote 2 was never sent")]
)
def test_a_wrong_or_missing_vote_is_found(run, line, message):
    with pytest.raises(CheckError, match=message):
        matches_reference(replace(run, uart=run.uart.replace(b"2 clean 5/5\r\n", line)))


@pytest.mark.parametrize("name", ["filtered", "score"])
def test_one_wrong_bit_is_found(run, name):
    trace = run.watched[name]
    damaged = replace(trace, values=trace.values ^ (trace.values == trace.values[500]))
    with pytest.raises(CheckError, match="where the reference has"):
        matches_reference(replace(run, watched={**run.watched, name: damaged}))


@pytest.mark.parametrize("rig", ["builtin"], indirect=True)
@pytest.mark.parametrize("kind", ["white", "mains", "ecg"])
def test_the_keyword_contaminates_at_the_snr_asked_for(rig, library, kind):
    library.feed_contaminated_recording("rest", kind, "-20 dB", gain=500)
    clean_uv = open_recording("rest").channel().resampled(2000).volts * 500e6
    added_uv = rig.run_for("1 ms").input.microvolts - clean_uv
    assert 10 * np.log10(clean_uv.var() / added_uv.var()) == pytest.approx(-20, abs=0.1)


@pytest.mark.parametrize("rig", ["builtin"], indirect=True)
def test_a_mistyped_argument_is_refused(library):
    with pytest.raises(InputError, match="no argument 'form'"):
        library.feed_contaminated_recording("rest", "white", "0", form="1 s")
