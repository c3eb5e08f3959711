"""The order of decisions for bins that are all alike: first fit decreasing, at random.

If it costs the same wherever an item goes, and every bin the same to open, then the relaxation
spreads each item over all bins, and its rounding says nothing. Here the items choose by falling
size, and each tries the bins in one common order and takes one that fits with a trainable
probability. The bins come last, and open where they are used. With a probability of 1 this is the
heuristic of Johnson, Demers, Ullman, Garey and Graham, SIAM J. Comput. 3, 299 (1974).

Attributes:
    _TAKE: The start of an item in a bin that fits. More stays nearer to that heuristic.
    _NEEDLESS: The bins that an untrained shot opens with no need, on average.
"""

import math

from framework import Model
from fvqc_builtins.constructions.general.roles import Roles
from fvqc_builtins.constructions.general.warm_start import Decision

_TAKE = 0.7
_NEEDLESS = 0.1


def plan_first_fit(model: Model, roles: Roles) -> list[Decision] | None:
    """None unless all variables are such bins, or the place in one of an item with a weight."""
    cost, bins = model.objective * model.sign, set(roles.activators)
    items = [choice.literals for choice in roles.choices if choice.capacity == 1]
    places = [v for item in items for v in item]
    if (cost.pairs[:, 0] != cost.pairs[:, 1]).any() or sorted([*bins, *places]) != [*roles.digits]:
        return None
    costs = dict(zip(cost.pairs[:, 0].tolist(), cost.coefficients.tolist(), strict=True))
    alike = all(len({costs.get(v, 0) for v in group}) == 1 for group in (bins, *items))
    if not (alike and costs.get(min(bins), 0) > 0):
        return None
    homes: dict[int, set[int]] = {v: set() for v in places}
    sizes = dict.fromkeys(places, 0.0)
    for y in bins:
        for row in (roles.rows[at] for at in roles.uses[~y]):
            for v, weight in row.terms().items():
                if v in homes:
                    homes[v].add(y)
                    sizes[v] += weight / row.capacity * row.needs_counter
    if any(len(own) != 1 for own in homes.values()) or not any(sizes.values()):
        return None
    # The bin where the largest item takes least room comes first, and among equals the model's.
    items.sort(key=lambda item: -min(sizes[v] for v in item))
    taken = {min(homes[v]): sizes[v] for v in items[0]}
    order = {y: at for at, y in enumerate(sorted(bins, key=lambda y: (taken.get(y, math.inf), y)))}
    decisions, needless = [], _NEEDLESS / len(bins)
    for item in items:
        candidates = sorted(item, key=lambda v: order[min(homes[v])])
        decisions += [Decision(v, _TAKE, if_covered=needless / len(items)) for v in candidates]
    # From the last, so that a row such as y₂ ≤ y₁, which breaks their symmetry, is no dead end.
    return decisions + [Decision(y, needless) for y in reversed(order)]
