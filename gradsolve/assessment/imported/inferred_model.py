"""Rebuild another program's model from its result, so that submodels can be cut from it.

The result has no material, supports or loads. The material follows from stress against strain, the
supports from the faces that stand still, and the loads from the forces that are out of balance.
"""

from __future__ import annotations

import logging
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array

from gradsolve.arrays import Floats, Mask
from gradsolve.assessment.imported.force_scale import ForceScale
from gradsolve.assessment.imported.given import Imported, given_stresses, model_of, near_region
from gradsolve.assessment.imported.inferred_faces import InferredFaces
from gradsolve.assessment.imported.inferred_law import InferredLaw
from gradsolve.assessment.limits import why_too_large
from gradsolve.assessment.loading import Loading
from gradsolve.assessment.solution import elasticity_of
from gradsolve.fem.recovered_loads import RecoveredLoads
from gradsolve.fem.stress import ElasticStress, Stress
from gradsolve.fem.supports import Restraint
from gradsolve.geometry.model import Model
from gradsolve.mesh.distance import Neighbourhood
from gradsolve.mesh.mesh import NONE, Mesh
from gradsolve.mesh.simplices import cut

MISFIT = 0.1  # of the stress, at half the nodes: then the result is not linear elastic there
# A force counts as a load if its pressure is over these shares of the stress there and of the
# largest stress. It is concentrated, and disturbs the stress round it, over the second pair.
_LOAD, _CONCENTRATED = (0.005, 1e-4), (0.1, 0.02)


class NotRefinedError(Exception):
    """Why a result must be taken as it is."""

    def __init__(self, reason: str, always: bool = False) -> None:
        super().__init__(reason)
        self.always = always  # whether that needs a warning even if its mesh is fine


@dataclass(frozen=True, eq=False)
class InferredModel:
    """A model with the user's solution on it. The arrays have a value for each vertex."""

    model: Model
    stresses: Sequence[Stress]  # of each channel, as the result gives them
    displacements: Sequence[Stress]  # the same, as they follow from its displacements
    faces: InferredFaces
    misfit: Floats  # the share by which those two differ
    pressures: Floats  # of the loads on faces, under the load's largest ranges, MPa
    forces: Floats  # the same of all other loads, over the vertex's share of area

    @classmethod
    def of(cls, loading: Loading, given: Imported) -> InferredModel:
        """Raises NotRefinedError if the result does not allow it."""
        given = _refinable(loading, given)
        assert given.displacements is not None
        pieces, stresses = given_stresses(loading, given)
        logging.getLogger(__name__).info("inferring the material, the supports and the loads")
        mesh, count = stresses[0].mesh, stresses[0].mesh.vertex_count
        moved = np.tensordot(loading.service.mixes, given.displacements, axes=1)
        ranges = np.abs(loading.service.load_ranges).max(axis=0)[:, None]
        law, misfit = _law(loading, given, moved, ranges)
        at_nodes = [pieces.at_nodes(each) for each in moved]
        faces = InferredFaces.of(mesh, np.stack(at_nodes, axis=1))
        displacements = [ElasticStress(mesh, each, law.law) for each in at_nodes]
        forces = np.stack([pieces.at_nodes(law.forces(each))[:count] for each in moved], axis=1)
        scale = ForceScale.of(displacements, ranges, given.digits)
        forces = scale.without_strays(faces.free(forces), forces)
        faces = faces.with_loads(scale.exceeds(forces, _LOAD))
        model = model_of(faces.mesh, pieces, given, faces.sliding)
        # Forces that only rounding has made would spoil the fine mesh at a notch.
        at_notch = (model.mesh.notch_lines[mesh.cell_vertices] != NONE).any(axis=1)
        near = np.isin(np.arange(count), mesh.cell_vertices[at_notch])
        forces[near & ~scale.exceeds(forces) & (scale.noise > _LOAD[0] * scale.stress)] = 0
        loads = RecoveredLoads.of(model.mesh, forces, faces.loaded, _spread(given, count))
        held = [Restraint((face,), sliding=True) for face in faces.sliding]
        model = replace(
            model,
            restraints=(*held, Restraint(faces.fixed, sliding=False)),
            idealised={"a fixed face": faces.fixed, "a loaded face": faces.loaded},
            order=1 if given.linear else 2,
            elasticity=law.law,
            recovered=loads,
            disturbed=_disturbed(mesh, scale.exceeds(loads.rest, _CONCENTRATED)),
        )
        return cls(
            model,
            [replace(each, mesh=model.mesh) for each in stresses],
            [replace(each, mesh=model.mesh) for each in displacements],
            faces,
            pieces.at_nodes(misfit[:, None])[:count, 0],
            np.linalg.norm(loads.tractions * ranges, axis=(1, 2)),
            scale.pressures(loads.rest) * scale.exceeds(loads.rest, _LOAD),
        )


def _refinable(loading: Loading, given: Imported) -> Imported:
    """The part of a result that is used: all of it, unless that is too large to solve."""
    if not given.refine:
        raise NotRefinedError("joint.refine is false")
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
) -> tuple[InferredLaw, Floats]:
    """The law, fitted to the largest channel; and its largest misfit to any, at each node."""
    largest = (np.ptp(moved, axis=1) * ranges).max(axis=1).argmax()
    assumed = elasticity_of(loading.case)
    arguments = given.points, given.blocks, moved[largest]
    if given.values[0].shape[1] < 6:
        return InferredLaw.of(*arguments, None, False, assumed), np.zeros(len(given.points))
    stresses = np.tensordot(loading.service.mixes, given.values, axes=1)
    law = InferredLaw.of(*arguments, stresses[largest], given.per_cell, assumed)
    misfit = np.max([law.misfit(*pair) for pair in zip(moved, stresses, strict=True)], axis=0)
    sound = law.law.youngs_modulus > 0 and -0.01 < law.law.poisson_ratio < 0.49
    if not sound or np.median(misfit[misfit > 0] if misfit.any() else 0) > MISFIT:
        raise NotRefinedError(
            "its stresses do not follow from its displacements by Hooke's law with one isotropic "
            "material. The method needs a linear elastic result, with no thermal strain",
            always=True,
        )
    return law, misfit


def _spread(given: Imported, count: int) -> csr_array:
    """The linear shape functions of the user's elements at all nodes, (nodes, vertices)."""
    weights, (rows, columns) = cut(given.points, [x.linear for x in given.blocks]).entries()
    vertices = np.unique(columns, return_inverse=True)[1]
    return csr_array((weights, (rows, vertices)), shape=(rows.max() + 1, count))


def _disturbed(mesh: Mesh, concentrated: Mask) -> dict[str, Neighbourhood]:
    if not concentrated.any():
        return {}
    reach = np.quantile(mesh.edge_lengths[concentrated[mesh.edges].any(axis=1)], 0.9)
    vertices = np.flatnonzero(concentrated)[:, None]
    return {"a concentrated force": Neighbourhood.of_lines(mesh, vertices, float(reach))}
