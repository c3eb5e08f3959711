# Moves every branch toward what the best shots did there; one evaluation updates all angles.
defaults:
  - /hydra/schema/optimizer/natural@_here_
  - _self_

elite: 0.05
step: 0.2
patience: 30
whole_budget: false
