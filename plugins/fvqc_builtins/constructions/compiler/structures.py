"""Recognise the paper's constraints, whatever the names and the order, and forward them.

They are Σ x = d, y = Π x, assignment and permutation, shift scheduling and facility location, as in
Nakada, Tanahashi and Tanaka, arXiv:2501.03521, Section III. Each has a formula for its number of
solutions. A match must account for every row of a part, and anything less is left to the others.
"""

import math
from typing import NamedTuple

from framework import BranchingCircuit
from fvqc_builtins.constructions import forwarding
from fvqc_builtins.constructions.compiler.presolve import Part
from fvqc_builtins.constructions.compiler.rows import PackingRow, at_most, infeasible, variable


class BuiltPart(NamedTuple):
    """How a part was built, and its solutions if known. Only a diagram has `nodes`."""

    words: str
    solutions: int | None
    nodes: int = 0
    guarded: bool = False


def add_structure(circuit: BranchingCircuit, part: Part) -> BuiltPart | None:
    """Add the paper's circuit for the part, or add nothing and return None."""
    return (
        _add_choice(circuit, part) or _add_product(circuit, part) or _add_bipartite(circuit, part)
    )


def _add_choice(circuit: BranchingCircuit, part: Part) -> BuiltPart | None:
    """Σ x = d."""
    row = max(part.rows)  # Of the two sides, prefer one without negated literals.
    if not row.is_cardinality or set(part.rows) != {row, row.opposite()}:
        return None
    circuit.choose(part.variables, row.capacity)
    for literal in row.literals:
        if literal < 0:
            circuit.flip(~literal)
    name = "the paper's W state" if row.capacity == 1 else "a choice of d among n"
    return BuiltPart(name, math.comb(len(row.literals), row.capacity))


def _add_product(circuit: BranchingCircuit, part: Part) -> BuiltPart | None:
    """y ≤ xᵢ for each i, and Σ x − y ≤ n − 1."""
    longest = max(part.rows, key=lambda row: len(row.literals))
    negated, *factors = longest.literals
    if not (longest.is_clause and negated < 0 <= factors[0]):
        return None
    if set(part.rows) != {longest, *(at_most(1, (~negated, ~factor)) for factor in factors)}:
        return None
    forwarding.multiply(circuit, factors, ~negated)
    return BuiltPart("the paper's product circuit", 2 ** len(factors))


def _add_bipartite(circuit: BranchingCircuit, part: Part) -> BuiltPart | None:
    if (found := _read_bipartite(part)) is None:
        return None
    picks, links, cliques = found
    if cliques:
        return _add_assignment(circuit, picks, links, cliques)
    return _add_facilities(circuit, picks, links)


def read_assignment(part: Part) -> list[list[int]] | None:
    """Each job's variable for each worker, if the rows say no more than that."""
    found = _read_bipartite(part)
    return _as_table(found[0], found[2]) if found and found[2] and not found[1] else None


def _read_bipartite(
    part: Part,
) -> tuple[list[PackingRow], dict[int, int], set[tuple[int, ...]]] | None:
    """Equations that each pick from variables x of their own, tied by cliques and links x ≤ y."""
    known = set(part.rows)
    picks = [
        r for r in part.rows if r.literals[0] >= 0 and r.is_cardinality and r.opposite() in known
    ]
    if not picks:
        return None
    rest = known - {*picks, *(row.opposite() for row in picks)}
    x = {v for row in picks for v in row.literals}
    if len(x) < sum(len(row.literals) for row in picks):
        # In a permutation, the equations that cross the first one are the workers'.
        first = set(picks[0].literals)
        crossing = {row for row in picks[1:] if not first.isdisjoint(row.literals)}
        picks, rest = [row for row in picks if row not in crossing], rest | crossing
        square = len(picks) == len(crossing) and all(row.is_clique for row in crossing)
        partition = sorted(v for row in picks for v in row.literals) == sorted(x)
        nothing_else = {row.literals for row in rest} == {row.literals for row in crossing}
        if not (square and partition and nothing_else):
            return None
    ties = read_links(rest, x)
    return None if ties is None else (picks, *ties)


def read_links(
    rows: set[PackingRow], x: set[int]
) -> tuple[dict[int, int], set[tuple[int, ...]]] | None:
    """The y above each x, and the sets of x that hold at most one 1, if the rows say no more."""
    links: dict[int, int] = {}
    cliques = set()
    for row in rows:
        members = row.literals[1:] if row.literals[0] < 0 else row.literals
        if not row.is_clique or not x.issuperset(members):
            return None
        if row.literals[0] < 0:
            y = variable(row.literals[0])
            if y in x or any(links.setdefault(member, y) != y for member in members):
                return None
        if len(members) > 1:
            cliques.add(members)
    return (links, cliques) if len(links) in (0, len(x)) else None


def _add_facilities(
    circuit: BranchingCircuit, customers: list[PackingRow], links: dict[int, int]
) -> BuiltPart | None:
    """Customers may differ in their candidates and in how many they need."""
    if not links or any(len({links[v] for v in r.literals}) < len(r.literals) for r in customers):
        return None
    y = sorted(set(links.values()))
    x = [sorted(row.literals, key=links.__getitem__) for row in customers]
    n, m, d = len(y), len(x), customers[0].capacity
    if all(len(row.literals) == n and row.capacity == d for row in customers):
        forwarding.locate(circuit, x, y, d)
        count = sum(math.comb(n, k) * math.comb(k, d) ** m for k in range(n + 1))
        return BuiltPart("the paper's facility circuit", count)
    forwarding.locate(circuit, [], y)
    for customer, row in zip(x, customers, strict=True):
        forwarding.add_customer(circuit, customer, [links[v] for v in customer], row.capacity)
    return BuiltPart("the paper's facility circuit", None)


def _as_table(jobs: list[PackingRow], cliques: set[tuple[int, ...]]) -> list[list[int]] | None:
    """A row for each job and a column for each worker's clique, if every pair has one variable."""
    workers = sorted(cliques)
    n, m = len(workers), len(jobs)
    owner = {v: worker for worker, members in enumerate(workers) for v in members}
    if len(owner) != n * m or any(len(members) != m for members in workers):
        return None
    for job in jobs:
        if job.capacity != 1 or sorted(owner.get(v, -1) for v in job.literals) != list(range(n)):
            return None
    if m > n:
        raise infeasible(f"its rows assign {m} jobs to {n} workers, who take at most one each")
    return [sorted(job.literals, key=owner.__getitem__) for job in jobs]


def _add_assignment(
    circuit: BranchingCircuit,
    jobs: list[PackingRow],
    links: dict[int, int],
    cliques: set[tuple[int, ...]],
) -> BuiltPart | None:
    """Assignment, or shift scheduling if each worker has a y."""
    if (x := _as_table(jobs, cliques)) is None:
        return None
    n, m = len(cliques), len(jobs)
    if not links:
        forwarding.assign(circuit, x)
        name = "permutation" if n == m else "assignment"
        return BuiltPart(f"the paper's {name} circuit", math.perm(n, m))
    y = [links[v] for v in x[0]]
    if len(set(y)) < n or links != {v: y[worker] for job in x for worker, v in enumerate(job)}:
        return None
    forwarding.schedule(circuit, x, y)
    return BuiltPart("the paper's shift circuit", math.perm(n, m) * 2 ** (n - m))
