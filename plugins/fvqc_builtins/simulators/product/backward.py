"""The kernel that undoes one pass, for the adjoint gradient (Jones and Gacon, arXiv:2009.02823).

The gradient of Σ g |ψ|² takes the passes backwards, on ψ and on its dual λ = g ψ. A phase adds
2 Σ C Im(λ* ψ) to γ's slope. With m = Σ w ψ and s = Σ w λ, each line of a mixer adds −2 Im(s* m) to
β's, and 2 Re((exp(iβ) − 1) (λ(v)* m + s* ψ(v))) to that in w(v), where ψ is the mixer's input and
λ belongs to its output.
"""

import math
from typing import Any

from framework import Floats
from framework.simd import as_vector, bare_kernel, fma, kernel, load, prefetch, splat, store, total
from fvqc_builtins.simulators.dense_kernels import aligned
from fvqc_builtins.simulators.product.sides import MEAN, RING, Side
from fvqc_builtins.simulators.product.tiles import (
    circle,
    fetch,
    get,
    move,
    put,
    swap,
    tile_of,
    times,
)


@bare_kernel
def _unmean(
    pair: Any, stride: int, size: int, roots: Floats, pulls: Floats, c: Any, entries: int
) -> float:
    """Unless `pulls` is empty, half the slope in each root is added to its vector there."""
    (buffer, dual), like = pair, c[0]
    slope = zero = splat(0.0, like)
    for base in range(0, entries, stride * size):
        for start in range(base, base + stride):
            mr = mi = sr = si = zero
            for value in range(size):
                entry, w = start + value * stride, splat(roots[value], like)
                (fr, fi), (lr, li) = get(buffer, entry, like), get(dual, entry, like)
                mr, mi, sr, si = fma(w, fr, mr), fma(w, fi, mi), fma(w, lr, sr), fma(w, li, si)
            slope = slope + fma(si, mr, -(sr * mi))
            (mr, mi), (sr, si) = times(mr, mi, c[0], c[1]), times(sr, si, c[0], c[1])
            for value in range(size):
                entry, w = start + value * stride, splat(roots[value], like)
                (fr, fi), (lr, li) = get(buffer, entry, like), get(dual, entry, like)
                fr, fi = fma(w, mr, fr), fma(w, mi, fi)
                put(buffer, entry, fr, fi)
                put(dual, entry, fma(w, sr, lr), fma(w, si, li))
                if len(pulls):
                    pull = fma(sr, fr, si * fi) - fma(lr, mr, li * mi)
                    store(pulls, len(like) * value, load(pulls, len(like) * value, like) + pull)
    return 2 * total(slope)


@bare_kernel
def _unbit(a: Any, b: Any, numbers: Any, slope: Any) -> Any:
    """`_unmean` on two values, each as ψ and λ, with w = (1, τ) so that fewer products remain."""
    tau, cr, ci = numbers
    mr, mi = fma(tau, b[0], a[0]), fma(tau, b[1], a[1])
    sr, si = fma(tau, b[2], a[2]), fma(tau, b[3], a[3])
    slope = slope + fma(si, mr, -(sr * mi))
    (mr, mi), (sr, si) = times(mr, mi, cr, ci), times(sr, si, cr, ci)
    b = fma(tau, mr, b[0]), fma(tau, mi, b[1]), fma(tau, sr, b[2]), fma(tau, si, b[3])
    return (a[0] + mr, a[1] + mi, a[2] + sr, a[3] + si), b, slope


@bare_kernel
def _likelier_first(roots: Floats, stride: int, c: Any) -> Any:
    """The place of an axis's likelier value, the way to its other, `_unbit`'s numbers, and p."""
    first = int(roots[1] > roots[0])
    p, tau = roots[first] ** 2, splat(roots[1 - first] / roots[first], c[0])
    numbers = tau, c[0] * splat(p, tau), c[1] * splat(p, tau)
    return first * stride, (1 - 2 * first) * stride, numbers, p


@bare_kernel
def _get_both(pair: Any, entry: int, like: Any) -> Any:
    return get(pair[0], entry, like) + get(pair[1], entry, like)


@bare_kernel
def _put_both(pair: Any, entry: int, vectors: Any) -> None:
    put(pair[0], entry, vectors[0], vectors[1])
    put(pair[1], entry, vectors[2], vectors[3])


