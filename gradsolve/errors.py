"""The ways in which a run can fail."""

from collections.abc import Iterable


class InputError(ValueError):
    """The case cannot be assessed as given. The message names the cause and the cure."""


class FileError(InputError):
    """Bad input in a file, whose name leads the message."""

    def __init__(self, file: object, problem: str) -> None:
        super().__init__(file, problem)
        self.file, self.problem = str(file), problem

    def __str__(self) -> str:
        return f"{self.file}: {self.problem}"


class ComputationError(RuntimeError):
    """The case is valid, but the mesher or a solver failed on it."""

    file: str | None = None  # the input that leads the message, if one does


class MesherError(ComputationError):
    """gmsh failed. Its one argument is the cause."""

    def __str__(self) -> str:
        return f"the mesher failed: {self.args[0]}"


class InvertedError(ComputationError):
    """An element is inverted or flat. In the user's own mesh, that is bad input."""


def place(point: Iterable[float]) -> str:
    """A position, as a message gives it."""
    return "(" + ", ".join(f"{round(float(x), 9) + 0.0:.6g}" for x in point) + ")"
