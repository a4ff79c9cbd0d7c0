"""What a local refinement leaves unchanged, and the loads that a refined mesh inherits."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import csr_array

from gradsolve.fem.recovered_loads import RecoveredLoads
from gradsolve.mesh.mesh import NONE
from gradsolve.mesh.simplices import Block, cut
from gradsolve.mesh.subdivision import split_edges
from gradsolve.mesh.submodels import Changes, cells_near, submodels
from gradsolve.mesh.topology import twins

SEEDS = st.integers(0, 2**32 - 1)


@cache
def bar():
    """Four cubes of 2 mm in a row. Its end at x = 0 has the label 1, and its other faces 0."""
    points = 2.0 * np.array([(x, y, z) for x in range(5) for z in (0, 1) for y in (z, 1 - z)])
    cells = 4 * np.arange(4)[:, None] + np.arange(8)
    pieces = cut(points, [Block("hexahedron", cells, np.arange(4))])
    mesh, faces = pieces.mesh, np.zeros_like(pieces.mesh.faces)
    faces.ravel()[np.concatenate(twins(mesh))] = NONE
    mesh = replace(mesh, faces=faces, origins=np.arange(len(faces)))
    on_end = ~mesh.points[mesh.facet_nodes(*mesh.facets())][..., 0].any(axis=1)
    faces[tuple(each[on_end] for each in mesh.facets())] = 1
    return replace(mesh, faces=faces), csr_array(pieces.entries())


def refined(mesh, rng):
    return split_edges(mesh, rng.random(len(mesh.edges)) < 0.05, mesh.edge_lengths)[0]


@given(SEEDS)
def test_values_are_carried_to_the_cells_that_have_not_changed(seed):
    old = bar()[0]
    new = refined(old, np.random.default_rng(seed))
    changes = Changes.between(old, new)
    assert np.array_equal(changes.new_cells, np.bincount(new.origins)[new.origins] > 1)
    kept = np.unique(new.cells[~changes.new_cells])
    assert changes.carried(old.points)[kept] == pytest.approx(new.points[kept])


def test_each_end_of_a_bar_is_a_submodel_with_its_own_cut():
    mesh = bar()[0]
    ends = np.flatnonzero(mesh.points[: mesh.vertex_count, 0] % 8 == 0)
    parts = submodels(mesh, cells_near(mesh, ends, 0.1))
    cuts = [np.unique(part.mesh.points[part.cut, 0].round(9)).tolist() for part in parts]
    assert sorted(cuts) == [[2], [6]]


@given(SEEDS)
def test_recovered_loads_keep_their_force_and_moment_on_any_finer_mesh(seed):
    (coarse, spread), rng = bar(), np.random.default_rng(seed)
    forces = rng.normal(size=(coarse.vertex_count, 2, 3))
    fine = refined(refined(coarse, rng), rng)
    found = RecoveredLoads.of(coarse, forces, (1,), spread).forces(fine, fine.origins)
    for channel in range(2):
        old, new = forces[:, channel], found[channel]
        assert new.sum(axis=0) == pytest.approx(old.sum(axis=0))
        assert fine.points.T @ new == pytest.approx(coarse.points[: len(old)].T @ old)


def test_equal_forces_at_the_corners_of_a_square_are_an_even_traction():
    coarse, spread = bar()
    forces = np.zeros((coarse.vertex_count, 1, 3))
    forces[:4, 0, 0] = 5
    loads = RecoveredLoads.of(coarse, forces, (1,), spread)
    assert loads.tractions[:4, 0, 0] == pytest.approx([5] * 4)
    assert np.abs(loads.rest).max() < 1e-12
