"""The guided circuits: fully feasible too, but each choice may depend on earlier ones.

A token walks the candidates, cheapest first, and may stop, with a trainable probability, only where
that is allowed. So allowed candidate k is taken with probability pₖ Π (1 − pⱼ), over the allowed j
before it: stick breaking, as in the W state of Nakada, Tanahashi and Tanaka, arXiv:2501.03521. The
order uses the costs, which makes it a randomised greedy heuristic and a classical warm start. `x`
and `y` are as in `forwarding`, and `costs[j][i]` belongs to `x[j][i]`.

Attributes:
    MOST_CITIES: Beyond this, `tour` has more gates than a circuit may, and `long_tour` serves.
    _NEAREST: The candidates of each city in `long_tour`. More miss fewer good roads, in more gates.
    _REGRET_CANDIDATES: A job's regret is the mean cost of so many cheapest workers, less the least.
        More looks beyond the runner-up, and blurs the loss of the first choice.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from framework import BranchingCircuit, Floats, check_size
from fvqc_builtins.constructions.forwarding import FORBIDDEN, Qubits

MOST_CITIES = 170
_NEAREST = 24
_REGRET_CANDIDATES = 3


def locate(circuit: BranchingCircuit, x: Sequence[Qubits], y: Qubits, costs: Floats) -> None:
    """Toss every y. A customer stops only at an open facility, or else opens the last one."""
    for opened in y:
        circuit.branch(opened, angle=circuit.angle(start=0.5, scale=1))
    # One angle serves all: about one customer in a shot starts by passing an open facility.
    passing = circuit.angle(start=1 / (len(x) + 1)) if len(y) > 1 else None
    for customer, row in zip(x, costs, strict=True):
        order = [i for i in _cheapest_first(row) if customer[i] != FORBIDDEN]
        circuit.flip(customer[order[0]])
        for here, following in pairwise(order):
            circuit.flip(customer[following], when=[customer[here]], unless=[y[here]])
            circuit.branch(customer[following], when=[customer[here], y[here]], angle=passing)
            circuit.flip(customer[here], when=[customer[following]])
        circuit.switch_on([y[order[-1]]], when=[customer[order[-1]]])


def locate_exactly(
    circuit: BranchingCircuit, x: Sequence[Qubits], y: Qubits, costs: Floats, opened: int
) -> None:
    """Choose the open facilities. A customer stops only at one of them."""
    circuit.choose(y, opened)
    closed, token = [circuit.ancilla() for _ in y], circuit.ancilla()
    for mark, facility in zip(closed, y, strict=True):
        circuit.flip(mark, unless=[facility])
    # About one customer in a shot starts by passing. A shared angle would settle halfway on ties.
    start = len(x) / (len(x) + 1)
    for customer, row in zip(x, costs, strict=True):
        stops = {facility: circuit.angle(start=start) for facility in _cheapest_first(row)}
        _place(circuit, customer, stops, closed, token, circuit.ancilla(), when=[])


def assign(circuit: BranchingCircuit, x: Sequence[Qubits], costs: Floats) -> list[int]:
    """A job stops only at a free worker. Returns the ancillas that say who is busy."""
    # Jobs that lose most by missing their cheapest worker choose first.
    cheapest = np.sort(costs, axis=1)[:, :_REGRET_CANDIDATES]
    jobs = _cheapest_first(cheapest[:, 0] - cheapest.mean(axis=1))
    return assign_in_order(
        circuit, [x[job] for job in jobs], costs[jobs], np.full(costs.shape, 0.5)
    )


def assign_in_order(
    circuit: BranchingCircuit, x: Sequence[Qubits], costs: Floats, starts: Floats
) -> list[int]:
    """Likewise, with the jobs in the given order. `starts[j][k]` is for j's kth cheapest."""
    busy, token = [circuit.ancilla() for _ in x[0]], circuit.ancilla()
    for job, row, own in zip(x, costs, starts.tolist(), strict=True):
        stops = {i: circuit.angle(start=p) for i, p in zip(_cheapest_first(row), own, strict=True)}
        _place(circuit, job, stops, busy, token, circuit.ancilla(), when=[])
        _mark(circuit, job, busy)
    return busy


