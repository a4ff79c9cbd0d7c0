"""Exodus II files, with all their steps and blocks. They are netCDF files, classic or HDF5."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from gradsolve.arrays import Floats, Mask
from gradsolve.errors import InputError
from gradsolve.io.results.contents import SINGLE_PRECISION, Contents, Field, Step, parsing
from gradsolve.io.results.grid import Grid
from gradsolve.mesh.simplices import KINDS, Block

# By the first three letters of an element's name, which is all that Exodus defines.
_FAMILIES = {
    **{"TRI": "triangle", "QUA": "quad", "SHE": "quad", "TET": "tetra", "WED": "wedge"},
    **{"HEX": "hexahedron", "PYR": "pyramid"},
    **dict.fromkeys(("BAR", "BEA", "TRU", "EDG", "ROD", "SPR", "LIN"), "line"),
    **dict.fromkeys(("SPH", "CIR", "POI", "NOD"), "vertex"),
}
# Where the file has each of our nodes. Its upright edges come before those of the top face.
_HEXAHEDRON = [*range(12), *range(16, 20), *range(12, 16)]
_WEDGE = [*range(9), *range(12, 15), *range(9, 12)]
_ORDERS = {
    "hexahedron20": _HEXAHEDRON,
    "hexahedron27": [*_HEXAHEDRON, 23, 24, 25, 26, 21, 22, 20],
    "wedge15": _WEDGE,
    "wedge18": [*_WEDGE, 15, 16, 17],
}


def read_exodus(path: Path) -> Contents:
    """Read an Exodus II file. Its steps count from 1, and a field is read when it is needed."""
    with _opened(path) as variables:
        if "node_num_map" in variables and "int_n_stat" in variables:
            raise InputError("is one piece of a parallel result. Join the pieces with epu")
        names = [f"coord{axis}" for axis in "xyz" if f"coord{axis}" in variables]
        points = np.array([variables[x][:] for x in names] if names else variables["coord"][:]).T
        blocks = _blocks(variables)
        Grid(points, list(blocks.values()), {}, {})  # which checks the nodes of the elements
        times = variables["time_whole"].shape[0] if "time_whole" in variables else 0
        steps = {step + 1: _fields(path, variables, blocks, step) for step in range(times)}
        numbers = _numbers(variables, "node_num_map", len(points))
    digits = SINGLE_PRECISION if points.dtype.itemsize == 4 else None
    return Contents(
        points.astype(float), numbers, list(blocks.values()), steps, None, digits=digits
    )


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    """The variables by name. What is taken from them must be copied before the block ends."""
    with path.open("rb") as file:
        start = file.read(4)
    with parsing(path), warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # of views that an exception still holds
        if start in (b"CDF\x01", b"CDF\x02"):
            from scipy.io import netcdf_file

            with netcdf_file(path) as classic:
                yield _Late(classic)
        elif start == b"CDF\x05":
            try:
                import netCDF4
            except ImportError:
                raise InputError(
                    "has 64-bit data, and needs a package: pip install netCDF4"
                ) from None
            with netCDF4.Dataset(path) as large:
                large.set_auto_mask(False)
                yield large.variables
        else:
            import h5py

            with h5py.File(path, "r") as hierarchy:
                yield hierarchy


class _Late:
    """SciPy unmaps a file only if nothing else refers to its variables, so this looks them up."""

    def __init__(self, file: Any) -> None:
        self._file = file

    def __iter__(self) -> Iterator[str]:
        return iter(list(self._file.variables))

    def __getitem__(self, name: str) -> Any:
        return self._file.variables[name]


def _blocks(variables: Any) -> dict[int, Block]:
    """Return the blocks of elements, by their number in the file. A block may be empty."""
    found = (re.fullmatch(r"connect(\d+)", name) for name in variables)
    places = sorted(int(each[1]) for each in found if each)
    cells = {place: np.array(variables[f"connect{place}"][:], dtype=int) - 1 for place in places}
    numbers, blocks = _numbers(variables, "elem_num_map", sum(map(len, cells.values()))), {}
    for place, nodes in cells.items():
        variable = variables[f"connect{place}"]
        name = variable.attrs["elem_type"] if hasattr(variable, "attrs") else variable.elem_type
        kind = _kind(name.decode() if isinstance(name, bytes) else str(name), nodes.shape[-1])
        own, numbers = numbers[: len(nodes)], numbers[len(nodes) :]
        nodes = nodes.reshape(len(nodes), -1)[:, _ORDERS.get(kind, slice(None))]
        blocks[place] = Block(kind, nodes.astype(np.int32), own)
    return blocks


def _kind(name: str, nodes: int) -> str:
    family = _FAMILIES.get(name[:3].upper(), name.strip("\0 "))
    if family in ("line", "vertex") or nodes < 3:
        return "vertex" if nodes == 1 else "line"
    return family if family in KINDS and len(KINDS[family].nodes) == nodes else f"{family}{nodes}"


def _numbers(variables: Any, name: str, count: int) -> Any:
    return np.array(variables[name][:], dtype=int) if name in variables else np.arange(count) + 1


def _names(variables: Any, name: str) -> list[str]:
    rows = np.array(variables[name][:]) if name in variables else ()
    return [row.tobytes().partition(b"\0")[0].decode("utf-8", "replace").strip() for row in rows]


def _fields(path: Path, variables: Any, blocks: dict[int, Block], step: int) -> Step:
    fields = {}
    for number, name in enumerate(_names(variables, "name_nod_var"), start=1):
        own = f"vals_nod_var{number}"
        width = int(np.prod(variables[own].shape[2:])) if own in variables else 1
        fields[name] = Field(width, partial(_at_nodes, path, number, step, width))
    sizes = {place: len(block.cells) for place, block in blocks.items()}
    in_cells = _names(variables, "name_elem_var")
    twice = set(in_cells) & set(fields)
    for number, name in enumerate(in_cells, start=1):
        label = f"in cells: {name}" if name in twice else name
        fields[label] = Field(1, partial(_in_cells, path, number, step, sizes), per_cell=True)
    return fields


def _at_nodes(path: Path, number: int, step: int, width: int) -> tuple[Floats, None]:
    """Read one nodal variable of one step. Older files keep all of them in one array."""
    with _opened(path) as variables:
        name, index = f"vals_nod_var{number}", (step,)
        if name not in variables:
            name, index = "vals_nod_var", (step, number - 1)  # type: ignore[assignment]
        return np.array(variables[name][index], dtype=float).reshape(-1, width), None


def _in_cells(path: Path, number: int, step: int, sizes: dict[int, int]) -> tuple[Floats, Mask]:
    """Read one element variable of one step, with a mask of the elements that have it."""
    values, known = [], []
    with _opened(path) as variables:
        for place, size in sizes.items():
            name = f"vals_elem_var{number}eb{place}"
            known.append(np.full(size, name in variables))
            values.append(
                np.array(variables[name][step], float) if name in variables else np.zeros(size)
            )
    return np.concatenate(values)[:, None], np.concatenate(known)
