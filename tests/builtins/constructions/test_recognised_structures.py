"""The paper's structures are found in disguise, and near misses are not mistaken for them."""

import dataclasses

import numpy as np
import pytest

from framework import Constraint, InputError, Model
from fvqc_builtins.constructions.compiler import compile_model
from fvqc_builtins.problems.assignment import Assignment
from fvqc_builtins.problems.facility import Facility
from fvqc_builtins.problems.product import Product
from fvqc_builtins.problems.shift import Shift

PROBLEMS = [
    (Facility(facilities=3, customers=3), "facility"),
    (Facility(facilities=2, customers=2), "facility"),
    (Facility(facilities=4, customers=2, served_by=2), "facility"),
    (Facility(facilities=3, customers=2, served_by=2), "facility"),
    (Assignment(workers=4, jobs=3), "assignment"),
    (Assignment(workers=3, jobs=2), "assignment"),
    (Assignment(workers=3, jobs=3), "permutation"),
    (Shift(workers=3, shifts=2), "shift"),
    (Shift(workers=3, shifts=3), None),
    (Product(factors=2), "product"),
    (Product(factors=5), "product"),
]
NAMED = [(problem, name) for problem, name in PROBLEMS if name]


def ones(members, lower=-np.inf, upper=np.inf):
    return Constraint(dict.fromkeys(members, 1), lower, upper)


def size_of(circuit):
    return (
        circuit.qubits,
        circuit.parameters,
        sorted((g.name, len(g.controls)) for g in circuit.gates()),
    )


@pytest.mark.parametrize(("problem", "name"), NAMED)
def test_a_disguised_problem_gets_its_own_circuit(check, disguise, problem, name):
    rng = np.random.default_rng(0)
    instance = problem.create(rng)
    for _ in range(5):
        model = disguise(len(instance.model.variables), instance.model.constraints, rng)
        assert check(model) == f"the paper's {name} circuit"
        assert size_of(compile_model(model)[0]) == size_of(instance.feasible_circuit())


@pytest.mark.parametrize("problem", [problem for problem, _ in PROBLEMS])
def test_near_misses(check, disguise, problem):
    rng = np.random.default_rng(1)
    model = problem.create(rng).model
    size = len(model.variables)
    for _ in range(30):
        rows = list(model.constraints)
        row = rows.pop(rng.integers(len(rows)))
        inside, anywhere = int(rng.choice(list(row.terms))), int(rng.integers(size))
        without = {v: value for v, value in row.terms.items() if v != inside}
        changes = [
            {"terms": {}, "lower": 0, "upper": 0},
            {"terms": without},
            {"terms": without | {anywhere: row.terms[inside]}},
            {"terms": row.terms | {anywhere: rng.choice([-2, -1, 1, 2])}},
            {"lower": -np.inf},
            {"lower": row.upper},
            {"upper": row.upper + 1},
            {"lower": row.lower + 1, "upper": row.upper + 1},
        ]
        rows.append(dataclasses.replace(row, **changes[rng.integers(len(changes))]))
        if rng.random() < 0.2:
            rows[-1:] = [row, Constraint({inside: 1, anywhere: rng.choice([-1, 1])}, 0, 1)]
        assert check(disguise(size, rows, rng))


@pytest.mark.parametrize("big", [3, 1000])
def test_summed_links(check, disguise, big):
    x = np.arange(3, 12).reshape(3, 3).tolist()
    rows = [ones(customer, 1, 1) for customer in x]
    rows += [Constraint({row[y]: 1 for row in x} | {y: -big}, upper=0) for y in range(3)]
    assert check(disguise(12, rows, np.random.default_rng(2))) == "the paper's facility circuit"


def test_a_summed_link_that_binds_is_a_capacity(check):
    x = np.arange(3, 12).reshape(3, 3).tolist()
    rows = [ones(customer, 1, 1) for customer in x]
    rows += [Constraint({row[y]: 1 for row in x} | {y: -2}, upper=0) for y in range(3)]
    assert "diagram" in check(Model("abcdefghijkl", constraints=rows))


def test_customers_with_their_own_candidates(check):
    links = {3: 0, 4: 1, 5: 0, 6: 1, 7: 2}
    rows = [ones([3, 4], 1, 1), ones([5, 6, 7], 2, 2)]
    rows += [Constraint({x: 1, y: -1}, upper=0) for x, y in links.items()]
    assert check(Model("abcdefgh", constraints=rows)) == "the paper's facility circuit"


@pytest.mark.parametrize("size", [2, 3])
def test_a_permutation_written_as_equations(check, disguise, size):
    x = np.arange(size**2).reshape(size, size)
    rows = [ones(line, 1, 1) for line in [*x.tolist(), *x.T.tolist()]]
    model = disguise(size**2, rows, np.random.default_rng(3))
    assert check(model) == "the paper's permutation circuit"


def test_too_many_jobs_are_infeasible_without_a_diagram():
    x = np.arange(41 * 40).reshape(41, 40)
    rows = [ones(job, 1, 1) for job in x.tolist()] + [ones(w, upper=1) for w in x.T.tolist()]
    with pytest.raises(InputError, match=r"infeasible.*41 jobs to 40 workers"):
        compile_model(Model(x.ravel(), constraints=rows))


def test_independent_parts_with_fixed_unused_and_redundant_extras(check):
    rows = [ones([0, 1, 2, 3], 1, 1), ones([3], 0, 0), ones([0, 1], upper=1)]
    rows += [ones([4, 5, 6, 7], 2, 2), ones([4, 5, 6], upper=2), ones(range(11), upper=11)]
    rows += [ones([8, 9], lower=1)]
    construction = check(Model("abcdefghijk", constraints=rows))
    assert construction == "the paper's W state, a choice of d among n and guards"
