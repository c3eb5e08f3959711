# Any model with discrete variables, from an LP or MPS file.
defaults:
  - /hydra/schema/problem/program@_here_
  - _self_

file: null
integer_bound: null
complete_integers: false
