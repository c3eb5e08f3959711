# Qiskit Aer, with optional noise. The circuit is transpiled once.
defaults:
  - /hydra/schema/simulator/aer@_here_
  - _self_

noise: null
one_qubit_noise: 0.0
readout_noise: 0.0
method: statevector
