"""Trainings of one problem on one pair of axes, for a job's picture and for the report."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator, NullLocator

from framework.arrays import Floats
from framework.jobs.result import ResultData
from framework.output.statistics import trace_band, trace_of
from framework.output.wording import number

# Beyond this many curves, each evaluation's energy and the restarts would hide the rest.
MOST_DETAILED = 7
_LANE = 0.035  # The height of one curve's restarts, as a share of the axes.
_FAR = 6  # A curve this many times as high or as long as another calls for a logarithm.


class Curve(NamedTuple):
    """The instances of one method, which are averaged."""

    results: Sequence[ResultData]
    colour: Any
    dashes: Any = "-"


def draw_curves(axes: Axes, curves: Sequence[Curve], headroom: float = 0.04) -> dict[str, Line2D]:
    """Draw the curves, leave a share of the axes free above them, and return the key to them."""
    detailed, key = len(curves) <= MOST_DETAILED, dict[str, Line2D]()
    heights = [_draw_curve(axes, curve, len(curves), key) for curve in curves]
    optima = {_optimum(curve.results): curve.colour for curve in curves}
    levels = {level: colour for level, colour in optima.items() if level is not None}
    for level, colour in levels.items():
        # They differ where the curves are means over different instances.
        look: Any = {
            "color": colour if len(levels) > 1 else "#1c2430",
            "ls": (0, (4, 3)),
            "lw": 0.8,
        }
        key["optimum"] = _sample(axes.axhline(level, zorder=4, **look))
    restarted = [curve for curve in curves if detailed and any(r.restarts for r in curve.results)]
    for lane, curve in enumerate(restarted):
        key["restart"] = _sample(_draw_restarts(axes, curve, len(restarted) - lane - 0.2))
    _scale_steps(axes, [max(len(result.energy_trace) for result in one.results) for one in curves])
    floor = min(*levels, *(height.min() for height in heights), math.inf)
    room = 0.05 + _LANE * len(restarted), headroom
    knee = _scale_energies(axes, floor, heights, room)
    axes.yaxis.set_major_formatter(lambda value, _: f"{round(value, 12):z,.10g}".replace("-", "−"))
    name = "energy" if curves[0].results[0].sense == "minimize" else "energy (−objective)"
    if any(result.trace_has_bounds for curve in curves for result in curve.results):
        name += ", or a lower bound"
    name += "" if knee is None else f",\nlogarithmic above {number(knee)}"
    axes.set(xlabel="evaluation", ylabel=name)
    return key


def _draw_curve(axes: Axes, curve: Curve, count: int, key: dict[str, Line2D]) -> Floats:
    """Returns the energies that must be in view."""
    traces, colour = [trace_of(result) for result in curve.results], curve.colour
    mean, spread = trace_band(traces)
    if not any(result.energy_trace for result in curve.results):
        key["with no training"] = _sample(axes.axhline(mean[0], color=colour, ls=":", lw=1.8))
        return mean
    steps = np.arange(1, len(mean) + 1)
    lowest, _ = trace_band([np.minimum.accumulate(trace) for trace in traces])
    shown = [lowest]
    if count <= MOST_DETAILED:
        [line] = axes.plot(steps, mean, color=colour, lw=0.7, alpha=0.4 if count == 1 else 0.3)
        key["each evaluation"] = _sample(line)
        shown.append(mean)
    if count == 1 and len(traces) > 1:
        shown += [mean - spread, mean + spread]
        axes.fill_between(steps, mean - spread, mean + spread, color=colour, alpha=0.1, lw=0)
        key["± one deviation"] = Line2D([], [], color="#555", alpha=0.1, lw=7)
    look: Any = {"color": colour, "lw": 1.6 if count <= MOST_DETAILED else 1.1, "zorder": 3}
    axes.plot(steps, lowest, drawstyle="steps-post", ls=curve.dashes, **look)
    axes.plot(steps[-1], lowest[-1], "o", ms=3.5, **look)
    key["lowest so far"] = Line2D([], [], color="#555", lw=1.6)
    return np.concatenate(shown)


def _draw_restarts(axes: Axes, curve: Curve, lane: float) -> Line2D:
    """Ticks along the foot of the axes: hundreds of lines across them would hide the curves."""
    steps = sorted({step for result in curve.results for step in result.restarts})
    look: Any = {"color": curve.colour, "ms": 5, "mew": 0.9 if len(steps) < 100 else 0.4}
    place = axes.get_xaxis_transform()
    return axes.plot(steps, [_LANE * lane] * len(steps), "|", transform=place, **look)[0]


def _sample(line: Line2D) -> Line2D:
    """The line's look without its colour, for a legend."""
    sample = Line2D([], [])
    sample.update_from(line)
    sample.set(color="#555", markeredgewidth=0.9)
    return sample


def _optimum(results: Sequence[ResultData]) -> float | None:
    """The mean optimum as an energy, without the last digits, in which equal optima differ."""
    known = [result.optimum for result in results if result.optimum is not None]
    sign = 1 if results[0].sense == "minimize" else -1
    return float(f"{sign * np.mean(known):.10g}") if len(known) == len(results) else None


def _scale_steps(axes: Axes, lengths: list[int]) -> None:
    if max(lengths) > max(100, _FAR * min(filter(None, lengths), default=0)):
        axes.set_xscale("log")
        axes.xaxis.set_minor_locator(NullLocator())
    else:
        axes.set_xlim(0, 1.02 * max(*lengths, 1))
        axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    axes.xaxis.set_major_formatter("{x:,.0f}")


def _scale_energies(
    axes: Axes, floor: float, heights: list[Floats], room: tuple[float, float]
) -> float | None:
    """Linear; or, if some curves lie far above another, only up to a knee, which is returned.

    The lowest curve then gets the lower half of the axes, and the others share the upper half.
    """
    below, above = (share / (1 - sum(room)) for share in room)
    span = max(height.max() for height in heights) - floor
    if span <= 1e-9 * abs(floor):
        span = 0.1 * abs(floor) or 1
    spans = (height.max() - floor for height in heights if len(height) > 1)
    least = min((one for one in spans if one > 1e-9 * span), default=span)
    if span < _FAR * least:
        axes.set_ylim(floor - below * span, floor + (1 + above) * span)
        return None
    ticks = np.array(MaxNLocator(3, steps=[1, 2, 5, 10]).tick_values(floor, floor + least))
    knee = float(ticks[-1])
    linear = knee - floor
    growth = math.log(span / linear)

    def forward(energy: Any) -> Floats:
        share = (np.asarray(energy) - floor) / linear
        return np.minimum(share, 1) + np.log(np.maximum(share, 1)) / growth

    def inverse(height: Any) -> Floats:
        return floor + linear * np.minimum(height, 1) * np.exp(growth * np.maximum(height - 1, 0))

    axes.set_yscale("function", functions=(forward, inverse))
    rises = linear * np.exp(growth * np.array([0.33, 0.66, 0.97]))
    far = {round(floor + rise, -math.floor(math.log10(rise))) for rise in rises}
    axes.set_yticks([*ticks, *sorted(tick for tick in far if forward(tick) > 1.15)])
    axes.set_ylim(*inverse(np.array([-2 * below, 2 + 2 * above])))
    axes.axhline(knee, color="#c9ced6", lw=0.6, zorder=0)
    return knee
