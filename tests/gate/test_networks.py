"""The calculus and the quantiser, on made-up features."""

import numpy as np
import pytest

from emgrig_tools.gate.features import FEATURE_NAMES
from emgrig_tools.gate.reference.classifier import scores
from emgrig_tools.gate.training.dataset import Dataset
from emgrig_tools.gate.training.floating import FloatNetwork
from emgrig_tools.gate.training.logistic import rank_by_lasso
from emgrig_tools.gate.training.objective import Objective
from emgrig_tools.gate.training.optimisers import fit_network
from emgrig_tools.gate.training.quantise import quantise
from emgrig_tools.gate.training.selection import prune, rank_backwards
from emgrig_tools.gate.training.trees import fit_tree, rank_for_trees

NAMES = ["ZCR1", "MCR1", "SSC1", "SSC3", "VAR"]


def made_up(rule, frames=600):
    features = np.random.default_rng(0).integers(0, 4000, (20, frames, 26)).astype(np.uint16)
    columns = {name: features[..., index].astype(int) for index, name in enumerate(FEATURE_NAMES)}
    ones = np.ones((20, frames))
    return Dataset(features, rule(columns), ones.astype(np.float32), ones > 0, np.arange(20) % 5)


def in_a_box(f):
    return (abs(f["MCR1"] - 2000) < 1200) & (f["SSC3"] > 1000)


def share_right(classifier, data):
    answers = [scores(classifier, stream) > 0 for stream in data.columns(classifier.features)]
    return np.mean(answers == data.contraction)


def random_network(data, rnn):
    random = np.random.default_rng(1)
    network = FloatNetwork.random(data, NAMES, 4, rnn, random)
    network.recurrent[:] = random.normal(0, 0.4, network.recurrent.shape)
    network.forward[:] *= 2
    objective = Objective(network, data, np.eye(len(NAMES) + 1))
    return network, objective, objective.parameters(network)


@pytest.mark.parametrize("rnn", [False, True])
def test_gradient_and_jacobian_match_finite_differences(rnn):
    _, objective, parameters = random_network(made_up(in_a_box, frames=96), rnn)
    (batch,) = objective.batches()
    gradient = objective.gradient(parameters, batch) / objective.frames
    curvature = objective.curvature(parameters, np.random.default_rng(0), objective.frames)
    spread = 1 - np.tanh(objective.run(parameters, batch)[1] / 2) ** 2
    for index, step in enumerate(np.eye(len(parameters), dtype=np.float32) * np.float32(2e-3)):
        up, down = parameters + step, parameters - step
        assert gradient[index] == pytest.approx((objective.loss(up) - objective.loss(down)) / 4e-3, abs=1e-3)
        slopes = (objective.run(up, batch)[1] - objective.run(down, batch)[1]) / 4e-3
        assert curvature[index, index] == pytest.approx(np.mean(spread / 4 * slopes**2), rel=0.05, abs=1e-5)


@pytest.mark.parametrize("rnn", [False, True])
def test_the_quantised_network_follows_the_floating_one(rnn):
    data = made_up(in_a_box, frames=96)
    network, objective, parameters = random_network(data, rnn)
    floating = objective.run(parameters, next(objective.batches()))[1].T.ravel()
    quantised = quantise(network, data)
    streams = (data if rnn else data.thinned()).columns(NAMES)
    whole = np.concatenate([scores(quantised, stream) for stream in streams]).astype(float)
    assert np.abs(whole * (whole @ floating) / (whole @ whole) - floating).max() < 0.05 * floating.std()


@pytest.mark.parametrize("size", [1e-9, 1, 1e3, 1e9])
def test_any_weights_quantise_without_overflow(size):
    data, random = made_up(in_a_box, frames=60), np.random.default_rng(2)
    network = FloatNetwork.random(data, FEATURE_NAMES, 64, True, random)
    for weights in (network.forward, network.recurrent, network.output):
        weights[:] = size * random.choice([-1, 1, 1, 1], weights.shape)
    assert quantise(network, data).largest_sum < 2**31


@pytest.mark.parametrize("optimiser", ["adam", "lm"])
def test_only_the_rnn_learns_what_needs_a_memory(optimiser):
    data = made_up(lambda f: np.roll(f["SSC1"], 1, axis=1) > 2000)
    right = []
    for rnn in (False, True):
        start = FloatNetwork.random(data, NAMES, 4, rnn, random := np.random.default_rng(0))
        fitted = fit_network(start, *data.split(0), optimiser, 0.4, random)
        right.append(share_right(quantise(fitted, data), data.split(0)[1]))
    assert right[0] < 0.6
    assert right[1] > 0.95


def test_each_way_of_selecting_finds_the_features_that_matter():
    box, random = made_up(in_a_box), np.random.default_rng(0)
    assert set(rank_backwards(box, NAMES, 4, False, 0.3, random)[:2]) == {"MCR1", "SSC3"}
    assert set(rank_for_trees(box, NAMES, random)[:2]) == {"MCR1", "SSC3"}
    assert rank_by_lasso(made_up(lambda f: 2 * f["VAR"] - f["SSC1"] > 2000), NAMES)[:2] == ["VAR", "SSC1"]


def test_a_tree_finds_the_thresholds():
    data = made_up(in_a_box)
    (tree,) = fit_tree(data, NAMES, 3, np.random.default_rng(0)).trees
    assert sorted(split.threshold for split in tree.splits()) == pytest.approx([800, 1000, 3200], abs=15)


def test_pruning_drops_one_of_each_correlated_pair_and_constants():
    data = made_up(lambda f: f["ZCR2"] > 2000)
    data.features[..., 0] = 8000 - data.features[..., 1] - data.features[..., 3] // 3
    data.features[..., 2] = 1000
    assert set(FEATURE_NAMES) - set(prune(data, 0.9)) == {"ZCR1", "ZCR2S"}
    assert set(FEATURE_NAMES) - set(prune(data, 0.99)) == {"ZCR2S"}
