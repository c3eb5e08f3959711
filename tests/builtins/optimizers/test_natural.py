"""The step of `natural` against its formula, and when it stops."""

import math

import numpy as np
import oracles
import pytest

import framework
from framework import BranchingCircuit, Constraint, Instance, Model, Objective, Plan, Sampler, Shots
from fvqc_builtins.ansatzes.guided import Guided
from fvqc_builtins.optimizers.natural_step import CrossEntropy


def test_a_step_is_its_formula():
    """Branch 1 is reached only where branch 0 was taken, and branch 2 always."""
    circuit, model = BranchingCircuit(3), Model("abc", linear=[-4, -2, 1])
    circuit.branch(0)
    circuit.branch(1, when=[0])
    circuit.branch(2)
    ranked = np.array([[1, 1, 0], [1, 1, 1], [1, 0, 0], [1, 0, 1], [0, 0, 0], [0, 0, 1]])
    batches = iter([ranked[[3, 1, 5, 4, 2, 5, 5, 5]], ranked[[5, 4, 5, 3, 5, 2, 5, 5]]])
    sampler = Sampler("given", lambda _: Shots.from_array(next(batches)))
    method = CrossEntropy(Objective(model, Plan(circuit), sampler, evaluations=2), 3 / 8, 0)
    # The best k of an elite of 3 weigh log(1 + 100 k / 3) / log(101).
    weights, p = (
        np.diff(np.log1p(100 * np.arange(4) / 3)) / math.log(101),
        np.array([0.5, 0.3, 0.9]),
    )
    attempt = method.begin(p.copy())
    # In the second step the first one's best shot is unbeaten, and joins in at age 1.
    for shots, own in ((ranked[1:4], weights), (ranked[[2, 3, 4, 1]], [*weights, 0.04])):
        reached = np.column_stack([np.ones(len(shots)), shots[:, 0], np.ones(len(shots))])
        p += 0.25 * (own @ shots / (own @ reached) - p)
        assert method.update(attempt, 0.25).probabilities == pytest.approx(p, abs=1e-15)


def random_model(rng, size=9):
    costs = rng.integers(-9, 9, size) * rng.choice([1, 3, 0.37])
    rows = [
        Constraint(dict(enumerate(w)), upper=w.sum() // 2) for w in rng.integers(0, 6, (3, size))
    ]
    sense = rng.choice(["minimize", "maximize"])
    return Model(range(size), linear=costs, offset=2.5, sense=str(sense), constraints=rows)


def test_the_bound_never_passes_the_optimum_and_often_meets_it():
    met = 0
    for model in (random_model(np.random.default_rng(seed)) for seed in range(60)):
        least = min(model.sign * model.cost(one) for one in oracles.feasible_set(model))
        bound = Guided().build(Instance(model)).bound
        assert -math.inf < bound <= least
        met += least - bound < 1e-7
    assert met > 5


def test_it_stops_at_the_bound_unless_it_is_to_spend_the_whole_budget():
    rows = [Constraint({at: 1, at + 1: 1}, lower=1) for at in range(70)]
    path = Model(range(71), linear=np.random.default_rng(0).integers(1, 9, 71), constraints=rows)
    early, whole = (
        framework.solve(path, optimizer={"name": "natural", "whole_budget": on}, evaluations=400)
        for on in (False, True)
    )
    assert (early.restarts, early.optimal_probability) == ([], 1)
    assert early.evaluations < 40
    assert (whole.evaluations, whole.optimal_probability) == (400, 1)


def test_it_stops_when_fresh_attempts_keep_returning():
    problem = {"name": "facility", "facilities": 8, "customers": 20}
    result = framework.solve(problem)
    assert result.optimal_probability == 1
    assert result.evaluations < 300


def test_it_goes_on_while_no_shot_is_feasible():
    model = Model("abc", constraints=[Constraint(dict.fromkeys("abc", 2), 3, 3)])

    class Tossed:
        def build(self, instance):
            circuit = BranchingCircuit(3)
            for qubit in range(3):
                circuit.branch(qubit)
            return Plan(circuit, dead_ends=True)

    options = {"optimizer": {"name": "natural", "patience": 1}, "reference": {"time_limit": 0}}
    [result] = framework.run(model, ansatz=Tossed(), evaluations=200, **options)
    assert (result.best_cost, result.evaluations > 160) == (None, True)


def test_a_given_optimum_never_reaches_the_training():
    traces = [
        framework.solve(random_model(np.random.default_rng(3)), reference=reference).energy_trace
        for reference in ({}, {"optimum": 1e6}, {"optimum": -1e6}, {"time_limit": 0})
    ]
    assert all(trace == traces[0] for trace in traces)
