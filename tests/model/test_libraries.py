"""Each library's own evaluation, at every point, is what a converted model must agree with."""

import itertools
import math

import numpy as np
import oracles
import pytest

from framework import InputError, Program, run
from framework.model.convert import as_model

SEEDS = range(2)  # An even one minimises, and an odd one maximises.
pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")


@pytest.fixture(scope="module")
def pulp():
    return pytest.importorskip("pulp")


@pytest.fixture(scope="module")
def pyo():
    return pytest.importorskip("pyomo.environ")


@pytest.fixture(scope="module")
def dimod():
    return pytest.importorskip("dimod")


@pytest.fixture
def mp():
    return pytest.importorskip("docplex.mp.model").Model()


def draws(seed):
    rng = np.random.default_rng(seed)
    return lambda: int(rng.choice([-4, -3, -2, -1, 1, 2, 3, 4]))


def agree(given, domains, judge, best=None):
    """`judge` gives the cost of a value for each name, or None if that is infeasible.

    With `best`, which is min or max, a run must also find the optimum.
    """
    costs = {point: judge(point) for point in itertools.product(*domains.values())}
    expected = {point: cost for point, cost in costs.items() if cost is not None}
    assert expected
    model, found = as_model(given), set()
    for bits in oracles.feasible_set(model):
        values = model.values(bits)
        assert values.keys() == domains.keys()
        found.add(point := tuple(values[name] for name in domains))
        assert model.objective(bits) == pytest.approx(expected[point])
    assert found == expected.keys()
    if best is None:
        return
    [result] = run(given, ansatz="auto", optimizer="natural", evaluations=300)
    assert result.best_values.keys() <= domains.keys()
    answer = tuple(result.best_values.get(name, 0) for name in domains)
    assert result.best_cost == pytest.approx(expected[answer])
    assert result.best_cost == result.optimum == pytest.approx(best(expected.values()))


def refused(given, message):
    with pytest.raises(InputError, match=message):
        run(given)


def test_a_program_runs_and_other_things_are_not_models():
    program = Program("maximize")
    program.add_variable("n", -1, 2)
    program.set_objective({"n": 2, (): 1})
    agree(program, {"n": range(-1, 3)}, lambda point: 2 * point[0] + 1, max)
    assert [as_model(other) for other in ("facility", {"name": "tsp"}, None)] == [None] * 3


@pytest.mark.parametrize("seed", SEEDS)
def test_pulp(pulp, seed):
    class Own(pulp.LpProblem):
        pass

    k, problem = draws(seed), Own("p", [pulp.LpMinimize, pulp.LpMaximize][seed % 2])
    a, b, c = (pulp.LpVariable(name, cat="Binary") for name in "abc")
    n, free = pulp.LpVariable("n", -2, 3, "Integer"), pulp.LpVariable("free", cat="Integer")
    fixed = pulp.LpVariable("fixed", 0, 9)
    fixed.setInitialValue(2.5)
    fixed.fixValue()
    problem += k() * a + k() * b + k() * n + k() * free + k() * fixed + 7.5
    problem += k() * a + k() * n + fixed + 1 <= k() * b + 4, "mixed"
    problem += free + 1 == n - a
    problem += pulp.LpConstraint(k() * b + n + 1, pulp.LpConstraintGE, rhs=-1)
    problem.sos1["one"] = {a: 1, c: 2, n: 3}

    def judge(point):
        a.varValue, b.varValue, c.varValue, n.varValue, free.varValue, _ = point
        alone = sum(one.varValue != 0 for one in (a, c, n)) < 2
        return pulp.value(problem.objective) if problem.valid() and alone else None

    domains = dict.fromkeys("abc", (0, 1)) | {"n": range(-2, 4), "free": range(-5, 4)}
    agree(problem, domains | {"fixed": [2.5]}, judge, [min, max][seed % 2])


