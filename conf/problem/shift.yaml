# Employ workers and give every shift to one of its own, at the least cost.
defaults:
  - /hydra/schema/problem/shift@_here_
  - _self_

file: null
sheet: null
transpose: false
missing: null
sense: null
ignore: null
costs: null
workers: 3
shifts: 2
fixed_costs: null
per_worker: null
needed: null
