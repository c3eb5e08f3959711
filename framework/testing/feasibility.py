"""Check that a circuit gives only feasible solutions, and all of them.

Attributes:
    MAX_VARIABLES: Each further one doubles the time and memory of brute force.
    _ROUNDING: Amplitudes that cancel leave probabilities near 1e-30. More than this would miss rare
        outcomes, and less would take rounding for one.
    _DRAWS: The settings of the angles to try where paths interfere. More miss fewer rare outcomes,
        at a simulation each.
    _BATCHES, _SHOTS: What is sampled past brute force. More find rarer faults, and take longer.
"""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import NDArray

from framework.arrays import Solution
from framework.branching.circuit import BranchingCircuit
from framework.circuits.base import Circuit
from framework.components.plan import Plan
from framework.errors import InputError, Unsupported
from framework.host.registry import installed
from framework.model.model import Model
from framework.model.rows import Constraint
from framework.shots.packed import Shots, unpack
from framework.testing.subjects import build, generic_angles

MAX_VARIABLES = 22
_ROUNDING = 1e-22
_DRAWS = 3
_BATCHES, _SHOTS = 64, 2048


def assert_fully_feasible(problem: Any, *, ansatz: Any = "feasible", seed: int = 0) -> None:
    """Check that the circuit gives every feasible solution of the model, and nothing else.

    Its support at generic angles is compared with all 2ⁿ bit strings, for up to 22 variables. For a
    branching circuit, enumeration also proves that no two paths meet. A number of solutions that
    the instance or the plan states must be right too.

    Past brute force it samples at many angles. That can find an infeasible solution, but proves
    nothing, and a warning says what is left unchecked.

    Args:
        problem: A name, a mapping with "name" and options, or an object.
        ansatz: Likewise.
        seed: For the instance and the angles.

    Raises:
        AssertionError: With a solution that is wrong or missing, or the count that is.
        InputError: If the circuit is too large even to sample.

    >>> assert_fully_feasible({"name": "assignment", "workers": 3, "jobs": 2})
    >>> assert_fully_feasible("product", ansatz="layered")
    Traceback (most recent call last):
    AssertionError: The circuit gives an infeasible solution, with ... at 1. It breaks ...
    """
    instance, plans = build(problem, ansatz, seed)
    model, rng = instance.model, np.random.default_rng(seed)
    if len(model.variables) > MAX_VARIABLES or any(map(_has_too_many_paths, plans)):
        for plan in plans:
            _sample(model, plan.circuit, rng)
        logging.getLogger("framework").warning(
            f"This instance is past brute force, so {_BATCHES * _SHOTS:,} shots of each circuit "
            "were sampled, and all were feasible. Not checked: rarer outcomes, that every feasible "
            "solution is reached, and their number. For those, also check a small instance."
        )
        return
    feasible = _brute_force(model)
    count = int(feasible.sum())
    for plan in plans:
        reached = _support(plan.circuit, len(model.variables), rng)
        for state in np.flatnonzero(reached & ~feasible)[:1]:
            raise _infeasible(model, _bits(model, state))
        for state in np.flatnonzero(feasible & ~reached)[:1]:
            ones = _ones(model, _bits(model, state))
            raise AssertionError(
                f"The circuit never gives the feasible solution with {ones} at 1. "
                f"It reaches {reached.sum():,} of {count:,}."
            )
    claims = [("count_solutions()", instance.count_solutions())]
    for source, claimed in claims + [("Plan.solutions", plan.solutions) for plan in plans]:
        if claimed not in (None, count):
            raise AssertionError(f"{source} is {claimed:,}, and brute force finds {count:,}.")


def _brute_force(model: Model) -> NDArray[np.bool_]:
    """Which states are feasible. Variable i is bit i of a state."""
    size = len(model.variables)
    feasible = np.ones(2**size, dtype=bool)
    for row in model.constraints:
        sums = np.zeros(1)
        for variable in range(size):
            sums = np.concatenate([sums, sums + row.terms.get(variable, 0)])
        feasible &= _holds(row, sums)
    return feasible


