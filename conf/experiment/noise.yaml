# @package _global_
# How much survives noise: the two sweeps in conf/noise_study, which one report shows.
defaults:
  - override /problem: facility
  - override /hydra/launcher: joblib

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      +noise_study: rates,sizes
