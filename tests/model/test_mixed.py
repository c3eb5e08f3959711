"""Models with continuous variables, against SCIP on every discrete assignment."""

import itertools
import math

import numpy as np
import pyscipopt
import pytest

import framework
from framework import InputError, Instance, Objective, Plan, Program, Sampler, Shots, Unsupported
from framework.jobs.ids import model_digest
from framework.model.recourse import always_completes
from framework.model.saved import from_data, to_data
from framework.model.scoring import scorer_of

INF = math.inf
DISCRETE = {"a": (0, 1), "b": (0, 1), "c": (0, 1), "n": (-1, 2)}
RANGES = [(0, INF), (0, INF), (-INF, INF), (0, 4.5), (-2.25, 3), (-INF, 1)]


class Drawn:
    """A random program, which SCIP also gets, with no part of the product in between."""

    def __init__(self, seed):
        rng = np.random.default_rng(seed)
        self.sense, self.rows = ["minimize", "maximize"][seed % 2], []
        self.continuous = {f"y{k}": RANGES[rng.integers(6)] for k in range(rng.integers(1, 5))}
        self.whole = seed % 5 == 4
        keys = [*zip(DISCRETE), ("a", "b"), *zip(self.continuous), *zip(self.continuous)]

        def terms(count):
            chosen = rng.choice(len(keys), count, replace=False)
            return {keys[at]: float(rng.choice([-3, -1.5, -1, 0.25, 1, 2, 7])) for at in chosen}

        for _ in range(rng.integers(2, 6)):
            own, middle, kind = terms(rng.integers(2, 5)), rng.integers(-4, 9) / 2, rng.integers(6)
            sides = [
                (middle, middle),
                (middle - 3, middle + 2),
                (-INF, middle + 2),
                (middle - 3, INF),
            ]
            switched = rng.random() < 0.15 and ("a", "b") not in own
            self.rows.append((own, *sides[min(kind, 2 + kind % 2)], ("c", seed % 3 % 2) * switched))
        self.objective = terms(6) | {(): 1.5}

    def model(self):
        program = Program(self.sense)
        for name, bounds in (DISCRETE | self.continuous).items():
            program.add_variable(name, *bounds, integer=name in DISCRETE)
        for terms, lower, upper, when in self.rows:
            program.add_row(terms, lower, upper, when=when or None)
        program.set_objective(self.objective)
        return program.to_model(complete_integers=self.whole)

    def by_scip(self, fixed):
        """The best cost with these values, None if there is none, or infinite."""
        scip = pyscipopt.Model()
        scip.hideOutput()
        scip.setPresolve(pyscipopt.SCIP_PARAMSETTING.OFF)
        x = {
            name: scip.addVar(lb=lower, ub=upper, vtype="CI"[name == "n"])
            for name, (lower, upper) in (self.continuous | {"n": DISCRETE["n"]}).items()
        } | fixed
        zero = scip.addVar(ub=0)

        def total(terms):
            return zero + sum(a * math.prod(x[name] for name in key) for key, a in terms.items())

        for terms, lower, upper, when in self.rows:
            if not when or fixed[when[0]] == when[1]:
                scip.addCons(total(terms) <= min(upper, 1e20))
                scip.addCons(total(terms) >= max(lower, -1e20))
        scip.setObjective(total(self.objective), self.sense)
        scip.optimize()
        status = scip.getStatus()
        return None if status == "infeasible" else scip.getObjVal() if status == "optimal" else INF

    def answers(self):
        names = [name for name in DISCRETE if not (self.whole and name == "n")]
        ranges = (range(DISCRETE[name][0], DISCRETE[name][1] + 1) for name in names)
        points = [dict(zip(names, values, strict=True)) for values in itertools.product(*ranges)]
        return names, {tuple(point.values()): self.by_scip(point) for point in points}


def every_shot(model):
    return np.array([*itertools.product((False, True), repeat=len(model.variables))])


