# Open facilities and serve every customer from an open one, at the least cost.
defaults:
  - /hydra/schema/problem/facility@_here_
  - _self_

file: null
sheet: null
transpose: false
missing: null
sense: null
ignore: null
costs: null
facilities: 3
customers: 3
served_by: 1
fixed_costs: null
capacities: null
demands: null
capacitated: null
per_unit: false
open_facilities: null
