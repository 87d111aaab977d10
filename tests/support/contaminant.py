"""Models and signals for the tests of the contaminant classifier."""

import numpy as np

from emgrig.signals.recording import Channel
from emgrig_tools.contaminant.model import MAX_ROW_SUM, MAX_WEIGHT, ContaminantModel, input_count


def random_model(units, length, low_band=True, spread=1500, seed=0):
    """A large `spread` puts weights and rows at the limits of the format."""
    random = np.random.default_rng(seed)

    def rows(count, width):
        weights = random.normal(0, spread, (count, width)).clip(-MAX_WEIGHT, MAX_WEIGHT)
        weights /= np.maximum(1, np.abs(weights).sum(axis=1, keepdims=True) / MAX_ROW_SUM)
        return weights.astype(int).tolist()

    return ContaminantModel(
        length=length,
        units=units,
        low_band=low_band,
        snr_db=[-20.0],
        gates=rows(4 * units, input_count(low_band) + units + 1),
        output=rows(5, units + 1),
    )


def rough_signal(samples=1500):
    """Silence, noise at every level, and square waves from rail to rail at the filters' corners."""
    random, part = np.random.default_rng(0), np.arange(samples // 5)
    volts = [
        np.full(len(part), 0.4),
        random.standard_normal(len(part)) * np.geomspace(1e-3, 3, len(part)),
        *(np.where(part // half_period % 2, 2.0, -2.0) for half_period in (2, 50, 140)),
    ]
    return Channel("rough", np.concatenate(volts), 2000, nominal_gain=1.0)