@pytest.mark.parametrize("first", range(0, 160, 20))
def test_every_discrete_assignment_has_scips_cost_and_feasibility(first):
    mixed = 0
    for drawn in map(Drawn, range(first, first + 20)):
        names, answers = drawn.answers()
        costs = {point: cost for point, cost in answers.items() if cost is not None}
        try:
            model = drawn.model()
        except InputError as error:
            refusal = str(error)
        else:
            refusal = None
        if refusal:
            endless = "model is unbounded" in refusal and set(costs.values()) <= {INF}
            assert endless or "indicator" in refusal or ("infeasible" in refusal and not costs)
            continue
        mixed, bits = mixed + bool(model.recourse), every_shot(model)
        scores, found = scorer_of(model)(Shots.from_array(bits)), {}
        assert scores.feasible.tolist() == [*map(model.is_feasible, bits)]
        for shot, energy in zip(
            bits[scores.feasible], scores.energies[scores.feasible], strict=True
        ):
            values = model.values(shot)
            assert model.is_feasible(values)
            assert model.sign * energy == pytest.approx(model.cost(shot), abs=1e-8)
            assert model.cost(values) == pytest.approx(model.cost(shot), abs=1e-8)
            found[tuple(values[name] for name in names)] = model.cost(shot)
        assert found == pytest.approx(costs, abs=1e-5)
        assert scores.energies[~scores.feasible].min(initial=INF) > scores.energies[
            scores.feasible
        ].max(initial=-INF)
        if model.recourse and always_completes(model.recourse):
            assert scores.feasible.tolist() == [*map(model.recourse.master.is_feasible, bits)]
        if costs:
            best = model.sign * min(model.sign * cost for cost in costs.values())
            assert model.cost(Instance(model).solve_exactly(20)) == pytest.approx(best, abs=1e-5)
        assert model_digest(from_data(to_data(model))) == model_digest(model)
    assert mixed >= 3


def depots(seed=0, sites=12, shops=6, rate=1.0):
    """Too few open sites cannot meet the demand."""
    rng, program = np.random.default_rng(seed), Program()
    costs = {}
    for i in range(sites):
        program.add_variable(f"open{i}")
        costs[f"open{i}"] = int(rng.integers(20, 60))
        for j in range(shops):
            program.add_variable(f"flow{i}_{j}", 0, INF, integer=False)
            costs[f"flow{i}_{j}"] = rate * int(rng.integers(1, 20))
        program.add_row({f"flow{i}_{j}": 1 for j in range(shops)} | {f"open{i}": -9.5}, upper=0)
    for j in range(shops):
        program.add_row({f"flow{i}_{j}": 1 for i in range(sites)}, 7, 7, f"demand of {j}")
    program.set_objective(costs)
    return program.to_model()


@pytest.mark.parametrize("share_open", [0.12, 0.5])
def test_the_best_shots_are_exact_and_the_others_bounded_with_few_programs(share_open):
    model, rng = depots(), np.random.default_rng(0)
    lazy, full = scorer_of(model), scorer_of(model)
    for _ in range(4):
        shots = Shots.from_array(rng.random((600, 12)) < share_open)
        some, every = lazy(shots, 0.05), full(shots)
        solved = ~some.unsolved
        assert some.energies[solved].tolist() == every.energies[solved].tolist()
        assert lazy.distances(shots)[solved] == pytest.approx(full.distances(shots)[solved])
        assert (some.energies <= every.energies + 1e-6).all()
        assert not some.feasible[some.unsolved].any()
    assert (some.lowest, some.feasible[some.best]) == (every.lowest, True)
    assert lazy.linear_programs < full.linear_programs * (0.7 if share_open < 0.5 else 0.3)


