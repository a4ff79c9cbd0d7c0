"""Trees, slices and remeshing, against brute force and closed forms."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from gradsolve.geometry.plane.delaunay import Delaunay
from gradsolve.mesh.maxima import lattice
from gradsolve.mesh.rows import lengths
from gradsolve.mesh.slivers import volumes, without_slivers
from gradsolve.skins.remeshing import Remesher, Wishes
from gradsolve.skins.skin import Skin, hull
from gradsolve.skins.slices import cut_line
from gradsolve.skins.tree import nearest, pierced, ray_lengths, tree_of

SEEDS = st.integers(0, 10**6)


def box(low, high, turn=np.eye(3), first_label=0):  # noqa: B008
    """A box whose six faces have their own labels."""
    corners = np.array(np.meshgrid(*np.transpose([low, high]))).reshape(3, -1).T * 1.0
    skin = Skin.of(hull(corners))
    labels = first_label + 2 * np.abs(skin.normals).argmax(axis=1) + (skin.normals.sum(axis=1) > 0)
    return Skin(skin.points @ turn.T, skin.triangles, labels)


@given(SEEDS)
def test_the_tree_finds_the_nearest_triangle_of_a_group(seed):
    chance = np.random.default_rng(seed)
    corners = chance.normal(size=(40, 1, 3)) + 0.3 * chance.normal(size=(40, 3, 3))
    groups, points = np.arange(40) % 2, chance.normal(size=(9, 3))
    feet, triangles = nearest(tree_of(corners, groups, 2), points, 1)
    samples = (lattice(2, 40) @ corners[groups == 1]).reshape(-1, 3)
    sampled = lengths(points[:, None] - samples).min(axis=1)
    assert (groups[triangles] == 1).all()
    assert (lengths(feet - points) <= sampled + 1e-12).all()
    assert lengths(feet - points) == pytest.approx(sampled, abs=0.03)


@given(SEEDS)
def test_a_ray_leaves_a_cube_where_it_meets_a_face(seed):
    ways = Rotation.random(5, seed).apply([1, 0, 0])
    found = ray_lengths(tree_of(box([-1] * 3, [1] * 3).corners), 0 * ways, ways, 9)
    assert found == pytest.approx(1 / np.abs(ways).max(axis=1))


def test_a_ray_does_not_slip_through_a_diagonal():
    skin = box([0.01, -10, -5], [300, 10, 5])
    starts = np.array([[0.01 + 299.99 * k / 30, -10 + 20 * k / 30, 0] for k in range(1, 30)])
    for way in ([0, 0, 1], [0, 0, -1]):
        assert ray_lengths(
            tree_of(skin.corners), starts, np.tile(way, (29, 1)), 99
        ) == pytest.approx(5)


def test_a_skin_does_not_pierce_itself_but_another_does():
    one, other = box([0] * 3, [2] * 3), box([0.7, 0.9, 1.2], [3] * 3)
    tree = tree_of(one.corners)
    assert (pierced(tree, *one.points[one.sides.T]) < 0).all()
    assert (pierced(tree, *other.points[other.sides.T]) >= 0).any()


def test_a_slice_of_a_cube_across_its_diagonal_is_a_regular_hexagon():
    normal = np.ones(3) / math.sqrt(3)
    line, _ = cut_line(box([-1] * 3, [1] * 3), np.array([1, -0.5, -0.5]), normal, 99)
    assert line @ normal == pytest.approx(0, abs=1e-12)
    assert lengths(line).max() == pytest.approx(math.sqrt(2))
    assert lengths(np.diff(line, axis=0)).sum() >= 6 * math.sqrt(2)


def test_a_grown_box_has_each_face_moved_by_the_distance():
    assert box([0] * 3, [2, 3, 4]).grown(0.5).volume == pytest.approx(3 * 4 * 5)


@settings(max_examples=8)
@given(SEEDS, st.floats(0, 0.1))
def test_remeshing_keeps_the_solid_and_drops_a_hair_of_a_step(seed, step):
    turn = Rotation.random(random_state=seed).as_matrix()
    parts = box([0] * 3, [40, 20, 5], turn), box([10, step, 2], [16, 12, 30], turn, 6)
    fine = Skin.of(parts[0].solid + parts[1].solid)
    wishes = Wishes(np.full(12, 0.8), np.full(12, 8.0), np.zeros(12, bool), 8.0, 0.7)
    coarse = Remesher(fine, wishes).result().skin
    assert coarse.solid.genus() == 0
    assert coarse.volume == pytest.approx(40 * 20 * 5 + 6 * 12 * 25, rel=0.005)
    assert coarse.heights.min() > 0.5
    assert lengths(np.diff(coarse.points[coarse.sides], axis=1)).max() < 9


@given(SEEDS)
def test_a_triangulation_fills_a_star_with_a_hole(seed):
    angles = np.linspace(0, 2 * np.pi, 30, endpoint=False)
    circle = np.column_stack([np.cos(angles), np.sin(angles)])
    radii = np.random.default_rng(seed).uniform(2, 5, 30)
    mesh = Delaunay([radii[:, None] * circle, circle[::-1]])
    for edge in mesh.inner_edges[:5]:
        mesh.halve(*edge)
    corners = np.array(mesh.points)[mesh.triangles]
    areas = np.linalg.det(corners[:, 1:] - corners[:, :1]) / 2
    assert areas.min() > 0
    assert areas.sum() == pytest.approx(math.sin(angles[1]) / 2 * (radii @ np.roll(radii, 1) - 30))


def test_a_flat_cell_on_the_surface_is_replaced_and_the_volume_kept():
    points = np.array([[0, 0, 0], [1, 0, 1e-4], [1, 1, 0], [0, 1, 1e-4], [0.5, 0.5, -1]])
    cells = np.array([[0, 1, 2, 3], [0, 1, 2, 4], [0, 2, 3, 4]])
    cells = np.where(volumes(points, cells)[:, None] < 0, cells[:, [1, 0, 2, 3]], cells)
    new_points, new_cells = without_slivers(points, cells, 5)
    corners = new_points[new_cells]
    assert volumes(points, cells).min() < 1e-4 < 0.01 < volumes(new_points, new_cells).min()
    assert np.linalg.det(corners[:, 1:] - corners[:, :1]).sum() / 6 == pytest.approx(
        1 / 3, rel=1e-3
    )
