"""What the compiled classifier must answer, bit for bit."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from emgrig_tools.common.jit import compiled
from emgrig_tools.gate.bank import bank_levels
from emgrig_tools.gate.features import FEATURE_HZ, Integers, compute_features, saturate_q15, slowed
from emgrig_tools.gate.gru_model import Gru
from emgrig_tools.gate.model import LARGEST_ACTIVATION, GateModel, Network, Split, Trees, steps_per_decision
from emgrig_tools.gate.reference.drive import UNDECIDED
from emgrig_tools.gate.reference.gru import gru_scores


def raw_decisions(model: GateModel, filtered_q15: ArrayLike, sample_hz: int = FEATURE_HZ) -> NDArray[np.int8]:
    """0 (artifact), 1 (contraction) or UNDECIDED for each sample, before `n_slope`.

    A model that `is_before_highpass` takes the comb's output.
    """
    x = saturate_q15(filtered_q15)
    classifier = model.classifier
    steps = steps_per_decision(classifier)
    decisions_done = np.arange(1, len(x) + 1) * FEATURE_HZ // sample_hz // steps
    due = np.diff(decisions_done, prepend=0) > 0
    signal = at_feature_rate(x, sample_hz)
    if isinstance(classifier, Gru):
        found = gru_scores(classifier, bank_levels(signal))
    else:
        found = scores(classifier, compute_features(signal, classifier.features, every=steps))
    decisions = np.full(len(x), UNDECIDED, np.int8)
    decisions[due] = found[decisions_done[due] - 1] > 0
    return decisions


def at_feature_rate(filtered_q15: ArrayLike, sample_hz: int) -> Integers:
    """The signal at 2 kHz: its mean over each step if it is faster, and straight lines if it is slower."""
    x = saturate_q15(filtered_q15)
    if sample_hz == FEATURE_HZ:
        return x
    # In these units of time a sample lasts FEATURE_HZ and a step lasts sample_hz.
    step_ends = np.arange(1, len(x) * FEATURE_HZ // sample_hz + 1) * sample_hz
    sample = (step_ends - 1) // FEATURE_HZ
    left_over = (sample + 1) * FEATURE_HZ - step_ends
    if sample_hz < FEATURE_HZ:
        back_q14 = left_over * (2**28 // FEATURE_HZ) // 2**14
        return np.asarray(x[sample] - np.diff(x, prepend=0)[sample] * back_q14 // 2**14)
    areas = np.diff(np.cumsum(x)[sample] * FEATURE_HZ - x[sample] * left_over, prepend=0)
    scale = 2 ** (sample_hz.bit_length() - 1)
    return saturate_q15(areas // scale * (scale * 2**15 // sample_hz) // 2**15)


def scores(classifier: Trees | Network, features: NDArray[np.uint16]) -> Integers:
    """Above zero for a contraction. `features` has a row a decision and the classifier's columns."""
    if isinstance(classifier, Network):
        return _network_scores(classifier, features.astype(np.int64))
    columns = dict(zip(classifier.features, np.ascontiguousarray(features.T), strict=True))
    votes = np.zeros(len(features), np.int64)

    def descend(branch: Split | int, rows: Integers) -> None:
        if isinstance(branch, int):
            votes[rows] += branch
        else:
            above = columns[branch.feature][rows] > branch.threshold
            descend(branch.at_most, rows[~above])
            descend(branch.above, rows[above])

    for tree in classifier.trees:
        descend(tree, np.arange(len(features)))
    return votes


def _network_scores(network: Network, features: Integers) -> Integers:
    for column, entry in enumerate(network.inputs):
        if entry.slow:
            features[:, column] = slowed(features[:, column])
    exponents = np.array([entry.exponent for entry in network.inputs])
    layer = (features << np.maximum(exponents, 0)) >> np.maximum(-exponents, 0)
    if network.spread:
        layer = np.vstack([np.zeros((1, len(exponents)), np.int64), layer])[:-1]
    if network.hidden:
        forward, recurrent = np.hsplit(np.array([unit.weights for unit in network.hidden]), [len(exponents)])
        sums = layer @ forward.T + [unit.bias for unit in network.hidden]
        shifts = np.array([unit.shift for unit in network.hidden])
        if network.family == "rnn":
            layer = _elman(sums, np.ascontiguousarray(recurrent), shifts)
        else:
            layer = np.clip(sums >> shifts, 0, LARGEST_ACTIVATION)
    return np.asarray(layer @ np.array(network.output.weights) + network.output.bias)


@compiled
def _elman(sums: Integers, recurrent: Integers, shifts: Integers) -> Integers:
    steps, units = sums.shape
    activations = np.zeros((steps + 1, units), np.int64)
    for step in range(steps):
        for unit in range(units):
            total = sums[step, unit]
            for source in range(units):
                total += recurrent[unit, source] * activations[step, source]
            activations[step + 1, unit] = min(max(total >> shifts[unit], 0), LARGEST_ACTIVATION)
    return activations[1:]
