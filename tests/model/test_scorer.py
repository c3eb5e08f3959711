import numpy as np
import oracles
import pytest

from framework import Shots
from framework.model.scorer import Scorer


@pytest.mark.parametrize("seed", range(60))
def test_packed_scores_match_plain_ones(seed):
    rng = np.random.default_rng(seed)
    model = oracles.random_model(rng, 7, rows=seed % 4)
    penalty = oracles.random_model(rng, 9).objective if seed % 2 else None
    bits = (rng.random((rng.choice([1, 70, 2048, 5000]), 9)) < rng.random()).astype(int)
    scorer = Scorer(model, penalty)
    scores, feasible = scorer(Shots.from_array(bits)), oracles.meets(model, bits)
    costs = model.sign * oracles.values(model.objective, bits)
    if penalty:
        energies = costs + oracles.values(penalty, bits)
    else:
        energies = np.where(feasible, costs, scorer.ceiling)
        assert scorer.ceiling > costs.max()
    assert np.array_equal(scores.feasible, feasible)
    assert scores.energies == pytest.approx(energies)
    assert scores.mean == pytest.approx(energies.mean())
    assert scores.best == (np.where(feasible, costs, np.inf).argmin() if feasible.any() else -1)
