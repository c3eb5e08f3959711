"""The paper's circuits, built anew: Table 1 and Fig. 6."""

from functools import cache
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from framework.circuits.base import Circuit
from framework.host.registry import installed
from framework.report import published
from framework.report.pictures import WIDTH, Picture, render, styled
from framework.report.tables import Column, Table

_RESOURCES = {"qubits": "qubits", "parameters": "parameters", "cnots": "CNOTs"}


def table1() -> Table:
    """The costs of real circuits beside the paper's formulas."""
    columns = [Column("problem", "problem", text=True), Column("n", "n"), Column("m", "m")]
    for key, heading in zip(_RESOURCES, ("Qubits", "Parameters", "CNOTs"), strict=True):
        columns += [Column(key, "counted", heading), Column(f"{key}_formula", "formula", heading)]
    columns.append(Column("cnots_lean", "lean", "CNOTs"))
    columns += [Column(f"layered_{key}", name, "1-layer VQE") for key, name in _RESOURCES.items()]
    rows = []
    for costs in published.TABLE_1:
        for size in costs.sizes:
            problem = {"name": costs.problem, **dict(zip(costs.options, size, strict=True))}
            counted, lean, layered = (
                _count(_build(problem, ansatz))
                for ansatz in (published.PROPOSED, published.LEAN, published.ONE_LAYER)
            )
            pairs = zip(counted, costs.formulas(*size), strict=True)
            beside = [number for pair in pairs for number in pair]
            rows.append([costs.problem, *size, *beside, lean[-1], *layered])
    caption = (
        "The costs of the feasible ansatz, counted on its circuits with a CZ as one CNOT and a "
        f"controlled swap as seven, beside the formulas of {published.AUTHORS}. Lean synthesis "
        "gives the same distribution from fewer CNOTs."
    )
    notes = [
        f"{costs.problem.capitalize()}, with n {costs.options[0]} and m {costs.options[1]}: "
        f"{costs.in_words}."
        for costs in published.TABLE_1
    ]
    notes.append(published.CORRECTIONS)
    return Table("table1", "Table 1: circuit costs", caption, columns, rows, notes, lead=3)


@cache
@styled()
def fig6() -> Picture:
    """The circuit of the experiment, which is the same for every instance."""
    circuit = _build(published.DRAWN, published.PROPOSED).to_qiskit()
    # With axes of our own, Qiskit leaves pyplot and its windows alone.
    figure = Figure((WIDTH, 6.3))
    axes = figure.add_axes((0, 0, 1, 1))
    circuit.draw("mpl", ax=axes, fold=-1, style="clifford")
    for text in axes.texts:
        text.set_parse_math(True)  # Qiskit's labels are formulas, and hold no user's text.
        text.set_fontsize(1.3 * float(text.get_fontsize()))
    caption = (
        "The feasible ansatz for 3 facilities and 3 customers, drawn by Qiskit. Qubits 0 to 2 tell "
        "which facilities are open. Qubits 3 to 11 hold a parameterised W state for each customer. "
        "Each of the ancillas 12 to 14 starts at 1 and is swapped into the facility that its "
        "customer chose, which opens it."
    )
    return render(figure, "fig6", "Fig. 6: the circuit", caption)


def _build(problem: dict[str, Any], ansatz: Any) -> Circuit:
    instance = installed().make("problem", problem)[1].create(np.random.default_rng(0))
    return installed().make("ansatz", ansatz)[1].build(instance).circuit


def _count(circuit: Circuit) -> tuple[int, int, int | None]:
    counts = circuit.counts()
    return circuit.qubits, circuit.parameters, counts.cnots if counts else None
