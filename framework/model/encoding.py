"""Binary encoding and linearisation: polynomials of integers as linear rows of bits.

- An integer in [l, u] is l + Σₖ 2ᵏ·bₖ, with the row Σₖ 2ᵏ·bₖ ≤ u − l if the bits could pass that.
- A product of n literals is a new bit z, with z ≤ xᵢ for each and Σxᵢ − z ≤ n − 1.
- An indicator, y = 1 ⇒ a·x ≤ u, is a·x + M·y ≤ u + M with the smallest big M, max a·x − u.
- An SOS1 set is Σ [xᵢ ≠ 0] ≤ 1, where [xᵢ = 0] is the product of the literals that spell 0.

So each feasible solution in integers is exactly one feasible bit string.

Watters, "Reduction of integer polynomial programming problems to zero-one linear programming
problems", Operations Research 15 (1967). Glover and Woolsey, "Converting the 0-1 polynomial
programming problem to a 0-1 linear program", Operations Research 22 (1974).
"""

import math
from collections import defaultdict
from collections.abc import Iterable

from framework.errors import InputError
from framework.limits import check_size
from framework.model.precision import exact
from framework.model.rows import Constraint, Derived
from framework.model.written import Polynomial, PolynomialRow, Variable, Written, unused_name


class Encoding:
    """The bits of a model of integers, and the rows that their meaning needs.

    Attributes:
        variables: With the bounds that propagation gave them.
        digits: For each integer its least value, and its bits from the lowest.
        products: The bit that is 1 where all of some literals are. ~q is 1 where bit q is 0.
    """

    def __init__(self, model: Written) -> None:
        self._taken = {variable.name for variable in model.variables}
        self.variables = model.variables
        self.names: list[str] = []
        self.own_rows: list[Constraint] = []
        self.digits: dict[int, tuple[int, list[int]]] = {}
        self.products: dict[tuple[int, ...], int] = {}
        self._terms = 0
        for v, variable in enumerate(model.variables):
            if variable.integer:
                self.digits[v] = (self._bit if variable.is_binary else self._digits)(variable)

    def constraints(self, row: PolynomialRow) -> Iterable[Constraint]:
        linear, constant = self.expand(row.terms, degree=1)
        terms = {key[0]: factor for key, factor in linear.items()}
        lower, upper = (float(exact(side) - constant) for side in (row.lower, row.upper))
        error = row.error(self.variables)
        if row.when is None:
            yield Derived(terms, lower, upper, row.name, error)
            return
        switch, on = self.digits[row.when[0]][1][0], row.when[1]
        for sign, bound in ((1, upper), (-1, -lower)):
            side = {q: sign * factor for q, factor in terms.items()}
            if (big_m := sum(max(factor, 0) for factor in side.values()) - bound) > 0:
                side[switch] = side.get(switch, 0) + (big_m if on else -big_m)
                yield Derived(side, upper=bound + big_m * on, name=row.name, error=error)

    def at_most_one(self, name: str, members: list[int]) -> Constraint:
        terms: dict[int, float] = {}
        # A member with no digits is continuous, and fixed at other than 0.
        room = 1 - sum(v not in self.digits for v in members)
        for least, digits in filter(None, map(self.digits.get, members)):
            if (least, len(digits)) == (0, 1):
                terms[digits[0]] = 1
                continue
            room -= 1
            if 0 <= -least < 2 ** len(digits):
                zero = tuple(q if -least >> place & 1 else ~q for place, q in enumerate(digits))
                terms[self._product(zero)] = -1
        return Constraint(terms, upper=room, name=name)

    def expand(self, terms: Polynomial, degree: int) -> tuple[Polynomial, float]:
        """The same function of bits, of at most this degree, and its constant, exact if whole."""
        expanded: Polynomial = defaultdict(int)
        for key, factor in terms.items():
            parts: Polynomial = {(): exact(factor)}
            for least, digits in map(self.digits.__getitem__, key):
                self._terms += len(parts) * len(digits)
                check_size("The model, written in bits,", terms=self._terms // 2)
                earlier, parts = parts, defaultdict(int)
                for bits, value in earlier.items():
                    if least:
                        parts[bits] += least * value
                    for place, q in enumerate(digits):
                        parts[bits if q in bits else tuple(sorted((*bits, q)))] += value * 2**place
            for bits, value in parts.items():
                expanded[bits] += value
        constant = expanded.pop((), 0)
        return {
            bits if len(bits) <= degree else (self._product(bits),): float(value)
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
        self.names.append(unused_name(name, self._taken))
        self._taken.add(self.names[-1])
        return len(self.names) - 1
