"""The circuits that `auto` fits to a lone cardinality row, a sparse cost, permutations and bins."""

import itertools
import math

import numpy as np
import oracles
import pytest

import framework
from framework import Constraint, Instance, Model
from fvqc_builtins.ansatzes.auto import AutoAnsatz
from fvqc_builtins.constructions.general import guide_choice, guide_model
from fvqc_builtins.constructions.general.couplings import guide_by_couplings


def untrained(circuit, size):
    angles = circuit.angles_for(circuit.start_probabilities())
    return oracles.distribution(circuit.paths().at(angles), size)


@pytest.mark.parametrize("seed", range(6))
def test_a_choice_starts_as_the_guided_circuit_does_with_no_ancilla(seed):
    model = oracles.instance("portfolio", seed, assets=7, budget=1 + seed).model
    built = guide_choice(model)
    chances = untrained(built.circuit, 7)
    assert set(chances) == oracles.feasible_set(model)
    assert (built.circuit.qubits, built.solutions) == (7, math.comb(7, 1 + seed))
    assert oracles.distance(chances, untrained(guide_model(model).circuit, 7)) < 1e-12


@pytest.mark.parametrize(
    "row",
    [
        Constraint(dict.fromkeys("abcde", 1), upper=2),
        Constraint(dict.fromkeys("abcde", 1), 2, 3),
        Constraint(dict.fromkeys("abcd", 1), 2, 2),
        Constraint(dict.fromkeys("abcd", 1) | {"e": -1}, 2, 2),
        Constraint(dict.fromkeys("abcd", 1) | {"e": 2}, 2, 2),
    ],
)
def test_no_other_row_is_taken_for_a_choice(row):
    assert guide_choice(Model("abcde", constraints=[row])) is None


