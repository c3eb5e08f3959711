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


@pytest.mark.parametrize("seed", range(10))
def test_distances_match_a_plain_sum(seed):
    model, bits = oracles.random_model(np.random.default_rng(seed), rows=4), oracles.all_bits(6)
    # More than one block of shots.
    found = Scorer(model).distances(Shots.from_array(np.tile(bits, (40, 1)))).reshape(40, -1)
    least = most = 0
    for row in model.constraints:
        sums = bits[:, list(row.terms)] @ list(row.terms.values())
        excess = np.maximum(row.lower - sums, sums - row.upper) / max(map(abs, row.terms.values()))
        weighted = (excess > 1e-9) * (0.25 + excess)
        counted = 1.0 * (excess > 1e-9) if len(set(map(abs, row.terms.values()))) == 1 else weighted
        least, most = least + np.minimum(weighted, counted), most + np.maximum(weighted, counted)
    assert np.all((least - 1e-9 <= found) & (found <= most + 1e-9))
    assert ((found == 0) == oracles.meets(model, bits)).all()
