"""The figure that compares the jobs' feasible and optimal probabilities."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, NullLocator
from matplotlib.transforms import ScaledTranslation

from framework.arrays import Floats
from framework.output.wording import width_of
from framework.report.groups import Group
from framework.report.metrics import CLEAN, FEASIBLE, OPTIMAL, Metric
from framework.report.pictures import COLOURS, MARKERS, WIDTH, Picture, render, styled
from framework.report.settings import identity, is_number

MAX_LINES = 12
_NAMES = {FEASIBLE: "feasible probability (%)", OPTIMAL: "optimal probability (%)"}
_NOISE = "simulator.noise"
_AXIS_NAMES = {_NOISE: "two-qubit error rate (simulator.noise)"}


@styled()
def comparison_figure(groups: Sequence[Group], keys: Sequence[str]) -> Picture:
    """Lines against a numeric key if there is one and they are few; otherwise a row a group."""
    metrics = [m for m in _NAMES if any(m.over(group.results).known for group in groups)]
    caption = "Means over instances, with 95% confidence intervals where there are several."
    key = axis_key(groups, keys)
    if key is None or len(lines := split_lines(groups, keys, key)) > MAX_LINES:
        figure = _draw_points(groups, keys, metrics)
    else:
        figure = _draw_lines(lines, keys, key, metrics)
        if len(lines) > 1:
            caption += " Lines are set slightly apart sideways, so that their bars stay visible."
        if not all(is_number(group.config.get(key)) for group in groups):
            caption += f" A dashed level is a job that has no number for {key}."
    return render(figure, "comparison", "Comparison", caption)


def split_by_size(groups: Sequence[Group]) -> tuple[list[Group], list[Group]]:
    """The noisy groups that differ in the problem's size and the error rate alone, and the rest."""
    families: dict[str, list[Group]] = {}
    for group in groups:
        alike = {
            key: value
            for key, value in group.config.items()
            if key != _NOISE and not (key.startswith("problem.") and is_number(value))
        }
        if is_number(group.config.get(_NOISE)):
            families.setdefault(identity(alike), []).append(group)
    sized = max(families.values(), key=_count_sizes, default=[])
    sized = sized if _count_sizes(sized) > 2 else []
    return sized, [group for group in groups if group not in sized]


@styled()
def size_figure(groups: Sequence[Group]) -> Picture:
    """A line for each error rate, against the number of variables."""
    points = [
        Group({_NOISE: one.config[_NOISE], "variables": one.results[0].variables}, [], one.results)
        for one in groups
    ]
    keys, first = [_NOISE, "variables"], groups[0].results[0]
    lines = split_lines(points, keys, "variables")
    metrics = [m for m in (*_NAMES, CLEAN) if any(m.over(one.results).known for one in groups)]
    caption = (
        f"{first.problem}, {first.ansatz} ansatz, trained by {first.optimizer} under the noise. "
        "Means over instances, with 95% confidence intervals."
    )
    for line in lines:
        held = [one for one in line if (FEASIBLE.over(one.results).mean or 0) >= 50]
        largest = f"up to {held[-1].config['variables']:,} variables" if held else "at no size here"
        caption += (
            f" At a rate of {line[0].config[_NOISE]:g}, half the shots are feasible {largest}."
        )
    figure = _draw_lines(lines, keys, "variables", metrics)
    return render(figure, "sizes", "Noise and size", caption)


def _count_sizes(groups: Sequence[Group]) -> int:
    return len({group.results[0].variables for group in groups})


def axis_key(groups: Sequence[Group], keys: Sequence[str]) -> str | None:
    """The key with the most numeric values, if any has several."""
    counts = {key: len(_numbers(groups, key)) for key in keys}
    return max((key for key in keys if counts[key] > 1), key=counts.__getitem__, default=None)


def split_lines(groups: Sequence[Group], keys: Sequence[str], key: str) -> list[list[Group]]:
    """The groups that differ in `key` alone, in its order. One with no number stands alone."""
    lines: dict[object, list[Group]] = {}
    for group in groups:
        others = tuple(identity(group.config.get(other)) for other in keys if other != key)
        lines.setdefault(others if is_number(group.config.get(key)) else group, []).append(group)
    return [sorted(line, key=lambda group: group.config.get(key, 0)) for line in lines.values()]


def _numbers(groups: Sequence[Group], key: str) -> list[float]:
    return sorted({group.config[key] for group in groups if is_number(group.config.get(key))})


def _bars(groups: Sequence[Group], metric: Metric) -> tuple[Floats, Floats]:
    """The means, and the distances to the ends of their intervals. NaN is not drawn."""
    mean, low, high = np.array([metric.over(group.results)[:3] for group in groups], float).T
    return mean, np.abs([mean - low, high - mean])


