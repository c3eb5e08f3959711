"""The amplitudes of one circuit: their memory, and the passes over them.

Exact probabilities and gradients take double precision. Shots take single precision, which halves
the time, and whose errors of about 10⁻⁶ no number of shots that fits in memory would show.

Attributes:
    _CHUNK: The settings that are decoded at a time. More spare calls, and take more memory.
    _THREADED_FROM: With fewer amplitudes, handing work to a thread takes longer than doing it.
    _LOPSIDED: If one side has this many times the other's settings, and the other cannot fill half
        a vector, a tile is one amplitude. With less, the padding costs less than another kernel.
    _SINGLE_UP_TO: Beyond this phase in radians, single precision would be off by over 10⁻⁴.
    _BYTES_IF_EXACT: What scoring takes for each amplitude.
"""

import math
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from framework import Floats, Quadratic, Shots, Unsupported, memory_shortfall
from fvqc_builtins.mixers.layers import ProductLayers
from fvqc_builtins.simulators.dense_passes import checked
from fvqc_builtins.simulators.product import tiles
from fvqc_builtins.simulators.product.backward import backward
from fvqc_builtins.simulators.product.forward import forward
from fvqc_builtins.simulators.product.sides import lay_out, share_out

_CHUNK = 2**16
_THREADED_FROM = 2**17
_LOPSIDED = 256
_SINGLE_UP_TO = 1000
_BYTES_IF_EXACT = 56

Angles = tuple[float, float, float]


