"""Draw apart the lips of a skin's slits: a mesher cannot fill a surface that touches itself."""

from dataclasses import replace

import numpy as np

from gradsolve.arrays import Floats, Ints
from gradsolve.mesh.rows import dots, units
from gradsolve.skins.skin import Skin
from gradsolve.skins.tree import pierced, ray_lengths, tree_of

_OPENING = 0.03  # mm, and as much again for each mm of a triangle's height
_SHUT = -np.cos(np.radians(0.2))  # between the normals of two triangles that lie on each other
_WIDER = 4  # times that lips which still cross are drawn further apart


def opened_up(skin: Skin, bows: Floats, normals: Floats) -> tuple[Skin, Ints]:
    """Return the skin with its lips drawn apart, and the vertices of triangles that still cross.

    `bows` go from the middle of each side to the true surface, whose `normals` are at the sides'
    starts. They may stop short of the last sides, whose vertices then stay where they are.
    """
    count, facing = len(bows), skin.normals.repeat(3, axis=0)
    starts = skin.sides[:count, 0]
    sags = np.maximum(-dots(bows, normals), 0).reshape(-1, 3).max(axis=1).repeat(3)
    wanted = _OPENING * (1 + np.minimum(skin.heights.repeat(3)[:count], 3)) + 1.5 * sags
    inside = 0.6 * skin.points[starts] + 0.4 * skin.centres.repeat(3, axis=0)[:count]
    tree, outward = tree_of(skin.corners), facing[:count]
    ahead, behind = (ray_lengths(tree, inside + 1e-6 * x, x, 10.0) for x in (outward, -outward))
    is_lip = (ahead < wanted) | ((behind < 2 * _OPENING + 1.5 * sags) & (ahead > behind))
    may_move = np.ones(len(skin.points), dtype=bool)
    may_move[skin.sides[dots(facing, facing[skin.twins]) < -0.9]] = False  # the slits' tips
    may_move[skin.sides[count:]] = False
    ways, depths = np.zeros(skin.points.shape), np.zeros(len(skin.points))
    np.add.at(ways, starts[is_lip], normals[is_lip])
    np.maximum.at(depths, starts[is_lip], wanted[is_lip])
    fewest, neighbours = None, np.array([np.arange(len(facing)), skin.twins]) // 3
    for _ in range(_WIDER):
        opened = replace(skin, points=skin.points - (depths * may_move)[:, None] * units(ways))
        met = pierced(tree_of(opened.corners), *opened.points[skin.sides.T])
        is_shut = dots(*opened.normals[neighbours]) < _SHUT
        crossing = np.union1d(np.flatnonzero((met >= 0) | is_shut) // 3, met[met >= 0])
        vertices = np.unique(skin.triangles[crossing])
        if fewest is None or len(vertices) < len(fewest[1]):
            fewest = opened, vertices
        if not len(vertices):
            break
        np.add.at(ways, skin.triangles[crossing], skin.normals[crossing, None])
        depths[vertices] += 2 * _OPENING
    assert fewest
    return fewest