def test_pulp_without_an_objective_and_what_it_refuses(pulp, tmp_path):
    problem, (a, b) = pulp.LpProblem(), (pulp.LpVariable(name, cat="Binary") for name in "ab")
    problem += a + b == 1
    problem.writeLP(str(tmp_path / "leaves_a_dummy.lp"))
    agree(problem, dict.fromkeys("ab", (0, 1)), lambda point: 0 if sum(point) == 1 else None)
    refused(a, "is a LpVariable of PuLP. Give the LpProblem")
    refused(a + b, "is a LpAffineExpression of PuLP")
    problem.sos2["curve"] = {a: 1, b: 2}
    refused(problem, 'The PuLP model: the set "curve" is an SOS2')
    for other, message in (
        (pulp.LpVariable("a", cat="Binary"), 'Two variables are named "a"'),
        (pulp.LpVariable("c", 0, 1, "binary"), '"c" has the category "binary"'),
    ):
        problem = pulp.LpProblem()
        problem += a + other >= 1
        refused(problem, message)


@pytest.mark.parametrize("seed", SEEDS)
def test_pyomo(pyo, seed):
    k, m = draws(seed), pyo.ConcreteModel()
    m.x = pyo.Var(["a", "b", "unused"], domain=pyo.Binary)
    m.part, m.off = pyo.Block(), pyo.Block()
    m.part.n = pyo.Var(domain=pyo.NonNegativeIntegers)
    m.off.size = pyo.Var(domain=pyo.RangeSet(-1, 5, 2), bounds=(None, 3))
    m.fixed, m.p = pyo.Var(), pyo.Param(mutable=True, initialize=9)
    m.fixed.fix(4)
    m.again = pyo.Reference(m.x)
    a, b, n, size = variables = m.x["a"], m.x["b"], m.part.n, m.off.size
    m.e = pyo.Expression(expr=k() * a - (n - m.p) ** 2 / m.fixed + pyo.sqrt(m.fixed) * size)
    sense = [pyo.minimize, pyo.maximize][seed % 2]
    m.goal = pyo.Objective(expr=m.e + k() * a * b * n + k() * b**3 + 1.5, sense=sense)
    m.old, m.off.never = pyo.Objective(expr=a), pyo.Constraint(expr=a >= 2)
    m.part.most = pyo.Constraint(expr=n + 1 <= m.fixed)
    m.rows = pyo.ConstraintList()
    m.rows.add((-m.p, k() * b + size + 1, m.p + 2))
    m.rows.add(k() * a * b + n >= size - 1)
    m.rows.add(b == 2).deactivate()
    m.one = pyo.SOSConstraint(rule=lambda m: [b, n], sos=1)
    m.old.deactivate(), m.off.deactivate()
    m.p = 2

    def judge(point):
        for variable, value in zip(variables, point, strict=False):
            variable.set_value(value)
        rows = m.component_data_objects(pyo.Constraint, active=True)
        met = all(row.slack() >= 0 for row in rows) and not b.value * n.value
        return pyo.value(m.goal) if met else None

    domains = {"x[a]": (0, 1), "x[b]": (0, 1), "part.n": range(6), "off.size": (-1, 1, 3)}
    agree(m, domains | {"fixed": [4]}, judge, [min, max][seed % 2])


