"""Ansys results, through the library ansys-mapdl-reader."""

import importlib.util
import warnings
from contextlib import closing, suppress
from dataclasses import dataclass
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from gradsolve.arrays import Floats, Ints, Mask
from gradsolve.errors import InputError
from gradsolve.io.results.contents import VTK_ORDER, Contents, Field, Step
from gradsolve.io.results.vtk_cells import blocks_of
from gradsolve.mesh.simplices import KINDS, Block
from gradsolve.messages import Message
from gradsolve.parallel.processes import Worker, WorkerError

_LONGEST_READING = 3600  # seconds
_READ_AT_ONCE = 2_000_000  # nodes times sets. Past that, each field is read when it is needed
_MODES = {1: "buckling", 2: "modal"}  # by the number of the analysis
_HARMONIC = 3
_NO_MATERIAL = (*range(151, 157), *range(169, 180), 200)  # surface loads, contact, and mesh only
_AXISYMMETRIC = (42, 82, 182, 183), 3, 1  # these plane elements are, if that option has that value
_SHELLS = (181, 281)  # whose thickness is in a section
_OTHER_SHELLS = (28, 41, 43, 61, 63, 91, 93, 99, 143, 150, 208, 209)
_THICKNESS_AT, _LAYERS_AT = 3, 4  # in the record of a shell's section
_HEADER, _UNITS_AT = 103, 19  # the record of the header, and the place of the units in it
# The systems of /UNITS, by their numbers: SI, British in inches, MKS and MPA. The others have a
# unit that no key names.
_UNITS = {1: ("m", "pa"), 4: ("inch", "psi"), 5: ("m", "pa"), 6: ("mm", "mpa")}
_OTHER_UNITS = {2: "CGS", 3: "BFT", 7: "uMKS"}
_SCALES = {2: (10.0, 1e-7), 3: (304.8, 4.788026e-5), 7: (1e-3, 1.0)}  # their mm and MPa
_WILD = 1e3  # times the model's size, or the usual displacement: no solution has more
_UNCOMPRESSED = "Solve again after /FCOMP,RST,0, or export the result as VTU"
_FIELDS = {"stress": VTK_ORDER.split(), "displacement": [*"xyz"], "rotation": [*"xyz"]}
_FREEDOMS = {"displacement": ("UX", "UY", "UZ"), "rotation": ("ROTX", "ROTY", "ROTZ")}


@dataclass(frozen=True)
class _Outline:
    """A result, with its fields unless they are large."""

    points: Floats
    node_numbers: Any
    blocks: list[Block]
    sets: list[tuple[int, float]]  # the load step and the time of each set of results
    fields: list[str]
    analysis: int
    axisymmetric: bool
    units: int  # the number of its system of units, or 0 or −1 if it has none
    values: dict[tuple[str, int], tuple[Floats, Mask]]  # by the field's name and the set's number
    shells: "_Shells | None"


@dataclass(frozen=True)
class _Shells:
    """What a result says of its shells. Each array has a row for each element of the blocks."""

    thickness: Floats
    sets: dict[str, Mask]
    materials: tuple[tuple[float, float], ...]
    features: tuple[str, ...]


def read_rst(path: Path) -> Contents:
    """Read an Ansys result. Its load steps are the steps, and their substeps the increments."""
    names = ("ansys", "ansys.mapdl", "ansys.mapdl.reader")
    if not all(importlib.util.find_spec(name) for name in names):
        raise InputError("needs the reader of Ansys files: pip install ansys-mapdl-reader")
    found: _Outline = _apart(_outline, path)

    length, stress = _SCALES.get(found.units, (1.0, 1.0))

    def read(name: str, number: int) -> tuple[Floats, Mask]:
        values, known = found.values.get((name, number)) or _apart(_field, path, name, number)
        if name == "displacement" and is_garbage(
            values[known], found.points, found.analysis in _MODES
        ):
            raise InputError(
                "has displacements that ansys-mapdl-reader misreads, as it does in the compressed "
                f"records of Ansys 2024 R2 and later. {_UNCOMPRESSED}"
            )
        return values * {"stress": stress, "displacement": length}.get(name, 1), known.copy()

    shells = found.shells
    thickness = shells.thickness if shells else np.empty(0)
    increments: dict[int, list[tuple[float, Step]]] = {}
    for number, (step, time) in enumerate(found.sets):
        fields = {
            name: Field(len(parts), partial(read, name, number), False, (*parts,))
            for name, parts in _FIELDS.items()
            if name in found.fields
        }
        if shells:
            fields["thickness"] = Field(1, lambda: (length * thickness[:, None], None), True)
        increments.setdefault(number + 1 if found.analysis in _MODES else step, []).append(
            (time, fields)
        )
    scale = Message(
        "modal-result",
        f"The result is of a {_MODES.get(found.analysis)} analysis, and each mode is a step. A "
        "mode has no size of its own, so the life means nothing until joint.scale gives one.",
    )
    converted = _OTHER_UNITS.get(found.units)
    return Contents(
        *(found.points * length, found.node_numbers, found.blocks),
        *({step: every[-1][1] for step, every in increments.items()}, VTK_ORDER),
        increments={step: every for step, every in increments.items() if len(every) > 1},
        axisymmetric=found.axisymmetric,
        units=_UNITS.get(found.units, ("mm", "mpa") if converted else None),
        sets=shells.sets if shells else {},
        thickness_known=bool(shells),
        materials=tuple((stress * x, ratio) for x, ratio in shells.materials) if shells else (),
        features=shells.features if shells else (),
        notes=(f"The file is converted from Ansys's units {converted}.",) if converted else (),
        warnings=(scale,) * (found.analysis in _MODES),
    )


