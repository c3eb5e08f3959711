"""Collect a model as it is written, with integers, products and logical constraints."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any

from framework.errors import InputError
from framework.limits import check_size
from framework.model.conflict import naming_conflict
from framework.model.model import Model
from framework.model.precision import as_coefficient, as_float, integer_bounds
from framework.model.rewriting import rewrite
from framework.model.written import Polynomial, PolynomialRow, Variable, Written

# A conflict that rewriting has met is easy for SCIP too. More seconds name larger ones.
_SECONDS_TO_EXPLAIN = 10


class Program:
    """A model with discrete variables, for readers and converters. `to_model` rewrites it in bits.

    Terms map a variable's name, or a tuple of names to multiply, to a factor. () is the constant.
    A float32 means its shortest decimal.

    Args:
        sense: "minimize" or "maximize".

    >>> program = Program("maximize")
    >>> program.add_variable("chairs", 0, math.inf)
    >>> program.add_variable("spare", 0, math.inf, integer=False)
    >>> program.add_row({"chairs": 4, "spare": 1}, 14, 14)
    >>> program.set_objective({("chairs", "chairs"): 1})
    >>> model = program.to_model()
    >>> model.variables, model.values([1, 1]), model.cost([1, 1])
    (('chairs (bit 0)', 'chairs (bit 1)'), {'chairs': 3, 'spare': 2.0}, 9.0)
    """

    def __init__(self, sense: str = "minimize") -> None:
        self._written = Written(sense)
        self._indices: dict[str, int] = {}

    def add_variable(
        self, name: str, lower: float = 0, upper: float = 1, *, integer: bool = True
    ) -> None:
        """Add a variable, by default a binary one.

        Args:
            name: What terms and answers call it.
            lower: Its least value. It may be infinite.
            upper: Its greatest value, likewise. An integer's bound that is whole but for rounding,
                such as 0.3 / 0.1, is whole.
            integer: If false it is continuous. Unless the others settle its value, a linear
                program does, so it must then be in no product and no SOS1 set.

        Raises:
            InputError: If the name is taken, the bounds are NaN or allow no value, or there are too
                many variables.
        """
        check_size("The model", variables=len(self._indices) + 1)
        if name in self._indices:
            raise InputError(f'Two variables are named "{name}". Rename one.')
        lower, upper = as_coefficient(lower), as_coefficient(upper)
        if integer:
            lower, upper = integer_bounds(lower, upper)
        _check_bounds(f'variable "{name}"', lower, upper)
        self._indices[name] = len(self._indices)
        self._written.variables.append(Variable(name, lower, upper, bool(integer)))

    def set_objective(self, terms: Mapping[Any, float]) -> None:
        """Set what is to be optimised. Without it, every feasible solution is optimal.

        Args:
            terms: The objective, which replaces any earlier one.

        Raises:
            InputError: If a variable is unknown, or a factor is not finite.
        """
        self._written.objective = self._polynomial(terms, "The objective", as_float)

    def add_row(
        self,
        terms: Mapping[Any, float],
        lower: float = -math.inf,
        upper: float = math.inf,
        name: str = "",
        *,
        when: tuple[str, int] | None = None,
    ) -> None:
        """Add the constraint lower ≤ terms ≤ upper.

        Args:
            terms: The sum to bound.
            lower: The least that it may be.
            upper: The most that it may be. Equal bounds make an equation.
            name: What messages call the row. By default, its number.
            when: A binary variable's name, and 0 or 1. The row, which must then be linear, applies
                only where the variable has that value: an indicator constraint.

        Raises:
            InputError: If a variable is unknown, a factor is not finite, the bounds are NaN or
                allow no value, or `when` makes no such indicator.
        """
        what = f"constraint {name or len(self._written.rows) + 1}"
        lower, upper = as_coefficient(lower), as_coefficient(upper)
        _check_bounds(what, lower, upper)
        row = PolynomialRow(name, self._polynomial(terms, what), lower, upper)
        if when:
            row.when = self._index(when[0]), int(when[1])
            binary = self._written.variables[row.when[0]].is_binary
            if not binary or when[1] not in (0, 1) or max(map(len, row.terms), default=0) > 1:
                raise InputError(
                    f'{what} is switched by "{when[0]}" = {when[1]:g}. An indicator needs a binary '
                    "variable, a value of 0 or 1, and a linear row."
                )
        self._written.rows.append(row)

    def add_sos1(self, names: Iterable[str], name: str = "") -> None:
        """Add a special ordered set of type 1.

        Args:
            names: Variables, of which at most one may be other than 0.
            name: What messages call the set. By default, its number.

        Raises:
            InputError: If a variable is unknown.
        """
        name = name or f"SOS {len(self._written.sos) + 1}"
        self._written.sos.append((name, [*dict.fromkeys(map(self._index, names))]))

    def to_model(
        self, *, integer_bound: int | None = None, complete_integers: bool = False
    ) -> Model:
        """Rewrite the program as bits and linear rows.

        Args:
            integer_bound: An integer whose bound cannot be proved is assumed to lie within ± this.
                By default its bound comes from the linear relaxation.
            complete_integers: Whether integers that are not binary are completed classically, as
                continuous variables are. That suits flows and loads that follow from the bits.

        Returns:
            A model whose `cost`, `values` and `broken` speak of the program's own variables.

        Raises:
            InputError: If the program is unbounded, shows itself infeasible, has no discrete
                variable, has a continuous one that is not linear, or is too large in bits.
        """
        given = self._written  # The model gets lists of its own, as more may be added to these.
        own = replace(given, variables=[*given.variables], rows=[*given.rows], sos=[*given.sos])
        own.integer_bound, own.complete_integers = integer_bound, complete_integers
        try:
            with naming_conflict(lambda: own, _SECONDS_TO_EXPLAIN):
                return rewrite(own)
        except OverflowError as error:
            raise InputError("a product is too large for a float. Lower its powers.") from error

    def _index(self, name: str) -> int:
        if name not in self._indices:
            raise InputError(f'The model has no variable "{name}". Check the name.')
        return self._indices[name]

    def _polynomial(
        self, terms: Mapping[Any, float], what: str, read: Callable[[Any], float] = as_coefficient
    ) -> Polynomial:
        total: Polynomial = defaultdict(float)
        for key, factor in terms.items():
            if not math.isfinite(factor):
                raise InputError(f"{what} holds NaN or infinity.")
            names = (key,) if isinstance(key, str) else key
            total[tuple(sorted(map(self._index, names)))] += read(factor)
        return {key: factor for key, factor in total.items() if factor}


def _check_bounds(what: str, lower: float, upper: float) -> None:
    if math.isnan(lower) or math.isnan(upper):
        raise InputError(f"A bound of {what} is NaN.")
    if lower > upper or lower == math.inf or upper == -math.inf:
        raise InputError(
            f"the model is infeasible: {what} has the bounds {lower:g} and {upper:g}. Correct them."
        )
