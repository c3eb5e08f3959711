"""QAOA whose start and mixer are products over axes: the branch, X and XY mixers.

An axis is a decision, a qubit, or the states of one ring with the right number of ones. The state
has an amplitude ψ(v) for each setting v of the axes, whose cost is tabulated once, as in QOKit
(Lykov et al., arXiv:2309.04841). A layer is ψ ← exp(−iγ C) ψ, and then along each axis that starts
in |w⟩

    ψ(v) ← ψ(v) + (exp(iβ) − 1) w(v) Σ w(u) ψ(u),

or the swaps of a ring. The axes are shared out between two `sides`, the rows and the columns of a
matrix. Mixers of different axes commute, so one pass over the memory serves a whole layer: it
finishes the last layer's mixer on one side, applies the phase, and begins this layer's mixer on
that same side. `state` runs the passes of `forward`, and for a gradient those of `backward`, on
the `tiles` of that matrix.
"""
