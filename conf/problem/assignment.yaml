# Give every job to a worker of its own, at the least cost.
defaults:
  - /hydra/schema/problem/assignment@_here_
  - _self_

file: null
sheet: null
transpose: false
missing: null
sense: null
ignore: null
costs: null
workers: 4
jobs: 3
per_worker: null
needed: null
