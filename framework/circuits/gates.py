"""One gate, and the counts of many."""

from __future__ import annotations

from typing import NamedTuple

from framework.arrays import Floats


class Gate(NamedTuple):
    """One gate, which acts where all its controls are 1.

    `name` is "x", "z", "h", "ry", "p" or "swap". The angle of "ry" and "p" is
    offset + scale · θ[parameter], or the offset alone if `parameter` is None.
    """

    name: str
    targets: tuple[int, ...]
    controls: tuple[int, ...] = ()
    parameter: int | None = None
    scale: float = 1.0
    offset: float = 0.0

    def bind(self, angles: Floats) -> Gate:
        """This gate with its parameter fixed at its value in `angles`."""
        if self.parameter is None:
            return self
        offset = self.offset + self.scale * float(angles[self.parameter])
        return self._replace(parameter=None, offset=offset)

    def inverse(self) -> Gate:
        """The gate that undoes this one."""
        return self._replace(scale=-self.scale, offset=-self.offset)


class GateCounts(NamedTuple):
    """CNOTs (or a device's own two-qubit gates) and their depth."""

    cnots: int
    depth: int
