"""The kernels of QAOA over axes, in every width and precision, against plain NumPy."""

import math

import numpy as np
import oracles
import pytest
from scipy.linalg import expm

from framework import Quadratic, Shots
from fvqc_builtins.mixers.layers import Axis, ProductLayers
from fvqc_builtins.simulators.product.state import ProductState

RING = np.array([[0, 1], [2, 3], [1, 2], [4, 0]], np.int32)
SIZES = [
    (2,),
    (2,) * 5,
    (2,) * 13,
    (2,) * 18,
    (3, 5, 2, 2, 2, 7, 4, 2, 3),
    (1, 2, 1, 2, 3),
    (150, 2, 3),
    (600, 2),  # A tile is one amplitude.
    (RING, 2, RING, 2, 2, 3),
]


class Axes(ProductLayers):
    """Random odds on axes of these sizes. A shot spells the number of its setting."""

    def __init__(self, sizes, even=False):
        rng = np.random.default_rng(0)
        self.own = [
            Axis(np.full(5, 0.2), size)
            if size is RING
            else Axis(np.full(size, 1 / size) if even else rng.dirichlet(np.full(size, 0.7)))
            for size in sizes
        ]
        qubits = math.prod(self.sizes()).bit_length()
        super().__init__(
            qubits, Quadratic.collect(rng.integers(0, qubits, (9, 2)), rng.normal(size=9)), 3
        )
        self.costs = self.phase.on_shots(
            self.decode(np.indices(self.sizes()).reshape(len(sizes), -1).T)
        )

    def sizes(self):
        return [len(axis.probabilities) for axis in self.own]

    def axes(self, extra):
        return self.own

    def decode(self, settings):
        numbers = np.ravel_multi_index(tuple(settings.T), self.sizes())
        return Shots.from_array(numbers[:, None] >> np.arange(self.qubits) & 1)

    def by_numpy(self, angles):
        state = np.ones(())
        for axis in self.own:
            state = np.multiply.outer(state, np.sqrt(axis.probabilities))
        for gamma, beta in np.reshape(angles, (-1, 2)):
            state = state * np.exp(-1j * gamma * self.costs.reshape(state.shape))
            for at, (probabilities, swaps) in enumerate(self.own):
                identity, root = np.eye(len(probabilities)), np.sqrt(probabilities)
                mixer = identity + np.expm1(1j * beta) * np.outer(root, root)
                if swaps is not None:
                    mixer = identity
                    for a, b in swaps:
                        flip = np.outer(identity[a], identity[b])
                        mixer = expm(0.5j * beta * (flip + flip.T)) @ mixer
                state = np.moveaxis(np.tensordot(mixer, state, (1, at)), 0, at)
        return abs(state.ravel()) ** 2

    def numbers(self, shots):
        return shots.to_array() @ 2 ** np.arange(self.qubits)


def name(sizes):
    return "-".join("ring" if size is RING else str(size) for size in sizes)


@pytest.mark.parametrize("sizes", SIZES, ids=name)
def test_probabilities_and_gradients_on_any_number_of_threads(sizes):
    circuit, found = Axes(sizes), []
    angles, way = np.random.default_rng(1).normal(size=(2, 6)) * [[2], [1e-5]]
    for threads in (1, 3):
        state = ProductState(circuit, circuit.qubits, threads, exact=True)
        shots = state.probabilities(angles)
        numbers = circuit.numbers(shots)
        assert abs(shots.weights - circuit.by_numpy(angles)[numbers]).sum() < 1e-12
        found.append(state.adjoint(angles, circuit.costs[numbers]).tolist())
    assert found[0] == found[1]
    rise = (circuit.by_numpy(angles + way) - circuit.by_numpy(angles - way)) @ circuit.costs / 2
    assert way @ found[0] == pytest.approx(rise, rel=1e-6, abs=1e-13)


@pytest.mark.parametrize("beta", [0.7, 2.88, 2.9, math.pi, -math.pi + 1e-7])
@pytest.mark.parametrize(
    ("sizes", "even"), [((2,) * 18, True), *((one, False) for one in SIZES[4:])]
)
def test_single_precision_is_within_a_few_millionths(sizes, even, beta):
    circuit, angles = Axes(sizes, even), np.array([0.9, beta, -2, beta, 1.3, beta])
    state = ProductState(circuit, circuit.qubits, 1, exact=False)
    shots, expected = state.sample(angles, 4000, np.random.default_rng(0)), circuit.by_numpy(angles)
    masses = (state._state.astype(float) ** 2).sum(axis=3).swapaxes(1, 2)
    masses = masses.reshape(state._lengths) / masses.sum()
    places = np.indices(state._shape).reshape(2, -1)
    assert abs(masses[*places] - expected[circuit.numbers(state._decode(*places))]).sum() < 5e-6
    mean = expected @ circuit.costs
    error = math.sqrt(expected @ (circuit.costs - mean) ** 2 / 4000)
    assert abs(circuit.costs[circuit.numbers(shots)].mean() - mean) < 4.5 * error


@pytest.mark.parametrize("gamma", [1.1, 3e8])
def test_shots_follow_the_probabilities_also_where_single_precision_would_lose_the_phase(gamma):
    circuit, angles = Axes((2, 3, 2, 2, 2)), np.array([gamma, 1, gamma, 2, gamma, 1])
    state = ProductState(circuit, circuit.qubits, 1, exact=False)
    expected = {tuple(at >> np.arange(6) & 1): p for at, p in enumerate(circuit.by_numpy(angles))}
    assert oracles.fits(state.sample(angles, 20000, np.random.default_rng(0)), expected)
