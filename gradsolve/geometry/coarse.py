"""The coarse mesh of any shape."""

import logging
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, nullcontext
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from gradsolve.case.case import Case
from gradsolve.case.faces import Faces
from gradsolve.case.shape import Section, Shape
from gradsolve.geometry.meshing.mesher import meshing

if TYPE_CHECKING:
    from gradsolve.geometry.meshed import Meshed

_STARTED: dict[Shape, Callable[[], Any]] = {}  # the function that waits for each one's mesher


def coarse_mesh(
    shape: Shape, max_unknowns: int, choices: Mapping[str, Faces] | None = None
) -> "Meshed":
    """Mesh a shape. The mesh's faces are labelled, and its slits are open.

    `choices` are the faces of the loads and supports, by key. A fabrication checks them first.
    """
    from gradsolve.fem.warm_up import load_solvers, load_the_rest
    from gradsolve.geometry.cad.drawing import Drawing
    from gradsolve.geometry.meshed import Meshed
    from gradsolve.geometry.meshing.solid_mesh import mesh_solid
    from gradsolve.geometry.plane.section_mesh import mesh_section
    from gradsolve.parallel.kernels import compile_beside

    compile_beside(load_the_rest)
    logging.getLogger(__name__).info("meshing")
    if isinstance(shape, Section):
        return Meshed(mesh_section(shape, max_unknowns))
    started = _STARTED.pop(shape, None)
    with nullcontext(started) if started else meshing(shape, max_unknowns) as wait:
        load_solvers()  # while the mesher works
        raw = wait()
    if not isinstance(raw, Drawing):
        return mesh_solid(shape, raw)
    from gradsolve.geometry.fabrication.weldment import mesh_fabrication

    meshed = mesh_fabrication(raw, choices or {}, max_unknowns)
    return meshed or coarse_mesh(replace(raw.model, treatment="solid"), max_unknowns)


@contextmanager
def meshing_ahead(case: Case) -> Iterator[None]:
    """Start the mesher of a solid now, so that it works while the block imports the solver."""
    with ExitStack() as stack:
        if case.joint.dimension == 3 and not case.load.varies:  # else its symmetry is not known yet
            shape = case.shape()
            _STARTED[shape] = stack.enter_context(meshing(shape, case.analysis.max_unknowns))
            stack.callback(_STARTED.clear)
        yield
