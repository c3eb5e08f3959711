"""A model in bits that remembers how it was written, and reads its answers back."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike, NDArray

from framework.arrays import Solution
from framework.errors import InputError, Unsupported
from framework.model.encoding import Encoding
from framework.model.model import Model, Recourse
from framework.model.precision import as_float
from framework.model.presolve import Postsolve
from framework.model.recourse import ValueFunction
from framework.model.unbounded import AddedBound, in_words
from framework.model.written import PolynomialRow, Variable, Written, evaluate, parts_of

# Ten times HiGHS's and as much as SCIP's tolerance, in units of a row's largest continuous factor.
_SOLVERS_TOLERANCE = 1e-6


class AsWritten(list[float]):
    """The value of every variable as written, for a solution that lies beyond an added bound."""


class Rewritten(Model):
    """A single solution is costed as written. It is feasible if its bits are.

    The rows as written are checked too, a little more loosely, so that a slip cannot hide.
    """

    written: Written
    encoding: Encoding
    postsolve: list[Postsolve]
    added_bounds: list[AddedBound]

    def cost(self, solution: ArrayLike) -> float:
        return evaluate(self.written.objective, self._decode(solution))

    def cost_parts(self, solution: ArrayLike) -> list[float]:
        """The terms that `cost` adds up."""
        return list(parts_of(self.written.objective, self._decode(solution)))

    def is_feasible(self, solution: ArrayLike) -> bool:
        return not self.broken(solution)

    def broken(self, solution: ArrayLike) -> list[str]:
        values = self._decode(solution)
        if found := list(self.written.broken(values, self._margin)):
            return found
        if not self.can_encode(values):
            return [] if self.added_bounds else list(self.written.broken(values, None))
        in_bits = self._broken_bits(solution)
        return in_bits and (list(self.written.broken(values, None)) or in_bits)

    def values(self, solution: ArrayLike) -> dict[str, float]:
        # Twelve digits drop the rounding that a continuous variable's equation leaves.
        shown = (float(f"{v:.12g}") + 0 if v % 1 else v + 0 for v in self._decode(solution))
        if self.written.has_helpers:  # What they define, such as a spin, is mostly whole.
            shown = (v if v % 1 else int(v) for v in shown)
        pairs = zip(self.written.variables, shown, strict=True)
        return {one.name: value for one, value in pairs if not one.helper}

    def notes(self) -> list[str]:
        """The bounds that rewriting has added, as lines for the account of a run."""
        kinds = {"Added, as no optimum is lost": True, "Assumed, with no proof": False}
        return [
            f"{words}: {in_words(self.written, own)}"
            for words, proved in kinds.items()
            if (own := [one for one in self.added_bounds if one.proved == proved])
        ]

    def caveats(self, solution: ArrayLike) -> list[str]:
        """A warning if the solution touches a bound that was only assumed."""
        values, assumed = self._decode(solution), (b for b in self.added_bounds if not b.proved)
        if not (touched := [one for one in assumed if values[one.variable] == one.value]):
            return []
        return [
            f"The answer touches the assumed bound {in_words(self.written, touched)}, so a better "
            "one may lie beyond. Give the variable a bound, or raise problem.integer_bound."
        ]

    def can_encode(self, values: Sequence[float]) -> bool:
        """Whether each integer has the digits for its value, and keeps to any added bound."""
        digits, own = self.encoding.digits.items(), self.encoding.variables
        if self.added_bounds and any(own[v].nearest(values[v]) != values[v] for v, _ in digits):
            return False
        return all(0 <= round(values[v]) - least < 2 ** len(bits) for v, (least, bits) in digits)

    def encode(self, values: Sequence[float]) -> Solution:
        """The bits of a solution as written."""
        bits = np.zeros(len(self.variables), dtype=bool)
        for v, (least, digits) in self.encoding.digits.items():
            bits[digits] = (round(values[v]) - least) >> np.arange(len(digits)) & 1
        for literals, product in self.encoding.products.items():
            bits[product] = all(bits[q] if q >= 0 else not bits[~q] for q in literals)
        return bits

    @cached_property
    def _margin(self) -> float:
        """The widest tolerance in bits, in the units of any row or slack as written."""
        widest = max((row.tolerance for row in self.constraints), default=0)
        return widest / min([1, *(abs(step.factor) for step in self.postsolve)])

    def _broken_bits(self, solution: ArrayLike) -> list[str]:
        return super().broken(solution)

    def _as_written(self, solution: Any) -> list[float] | None:
        """The values of a solution that maps the user's own variables to them, not the bits."""
        own = self.written.variables
        if isinstance(solution, AsWritten):
            return solution
        if hasattr(solution, "keys") and {*solution.keys()} <= {one.name for one in own}:
            if self.written.has_helpers:
                raise InputError("This model needs all its bits. Give best_solution, not values.")
            return [_plain(solution.get(one.name, 0)) for one in own]
        return None

    def _in_order(self, solution: Any) -> NDArray[Any]:
        values = self._as_written(solution)
        return self.encode(values) if values else super()._in_order(solution)

    def _decode(self, solution: ArrayLike) -> list[float]:
        if given := self._as_written(solution):
            return given
        bits = self._in_order(solution).astype(int).tolist()
        values = [0.0] * len(self.written.variables)
        for v, (least, digits) in self.encoding.digits.items():
            values[v] = least + sum(bits[q] << place for place, q in enumerate(digits))
        self._complete(values, bits)
        for step in reversed(self.postsolve):
            value = step.value(values, self.written)
            unused = self.written.variables[step.variable].integer
            values[step.variable] = int(value) if unused else value
        return values

    def _complete(self, values: list[float], bits: list[int]) -> None:
        """Fill in the continuous values that no presolve step gives."""


