"""The problems as a planner states them, solved by trying every plan. None is a forbidden pair."""

from itertools import combinations, permutations, product


def plans(costs, fixed=None, limits=None, weights=None, needed=None, opened=None, sign=1):
    """Each plan's worth, by its open rows and each column's rows. Fixed costs are never a gain."""
    rows, columns = range(len(costs)), range(len(costs[0]))
    weights, needed = weights or [1] * len(columns), needed or [1] * len(columns)
    able = [[i for i in rows if costs[i][j] is not None] for j in columns]
    sites = [()]
    if fixed is not None:
        sizes = range(len(rows) + 1) if opened is None else [opened]
        sites = [some for size in sizes for some in combinations(rows, size)]
    found = {}
    for teams in product(*map(combinations, able, needed)):
        loads = [sum(weights[j] for j in columns if i in teams[j]) for i in rows]
        if limits and any(load > limit for load, limit in zip(loads, limits, strict=True)):
            continue
        worth = sum(costs[i][j] for j in columns for i in teams[j])
        for some in sites:
            if fixed is None or all(i in some for team in teams for i in team):
                found[some, teams] = worth + sign * sum(fixed[i] for i in some)
    return found


def tours(distances):
    """Each order's length."""
    found = {}
    for order in permutations(range(len(distances))):
        legs = [distances[a][b] for a, b in zip(order, order[1:] + order[:1], strict=True)]
        if None not in legs:
            found[order] = sum(legs)
    return found


def best(found, sign=1):
    return sign * min(sign * worth for worth in found.values())