def is_garbage(moved: Floats, points: Floats, unscaled: bool) -> bool:
    """Return whether displacements are misread bytes: huge, or nearly all zero, or denormal.

    Those of a mode are `unscaled`, and may be larger than the model.
    """
    sizes = np.abs(moved).max(axis=1, initial=0)
    if not sizes.any():
        return False
    if not np.isfinite(sizes).all() or np.mean(sizes > 1e-100) < 0.2:
        return True
    usual = np.quantile(sizes, 0.9)
    return bool(sizes.max() > _WILD * usual or (usual > _WILD * np.ptp(points) and not unscaled))


def _apart(job: Any, path: Path, *arguments: Any) -> Any:
    """Run a job on the file in a process of its own, since the library can crash."""
    try:
        with (
            closing(Worker()) as worker,
            worker.running(_LONGEST_READING, _on_file, job, path, *arguments) as wait,
        ):
            return wait()
    except WorkerError:
        raise _unread(path, "it crashed") from None


def _on_file(job: Any, path: Path, *arguments: Any) -> Any:
    from ansys.mapdl.reader.rst import Result

    try:
        with warnings.catch_warnings(action="ignore"):
            result = Result(path, read_mesh=False)
            own, whole = (int(result._resultheader[key]) for key in ("nnod", "Glbnnod"))
            if own < whole and result._resultheader["nSector"] <= 1:
                raise InputError(
                    f"is one piece of a distributed result, with {own} of its {whole} nodes. Give "
                    "the file that Ansys combines them in, or make it with COMBINE"
                )
            return job(Result(path), *arguments)
    except (InputError, MemoryError):
        raise
    except Exception as error:
        raise _unread(path, " ".join(str(error).split())[:200]) from None


def _unread(path: Path, cause: str) -> InputError:
    """Return the error for a file that the library fails on. Its header says if it is whole."""
    words = np.fromfile(path, "<u4", _HEADER + 2 + 24)
    if len(words) < _HEADER + 2 + 24 or (words[0], words[2]) != (100, 12):
        return InputError("is damaged or cut short, or is not an Ansys result")
    header = words[_HEADER + 2 :].tolist()
    length = 4 * (header[22] + (header[23] << 32) or header[9])
    if header[0] == 12 and path.stat().st_size < length:
        return InputError(
            f"is damaged or cut short: it has {path.stat().st_size} of {length} bytes"
        )
    return InputError(f"seems whole, but ansys-mapdl-reader fails on it: {cause}. {_UNCOMPRESSED}")


