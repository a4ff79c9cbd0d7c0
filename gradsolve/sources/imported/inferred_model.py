"""Rebuild another program's model from its result, so that submodels can be cut from it.

The result has no material, supports or loads. The material follows from stress against strain, the
supports from the faces that stand still, and the loads from the forces that are out of balance.
The model is then solved, to prove that it gives the user's displacements back.
"""

from __future__ import annotations

import logging
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import csr_array, diags_array

from gradsolve.arrays import Floats, Mask
from gradsolve.effective.loading import Loading
from gradsolve.effective.regions import INSIDE
from gradsolve.effective.smoother import elasticity_of
from gradsolve.fem.recovered_loads import RecoveredLoads, vertex_volumes
from gradsolve.fem.stress import Stress
from gradsolve.fem.thermal import ThermalPressure, stresses_of
from gradsolve.geometry.model import Model, disturbed_zones
from gradsolve.mesh.distance import Neighbourhood
from gradsolve.mesh.joining import Remeshed
from gradsolve.mesh.mesh import NONE, Mesh
from gradsolve.mesh.simplices import Cut, cut
from gradsolve.messages import Message
from gradsolve.refinement.limits import why_too_large
from gradsolve.sources.imported.force_scale import CONCENTRATED, LOAD, ForceScale
from gradsolve.sources.imported.inferred_faces import InferredFaces, flattened
from gradsolve.sources.imported.inferred_law import InferredLaw
from gradsolve.sources.imported.inferred_loads import BodyForce, without_noise, without_seams
from gradsolve.sources.imported.loose_parts import about_bonds
from gradsolve.sources.imported.prescribed import maybe_prescribed
from gradsolve.sources.imported.proof import Proof, Structure
from gradsolve.sources.imported.ties import Ties
from gradsolve.sources.imported.user_result import (
    Imported,
    NotRefinedError,
    given_stresses,
    model_of,
    near_region,
    on_joined,
)

MISFIT = 0.1  # of the stress, at half the nodes: then the result is not linear elastic there
_HARMLESS = 0.005  # of the deformation: forces whose loss causes no more may be taken as strays
_LUMPING = 0.5  # of a vertex's body force: so much depends on how the elements integrate it
_SOFT = 0.02  # elements that yield this much more than ours are too soft


@dataclass(frozen=True, eq=False)
class InferredModel:
    """A model with the user's solution on it. The arrays have a value for each vertex."""

    model: Model
    structure: Structure
    loads: RecoveredLoads
    stresses: Sequence[Stress]  # of each channel, as the result gives them
    moved: Floats  # the user's displacements, (channels, nodes, dimension)
    proof: Proof
    faces: InferredFaces
    ties: Ties
    misfit: Floats  # the share by which the stresses differ from those of the displacements
    pressures: Floats  # of the loads on faces, under the load's largest ranges, MPa
    forces: Floats  # the same of all other loads, over the vertex's share of area
    prescribed: Mask  # see `maybe_prescribed`
    warnings: tuple[Message, ...]
    dent: float  # see `_Forces`

    @property
    def solution(self) -> Sequence[Stress]:
        """The stress of each channel, as the rebuilt model gives it on the user's mesh."""
        return stresses_of(self.model.mesh, self.proof.moved, self.structure.law, self.loads.heat)

    @classmethod
    def of(cls, loading: Loading, given: Imported) -> InferredModel:
        """Rebuild a result's model. Raises NotRefinedError if the result does not allow it."""
        given = _refinable(loading, given)
        pieces, stresses = given_stresses(loading, given)
        logging.getLogger(__name__).info("inferring the material, the supports and the loads")
        found = _Forces.of(loading, given, pieces, stresses[0].mesh)
        model, faces, loads = found.rebuilt(given, pieces, found.without_strays)
        structure = Structure(model.mesh, found.law.law, faces.restraints, loading.case.analysis)
        proof = found.proof(structure, loads)
        if proof.misfit > _HARMLESS and (found.without_strays != found.free).any():  # real loads
            model, faces, loads = found.rebuilt(given, pieces, found.free)
            structure = replace(structure, mesh=model.mesh)
            proof = found.proof(structure, loads)
        scale, joined, mesh = found.scale, found.ties.joined, model.mesh
        local = without_seams(faces, found.without_strays, found.ties.seams)
        soft = proof.softer > _SOFT
        return cls(
            model=model,
            structure=structure,
            loads=loads,
            stresses=[on_joined(each, joined, mesh) for each in stresses],
            moved=found.moved,
            proof=proof,
            faces=faces,
            ties=found.ties,
            misfit=joined.field(pieces.at_nodes(found.misfit[:, None]))[: mesh.vertex_count, 0],
            pressures=np.linalg.norm(loads.tractions * scale.ranges, axis=(1, 2)),
            forces=scale.pressures(loads.rest) * scale.exceeds(loads.rest, LOAD),
            prescribed=maybe_prescribed(mesh, loads, local, found.moved, scale, soft),
            warnings=tuple(about_bonds(mesh, local, scale, given.region, found.ties.failure)),
            dent=found.dent,
        )


