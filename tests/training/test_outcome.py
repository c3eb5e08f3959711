import oracles
import pytest

from framework import Constraint, Model, Shots
from framework.training.outcome import assess, audit_penalty

ONE_OF_TWO = Model("ab", linear=[1, 3], constraints=[Constraint({"a": 1, "b": 1}, 1, 1)])


def test_shots_that_differ_only_in_ancillas_are_one_solution():
    shots = Shots.from_array([[0, 1, 0], [0, 1, 1], [1, 0, 0], [0, 0, 0]])
    outcome = assess(ONE_OF_TWO, shots)
    assert (outcome.feasible_probability, outcome.share_within(1.0)) == (0.75, 0.25)
    top = [(found["solution"], found["probability"]) for found in outcome.top_solutions(1.0)]
    assert top == [(["b"], 0.5), (["a"], 0.25), ([], 0.25)]


@pytest.mark.parametrize("seed", range(5))
def test_the_needed_penalty_is_where_the_ground_state_turns_feasible(seed):
    problem, bits = oracles.instance("facility", seed), oracles.all_bits(12)
    plan = oracles.plan(problem, "layered")
    needed = audit_penalty(problem.model, plan).needed
    for shift, feasible in ((-0.01, False), (0.01, True)):
        energies = oracles.values(problem.model.objective + plan.violation * (needed + shift), bits)
        assert problem.model.is_feasible(bits[energies.argmin()]) == feasible
