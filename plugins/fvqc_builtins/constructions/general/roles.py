"""Structure detection: the role of each variable, from the rows and whatever its name or place.

    product      z = x₁ x₂ … xₖ, written as z ≤ xᵢ for each i, and Σ x − z ≤ k − 1
    choice       Σ x = k, or Σ x ≥ k if no other such row shares a variable with it
    integer      bits whose columns and costs are 1, 2, 4, … times the same column and cost
    activator    a y that forbids at least two other variables while it is 0, as by x ≤ y: a site
                 that must be open, or a colour that must be in use
    dependent    a product; a row's integer slack; or a number that only makes room for other
                 variables, and is alone in that in each of its rows, as t is in Σ w x ≤ t

A *number* is an integer or a lone bit. A role decides when a variable comes and how it starts. Only
a product gets other gates, so a role that is missed or mistaken loses no solution.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import takewhile

from framework import Model
from fvqc_builtins.constructions.compiler.rows import PackingRow, at_most, variable

# The variables of one number: an integer's binary digits from the highest, or a lone bit.
Digits = tuple[int, ...]


@dataclass
class Roles:
    """The rows, and the variables by their roles.

    Attributes:
        rows: All but those that define the products.
        uses: For each literal, the indices of the rows that hold it.
        equations: The indices of rows that are one side of an equation or a range.
        products: For each literal that is the AND of others, those.
        digits: For each variable that is not fixed, all the digits of its number.
        choices: Each holds its candidates as `literals`, and its k as `capacity`.
        activators: Those variables.
        dependents: For each dependent number, the variables that it depends on.
        linked: The variables that a row with continuous ones holds.
    """

    rows: list[PackingRow]
    uses: dict[int, list[int]]
    equations: set[int]
    products: dict[int, list[int]]
    digits: dict[int, Digits]
    choices: list[PackingRow]
    activators: list[int]
    dependents: dict[Digits, set[int]]
    linked: set[int]

    def product_of(self, v: int) -> tuple[int, list[int]] | None:
        """The variable's literal that is a product, and its factors."""
        return next(((q, self.products[q]) for q in (v, ~v) if q in self.products), None)


def find_roles(model: Model, fixed: dict[int, bool], rows: list[PackingRow]) -> Roles:
    """The roles of the variables that presolve has not `fixed`, in the `rows` that it left."""
    products, rows = _find_products(rows)
    defined = {variable(literal) for literal in products}
    uses: dict[int, list[int]] = defaultdict(list)
    for index, row in enumerate(rows):
        for literal in row.literals:
            uses[literal].append(index)
    sets = [frozenset(row.literals) for row in rows]
    known = set(sets)
    equations = {at for at, one in enumerate(sets) if frozenset(~q for q in one) in known}
    choices = [row for row in _find_choices(rows) if defined.isdisjoint(row.literals)]
    digits: dict[int, Digits] = {v: (v,) for v in range(len(model.variables)) if v not in fixed}
    others = digits.keys() - defined - {v for row in choices for v in row.literals}
    digits |= {v: number for number in _find_integers(model, others) for v in number}
    linked = set(model.recourse.on_bits.indices.tolist() if model.recourse else ())
    roles = Roles(rows, uses, equations, products, digits, choices, [], {}, linked)
    _find_activators_and_dependents(roles)
    return roles


def _find_products(rows: list[PackingRow]) -> tuple[dict[int, list[int]], list[PackingRow]]:
    """The factors of each product, and the rows that define none."""
    known, products, defining = set(rows), {}, set[PackingRow]()
    taken: set[int] = set()
    for row in rows:
        if not row.is_clause or len(row.literals) < 3:
            continue
        for negated in row.literals:  # The clause is: not all of the factors and ~z.
            links = (at_most(1, (~negated, ~q)) for q in row.literals if q != negated)
            if variable(negated) not in taken and all(link in known for link in links):
                factors = products[~negated] = [q for q in row.literals if q != negated]
                # A factor is never defined later, so that no definitions form a circle.
                taken.update(map(variable, row.literals))
                defining |= {row, *(at_most(1, (~negated, ~q)) for q in factors)}
                break
    return products, [row for row in rows if row not in defining]


