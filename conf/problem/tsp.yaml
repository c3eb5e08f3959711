# Visit every city once and return, by the shortest tour.
defaults:
  - /hydra/schema/problem/tsp@_here_
  - _self_

file: null
sheet: null
transpose: false
missing: null
sense: null
ignore: null
costs: null
cities: 4
directed: false
