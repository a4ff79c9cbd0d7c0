"""Both ways to assemble, against forms that are written apart from theirs."""

from functools import partial

import numpy as np
import pytest
import skfem
from skfem.helpers import dot, grad
from skfem.models.elasticity import linear_elasticity

from gradsolve.errors import ComputationError
from gradsolve.fem.assembly import Assembler
from gradsolve.fem.bubbles import nodal_values
from gradsolve.fem.form_assembly import FormAssembler
from gradsolve.fem.loads import Traction
from gradsolve.fem.stress import Elasticity
from gradsolve.mesh.elements import quadrature
from gradsolve.mesh.mesh import Mesh
from gradsolve.mesh.scikit import basis_on
from gradsolve.method import equivalent_stress
from tests.meshes import box, whole

STEEL = Elasticity(206_000, 0.3)
meshes = pytest.mark.parametrize(
    "mesh", [box(d, 3, curved) for d in (2, 3) for curved in (False, True)]
)


def basis(mesh, vector=False):
    return basis_on(mesh, quadrature(mesh.dimension), width=mesh.dimension if vector else 1)


assemblers = pytest.mark.parametrize("assembler", [Assembler, FormAssembler])


def assert_same(ours, theirs, mesh):
    """Theirs is in the nodal basis, and ours in that of the bubbles."""
    dense = whole(ours).toarray()
    change = np.kron(nodal_values(mesh, np.eye(len(mesh.points))), np.eye(ours.width))
    expected = change.T @ (theirs @ change)
    assert np.abs(dense - expected).max() < 1e-10 * np.abs(expected).max()


@meshes
@assemblers
def test_stiffness(mesh, assembler):
    theirs = linear_elasticity(STEEL.lame, STEEL.shear).assemble(basis(mesh, vector=True))
    assert_same(assembler(mesh).stiffness(STEEL), theirs, mesh)


@meshes
@assemblers
def test_smoothing(mesh, assembler):
    form = skfem.BilinearForm(lambda u, v, _: u * v + 0.3**2 * dot(grad(u), grad(v)))
    assert_same(assembler(mesh).smoothing(0.3), form.assemble(basis(mesh)), mesh)


@meshes
@pytest.mark.parametrize("kind", ["principal", "von_mises", "tresca"])
@assemblers
def test_source(mesh, kind, assembler):
    d = mesh.dimension
    displacement = np.random.default_rng(1).normal(size=mesh.points.shape)
    slopes = basis(mesh, vector=True).interpolate(displacement.ravel()).grad.transpose(2, 3, 0, 1)
    strain = np.zeros((*slopes.shape[:2], 3, 3))
    strain[..., :d, :d] = (slopes + slopes.swapaxes(2, 3)) / 2
    volume = np.einsum("cqii->cq", strain)[..., None, None]
    stress = 2 * STEEL.shear * strain + STEEL.lame * volume * np.eye(3)
    low, middle, high = np.moveaxis(np.linalg.eigvalsh(stress), -1, 0)
    mises = np.sqrt(((high - low) ** 2 + (high - middle) ** 2 + (middle - low) ** 2) / 2)
    local = {"principal": [high, -low], "von_mises": [mises], "tresca": [high - low]}[kind]
    form = skfem.LinearForm(lambda v, w: w.local * v)
    expected = np.array([form.assemble(basis(mesh), local=each) for each in local])
    stress = assembler.stress(mesh, displacement, STEEL)
    ours = assembler(mesh).source(stress, partial(equivalent_stress, kind))
    assert np.abs(ours - expected).max() < 1e-10 * np.abs(expected).max()


@meshes
@assemblers
def test_forces(mesh, assembler):
    d, chance = mesh.dimension, np.random.default_rng(2)
    load = Traction((1, 2), chance.normal(size=d), chance.normal(size=(d, d)), pressure=0.7)
    vectors = basis(mesh, vector=True)
    loaded = vectors.mesh.facets_satisfying(lambda x: np.isclose(x[0], 1) | np.isclose(x[1], 0))

    @skfem.LinearForm
    def form(v, w):
        linear = load.constant[:, None, None] + np.einsum("ij,j...->i...", load.gradient, w.x)
        return dot(linear - load.pressure * w.n, v)

    expected = form.assemble(vectors.boundary(loaded, intorder=4))
    assert assembler(mesh).forces([load]).ravel() == pytest.approx(expected, abs=1e-9)


@assemblers
def test_an_inverted_element_is_an_error(assembler):
    mesh = box(2, 2)
    mirrored = Mesh(mesh.points * [-1, 1], mesh.cells, mesh.edges, mesh.faces, mesh.notch_lines)
    with pytest.raises(ComputationError, match="inverted element at"):
        assembler(mirrored).smoothing(1)