def _draw_lines(
    lines: list[list[Group]], keys: Sequence[str], key: str, metrics: list[Metric]
) -> Figure:
    others = [other for other in keys if other != key]
    on_axis = [is_number(line[0].config.get(key)) for line in lines]
    labels = [
        line[0].label(others if numeric else keys, 80) or f"by {key}"
        for line, numeric in zip(lines, on_axis, strict=True)
    ]
    columns = max(1, min(len(lines), 100 // (max(map(width_of, labels)) + 8)))
    height = 2.9 + 0.2 * -(-len(lines) // columns)
    figure = Figure((WIDTH, height), layout="constrained")
    for axes, metric in zip(
        figure.subplots(1, len(metrics), squeeze=False)[0], metrics, strict=True
    ):
        handles: list[Any] = []
        for index, (line, numeric) in enumerate(zip(lines, on_axis, strict=True)):
            colour, (mean, bars) = COLOURS[index % len(COLOURS)], _bars(line, metric)
            if numeric:
                places = [group.config[key] for group in line]
                look: Any = {"marker": MARKERS[index % len(MARKERS)], "ms": 4, "capsize": 2}
                look |= {"color": colour, "lw": 1.3, "elinewidth": 0.8}
                handles.append(axes.errorbar(places, mean, bars, **look))
            else:
                handles.append(axes.axhline(mean[0], color=colour, lw=1.3, ls="--"))
                if np.isfinite(bars).all():
                    ends = mean[0] - bars[0, 0], mean[0] + bars[1, 0]
                    axes.axhspan(*ends, color=colour, alpha=0.12, lw=0)
        _scale(axes, _numbers([group for line in lines for group in line], key))
        axes.set(
            xlabel=_AXIS_NAMES.get(key, key),
            ylabel=_NAMES.get(metric, metric.label),
            ylim=(-3, 103),
        )
        axes.grid(axis="y")
        _dodge(axes)
    if len(lines) > 1:
        figure.legend(handles, labels, loc="outside upper center", ncols=columns)
    return figure


def _dodge(axes: Axes) -> None:
    """Move the lines a few points apart, so that no error bar hides another."""
    axes.set_xlim(axes.get_xlim())
    count = len(axes.containers)
    for index, line in enumerate(axes.containers):
        inches = (index - (count - 1) / 2) * min(3, 10 / count) / 72
        shift = ScaledTranslation(inches, 0, axes.figure.dpi_scale_trans)
        for artist in line.get_children():
            artist.set_transform(axes.transData + shift)


def _scale(axes: Axes, values: list[float]) -> None:
    """Logarithmic if that spreads the values more evenly; with a linear piece to hold a zero."""
    positive = [value for value in values if value > 0]
    places = np.array(values, dtype=float)
    if values[0] >= 0 and len(positive) > 1 and positive[-1] >= 8 * positive[0]:
        logs = np.log10(positive)
        logs = np.insert(logs, 0, logs[0] - 0.6) if values[0] == 0 else logs
        if _narrowest(logs) > _narrowest(places):
            places = logs
            if values[0]:
                axes.set_xscale("log")
            else:
                axes.set_xscale("symlog", linthresh=positive[0], linscale=0.54)
                axes.set_xlim(-0.3 * positive[0], 1.4 * positive[-1])
            axes.xaxis.set_minor_locator(NullLocator())
    # Matplotlib's labels on a log axis are formulas, which the style leaves unparsed.
    axes.xaxis.set_major_formatter(lambda value, _: f"{value:g}")
    digit = 0.011 * max(2, len(axes.figure.axes))  # its width, as a share of one panel
    if _narrowest(places) > digit * max(4, *(len(f"{value:g}") for value in values)):
        axes.set_xticks(values)
    elif axes.get_xscale() == "linear":
        whole = all(float(value).is_integer() for value in values)
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=whole))


def _narrowest(places: Floats) -> float:
    return float(np.diff(places).min() / np.ptp(places))


def _draw_points(groups: Sequence[Group], keys: Sequence[str], metrics: list[Metric]) -> Figure:
    figure = Figure((WIDTH, 0.9 + 0.24 * len(groups)), layout="constrained")
    panels = figure.subplots(1, len(metrics), squeeze=False)[0]
    for axes, metric, colour in zip(panels, metrics, COLOURS, strict=False):
        mean, bars = _bars(groups, metric)
        axes.errorbar(mean, range(len(groups)), xerr=bars, fmt="o", ms=4, capsize=2, color=colour)
        axes.set(xlabel=_NAMES[metric], xlim=(-4, 104), ylim=(len(groups) - 0.4, -0.6), yticks=[])
        axes.hlines(range(len(groups)), -4, 104, color="#e4e4e4", lw=0.6, zorder=0)
        axes.tick_params(labeltop=len(groups) > 25)
        axes.grid(axis="x")
    labels = [group.label(keys or ["problem", "ansatz"], 56) for group in groups]
    panels[0].set_yticks(range(len(groups)), labels, size=8)
    return figure