def test_what_pyomo_models_are_refused(pyo):
    from pyomo.gdp import Disjunction

    for add, message in (
        (lambda m: pyo.Objective(expr=m.x[1]), "2 active objectives"),
        (lambda m: pyo.Constraint(expr=pyo.exp(m.x[0]) <= 2), r'"it", exp\(x\[0\]\) is not a poly'),
        (lambda m: pyo.Constraint(expr=1 / (1 + m.x[0]) <= 2), "is not a polynomial"),
        (lambda m: pyo.Constraint(expr=m.x[0] ** 0.5 <= 2), "is not a polynomial"),
        (lambda m: pyo.Constraint(expr=2 ** m.x[0] <= 2), "is not a polynomial"),
        (lambda m: pyo.Constraint(expr=m.x[0] * m.p <= 2), "p has no value"),
        (lambda m: pyo.Constraint(expr=(m.x[0], m.x[1], 1)), '"it" cannot be read'),
        (lambda m: pyo.SOSConstraint(var=m.x, sos=2), "SOS2"),
        (lambda m: pyo.LogicalConstraint(expr=~m.y), '"it" is a LogicalConstraint'),
        (lambda m: Disjunction(expr=[[m.x[0] == 1], [m.x[1] == 1]]), "is a Disjunct"),
    ):
        m = pyo.ConcreteModel()
        m.x, m.y = pyo.Var([0, 1], domain=pyo.Binary), pyo.BooleanVar()
        m.goal, m.p = pyo.Objective(expr=m.x[0]), pyo.Param(mutable=True)
        m.it = add(m)
        refused(m, message)
    pyo.TransformationFactory("gdp.bigm").apply_to(m)
    model = as_model(m)
    points = {tuple(model.values(bits).values())[:2] for bits in oracles.feasible_set(model)}
    assert points == {(0, 1), (1, 0), (1, 1)}
    refused(pyo.AbstractModel(), "create_instance")
    refused(m.x[0] + 1, "of Pyomo. Give a ConcreteModel")


def agree_with_docplex(mp, domains, holds, cost=None, best=None):
    variables = [one for one in mp.iter_variables() if not one.is_generated()]

    def judge(point):
        solution = mp.new_solution(dict(zip(variables, point, strict=True)))
        if not holds(solution, *point):
            return None
        return cost(*point) if cost else solution.get_value(mp.objective_expr)

    size = mp.number_of_variables, mp.number_of_constraints
    agree(mp, domains, judge, best)
    assert (mp.number_of_variables, mp.number_of_constraints) == size


@pytest.mark.parametrize("seed", SEEDS)
def test_docplex(mp, seed):
    k, a, b = draws(seed), mp.binary_var(), mp.binary_var("x1")
    n, lot = mp.integer_var(-1, name="n"), mp.semiinteger_var(2, 3, "lot")
    mp.set_objective(["min", "max"][seed % 2], k() * a + k() * n * n + k() * b * lot + k() * n + 3)
    rows = [mp.add_range(-1, n + a + 1, 3), mp.add(k() * a * b + n <= lot + 1)]
    rows.append(mp.add_indicator(a, k() * b + n + 1 >= lot, active_value=seed % 2))
    mp.add_lazy_constraint(lazy := lot + k() * b <= 2)
    mp.add_sos1([b, n])

    def holds(solution, a, b, n, lot):
        return all(row.is_satisfied(solution, 1e-9) for row in [*rows, lazy]) and not b * n

    domains = {"x1'": (0, 1), "x1": (0, 1), "n": range(-1, 5), "lot": (0, 2, 3)}
    agree_with_docplex(mp, domains, holds, best=[min, max][seed % 2])


@pytest.mark.parametrize(
    ("add", "holds"),
    [
        (lambda m, a, b, n: m.add_equivalence(a, n + b == 1), lambda a, b, n: a == (n + b == 1)),
        (lambda m, a, b, n: m.add_equivalence(a, n >= 1, 0), lambda a, b, n: a != (n >= 1)),
        (lambda m, a, b, n: m.add(m.if_then(n <= 0, a == b)), lambda a, b, n: n > 0 or a == b),
        (lambda m, a, b, n: m.add(n != a + b), lambda a, b, n: n != a + b),
        (lambda m, a, b, n: m.add(m.logical_or(a, n >= 2) == b), lambda a, b, n: (a or n > 1) == b),
        (lambda m, a, b, n: m.add(m.logical_and(a, b) + n == 1), lambda a, b, n: a * b + n == 1),
        (lambda m, a, b, n: m.add(m.max(n >= 1, a) <= b), lambda a, b, n: max(n >= 1, a) <= b),
        (lambda m, a, b, n: m.add(m.logical_not(a) <= n), lambda a, b, n: 1 - a <= n),
        (
            lambda m, a, b, n: m.add(m.min(n, a + 1) + b == 1),
            lambda a, b, n: min(n, a + 1) + b == 1,
        ),
    ],
)
def test_docplex_logic(mp, add, holds):
    a, b, n = mp.binary_var("a"), mp.binary_var("b"), mp.integer_var(-1, 2, "n")
    add(mp, a, b, n)
    mp.maximize(n - 2 * a + 3 * b)
    domains = {"a": (0, 1), "b": (0, 1), "n": range(-1, 3)}
    agree_with_docplex(mp, domains, lambda _, *point: holds(*point))


