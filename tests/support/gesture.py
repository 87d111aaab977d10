"""Models, signals and a simulated arm for the tests of `gesture`."""

import functools

import numpy as np
from scipy.ndimage import uniform_filter1d

from emgrig.signals.read import open_recording
from emgrig.signals.recording import Channel
from emgrig_tools.gesture.features import FEATURES, WINDOW, fixed_features
from emgrig_tools.gesture.model import MAX_WEIGHT, FrontEnd, GestureModel, Input

AWKWARD_NAMES = ['say "hi" \\n', "??/ */ %s", "屈曲1", "<b>$x$</b>"]
LEVELS_V = {"rest": 0.008, "light": 0.08, "firm": 0.2, "hard": 0.4}


@functools.cache
def _contraction():
    """Two seconds of recorded EMG at 2 kHz, held steady at an RMS of 1."""
    samples = open_recording("fatigue").channel().between(1.8, 3.8).resampled(2000).samples
    samples = samples - samples.mean()
    return samples / np.sqrt(uniform_filter1d(samples**2, WINDOW // 2))


def effort(movement, offset=0):
    """Stands in for a movement: a piece of one recorded contraction, at a level of its own."""
    return Channel(movement, np.roll(_contraction(), offset) * LEVELS_V[movement], 2000, nominal_gain=1.0)


def harsh_codes():
    """Eight windows of 12-bit codes: silence, EMG at three levels, and the worst for each sum."""
    rng = np.random.default_rng(0)
    emg = [2048 + level * _contraction()[:WINDOW] for level in (12, 100, 700)]
    place = np.arange(WINDOW)
    extremes = [place % 2 * 4095, np.zeros(WINDOW), place // 17 % 2 * 4095, rng.integers(0, 4096, WINDOW)]
    return np.clip(np.concatenate([np.full(WINDOW, 2100), *emg, *extremes]).round(), 0, 4095).astype(int)


def random_model(seed, features=FEATURES, hidden=6, largest=600):
    """Untrained, so that its units are in all parts of the sigmoid. With `largest=None`, at the limits."""
    rng = np.random.default_rng(seed)
    values = fixed_features(harsh_codes() // 4 - 512, features)

    def layer(units, inputs):
        if largest is None:
            return (np.resize([MAX_WEIGHT, -MAX_WEIGHT], (units, 1)) * np.ones(1 + inputs, int)).tolist()
        return rng.integers(-largest, largest, (units, 1 + inputs)).tolist()

    return GestureModel(
        movements=AWKWARD_NAMES,
        front_end=FrontEnd(),
        inputs=[
            Input(feature=name, mean=int(column.mean()), deviation=int(column.std()) if largest else 1)
            for name, column in zip(features, values.T, strict=True)
        ],
        hidden=layer(hidden, len(features)),
        outputs=layer(len(AWKWARD_NAMES), hidden),
    )
