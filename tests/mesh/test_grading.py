"""Any sequence of graded meshes fills the same body, fits together, and is fine where asked."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gradsolve.mesh.grading import UNGRADED, Grading
from gradsolve.mesh.mesh import NONE
from tests.meshes import assert_fills_the_box, box

LENGTH = 0.02
CASES = given(st.sampled_from([2, 3]), st.integers(0, 2**31))


@cache
def notched(dimension):
    """The unit square or cube, with a notch line at x = 0.5 and y = 1."""
    mesh = box(dimension, 2)
    on_line = np.isclose(mesh.points[:, :2], [0.5, 1]).all(axis=1)
    return replace(mesh, notch_lines=np.where(on_line, 0, NONE))


def randomly_refined(dimension, seed):
    """A grading after two refinements round some of its vertices, and the one before the last."""
    rng, grading = np.random.default_rng(seed), Grading.start(notched(dimension), LENGTH)
    for _ in range(2):
        core = (before := grading).core
        on_line = core.notch_lines[: core.vertex_count] != NONE
        hot = rng.random(core.vertex_count) < np.where(on_line, 0.6, 0.03)
        grading = grading.refined(hot, hot & ~on_line, rng.random(len(core.cells)) < 0.03)
    return before, hot, grading


def nearest_to_line(mesh):
    """The distance of the nearest vertex that is not on the notch line."""
    gaps = np.linalg.norm(mesh.points[: mesh.vertex_count, :2] - [0.5, 1], axis=1)
    return gaps[gaps > 1e-12].min()


@settings(max_examples=12)
@CASES
def test_a_graded_mesh_fills_the_body_and_keeps_its_notch_line(dimension, seed):
    mesh = randomly_refined(dimension, seed)[2].mesh()
    assert_fills_the_box(mesh)
    on_line = np.isclose(mesh.points[:, :2], [0.5, 1], atol=1e-12, rtol=0).all(axis=1)
    assert ((mesh.notch_lines == 0) == on_line).all()


@settings(max_examples=12)
@CASES
def test_hot_vertices_gain_a_level_and_none_loses_one(dimension, seed):
    before, hot, after = randomly_refined(dimension, seed)
    count = before.core.vertex_count
    assert (after.core.points[:count] == before.core.points[:count]).all()
    assert (after.vertex_levels[:count] >= before.vertex_levels + hot).all()
    assert after.level <= before.level + 1


@settings(max_examples=8)
@CASES
def test_each_cell_lies_in_the_coarse_cell_that_it_names(dimension, seed):
    grading, coarse = randomly_refined(dimension, seed)[2], notched(dimension)
    mesh = grading.mesh()
    holders = coarse.points[coarse.cell_vertices[grading.coarse_cells(mesh)]]
    arms = mesh.points[mesh.cell_vertices] - holders[:, :1]
    places = arms @ np.linalg.inv(holders[:, 1:] - holders[:, :1])
    assert places.min() > -1e-9
    assert places.sum(axis=2).max() < 1 + 1e-9


@settings(max_examples=6)
@CASES
def test_refining_nothing_gives_the_same_mesh(dimension, seed):
    grading = randomly_refined(dimension, seed)[2]
    nothing = np.zeros(grading.core.vertex_count, dtype=bool)
    one, other = grading.mesh(), grading.refined(nothing, nothing).mesh()
    assert np.array_equal(one.points, other.points)
    assert np.array_equal(one.cells, other.cells)


@pytest.mark.parametrize("dimension", [2, 3])
def test_the_innermost_layer_thins_with_each_level(dimension):
    levels = (UNGRADED, 1, 2, 3)
    meshes = [Grading.start(notched(dimension), LENGTH, levels=x).mesh() for x in levels]
    depths = np.array([nearest_to_line(mesh) for mesh in meshes])
    assert depths[0] == 0.5
    assert depths[1] < LENGTH
    assert (depths[2:] < 0.6 * depths[1:-1]).all()


@pytest.mark.parametrize("dimension", [2, 3])
def test_edges_are_halved_until_they_are_short_enough(dimension):
    grading = Grading.start(notched(dimension), LENGTH).halved(lambda core: core.edge_lengths > 0.3)
    assert 0.15 < grading.core.edge_lengths.max() <= 0.3
    assert_fills_the_box(grading.core)