def _holds(row: Constraint, sums: Any) -> Any:
    return (row.lower - row.tolerance <= sums) & (sums <= row.upper + row.tolerance)


def _support(circuit: Circuit, variables: int, rng: np.random.Generator) -> NDArray[np.bool_]:
    """Which states of the variables the circuit can give."""
    if circuit.qubits < variables:
        raise AssertionError(f"The circuit has {circuit.qubits} qubits for {variables} variables.")
    reached = np.zeros(2**variables, dtype=bool)
    if isinstance(circuit, BranchingCircuit) and circuit.has_gates_of(BranchingCircuit):
        # Every path has a positive weight at generic angles, however small, so none is weighed.
        reached[_states(_all_paths(circuit), variables)] = True
        return reached
    sampler = installed().make("simulator", "auto")[1].prepare(circuit, shots=None, rng=rng)
    for _ in range(_DRAWS):
        shots = sampler.sample(generic_angles(circuit.parameters, rng))
        reached[_states(shots, variables)[shots.weights > _ROUNDING]] = True
    return reached


def _all_paths(circuit: BranchingCircuit) -> Shots:
    with _paths_apart():
        return circuit.paths().shots


def _has_too_many_paths(plan: Plan) -> bool:
    try:
        if isinstance(plan.circuit, BranchingCircuit) and plan.circuit.has_gates_of(
            BranchingCircuit
        ):
            _all_paths(plan.circuit)
    except Unsupported:
        return True
    return False


@contextmanager
def _paths_apart() -> Iterator[None]:
    try:
        yield
    except Unsupported:
        raise
    except InputError as error:
        raise AssertionError(f"Two paths meet. {error}") from None


def _sample(model: Model, circuit: Circuit, rng: np.random.Generator) -> None:
    """Generic angles seldom reach the end of a long chain, so every other batch is near even."""
    from framework.model.scoring import scorer_of

    if circuit.qubits < (size := len(model.variables)):
        raise AssertionError(f"The circuit has {circuit.qubits} qubits for {size} variables.")
    sampler = installed().make("simulator", "auto")[1].prepare(circuit, shots=_SHOTS, rng=rng)
    scorer = scorer_of(model)
    for batch in range(_BATCHES):
        angles = generic_angles(circuit.parameters, rng)
        if isinstance(circuit, BranchingCircuit) and batch % 2 == 0:
            even = circuit.even_probabilities().clip(0.001, 0.999)
            odds = even / (1 - even) * np.exp(rng.normal(0, 2) * (batch > 0))
            angles = circuit.angles_for(odds / (1 + odds))
        with _paths_apart():
            shots = sampler.sample(angles)
        for at in np.flatnonzero(~scorer(shots).feasible)[:1]:
            raise _infeasible(model, shots.shot(at)[:size])


def _states(shots: Shots, variables: int) -> NDArray[np.int64]:
    states = np.zeros(shots.count, dtype=np.int64)
    for variable in range(variables):
        states[unpack(shots.bits[variable], shots.count)] += 1 << variable
    return states


def _bits(model: Model, state: int) -> Solution:
    return (state >> np.arange(len(model.variables)) & 1).astype(bool)


def _ones(model: Model, bits: Solution) -> str:
    names = model.names(bits)
    return "only " + ", ".join(names) if names else "no variable"


def _infeasible(model: Model, bits: Solution) -> AssertionError:
    return AssertionError(
        f"The circuit gives an infeasible solution, with {_ones(model, bits)} at 1. "
        f"It breaks {_broken_constraint(model, bits)}."
    )


def _broken_constraint(model: Model, bits: Solution) -> str:
    def total(row: Constraint) -> float:
        return sum(value for variable, value in row.terms.items() if bits[variable])

    row = next(row for row in model.constraints if not _holds(row, total(row)))
    terms = " ".join(f"{value:+g}·{model.variables[at]}" for at, value in row.terms.items())
    bound = f"≥ {row.lower:g}" if total(row) < row.lower else f"≤ {row.upper:g}"
    return f"{terms} {bound}" + (f' ("{row.name}")' if row.name else "")
