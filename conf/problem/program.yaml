# Any bounded discrete model, from an LP or MPS file.
defaults:
  - /hydra/schema/problem/program@_here_
  - _self_

file: null
