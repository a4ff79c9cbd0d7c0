"""The stress round the toes and roots of a weld's cross-section, under unit loads on its arms."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from scipy.special import k0

from gradsolve.arrays import Floats
from gradsolve.case.shape import Loop, Section
from gradsolve.fem.antiplane import forces_along_z
from gradsolve.fem.loads import Traction
from gradsolve.fem.solvers import Solver
from gradsolve.fem.stress import Elasticity
from gradsolve.fem.supports import Restraint
from gradsolve.geometry.plane.section_mesh import mesh_section
from gradsolve.mesh.elements import quadrature
from gradsolve.mesh.grading import Grading
from gradsolve.mesh.mesh import Mesh
from gradsolve.mesh.rows import lengths
from gradsolve.shells.profiles import Arm, Profile
from gradsolve.welds.notches import find_notches

_SECTORS = 10  # round each tip
_REACH = 7.0  # c: the second solve feels no stress further from a tip
_MOST_UNKNOWNS = 1_000_000


@dataclass(frozen=True, eq=False)
class UnitLoads:
    """A plane solution, reduced to the mean stress in some sectors round each of its spots.

    At the tip of a wedge, σ_eff is the mean of σ_eq with the weight K₀(r / c). Within a narrow
    sector the stress keeps its direction, so σ_eq of its mean is the mean of its σ_eq.
    """

    # (arms but the first, 4, spots, sectors, 6): for a force along x and y, a moment about the
    # origin and a force along the weld, each per mm of weld. The first arm holds the joint.
    stresses: Floats
    shares: Floats  # of each sector in its spot's mean, (spots, sectors)


@lru_cache(maxsize=256)
def unit_loads(profile: Profile, law: Elasticity, length: float) -> UnitLoads:
    """Solve a cross-section in plane strain. `length` is the material length c, mm."""
    outline = Loop(tuple(map(tuple, profile.outline.tolist())))
    slits = tuple(tuple(map(tuple, each.tolist())) for each in profile.slits)
    coarse = mesh_section(Section(outline=outline, slits=slits), _MOST_UNKNOWNS)
    held, *ends = (_end_of(coarse, arm, profile.arm_length) for arm in profile.arms)
    mesh = Grading.start(find_notches(coarse, (), (), (), ())[0], length, (), 0).mesh()
    solver, forces = Solver(mesh), []
    for faces, arm in zip(ends, profile.arms[1:], strict=True):
        x, y = profile.arm_length * arm.along
        for force, moment in (((1, 0), y), ((0, 1), -x), ((0, 0), 1)):
            load = Traction.from_resultants(mesh, faces, np.array(force), np.array([moment]), 0)
            forces.append(np.pad(solver.assembler.forces([load]), ((0, 0), (0, 1))))
        along = forces_along_z(mesh, [replace(load, along_z=1 / arm.thickness)])
        forces.append(np.pad(along, ((0, 0), (2, 0))))
    solved = solver.elastic(law, [Restraint(held, sliding=False)], np.array(forces))

    rule = quadrature(2)
    at_places = np.array([each.at(rule.places) for each in solved]).reshape(len(solved), -1, 6)
    points = (rule.values @ mesh.points[mesh.cells]).reshape(-1, 2)
    areas = (solved[0].evaluate(rule.values, rule.gradients, slice(None))[1] * rule.weights).ravel()
    weights = np.array([_weights(points - spot.point, areas, length) for spot in profile.spots])
    shares = weights.sum(axis=2)
    stresses = np.einsum(
        "skp,lpi->lski", weights / (shares[..., None] + 1e-300), at_places, optimize=True
    )
    return UnitLoads(stresses.reshape(len(ends), 4, *stresses.shape[1:]), shares)


def _end_of(mesh: Mesh, arm: Arm, length: float) -> tuple[int, ...]:
    """Return the face at the end of an arm."""
    facets = mesh.facets()
    middles = mesh.points[mesh.facet_nodes(*facets)].mean(axis=1)
    misses = np.abs(middles @ arm.along - length) + 1e-3 * np.abs(middles @ arm.left)
    return (int(mesh.faces[facets][misses.argmin()]),)


def _weights(arms: Floats, areas: Floats, length: float) -> Floats:
    """Return the weight of some points in each sector round a tip, (sectors, points)."""
    radii = lengths(arms) / length
    weights = np.where(radii < _REACH, k0(radii) * areas, 0)
    sectors = (np.arctan2(arms[:, 1], arms[:, 0]) * _SECTORS / (2 * np.pi) % _SECTORS).astype(int)
    return np.asarray((sectors == np.arange(_SECTORS)[:, None]) * weights / weights.sum())
