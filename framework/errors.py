"""The errors that users see as one message, without a traceback."""

from typing import TypeVar

T = TypeVar("T")


class InputError(ValueError):
    """Bad input. The message names the input, the cause and the way out."""


class Unsupported(InputError):
    """Components that cannot work together. The message names a combination that can."""


class Infeasible(InputError):
    """A model with no solution. A run adds to the message a set of rows that conflict."""


def expect(value: object, wanted: type[T], source: str) -> T:
    """What a component's method returned, if it is of the type that its protocol names."""
    if not isinstance(value, wanted):
        given = type(value).__name__
        raise InputError(
            f"{source} returned a {given}. It must return a framework.{wanted.__name__}."
        )
    return value
