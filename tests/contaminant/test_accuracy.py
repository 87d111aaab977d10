"""The small model on BioPatRec's test subjects (M. Ortiz-Catalan et al.), at its trained SNRs."""

from functools import partial

from emgrig_tools.contaminant.model import load_contaminant_model
from emgrig_tools.contaminant.reference.classifier import window_scores
from emgrig_tools.contaminant.training.corpus import (
    SHARES,
    SPARSE,
    SUBJECTS,
    Corpus,
    public_contaminant,
    public_electrodes,
)
from emgrig_tools.contaminant.training.scoring import Trial, headline, tally_votes
from emgrig_tools.contaminant.training.trainer import RANGES, in_floating_point


def test_the_splits_share_nothing():
    assert sorted(subject for split in SUBJECTS.values() for subject in split) == list(range(1, 15))
    assert SUBJECTS["test"] == (12, 13, 14)
    assert SHARES["training"][1] <= SHARES["validation"][0] < SHARES["validation"][1] <= SHARES["test"][0]


def test_hit_rates_and_the_cost_of_fixed_point(public_sets):
    model, folder = load_contaminant_model("lstm-16"), public_sets("biopatrec", "electrode-motion", "ecg")
    recorded = {kind: public_contaminant(folder, kind, "test") for kind in SPARSE}
    # Half of each recording keeps this quick; `emgrig evaluate contaminant` takes all.
    corpus = Corpus([one.between(0, 90) for one in public_electrodes(folder, "test")[0]], recorded)
    trials = [
        Trial(one, RANGES["B"]) for one in (partial(window_scores, model), in_floating_point(model).scores)
    ]
    fixed, floating = (headline(one, RANGES["B"]) for one in tally_votes(trials, 45, corpus, most_votes=20))
    assert fixed["clean"] >= 98
    assert fixed["contaminants in rest"] >= 95
    assert all(floating[name] - fixed[name] < 1 for name in fixed)
