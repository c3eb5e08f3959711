"""The support of a compiled circuit is the feasible set, on random small models."""

import math
from collections import Counter

import numpy as np
import pytest

from framework import Constraint, Model
from fvqc_builtins.constructions import compiler


def names(size):
    return [f"x{index}" for index in range(size)]


def random_row(rng, size, point):
    """Its bounds lie at or near the sum at `point`, where rounding decides."""
    members = rng.choice(size, rng.integers(1, min(size, 6) + 1), replace=False).tolist()
    values = [
        rng.choice([-1, 1, 1], len(members)),
        rng.integers(-6, 10, len(members)),
        rng.integers(-9, 10, len(members)) / 10,
        rng.integers(-4, 7, len(members)) / rng.choice([3, 7], len(members)),
        rng.normal(size=len(members)) * 10.0 ** rng.integers(-4, 5, len(members)),
    ][rng.integers(5)]
    at = float(values @ point[members]) + rng.choice([0] * 9 + [0.5, -1, 1e-7])
    bounds = [(at, at), (-math.inf, at), (at, math.inf), (at - 1, at + 2), (-math.inf, at + 1)]
    return Constraint(dict(zip(members, values, strict=True)), *bounds[rng.integers(5)])


def test_general_models(check):
    rng, seen = np.random.default_rng(0), Counter()
    for _ in range(500):
        size = int(rng.integers(1, 11))
        point = rng.integers(2, size=size)
        rows = [random_row(rng, size, point) for _ in range(rng.integers(6))]
        seen[check(Model(names(size), constraints=rows))] += 1
    for words in ("infeasible", "guards", "diagram", "W state", "free", "only"):
        assert any(words in construction for construction in seen), words


@pytest.mark.parametrize("negated", [0, 0.15, 0.5, 1])
def test_cliques_and_clauses(check, disguise, negated):
    rng, guarded = np.random.default_rng(1), 0
    for _ in range(100):
        size, rows = int(rng.integers(3, 11)), []
        for _ in range(rng.integers(1, 12)):
            length = min(size, rng.choice([2, 2, 2, 3, 4, 6, 8]))
            members = rng.choice(size, length, replace=False).tolist()
            signs = np.where(rng.random(length) < negated, -1, 1)
            upper = rng.choice([1, length - 1]) - np.sum(signs < 0)
            rows.append(Constraint(dict(zip(members, signs, strict=True)), upper=upper))
        guarded += check(disguise(size, rows, rng)) == "guards"
    assert guarded == 100 if negated in (0, 1) else 10 < guarded < 100


def test_wide_diagrams(check):
    rng = np.random.default_rng(2)
    for _ in range(10):
        weights = rng.integers(-20, 60, (2, 12))
        rows = [Constraint(dict(enumerate(w)), w.sum() // 4, w.sum() // 2) for w in weights]
        assert "diagram" in check(Model(names(12), constraints=rows))


@pytest.mark.parametrize(
    ("values", "lower", "upper"),
    [
        ([0.1, 0.2, 0.3], 0.3, 0.3),
        ([0.1, 0.2, 0.3], -math.inf, 0.3 - 1e-13),
        ([0.1, 0.2, 0.3], -math.inf, 0.3 - 1e-11),
        ([1, 1 + 1e-9, 1], -math.inf, 2),
        ([1e13, 3, 40], -math.inf, 1e13),
        ([1e300, 2e300, 1], 1e300, 2e300),
        ([1e-300, 2e-300, 3e-300], 3e-300, 3e-300),
        ([1e-300, 1, 1e300], 1, math.inf),
        ([127, 128, 1, 126], 127, 128),
        ([2, 4, 6], 5, 5),
        ([1, 1], 2, 1),
        ([1, 1], math.inf, math.inf),
        ([1, 1], -math.inf, math.inf),
        ([1, 1], -1e30, 1e30),
        ([0, 0], 0, 0),
        ([0, 0], 1, 2),
    ],
)
def test_awkward_numbers(check, values, lower, upper):
    row = Constraint(dict(enumerate(values)), lower, upper)
    assert check(Model(names(len(values)), constraints=[row]))


def test_parts_that_share_ancillas(check, disguise):
    rng, seen = np.random.default_rng(3), Counter()
    for _ in range(40):
        rows = []
        for part in rng.permutation(15).reshape(3, 5).tolist():
            weights = dict(zip(part, rng.integers(1, 6, 5), strict=True))
            clique = Constraint(dict.fromkeys(part, 1), upper=1)
            rows.append(Constraint(weights, 5, 6) if rng.random() < 0.6 else clique)
        seen[check(disguise(15, rows, rng))] += 1
    assert any("guards and 2 reduced diagrams" in construction for construction in seen)


@pytest.mark.parametrize("negated", [0, 0.1, 1])
def test_guards_with_counters(check, disguise, monkeypatch, negated):
    monkeypatch.setattr(compiler, "MAX_NODES_BEFORE_COUNTERS", 0)
    rng, seen = np.random.default_rng(4), Counter()
    for _ in range(40):
        rows = []
        for _ in range(rng.integers(1, 5)):
            members = rng.choice(9, rng.integers(2, 10), replace=False).tolist()
            weights = rng.integers(1, rng.choice([2, 5, 100, 10**9]), len(members))
            upper = rng.integers(weights.max(), weights.sum())
            weights *= np.where(rng.random(len(members)) < negated, -1, 1)
            upper += weights[weights < 0].sum()
            rows.append(Constraint(dict(zip(members, weights, strict=True)), upper=upper))
        seen[check(disguise(9, rows, rng))] += 1
    assert seen["guards with counters"] >= 12
