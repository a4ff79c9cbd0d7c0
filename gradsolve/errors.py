"""The ways in which a run can fail."""

from collections.abc import Iterable


class InputError(ValueError):
    """The case cannot be assessed as given. The message names the cause and the cure."""


class ComputationError(RuntimeError):
    """The case is valid, but the mesher or a solver failed on it."""


class InvertedError(ComputationError):
    """An element is inverted or flat. In the user's own mesh, that is bad input."""


def place(point: Iterable[float]) -> str:
    """A position, as a message gives it."""
    return "(" + ", ".join(f"{round(float(x), 9) + 0.0:.6g}" for x in point) + ")"
