"""Find where a shell model is loaded or held, from the balance of its nodes."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from gradsolve.arrays import Floats, Ints, Mask
from gradsolve.mesh.mesh import NONE
from gradsolve.mesh.rows import dots, lengths
from gradsolve.shells.elements import Shells
from gradsolve.shells.forces import Deformation
from gradsolve.shells.mesh import ShellMesh

# What a node is out of balance by counts as a load from these shares of the stress round it. Below
# them it may come from the difference between the user's elements and ours.
_INSIDE, _ON_EDGE, _MOMENT = 0.3, 0.15, 0.55
# Less serves where sheets meet, and where the force is along a way in which the node stays still.
_AT_JOINT, _IF_STILL = 0.5, 0.15
_FLOOR = 0.15  # of the model's usual highest stress: a lower stress round a node counts as this
_PER_CURVATURE = 5.0  # those shares rise by this times t / R, since shell theory fails in a bend
# If a tenth of the nodes is out by over this part of those shares, the user's elements are unlike
# ours. The shares then rise in step, up to the second factor.
_QUIET, _MOST_LENIENT = 0.15, 3.0
_NOISE = 30.0  # times the strain of one rounding over an element
_STILL, _UPRIGHT = 2e-6, 1e-4  # of the largest shift and of the largest turn


@dataclass(frozen=True, eq=False)
class Loads:
    """The nodes that have a load or a support, and the motions that the supports stop."""

    nodes: Mask
    on_edges: Mask  # those of them that are on an edge of the model
    held: Mask  # (nodes, 6)

    @classmethod
    def of(cls, deformation: Deformation, rounding: float) -> Loads:
        """Find them under any of the channels. `rounding` is that of the shifts, relative."""
        mesh = deformation.mesh
        on_edge = np.zeros(len(mesh.points) + 1, dtype=bool)
        on_edge[mesh.starts(mesh.free_sides)] = True
        on_edge[mesh.cells[mesh.free_sides // 4, 4 + mesh.free_sides % 4]] = True
        on_edge, sizes = on_edge[:-1], np.abs(deformation.motions)
        shifts, turns = sizes[..., :3], sizes[..., 3:]
        still = (shifts <= _STILL * shifts.max(axis=(1, 2), keepdims=True)).all(axis=0)
        upright = (turns <= _UPRIGHT * turns.max(axis=(1, 2), keepdims=True)).all(axis=0)
        loaded = on_edge & still.all(axis=1) & bool(shifts.any())
        limits = np.where(deformation.shells.at_kinks & ~on_edge, _AT_JOINT, 1.0)
        for shares, loads in zip(
            _imbalances(deformation, rounding, on_edge), deformation.nodal_loads, strict=True
        ):
            is_reaction = lengths(loads[:, :3] * still) > lengths(loads[:, :3] * ~still)
            usual = np.quantile(shares[~on_edge | on_edge.all()], 0.9)
            lenience = np.clip(usual / _QUIET, 1, _MOST_LENIENT)
            loaded |= shares > lenience * np.where(is_reaction, _IF_STILL, limits)
        still &= (loaded | on_edge)[:, None]
        return cls(
            loaded, loaded & on_edge, np.hstack([still, upright & still.any(axis=1, keepdims=True)])
        )


def _imbalances(deformation: Deformation, rounding: float, on_edge: Mask) -> Iterator[Floats]:
    """Yield for each channel what each node is out of balance by, over what counts as a load."""
    mesh, shells = deformation.mesh, deformation.shells
    elements, columns = np.nonzero(mesh.cells != NONE)
    nodes, normals = mesh.cells[elements, columns], shells.directors[elements, columns]
    t, size = mesh.thickness[elements], mesh.sizes[elements]
    lenience = 1 + _PER_CURVATURE * t * _curvatures(shells)[elements]
    noise = _NOISE * shells.law.shear * rounding / np.minimum(t, size)
    faces = deformation.at_centres.on_faces(mesh.thickness)
    for loads, motions, stress in zip(
        deformation.nodal_loads, deformation.motions, faces, strict=True
    ):
        level = np.linalg.norm(stress, axis=(2, 3)).max(axis=1)
        level = np.maximum(_spread(mesh, level), _FLOOR * np.quantile(level, 0.98))[elements]
        level = lenience * (level + noise * lengths(motions[nodes, :3])) + 1e-300
        least = np.full(len(mesh.points), np.inf)
        for own in _ever_wider(loads, elements, nodes):
            # The stress that the force would cause in each element, were it alone to carry it.
            across = np.abs(dots(own[:, :3], normals))
            caused = np.maximum(2 * across / t**2, lengths(own[:, :3]) / (t * size))
            shares = caused / np.where(on_edge[nodes], _ON_EDGE, _INSIDE)
            turning = 6 * lengths(own[:, 3:]) / (t**2 * size) / _MOMENT
            np.minimum.at(least, nodes, np.maximum(shares, turning) / level)
        yield least


def _curvatures(shells: Shells) -> Floats:
    """Return the largest curvature along any side of each element, 1/mm."""
    mesh, normals = shells.mesh, shells.directors[:, :4].reshape(-1, 3)
    sides, found = mesh.sides, np.zeros(4 * len(mesh.cells))
    found[sides] = lengths(normals[sides] - normals[mesh.after(sides)]) / lengths(
        mesh.chords(sides)
    )
    return np.asarray(found.reshape(-1, 4).max(axis=1))


def _ever_wider(loads: Floats, elements: Ints, nodes: Ints) -> Iterator[Floats]:
    """Yield the loads on the `nodes` of some `elements`, and their sums over ever wider rings.

    What is left by elements that differ from the user's is in balance, and so drops out of a sum.
    """
    incidence = csr_array((np.ones(len(nodes)), (elements, nodes)))
    counts, sizes = incidence.sum(axis=0)[:, None], np.bincount(elements)[:, None]
    yield loads[nodes]
    in_elements = incidence @ (loads / counts)
    yield (loads := incidence.T @ in_elements)[nodes]
    yield (incidence.T @ (incidence @ (loads / counts) * 2 / sizes))[nodes]


def _spread(mesh: ShellMesh, values: Floats) -> Floats:
    """Return for each element the largest value of any element that touches it."""
    at_nodes = np.zeros(len(mesh.points) + 1)
    np.maximum.at(at_nodes, mesh.starts(mesh.sides), values[mesh.sides // 4])
    return np.asarray(at_nodes[mesh.cells[:, :4]].max(axis=1))
