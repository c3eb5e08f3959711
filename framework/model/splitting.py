"""Split a model with continuous variables into its master's rows and its recourse."""

import math
from functools import cached_property

import numpy as np

from framework.errors import InputError
from framework.model.encoding import Encoding
from framework.model.linear import Relaxed, as_matrix
from framework.model.model import Model, Recourse
from framework.model.rows import Constraint
from framework.model.written import Polynomial, PolynomialRow, Written

# A row that the master only infers is this much looser, so that it never refuses what HiGHS passes.
_LOOSER = 1e-6


class Splitter:
    """Takes the continuous terms out of a working copy, whose integers `bits` spells.

    Attributes:
        continuous: The variables of the recourse, in its order. The last must be `whole`.
        inferred: The rows on bits that follow from the bounds of those.
    """

    def __init__(
        self, model: Written, continuous: list[int], whole: list[int], bits: Encoding
    ) -> None:
        self._model, self._bits, self.continuous = model, bits, continuous + whole
        self._places, self._whole = {v: at for at, v in enumerate(self.continuous)}, len(whole)
        self._on_bits, self._on_continuous = list[Polynomial](), list[Polynomial]()
        self._sides: list[tuple[float, float]] = []
        self.inferred: list[Constraint] = []
        for name, members in model.sos:
            self._refuse(members, f"is in the set {name}", "Use binary variables and bounds")
        model.objective, self._costs = self._split(model.objective)
        parts = [self._split(row.terms) for row in model.rows]
        for row, (discrete, own) in zip(model.rows, parts, strict=True):
            if own:
                self._add(row, discrete, own)
        model.rows = [row for row, (_, own) in zip(model.rows, parts, strict=True) if not own]

    def recourse(self, master: Model) -> Recourse:
        """Each row is scaled by a power of two, to a largest factor in B from 1 to 2."""
        from scipy import sparse

        variables, size = [self._model.variables[v] for v in self.continuous], len(self.continuous)
        own = as_matrix(self._on_continuous, size)
        largest = [max(map(abs, row.values())) for row in self._on_continuous]
        scales = 2.0 ** (1 - np.frexp(largest)[1])
        scaled = sparse.diags_array(scales, format="csr")
        return Recourse(
            master,
            master.sign * as_matrix([self._costs], size).toarray()[0],
            np.array([(one.lower, one.upper) for one in variables], float).T,
            scaled @ as_matrix(self._on_bits, len(master.variables)),
            scaled @ own,
            np.reshape(self._sides, (-1, 2)).T * scales,
            np.arange(size) >= size - self._whole,
        )

    @cached_property
    def _relaxed(self) -> Relaxed:
        return Relaxed(self._model)

    def _split(self, terms: Polynomial) -> tuple[Polynomial, Polynomial]:
        """The discrete terms, and the continuous ones by their places."""
        for key in (key for key in terms if len(key) > 1):
            self._refuse(key, "is in a product", "Keep it linear, or declare it an integer")
        own = {key: factor for key, factor in terms.items() if key and key[0] in self._places}
        discrete = {key: factor for key, factor in terms.items() if key not in own}
        return discrete, {(self._places[v],): factor for (v,), factor in own.items()}

    def _add(self, row: PolynomialRow, discrete: Polynomial, own: Polynomial) -> None:
        linear, constant = self._bits.expand(discrete, degree=1)
        lower, upper = row.lower - constant, row.upper - constant
        if row.when is None:
            self._append(row.name, linear, own, lower, upper)
            return
        switch, on = self._bits.digits[row.when[0]][1][0], row.when[1]
        least, most = self._model.span(row.terms)
        if math.isinf(most - least):
            least, most = self._relaxed.span(row.terms)
        for sign, bound, big_m in ((1, upper, most - row.upper), (-1, lower, row.lower - least)):
            if math.isinf(bound) or big_m <= 0:
                continue
            if math.isinf(big_m):
                names = [self.continuous[at] for (at,) in own]
                endless = [v for v in names if math.isinf(np.ptp(self._model.span({(v,): 1})))]
                self._refuse(endless, "is in an indicator constraint, and unbounded", "Bound it")
            terms = {**linear, (switch,): linear.get((switch,), 0) + sign * big_m * (2 * on - 1)}
            sides = sorted((bound + sign * big_m * on, -sign * math.inf))
            self._append(row.name, terms, own, *sides)

    def _append(self, name: str, bits: Polynomial, own: Polynomial, *sides: float) -> None:
        self._on_bits.append(bits)
        self._on_continuous.append(own)
        self._sides.append((sides[0], sides[1]))
        least, most = self._model.span({(self.continuous[at],): a for (at,), a in own.items()})
        room = _LOOSER * max(map(abs, own.values()))
        row = Constraint(
            {q: a for (q,), a in bits.items()},
            sides[0] - most - room,
            sides[1] - least + room,
            name,
        )
        lowest, highest = (sum(pick(a, 0) for a in bits.values()) for pick in (min, max))
        if row.terms and (lowest < row.lower or highest > row.upper):
            self.inferred.append(row)

    def _refuse(self, variables: list[int] | tuple[int, ...], fault: str, advice: str) -> None:
        for v in filter(self._places.__contains__, variables):
            name = self._model.variables[v].name
            raise InputError(
                f'variable "{name}" is continuous and {fault}, which no linear program can '
                f"complete. {advice}."
            )
