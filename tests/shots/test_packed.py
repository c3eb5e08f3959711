import numpy as np
import pytest

from framework import Shots


@pytest.mark.parametrize("count", [1, 63, 64, 2048, 2049])
def test_shots_survive_packing(count):
    array = np.random.default_rng(count).random((count, 5)) < 0.5
    shots = Shots.from_array(array)
    assert np.array_equal(shots.to_array(), array)
    assert np.array_equal(shots.shot(count - 1), array[-1])


def test_qiskit_counts_put_qubit_zero_first():
    for key in ("10 0000 0011", "0x203"):
        assert Shots.from_qiskit({key: 1}, qubits=10).shot(0).nonzero()[0].tolist() == [0, 1, 9]
