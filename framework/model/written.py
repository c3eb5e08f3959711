"""A model as its author wrote it, before it is turned into bits and linear rows."""

import math
from collections import defaultdict
from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from framework.model.precision import MAX_ERROR, error_of, exact

# A sum of terms, each keyed by the indices of its factors in rising order. () is the constant.
Polynomial = dict[tuple[int, ...], float]
Span = tuple[float, float]

# The share of its largest term by which a row may be off as written. The rows in bits are stricter,
# so less would only take rounding for a slip of the rewriting, and more would miss small slips.
_SLIP = 1e-9
# What is left of terms that cancel to this share, and below 1, is rounding. More drops real terms.
_CANCELLED = 1e-14


@dataclass
class Variable:
    """A `helper` was added by a converter, and answers leave it out."""

    name: str
    lower: float
    upper: float
    integer: bool
    helper: bool = False

    @property
    def is_binary(self) -> bool:
        return self.integer and self.lower > -1 and self.upper < 2

    def nearest(self, value: float) -> float:
        """The closest to `value` within its bounds."""
        return min(max(value, self.lower), self.upper)


@dataclass
class PolynomialRow:
    """lower ≤ terms ≤ upper; with `when` = (v, value), only where variable v has that value.

    `errors` bounds the error of each factor, and under () that of the constant and the bounds. Only
    a `working_copy` has them.
    """

    name: str
    terms: Polynomial
    lower: float
    upper: float
    when: tuple[int, int] | None = None
    errors: Polynomial = field(default_factory=dict)

    def working_copy(self) -> "PolynomialRow":
        errors = {key: error_of(factor) for key, factor in self.terms.items()}
        errors[()] = errors.get((), 0) + max(error_of(self.lower), error_of(self.upper))
        nonzero = {key: error for key, error in errors.items() if error}
        return replace(self, terms=dict(self.terms), errors=nonzero)

    def error(self, variables: Sequence[Variable]) -> float:
        """How far its sum may be off by those errors. An unbounded term counts once."""
        total = 0.0
        for key, error in self.errors.items():
            most = max(map(abs, term_span(key, error, variables)))
            total += most if most < math.inf else error
        # A factor that is little more than its own error is no term that the total could hide.
        limits = ((MAX_ERROR * abs(factor), key) for key, factor in self.terms.items() if key)
        real = (limit for limit, key in limits if limit > self.errors.get(key, 0))
        return total and min(total, MAX_ERROR, *real)


@dataclass
class Written:
    """`sos` holds named sets of variables, of which at most one is not 0.

    `integer_bound` is the size to assume for an integer whose bound cannot be proved. With
    `complete_integers`, integers that are not binary go with the continuous variables if they can.
    """

    sense: str
    variables: list[Variable] = field(default_factory=list)
    objective: Polynomial = field(default_factory=dict)
    rows: list[PolynomialRow] = field(default_factory=list)
    sos: list[tuple[str, list[int]]] = field(default_factory=list)
    integer_bound: int | None = None
    complete_integers: bool = False

    @property
    def sign(self) -> int:
        return 1 if self.sense == "minimize" else -1

    @property
    def has_helpers(self) -> bool:
        return any(variable.helper for variable in self.variables)

    def nonlinear(self) -> set[int]:
        """The variables that are in a product or a set."""
        polynomials = self.objective, *(row.terms for row in self.rows)
        held = {v for terms in polynomials for key in terms if len(key) > 1 for v in key}
        return held.union(*(members for _, members in self.sos))

    def working_copy(self) -> "Written":
        """One that rewriting may change."""
        rows = [row.working_copy() for row in self.rows]
        return replace(self, variables=[*map(replace, self.variables)], rows=rows)

    def span(self, terms: Polynomial) -> Span:
        """Bounds on a polynomial, from those of its variables."""
        spans = [term_span(key, factor, self.variables) for key, factor in terms.items()]
        return sum(low for low, _ in spans), sum(high for _, high in spans)

    def broken(self, values: Sequence[float], margin: float | None) -> Iterator[str]:
        """The bounds, rows and sets that these values break, in words.

        Args:
            margin: What a sum may be off beyond its own rounding. With None, not even by that.
        """

        def allowed(size: float) -> float:
            return 0 if margin is None else margin + _SLIP * size

        for variable, value in zip(self.variables, values, strict=True):
            slack = 0 if variable.integer else allowed(max(1, abs(value)))
            yield from breach(variable.name, value, variable.lower, variable.upper, slack)
            if variable.integer and value % 1:
                yield f"{variable.name} is {value:,.10g}, not a whole number"
        for number, row in enumerate(self.rows, 1):
            if row.when is None or values[row.when[0]] == row.when[1]:
                parts = list(parts_of(row.terms, values))
                slack = allowed(max(map(abs, [*parts, *row.terms.values()]), default=0))
                name = row.name or f"row {number}"
                yield from breach(name, _add_up(parts), row.lower, row.upper, slack)
        for name, members in self.sos:
            if (count := sum(values[v] != 0 for v in members)) > 1:
                yield f"{name} has {count} variables that are not 0"


def unused_name(name: str, taken: Container[str]) -> str:
    """`name`, with as many primes as make it new."""
    while name in taken:
        name += "'"
    return name


def breach(name: str, value: float, lower: float, upper: float, slack: float = 0) -> list[str]:
    """Words for a value outside its bounds, or none."""
    if not (value < lower - slack or value > upper + slack):
        return []
    side, bound = ("below", lower) if value < lower else ("above", upper)
    style = ",.10g" if f"{value:.10g}" != f"{bound:.10g}" else ","
    return [f"{name} is {exact(value):{style}}, {side} {exact(bound):{style}}"]


def evaluate(terms: Polynomial, values: Sequence[float]) -> float:
    return float(_add_up(list(parts_of(terms, values))))


def parts_of(terms: Polynomial, values: Sequence[float]) -> Iterator[float]:
    """The value of each term: an int, and so exact, where its factor and its values are whole."""
    return (exact(factor) * math.prod(values[v] for v in key) for key, factor in terms.items())


def _add_up(parts: list[float]) -> float:
    whole = sum(part for part in parts if isinstance(part, int))
    others = [part for part in parts if not isinstance(part, int)]
    return math.fsum([*others, whole, whole - int(float(whole))]) if others else whole


def substitute(terms: Polynomial, replacements: Mapping[int, Polynomial]) -> Polynomial:
    """`terms` with some variables replaced by polynomials."""
    total: Polynomial = defaultdict(int)
    for key, factor in terms.items():
        parts: Polynomial = {tuple(v for v in key if v not in replacements): factor}
        for v in filter(replacements.__contains__, key):
            earlier, parts = parts, defaultdict(int)
            for first, a in earlier.items():
                for second, b in replacements[v].items():
                    parts[tuple(sorted(first + second))] += a * b
        for part, value in parts.items():
            cancels = abs(total[part] + value) <= min(_CANCELLED * abs(value), 0.5)
            total[part] = 0 if cancels else total[part] + value
    return {key: value for key, value in total.items() if value}


def term_span(key: tuple[int, ...], factor: float, variables: Sequence[Variable]) -> Span:
    """Bounds on one term, by interval arithmetic."""
    low = high = factor
    for v in dict.fromkeys(key):
        power, variable = key.count(v), variables[v]
        ends = [variable.lower**power, variable.upper**power]
        if variable.lower < 0 < variable.upper:
            ends.append(0)
        products = [a * b if a and b else 0.0 for a in (low, high) for b in ends]
        low, high = min(products), max(products)
    return low, high