class Mixed(Rewritten):
    """A linear program completes each solution. `constraints` are only those of the master."""

    recourse: Recourse

    def __init__(self, recourse: Recourse, continuous: list[int]) -> None:
        vars(self).update(vars(recourse.master))
        del vars(self)["objective"]
        self.recourse, self._continuous = recourse, continuous
        self._completed: dict[bytes, tuple[bool, list[float]]] = {}

    @property
    def objective(self) -> NoReturn:  # type: ignore[override]
        """Whatever reads a quadratic is refused here, and so never drops the continuous cost."""
        name = self.written.variables[self._continuous[0]].name
        raise Unsupported(
            f'The model has continuous variables, such as "{name}", which a linear program sets '
            "for each shot. So its cost is no polynomial in the bits, as a Hamiltonian, QAOA, "
            "penalties and annealing need. Use experiment=solve, or ansatz=guided or feasible."
        )

    def cost(self, solution: ArrayLike) -> float:
        return float(f"{super().cost(solution):.12g}")  # The solver's last digits mean nothing.

    @cached_property
    def _margin(self) -> float:
        variables = self.written.variables
        terms = (term for row in self.written.rows for term in row.terms.items() if term[0])
        largest = max((abs(a) for key, a in terms if not variables[key[0]].integer), default=1)
        return super()._margin + _SOLVERS_TOLERANCE * max(largest, 1)

    def _broken_bits(self, solution: ArrayLike) -> list[str]:
        bits = self._in_order(solution)
        fits = self._solve(np.asarray(bits, dtype=bool))[0]
        return super()._broken_bits(bits) + ["no continuous values fit"] * (not fits)

    def _complete(self, values: list[float], bits: list[int]) -> None:
        for v, value in zip(self._continuous, self._solve(np.array(bits, bool))[1], strict=True):
            values[v] = value

    def _solve(self, bits: Solution) -> tuple[bool, list[float]]:
        """Whether continuous values fit; and the best, or else those that break the rows least."""
        if bits.tobytes() not in self._completed:
            function = ValueFunction(self.recourse)
            if not (fits := function(bits.astype(float)) < np.inf):
                (function := ValueFunction(self.recourse, elastic=True))(bits.astype(float))
            found = zip(function.values().tolist(), self.recourse.whole & fits, strict=True)
            self._completed = {
                bits.tobytes(): (fits, [round(v) if whole else v for v, whole in found])
            }
        return self._completed[bits.tobytes()]


def written_of(model: Model) -> Written:
    """Its variables and rows as written. A plain model's objective is left out."""
    if written := vars(model).get("written"):
        return written
    rows = [
        PolynomialRow(row.name, {(v,): a for v, a in row.terms.items()}, row.lower, row.upper)
        for row in model.constraints
    ]
    return Written(model.sense, [Variable(name, 0, 1, True) for name in model.variables], rows=rows)


def _plain(value: Any) -> float:
    """Python's own number, as NumPy's integers would overflow in a product."""
    return int(value) if isinstance(value, int | np.integer) else as_float(value)
