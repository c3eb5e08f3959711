"""Any model with discrete variables, from a file."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from framework import InputError, Instance, option
from fvqc_builtins import readers
from fvqc_builtins.readers.notes import counted, quoted


@dataclass
class ProgramFile:
    """Any model with discrete variables, from an LP or MPS file."""

    file: str | None = option(None, "The LP or MPS file, which may be compressed.")
    integer_bound: int | None = option(
        None, "The bound to assume for an integer if none can be proved.", minimum=1, since="0.3.0"
    )
    complete_integers: bool = option(
        False, "Set integers that are not binary classically, as continuous ones.", since="0.3.0"
    )

    def create(self, rng: np.random.Generator) -> Instance:
        if self.file is None:
            raise InputError(
                "problem=program needs a model. Set problem.file to an LP or MPS file."
            )
        return ProgramInstance(
            str(self.file),
            integer_bound=self.integer_bound,
            complete_integers=self.complete_integers,
        )


class ProgramInstance(Instance):
    def __init__(self, file: str, **options: Any) -> None:
        super().__init__(readers.read_program(file, **options))
        self._file = file

    def describe_input(self) -> list[str]:
        model = self.model
        names = list(model.values(np.zeros(len(model.variables), dtype=bool)))
        some = ", ".join([*map(quoted, names[:3]), *["…"] * (len(names) > 3)])
        own = model.recourse
        costs = (
            own.costs.any() or len(own.master.objective.pairs)
            if own
            else len(model.objective.pairs)
        )
        goal = f"to {model.sense}" if costs else "with no objective"
        size = counted(len(model.constraints), "row")
        if names != list(model.variables):
            size = f"rewritten as {len(model.variables):,} bits and {size}"
        if own:
            size += f", with {counted(own.sides.shape[1], 'row')} left to a linear program"
        return [f"Read {self._file}: {counted(len(names), 'variable')} ({some}), {goal}; {size}"]
