"""The whole gate on the simulated chip."""

import numpy as np
import pytest

from emgrig import Board
from emgrig.signals.generate import generate
from emgrig.signals.mixing import add
from emgrig.signals.read import open_recording
from emgrig_tools.common.filters.reference import counts_to_volts
from emgrig_tools.gate.app import APP
from emgrig_tools.gate.reference.firmware import gate_reference
from emgrig_tools.gate.studies.latency import half_rise_times_s
from emgrig_tools.gate.studies.timing import table_5
from support.gate import IDLE, codes_between, contraction, eventful, rest

VARIANTS = [
    {},
    {"preset": "published", "policy": "hold"},
    {"sample_hz": 5000, "cpu_mhz": 16, "model": "stft", "mains_hz": 60, "stft_percent": 30},
    {"sample_hz": 2000, "cpu_mhz": 8, "rectify": "squared", "gain": 2, "delay_ms": 0},
    {"sample_hz": 1000, "cpu_mhz": 4, "policy": "hold", "hold_ms": 80, "n_slope": 0, "model": "tree"},
    {"sample_hz": 500, "cpu_mhz": 2, "model": "stft", "stft_percent": 30},
]


@pytest.mark.parametrize("settings", VARIANTS, ids=str)
def test_every_stage_equals_the_reference_and_no_sample_is_late(settings):
    sample_hz = APP.settings(settings).sample_hz
    signal = eventful(sample_hz)
    with Board("gate", "builtin", settings=settings) as board:
        watched = board.firmware.build["watch"]
        for name in watched:
            board.watch(name)
        board.feed(signal, by="conversion")
        run = board.run(signal.duration_s)
    codes = run.dac.codes[1:]
    reference = gate_reference(run.adc.results[: len(codes)], settings)
    assert np.array_equal(codes, reference.codes)
    assert codes.max() > IDLE
    for name in watched:
        values = run.watched[name].values
        assert np.array_equal(values, getattr(reference, name)[: len(values)]), name
    assert np.diff(run.adc.times[1:]).mean() == pytest.approx(1 / sample_hz, rel=1e-4)
    assert (run.interrupts["TC0_Handler"].missed, len(run.adc.overrun_times)) == (0, 0)
    assert (run.resets, [note for note in run.notes if "clip" not in note.lower()]) == ((), [])


def filtered_rms_v(signal, settings):
    with Board("gate", "builtin", settings=settings) as board:
        board.watch("filtered")
        board.feed(signal, front_end="flat")
        trace = board.run(signal.duration_s).watched["filtered"]
    return counts_to_volts(trace.values[trace.times > 0.4]).std()


@pytest.mark.parametrize("mains_hz", [50, 60])
@pytest.mark.parametrize("offset_hz", [-0.5, 0, 0.5])
def test_the_comb_alone_damps_mains_by_30_db(mains_hz, offset_hz):
    hum = generate("sine", 0.8, rms_v=0.5, frequency_hz=mains_hz + offset_hz)
    design = APP.settings({"mains_hz": mains_hz}).filters()
    delay = np.exp(-2j * np.pi * mains_hz / 2000)
    others = abs(design.highpass.biquad.response(delay) * design.lowpass.response(delay))
    assert 20 * np.log10(filtered_rms_v(hum, {"mains_hz": mains_hz}) / (0.5 * others) + 1e-9) < -30


def test_the_four_filters_take_290_cycles_at_most():
    assert table_5({})[-1].worst <= 290
    assert table_5({"mains_hz": 60})[-1].worst <= 290


def test_a_resting_arm_stays_idle_from_power_on_even_with_hum_and_an_offset():
    for signal in (rest(7), add(add(rest(1), "mains", rms_v=0.3, harmonics=5), "level", level_v=0.3)):
        with Board("gate", "builtin") as board:
            board.feed(signal, front_end="flat")
            assert set(board.run(signal.duration_s).dac.codes) == {IDLE}


def test_a_contraction_of_20_mv_moves_the_drive():
    signal = contraction(1.5)
    with Board("gate", "builtin") as board:
        board.feed(signal, gain=0.02 / signal.samples.std())
        assert np.median(codes_between(board.run(1.5), 0.4)) > IDLE


def test_the_low_latency_preset_reaches_half_its_output_within_100_ms():
    bursts = open_recording("bursts").channel()
    assert half_rise_times_s(bursts, {"preset": "low-latency"}, "builtin").max() <= 0.1
    assert half_rise_times_s(bursts, {}, "builtin").min() > 0.1
