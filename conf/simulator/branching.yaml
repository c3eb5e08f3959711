# Walks a branching circuit once for all shots, bit-sliced. Exact, and linear in the gates.
defaults:
  - /hydra/schema/simulator/branching@_here_
  - _self_

noise: null
one_qubit_noise: 0.0
readout_noise: 0.0
