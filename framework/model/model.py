"""A 0/1 optimisation model. Cost, feasibility and penalties all derive from it."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike

from framework.arrays import Floats, Solution
from framework.errors import InputError
from framework.limits import check_size
from framework.model.quadratic import Quadratic
from framework.model.rows import Constraint, Rows, stack
from framework.model.written import breach


class Model:
    """Named binary variables, a linear or quadratic objective, and linear constraints.

    Args:
        variables: The names. Variable i is read from qubit i.
        linear: One cost for each variable, or a mapping from variables to costs.
        quadratic: A mapping from pairs of variables to costs, or a `Quadratic`.
        offset: A constant cost.
        sense: "minimize" or "maximize".
        constraints: The model keeps them keyed by index, without zero terms.

    >>> model = Model(
    ...     ["tent", "stove", "rope"],
    ...     linear={"tent": 5, "stove": 3, "rope": 1},
    ...     sense="maximize",
    ...     constraints=[Constraint({"tent": 4, "stove": 2, "rope": 1}, upper=5)],
    ... )
    >>> model.cost([1, 0, 1]), model.is_feasible([1, 0, 1]), model.is_feasible([1, 1, 0])
    (6.0, True, False)
    """

    def __init__(
        self,
        variables: Sequence[str],
        *,
        linear: Mapping[Any, float] | ArrayLike | None = None,
        quadratic: Mapping[tuple[Any, Any], float] | Quadratic | None = None,
        offset: float = 0.0,
        sense: str = "minimize",
        constraints: Iterable[Constraint] = (),
    ) -> None:
        check_size("The model", variables=len(variables))
        self.variables = tuple(map(str, variables))
        self._indices = {name: index for index, name in enumerate(self.variables)}
        if not self.variables:
            raise InputError("The model has no variables.")
        if len(self._indices) < len(self.variables):
            twice = Counter(self.variables).most_common(1)[0][0]
            raise InputError(f'Two variables are named "{twice}". Rename one.')
        if sense not in ("minimize", "maximize"):
            raise InputError(f'sense is "{sense}". Use "minimize" or "maximize".')
        self.sense = sense
        self.objective = self._objective(linear, quadratic, offset)
        if isinstance(constraints, Constraint):
            raise InputError("constraints is one Constraint. Put it in a list.")
        self.constraints = tuple(map(self._by_index, constraints))

    @property
    def sign(self) -> int:
        """1 or -1, so that sign · cost is to be minimised."""
        return 1 if self.sense == "minimize" else -1

    def cost(self, solution: ArrayLike) -> float:
        """The objective of one solution, given as one bit for each variable."""
        return self.objective(solution)

    def is_feasible(self, solution: ArrayLike) -> bool:
        """Whether one solution meets every constraint."""
        return bool(self._check(solution)[1].all())

    def names(self, solution: ArrayLike) -> list[str]:
        """The names of the variables at 1."""
        return [self.variables[index] for index in np.flatnonzero(solution)]

    def values(self, solution: ArrayLike) -> dict[str, float]:
        """The value of each of the user's own variables. Rewriting may have made bits of them."""
        return dict(zip(self.variables, np.asarray(solution, dtype=int).tolist(), strict=True))

    def broken(self, solution: ArrayLike) -> list[str]:
        """The constraints that a solution breaks, in words."""
        sums, met = self._check(solution)
        words = []
        for at in np.flatnonzero(~met).tolist():
            row = self.constraints[at]
            words += breach(row.name or f"row {at + 1}", sums[at], row.lower, row.upper, 0)
        return words

    def _check(self, solution: ArrayLike) -> tuple[Floats, Solution]:
        rows = rows_of(self)
        sums = rows.sum(rows.coefficients * np.asarray(solution)[rows.variables])
        return sums, (rows.lower <= sums) & (sums <= rows.upper)

    def _index(self, variable: Any) -> int:
        if isinstance(variable, int | np.integer) and 0 <= variable < len(self.variables):
            return int(variable)
        if variable not in self._indices:
            raise InputError(f'The model has no variable "{variable}". Add it to `variables`.')
        return self._indices[variable]

    def _objective(self, linear: Any, quadratic: Any, offset: float) -> Quadratic:
        size = len(self.variables)
        costs = np.zeros(size)
        if isinstance(linear, Mapping):
            for variable, cost in linear.items():
                costs[self._index(variable)] += cost
        elif linear is not None:
            costs = np.asarray(linear, dtype=float)
            if costs.shape != (size,):
                raise InputError(f"The model has {size} variables but {costs.size} linear costs.")
        if not isinstance(quadratic, Quadratic):
            products = {} if quadratic is None else quadratic
            if not isinstance(products, Mapping):
                raise InputError('quadratic must map pairs to costs, as in {("a", "b"): 2}.')
            pairs = [(self._index(first), self._index(second)) for first, second in products]
            quadratic = Quadratic.collect(pairs, list(products.values()))
        if quadratic.pairs.size and not 0 <= quadratic.pairs.min() <= quadratic.pairs.max() < size:
            raise InputError(f"A quadratic term names a variable outside 0 to {size - 1}.")
        diagonal = np.arange(size, dtype=np.int32).repeat(2).reshape(-1, 2)
        objective = Quadratic(diagonal, costs, float(offset)) + quadratic
        for term in np.flatnonzero(~np.isfinite(objective.coefficients)):
            name = " · ".join(self.variables[index] for index in np.unique(objective.pairs[term]))
            raise InputError(f"The cost of {name} is {objective.coefficients[term]}, not a number.")
        with np.errstate(over="ignore"):
            if not abs(objective.offset) + np.abs(objective.coefficients).sum() < 1e100:
                raise InputError("The costs add up to more than 1e100. Scale them down.")
        return objective

    def _by_index(self, row: Constraint) -> Constraint:
        if not isinstance(row, Constraint) or not isinstance(row.terms, Mapping):
            raise InputError(
                'Each constraint must look like Constraint({"a": 1, "b": 2}, upper=2).'
            )
        terms: dict[int, float] = {}
        for variable, value in row.terms.items():
            index = self._index(variable)
            terms[index] = terms.get(index, 0.0) + float(value)
        if not math.isfinite(sum(terms.values())) or math.isnan(row.lower) or math.isnan(row.upper):
            raise InputError(f"Constraint {row.name or dict(row.terms)} holds NaN or infinity.")
        terms = {index: value for index, value in terms.items() if value}
        return Constraint(terms, float(row.lower), float(row.upper), row.name)


_MATRICES: WeakKeyDictionary[Model, Rows] = WeakKeyDictionary()


def rows_of(model: Model) -> Rows:
    """A model's constraints as a matrix, which is made once."""
    if model not in _MATRICES:
        _MATRICES[model] = stack(model.constraints)
    return _MATRICES[model]
