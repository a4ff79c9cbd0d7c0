"""MED results, as Code_Aster writes them: fields at nodes, elements' nodes and Gauss points."""

from functools import partial
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from gradsolve.arrays import Floats, Ints, Mask
from gradsolve.errors import InputError
from gradsolve.io.results.contents import Contents, Field, Step, parsing
from gradsolve.mesh.rows import means
from gradsolve.mesh.simplices import KINDS, Block

# For each type: its name, and where the file has each of its nodes. Solids are numbered as mirror
# images of ours, which changes no shape function.
_TYPES = {
    "PO1": ("vertex", [0]),
    "SE2": ("line", [0, 1]),
    "SE3": ("line3", [0, 1, 2]),
    "TR3": ("triangle", [*range(3)]),
    "TR6": ("triangle6", [*range(6)]),
    "QU4": ("quad", [*range(4)]),
    "QU8": ("quad8", [*range(8)]),
    "QU9": ("quad9", [*range(9)]),
    "TE4": ("tetra", [*range(4)]),
    "T10": ("tetra10", [*range(10)]),
    "PE6": ("wedge", [*range(6)]),
    "P15": ("wedge15", [*range(15)]),
    "P18": ("wedge18", [*range(18)]),
    "HE8": ("hexahedron", [*range(8)]),
    "H20": ("hexahedron20", [*range(20)]),
    "H27": ("hexahedron27", [*range(20), 24, 22, 21, 23, 20, 25, 26]),
}
_NO_PROFILE, _NAME = "MED_NO_PROFILE_INTERNAL", 16  # and the letters in a component's name


def read_med(path: Path) -> Contents:
    """Read a MED file with one mesh. Each of its fields' times is a step."""
    with parsing(path), h5py.File(path, "r") as file:
        if len(meshes := list(file["ENS_MAA"].values())) != 1:
            raise InputError(f"has {len(meshes)} meshes. Write the one result by itself")
        mesh = meshes[0] if "NOE" in meshes[0] else next(iter(meshes[0].values()))
        points = mesh["NOE/COO"][()].reshape(int(meshes[0].attrs["ESP"]), -1).T.astype(float)
        blocks = {key: _block(key, group, len(points)) for key, group in mesh["MAI"].items()}
        numbers = mesh["NOE/NUM"][()] if "NUM" in mesh["NOE"] else 1 + np.arange(len(points))
        sets = _groups(file, mesh, blocks)
        reader, by_time = _Fields(path, len(points), blocks), dict[tuple[int, int], Step]()
        times = {}
        for name, field in file.get("CHA", {}).items():
            for step in field.values():
                key = int(step.attrs["NDT"]), int(step.attrs["NOR"])
                times[key] = float(step.attrs["PDT"])
                by_time.setdefault(key, {})[name] = reader.field(name, field, step)
    steps = {number: by_time[key] for number, key in enumerate(sorted(by_time), start=1)}
    aliases = {}
    for name in {name for fields in by_time.values() for name in fields}:
        for number, key in enumerate(key for key in sorted(by_time) if name in by_time[key]):
            aliases[f"{name}[{number}] - {times[key]:g}"] = sorted(by_time).index(key) + 1, name
    return Contents(
        points, numbers, [*blocks.values()], steps or {1: {}}, None, aliases=aliases, sets=sets
    )


def _groups(file: Any, mesh: Any, blocks: dict[str, Block]) -> dict[str, Mask]:
    """Return the named groups of elements. MED gives each element a family of groups."""
    parts = [
        x["FAM"][()] if "FAM" in x else np.zeros(len(blocks[key].cells), int)
        for key, x in mesh["MAI"].items()
    ]
    families, members = np.concatenate([np.empty(0, int), *parts]), dict[str, list[int]]()
    for own in file.get("FAS", {}).values():
        for family in own.get("ELEME", {}).values():
            for name in family["GRO/NOM"][()] if "GRO" in family else ():
                members.setdefault(_text(np.asarray(name).tobytes()).strip(), []).append(
                    family.attrs["NUM"]
                )
    return {name: np.isin(families, numbers) for name, numbers in members.items()}