@dataclass(frozen=True, eq=False)
class _Forces:
    """The forces that hold a result's elements, on its mesh once the ties are joined."""

    law: InferredLaw
    misfit: Floats  # of that law, at the user's nodes
    heat: ThermalPressure | None
    body: BodyForce
    ties: Ties
    faces: InferredFaces  # with the supports, but not yet the loads
    scale: ForceScale
    spread: Any  # see `RecoveredLoads.of`
    moved: Floats  # (channels, nodes, dimension)
    needed: Floats  # (vertices, channels, dimension), less the reactions
    free: Floats  # the same, less the body force too
    dent: float  # the furthest that a node was moved onto its plane of symmetry, mm

    @classmethod
    def of(cls, loading: Loading, given: Imported, pieces: Cut, mesh: Mesh) -> _Forces:
        assert given.displacements is not None
        moved = np.tensordot(loading.service.combinations, given.displacements, axes=1)
        ranges = np.abs(loading.service.load_ranges).max(axis=0)[:, None]
        law, heat, misfit = _law(loading, given, moved, ranges)
        pairs = zip(moved, _at_nodes(heat, given, len(moved)), strict=True)
        forces = np.stack([pieces.at_nodes(law.forces(*pair)) for pair in pairs], axis=1)
        forces, spread = forces[: mesh.vertex_count], _spread(given, mesh.vertex_count)
        moved = np.array([pieces.at_nodes(each) for each in moved])
        mesh, points = flattened(mesh, moved), mesh.points
        dent = float(np.abs(mesh.points - points).max())
        scale = ForceScale.of(stresses_of(mesh, moved, law.law, heat), ranges, given.digits)
        body = BodyForce(mesh, spread, forces, scale)
        pulled = scale.pressures((forces - body.forces) * scale.moves) / law.law.youngs_modulus
        ties = Ties.of(mesh, moved.swapaxes(0, 1) * ranges, given.digits, pulled)
        joined, local = ties.joined, ties.joined.forces(forces - body.forces)
        if joined.mesh is not mesh:
            mesh, spread = joined.mesh, _joined_spread(joined, spread)
            moved = np.array([joined.field(each) for each in moved])
            scale = ForceScale.of(stresses_of(mesh, moved, law.law, heat), ranges, given.digits)
        faces = InferredFaces.of(mesh, moved.swapaxes(0, 1), local, scale)
        if body:
            scale = scale.with_noise(_LUMPING * body.on(mesh) * vertex_volumes(mesh)[:, None, None])
        needed, free = faces.free(joined.forces(forces)), faces.free(local)
        return cls(law, misfit, heat, body, ties, faces, scale, spread, moved, needed, free, dent)

    @cached_property
    def without_strays(self) -> Floats:
        seams = self.ties.seams[:, None, None]
        return np.where(seams, self.free, self.scale.without_strays(self.free))

    def rebuilt(
        self, given: Imported, pieces: Cut, forces: Floats
    ) -> tuple[Model, InferredFaces, RecoveredLoads]:
        """Return the model that these forces load, with its faces and its loads."""
        scale, joined = self.scale, self.ties.joined
        forces = without_seams(self.faces, forces, self.ties.seams)
        faces = self.faces.with_loads(scale.exceeds(forces, LOAD))
        model = model_of(faces.mesh, pieces, joined, given, faces.mirrors)
        mesh = replace(model.mesh, origins=np.arange(len(model.mesh.cells)))
        # Forces that only rounding has made would spoil the fine mesh at a notch.
        at_notch = (mesh.notch_lines[mesh.cell_vertices] != NONE).any(axis=1)
        near = mesh.nodes_of(at_notch)[: mesh.vertex_count]
        noisy = near & ~scale.exceeds(forces) & (scale.noise > LOAD[0] * scale.stress)
        sizes = mesh.edge_lengths[mesh.cell_edges[at_notch]]
        reach = max(2 * model.thickness, 4 * np.median(sizes) if sizes.size else 0)
        forces = without_noise(faces, forces, noisy, reach)
        loads = RecoveredLoads.of(mesh, forces, faces.loaded, self.spread)
        loads = replace(loads, body_force=self.body.on(mesh), heat=self.heat)
        zones = _disturbed(mesh, scale.exceeds(loads.rest, CONCENTRATED))
        zones |= disturbed_zones(mesh, faces.idealised, faces.mirrors, model.thickness)
        return replace(model, mesh=mesh, restraints=faces.restraints, zones=zones), faces, loads

    def proof(self, structure: Structure, loads: RecoveredLoads) -> Proof:
        ranges = self.scale.ranges[:, 0]
        return Proof.of(structure, loads, self.spread, self.needed, self.moved, ranges)


