"""Turn a model as written into one of bits and linear rows, and its answers back.

An integer becomes binary digits. A product of bits in a row, or of three or more in the objective,
becomes a new bit that its factors force. An indicator gets the smallest big M that switches its row
off. So each feasible solution as written is exactly one feasible bit string.
"""

import copy
import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from framework.arrays import Solution
from framework.errors import InputError
from framework.limits import check_size
from framework.model.bounds import bound_integers
from framework.model.continuous import Recipe, remove_continuous
from framework.model.model import Model
from framework.model.quadratic import Quadratic
from framework.model.rows import Constraint
from framework.model.written import Polynomial, Row, Variable, Written, evaluate


def rewrite(written: Written) -> Model:
    """A plain `Model` if it is one already, and otherwise a `Rewritten`."""
    work = copy.copy(written)
    work.variables = [*map(copy.copy, written.variables)]
    work.rows = [Row(r.name, dict(r.terms), r.lower, r.upper, r.when) for r in written.rows]
    for variable in work.variables:
        variable.integer |= variable.lower == variable.upper and variable.lower in (0, 1)
    recipes = remove_continuous(work)
    bound_integers(work, [v for v, one in enumerate(work.variables) if _is_wide(one)])
    bits = _Bits(work)
    rows = [constraint for row in work.rows for constraint in bits.constraints(row)]
    rows += [bits.at_most_one(*named) for named in work.sos]
    if _has_helpers(written):  # Each variable that they define has left a row without bounds.
        rows = [row for row in rows if (row.lower, row.upper) != (-math.inf, math.inf)]
    objective, offset = bits.lower(work.objective, degree=2)
    pairs = [(key[0], key[-1]) for key in objective]
    check_size("The model", terms=len(pairs) + sum(len(row.terms) for row in rows))
    costs, rows = Quadratic.collect(pairs, list(objective.values())), rows + bits.own_rows
    model = Rewritten(
        bits.names, quadratic=costs, offset=offset, sense=work.sense, constraints=rows
    )
    plain = bits.names == [variable.name for variable in written.variables]
    logical = written.sos or any(row.when for row in written.rows)
    if plain and not logical and not _has_helpers(written):
        return Model(bits.names, quadratic=costs, offset=offset, sense=work.sense, constraints=rows)
    model.written, model.digits, model.products = written, bits.digits, bits.products
    model.recipes = recipes
    return model


class Rewritten(Model):
    """Costs and feasibility of a single solution are those of the model as written.

    Attributes:
        digits: For each integer its least value, and its bits from the lowest.
        products: The bit that is 1 where all of some literals are. ~q is 1 where bit q is 0.
    """

    written: Written
    digits: dict[int, tuple[int, list[int]]]
    products: dict[tuple[int, ...], int]
    recipes: list[Recipe]

    def cost(self, solution: ArrayLike) -> float:
        return evaluate(self.written.objective, self._decode(solution))

    def is_feasible(self, solution: ArrayLike) -> bool:
        return not self.broken(solution)

    def broken(self, solution: ArrayLike) -> list[str]:
        found = list(self.written.broken(self._decode(solution)))
        return found if found or self._as_written(solution) else super().broken(solution)

    def values(self, solution: ArrayLike) -> dict[str, float]:
        # Twelve digits drop the rounding that a continuous variable's equation leaves.
        shown = (
            v if isinstance(v, int) else float(f"{v:.12g}") + 0 for v in self._decode(solution)
        )
        if _has_helpers(self.written):  # What they define, such as a spin, is mostly whole.
            shown = (v if v % 1 else int(v) for v in shown)
        pairs = zip(self.written.variables, shown, strict=True)
        return {one.name: value for one, value in pairs if not one.helper}

    def encode(self, values: Sequence[float]) -> Solution:
        """The bits of a solution as written."""
        bits = np.zeros(len(self.variables), dtype=bool)
        for v, (least, digits) in self.digits.items():
            bits[digits] = (round(values[v]) - least) >> np.arange(len(digits)) & 1
        for literals, product in self.products.items():
            bits[product] = all(bits[q] if q >= 0 else not bits[~q] for q in literals)
        return bits

    def _as_written(self, solution: Any) -> list[float] | None:
        """The values of a solution that maps the user's own variables to them, not the bits."""
        own = self.written.variables
        if hasattr(solution, "keys") and {*solution.keys()} <= {one.name for one in own}:
            if _has_helpers(self.written):
                raise InputError("This model needs all its bits. Give best_solution, not values.")
            return [solution.get(one.name, 0) for one in own]
        return None

    def _in_order(self, solution: Any) -> NDArray[Any]:
        values = self._as_written(solution)
        return self.encode(values) if values else super()._in_order(solution)

    def _decode(self, solution: ArrayLike) -> list[float]:
        if given := self._as_written(solution):
            return given
        bits, variables = self._in_order(solution).astype(int).tolist(), self.written.variables
        values = [0.0] * len(variables)
        for v, (least, digits) in self.digits.items():
            values[v] = least + sum(bits[q] << place for place, q in enumerate(digits))
        for recipe in reversed(self.recipes):
            variable = variables[recipe.variable]
            values[recipe.variable] = recipe.value(values, variable.lower, variable.upper)
        return values


