"""Signals for the gate's tests."""

import functools

import numpy as np

from emgrig.signals.mixing import add, at_pin_level, join
from emgrig.signals.read import open_recording
from emgrig.signals.recording import Channel

IDLE = 113


@functools.cache
def _bursts():
    return at_pin_level(open_recording("bursts").channel())


def rest(duration_s):
    return at_pin_level(open_recording("rest").channel()).repeated(duration_s)


def contraction(duration_s):
    """Recorded contractions, end to end."""
    pieces = _bursts().labelled("contraction")
    return join([piece.between(0.2, piece.duration_s - 0.2) for piece in pieces]).repeated(duration_s)


def eventful(rate_hz):
    """Rest, a contraction, an artifact, clipping noise, a railed input and a contraction again, in 2.5 s."""
    noise = np.random.default_rng(0).normal(0, 2, 200)
    harsh = Channel("harsh", np.concatenate([noise, np.full(50, 2.0)]), 1000, nominal_gain=1.0)
    shaken = add(rest(0.4), "vibration", rms_v=0.2)
    return join([rest(0.25), contraction(0.7), shaken, harsh, rest(0.3), contraction(0.6)]).resampled(rate_hz)


def codes_between(run, start_s, end_s=np.inf):
    codes = run.dac.codes[(run.dac.times >= start_s) & (run.dac.times < end_s)]
    assert len(codes)
    return codes
