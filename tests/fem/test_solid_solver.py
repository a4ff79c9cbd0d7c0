"""The iterative solver of solids against SuperLU, and the steps that it takes."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse.linalg import splu

from gradsolve.fem import solid_solver
from gradsolve.fem.assembly import Assembler
from gradsolve.fem.bubbles import loads_on_basis
from gradsolve.fem.edge_groups import bundles
from gradsolve.fem.loads import Traction
from gradsolve.fem.solid_solver import SolidSolver
from gradsolve.fem.supports import Restraint, hold
from gradsolve.linalg import iterative, sweep_order
from gradsolve.linalg.gauss_seidel import Sweeps
from gradsolve.linalg.sweep_order import COARSE, SweepOrder
from gradsolve.linalg.two_level import TwoLevel
from tests.meshes import STEEL, box, whole


def cantilever(mesh):
    """The stiffness of a box that is clamped at one end, and its loads along each axis."""
    assembler, held = Assembler(mesh), hold(mesh, [Restraint((0,), False)])
    held.impose(stiffness := assembler.stiffness(STEEL))
    forces = (assembler.forces([Traction((1,), x, np.zeros((3, 3)))]) for x in np.eye(3))
    return stiffness, np.array([held.project(loads_on_basis(mesh, each)) for each in forces])


def stretched(divisions, scales):
    mesh = box(3, divisions, curved=True)
    return replace(mesh, points=mesh.points * scales)


def errors(matrix, loads, solutions):
    """The error of each solution in the energy norm, over that norm of SuperLU's."""
    theirs = whole(matrix)
    exact = splu(theirs).solve(loads.reshape(len(loads), -1).T)
    misses = solutions.reshape(len(loads), -1).T - exact
    return np.sqrt((misses * (theirs @ misses)).sum(0) / (exact * (theirs @ exact)).sum(0))


@pytest.fixture
def sweeps(monkeypatch):
    """The precision of each backward sweep. Each step of conjugate gradients has one."""
    seen, sweep = [], Sweeps.sweep

    def counted(self, forward, load, *given, **named):
        seen.extend([load.dtype] * (not forward))
        sweep(self, forward, load, *given, **named)

    monkeypatch.setattr(Sweeps, "sweep", counted)
    return seen


@settings(max_examples=8)
@given(st.integers(0, 10**6), st.sampled_from([1, 7]), st.floats(0, 1))
def test_any_coarse_level_and_any_slabs_against_superlu(seed, count, share):
    chance = np.random.default_rng(seed)
    mesh = stretched(3, chance.uniform(0.3, 3, 3))
    matrix, of_edges = cantilever(mesh)[0], bundles(mesh)
    coarse = np.append(False, chance.random(of_edges.max()) < share)
    labels = np.where(coarse, COARSE, np.cumsum(~coarse) - 1)[of_edges]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sweep_order, "_SMALLEST_SLAB", 10)
        levels = TwoLevel(
            matrix.pattern, mesh.points, np.append([COARSE] * mesh.vertex_count, labels)
        )
    loads = np.zeros((mesh.unknowns, 1 << (count - 1).bit_length()))
    loads[:, :count] = chance.normal(size=(mesh.unknowns, count))
    found = iterative.Iterative(matrix, levels).solve(loads)
    assert errors(matrix, loads.T[:count], found.T[:count]).max() < 1e-4
    assert not found[:, count:].any()


def test_runs_that_threads_share_never_touch(monkeypatch):
    monkeypatch.setattr(sweep_order, "_SMALLEST_SLAB", 10)
    mesh = stretched(5, [3, 1, 0.3])
    pattern, labels = (
        Assembler(mesh).pattern,
        np.append([COARSE] * mesh.vertex_count, bundles(mesh)),
    )
    order = SweepOrder.of(pattern, mesh.points, labels)
    places = order.numbers[mesh.cells[:, 4:]] - order.coarse_count
    runs = np.searchsorted(order.bundles[order.phases[:, 1:].ravel()], places, side="right")
    phase, slab = np.divmod(runs, 8)
    assert phase.max() > 0 < slab.max()
    assert not ((phase[:, None] == phase[..., None]) & (slab[:, None] != slab[..., None])).any()


def test_cells_too_thin_for_single_precision_are_solved_in_double(sweeps):
    mesh = box(3, 3)
    corners = mesh.points[: mesh.vertex_count].copy()
    corners[np.isclose(corners[:, 0], 2 / 3), 0] = 1 - 1e-8
    mesh = replace(mesh, points=np.vstack([corners, corners[mesh.edges].mean(axis=1)]))
    matrix, loads = cantilever(mesh)
    found = SolidSolver(Assembler(mesh)).inverse(matrix, STEEL)(loads[2:])
    assert np.float64 in sweeps
    assert errors(matrix, loads[2:], found).max() < 1e-4


def test_a_thin_wall_bends_in_as_few_steps_as_it_stretches(sweeps, monkeypatch):
    monkeypatch.setattr(solid_solver, "_IF_SMALL", 1.0)  # all cells of this box lock
    mesh, steps = stretched(4, [40, 20, 2]), []
    matrix, loads = cantilever(mesh)
    for load in loads[[0]], loads[[2]]:
        sweeps.clear()
        found = SolidSolver(Assembler(mesh)).inverse(matrix, STEEL)(load)
        assert errors(matrix, load, found).max() < 1e-4
        steps.append(len(sweeps))
    assert steps[1] < 1.3 * steps[0]
    sweeps.clear()
    SolidSolver(Assembler(mesh)).inverse(matrix)(loads[[2]])
    assert len(sweeps) > 2 * steps[1]
