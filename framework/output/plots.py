"""The plots in a job's folder."""

import textwrap
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from framework.arrays import Solution
from framework.components.instance import Instance, as_solution, list_values
from framework.jobs.result import Result
from framework.output.statistics import trace_band

STYLE: dict = {
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlelocation": "left",
    "font.size": 9,
    "legend.frameon": False,
    "text.parse_math": False,  # A dollar sign in a user's name is no formula.
}
_COLOURS = {"optimal": "#009e73", "feasible": "#0072b2", "infeasible": "#d55e00"}


@contextmanager
def _axes(path: Path, size: tuple[float, float], **margins: float) -> Iterator[Axes]:
    """Axes that are saved unless they stay empty. Fixed margins spare a second layout pass."""
    with mpl.rc_context(STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure(size, dpi=120, layout=None if margins else "constrained")
        axes = figure.add_subplot()
        if margins:
            figure.subplots_adjust(**margins)
        yield axes
        if axes.has_data():
            figure.savefig(path, pil_kwargs={"compress_level": 3})


def plot_energy(results: Sequence[Result], path: Path) -> None:
    """The energy at each evaluation: its mean and spread, if there are several instances."""
    mean, spread = trace_band([result.energy_trace or [result.final_energy] for result in results])
    steps, several = np.arange(1, len(mean) + 1), len(results) > 1
    sign = 1 if results[0].sense == "minimize" else -1
    with _axes(path, (6.4, 3.8), left=0.13, right=0.97, bottom=0.13, top=0.9) as axes:
        label = f"mean of {len(results)} instances, ± one deviation" if several else "energy"
        marker = "o" if len(mean) == 1 else ""
        axes.plot(steps, mean, color=_COLOURS["feasible"], lw=1.2, marker=marker, label=label)
        if several:
            axes.fill_between(steps, mean - spread, mean + spread, alpha=0.2, lw=0)
        if None not in (optima := [result.optimum for result in results]):
            level = sign * float(np.mean(np.array(optima, dtype=float)))
            axes.axhline(level, color=_COLOURS["optimal"], ls="--", lw=1, label="optimum")
        title = f"{results[0].problem}, {results[0].ansatz} ansatz, {results[0].optimizer}"
        axes.set(xlabel="evaluation", ylabel="energy" if sign > 0 else "energy (−objective)")
        axes.set_title(title, y=1)
        axes.legend(loc="upper right")


def plot_probabilities(instance: Instance, result: Result, path: Path) -> None:
    """The most probable solutions of the trained circuit, in the problem's own words."""
    top, kinds = result.top_solutions, set()
    height = 1.0 + 0.45 * len(top)
    margins = {"left": 0.03, "right": 0.97, "bottom": 0.5 / height, "top": 1 - 0.4 / height}
    with _axes(path, (6.4, height), **margins) as axes:
        for row, found in enumerate(top):
            kind = (
                "optimal" if found["optimal"] else "feasible" if found["feasible"] else "infeasible"
            )
            solution = as_solution(instance, found["solution"])
            words = list_values(instance.model.values(solution))
            if found["feasible"]:
                words = "; ".join(instance.describe(solution))
            text = f"{found['probability']:.2%} · cost {found['cost']:,.10g} · {words}"
            axes.barh(row, 100 * found["probability"], 0.35, color=_COLOURS[kind])
            axes.text(
                0.5, row - 0.24, textwrap.shorten(text[:400], 105, placeholder=" …"), size=7.5
            )
            kinds.add(kind)
        axes.set(xlim=(0, 100), ylim=(len(top) - 0.5, -0.7), yticks=[], xlabel="probability (%)")
        axes.set_title(f"Most probable solutions of instance {result.instance}", y=1)
        handles = [Patch(color=_COLOURS[kind], label=kind) for kind in _COLOURS if kind in kinds]
        place = {"loc": "lower right", "bbox_to_anchor": (1, 1), "borderaxespad": 0}
        axes.legend(handles=handles, ncols=3, fontsize=8, columnspacing=1, **place)  # type: ignore[call-overload]


def plot_solution(instance: Instance, solution: Solution, path: Path) -> None:
    """The problem's own picture of a solution, if it draws one."""
    if type(instance).draw is not Instance.draw:
        with _axes(path, (6.4, 5.2)) as axes:
            instance.draw(solution, axes)