def test_docplex_functions_within_functions(mp):
    a, n = mp.binary_var("a"), mp.integer_var(-2, 1, "n")
    mp.minimize(mp.max(mp.abs(n + a) + 1, 2 - a))
    domains = {"a": (0, 1), "n": range(-2, 2)}
    agree_with_docplex(mp, domains, lambda *_: True, lambda a, n: max(abs(n + a) + 1, 2 - a))


def test_what_docplex_models_are_refused(mp):
    for add, message in (
        (lambda m, n: m.minimize_static_lex([n, -n]), "several objectives"),
        (lambda m, n: m.minimize(m.piecewise(0, [(0, 0), (1, 2)], 1)(n)), "piecewise"),
        (lambda m, n: m.semicontinuous_var(1, 2, "s"), 'semi-continuous variable "s"'),
        (lambda m, n: m.add_sos2([n, *m.binary_var_list(2)], name="s"), '"s" is an SOS2'),
        (lambda m, n: m.minimize(m.abs(n - 0.5)), "whole coefficients"),
        (lambda m, n: m.minimize(m.max(n, m.integer_var())), "bounded integer"),
    ):
        model = type(mp)()
        add(model, model.integer_var(0, 3))
        refused(model, message)
    refused(mp.binary_var(), "is a Var of docplex")
    refused(pytest.importorskip("docplex.cp.model").CpoModel(), "CpoModel of docplex.cp")


def agree_with_dimod(model, domains, judge=None, best=None):
    judge = judge or model.energy
    named = {str(label): values for label, values in domains.items()}
    agree(model, named, lambda point: judge(dict(zip(domains, point, strict=True))), best)


@pytest.mark.parametrize("seed", SEEDS)
def test_dimod_without_constraints(dimod, seed):
    k, labels = draws(seed), [2, 0, ("a", 1), "b"]
    kind, values = [("BINARY", (0, 1)), ("SPIN", (-1, 1))][seed % 2]
    pairs = {pair: k() / 2 for pair in itertools.combinations(labels, 2)}
    bqm = dimod.BinaryQuadraticModel({label: k() for label in labels}, pairs, 1.5, kind)
    agree_with_dimod(bqm, dict.fromkeys(labels, values), best=min)
    assert (len(as_model(bqm).variables), as_model(bqm).constraints) == (4, ())
    polynomial = dimod.BinaryPolynomial(pairs | {(2, 0, "b"): k(), (): 2}, kind)
    agree_with_dimod(polynomial, dict.fromkeys(labels, values))
    n, s = dimod.Integer("n", lower_bound=-2, upper_bound=2), dimod.Spin("s")
    agree_with_dimod(k() * n * n + k() * n * s + k() * s + 1, {"n": range(-2, 3), "s": (-1, 1)})
    dqm, cases = dimod.DiscreteQuadraticModel(), {"u": 3, 7: 2, "w": 1}
    for label, count in cases.items():
        dqm.set_linear(dqm.add_variable(count, label), [k() for _ in range(count)])
    dqm.set_quadratic("u", 7, {(0, 1): k(), (2, 0): k()})
    dqm.offset = 4
    agree_with_dimod(dqm, {label: range(count) for label, count in cases.items()})


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("relation", ["<=", ">=", "=="])
def test_dimod_with_hard_and_soft_constraints(dimod, seed, relation):
    k, cqm, (a, b) = draws(seed), dimod.ConstrainedQuadraticModel(), dimod.Binaries("ab")
    n, s = dimod.Integer("n"), dimod.Spin("s")
    cqm.add_discrete("abc")
    cqm.set_objective(k() * a + k() * n * s + k() * n + 2)
    cqm.add_constraint(n + a + 1 <= 4)
    cqm.add_constraint(k() * a * b + n - s >= 0)
    soft = [k() * a + n + s + 0.5, k() * a + k() * b + 1][seed % 2]
    penalty = ["linear", "quadratic"][seed % 2]
    cqm.add_constraint_from_model(soft, relation, 2, weight=1.5, penalty=penalty)

    def judge(sample):
        [found] = dimod.SampleSet.from_samples_cqm(sample, cqm).data()
        return found.energy if found.is_feasible else None

    domains = dict.fromkeys("abc", (0, 1)) | {"n": range(5), "s": (-1, 1)}
    agree_with_dimod(cqm, domains, judge, min if (relation, seed) == ("<=", 0) else None)