def test_an_unsolved_shot_never_looks_like_a_good_one():
    model = depots()
    built = framework.build(model, ansatz="guided")._plan
    shots = Shots.from_array(np.random.default_rng(0).random((600, 12)) < 0.5)
    objective = Objective(model, Plan(built.circuit), Sampler("", lambda _: shots), evaluations=2)
    some = objective.evaluate(np.zeros(12), best=0.05)
    every = objective.evaluate(np.zeros(12))
    known = np.isfinite(some.energies)
    assert 0 < known.sum() < 300
    assert some.energies[known].tolist() == every.energies[known].tolist()
    assert some.value < every.value


def test_a_run_says_what_is_classical_and_reloads(tmp_path):
    model = depots()
    result = framework.solve(model, folder=tmp_path, evaluations=100)
    assert (result.gap, result.optimal_probability, result.dead_ends) == (0, 1, True)
    assert (result.continuous_variables, result.trace_has_bounds, result.caveats) == (72, True, [])
    assert (result.feasible_solutions, result.approximation_ratio) == (None, None)
    assert (
        f"sets each shot's 72 continuous variables; {result.linear_programs:,} solved"
        in result._repr_html_().replace("&#39;", "'").replace("&#x27;", "'")
    )
    assert sum(v for name, v in result.best_values.items() if "flow" in name) == pytest.approx(42)
    [loaded] = framework.load(tmp_path)
    assert loaded.sample(3)[0]["values"] == result.best_values
    assert loaded.sample(3)[0]["optimal"]


@pytest.mark.parametrize(
    "settings",
    [
        {"ansatz": "feasible", "optimizer": "cobyla"},
        {"ansatz": "guided", "optimizer": "lbfgs", "shots": None},
        {"ansatz": "guided", "optimizer": "natural", "shots": None},
        {"ansatz": "guided", "optimizer": "adam", "cvar": 0.2, "starts": 2},
        {"ansatz": "guided", "optimizer": "natural", "simulator": {"name": "auto", "noise": 0.3}},
        {"baseline": "uniform"},
    ],
    ids=str,
)
def test_every_way_to_run_counts_the_continuous_cost(settings):
    model = depots(sites=7, shops=3)
    [result] = framework.run(model, evaluations=30, **settings)
    assert result.optimum == min(model.cost(s) for s in every_shot(model) if model.is_feasible(s))
    assert result.best_cost == model.cost(result.best_values) >= result.optimum
    assert min(result.energy_trace) >= result.optimum - 1e-6 or result.trace_has_bounds
    assert result.caveats == []


@pytest.mark.parametrize(
    "settings",
    [
        *({"ansatz": {"name": "qaoa", "mixer": one}} for one in ("grover", "branch", "x")),
        {"ansatz": "layered"},
        *({"baseline": one} for one in ("annealing", "qubo_annealing")),
    ],
    ids=str,
)
def test_what_needs_a_polynomial_refuses_by_name(settings):
    with pytest.raises(Unsupported, match='continuous variables, such as "flow0_0"'):
        framework.run(depots(sites=5, shops=2), **settings)


def test_a_built_circuit_has_an_energy_but_no_hamiltonian():
    model = depots(sites=4, shops=1)
    built = framework.build(model)
    with pytest.raises(Unsupported, match="no polynomial"):
        built.hamiltonian()
    assert built.energy(np.full(4, math.pi)) == pytest.approx(model.cost([1] * 4))


def test_the_continuous_cost_is_part_of_a_results_id():
    assert model_digest(depots()) == model_digest(depots()) != model_digest(depots(rate=2))


