import numpy as np
import oracles
import pytest

GRID = [(n, m) for n in range(1, 5) for m in range(1, 5)]
SIZES = [
    *(("facility", {"facilities": n, "customers": m}) for n, m in GRID),
    *(("assignment", {"workers": n, "jobs": m}) for n, m in [*GRID, (5, 2), (5, 4)] if m <= n),
    *(("shift", {"workers": n, "shifts": m}) for n, m in [*GRID, (5, 2)] if m <= n),
    *(("tsp", {"cities": n}) for n in range(1, 6)),
]
UNGUIDED = [
    *(("product", {"factors": n}) for n in range(1, 6)),
    *(
        ("facility", {"facilities": n, "customers": m, "served_by": d})
        for n, m, d in [(2, 2, 2), (3, 1, 2), (3, 3, 2), (4, 2, 2), (4, 2, 3)]
    ),
]
CASES = [(*case, "feasible") for case in SIZES + UNGUIDED] + [(*case, "guided") for case in SIZES]


@pytest.mark.parametrize(("name", "sizes", "ansatz"), CASES, ids=str)
def test_the_support_is_the_feasible_set_and_matches_statevector(name, sizes, ansatz):
    problem = oracles.instance(name, **sizes)
    circuit, size = oracles.plan(problem, ansatz).circuit, len(problem.model.variables)
    angles, feasible = oracles.angles(circuit), oracles.feasible_set(problem.model)
    found = oracles.distribution(circuit.paths().at(angles), size)
    assert {bits for bits, probability in found.items() if probability > 0} == feasible
    assert problem.count_solutions() == len(feasible)
    if circuit.qubits <= 22:
        assert oracles.distance(found, oracles.statevector(circuit.to_qiskit(angles), size)) < 1e-12


@pytest.mark.parametrize(("name", "sizes"), SIZES + UNGUIDED, ids=str)
def test_the_exact_solver_finds_the_brute_force_optimum(name, sizes):
    problem = oracles.instance(name, seed=3, **sizes)
    best = min(map(problem.model.cost, oracles.feasible_set(problem.model)))
    solution = problem.solve_exactly(30)
    assert problem.model.is_feasible(solution)
    assert problem.model.cost(solution) == pytest.approx(best)
    if name != "product":
        assert sum(row["cost"] for row in problem.tabulate(solution)) == pytest.approx(best)


@pytest.mark.parametrize(("n", "m"), [(1, 1), (3, 1), (3, 2), (3, 3), (5, 2), (7, 4), (6, 6)])
def test_sizes_follow_the_papers_formulas(n, m):
    def sizes(name, **options):
        circuit = oracles.plan(oracles.instance(name, **options), "feasible").circuit.to_qiskit()
        gates = circuit.count_ops()
        assert set(gates) <= {"x", "ry", "cx", "cz", "cswap"}
        cnots = gates.get("cx", 0) + gates.get("cz", 0) + 7 * gates.get("cswap", 0)
        return pytest.approx((circuit.num_qubits, circuit.num_parameters, cnots))

    cubic = 7 * m**2 * n / 2 - 7 * m**3 / 6
    assert sizes("assignment", workers=n, jobs=m) == (
        m * n,
        m * n - m**2 / 2 - m / 2,
        cubic - 3 * m * n / 2 - m**2 + m / 6,
    )
    # The paper prints −9m² here; the terms that it adds up give −9m²/2.
    assert sizes("shift", workers=n, shifts=m) == (
        m * n + n,
        m * n - m**2 / 2 + n - 3 * m / 2,
        cubic + 11 * m * n / 2 - 9 * m**2 / 2 - 10 * m / 3,
    )
    facility = sizes("facility", facilities=n, customers=m)
    assert facility == (m * n + n + m, m * n + n - m, 9 * m * n - 2 * m)


@pytest.mark.parametrize("ansatz", ["feasible", "guided"])
def test_four_cities_agree_with_aers_matrix_product_state(ansatz):
    circuit = oracles.plan(oracles.instance("tsp", cities=4), ansatz).circuit
    angles = oracles.angles(circuit)
    shots = oracles.sampler(circuit, "aer", 4000, method="mps").sample(angles)
    assert oracles.fits(shots, oracles.distribution(circuit.paths().at(angles), circuit.qubits))


@pytest.mark.parametrize(("n", "m", "d"), [(3, 2, 1), (3, 2, 2), (4, 1, 2), (4, 1, 3)])
def test_xy_mixers_are_fully_feasible(n, m, d):
    problem = oracles.instance("facility", facilities=n, customers=m, served_by=d)
    circuit = oracles.plan(problem, "feasible", cardinality="xy").circuit
    found = oracles.statevector(circuit.to_qiskit(oracles.angles(circuit)), n * m + n)
    assert set(found) == oracles.feasible_set(problem.model)


def test_random_facility_instances_follow_the_papers_recipe():
    grids = [oracles.instance("facility", seed).pairs for seed in range(30)]
    assert set(np.ravel([grid.fixed for grid in grids])) == {1, 2, 3, 4, 5}
    assert set(np.ravel([grid.costs for grid in grids])) == {0, 1, 2}


def test_a_small_problem_with_no_guided_circuit_gets_the_general_one_or_by_auto_its_own():
    problem = oracles.instance("product")
    assert oracles.plan(problem, "guided").construction.startswith("guided by the rows")
    assert oracles.plan(problem, "auto").construction == "forwarding operations"
