"""Two meshes that lie against each other and move together become one body of the same shape."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gradsolve.fem.recovered_loads import vertex_volumes
from gradsolve.mesh.simplices import Block, cut
from gradsolve.mesh.surface import Surface
from gradsolve.mesh.topology import bodies, with_boundary
from gradsolve.sources.imported.ties import Ties
from tests.io.samples import grid_of


def block_on_a_base(kind, counts, corner, side):
    """A cube of that side stands on the unit cube, with its first corner at `corner`."""
    (base, below), (block, above) = (grid_of(kind, count) for count in counts)
    points = np.vstack([base, side * block + [*corner[: base.shape[1] - 1], 1]])
    cells = np.vstack([below, above + len(base)])
    return with_boundary(cut(points, [Block(kind, cells, np.arange(len(cells)))]).mesh)


@pytest.mark.parametrize("kind", ["triangle6", "quad", "tetra10"])
@settings(max_examples=5)
@given(
    counts=st.tuples(st.integers(2, 5), st.integers(1, 3)),
    corner=st.tuples(*[st.integers(10, 40).map(lambda x: x / 100)] * 2),
    side=st.floats(0.3, 0.5),
)
def test_the_joined_body_keeps_its_volume_its_surface_and_a_linear_field(
    kind, counts, corner, side
):
    mesh = block_on_a_base(kind, counts, corner, side)
    d, ties = mesh.dimension, Ties.of(mesh, 1e-3 * mesh.points[:, None] + 0.01, 15)
    joined = ties.joined.mesh
    assert (ties.failure, bodies(joined).max()) == ("", 0)
    assert vertex_volumes(joined).sum() == pytest.approx(1 + side**d)
    assert Surface.of(joined).areas.sum() == pytest.approx(2 * d + (2 * d - 2) * side ** (d - 1))
    assert ties.joined.field(mesh.points) == pytest.approx(joined.points, abs=1e-7)


def test_faces_that_slide_on_each_other_are_not_joined():
    mesh = block_on_a_base("tetra10", (3, 2), (0.2, 0.3), 0.5)
    body = bodies(mesh)[np.append(np.arange(mesh.vertex_count), mesh.edges[:, 0])]
    moved = 1e-3 * mesh.points + 1e-3 * body[:, None] * [1, 0, 0]
    assert Ties.of(mesh, moved[:, None], 15).joined.mesh is mesh
