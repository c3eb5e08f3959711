"""Any 0/1 model, from a file."""

from dataclasses import dataclass

import numpy as np

from framework import InputError, Instance, option
from fvqc_builtins import readers


@dataclass
class Program:
    """Any 0/1 model with linear constraints, from an LP or MPS file."""

    file: str | None = option(None, "The LP or MPS file, which may be gzipped.")

    def create(self, rng: np.random.Generator) -> Instance:
        if self.file is None:
            raise InputError(
                "problem=program needs a model. Set problem.file to an LP or MPS file."
            )
        return Instance(readers.read_program(str(self.file)))
