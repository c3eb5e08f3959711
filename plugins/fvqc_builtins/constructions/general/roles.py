"""What part each variable plays in the rows, whatever its name and its place in the file."""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass
from itertools import takewhile

from framework import Model
from fvqc_builtins.constructions.compiler.rows import Row, at_most, variable

# The binary digits of one integer, from the highest; or a lone variable.
Unit = tuple[int, ...]


@dataclass
class Roles:
    """The rows, and the variables by the part that they play.

    Attributes:
        rows: Those that the products do not see to.
        uses: For each literal, the indices of the rows that hold it.
        equations: The indices of rows whose opposite is there too.
        products: For each literal that is the AND of others, those.
        units: The unit of each variable that is not fixed.
        groups: Sets of variables of which a row asks for `capacity`, exactly or at least.
        makers: Variables that let others be 1, such as sites and colours.
        followers: Units that come as soon as these other variables have had their turns.
    """

    rows: list[Row]
    uses: dict[int, list[int]]
    equations: set[int]
    products: dict[int, list[int]]
    units: dict[int, Unit]
    groups: list[Row]
    makers: list[int]
    followers: dict[Unit, set[int]]

    def product_of(self, v: int) -> tuple[int, list[int]] | None:
        """The variable's literal that is a product, and its factors."""
        return next(((q, self.products[q]) for q in (v, ~v) if q in self.products), None)


def find_roles(model: Model, fixed: dict[int, bool], rows: list[Row]) -> Roles:
    products, rows = _find_products(rows)
    defined = {variable(literal) for literal in products}
    uses: dict[int, list[int]] = defaultdict(list)
    for index, row in enumerate(rows):
        for literal in row.literals:
            uses[literal].append(index)
    sets = [frozenset(row.literals) for row in rows]
    known = set(sets)
    equations = {at for at, one in enumerate(sets) if frozenset(~q for q in one) in known}
    groups = [row for row in _find_groups(rows) if defined.isdisjoint(row.literals)]
    units: dict[int, Unit] = {v: (v,) for v in range(len(model.variables)) if v not in fixed}
    loose = units.keys() - defined - {v for row in groups for v in row.literals}
    units |= {v: unit for unit in _find_integers(model, loose) for v in unit}
    followers = {units[variable(q)]: set(map(variable, factors)) for q, factors in products.items()}
    roles = Roles(rows, uses, equations, products, units, groups, [], followers)
    _find_room(roles)
    return roles


def _find_products(rows: list[Row]) -> tuple[dict[int, list[int]], list[Row]]:
    """z ≤ x for each factor x, and not all of the factors without z."""
    known, products, spent = set(rows), {}, set[Row]()
    taken: set[int] = set()
    for row in rows:
        if not row.is_clause or len(row.literals) < 3:
            continue
        for missing in row.literals:
            links = (at_most(1, (~missing, ~q)) for q in row.literals if q != missing)
            if variable(missing) not in taken and all(link in known for link in links):
                factors = [q for q in row.literals if q != missing]
                products[~missing] = factors
                # A factor is never defined later, so that no definitions form a circle.
                taken.update(map(variable, row.literals))
                spent |= {row, *(at_most(1, (~missing, ~q)) for q in factors)}
                break
    return products, [row for row in rows if row not in spent]


def _find_groups(rows: list[Row]) -> list[Row]:
    """Equations that count, and rows for "at least so many" that share no variable."""
    asking = [row.opposite() for row in rows if row.counts and row.literals[-1] < 0]
    asked, known = Counter(v for row in asking for v in row.literals), set(rows)
    return [row for row in asking if row in known or max(asked[v] for v in row.literals) == 1]


def _find_integers(model: Model, free: set[int]) -> list[Unit]:
    """Variables whose columns are 1, 2, 4, … times one column, and so are their costs."""
    columns: dict[int, list[tuple[int, float]]] = defaultdict(list)
    for index, row in enumerate(model.constraints):
        for v, factor in row.terms.items():
            columns[v].append((index, factor))
    pairs, values = model.objective.pairs.tolist(), model.objective.coefficients.tolist()
    curved = {v for first, second in pairs if first != second for v in (first, second)}
    costs = {first: value for (first, _), value in zip(pairs, values, strict=True)}
    alike: dict[object, list[tuple[int, int]]] = defaultdict(list)
    for v in sorted(free & columns.keys()):
        mantissa, power = math.frexp(unit := columns[v][0][1])
        cost = None if v in curved else f"{costs.get(v, 0) / unit:.12g}"
        alike[mantissa, cost, *((at, factor / unit) for at, factor in columns[v])].append(
            (power, v)
        )
    units = []
    for members in alike.values():
        powers = sorted({power for power, _ in members})
        if 1 < len(members) == len(powers) == powers[-1] - powers[0] + 1:
            units.append(tuple(v for _, v in sorted(members, reverse=True)))
    return units


def _find_room(roles: Roles) -> None:
    """Find the makers, and the followers that are a row's slack or only make room in rows."""
    units, grouped = roles.units, {v for row in roles.groups for v in row.literals}
    slacks: dict[frozenset[int], Unit] = {}
    for unit in dict.fromkeys(units.values()):
        if unit in roles.followers:
            continue
        indices = {at for v in unit for literal in (v, ~v) for at in roles.uses[literal]}
        rows = [roles.rows[at] for at in indices]
        if len(unit) > 1:  # Its own bound says nothing of its role.
            rows = [row for row in rows if any(variable(q) not in unit for q in row.literals)]
        if len(unit) == 1 and len({units[v] for row in rows for v in _shut_out(row, *unit)}) > 1:
            roles.makers.append(unit[0])
        elif not rows or not grouped.isdisjoint(unit):
            continue
        elif len(unit) > 1 and len(rows) <= 2 and _scope(rows[0]) == _scope(rows[-1]):
            slacks[_scope(rows[0])] = max(slacks.get(_scope(rows[0]), ()), unit, key=len)
        elif all(_is_lone_relief(row, unit) for row in rows):
            roles.followers[unit] = {q for row in rows for q in row.literals if q >= 0}
    roles.followers |= {unit: set(scope - {*unit}) for scope, unit in slacks.items()}


def _scope(row: Row) -> frozenset[int]:
    return frozenset(map(variable, row.literals))


def _shut_out(row: Row, v: int) -> list[int]:
    """The variables that the row forbids while v is 0."""
    if row.literals[0] != ~v or row.literals[1] < 0:
        return []
    room = row.capacity - row.weights[0]
    return [q for q, weight in zip(row.literals[1:], row.weights[1:], strict=True) if weight > room]


def _is_lone_relief(row: Row, unit: Unit) -> bool:
    """Whether this unit, and no other, makes room in the row for other variables."""
    negated = takewhile(lambda literal: literal < 0, row.literals)
    return row.literals[0] < 0 <= row.literals[-1] and all(~q in unit for q in negated)