def _has_helpers(written: Written) -> bool:
    return any(variable.helper for variable in written.variables)


def _is_wide(variable: Variable) -> bool:
    """Whether it is an integer that can be other than 0 or 1."""
    return variable.integer and not (variable.lower > -1 and variable.upper < 2)


class _Bits:
    """The bits of a model of integers, and the rows that their meaning needs."""

    def __init__(self, model: Written) -> None:
        self._taken = {variable.name for variable in model.variables}
        self._variables = model.variables
        self.names: list[str] = []
        self.own_rows: list[Constraint] = []
        self.digits: dict[int, tuple[int, list[int]]] = {}
        self.products: dict[tuple[int, ...], int] = {}
        self._terms = 0
        for v, variable in enumerate(model.variables):
            if variable.integer:
                self.digits[v] = (self._digits if _is_wide(variable) else self._bit)(variable)
        if not self.digits:
            raise InputError("the model has no binary or integer variable, so nothing to choose.")

    def constraints(self, row: Row) -> Iterable[Constraint]:
        linear, constant = self.lower(row.terms, degree=1)
        terms = {key[0]: factor for key, factor in linear.items()}
        lower, upper = row.lower - constant, row.upper - constant
        if row.when is None:
            yield Constraint(terms, lower, upper, row.name)
            return
        switch, on = self.digits[row.when[0]][1][0], row.when[1]
        for sign, bound in ((1, upper), (-1, -lower)):
            side = {q: sign * factor for q, factor in terms.items()}
            if (big := sum(max(factor, 0) for factor in side.values()) - bound) > 0:
                side[switch] = side.get(switch, 0) + (big if on else -big)
                yield Constraint(side, upper=bound + big * on, name=row.name)

    def at_most_one(self, name: str, members: list[int]) -> Constraint:
        terms: dict[int, float] = {}
        room = 1
        for least, digits in map(self.digits.__getitem__, members):
            if (least, len(digits)) == (0, 1):
                terms[digits[0]] = 1
                continue
            room -= 1
            if 0 <= -least < 2 ** len(digits):
                zero = tuple(q if -least >> place & 1 else ~q for place, q in enumerate(digits))
                terms[self._product(zero)] = -1
        return Constraint(terms, upper=room, name=name)

    def lower(self, terms: Polynomial, degree: int) -> tuple[Polynomial, float]:
        """The same function of bits, of at most this degree, and its constant."""
        expanded: Polynomial = defaultdict(float)
        for key, factor in terms.items():
            parts: Polynomial = {(): factor}
            for least, digits in map(self.digits.__getitem__, key):
                self._terms += len(parts) * len(digits)
                check_size("The model, written in bits,", terms=self._terms // 2)
                earlier, parts = parts, defaultdict(float)
                for bits, value in earlier.items():
                    if least:
                        parts[bits] += least * value
                    for place, q in enumerate(digits):
                        parts[bits if q in bits else tuple(sorted((*bits, q)))] += value * 2**place
            for bits, value in parts.items():
                expanded[bits] += value
        constant = expanded.pop((), 0.0)
        return {
            bits if len(bits) <= degree else (self._product(bits),): value
            for bits, value in expanded.items()
            if value
        }, constant

    def _bit(self, variable: Variable) -> tuple[int, list[int]]:
        allowed = [value for value in (0.0, 1.0) if variable.lower <= value <= variable.upper]
        if not allowed:
            raise InputError(
                f'the model is infeasible: variable "{variable.name}" has the bounds '
                f"{variable.lower:g} and {variable.upper:g}, which allow no whole value. Correct "
                "them."
            )
        self.names.append(variable.name)
        if len(allowed) == 1:
            fixed, value = {len(self.names) - 1: 1.0}, allowed[0]
            self.own_rows.append(Constraint(fixed, value, value, f"{variable.name} fixed"))
        return 0, [len(self.names) - 1]

    def _digits(self, variable: Variable) -> tuple[int, list[int]]:
        span = int(variable.upper - variable.lower)
        places = range(max(span.bit_length(), 1))
        digits = [self._new(f"{variable.name} (bit {place})") for place in places]
        if span < 2 ** len(digits) - 1:
            weights = {q: 2**place for place, q in enumerate(digits)}
            self.own_rows.append(Constraint(weights, upper=span, name=f"bounds of {variable.name}"))
        return int(variable.lower), digits

    def _product(self, literals: tuple[int, ...]) -> int:
        if literals not in self.products:
            words = (self.names[q] if q >= 0 else f"not {self.names[~q]}" for q in literals)
            name = f"({' · '.join(words)})"
            product = self.products[literals] = self._new(name)
            signs = {max(q, ~q): math.copysign(1, q) for q in literals}
            for q, sign in signs.items():
                self.own_rows.append(Constraint({product: 1, q: -sign}, upper=sign < 0, name=name))
            plain = sum(sign > 0 for sign in signs.values())
            self.own_rows.append(Constraint(signs | {product: -1}, upper=plain - 1, name=name))
        return self.products[literals]

    def _new(self, name: str) -> int:
        while name in self._taken:
            name += "'"
        self._taken.add(name)
        self.names.append(name)
        return len(self.names) - 1
