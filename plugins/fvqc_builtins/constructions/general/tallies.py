"""The qubits that keep each row's load: a flag, a chain of ANDs, or a counter."""

from fvqc_builtins.constructions.compiler.counters import Load
from fvqc_builtins.constructions.compiler.rows import Row
from fvqc_builtins.constructions.compiler.scratch import Scratch, Undo, given


class Tally:
    """What the literals so far have put into one row.

    Attributes:
        owed: The load that is due if all variables to come stay 0.
    """

    def __init__(self, scratch: Scratch, row: Row) -> None:
        self._scratch, self._row = scratch, row
        self._weights = dict(zip(row.literals, row.weights, strict=True))
        self.owed = sum(weight for literal, weight in self._weights.items() if literal < 0)
        self._most, self._left = 0, len(row.literals)

    def may_overflow(self, amount: int) -> bool:
        return self._most + amount > self._row.capacity

    def may_block(self, literal: int) -> bool:
        return self.may_overflow(self._weights[literal])

    def fits(self, literal: int) -> list[int]:
        """Literals that are all 1 where this one fits."""
        return self._has_room(literal) if self.may_block(literal) else []

    def is_met(self, undo: Undo) -> int | None:
        """A literal that is 1 where the row needs no further 1, or None if it surely needs one."""
        raise NotImplementedError

    def add(self, literal: int) -> None:
        self._most += self._weights[literal]
        self.owed -= self._weights[literal] * (literal < 0)
        self._left -= 1
        self._count(literal)

    def _has_room(self, literal: int) -> list[int]:
        raise NotImplementedError

    def _count(self, literal: int) -> None:
        raise NotImplementedError


class _Clique(Tally):
    """At most one literal is 1, so one flag can keep their parity."""

    def __init__(self, scratch: Scratch, row: Row) -> None:
        super().__init__(scratch, row)
        self.flag: int | None = None
        self._own = False

    def is_met(self, undo: Undo) -> int | None:
        return None if self.owed > 1 or self.flag is None else ~self.flag

    def _has_room(self, literal: int) -> list[int]:
        assert self.flag is not None
        return [~self.flag]

    def _count(self, literal: int) -> None:
        circuit = self._scratch.circuit
        if self.flag is None:
            self.flag = literal
        elif self._left:
            if not self._own:
                first, self.flag, self._own = self.flag, circuit.ancilla(), True
                circuit.flip(self.flag, **given([first]))
            circuit.flip(self.flag, **given([literal]))


class _Clause(Tally):
    """Not all literals are 1. An AND cannot be updated in place, so each takes a new qubit."""

    def __init__(self, scratch: Scratch, row: Row, opposite: _Clique | None) -> None:
        super().__init__(scratch, row)
        self._opposite = opposite
        self._seen: list[int] = []

    def is_met(self, undo: Undo) -> int | None:
        return self._has_room(0)[0] if self._seen else None

    def _has_room(self, literal: int) -> list[int]:
        if self._opposite and self._opposite.flag is not None:
            return [self._opposite.flag]
        while len(self._seen) > 1:
            *rest, first, second = self._seen
            self._seen = [*rest, self._scratch.circuit.ancilla()]
            self._scratch.circuit.flip(self._seen[-1], **given([first, second]))
        return [~self._seen[0]]

    def _count(self, literal: int) -> None:
        self._seen.append(literal)


class _Counter(Tally):
    """The carries that tell whether a weight fits also serve to add it."""

    def __init__(self, scratch: Scratch, row: Row) -> None:
        super().__init__(scratch, row)
        self._load = Load(scratch, row)
        self._asked = False

    def is_met(self, undo: Undo) -> int | None:
        return None if self.owed > self._row.capacity else ~self._load.exceeds(self.owed, undo)

    def _has_room(self, literal: int) -> list[int]:
        self._asked = True
        return [~self._load.overflows(literal)]

    def _count(self, literal: int) -> None:
        if self._left and not self._asked:
            self._load.overflows(literal)
        if self._left or self._asked:
            self._load.add(literal)
        self._asked = False


def make_tallies(scratch: Scratch, rows: list[Row]) -> list[Tally]:
    cliques = {row: _Clique(scratch, row) for row in rows if row.is_clique}

    def make(row: Row) -> Tally:
        if row.needs_counter:
            return _Counter(scratch, row)
        return cliques.get(row) or _Clause(scratch, row, cliques.get(row.opposite()))

    return list(map(make, rows))
