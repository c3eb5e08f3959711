# The fastest of the built-in simulators that is exact for the circuit.
defaults:
  - /hydra/schema/simulator/auto@_here_
  - _self_

noise: null
one_qubit_noise: 0.0
readout_noise: 0.0
