"""Meshes with stresses, for the tests to write in each format."""

from functools import cache

import numpy as np
import pytest
import skfem
from scipy.spatial.transform import Rotation

import gradsolve as gs
from gradsolve.fem.invariants import tensors
from gradsolve.io.results.frd import read_frd
from gradsolve.mesh.simplices import KINDS
from tests.helpers import GEOMETRIES, peak

ROWS, COLUMNS = [0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]  # of VTK's order
TURN = Rotation.from_rotvec([0.4, -0.7, 0.9]).as_matrix()


@cache
def plane():
    """The points, the triangles, the stress and the displacement of the example."""
    contents = read_frd(GEOMETRIES / "cruciform.frd")
    stress, moved = (contents.steps[1][name].read()[0] for name in ("STRESS", "DISP"))
    return contents.points, contents.blocks[0].cells, stress, moved


@cache
def solid():
    """The same as two layers of wedges in plane stress, turned in space."""
    points, cells, stress, _ = plane()
    n, corners = len(points), cells[:, :3]
    layer = np.hstack([corners, corners + 2 * n, cells[:, 3:], cells[:, 3:] + 2 * n, corners + n])
    points = np.vstack([points + np.array([0, 0, z]) for z in np.arange(5) * 0.1]) @ TURN.T
    turned = TURN @ tensors(np.tile(stress * [1, 1, 0, 1, 0, 0], (5, 1))) @ TURN.T
    return points, np.vstack([layer, layer + 2 * n]), turned[:, ROWS, COLUMNS]


def assessed(path, **keys):
    return gs.assess(gs.FeResult(file=path, **keys))


def assert_right(result):
    assert peak(result) == pytest.approx(198.4, rel=0.002)


def grid_of(kind, count):
    """The unit square or cube. Its elements' nodes are put together by their places."""
    d, nodes = KINDS[kind].dimension, KINDS[kind].nodes
    if len(KINDS[kind].groups) == 1:
        simplices = (skfem.MeshTri if d == 2 else skfem.MeshTet).init_tensor(
            *[np.arange(count + 1.0)] * d
        )
        corners = simplices.p.T[simplices.t.T]
        corners[np.linalg.det(corners[:, 1:] - corners[:, :1]) < 0, :2] = corners[
            np.linalg.det(corners[:, 1:] - corners[:, :1]) < 0, 1::-1
        ]
        places = corners[:, :1] + nodes @ (corners[:, 1:] - corners[:, :1])
    else:
        halves = [nodes, [1, 1, 0] + nodes * [-1, -1, 1]] if "wedge" in kind else [nodes]
        places = np.vstack(
            [np.array(list(np.ndindex(*[count] * d)))[:, None] + half for half in halves]
        )
    points, cells = np.unique(places.reshape(-1, d), axis=0, return_inverse=True)
    shuffled = np.random.default_rng(0).permutation(len(points))
    return points[shuffled.argsort()] / count, shuffled[cells].reshape(places.shape[:2])


def assert_smooths_as_a_ramp(path):
    """σ = 100 x on the unit length smooths to 100 (1 − c tanh(1/2c)) at its end."""
    result = gs.assess(gs.FeResult(file=path), material=gs.Material(length=0.5))
    assert peak(result) == pytest.approx(100 * (1 - 0.5 * np.tanh(1)), rel=0.002)
    assert not any("put in order" in warning for warning in result.warnings)
