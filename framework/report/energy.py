"""The figure of the energy during training."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from framework.arrays import Floats
from framework.jobs.result import Result
from framework.output.statistics import trace_band
from framework.report.groups import Group
from framework.report.pictures import COLOURS, WIDTH, Picture, fit, render, styled

MAX_PANELS = 16


@styled()
def energy_figure(groups: Sequence[Group], keys: Sequence[str]) -> Picture:
    """A panel for each group, since their energies need not share a scale; one for all if many."""
    if len(groups) <= MAX_PANELS:
        figure = _draw_panels(groups, keys)
        caption = (
            "The energy at each evaluation, penalties included: the mean over instances, ± one "
            "standard deviation. A dashed line is the mean optimum."
        )
    else:
        figure = _draw_together(groups, keys)
        caption = "The mean energy at each evaluation, with a line for each row of the summary."
    caption += " A training that ends early keeps its last value."
    if any(result.sense != "minimize" for group in groups for result in group.results):
        caption += " Where the model maximises, the energy is the negated objective."
    figure.supxlabel("evaluation", size=9)
    figure.supylabel("energy", size=9)
    return render(figure, "energy", "Energy during training", caption)


def trace_of(result: Result) -> Floats:
    """The energies of a training, which has at least that of its final circuit."""
    return np.array(result.energy_trace or [result.final_energy])


def draw_band(axes: Axes, traces: Sequence[Floats], colour: str, *, band: bool = True) -> Any:
    """Draw the mean and the standard deviation of some traces, and return the mean's line."""
    mean, spread = trace_band(traces)
    steps = np.arange(1, len(mean) + 1)
    if band:
        axes.fill_between(steps, mean - spread, mean + spread, color=colour, alpha=0.16, lw=0)
    look: Any = {"lw": 1.2} if band else {"lw": 0.7, "alpha": 0.7}
    axes.xaxis.set_major_locator(MaxNLocator(4, integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))
    return axes.plot(steps, mean, color=colour, marker="o" if len(mean) == 1 else "", **look)[0]


def _draw_panels(groups: Sequence[Group], keys: Sequence[str]) -> Figure:
    columns = 2 if len(groups) == 4 else min(len(groups), 3)
    rows = -(-len(groups) // columns)
    figure = Figure((WIDTH, max(3.0, 0.4 + 1.65 * rows)), layout="constrained")
    for place, group in enumerate(groups, 1):
        axes = figure.add_subplot(rows, columns, place)
        draw_band(axes, [trace_of(result) for result in group.results], COLOURS[0])
        optima = [
            result.optimum if result.sense == "minimize" else -result.optimum
            for result in group.results
            if result.optimum is not None
        ]
        if len(optima) == len(group.results):
            axes.axhline(float(np.mean(optima)), color=COLOURS[2], ls="--", lw=1)
        axes.set_title(fit(group.label(keys), 102 // columns, lines=2), size=8, y=1)
        axes.tick_params(labelsize=8)
    return figure


def _draw_together(groups: Sequence[Group], keys: Sequence[str]) -> Figure:
    """The colours tell apart the values of the first key that has few enough."""
    figure = Figure((WIDTH, 4.2), layout="constrained")
    axes, handles = figure.add_subplot(), dict[str, Any]()
    few = [key for key in keys if len({group.label([key]) for group in groups}) <= len(COLOURS)]
    labels = [group.label(few[:1]) or "the others" for group in groups]
    colours = dict(zip(dict.fromkeys(labels), COLOURS, strict=False))
    for group, label in zip(groups, labels, strict=True):
        traces = [trace_of(result) for result in group.results]
        handles[label] = draw_band(axes, traces, colours[label], band=False)
    if len(handles) > 1:
        names = [fit(label, 28) for label in handles]
        figure.legend(handles.values(), names, loc="outside upper center", ncols=3)
    return figure