def _find_choices(rows: list[PackingRow]) -> list[PackingRow]:
    """ "At most n − k of the ~x" says Σ x ≥ k. If its opposite is a row too, Σ x = k."""
    at_least = [row.opposite() for row in rows if row.is_cardinality and row.literals[-1] < 0]
    mentions, known = Counter(v for row in at_least for v in row.literals), set(rows)
    return [row for row in at_least if row in known or max(mentions[v] for v in row.literals) == 1]


def _find_integers(model: Model, free: set[int]) -> list[Digits]:
    """Group the `free` variables by their column divided by its first entry's power of two."""
    columns: dict[int, list[tuple[int, float]]] = defaultdict(list)
    for index, row in enumerate(model.constraints):
        for v, factor in row.terms.items():
            columns[v].append((index, factor))
    if model.recourse:
        entries, model = model.recourse.on_bits.tocoo(), model.recourse.master
        for index, v, factor in zip(
            *(one.tolist() for one in (*entries.coords, entries.data)), strict=True
        ):
            columns[v].append((~index, factor))
    pairs, values = model.objective.pairs.tolist(), model.objective.coefficients.tolist()
    quadratic = {v for first, second in pairs if first != second for v in (first, second)}
    costs = {first: value for (first, _), value in zip(pairs, values, strict=True)}
    alike: dict[object, list[tuple[int, int]]] = defaultdict(list)
    for v in sorted(free & columns.keys()):
        mantissa, power = math.frexp(scale := columns[v][0][1])
        cost = None if v in quadratic else f"{costs.get(v, 0) / scale:.12g}"
        column = tuple((at, factor / scale) for at, factor in columns[v])
        alike[mantissa, cost, column].append((power, v))
    integers = []
    for members in alike.values():
        powers = sorted({power for power, _ in members})
        if 1 < len(members) == len(powers) == powers[-1] - powers[0] + 1:
            integers.append(tuple(v for _, v in sorted(members, reverse=True)))
    return integers


def _find_activators_and_dependents(roles: Roles) -> None:
    """Add them to `roles`. A row's slack is its longest integer that is in no other row."""
    digits, in_choices = roles.digits, {v for row in roles.choices for v in row.literals}
    for literal, factors in roles.products.items():
        roles.dependents[digits[variable(literal)]] = set(map(variable, factors))
    slacks: dict[frozenset[int], Digits] = {}
    for number in dict.fromkeys(digits.values()):
        if number in roles.dependents:
            continue
        indices = {at for v in number for literal in (v, ~v) for at in roles.uses[literal]}
        rows = [roles.rows[at] for at in indices]
        if len(number) > 1:  # Its own bound says nothing of its role.
            rows = [row for row in rows if any(variable(q) not in number for q in row.literals)]
        if len(number) == 1 and len({digits[v] for v in _forbidden_without(*number, rows)}) > 1:
            roles.activators.append(number[0])
        elif not rows or not in_choices.isdisjoint(number) or number[0] in roles.linked:
            continue
        elif len(number) > 1 and len(rows) <= 2 and _scope(rows[0]) == _scope(rows[-1]):
            slacks[_scope(rows[0])] = max(slacks.get(_scope(rows[0]), ()), number, key=len)
        elif all(_alone_makes_room(row, number) for row in rows):
            roles.dependents[number] = {q for row in rows for q in row.literals if q >= 0}
    roles.dependents |= {number: set(scope - {*number}) for scope, number in slacks.items()}


def _scope(row: PackingRow) -> frozenset[int]:
    return frozenset(map(variable, row.literals))


def _forbidden_without(v: int, rows: list[PackingRow]) -> Iterator[int]:
    """The variables that have no room while v is 0, in rows where v alone is negated."""
    for row in rows:
        if row.literals[0] == ~v and row.literals[1] >= 0:
            room = row.capacity - row.weights[0]
            yield from (q for q, weight in row.terms().items() if q >= 0 and weight > room)


def _alone_makes_room(row: PackingRow, number: Digits) -> bool:
    """Whether the row has plain and negated literals, and all the negated are this number's."""
    negated = takewhile(lambda literal: literal < 0, row.literals)
    return row.literals[0] < 0 <= row.literals[-1] and all(~q in number for q in negated)
