"""Walk a branching circuit forwards to draw shots, and backwards to recover their coin tosses."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from framework.arrays import Floats, Words
from framework.branching import kernels
from framework.branching.description import Description, paths_meet
from framework.shots.packed import BLOCK, Shots, pack, unpack, words_for
from framework.shots.sparse import Sparse, SparseShots, as_sparse

_UNWEIGHTED = np.empty(0)


class Tosses(NamedTuple):
    """For each angle, how many shots reached one of its branches, and how many took it."""

    reached: Floats
    taken: Floats


class Walker:
    """A compiled branching circuit. `BranchingCircuit.walker` makes one."""

    def __init__(self, table: Description) -> None:
        self._scales, self._qubits = table.scales, table.width
        # A step is skipped unread if its first control needs a 1 from a qubit that is all zero.
        ends = table.steps[:, 3]
        starts = ends - np.diff(ends, prepend=0)
        first = np.append(table.literals, 1)[starts]
        needs = np.where((starts < ends) & (first % 2 == 0), first // 2, -1).astype(np.int32)
        self._gates = table.steps, table.literals, needs

    @staticmethod
    def coins(rng: np.random.Generator) -> Words:
        """Seed the random stream that `sample` draws from and advances."""
        return rng.integers(1, 2**64, (4, BLOCK), dtype=np.uint64)

    def sample(self, angles: ArrayLike, shots: int, coins: Words) -> Shots:
        """Draw fresh shots."""
        steps, scales = self._gates[0], self._scales
        angles = np.asarray(angles, dtype=float)
        if angles.shape != scales.shape:
            raise ValueError(f"The circuit has {len(scales)} parameters, not {angles.size}.")
        drawn = Sparse.empty(self._qubits, words_for(shots))
        clash = kernels.walk(*self._gates, scales, angles, coins, *drawn, shots)
        if clash >= 0:
            raise paths_meet(clash, steps[clash, 1])
        return SparseShots(drawn, shots)

    def tosses(self, shots: Shots, weights: NDArray[np.bool_] | Floats) -> Tosses:
        """Count the tosses of the shots that are flagged, or of all with a weight for each."""
        padded = _UNWEIGHTED
        if weights.dtype != bool:
            padded = np.zeros(64 * words_for(shots.count))
            padded[: shots.count] = weights
        return self._rewind(shots, pack(weights != 0), padded)[0]

    def clean(self, shots: Shots) -> NDArray[np.bool_]:
        """Which shots run back to all zeros. Any other is a detected error."""
        _, left = self._rewind(shots, pack(np.ones(shots.count, dtype=bool)), _UNWEIGHTED)
        return ~unpack(left, shots.count)

    def _rewind(self, shots: Shots, chosen: Words, weights: Floats) -> tuple[Tosses, Words]:
        rows, slots = as_sparse(shots)
        if slots.shape[1] != self._qubits:
            raise ValueError(f"Running back needs all {self._qubits} qubits, ancillas included.")
        if len(chosen) != words_for(shots.count):
            raise ValueError(f"Give one weight for each of the {shots.count} shots.")
        tosses = Tosses(*np.zeros((2, len(self._scales))))
        kernels.rewind(*self._gates, rows, slots, chosen, weights, *tosses)
        return tosses, chosen
