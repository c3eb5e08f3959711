# Tries the most promising candidates first, where they fit: a warm start for any model.
defaults:
  - /hydra/schema/ansatz/guided@_here_
  - _self_

synthesis: paper
reuse_ancilla: false
