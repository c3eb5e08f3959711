"""QAOA on only the states that its mixer can reach.

`levels` runs the Grover mixer, and `product` the branch, X and XY mixers.

Attributes:
    _WITH_ANCILLAS: Up to this many qubits, shots hold the ancillas too. More keeps them for larger
        circuits, whose exact runs then take more memory, and with the Grover mixer more paths.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from framework import BranchingCircuit, Circuit, Sampler, Unsupported
from fvqc_builtins.mixers.branch import BranchQaoa
from fvqc_builtins.mixers.grover import GroverQaoa
from fvqc_builtins.mixers.xy import XyQaoa
from fvqc_builtins.simulators.dense import default_threads
from fvqc_builtins.simulators.levels import Levels

_WITH_ANCILLAS = 24


@dataclass
class Subspace:
    """Runs QAOA exactly, on the states that its mixer can reach, from a table of their costs."""

    def prepare(self, circuit: Circuit, *, shots: int | None, rng: np.random.Generator) -> Sampler:
        if not runs_in_subspace(circuit):
            raise Unsupported(
                "simulator=subspace runs only ansatz=qaoa with a built-in mixer and start, and not "
                f"the gates of this {type(circuit).__name__}. Use simulator=auto."
            )
        state = _state(circuit, exact=shots is None)
        if shots is None:
            return Sampler("subspace", state.probabilities, adjoint=state.adjoint)
        return Sampler("subspace", lambda angles: state.sample(angles, shots, rng))


def runs_in_subspace(circuit: Circuit) -> bool:
    """Whether its gates, and those of its starting state, are the ones that this assumes."""
    if isinstance(circuit, GroverQaoa) and not circuit.base.has_gates_of(BranchingCircuit):
        return False
    return any(map(circuit.has_gates_of, (GroverQaoa, BranchQaoa, XyQaoa)))


def _state(circuit: Any, *, exact: bool) -> Any:
    from fvqc_builtins.simulators.product.state import ProductState

    ancillas = circuit.qubits <= _WITH_ANCILLAS or isinstance(circuit, XyQaoa)
    if isinstance(circuit, GroverQaoa):
        return Levels(circuit, ancillas=ancillas)
    measured = circuit.qubits if ancillas else circuit.variables
    return ProductState(circuit, measured, default_threads(), exact=exact)