@pytest.mark.parametrize("lean", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_a_coupled_circuit_gives_every_string_as_qiskit_does(seed, lean):
    rng = np.random.default_rng(seed)
    products = {(u, v): rng.normal() for u, v in rng.integers(7, size=(10, 2)).tolist()}
    model = Model("abcdefg", linear=rng.normal(size=7), quadratic=products)
    circuit = guide_by_couplings(model).circuit.synthesize(lean=lean)
    chances, angles = untrained(circuit, 7), circuit.angles_for(circuit.start_probabilities())
    assert len(chances) == 2**7
    assert oracles.distance(chances, oracles.statevector(circuit.to_qiskit(angles), 7)) < 1e-9


def test_untrained_it_cuts_every_edge_of_an_even_ring_either_way():
    ring = oracles.instance("maxcut", graph=[(u, (u + 1) % 10) for u in range(10)]).model
    (first, chance), (second, other) = untrained(guide_by_couplings(ring).circuit, 10).most_common(
        2
    )
    assert ring.cost(first) == ring.cost(second) == 10
    assert chance == pytest.approx(other)
    assert chance > 0.2


def test_training_it_beats_independent_tosses_on_a_large_sparse_cut():
    settings = {"evaluations": 300, "reference": {"time_limit": 0}}
    cuts = [
        framework.solve({"name": "maxcut", "nodes": 400}, ansatz=ansatz, **settings).best_cost
        for ansatz in ("guided", "auto")
    ]
    assert cuts[1] > cuts[0]


@pytest.mark.parametrize(
    ("name", "options", "revision"),
    [
        ("maxcut", {"nodes": 66}, 2),
        ("portfolio", {"assets": 66, "budget": 3}, 2),
        ("maxcut", {"nodes": 64}, 1),
        ("maxcut", {"nodes": 66, "degree": 20}, 1),
        ("maxcut", {"nodes": 66, "degree": 0}, 1),
        ("independent_set", {"nodes": 66}, 1),
        ("knapsack", {"items": 66}, 1),
    ],
)
def test_auto_fits_only_those_models_and_keeps_its_first_revision(name, options, revision):
    bare, auto = Instance(oracles.instance(name, **options).model), oracles.make("ansatz", "auto")
    today, first = auto.build(bare), auto.rebuild(bare, 1)
    assert (today.revision, first.revision) == (revision, 1)
    assert first.construction == oracles.plan(bare, "guided").construction
    assert (today.construction == first.construction) == (revision == 1)


def layout(places, machines, seed=0, linear=0):
    """A quadratic assignment, with its rows and variables in no order."""
    rng = np.random.default_rng(seed)
    x = rng.permutation(places * machines).reshape(machines, places)
    flows, distances = (
        np.triu(rng.integers(0, 9, (machines,) * 2), 1),
        rng.integers(1, 9, (places,) * 2),
    )
    matrix = np.zeros((x.size, x.size))
    matrix[np.ix_(x.ravel(), x.ravel())] = np.kron(flows, distances)
    rows = [Constraint(dict.fromkeys(row, 1), 1, 1) for row in x.tolist()]
    rows += [Constraint(dict.fromkeys(row, 1), int(places == machines), 1) for row in x.T.tolist()]
    rows = [rows[at] for at in rng.permutation(len(rows))]
    return Model(
        range(x.size), linear=linear * rng.random(x.size), quadratic=matrix, constraints=rows
    ), x


@pytest.mark.parametrize(("places", "machines"), [(4, 4), (5, 3), (3, 3)])
def test_a_permutation_circuit_gives_every_assignment_about_evenly(places, machines):
    model, _ = layout(places, machines)
    built = guide_model(model, fitted=True)
    chances = untrained(built.circuit, places * machines)
    assert set(chances) == oracles.feasible_set(model)
    assert (built.revision, built.solutions, built.dead_ends) == (3, len(chances), False)
    assert max(chances.values()) < 4 / len(chances)


def test_a_quadratic_assignment_is_solved_and_its_earlier_circuit_is_kept():
    model, x = layout(9, 8)
    ones = np.array([*itertools.permutations(range(9), 8)])
    chosen = x[np.arange(8), ones]
    matrix = np.zeros((72, 72))
    matrix[tuple(model.objective.pairs.T)] = model.objective.coefficients
    optimum = sum(matrix[chosen[:, i], chosen[:, j]] for i in range(8) for j in range(8)).min()
    result = framework.solve(model, reference={"optimum": optimum}, evaluations=400)
    assert (result.revision, result.optimal_probability) == (3, 1)
    earlier = AutoAnsatz().rebuild(Instance(model), 2)
    assert (earlier.revision, earlier.circuit.fingerprint()) == (
        1,
        guide_model(model).circuit.fingerprint(),
    )


def test_an_assignment_with_a_few_small_products_keeps_the_relaxations_start():
    assert guide_model(layout(5, 5, linear=1e4)[0], fitted=True).revision == 1


def packing(weights, bins, capacity, *, ordered=False, opening=None):
    names = [f"{at} in {b}" for at in range(len(weights)) for b in range(bins)]
    rows = [
        Constraint({f"{at} in {b}": 1 for b in range(bins)}, 1, 1) for at in range(len(weights))
    ]
    for b in range(bins):
        load = {f"{at} in {b}": weight for at, weight in enumerate(weights)}
        rows.append(Constraint(load | {f"use {b}": -capacity}, upper=0))
        rows += [Constraint({f"use {b}": 1, f"use {b - 1}": -1}, upper=0)] * (ordered and b > 0)
    costs = {f"use {b}": opening[b] if opening else 1 for b in range(bins)}
    return Model([*costs, *names], linear=costs, constraints=rows)


@pytest.mark.parametrize("ordered", [False, True])
def test_first_fit_gives_every_packing_and_most_often_its_own(ordered):
    model = packing([3, 7, 4, 5], 3, 10, ordered=ordered)
    built = guide_model(model, fitted=True)
    chances = untrained(built.circuit, 15)
    assert built.revision == 3
    assert set(filter(model.is_feasible, chances)) == oracles.feasible_set(model)
    likeliest = model.names(max(chances, key=chances.get))
    assert likeliest == ["use 0", "use 1", "0 in 0", "1 in 0", "2 in 1", "3 in 1"]


def test_it_beats_first_fit_decreasing():
    """That heuristic needs 11 bins here, by Johnson's example."""
    model = packing([51] * 6 + [27] * 6 + [26] * 6 + [23] * 12, 12, 100)
    result = framework.solve(model, reference={"optimum": 9}, evaluations=300)
    assert (result.best_cost < 11, result.revision, result.feasible_probability) == (True, 3, 1)


def test_bins_that_differ_in_cost_keep_the_relaxations_start():
    assert guide_model(packing([3, 7, 4, 5], 3, 10, opening=[1, 2, 3]), fitted=True).revision == 1
