import pytest

from emgrig import Board, checks
from emgrig.errors import InputError
from emgrig_tools.common.settings import split_assignments
from emgrig_tools.gate.app import APP
from emgrig_tools.gate.settings import GateSettings
from support.gate import IDLE, contraction


def test_text_with_units_and_any_letter_case_means_the_same_as_numbers():
    typed = {"n_slope": " 3 ", "policy": "Hold", "delay_ms": "50 ms", "sample_hz": "1 kHz", "cpu_mhz": "4.0"}
    plain = {"n_slope": 3, "policy": "hold", "delay_ms": 50.0, "sample_hz": 1000, "cpu_mhz": 4}
    assert repr(APP.settings(typed)) == repr(APP.settings(plain))


def test_the_settings_of_a_build_note_can_be_given_back():
    settings = APP.settings({"preset": "low-latency", "rectify": "squared"})
    assert APP.settings(settings.as_dict()) == settings


def test_a_given_setting_wins_over_the_preset():
    settings = APP.settings({"sample_hz": 2000, "preset": "published"})
    assert (settings.sample_hz, settings.structure) == (2000, "df2")


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"nslope": 3}, "no setting 'nslope'. Did you mean n_slope?"),
        ({"policy": "freeze"}, "policy cannot be 'freeze'. It takes off or hold"),
        ({"n_slope": -1}, "whole number from 0 to 1000"),
        ({"n_slope": 2.5}, "whole number"),
        ({"n_slope": True}, "whole number"),
        ({"delay_ms": "nan"}, "from 0 to 500"),
        ({"delay_ms": "1 s"}, "from 0 to 500"),
        ({"delay_ms": ""}, "from 0 to 500"),
        ({"mains_hz": 55}, "50 or 60"),
        ({"gain": 3}, "1, 2, 4, 8 or 16"),
        ({"sample_hz": 1999}, "cannot make exactly 1999 Hz"),
        ({"cpu_mhz": 2}, "lower sample_hz to 1000 or less"),
        ({"preset": "published", "highpass": "butter-20"}, "not stable"),
        ({"model": "oak"}, "'oak' is neither a file nor a shipped model"),
    ],
    ids=str,
)
def test_a_bad_setting_is_refused_with_the_cure(given, message):
    with pytest.raises(InputError) as error:
        APP.build(given)
    assert message in str(error.value)


@pytest.mark.parametrize("name", ["n", "not-utf-8-\udcff.json"])
def test_any_file_name_names_a_model(name):
    settings = APP.settings({"model": name, "contaminant": name})
    assert settings.model == settings.contaminant == name


def test_an_assignment_needs_its_equals_sign():
    assert split_assignments(["model=a=b.json", " gain = 2"]) == {"model": "a=b.json", "gain": "2"}
    with pytest.raises(InputError, match="KEY=VALUE"):
        split_assignments(["hold"])


@pytest.mark.parametrize(
    ("given", "model"),
    [
        ({}, "gru-40"),
        ({"sample_hz": 10_000, "mains_hz": 60, "highpass": "butter-20"}, "gru-40"),
        ({"cpu_mhz": 12}, "gru-40"),
        ({"lowpass": "fir8", "structure": "df2"}, "gru-40"),
        ({"cpu_mhz": 8}, "rnn-21x40"),
        ({"cpu_mhz": 16, "lowpass": "fir8"}, "rnn-21x40"),
        ({"preset": "published"}, "rnn-21x40"),
        ({"sample_hz": 1000}, "rnn-21x40"),
        ({"sample_hz": 500}, "rnn-500hz"),
    ],
)
def test_the_default_model_suits_the_rate_and_meets_every_deadline(given, model):
    assert GateSettings.parse(given).model == model
    with Board("gate", "builtin", settings=given) as board:
        board.feed(contraction(0.6))
        run = board.run(0.6)
    checks.interrupt_meets_deadlines(run, "TC0_Handler")
    checks.dac_stays_above(run, IDLE, start=0.45)