def test_what_dimod_models_are_refused(dimod):
    refused(dimod.BinaryQuadraticModel({1: 1, "1": 2}, {}, 0, "SPIN"), "1 and '1' are the same")
    refused(dimod.Binary("a") * math.nan, "NaN")
    refused(-dimod.Integer("n"), 'unbounded, .* "n" can rise')
    refused(dimod.Binary("a") <= 1, "is a Le of dimod")
    cqm = dimod.ConstrainedQuadraticModel()
    cqm.add_constraint(0.5 * dimod.Binary("a") <= 0, label="half", weight=2)
    refused(cqm, 'soft constraint "half" .* whole coefficients')


@pytest.mark.parametrize("best", [min, max])
def test_opt_mapper(best):
    problem = pytest.importorskip("qiskit_addon_opt_mapper").OptimizationProblem()
    problem.binary_var("a"), problem.integer_var(-2, 3, "n")
    getattr(problem, f"{best.__name__}imize")(2.5, [3, -1], {("a", "n"): 2})
    problem.linear_constraint([2, 1], "<=", 3)

    def judge(point):
        return problem.objective.evaluate([*point]) if problem.is_feasible([*point]) else None

    agree(problem, {"a": (0, 1), "n": range(-2, 4)}, judge, best)
    refused(problem.objective, "Give the OptimizationProblem")


@pytest.mark.parametrize("value", [0.9999999, 1.000001])
def test_a_binary_fixed_at_a_solvers_nearly_whole_value_is_whole(pyo, pulp, value):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(3), domain=pyo.Binary)
    m.cover = pyo.Constraint(expr=sum(m.x.values()) == 2)
    m.cost = pyo.Objective(expr=3 * m.x[0] + m.x[1] + 2 * m.x[2])
    m.x[0].fix(value, skip_validation=True)
    problem, x = pulp.LpProblem(), [pulp.LpVariable(f"x{at}", cat="Binary") for at in range(3)]
    problem += 3 * x[0] + x[1] + 2 * x[2]
    problem += pulp.lpSum(x) == 2
    x[0].bounds(value, value)
    for model in map(as_model, (m, problem)):
        assert {bits: model.cost(bits) for bits in oracles.feasible_set(model)} == {
            (1, 1, 0): 4,
            (1, 0, 1): 5,
        }


