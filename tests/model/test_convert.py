import itertools
import sys

import numpy as np
import oracles
import pytest

from framework import InputError, from_opt_mapper

mapper = pytest.importorskip("qiskit_addon_opt_mapper")


@pytest.fixture
def problem():
    problem = mapper.OptimizationProblem()
    for name in "abcd":
        problem.binary_var(name)
    return problem


@pytest.mark.parametrize("sense", ["minimize", "maximize"])
@pytest.mark.parametrize("relation", ["<=", ">=", "=="])
def test_costs_and_feasibility_agree_with_the_mapper(problem, sense, relation):
    rng = np.random.default_rng(0)
    getattr(problem, sense)(2.5, rng.normal(size=4), rng.normal(size=(4, 4)))
    problem.linear_constraint({"a": 2, "b": -1, "d": 1}, relation, 1, name="budget")
    model = from_opt_mapper(problem)
    assert (model.variables, model.sense) == (tuple("abcd"), sense)
    assert model.constraints[0].name == "budget"
    for bits in map(list, itertools.product([0, 1], repeat=4)):
        assert model.cost(bits) == pytest.approx(problem.objective.evaluate(bits))
        assert model.is_feasible(bits) == problem.is_feasible(bits)


def test_integers_within_0_and_1_are_binary():
    problem = mapper.OptimizationProblem()
    for name, bounds in {"free": (0, 1), "off": (0, 0), "on": (1, 1)}.items():
        problem.integer_var(*bounds, name)
    model = from_opt_mapper(problem)
    feasible = list(filter(model.is_feasible, itertools.product([0, 1], repeat=3)))
    assert feasible == [(0, 0, 1), (1, 0, 1)]


@pytest.mark.parametrize("sense", ["minimize", "maximize"])
def test_integers_spins_and_products_agree_with_the_mapper(sense):
    problem = mapper.OptimizationProblem()
    problem.binary_var("a"), problem.spin_var("s"), problem.integer_var(-1, name="n")
    problem.continuous_var(0, 2.5, "spare")
    problem.linear_constraint({"n": 1, "a": 1, "spare": 1}, "==", 2)
    problem.quadratic_constraint({"a": 1}, {("s", "n"): 1}, "<=", 1)
    problem.higher_order_constraint(higher_order={3: {("a", "s", "n"): 1}}, sense=">=", rhs=0)
    getattr(problem, sense)(2, {"s": 1}, {("n", "n"): 3}, {3: {("a", "s", "n"): -2}})
    points = ([a, s, n, 2 - a - n] for a in (0, 1) for s in (-1, 1) for n in range(-1, 9))
    expected = {tuple(x): problem.objective.evaluate(x) for x in points if problem.is_feasible(x)}
    model = from_opt_mapper(problem)
    found = {
        tuple(model.values(bits).values()): model.objective(bits)
        for bits in oracles.feasible_set(model)
    }
    assert found == pytest.approx(expected)
    assert len(found) > 4


def test_what_does_not_fit_is_named(problem):
    problem.continuous_var(name="odd")
    problem.minimize(quadratic={("odd", "a"): 1})
    with pytest.raises(InputError, match='"odd" is continuous and is in a product'):
        from_opt_mapper(problem)


def test_another_type_is_refused():
    with pytest.raises(InputError, match="not str"):
        from_opt_mapper("model.lp")


def test_a_missing_extra_is_named(problem, monkeypatch):
    monkeypatch.setitem(sys.modules, "qiskit_addon_opt_mapper", None)
    with pytest.raises(InputError, match=r"feasible-vqc\[mapper\]"):
        from_opt_mapper(problem)
