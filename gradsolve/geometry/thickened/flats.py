"""Part the flat faces of a thickened sheet from its bends."""

from dataclasses import replace

import numpy as np

from gradsolve.geometry.thickened.bodies import Bodies
from gradsolve.mesh.rows import dots, lengths, units
from gradsolve.skins.skin import Skin
from gradsolve.skins.tree import nearest, tree_of

_FLAT = 1e-3  # radians, by which the normals of a flat element may differ
_BENT = 0.1  # and those of one element at least, if its sheet has a bend


def with_flats(skin: Skin, bodies: Bodies) -> Skin:
    """Give the flat part of each bent sheet's faces a label of its own.

    No element of the solid then reaches from a flat into a bend, which would dent the flat.
    """
    patch, faces, labels = bodies.patch, bodies.faces, skin.labels.copy()
    sheets, (triangles, elements) = patch.welds.sheets, patch.mesh.triangles
    for (sheet, _), label in faces.of_sheets.items():
        rows = np.flatnonzero(patch.inside[elements] & (sheets.numbers[elements] == sheet))
        normals = units(patch.mesh.area_vectors[elements[rows]])
        turns = lengths(np.cross(sheets.directors[elements[rows], :3], normals[:, None])).max(
            axis=1
        )
        if turns.min() > _FLAT or turns.max() < _BENT:
            continue
        own = np.flatnonzero(labels == label)
        under = nearest(tree_of(patch.mesh.points[triangles[rows]]), skin.centres[own])[1]
        is_level = np.abs(dots(skin.normals[own], normals[under])) > np.cos(10 * _FLAT)
        flat = faces.add(replace(faces.kinds[label], radius=np.inf))
        labels[own[is_level & (turns[under] <= _FLAT)]], faces.sheets[flat] = flat, sheet
    return skin.labelled(labels)
