# @package _global_
# The X mixer, where it fits in memory: up to 24 qubits.
hydra:
  sweeper:
    params:
      problem: facility,independent_set,knapsack,portfolio
      ansatz: qaoa
      ansatz.mixer: x
      ansatz.layers: 6
