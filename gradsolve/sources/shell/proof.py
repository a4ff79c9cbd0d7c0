"""Check that a shell result is linear elastic, by its own stresses and its rotations."""

from dataclasses import replace

import numpy as np

from gradsolve.arrays import Floats, Mask
from gradsolve.errors import InputError, place
from gradsolve.mesh.mesh import NONE
from gradsolve.mesh.rows import lengths, means
from gradsolve.messages import Message, Remark
from gradsolve.shells.forces import Deformation
from gradsolve.shells.mesh import ShellMesh
from gradsolve.shells.result import ShellResult
from gradsolve.shells.sheets import Sheets

_LARGE_TURN = 0.1  # radians
_SAME_MODULUS = 0.03  # relative
_MISFIT = 0.3  # of the highest stress: by so much the file's may differ from ours in an element
_STRAY = 0.002  # the share of the elements that may differ by more
_LEAST_SHOWN = 0.1  # of our stress: so much must be of a kind that the file has, to fit E to it
_TENSOR = [[0, 3, 5], [3, 1, 4], [5, 4, 2]]


def proven(
    deformation: Deformation, result: ShellResult, sheets: Sheets
) -> tuple[Deformation, list[Remark]]:
    """Return the deformation with the modulus that the file's stresses show, and any doubts."""
    mesh, remarks = deformation.mesh, list[Remark]()
    if not deformation.motions.any():
        raise InputError(
            "has shells that do not move under the load, so it has no stress to assess"
        )
    turns = lengths(deformation.motions[..., 3:]).max(axis=0)
    if result.as_written * turns.max() > _LARGE_TURN:
        remarks.append(
            Message(
                "not-linear-elastic",
                f"The shells turn by {np.degrees(result.as_written * turns.max()):.0f}° at "
                f"{place(mesh.points[turns.argmax()].round(1))}. That is a large rotation, for "
                "which linear theory does not hold.",
            )
        )
    if result.stresses is None or not (plain := _plain(sheets)).any():
        return deformation, remarks
    ours, theirs = (x[:, plain] for x in _comparable(deformation, result.stresses, sheets))
    everything = _size(deformation.at_centres.on_faces(mesh.thickness)[:, plain]).max(axis=2)
    factor, law = 1.0, deformation.shells.law
    if np.linalg.norm(ours) > _LEAST_SHOWN * np.linalg.norm(everything):
        factor = _median_ratio(ours, theirs)
    if abs(factor - 1) > _SAME_MODULUS and factor > 0 and not result.law_is_known:
        law = replace(law, youngs_modulus=factor * law.youngs_modulus)
        deformation = Deformation(replace(deformation.shells, law=law), deformation.motions)
        remarks.append(f"The file's stresses fit E = {law.youngs_modulus:.3g} MPa, which is used.")
        ours, everything, factor = factor * ours, factor * everything, 1.0
    misfits = (
        _size(ours - theirs).max(axis=2) / (everything.max(axis=1, keepdims=True) + 1e-300)
    ).max(axis=0)
    if np.mean(misfits > _MISFIT) > _STRAY or abs(factor - 1) > 3 * _SAME_MODULUS:
        where = place(mesh.centres[plain][misfits.argmax()].round(1))
        remarks.append(
            Message(
                "not-linear-elastic",
                f"The file's stresses do not follow from its displacements: at {where} they are "
                f"off by {misfits.max():.0%} of the highest. It may be plastic, or have large "
                "rotations, heat, another material or thickness, or elements that cannot bend, "
                "as S4R.",
            )
        )
    return deformation, remarks


def _plain(sheets: Sheets) -> Mask:
    """Mark the elements that touch no joint, where a program averages the stress of two sheets."""
    mesh, links = sheets.mesh, sheets.links
    sides = np.append(
        links.pairs[sheets.is_fold | sheets.is_step | (links.kinks > 0.3), 0], links.standing
    )
    at_joints = np.zeros(len(mesh.points), dtype=bool)
    at_joints[mesh.ends(sides)] = True
    return ~mesh.touching(at_joints)


def _comparable(
    deformation: Deformation, stresses: Floats, sheets: Sheets
) -> tuple[Floats, Floats]:
    """Return our stresses and the file's, each averaged at the nodes and then over each element.

    Both are in the plane of the element, (channels, elements, 1 or 2, 3, 3).
    """
    mesh = deformation.mesh
    upper, lower = np.moveaxis(deformation.at_centres.on_faces(mesh.thickness), 2, 0)
    ours = np.stack([upper + lower, upper - lower][: stresses.shape[2]], axis=2) / 2
    normals = mesh.area_vectors / lengths(mesh.area_vectors)[:, None]
    flat = (np.eye(3) - normals[:, :, None] * normals[:, None])[:, None]
    theirs = flat @ stresses[..., _TENSOR] @ flat
    theirs[:, :, 1:] *= sheets.turned[:, None, None, None]
    both = np.array([_averaged(mesh, _averaged(mesh, ours)), _averaged(mesh, theirs)])
    # CalculiX writes a quarter of the bending stress of a linear triangle.
    beside = mesh.touching(mesh.nodes_of(~mesh.is_quad & ~mesh.is_quadratic))
    both[:, :, mesh.touching(mesh.nodes_of(beside)), 1:] = 0
    return both[0], both[1]


def _averaged(mesh: ShellMesh, values: Floats) -> Floats:
    elements, columns = np.nonzero(mesh.cells[:, :4] != NONE)
    nodes, values = mesh.cells[elements, columns], values.swapaxes(0, 1)
    at_nodes = means(len(mesh.points), values.shape[1:], [(nodes, values[elements])])[0]
    return means(len(values), values.shape[1:], [(elements, at_nodes[nodes])])[0].swapaxes(0, 1)


def _size(tensors: Floats) -> Floats:
    return np.asarray(np.linalg.norm(tensors, axis=(-2, -1)))


def _median_ratio(ours: Floats, theirs: Floats) -> float:
    """Return the factor from our stresses to the file's that holds for half of their squares."""
    weights, products = ((ours * x).sum(axis=(2, 3, 4)).ravel() for x in (ours, theirs))
    ratios = products / (weights + 1e-300)
    order = ratios.argsort()
    return float(ratios[order[np.searchsorted(weights[order].cumsum(), weights.sum() / 2)]])