def test_a_pyomo_variable_with_no_value_to_take_is_named(pyo):
    for declare in (
        lambda m: pyo.Var(domain=pyo.Binary & m.sizes),
        lambda m: pyo.Var(domain=m.none),
        lambda m: pyo.Var(domain=m.sizes, bounds=(5, 7)),
    ):
        m = pyo.ConcreteModel()
        m.sizes, m.none = pyo.Set(initialize=[4, 8]), pyo.Set(initialize=[])
        m.crates = declare(m)
        m.cost = pyo.Objective(expr=m.crates)
        refused(m, '"crates", .*domain')


def test_a_pyomo_sos1_set_may_hold_a_fixed_integer_and_a_choice(pyo):
    m = pyo.ConcreteModel()
    m.n, m.size = pyo.Var(domain=pyo.Integers, bounds=(0, 3)), pyo.Var(domain=pyo.RangeSet(0, 4, 2))
    m.one = pyo.SOSConstraint(rule=lambda m: [m.n, m.size], sos=1)
    m.gain = pyo.Objective(expr=m.n + 5 * m.size, sense=pyo.maximize)

    def judge(point):
        return None if all(point) else point[0] + 5 * point[1]

    agree(m, {"n": range(4), "size": (0, 2, 4)}, judge, max)
    m.n.fix(3)
    agree(m, {"n": [3], "size": (0, 2, 4)}, judge, max)


@pytest.mark.parametrize("uses", [1, 2])
def test_a_pyomo_running_total_of_any_depth_is_read(pyo, uses):
    m, days = pyo.ConcreteModel(), range(1200 // uses**3)
    m.buy = pyo.Var(days, domain=pyo.Binary)
    m.stock = pyo.Expression(
        days,
        rule=lambda m, d: m.buy[d] + sum((1 / uses) * m.stock[d - 1] for _ in range(uses) if d),
    )
    m.gain = pyo.Objective(expr=m.stock[days[-1]])
    assert as_model(m).objective.coefficients.tolist() == [1] * len(days)


def test_a_docplex_running_maximum_of_any_depth_is_read(mp):
    level = 0
    for bit in mp.binary_var_list(400, name="b"):
        level = mp.max(level + 0, bit)
    mp.minimize(level)
    model = as_model(mp)
    [(top, _)] = model.objective.pairs
    assert model.variables[top] == "(max 400)"
    assert len(model.values(np.zeros(len(model.variables)))) == 400


def test_a_variable_that_was_made_binary_is_0_or_1(mp):
    x, y = mp.integer_var(-2, 4, "x"), mp.integer_var(0, 3, "y")
    y.set_vartype("B")
    mp.maximize(3 * x + 2 * y)
    agree_with_docplex(mp, {"x": range(-2, 5), "y": (0, 1)}, lambda *_: True, best=max)
    problem = pytest.importorskip("qiskit_addon_opt_mapper").OptimizationProblem()
    n = problem.integer_var(-1, 3, "n")
    n.vartype = type(n.vartype).BINARY
    problem.maximize(linear=[2])
    agree(problem, {"n": (0, 1)}, lambda point: 2 * point[0])


def test_float32_factors_mean_their_decimals_in_every_library(pulp, pyo, dimod, mp):
    weights, room = np.float32([0.1, 0.2, 0.3]), np.float32(0.6)

    def load(variables):
        return sum(one * weight for one, weight in zip(variables, weights, strict=True))

    problem, m, cqm = pulp.LpProblem(), pyo.ConcreteModel(), dimod.ConstrainedQuadraticModel()
    problem += load(pulp.LpVariable(name, cat="Binary") for name in "abc") == room
    m.x = pyo.Var(range(3), domain=pyo.Binary)
    m.full = pyo.Constraint(expr=load(m.x.values()) == room)
    cqm.add_constraint(load(dimod.Binaries("abc")) == 0.6)
    mp.add(load(mp.binary_var_list(3)) == 0.6)
    for given in (problem, m, cqm, mp):
        feasible = filter(as_model(given).is_feasible, itertools.product([0, 1], repeat=3))
        assert list(feasible) == [(1, 1, 1)]
