"""Mesh a solid or a CAD model, in a process of its own."""

import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from gradsolve.case.shape import STEP_SUFFIXES, CadModel, Shape, Solid, Tubes
from gradsolve.errors import FileError, InputError, MesherError
from gradsolve.files import private_folder, read_text
from gradsolve.geometry.session import LONGEST_MESHING, apart, meshes_here

if TYPE_CHECKING:
    from gradsolve.geometry.cad.drawing import Drawing
    from gradsolve.geometry.meshing.tetrahedra import Tetrahedra

LARGEST_FILE = 200_000_000  # bytes


def _longest_reading(file: Path) -> float:
    """Return the seconds that OpenCASCADE may take to read a file, at well under its usual rate."""
    return 15 + file.stat().st_size / 200_000


@contextmanager
def meshing(shape: Shape, max_unknowns: int) -> Iterator[Callable[[], "Tetrahedra | Drawing"]]:
    """Start the mesher. The block may do other things before it calls for the mesh."""
    with private_folder() as folder:
        if isinstance(shape, CadModel):
            (folder / _copy_name(shape)).write_bytes(_checked_text(shape.file).encode())
        try:
            # A sweep's worker saves the start of a process. What a file sets may outlast gmsh.
            if meshes_here() and not isinstance(shape, CadModel):
                yield partial(_mesh, shape, max_unknowns, folder)
                return
            with apart(LONGEST_MESHING, _mesh, shape, max_unknowns, folder) as wait:
                yield wait
        except MesherError as error:
            if isinstance(shape, CadModel) and (folder / "reading").exists():
                problem = "is damaged. Export it again from the CAD program"
                raise FileError(shape.file, problem) from None
            cure = "Look for slivers, gaps and faces that cross in the model"
            raise MesherError(f"{error.args[0]}. {cure}") from None


def _copy_name(model: CadModel) -> str:
    return "model.step" if model.file.suffix.lower() in STEP_SUFFIXES else "model.brep"


def _checked_text(file: Path) -> str:
    text = read_text(file, LARGEST_FILE).lstrip()
    if file.suffix.lower() not in STEP_SUFFIXES:
        if "CASCADE Topology" not in text[:500]:
            raise FileError(file, "is not a BREP file: it lacks OpenCASCADE's heading")
    elif "ISO-10303-21" not in text[:2000].upper():
        raise FileError(file, "is not a STEP file: it does not start with ISO-10303-21")
    elif "END-ISO-10303-21" not in text.upper():
        raise FileError(file, "is cut short: it does not end with END-ISO-10303-21")
    return text


def _mesh(shape: Shape, max_unknowns: int, folder: Path) -> "Tetrahedra | Drawing":
    """Mesh a shape, in the mesher's own process; or only draw it, if it is a fabrication.

    A file in `folder` shows that it is reading.
    """
    from gradsolve.geometry import session
    from gradsolve.geometry.cad import assembling, bodies, drawing, numbering
    from gradsolve.geometry.cad.opencascade import OpenCascade
    from gradsolve.geometry.cad.solids import share_faces
    from gradsolve.geometry.cad.tubes import build_tubes
    from gradsolve.geometry.meshing import tetrahedra

    with session.new_model() as gmsh:
        cad = OpenCascade(gmsh)
        if isinstance(shape, CadModel):
            copy = folder / _copy_name(shape)
            watch = threading.Timer(_longest_reading(copy), os._exit, [1])
            watch.start()
            (folder / "reading").touch()
            volumes, surfaces = bodies.read(gmsh, shape, copy)
            (folder / "reading").unlink()
            watch.cancel()
            if drawing.is_wanted(cad, shape, volumes):
                return drawing.draw(cad, shape, volumes, surfaces, copy)
            try:
                joined = assembling.join(cad, shape, volumes, surfaces, copy)
            except InputError as refusal:
                if not drawing.may_serve(shape):
                    raise
                gmsh.clear()
                drawn = drawing.draw(cad, shape, *bodies.read(gmsh, shape, copy), copy)
                return replace(drawn, refusal=refusal)
        else:
            assert isinstance(shape, Solid | Tubes)
            if isinstance(shape, Tubes):
                solids = build_tubes(cad, shape)
            else:
                solids = share_faces(cad, bodies.build(gmsh, shape))
            joined = assembling.Joined(solids, numbering.in_order(cad))
        return tetrahedra.fill(gmsh, joined, shape, max_unknowns)
