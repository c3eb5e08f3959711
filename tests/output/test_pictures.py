import dataclasses
import io
import warnings

import matplotlib as mpl
import numpy as np
import oracles
import pytest
from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.text import Text

from framework import Instance, Model, run
from framework.output import fonts, plots
from framework.output.curves import Curve, draw_curves
from framework.output.wording import clip, fit, width_of


@pytest.fixture(scope="module")
def result():
    return run("assignment", evaluations=12, shots=20)[0]


@pytest.fixture
def axes():
    return Figure().add_subplot()


def test_energy_has_the_lowest_so_far_and_the_restarts(result, axes):
    trace = {"energy_trace": [9, 5, 6, 8, 4], "restarts": [4], "optimum": -3, "sense": "maximize"}
    plots.draw_energy([dataclasses.replace(result, **trace)], axes)
    heights = [list(line.get_ydata()) for line in axes.lines]
    assert all(drawn in heights for drawn in ([9, 5, 6, 8, 4], [9, 5, 5, 5, 4], [3, 3]))
    assert [list(line.get_xdata()) for line in axes.lines if line.get_marker() == "|"] == [[4]]


def test_energy_with_no_evaluations_is_a_level(result, axes):
    plots.draw_energy([dataclasses.replace(result, energy_trace=[], final_energy=40)], axes)
    assert list(axes.lines[0].get_ydata()) == [40, 40]
    assert axes.get_ylim()[0] < result.optimum < 40 < axes.get_ylim()[1]


def test_a_penalised_curve_does_not_flatten_another(result, axes):
    traces = [12, 11, 10], [9000, 4000, 500]
    made = (dataclasses.replace(result, energy_trace=trace, optimum=10) for trace in traces)
    draw_curves(axes, [Curve([each], "black") for each in made])
    to_shares = axes.transData - axes.transAxes
    low, high, top = to_shares.transform([(1, 10), (1, 12), (1, 9000)])[:, 1]
    assert 0 < low < high - 0.25 < top < 1


@pytest.mark.parametrize(("directed", "shares"), [(True, [0.6, 0.4]), (False, [1])])
def test_bit_strings_that_read_the_same_are_added_up(result, directed, shares):
    instance = oracles.instance("tsp", cities=3, directed=directed)

    def found(order, probability):
        solution = np.eye(3, dtype=bool)[order].ravel()
        told = {"solution": instance.model.names(solution), "cost": instance.model.cost(solution)}
        return told | {"probability": probability, "feasible": True, "optimal": False}

    top = [found([0, 2, 1], 0.4), found([0, 1, 2], 0.35), found([1, 2, 0], 0.25)]
    merged = plots.likeliest(instance, dataclasses.replace(result, top_solutions=top))
    assert list(merged.values()) == pytest.approx(shares)
    assert next(iter(merged))[1].endswith("1 → 2 → 3 → 1")


def test_a_general_model_gets_a_limited_number_of_bars(axes):
    model = Model([f"x{at}" for at in range(100)], linear=np.ones(100))
    plots.draw_solution(Instance(model), np.arange(100) % 2 == 1, axes)
    assert [label.get_text() for label in axes.get_yticklabels()][:2] == ["x1", "x3"]
    assert axes.get_title() == "Cost 50: the first 30 of the 50 variables that are not 0"


def test_drawing_leaves_the_callers_figure_and_settings_alone():
    figure, before = Figure(layout="constrained"), dict(mpl.rcParams)
    axes, instance = figure.add_subplot(1, 2, 2), oracles.instance("assignment")
    place, own = axes.get_position().bounds, axes.text(0, 0, "$x$")
    plots.draw_solution(instance, instance.solve_exactly(10), axes)
    assert axes.get_position().bounds == place
    assert figure.get_constrained_layout()
    assert own.get_parse_math()
    assert dict(mpl.rcParams) == before


@pytest.fixture
def new_font(monkeypatch):
    """A font that Matplotlib's list does not have, with the letter ⌓ that its default lacks."""
    path = font_manager.findfont("STIXGeneral")
    kept = [font for font in font_manager.fontManager.ttflist if font.name == "DejaVu Sans"]
    monkeypatch.setattr(font_manager.fontManager, "ttflist", kept)
    monkeypatch.setattr(font_manager, "findSystemFonts", lambda: [path])
    monkeypatch.setattr(fonts, "_families", {})
    for name in ("_installed", "_register"):
        monkeypatch.setattr(fonts, name, getattr(fonts, name).__wrapped__)


@pytest.mark.usefixtures("new_font")
def test_names_come_out_as_written_when_rendered_later(axes):
    model = Model(["⌓", r"$\x_1$"], linear=[1, 1])
    plots.draw_solution(Instance(model), np.ones(2, dtype=bool), axes)
    with warnings.catch_warnings():
        warnings.filterwarnings("error", "Glyph")
        axes.figure.savefig(io.BytesIO(), format="raw", dpi=20)
    assert [len(label.get_fontfamily()) for label in axes.get_yticklabels()] == [2, 1]


@pytest.mark.usefixtures("new_font")
def test_characters_that_no_font_has_are_told_once(caplog):
    for name in ("λ plain", "東", "京"):
        fonts.letter([Text(text=name)])
    [warning] = caplog.messages
    assert "東 (U+6771)" in warning


@pytest.mark.parametrize("shorten", [clip, fit])
def test_wide_characters_count_double(shorten):
    assert shorten("a" * 20, 20) == "a" * 20
    assert len(shorten("東" * 20, 20)) == 10
    assert width_of(shorten("東" * 20, 20)) == 19