def schedule(circuit: BranchingCircuit, x: Sequence[Qubits], y: Qubits, costs: Floats) -> None:
    """As assignment. A worker with a shift is then employed, and any other is tossed."""
    for employed, busy in zip(y, assign(circuit, x, costs), strict=True):
        circuit.flip(employed, when=[busy])
        if len(x) < len(y):
            circuit.branch(employed, unless=[busy], angle=circuit.angle(start=1 / (len(y) + 1)))


def tour(circuit: BranchingCircuit, x: Sequence[Qubits], distances: Floats) -> None:
    """As assignment. The order and the angles belong to the previous city, at every step."""
    check_size("The guided circuit", gates=4 * len(x) ** 3)
    visited, token = [circuit.ancilla() for _ in x], circuit.ancilla()
    stops = [
        {city: _stop(circuit, 0.5) for city in _cheapest_first(row) if city != origin}
        for origin, row in enumerate(distances)
    ]
    circuit.w_state(x[0])
    for previous, step in pairwise(x):
        _mark(circuit, previous, visited)
        flag = circuit.ancilla()
        for origin, came_from in enumerate(previous):
            _place(circuit, step, stops[origin], visited, token, flag, when=[came_from])


def long_tour(
    circuit: BranchingCircuit, x: Sequence[Qubits], distances: Floats, nearest: int = _NEAREST
) -> None:
    """As `tour`, over each city's nearest few. A token that passes them all walks every city."""
    visited, token = [circuit.ancilla() for _ in x], circuit.ancilla()
    # A token that passes is likely to end far away, so about one in a shot starts by doing so.
    start = len(x) / (len(x) + 1)
    stops = [
        {city: _stop(circuit, start) for city in [c for c in order if c != origin][:nearest]}
        for origin, order in enumerate(map(_cheapest_first, distances))
    ]
    anywhere = {city: circuit.angle(start=0.5) for city in range(len(x))}
    circuit.w_state(x[0])
    for previous, step in pairwise(x):
        _mark(circuit, previous, visited)
        circuit.flip(passed := circuit.ancilla())
        for origin, came_from in enumerate(previous):
            for city, angle in stops[origin].items():
                here = [passed, came_from]
                circuit.branch(step[city], when=here, unless=[visited[city]], angle=angle)
                circuit.flip(passed, when=[step[city], came_from])
        _place(circuit, step, anywhere, visited, token, circuit.ancilla(), when=[passed])


def _stop(circuit: BranchingCircuit, start: float) -> int:
    """The angle of one road. A tour leaves each city once, so it reaches one of its branches."""
    return circuit.angle(start=start, exclusive=True)


def _place(
    circuit: BranchingCircuit,
    row: Qubits,
    stops: dict[int, int],
    taken: Qubits,
    token: int,
    flag: int,
    when: Qubits,
) -> None:
    """Set one qubit of `row` that is not taken. `stops` gives the candidates and their angles.

    A token that stopped nowhere goes to the first free candidate in a second, deterministic pass.
    `flag` records that, which keeps the two paths to that candidate apart. `token` ends at 0.
    """
    circuit.flip(token, when=when)
    for candidate, angle in stops.items():
        circuit.branch(row[candidate], when=[token], unless=[taken[candidate]], angle=angle)
        circuit.flip(token, when=[row[candidate], *when])
    circuit.flip(flag, when=[token])
    for candidate in stops:
        circuit.flip(row[candidate], when=[token], unless=[taken[candidate]])
        circuit.flip(token, when=[flag, row[candidate], *when])


def _mark(circuit: BranchingCircuit, row: Qubits, taken: Qubits) -> None:
    for chosen, mark in zip(row, taken, strict=True):
        circuit.flip(mark, when=[chosen])


def _cheapest_first(costs: Floats) -> list[int]:
    return np.argsort(costs, kind="stable").tolist()
