import numpy as np
import oracles
import pytest

from framework import BudgetSpent, Constraint, GateCircuit, Model, Objective, Plan, Sampler, Shots
from framework.model.scorer import Scorer
from framework.training.outcome import assess, audit_penalty
from framework.training.reference import Reference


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


ONE_OF_TWO = Model("ab", linear=[1, 3], constraints=[Constraint({"a": 1, "b": 1}, 1, 1)])


def objective(rows, weights=None, **options):
    fixed = Sampler("fixed", lambda angles: Shots.from_array(rows, weights))
    return Objective(ONE_OF_TWO, Plan(GateCircuit(2, [])), fixed, evaluations=2, **options)


def test_an_infeasible_shot_is_not_rewarded_for_its_low_cost():
    energies = objective([[0, 0], [0, 1], [1, 0]]).evaluate([]).energies
    assert energies[0] > energies[1] > energies[2]


def test_postselection_drops_infeasible_shots_and_survives_having_none():
    assert objective([[0, 0], [0, 1], [1, 0]], postselect=True)([]) == 2
    assert 3 < objective([[0, 0], [1, 1]], postselect=True)([]) < np.inf


def test_cvar_is_the_mean_of_the_best_share():
    assert objective([[1, 0]] + [[0, 1]] * 3, cvar=0.5)([]) == 2
    assert objective([[0, 1], [1, 0]], [0.9, 0.1], cvar=0.4)([]) == pytest.approx(2.5)


def test_the_budget_cannot_be_passed():
    function = objective([[1, 0]])
    with pytest.raises(BudgetSpent):
        function.batch([[], [], []])
    assert len(function.trace) == 2


def test_shots_that_differ_only_in_ancillas_are_one_solution():
    shots = Shots.from_array([[0, 1, 0], [0, 1, 1], [1, 0, 0], [0, 0, 0]])
    outcome = assess(ONE_OF_TWO, shots, Reference(1.0))
    assert (outcome.feasible_probability, outcome.optimal_probability) == (0.75, 0.25)
    top = [(found["solution"], found["probability"]) for found in outcome.top_solutions]
    assert top == [(["b"], 0.5), (["a"], 0.25), ([], 0.25)]


@pytest.mark.parametrize("seed", range(5))
def test_the_needed_penalty_is_where_the_ground_state_turns_feasible(seed):
    problem, bits = oracles.instance("facility", seed), oracles.all_bits(12)
    plan = oracles.plan(problem, "layered")
    needed = audit_penalty(problem.model, plan).needed
    for shift, feasible in ((-0.01, False), (0.01, True)):
        energies = oracles.values(problem.model.objective + plan.violation * (needed + shift), bits)
        assert problem.model.is_feasible(bits[energies.argmin()]) == feasible
