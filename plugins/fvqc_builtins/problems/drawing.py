"""The picture of a plan: a map where there are coordinates, and otherwise a grid."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from framework import Floats, Solution
from fvqc_builtins.problems.pairings import PairedInstance, Pairings
from fvqc_builtins.readers import Map
from fvqc_builtins.readers.notes import plural

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_BLUE, _RED, _GREY, _PALE = "#0072b2", "#d55e00", "#8a93a0", "#dde1e6"
# Forbidden, free and chosen cells.
_CELLS = np.array([[176, 182, 191], [246, 247, 249], [0, 114, 178]], dtype=np.uint8)
_MOST_NAMES = 40


def draw_plan(
    axes: Axes, instance: PairedInstance, solution: Solution, loads: Floats, limits: Floats | None
) -> None:
    """Draw who serves whom, and each row's load against its limit."""
    pairs = instance.pairs
    uses = [f"{load:,.6g}" for load in loads]
    if limits is not None:
        uses = [f"{use} of {limit:,.6g}" for use, limit in zip(uses, limits, strict=True)]
    if pairs.map is None:
        _draw_grid(axes, pairs, solution, instance.nouns)
        _draw_loads(axes, loads, limits, uses)
        _make_room(axes, pairs, uses)
    else:
        _draw_map(axes, pairs, pairs.map, solution, instance.nouns, uses)
    worth = "cost" if pairs.sign > 0 else "value"
    used = f"{pairs.used(solution).sum():,} of {len(pairs.rows):,} {plural(instance.nouns[0])}"
    banned = "; grey is forbidden" * (pairs.map is None and not pairs.allowed.all())
    title = f"{worth.capitalize()} {instance.model.cost(solution):,.10g}, with {used}{banned}"
    axes.set_title(title, y=1)


def _draw_grid(axes: Axes, pairs: Pairings, solution: Solution, nouns: tuple[str, str]) -> None:
    chosen, (size, width) = pairs.chosen(solution), pairs.costs.shape
    axes.imshow(
        _CELLS[pairs.allowed.astype(int) + chosen],
        aspect="auto",
        interpolation="auto" if width > 400 or size > 400 else "nearest",
    )
    for axis, names, noun in (
        (axes.yaxis, pairs.rows, nouns[0]),
        (axes.xaxis, pairs.columns, nouns[1]),
    ):
        shown = range(0, len(names), math.ceil(len(names) / _MOST_NAMES))
        axis.set_ticks(
            shown, [_short(names[at]) for at in shown], size=7.5 if len(shown) < 25 else 6
        )
        axis.set_label_text(noun)
    if _is_crowded(pairs):
        axes.tick_params("x", labelrotation=90)
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
    if max(size, width) <= 60:
        axes.hlines(np.arange(size - 1) + 0.5, -0.5, width - 0.5, color="white", linewidth=1)
        axes.vlines(np.arange(width - 1) + 0.5, -0.5, size - 0.5, color="white", linewidth=1)
    if size <= 25 and width <= 12 and pairs.costs[pairs.allowed].any():
        for i, j in np.argwhere(chosen):
            text = f"{pairs.costs[i, j]:,.{6 if width < 9 else 4}g}"
            axes.text(j, i, text, ha="center", va="center", color="white", size=7, in_layout=False)


def _draw_loads(axes: Axes, loads: Floats, limits: Floats | None, uses: Sequence[str]) -> None:
    bars, rows = axes.inset_axes((1.02, 0, 0.2, 1)), np.arange(len(loads))
    ends = loads if limits is None else limits
    thickness = min(12, 200 / len(loads))
    style = {"linewidth": thickness, "capstyle": "butt"}
    bars.hlines(rows, 0, ends, color=_PALE, **style)  # type: ignore[arg-type]
    bars.hlines(rows, 0, loads, color=np.where(loads > ends * (1 + 1e-9), _RED, _BLUE), **style)  # type: ignore[arg-type]
    bars.set(xlim=(0, max(loads.max(), ends.max()) or 1), ylim=axes.get_ylim(), xticks=[])
    bars.set_xlabel("load" if limits is None else "load, of the limit", size=7.5)
    named = len(loads) <= _MOST_NAMES
    bars.yaxis.tick_right()
    bars.set_yticks(rows if named else [], uses if named else [], size=7 if len(loads) < 25 else 6)
    bars.tick_params(length=0)
    bars.spines[:].set_visible(False)


def _make_room(axes: Axes, pairs: Pairings, uses: Sequence[str]) -> None:
    """Margins from the lengths of the labels. A layout pass would double the time to draw."""
    assert axes.figure.figure
    axes.figure.figure.set_layout_engine("none")
    left, right = 0.06 + 0.0105 * _longest(pairs.rows), 0.98 - 0.0098 * _longest(uses)
    bottom = 0.07 + 0.013 * (_longest(pairs.columns) if _is_crowded(pairs) else 2)
    axes.set_position((left, bottom, (right - left) / 1.22, 0.93 - bottom))


def _is_crowded(pairs: Pairings) -> bool:
    return len(pairs.columns) * _longest(pairs.columns) > 55


def _longest(labels: Sequence[str]) -> int:
    return min(20, max(map(len, labels)))


def _draw_map(
    axes: Axes,
    pairs: Pairings,
    places: Map,
    solution: Solution,
    nouns: tuple[str, str],
    uses: Sequence[str],
) -> None:
    used, (starts, ends) = pairs.used(solution), np.nonzero(pairs.chosen(solution))
    breaks = np.full((len(starts), 2), np.nan)
    legs = np.stack([places.rows[starts], places.columns[ends], breaks], axis=1).reshape(-1, 2)
    axes.plot(*legs.T, color=_BLUE, linewidth=0.8, alpha=0.7)
    axes.plot(*places.columns.T, "o", color=_BLUE, markersize=3.5, label=nouns[1])
    axes.plot(*places.rows[used].T, "s", color=_RED, markersize=7, label=f"{nouns[0]} in use")
    if not used.all():
        axes.plot(*places.rows[~used].T, "s", color=_GREY, fillstyle="none", label="not in use")
    # A place that is both gets one label, and crowds get none.
    labels: dict[tuple[float, ...], tuple[str, str]] = {}
    if len(pairs.columns) <= _MOST_NAMES:
        for name, point in zip(pairs.columns, places.columns, strict=True):
            labels[tuple(point)] = _short(name), "black"
    for i, (name, point) in enumerate(zip(pairs.rows, places.rows, strict=True)):
        if used[i] and used.sum() <= _MOST_NAMES:
            labels[tuple(point)] = f"{_short(name)}: {uses[i]}", _RED
        elif len(pairs.rows) <= _MOST_NAMES:
            labels.setdefault(tuple(point), (_short(name), _GREY))
    for (x, y), (text, colour) in labels.items():
        axes.annotate(text, (x, y), xytext=(5, 4), textcoords="offset points", size=7, color=colour)
    # A degree of longitude shrinks towards the poles.
    shrink = np.cos(np.radians(places.columns[:, 1].mean())) if places.degrees else 1
    axes.set_aspect(1 / max(shrink, 0.05), adjustable="datalim")
    axes.margins(0.1)
    if places.degrees:
        axes.set(xlabel="longitude", ylabel="latitude")
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.1), ncols=3, fontsize=8)


def _short(name: str) -> str:
    name = "".join(letter if letter.isprintable() else "?" for letter in name[:21])
    return name if len(name) <= 20 else f"{name[:19]}…"
