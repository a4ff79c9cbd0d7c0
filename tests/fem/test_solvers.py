"""Both problems against closed forms."""

import numpy as np
import pytest

from gradsolve.errors import ComputationError
from gradsolve.fem import solvers
from gradsolve.fem.assembly import Assembler
from gradsolve.fem.loads import Traction
from gradsolve.fem.solvers import Solver
from gradsolve.fem.supports import Restraint
from gradsolve.linalg import cholesky, iterative
from gradsolve.mesh.elements import quadrature
from tests.meshes import STEEL, box, pulled, smoothed


def cell_points(mesh):
    """The points and the volumes of the fine rule in each cell."""
    fine = quadrature(mesh.dimension)
    volumes = np.array([np.linalg.det(mesh.jacobians(place)) for place in fine.places]).T
    return fine.values @ mesh.points[mesh.cells], volumes * fine.weights


@pytest.mark.parametrize(("dimension", "divisions"), [(2, (8, 16)), (3, (5, 10))])
def test_a_manufactured_smoothing_converges_at_third_order(dimension, divisions):
    errors, length, values = [], 0.2, quadrature(dimension).values
    for mesh in (box(dimension, count, curved=True) for count in divisions):
        points, volumes = cell_points(mesh)
        exact = np.prod(np.cos(np.pi * points), axis=2)
        local = (1 + dimension * (np.pi * length) ** 2) * exact
        source = np.bincount(mesh.cells.ravel(), ((local * volumes) @ values).ravel())
        (smooth,) = Solver(mesh).smoothing(length)(source[None])
        errors.append(np.sqrt(((smooth[mesh.cells] @ values.T - exact) ** 2 * volumes).sum()))
    assert np.log2(errors[0] / errors[1]) == pytest.approx(3, abs=0.2)


def test_a_manufactured_stress_converges_at_second_order():
    """u = (sin πx · sin πy, 0), clamped all round."""
    errors, fine, lame, shear = [], quadrature(2), STEEL.lame, STEEL.shear
    for mesh in (box(2, count, curved=True) for count in (8, 16)):
        points, volumes = cell_points(mesh)
        x, y = np.pi * points.transpose(2, 0, 1)
        body = (
            np.pi**2 * (lame + 3 * shear) * np.sin(x) * np.sin(y),
            -(np.pi**2) * (lame + shear) * np.cos(x) * np.cos(y),
        )
        shares = [((each * volumes) @ fine.values).ravel() for each in body]
        forces = np.column_stack([np.bincount(mesh.cells.ravel(), each) for each in shares])
        (stress,) = Solver(mesh).elastic(STEEL, [Restraint((0, 1, 2, 3), False)], forces[None])
        exact = (lame + 2 * shear) * np.pi * np.cos(x) * np.sin(y)
        errors.append(np.sqrt(((stress.at(fine.places)[..., 0] - exact) ** 2 * volumes).sum()))
    assert np.log2(errors[0] / errors[1]) == pytest.approx(2, abs=0.1)


@pytest.mark.parametrize("dimension", [2, 3])
def test_patch(dimension):
    """Even tractions on distorted cells, with no support, give an even stress."""
    mesh, d = box(dimension, 3, curved=True), dimension
    tensor = np.array([[100.0, 30, -20], [30, -50, 10], [-20, 10, 70]])
    tractions = [
        Traction((2 * axis + end,), (2 * end - 1) * tensor[axis, :d], np.zeros((d, d)))
        for axis in range(d)
        for end in (0, 1)
    ]
    (stress,) = Solver(mesh).elastic(STEEL, (), Assembler(mesh).forces(tractions)[None])
    exact = [100, -50, 70, 30, 10, -20] if d == 3 else [100, -50, 0.3 * 50, 30, 0, 0]
    assert np.abs(stress.at(mesh.element.nodes) - exact).max() < (1e-9 if d == 2 else 0.02)
    largest = np.linalg.eigvalsh(tensor[:d, :d]).max()
    assert smoothed(stress) == pytest.approx(largest, rel=1e-9 if d == 2 else 1e-4)


@pytest.mark.parametrize(("dimension", "divisions"), [(2, 50), (3, 9)])
def test_one_thread_and_two_agree(monkeypatch, dimension, divisions):
    mesh, fields = box(dimension, divisions, curved=True), []
    for threads in "12":
        monkeypatch.setenv("GRADSOLVE_THREADS", threads)
        fields.append(smoothed(pulled(mesh)))
    assert np.abs(fields[0] - fields[1]).max() < 1e-6 * fields[0].max()


@pytest.mark.parametrize("most_steps", [0, 8])
def test_a_large_plane_mesh_keeps_its_digits(monkeypatch, most_steps):
    mesh = box(2, 20, curved=True)
    direct = pulled(mesh).at_nodes()
    monkeypatch.setattr(solvers, "_LARGE", 0)
    monkeypatch.setattr(cholesky, "MOST_REFINEMENTS", most_steps)
    assert np.abs(pulled(mesh).at_nodes() - direct).max() < 1e-6 * np.abs(direct).max()


def test_an_iteration_that_does_not_converge_is_an_error(monkeypatch):
    monkeypatch.setattr(iterative, "MOST_STEPS", 2)
    with pytest.raises(ComputationError, match="did not converge"):
        pulled(box(3, 3))


@pytest.mark.parametrize("threads", ["1", "2"])
@pytest.mark.parametrize("dimension", [2, 3])
def test_loads_solved_together_are_as_if_solved_alone(monkeypatch, dimension, threads):
    monkeypatch.setenv("GRADSOLVE_THREADS", threads)
    monkeypatch.setattr(iterative, "TOLERANCE", 1e-12)  # a solid's steps depend on all its loads
    mesh, held = box(dimension, 4, curved=True), [Restraint((0,), False)]
    sizes = np.array([1, 1e-150, 0, 1e150, 3, 1e-3, 1])[:, None, None]
    forces = sizes * np.random.default_rng(3).normal(size=(len(sizes), *mesh.points.shape))
    forces[-1] = np.eye(dimension)[0]  # a smooth load, which needs other steps than the rest
    solver = Solver(mesh)
    smooth = solver.smoothing(0.2)
    together = solver.elastic(STEEL, held, forces), smooth(forces[..., 0])
    for force, stress, field in zip(forces, *together, strict=True):
        (alone,), (smoothed_alone,) = solver.elastic(STEEL, held, force[None]), smooth(force.T[:1])
        assert np.abs(stress.values - alone.values).max() <= 1e-10 * np.abs(alone.values).max()
        assert np.abs(field - smoothed_alone).max() <= 1e-10 * np.abs(smoothed_alone).max()


def test_a_good_guess_saves_steps_and_a_bad_one_does_no_harm(monkeypatch):
    mesh, held = box(3, 4, curved=True), [Restraint((0,), False)]
    solver, exact = Solver(mesh), pulled(mesh).values
    forces = solver.assembler.forces([Traction((1,), 100 * np.eye(3)[0], np.zeros((3, 3)))])

    def error(guess):
        (found,) = solver.driven(STEEL, held, forces[None], np.zeros(len(exact), bool), guess[None])
        return np.abs(found.values - exact).max() / np.abs(exact).max()

    assert error(1e6 * np.random.default_rng(0).normal(size=exact.shape)) < 1e-9
    assert error(exact * (mesh.points[:, :1] < 0.5)) < 1e-4
    monkeypatch.setattr(iterative, "MOST_STEPS", 3)
    assert error(exact + 1) < 1e-4  # a node that has not moved would count as unknown
