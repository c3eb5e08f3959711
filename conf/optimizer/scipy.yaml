# scipy.optimize.minimize. Its gradient methods take differences, and suit shots=null.
defaults:
  - /hydra/schema/optimizer/scipy@_here_
  - _self_

method: COBYLA