@bare_kernel
def _untwo(pair: Any, stride: int, roots: Floats, c: Any, entries: int) -> float:
    """Two neighbouring axes of two values at once, which halves the stores."""
    shift, x, first, p = _likelier_first(roots, stride, c)
    more, y, second, q = _likelier_first(roots[2:], 2 * stride, c)
    along_x = along_y = like = splat(0.0, c[0])
    for index in range(entries // 4):
        at = 4 * index - 3 * (index & (stride - 1)) + shift + more
        a, b = _get_both(pair, at, like), _get_both(pair, at + x, like)
        a, b, along_x = _unbit(a, b, first, along_x)
        d, e = _get_both(pair, at + y, like), _get_both(pair, at + x + y, like)
        d, e, along_x = _unbit(d, e, first, along_x)
        a, d, along_y = _unbit(a, d, second, along_y)
        b, e, along_y = _unbit(b, e, second, along_y)
        _put_both(pair, at, a)
        _put_both(pair, at + x, b)
        _put_both(pair, at + y, d)
        _put_both(pair, at + x + y, e)
    return 2 * (p * total(along_x) + q * total(along_y))


@bare_kernel
def _unswap(pair: Any, stride: int, size: int, swaps: Any, c: Any, entries: int) -> float:
    (buffer, dual), like = pair, c[0]
    slope = splat(0.0, like)
    for base in range(0, entries, stride * size):
        for start in range(base, base + stride):
            for at in range(len(swaps) - 1, -1, -1):
                a, b = start + stride * swaps[at, 0], start + stride * swaps[at, 1]
                (ar, ai), (br, bi) = get(buffer, a, like), get(buffer, b, like)
                (lr, li), (kr, ki) = get(dual, a, like), get(dual, b, like)
                slope = slope + (fma(li, br, ki * ar) - fma(lr, bi, kr * ai))
                swap(buffer, a, b, c[0], c[1])
                swap(dual, a, b, c[0], c[1])
    return total(slope)


@kernel
def _unmix(pair: Any, side: Side, pulls: Floats, beta: float, zeros: Any) -> float:
    """Undo a side's mixer, and return the slope in β."""
    like, lanes, slope = as_vector(zeros), len(zeros), 0.0
    cosine, sine = math.cos(beta / 2), -math.sin(beta / 2)
    c = splat(-2 * sine * sine, like), splat(2 * sine * cosine, like)
    paired = 0 if len(pulls) else side.bits // 2 * 2
    for bit in range(0, paired, 2):
        slope += _untwo(pair, 1 << bit, side.roots[2 * bit :], c, side.size)
    for bit in range(paired, side.bits):
        own = pulls[2 * lanes * bit : 2 * lanes * (bit + 1)]
        slope += _unmean(pair, 1 << bit, 2, side.roots[2 * bit :], own, c, side.size)
    for step in range(len(side.steps)):
        kind, stride, size, begin, end = side.steps[step]
        if kind == MEAN:
            own = pulls[lanes * begin : lanes * end]
            slope += _unmean(pair, stride, size, side.roots[begin:], own, c, side.size)
        elif kind == RING:
            back = splat(cosine, like), splat(sine, like)
            slope += _unswap(pair, stride, size, side.swaps[begin:end], back, side.size)
    return slope


@bare_kernel
def _unphase(pair: Any, costs: Floats, rate: Any, entries: int, ahead: Any) -> float:
    (buffer, dual), (state, duals, side, strip), slope = pair, ahead, splat(0.0, rate)
    for entry in range(entries):
        (fr, fi), (lr, li) = get(buffer, entry, rate), get(dual, entry, rate)
        later = len(rate) * tile_of(state, side, strip, entry // len(rate)) + entry % len(rate)
        fetch(state, later, rate)
        fetch(duals, later, rate)
        prefetch(costs, len(rate) * (entry + 64), rate)
        cost = load(costs, len(rate) * entry, rate)
        slope = fma(cost, fma(lr, fi, -(li * fr)), slope)
        cosine, sine = circle(cost * rate, splat(1.0, rate))
        (fr, fi), (lr, li) = times(fr, fi, cosine, sine), times(lr, li, cosine, sine)
        put(buffer, entry, fr, fi)
        put(dual, entry, lr, li)
    return 2 * total(slope)


@bare_kernel
def _strips(
    arrays: Any, own: Side, side: int, angles: Any, strips: Any, scratch: Any, zeros: Any
) -> None:
    (state, duals, slopes, costs), (before, gamma, after), (pair, pulls) = arrays, angles, scratch
    like, mixes = as_vector(zeros), len(own.steps) > 0
    for strip in range(strips[0], strips[1]):
        found, pulls[:] = slopes[strip], 0
        for tile in range(state.shape[side]):
            move(state, tile_of(state, side, strip, tile), pair[0], tile, True, like)
            move(duals, tile_of(state, side, strip, tile), pair[1], tile, True, like)
        if not math.isnan(after):
            found[2] = _unmix(pair, own, pulls, after, zeros) if mixes else 0
            ahead = state, duals, side, strip + 1
            found[1] = _unphase(pair, costs[strip], splat(gamma / math.tau, like), own.size, ahead)
        if mixes and not math.isnan(before):
            found[0] = _unmix(pair, own, pulls, before, zeros)
        for tile in range(state.shape[side]):
            move(pair[0], tile, state, tile_of(state, side, strip, tile), False, like)
            move(pair[1], tile, duals, tile_of(state, side, strip, tile), False, like)
        for at in range(len(found) - 3):
            found[3 + at] = 2 * total(load(pulls, len(like) * at, like))


@kernel
def backward(arrays: Any, sides: Any, side: int, angles: Any, strips: Any, zeros: Any) -> None:
    """Undo `forward`. `arrays` are the state, its duals, a table for the slopes, and the costs.

    Each strip's row of the table gets its slope in each of the three angles. If the row is longer,
    the rest gets the mixers' slope in each of the side's `roots`.
    """
    own, lanes = sides[side], len(zeros)
    pair = aligned(2 * lanes * len(own.start)), aligned(2 * lanes * len(own.start))
    pulls = aligned(lanes * (arrays[2].shape[1] - 3))
    _strips(arrays, own, side, angles, strips, (pair, pulls), zeros)
