"""A case made ready to solve: its coarse mesh, its sites, its loads and its supports."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from gradsolve.case.case import Case
from gradsolve.case.faces import Faces, Plane
from gradsolve.case.load import Load
from gradsolve.case.shape import CadModel, Shape
from gradsolve.fem.loads import Traction
from gradsolve.fem.recovered_loads import RecoveredLoads
from gradsolve.fem.stress import Elasticity
from gradsolve.fem.supports import Restraint
from gradsolve.geometry.notches import Notch, find_notches
from gradsolve.geometry.selection import choose
from gradsolve.keys.rules import BadKeyError, under
from gradsolve.mesh.box import Box
from gradsolve.mesh.distance import Neighbourhood
from gradsolve.mesh.mesh import NONE, Mesh
from gradsolve.mesh.subdivision import split_edges
from gradsolve.mesh.surface import Surface


@dataclass(frozen=True, eq=False)
class Model:
    """The part of the body that is solved: the positive side of each mirror plane."""

    mesh: Mesh
    notches: tuple[Notch, ...]
    tractions: tuple[tuple[Traction, ...], ...]  # of each load case
    restraints: tuple[Restraint, ...]
    mirrors: tuple[int, ...]  # axes
    symmetry_faces: tuple[int, ...]  # in the mirror planes, and the user's own
    idealised: dict[str, tuple[int, ...]]  # by key: faces whose load or support disturbs the stress
    thickness: float  # of a plate with the same ratio of volume to free surface, mm
    region: Box | None = None  # that is assessed, if not all
    # Only a model that is rebuilt from another program's result has the rest.
    order: int = 2  # of that program's elements
    elasticity: Elasticity | None = None
    recovered: RecoveredLoads | None = None  # in place of the tractions
    disturbed: dict[str, Neighbourhood] = field(default_factory=dict)  # round its other loads


def build_model(case: Case, shape: Shape, mesh: Mesh, loads: Iterable[Load]) -> Model:
    """Find on the coarse mesh of a shape all that the case names."""
    planes = [Faces(at=Plane(**{"xyz"[axis]: 0})) for axis in shape.mirrors]
    symmetry = [face for plane in planes for face in choose(mesh, plane)]
    restraints = [Restraint((face,), sliding=True) for face in symmetry]
    idealised: dict[str, tuple[int, ...]] = {}
    built_in = [("the clamped support", support) for support in shape.supports]
    for name, support in [*built_in, *case.face_supports.items()]:
        if support.at and _mirrored_away(support.at, shape):
            continue
        faces = _choose(mesh, name, support)
        restraints += [Restraint((face,), support.type != "fixed") for face in faces]
        if support.type == "symmetry":
            _check_flat(mesh, name, faces)
            symmetry += faces
        else:
            idealised[name] = idealised.get(name, ()) + faces
    held = tuple(face for faces in idealised.values() for face in faces)

    for name, load in case.face_loads.items():
        if load.force or load.moment:
            idealised[name] = _choose(mesh, name, load)
    mesh, notches = find_notches(mesh, shape.sites, shape.mirrors, tuple(symmetry), held)
    region = Box(np.array(shape.region)) if isinstance(shape, CadModel) and shape.region else None
    if region:
        mesh = _with_nodes_in(region, mesh, case.material.length)
        region.require_any(mesh.points)
        inside = set(
            mesh.notch_lines[mesh.vertex_count :][region.holds(mesh.points[mesh.vertex_count :])]
        )
        notches = tuple(notch for notch in notches if notch.line in inside)
    return Model(
        mesh=mesh,
        notches=notches,
        tractions=tuple(_tractions(mesh, case, shape, load) for load in loads),
        restraints=tuple(restraints),
        mirrors=shape.mirrors,
        symmetry_faces=tuple(symmetry),
        idealised=idealised,
        thickness=plate_thickness(mesh, symmetry),
        region=region,
    )


def _with_nodes_in(region: Box, mesh: Mesh, length: float) -> Mesh:
    """Halve the edges of notch lines that pass through a region, until it holds a node of each."""
    while True:
        middles, ends = mesh.points[mesh.vertex_count :], mesh.points[mesh.edges]
        lines = mesh.notch_lines[mesh.vertex_count :]
        missed = (lines != NONE) & ~np.isin(lines, lines[region.holds(middles)])
        missed &= region.meets(np.hstack([ends, middles[:, None]])) & (mesh.edge_lengths > length)
        if not missed.any():
            return mesh
        mesh, _ = split_edges(mesh, missed, mesh.edge_lengths)


def _tractions(mesh: Mesh, case: Case, shape: Shape, acting: Load) -> tuple[Traction, ...]:
    d = mesh.dimension
    tractions = [
        Traction(choose(mesh, Faces(at=end.at)), np.array(end.constant), np.array(end.gradient))
        for end in case.shape(acting).ends
        if not _mirrored_away(end.at, shape)
    ]
    for name, load in case.face_loads.items():
        if load not in acting.edges + acting.faces:
            continue
        force = np.array(load.force or [0.0] * d)
        moment = np.array(load.moment or [0.0] * (2 * d - 3))
        faces = _choose(mesh, name, load)
        tractions.append(Traction.from_resultants(mesh, faces, force, moment, load.pressure or 0.0))
    return tuple(tractions)


def _mirrored_away(plane: Plane, shape: Shape) -> bool:
    return plane.axis in shape.mirrors and plane.level < 0


def _choose(mesh: Mesh, name: str, faces: Faces) -> tuple[int, ...]:
    with under(name):
        return choose(mesh, faces)


def _check_flat(mesh: Mesh, name: str, faces: tuple[int, ...]) -> None:
    normals = Surface.of(mesh, faces).normals.reshape(-1, mesh.dimension)
    if np.abs(normals @ normals[0]).min() < 1 - 1e-6:
        raise BadKeyError('is not flat, so it is no plane of symmetry. Use "sliding"', name)


def plate_thickness(mesh: Mesh, symmetry: list[int]) -> float:
    """The thickness, mm, of a plate with the body's ratio of volume to free surface."""
    surface = Surface.of(mesh)
    heights = ((surface.points - surface.centroid) * surface.normals).sum(axis=2)
    free = surface.area - (Surface.of(mesh, tuple(symmetry)).area if symmetry else 0.0)
    return float(2 * surface.integrate(heights) / mesh.dimension / max(free, surface.area / 100))