@pytest.mark.parametrize("big_m", [1e3, 1e7, 1e10])
def test_a_big_m_lets_no_flow_through_a_closed_site(big_m):
    program = Program()
    for name in "ab":
        program.add_variable(name)
        program.add_variable(f"{name} flow", 0, INF, integer=False)
        program.add_row({f"{name} flow": 1, name: -big_m}, upper=0)
    program.add_row({"a flow": 1, "b flow": 1}, lower=0.5)
    program.set_objective({"a": 100, "b": 90, "a flow": 1, "b flow": 30})
    result = framework.solve(program, evaluations=50)
    assert (result.best_cost, result.best_values) == (100.5, {"a": 1, "a flow": 0.5})
    assert result.optimum in (100.5, None)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (
            lambda p: p.add_row({("y", "a"): 1, "z": 1}, upper=3),
            '"y" is continuous and is in a product',
        ),
        (lambda p: p.add_sos1(["y", "z"], "one"), '"y" is continuous and is in the set one'),
        (lambda p: p.add_row({"y": 1}, upper=3, when=("a", 1)), '"y" is .* indicator .* unbounded'),
    ],
)
def test_what_no_linear_program_completes_is_named(change, message):
    program = Program()
    program.add_variable("a")
    for name in "yz":
        program.add_variable(name, 0, INF, integer=False)
    program.add_row({"y": 1, "z": 1, "a": 2}, lower=3)
    program.add_row({"y": 2, "z": 1}, lower=2)
    program.set_objective({"y": 1, "z": 1, "a": 1})
    change(program)
    with pytest.raises(InputError, match=message):
        program.to_model()


def test_a_huge_penalty_that_goes_unused_hides_no_difference():
    program = Program()
    for name, integer in (("a", True), ("b", True), ("y", False), ("short", False)):
        program.add_variable(name, 0, 1 if integer else INF, integer=integer)
    program.add_row({"y": 1, "short": 1, "a": 1, "b": 1.01}, lower=2)
    program.add_row({"y": 1, "short": -1}, upper=5)
    program.add_row({"a": 1, "b": 1}, 1, 1)
    program.set_objective({"y": 1, "short": 1e12})
    [result] = framework.run(program, evaluations=0)
    assert result.optimum == 0.99
    assert 0.4 < result.optimal_probability < 0.6


def in_pulp():
    import pulp

    problem = pulp.LpProblem("kilns")
    lit = [problem.add_variable(f"lit{k}", cat="Binary") for k in range(3)]
    load = [problem.add_variable(f"load{k}", 0) for k in range(3)]
    return problem, lit, load, problem.addConstraint, problem.setObjective


def in_pyomo():
    import pyomo.environ as pyo

    model = pyo.ConcreteModel()
    model.lit, model.load_ = (
        pyo.Var(range(3), within=pyo.Binary),
        pyo.Var(range(3), bounds=(0, None)),
    )
    model.rows = pyo.ConstraintList()
    return (
        model,
        model.lit,
        model.load_,
        model.rows.add,
        lambda cost: setattr(model, "cost", pyo.Objective(expr=cost)),
    )


def in_docplex():
    from docplex.mp.model import Model

    model = Model()
    return (
        model,
        model.binary_var_list(3, name="lit"),
        model.continuous_var_list(3, name="load"),
        model.add,
        model.minimize,
    )


def in_dimod():
    import dimod

    model = dimod.ConstrainedQuadraticModel()
    return (
        model,
        [*dimod.Binaries("abc")],
        [*map(dimod.Real, "xyz")],
        model.add_constraint,
        model.set_objective,
    )


@pytest.mark.parametrize("library", [in_pulp, in_pyomo, in_docplex, in_dimod])
def test_every_library_brings_its_continuous_variables(library):
    model, lit, load, add_row, set_cost = library()
    kilns = [(20, 3, 12.5), (45, 1.5, 16.25), (12, 5, 9)]
    set_cost(sum(fixed * lit[k] + rate * load[k] for k, (fixed, rate, _) in enumerate(kilns)))
    add_row(load[0] + load[1] + load[2] >= 23.75)
    for k, (*_, most) in enumerate(kilns):
        add_row(load[k] - most * lit[k] <= 0)
    result = framework.solve(model)
    assert (result.best_cost, result.gap, result.continuous_variables) == (111.875, 0, 3)
    assert sorted(result.best_values.values()) == [1, 1, 7.5, 16.25]
