"""What the converters share: sums of named terms, and a `Program` with helper variables."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from framework.errors import InputError
from framework.limits import check_size
from framework.model.program import Program
from framework.model.written import Polynomial, Span, span_of, substitute

# Keyed by the names of each term's factors. () is the constant.
Terms = dict[tuple[str, ...], float]


def total(terms: Iterable[tuple[tuple[str, ...], float]]) -> Terms:
    summed: Terms = defaultdict(float)
    for names, factor in terms:
        summed[names] += float(factor)
    return dict(summed)


def times(first: Terms, second: Terms) -> Terms:
    check_size("A product of sums", terms=len(first) * len(second))
    return total((tuple(sorted(u + v)), a * b) for u, a in first.items() for v, b in second.items())


def minus(first: Terms, second: Terms) -> Terms:
    return total([*first.items(), *((names, -factor) for names, factor in second.items())])


def span(lower: float | None, upper: float | None) -> Span:
    """Bounds, of which libraries write a missing one as None, or as 1e20 or more."""
    ends = -math.inf if lower is None else lower, math.inf if upper is None else upper
    low, high = (math.copysign(math.inf, end) if abs(end) >= 1e20 else end for end in ends)
    return low, high


def around_zero(sense: str) -> Span:
    """The bounds of left - right, for the relation "le", "ge" or "eq" in any case."""
    return {"le": (-math.inf, 0.0), "ge": (0.0, math.inf), "eq": (0.0, 0.0)}[sense.lower()]


def kinds_of(thing: object) -> set[str]:
    """The names of its class and of all that this derives from."""
    return {kind.__name__ for kind in type(thing).__mro__}


def no_sos2(name: object) -> InputError:
    return InputError(f'the set "{name}" is an SOS2. State it with binary variables and rows.')


class Draft(Program):
    """A program that may hold variables which are not the user's, and which answers leave out."""

    def __init__(self, sense: str = "minimize") -> None:
        super().__init__(sense)
        self._definitions: dict[int, Polynomial] = {}

    def add_helper(
        self, name: str, lower: float = 0, upper: float = 1, *, integer: bool = True
    ) -> str:
        """Returns its name, which is primed if it was taken."""
        while name in self._indices:
            name += "'"
        self.add_variable(name, lower, upper, integer=integer)
        self._written.variables[-1].helper = True
        return name

    def define(self, name: str, terms: Terms) -> None:
        """Add a variable that stands for `terms`, and so takes no bit of its own."""
        self.add_variable(name, -math.inf, math.inf, integer=False)
        self.add_row(minus(terms, {(name,): 1}), 0, 0, name)
        self._definitions[self._index(name)] = self._polynomial(terms, name)

    def add_choice(self, name: str, values: Sequence[float]) -> list[str]:
        """Add a variable that takes one of `values`. Returns the bit of each."""
        bits = [self.add_helper(f"{name} = {value}") for value in values]
        self.add_row(dict.fromkeys(bits, 1), 1, 1, f"{name} has one value")
        self.define(name, {(bit,): value for bit, value in zip(bits, values, strict=True)})
        return bits

    def breaches(self, terms: Terms, sense: str, name: str) -> list[tuple[str, Terms]]:
        """For each side of a row, a bit that is 1 just where it is broken, and by how much."""
        if not self.is_whole({names: factor for names, factor in terms.items() if names}):
            raise InputError(
                f"to tell whether {name} holds, it must be linear in integer variables, with whole "
                "coefficients. Scale it, or make it a plain constraint."
            )
        found = []
        sides = zip(("below", "above"), (minus({}, terms), terms), around_zero(sense), strict=True)
        for side, excess, bound in sides:
            if bound == 0:
                bit = self.add_helper(f"({name}: {side})")
                most, whole = math.floor(-excess.get((), 0)), excess | {(): 0}
                self.add_row(whole, upper=most, name=name, when=(bit, 0))
                self.add_row(whole, lower=most + 1, name=name, when=(bit, 1))
                found.append((bit, excess))
        return found

    def is_whole(self, terms: Terms) -> bool:
        """Whether a sum is linear, and whole at every solution."""
        variables = self._written.variables
        return all(
            len(key) < 2 and factor.is_integer() and all(variables[v].integer for v in key)
            for key, factor in self._polynomial(terms, "A constraint").items()
        )

    def reach(self, terms: Terms) -> Span:
        """The least and the most that the variables' bounds allow a sum."""
        return span_of(self._polynomial(terms, "A constraint"), self._written.variables)

    def _polynomial(self, terms: Mapping[Any, float], what: str) -> Polynomial:
        # Rewriting would do this too, but with one pass over all terms for each variable.
        found = super()._polynomial(terms, what)
        return substitute(found, self._definitions) if self._definitions else found
