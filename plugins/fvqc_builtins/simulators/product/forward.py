"""The kernel of one pass of the circuit."""

import math
from typing import Any

import numpy as np

from framework import Floats
from framework.simd import as_vector, bare_kernel, fma, kernel, load, prefetch, splat
from fvqc_builtins.simulators.dense_kernels import aligned
from fvqc_builtins.simulators.product import bits
from fvqc_builtins.simulators.product.sides import BITS, MEAN, Side
from fvqc_builtins.simulators.product.tiles import (
    Reals,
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
def _mean(buffer: Reals, entries: int, stride: int, roots: Floats, cr: Any, ci: Any) -> None:
    """ψ ← ψ + c · w · Σ w ψ along one axis."""
    for base in range(0, entries, stride * len(roots)):
        for start in range(base, base + stride):
            mr = mi = splat(0.0, cr)
            for value in range(len(roots)):
                (real, imaginary), w = get(buffer, start + value * stride, cr), roots[value]
                mr, mi = fma(splat(w, cr), real, mr), fma(splat(w, cr), imaginary, mi)
            mr, mi = times(mr, mi, cr, ci)
            for value in range(len(roots)):
                entry, w = start + value * stride, splat(roots[value], cr)
                real, imaginary = get(buffer, entry, cr)
                put(buffer, entry, fma(w, mr, real), fma(w, mi, imaginary))


@kernel
def _mix(buffer: Reals, side: Side, mixer: bits.Mixer, begun: bool, zeros: Any) -> None:
    """A side's mixer. If it is `begun`, its first step is taken already."""
    like, (cosine, sine, axes, halved, _) = as_vector(zeros), mixer
    # The negative places are the first half of rotations that are halved.
    for at in range(-len(side.steps) * halved, len(side.steps)):
        kind, stride, size, begin, end = side.steps[at]
        if (at < 0 and kind != BITS) or (at == 0 and begun):
            continue
        if kind == BITS:
            bits.rotate((buffer, buffer), side.size, stride, size, axes[begin // 2 :], like)
        elif kind == MEAN:
            cr, ci = splat(-2 * sine * sine, like), splat(2 * sine * cosine, like)
            _mean(buffer, side.size, stride, side.roots[begin:end], cr, ci)
        else:
            for base in range(0, side.size, stride * size):
                for start in range(base, base + stride):
                    for pair in range(begin, end):
                        a, b = stride * side.swaps[pair, 0], stride * side.swaps[pair, 1]
                        swap(buffer, start + a, start + b, splat(cosine, like), splat(sine, like))


@bare_kernel
def _phase(buffer: Reals, costs: Reals, turns: Any, factor: Any, ahead: Any) -> None:
    """The arithmetic leaves time to fetch later costs, and the strip `ahead`."""
    (rate, own, across), (state, side, strip), lanes = turns, ahead, len(factor)
    for tile in range(len(own) // lanes):
        later = lanes * tile_of(state, side, strip, tile)
        for k in range(lanes):
            entry = lanes * tile + k
            fetch(state, later + k, rate)
            prefetch(costs, lanes * (entry + 64), rate)
            diagonal = across + splat(own[entry], rate)
            cosine, sine = circle(fma(load(costs, lanes * entry, rate), rate, diagonal), factor)
            real, imaginary = get(buffer, entry, rate)
            real, imaginary = times(real, imaginary, cosine, sine)
            put(buffer, entry, real, imaginary)


@bare_kernel
def _strips(
    state: Reals,
    side: int,
    strips: Any,
    buffer: Reals,
    sides: Any,
    mixers: Any,
    phase: Any,
    zeros: Any,
) -> None:
    (first, second), (costs, rate, turns) = mixers, phase
    own, other, like, lanes = sides[side], sides[1 - side], as_vector(zeros), len(zeros)
    mixes = len(own.steps) > 0
    factor = splat(first.factor * second.factor, like)
    # A first step that spans a tile is taken on the way in.
    begun = lanes > 1 and 1 << own.bits >= lanes
    for strip in range(strips[0], strips[1]):
        if math.isnan(first.cosine):
            start = load(other.start, lanes * strip, like)
            for entry in range(len(own.start)):
                put(buffer, entry, start * splat(own.start[entry], like), like)
        else:
            for tile in range(state.shape[side]):
                if begun:
                    source, target = (
                        state[strip, tile] if side else state[tile, strip],
                        buffer[2 * lanes * lanes * tile :],
                    )
                    bits.rotate((source, target), lanes, 1, lanes, first.axes, like)
                else:
                    move(state, tile_of(state, side, strip, tile), buffer, tile, False, like)
            if mixes:
                _mix(buffer, own, first, begun, zeros)
        if not math.isnan(rate):
            own_turns = splat(rate, like), turns[0], load(turns[1], lanes * strip, like)
            _phase(buffer, costs[strip], own_turns, factor, (state, side, strip + 1))
        if mixes and not math.isnan(second.cosine):
            _mix(buffer, own, second, np.bool_(False), zeros)
        for tile in range(state.shape[side]):
            move(buffer, tile, state, tile_of(state, side, strip, tile), True, like)


@kernel
def forward(arrays: Any, sides: Any, side: int, angles: Any, strips: Any, zeros: Any) -> None:
    """On a range of strips: one side's mixer, the phase, and that side's next mixer.

    `arrays` are the state and the costs. `angles` are β, γ and β, and NaN for any that is left out.
    With no first mixer the state is new. With no phase its probabilities lack a common factor.
    """
    state, costs = arrays
    (before, gamma, after), own, other = angles, sides[side], sides[1 - side]
    mixers = bits.factorise(own, before), bits.factorise(own, after)
    turns = (
        bits.diagonal(own, mixers[0].axes, mixers[1].axes),
        bits.diagonal(other, bits.factorise(other, before).axes, bits.factorise(other, after).axes),
    )
    buffer = aligned(2 * len(zeros) * len(own.start)).view(state.dtype)
    _strips(state, side, strips, buffer, sides, mixers, (costs, -gamma / math.tau, turns), zeros)