def _outline(result: Any) -> _Outline:
    header, grid = result._resultheader, result.quadgrid
    if header["nSector"] > 1 or header["cpxrst"] or header["kan"] == _HARMONIC:
        raise InputError(
            "is a cyclic, harmonic or complex result, which cannot be read rightly. Export the two "
            "ends of the range as VTU"
        )
    kinds = np.asarray(grid.cell_data["ansys_elem_type_num"])
    for kind in np.intersect1d(kinds, _OTHER_SHELLS)[:1]:
        raise InputError(f"has shell elements of the type SHELL{kind}. Only 181 and 281 are read")
    types = np.where(np.isin(kinds, _NO_MATERIAL), 0, grid.celltypes)
    cells = grid.GetCells()
    ends, nodes = np.asarray(cells.GetOffsetsArray())[1:], np.asarray(cells.GetConnectivityArray())
    numbers, blocks = np.asarray(grid.cell_data["ansys_elem_num"]), []
    found = blocks_of(types, ends, nodes)
    rows = np.concatenate([np.empty(0, int), *(block.numbers for block in found)])
    shells = _shells(result, rows, np.isin(kinds[rows], _SHELLS))
    for block in found:
        if _lacks_middles(block, np.asarray(grid.points)):
            raise InputError("has elements with dropped mid-side nodes. Mesh it with all of them")
        blocks.append(Block(block.kind, block.cells.astype(np.int32), numbers[block.numbers]))
    plane, option, value = _AXISYMMETRIC
    options = result._element_table["keyopts"]
    available = {"stress": "ENS", "displacement": "NSL"}
    if shells:  # their stresses crash the library, and are not needed
        available = {"displacement": "NSL", "rotation": "NSL"}
    fields = [name for name, code in available.items() if result.available_results[code]]
    values, few = {}, result.nsets * grid.n_points < _READ_AT_ONCE
    for name, number in product(fields, range(result.nsets * few)):
        with suppress(ValueError, AttributeError):  # a set that lacks it matters only if it is used
            values[name, number] = _field(result, name, number)
    return _Outline(
        np.array(grid.points, dtype=float),
        np.array(grid.point_data["ansys_node_num"]),
        blocks,
        [
            (int(row[0]), float(x))
            for row, x in zip(header["ls_table"], result.time_values, strict=True)
        ],
        fields,
        int(header["kan"]),
        any(kind in plane and options[k][option - 1] == value for k, kind in result.mesh.ekey),
        int(result.read_record(_HEADER)[_UNITS_AT]),
        values,
        shells,
    )


def _shells(result: Any, rows: Ints, is_shell: Mask) -> _Shells | None:
    """Read the sections, the components and the materials of some elements, if any is a shell."""
    if not is_shell.any():
        return None
    grid, records = result.quadgrid, result.section_data
    sections = np.asarray(result.mesh.section)[rows]
    used = {k: records[k] for k in np.unique(sections[is_shell]).tolist() if k in records}
    thickness = [used[k][_THICKNESS_AT] if k in used else np.nan for k in sections.tolist()]
    numbers = np.unique(np.asarray(grid.cell_data["ansys_material_type"])[rows][is_shell])
    laws = [result.materials.get(k, {}) for k in numbers]
    materials = tuple((float(x["EX"]), float(x.get("NUXY", 0.3))) for x in laws if "EX" in x)
    present = {
        "composite": any(x[_LAYERS_AT] > 1 for x in used.values())
        or any(x.get("EY", x.get("EX")) != x.get("EX") for x in laws),
        "large-rotation": result._resultheader["nlgeom"] > 0,
        "plastic": result.available_results["EPL"],
    }
    sets = {x: np.asarray(grid.cell_data[x], bool)[rows] for x in result.mesh.element_components}
    return _Shells(np.array(thickness), sets, materials, tuple(x for x in present if present[x]))


def _lacks_middles(block: Block, points: Floats) -> bool:
    """Return whether an element lacks a mid-side node. The library puts node 0 in its place."""
    if block.cells.min() < 0 or block.kind not in KINDS:
        return bool(block.cells.min() < 0)
    kind = KINDS[block.kind]
    rows, columns = np.nonzero(block.cells[:, kind.corner_count :] == 0)
    weights, corners = kind.linear_weights[columns], points[block.cells[rows, : kind.corner_count]]
    middles = np.einsum("ec,eci->ei", weights, corners)
    halves = np.einsum("ec,ec->e", weights, np.linalg.norm(corners - middles[:, None], axis=2))
    return bool((np.linalg.norm(points[0] - middles, axis=1) > 0.75 * halves + 1e-12).any())


def _field(result: Any, name: str, number: int) -> tuple[Floats, Mask]:
    """A field at the nodes. Ansys has no stress at mid-side nodes, so those are not known."""
    read = result.nodal_stress if name == "stress" else result.nodal_solution
    (numbers, values), width = read(number), len(_FIELDS[name])
    own = np.asarray(result.quadgrid.point_data["ansys_node_num"])
    if name in _FREEDOMS:  # it has a column for each degree of freedom, of any physics
        values = values[:, [x in _FREEDOMS[name] for x in result.result_dof(number)]]
    order = own.argsort()
    spread = np.full((len(own), width), np.nan)
    spread[order[np.searchsorted(own, numbers, sorter=order)]] = np.pad(
        values, ((0, 0), (0, width - values.shape[1]))
    )
    return spread, np.asarray(~np.isnan(spread).all(axis=1))
