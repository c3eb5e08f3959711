# guided, but feasible where guided has dead ends and the model is small or very tight.
defaults:
  - /hydra/schema/ansatz/auto@_here_
  - _self_

synthesis: paper
reuse_ancilla: false