def _block(key: str, group: Any, nodes: int) -> Block:
    if key not in _TYPES:
        raise InputError(f"has {key} elements. These are read: {', '.join(KINDS)}")
    kind, order = _TYPES[key]
    cells = group["NOD"][()].reshape(len(order), -1).T[:, order].astype(np.int32) - 1
    if cells.size and not 0 <= cells.min() <= cells.max() < nodes:
        raise ValueError(f"its {key} elements have nodes that it lacks")
    return Block(kind, cells, group["NUM"][()] if "NUM" in group else 1 + np.arange(len(cells)))


class _Fields:
    """Makes the fields of a MED file. Each is read when it is needed."""

    def __init__(self, path: Path, nodes: int, blocks: dict[str, Block]) -> None:
        self._path, self._nodes, self._blocks = path, nodes, blocks

    def field(self, name: str, field: Any, step: Any) -> Field:
        width, text = int(field.attrs["NCO"]), _text(field.attrs.get("NOM", ""))
        names = tuple(text[k : k + _NAME].strip() for k in range(0, len(text.rstrip()), _NAME))
        if "NOE" in step:
            return Field(width, partial(self._read, step.name, width, False), False, names)
        counts = {int(x.attrs.get("NGA", 1)) for group in step.values() for x in group.values()}
        if counts == {1} and all(key.startswith("MAI") for key in step):
            return Field(width, partial(self._read, step.name, width, True), True, names)
        how = "extrapolated from Gauss points" if min(step) < "N" else "given at elements' nodes"
        note = f"The field {name} is {how}, and is averaged at the nodes."
        return Field(width, partial(self._read, step.name, width, False), False, names, note=note)

    def _read(self, name: str, width: int, per_cell: bool) -> tuple[Floats, Mask]:
        firsts = np.cumsum([0, *(len(block.cells) for block in self._blocks.values())])
        count, parts = firsts[-1] if per_cell else self._nodes, []
        with parsing(self._path), h5py.File(self._path, "r") as file:
            groups = dict(file[name].items())
            for key, group in groups.items() if "NOE" not in groups else [("NOE", groups["NOE"])]:
                for profile, stored in group.items():
                    each = int(stored.attrs.get("NGA", 1))
                    values = np.moveaxis(stored["CO"][()].reshape(width, -1, each), 0, 2)
                    rows = np.arange(len(values))
                    if profile != _NO_PROFILE:
                        rows = file["PROFILS"][profile]["PFL"][()] - 1
                    if per_cell:
                        rows = rows + firsts[list(self._blocks).index(key[4:])]
                    elif key != "NOE":
                        if not self._is_of_the_body(key[4:]):
                            continue
                        rows, values = self._at_nodes(file, key, stored, rows, values)
                    parts.append((rows.ravel(), values.reshape(-1, width)))
            return means(count, (width,), parts)

    def _is_of_the_body(self, key: str) -> bool:
        """Return whether elements of a type fill the body, and do not only carry its loads."""
        sizes = {k: KINDS[x.kind].dimension for k, x in self._blocks.items() if x.kind in KINDS}
        return sizes.get(key) == max(sizes.values())

    def _at_nodes(
        self, file: Any, key: str, stored: Any, rows: Ints, values: Floats
    ) -> tuple[Ints, Floats]:
        """Return the nodes of some elements, and their values there, (elements, nodes, width)."""
        block, order = self._blocks[key[4:]], _TYPES[key[4:]][1]
        if key.startswith("NOE"):
            return block.cells[rows], values[:, order]
        if values.shape[1] == 1:
            return block.cells[rows], values.repeat(len(order), axis=1)
        rule, kind = file["GAUSS"][_text(stored.attrs["GAU"])], KINDS[block.kind]
        nodes, places = (rule[x][()].reshape(int(rule.attrs["DIM"]), -1).T for x in ("COO", "GAU"))
        if len(places) != values.shape[1]:
            raise InputError(f"has several layers in its {block.kind} elements, as shells do")
        # The file's reference element is ours, turned and stretched.
        nodes, places = (np.column_stack([x, np.ones(len(x))]) for x in (nodes[order], places))
        places = places @ np.linalg.lstsq(nodes, kind.nodes)[0]
        linear = KINDS[block.linear.kind]
        outward = linear.shape_functions(kind.nodes) @ np.linalg.pinv(
            linear.shape_functions(places)
        )
        return block.cells[rows], outward @ values


def _text(value: Any) -> str:
    return value if isinstance(value, str) else bytes(value).decode("latin-1").rstrip("\0")
