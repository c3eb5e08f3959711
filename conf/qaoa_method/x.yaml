# @package _global_
# The X mixer, up to 14 qubits. docs/qaoa.md says what the larger problems take.
hydra:
  sweeper:
    params:
      problem: independent_set,portfolio
      ansatz: qaoa
      ansatz.mixer: x