class ProductState:
    """A circuit's amplitudes. In exact mode, shots hold the first `measured` qubits of each."""

    def __init__(
        self,
        circuit: ProductLayers,
        measured: int,
        threads: int,
        *,
        exact: bool,
        double: bool = False,
    ) -> None:
        self._circuit, self._measured, self._exact = circuit, measured, exact
        self._sizes = sizes = circuit.sizes()
        self._members = share_out(sizes)
        self._shape = shape = [math.prod(sizes[one] for one in side) for side in self._members]
        self._count = math.prod(shape)
        self._threads = threads if self._count >= _THREADED_FROM else 1
        lopsided = min(shape) < 4 and max(shape) >= _LOPSIDED * min(shape)
        lanes = 1 if lopsided else 8 if exact or double else 16
        self._dtype = np.dtype(np.float32 if lanes == 16 else np.float64)
        self._zeros: tuple[Any, ...] = (self._dtype.type(0),) * lanes
        # With an odd number of tiles a row, those of a column spread over the cache's sets.
        grid = -(-shape[0] // lanes), -(-shape[1] // lanes) | 1
        self._lengths = [lanes * count for count in grid]
        self._check_memory()
        self._set_axes(circuit.extra)
        self._bits = Shots.zeros(measured * exact, self._count).bits
        self._tabulate(Quadratic(circuit.phase.pairs, circuit.phase.coefficients))
        self._state = self._allocate(*grid, lanes, 2, lanes)
        self._held: Floats | None = None  # The angles of the state, while it is intact.

    def probabilities(self, angles: Floats) -> Shots:
        self._run(checked(angles, self._circuit))
        tiles.weigh(self._state, weights := np.empty(self._shape))
        return Shots(self._bits, self._count, weights.ravel())

    def sample(self, angles: Floats, shots: int, rng: np.random.Generator) -> Shots:
        angles = checked(angles, self._circuit)
        widest = np.abs(self._circuit.schedule(angles)[:, 0]).max() * self._largest_cost
        if self._dtype == np.float32 and widest > _SINGLE_UP_TO:
            return self._in_double.sample(angles, shots, rng)
        self._run(angles)
        places = tiles.measure(self._state, rng.random(shots), self._zeros)
        return Shots(self._decode(*places).bits[: self._measured], shots)

    def adjoint(self, angles: Floats, slopes: Floats) -> Floats:
        circuit, angles = self._circuit, checked(angles, self._circuit)
        self._run(angles)
        self._held, joint = None, len(extra := angles[circuit.scheduled :]) > 0
        tiles.scale(self._state, slopes.reshape(self._shape), self._duals)
        found = np.zeros(2 * circuit.layers + 3)
        pulls = [np.zeros(len(side.roots) * joint) for side in self._sides]
        for at, side, turns in reversed(list(self._passes(angles))):
            # A row for each strip, so that the sum is the same on any number of threads.
            by_strip = np.zeros((self._state.shape[1 - side], 3 + len(pulls[side])))
            self._spread(backward, side, turns, self._duals, by_strip)
            found[2 * at : 2 * at + 3] += by_strip[:, :3].sum(axis=0)
            pulls[side] += by_strip[:, 3:].sum(axis=0)
        gradient = circuit.gradient_from_layers(found[1:-2].reshape(-1, 2))
        if not joint:
            return gradient
        axes = self._by_axis(0, pulls[0]) | self._by_axis(1, pulls[1])
        return np.append(
            gradient, circuit.gradient_from_axes(extra, [axes[at] for at in sorted(axes)])
        )

    @cached_property
    def _in_double(self) -> "ProductState":
        return ProductState(self._circuit, self._measured, self._threads, exact=False, double=True)

    @cached_property
    def _duals(self) -> Floats:
        return self._allocate(*self._state.shape)

    def _by_axis(self, side: int, pulls: Floats) -> dict[int, Floats]:
        """For each axis of a side, the slopes in its log probabilities, once the passes are undone.

        The start adds Re(λ* ψ) of each setting, and the mixers w / 2 times their slope in w.
        """
        within = "k" if side == self._side_of(0) else "l"
        totals = np.einsum(f"ijkpl,ijkpl->{'ij'[side]}{within}", self._state, self._duals)
        sizes = [self._sizes[member] for member in self._members[side]]
        cube = totals.ravel()[: self._shape[side]].reshape(sizes[::-1]).T
        mixers = np.split(pulls * self._sides[side].roots / 2, np.cumsum(sizes, dtype=int))
        return {
            member: cube.sum(axis=(*range(at), *range(at + 1, len(sizes)))) + mixers[at]
            for at, member in enumerate(self._members[side])
        }

    def _allocate(self, *shape: int) -> NDArray[Any]:
        """Zeros that start on a cache line. NumPy, unlike Numba, asks for huge pages."""
        size = math.prod(shape)
        padded = np.full(size + 16, 0, self._dtype)
        return padded[-padded.ctypes.data % 64 // padded.itemsize :][:size].reshape(shape)

    def _set_axes(self, extra: Floats) -> None:
        axes = self._circuit.axes(extra)
        self._sides = tuple(
            lay_out([axes[member] for member in members], length, self._zeros)
            for members, length in zip(self._members, self._lengths, strict=True)
        )

    def _tabulate(self, phase: Quadratic) -> None:
        """For each side in the order of its strips. A constant would only cost digits."""
        costs, lanes = np.zeros(self._lengths), len(self._zeros)
        for first in range(0, self._count, _CHUNK):
            places = np.arange(first, min(first + _CHUNK, self._count))
            shots = self._decode(*(where := np.divmod(places, self._shape[1])))
            words = slice(first // 64, first // 64 + shots.bits.shape[1])
            self._bits[:, words] = shots.bits[: len(self._bits)]
            costs[where] = phase.on_shots(shots)
        real = costs[: self._shape[0], : self._shape[1]]
        real -= (real.max() + real.min()) / 2
        self._largest_cost, self._costs = real.max(), []
        for matrix in (costs, costs.T):
            self._costs.append(self._allocate(matrix.shape[1] // lanes, len(matrix), lanes))
            self._costs[-1][:] = matrix.reshape(len(matrix), -1, lanes).swapaxes(0, 1)

    def _decode(self, *places: NDArray[np.int64]) -> Shots:
        """The shots at these rows and columns."""
        settings = np.empty((len(self._sizes), len(places[0])), np.int32)
        for members, own in zip(self._members, places, strict=True):
            left = own.astype(np.uint32)
            for member in members:
                left, settings[member] = np.divmod(left, self._sizes[member])
        return self._circuit.decode(settings.T)

    def _run(self, angles: Floats) -> None:
        if self._held is None or not np.array_equal(angles, self._held):
            self._held = None
            if len(extra := angles[self._circuit.scheduled :]):
                self._set_axes(extra)
            for _, side, turns in self._passes(angles):
                self._spread(forward, side, turns)
            self._held = angles.copy()

    def _side_of(self, at: int) -> int:
        """The last pass is on the columns, which leaves the tiles at rest."""
        return (self._circuit.layers - at + 1) % 2

    def _passes(self, angles: Floats) -> Iterator[tuple[int, int, Angles]]:
        """Each pass, its side, and its β, γ and β: NaN where there is no such layer."""
        # A last phase of 0 brings the last mixer's diagonal and factor, which shots do not need.
        last = 0.0 if self._exact else math.nan
        turns = [math.nan, *self._circuit.schedule(angles).ravel().tolist(), last, math.nan]
        for at in range(self._circuit.layers + 1):
            yield at, self._side_of(at), (turns[2 * at], turns[2 * at + 1], turns[2 * at + 2])

    def _spread(self, kernel: Callable[..., Any], side: int, turns: Angles, *more: Floats) -> None:
        arrays = self._state, *more, self._costs[side]

        def work(strips: tuple[int, int]) -> None:
            kernel(arrays, self._sides, side, turns, strips, self._zeros)

        count = self._state.shape[1 - side]
        if (threads := min(self._threads, count)) == 1:
            work((0, count))
            return
        with ThreadPoolExecutor(threads) as pool:
            list(pool.map(work, pairwise(count * part // threads for part in range(threads + 1))))

    def _check_memory(self) -> None:
        """The state and the two tables take four numbers an amplitude, and a gradient two more."""
        padded, lanes = math.prod(self._lengths), len(self._zeros)
        size = padded * (4 + 2 * self._exact) * self._dtype.itemsize
        size += self._threads * max(self._lengths) * lanes * 32
        size += self._count * (_BYTES_IF_EXACT + self._measured // 4) * self._exact
        if shortfall := memory_shortfall(size):
            count = self._count
            amount = f"{count:,}" if count < 10**15 else f"about 10^{math.log10(count):.0f}"
            raise Unsupported(
                f"This QAOA circuit has {amount} amplitudes, and on simulator=subspace "
                f"{shortfall}. Use a smaller instance, or ansatz=feasible, which has no such limit."
            )
