# @package _global_
# The paper's 3×3 comparison against the CNOT error rate: paper, lean and layered.
instances: 30

hydra:
  sweeper:
    params:
      ansatz: layered,feasible
      ansatz.synthesis: paper,lean
      simulator.noise: 0,0.001,0.003,0.01,0.03