def _refinable(loading: Loading, given: Imported) -> Imported:
    """Return the part of a result that is used: all of it, unless that is too large to solve."""
    if not given.refine:
        raise NotRefinedError("joint.refine is false")
    if given.of_shells:
        raise NotRefinedError("it is of shells")
    if given.axisymmetric:
        raise NotRefinedError("it is axisymmetric")
    if given.displacements is None:
        raise NotRefinedError(
            "it has no displacements. Export those too (in CalculiX, *NODE FILE with U), and "
            "gradsolve refines the mesh by itself"
        )
    if not np.any(given.displacements):
        raise NotRefinedError("its displacements are zero")
    nodes = len(given.points) * (2 ** given.points.shape[1] if given.linear else 1)
    fits = not why_too_large(nodes * given.points.shape[1], loading.case.analysis.max_unknowns)
    return given if fits else near_region(given, loading.case.material.length)


def _law(
    loading: Loading, given: Imported, moved: Floats, ranges: Floats
) -> tuple[InferredLaw, ThermalPressure | None, Floats]:
    """Fit the law to the channel of most stress, and the thermal pressure to each channel.

    Also returns their largest misfit to any channel, at each node.
    """
    assumed, mesh = elasticity_of(loading.case), (given.points, given.blocks)
    if given.values[0].shape[1] < 6:
        largest = (np.ptp(moved, axis=1) * ranges).max(axis=1).argmax()
        law = InferredLaw.of(*mesh, moved[largest], None, False, assumed)
        return law, None, np.zeros(len(given.points))
    stresses = np.tensordot(loading.service.combinations, given.values, axes=1)
    largest = (np.nan_to_num(np.abs(stresses)).sum(axis=(1, 2)) * ranges[:, 0]).argmax()
    law = InferredLaw.of(*mesh, moved[largest], stresses[largest], given.per_cell, assumed)
    heat = law.heat(moved, stresses)
    channels = zip(moved, stresses, _at_nodes(heat, given, len(moved)), strict=True)
    misfit = np.max([law.misfit(*channel) for channel in channels], axis=0)
    sound = law.law.youngs_modulus > 0 and -0.01 < law.law.poisson_ratio < 0.49
    if not sound or np.median(misfit[misfit > 0] if misfit.any() else 0) > MISFIT:
        raise NotRefinedError.not_elastic("")
    return law, heat, misfit


def _at_nodes(heat: ThermalPressure | None, given: Imported, count: int) -> list[Floats | None]:
    """Return the thermal pressure of so many channels at the user's nodes, or None for each."""
    return list(heat.at(given.points)) if heat else [None] * count


def _spread(given: Imported, count: int) -> csr_array:
    """Return the linear shape functions of the user's elements at all nodes, (nodes, vertices)."""
    weights, (rows, columns) = cut(given.points, [x.linear for x in given.blocks]).entries()
    vertices = np.unique(columns, return_inverse=True)[1]
    return csr_array((weights, (rows, vertices)), shape=(rows.max() + 1, count))


def _joined_spread(joined: Remeshed, spread: Any) -> csr_array:
    """Carry the shape functions of `_spread` to a joined mesh. New cells have their own."""
    mesh, count = joined.mesh, joined.mesh.vertex_count
    ends = np.append(np.arange(count).repeat(2), mesh.edges)
    linear = csr_array((np.full(len(ends), 0.5), (np.arange(len(ends)) // 2, ends)))
    kept = 1.0 * joined.kept
    earlier = diags_array(kept) @ joined.values @ spread @ joined.shares.T
    return csr_array(earlier + diags_array(1 - kept) @ linear)


def _disturbed(mesh: Mesh, concentrated: Mask) -> dict[str, Neighbourhood]:
    """Return the zones round the concentrated forces: on the surface, and inside the body."""
    zones, outer = {}, mesh.nodes_on()[: mesh.vertex_count]
    for name, chosen in (("a concentrated force", outer), (INSIDE, ~outer)):
        if (own := concentrated & chosen).any():
            reach = float(np.quantile(mesh.edge_lengths[own[mesh.edges].any(axis=1)], 0.9))
            zones[name] = Neighbourhood.of_lines(mesh, np.flatnonzero(own)[:, None], reach)
    return zones
