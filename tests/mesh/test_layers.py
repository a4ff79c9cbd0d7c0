"""Layers round any vertices give a conforming mesh of the same body, in a geometric series."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gradsolve.mesh.layers import add_layers, spokes_of
from tests.meshes import assert_fills_the_box, box

DIMENSIONS = st.sampled_from([2, 3])


def layered(mesh, hub, depth, growth):
    """Each spoke is taken to reach as far as the shortest edge of the box."""
    count = mesh.vertex_count
    values = (np.broadcast_to(each, count) for each in (depth, growth, mesh.edge_lengths.min()))
    return add_layers(mesh, hub, *values)


@given(DIMENSIONS, st.integers(0, 2**31), st.floats(0.05, 0.7))
def test_layers_round_any_vertices_fill_the_body(dimension, seed, share):
    mesh, rng = box(dimension, 3), np.random.default_rng(seed)
    hub = rng.random(mesh.vertex_count) < share
    depth, growth = rng.uniform(0.01, 0.2, len(hub)), rng.uniform(1.5, 4, len(hub))
    result = layered(mesh, hub, depth, growth)
    assert_fills_the_box(result)
    assert np.array_equal(result.points[: len(hub)], mesh.points[: len(hub)])
    assert result.vertex_count >= len(hub) + len(spokes_of(mesh, hub)[0])


@given(DIMENSIONS, st.floats(1e-4, 0.05), st.floats(1.5, 4))
def test_the_rungs_of_a_spoke_are_a_geometric_series_down_to_the_depth(dimension, depth, growth):
    mesh = box(dimension, 2)
    result = layered(mesh, ~mesh.points[: mesh.vertex_count].any(axis=1), depth, growth)
    points = result.points[: result.vertex_count]
    along_x = np.sort(points[np.abs(points[:, 1:]).max(axis=1) < 1e-14, 0])[1:-1]
    ratios = along_x[1:] / along_x[:-1]
    assert (along_x[0], along_x[-1]) == pytest.approx((depth, 0.5))
    assert ratios == pytest.approx(np.full(len(ratios), ratios[0]))
    assert abs(len(ratios) - np.log(0.5 / depth) / np.log(growth)) <= 0.5 + 1e-9


@pytest.mark.parametrize("dimension", [2, 3])
@pytest.mark.parametrize("every", [False, True])
def test_without_a_spoke_nothing_changes(dimension, every):
    mesh = box(dimension, 2)
    assert layered(mesh, np.full(mesh.vertex_count, every), 0.01, 2.0) is mesh
