# A statevector of real numbers, worked through in tiles that fit the processor's cache.
defaults:
  - /hydra/schema/simulator/dense@_here_
  - _self_

noise: null
one_qubit_noise: 0.0
readout_noise: 0.0
threads: null
