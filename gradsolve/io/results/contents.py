"""What a result file holds, whatever its format."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from gradsolve.arrays import Floats, Ints, Mask
from gradsolve.errors import InputError
from gradsolve.mesh.simplices import Block
from gradsolve.messages import Message

LARGEST_FILE = 20_000_000_000  # bytes
VTK_ORDER, XDMF_ORDER = "xx yy zz xy yz xz", "xx xy xz yy yz zz"
SINGLE_PRECISION = 7  # significant digits


@dataclass(frozen=True, eq=False)
class Field:
    """One field of a result. `read` gives its values, and a mask if only some rows have any."""

    width: int
    read: Callable[[], tuple[Floats, Mask | None]]  # (nodes or elements, width)
    per_cell: bool = False  # then its rows go through the blocks in order
    components: tuple[str, ...] = ()  # their names, if the file gives them
    imaginary: Field | None = None  # the other part of a harmonic result
    warning: Message | None = None  # for a result that uses it
    note: str = ""  # the same, if it needs no action


Step = dict[str, Field]


@dataclass(frozen=True, eq=False)
class Contents:
    """The mesh and the steps of a result, in the file's units. It keeps no file open."""

    points: Floats
    node_numbers: Ints
    blocks: list[Block]
    steps: dict[int, Step]  # each at its last increment
    order: str | None  # of six components without names, by the format's convention
    # Of the steps that have several: each with its time, or its frequency.
    increments: dict[int, list[tuple[float, Step]]] = field(default_factory=dict)
    aliases: dict[str, tuple[int, str]] = field(default_factory=dict)  # each for a step's field
    digits: int | None = None  # significant, of the coordinates, if they are rounded
    axisymmetric: bool = False  # if the file shows that it is
    units: tuple[str, str] | None = None  # of length and of stress, as keys name them, if stated
    of_calculix: bool = False
    # The rest is for shells.
    sets: dict[str, Mask] = field(default_factory=dict)  # over the elements of all blocks
    thickness_known: bool = False  # whether the file says that its flat elements are shells
    materials: tuple[tuple[float, float], ...] = ()  # their E and ν
    features: tuple[str, ...] = ()  # as `Deck.features`
    notes: tuple[str, ...] = ()
    warnings: tuple[Message, ...] = ()


@contextmanager
def parsing(path: Path) -> Iterator[None]:
    """Turn any exception in the block into an InputError: a damaged file can fail anywhere."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        raise InputError(
            f"is damaged or cut short, or is not a {path.suffix} file: {str(error)[:200]}"
        ) from None
