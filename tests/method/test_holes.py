"""Pins in holes; and holes and rounded toes as sites."""

import numpy as np
import pytest
import skfem
from skfem.helpers import dot
from skfem.models.elasticity import lame_parameters, linear_elasticity

import gradsolve as gs
from tests import cad_models
from tests.cad_models import pulled, saved
from tests.helpers import peak

CORNERS = [(-100, -20), (25, -20), (25, 20), (-100, 20)]  # of a lug, with a hole of 20 mm at 0


def plane_lug(force=(1000, 0), **load):
    return gs.Case(
        joint=gs.Outline(points=CORNERS, holes=[{"centre": [0, 0], "diameter": 20}]),
        load=gs.Load(edges=[{"diameter": 20, "force": force, "pin": True}], **load),
        supports=[{"at": {"x": -100}, "type": "sliding"}],
    )


def lug(occ):
    cad_models.prism(occ, CORNERS, 4)
    occ.cut([(3, 1)], [(3, occ.addCylinder(0, 0, 0, 0, 0, 4, 10))])


@pytest.fixture(scope="module")
def plane():
    return gs.assess(plane_lug())


def test_a_pin_agrees_with_its_pressure_in_scikit_fem(plane):
    """The pressure is 2F/(πr) cos θ on the half that the force points to."""
    mesh = plane.fields.basis.mesh
    straight = skfem.MeshTri(mesh.p[:, : mesh.nvertices], mesh.t)
    basis = skfem.Basis(mesh, skfem.ElementVector(skfem.ElementTriP2()))
    bore = straight.facets_satisfying(lambda x: np.hypot(*x) < 10.01, boundaries_only=True)

    @skfem.LinearForm
    def pin(v, w):
        return dot(200 / np.pi * np.maximum(w.x[0] / 10, 0) * w.x / 10, v)

    loads = pin.assemble(skfem.FacetBasis(straight, basis.elem, facets=bore))
    stiffness = linear_elasticity(*lame_parameters(206_000, 0.3)).assemble(basis)
    end = basis.get_dofs(straight.facets_satisfying(lambda x: x[0] < -99.99))
    held = [*end.all("u^1"), end.all("u^2")[0]]
    moved = skfem.solve(*skfem.condense(stiffness, loads, D=np.array(held)))
    theirs = gs.assess(gs.FeResult.from_skfem(basis, moved, refine=False))
    assert peak(plane) == pytest.approx(peak(theirs), rel=0.015)
    assert abs(plane.peak.position[1]) > 9  # at the net section


def test_a_pin_in_a_solid_agrees_with_the_plane_one(tmp_path, plane):
    end = {"at": {"x": -100}, "force": [-4000, 0, 0]}  # in balance, so there is no support
    case = gs.Case(
        joint=gs.Cad(file=saved(tmp_path / "a.step", lug)),
        load=gs.Load(faces=[{"diameter": 20, "force": [4000, 0, 0], "pin": True}, end]),
    )
    result = gs.assess(case)
    assert peak(result) == pytest.approx(peak(plane), rel=0.03)
    assert (result.peak.name, result.peak.feature, result.converged) == ("hole 1", "hole", True)


def test_a_pin_that_reverses_warns():
    def warns(history):
        result = gs.assess(plane_lug(history=history))
        return any("reverses" in warning for warning in result.warnings)

    assert warns([0, 1, -1, 0])
    assert not warns([0, 1, 0.2, 1])


@pytest.mark.parametrize(
    ("load", "words"),
    [
        ({"at": {"x": 25}, "force": [1, 0, 0]}, "pin needs round holes"),
        ({"diameter": 20, "force": [1, 0, 1]}, "force must be square to the hole"),
        ({"diameter": 20, "pressure": 1}, "takes a force"),
    ],
)
def test_bad_pins(tmp_path, load, words):
    joint = gs.Cad(file=saved(tmp_path / "a.step", lug))
    with pytest.raises(gs.InputError, match=words):
        gs.assess(joint, gs.Load(faces=[load | {"pin": True}]), supports=[{"at": {"x": -100}}])


def drilled_with_a_boss(occ):
    """Half of a strip with a hole, and a boss whose weld has a toe radius of 2 mm."""
    (body,) = cad_models.bosses(occ, [(-40, 10, 6)], 90, 30)
    toe = occ.getEntitiesInBoundingBox(-56.1, -16.1, 3.9, -23.9, 16.1, 4.1, 1)
    body = occ.fillet([body[1]], [tag for _, tag in toe], [2])
    occ.cut(body, [(3, occ.addCylinder(40, 0, -4, 0, 0, 8, 6))])
    occ.intersect(occ.getEntities(3), [(3, occ.addBox(-100, 0, -10, 200, 50, 60))])


def test_a_rounded_toe_is_a_site_although_a_hole_governs(tmp_path):
    file = saved(tmp_path / "a.step", drilled_with_a_boss)
    mirror = [{"at": {"y": 0}, "type": "symmetry"}]
    result = gs.assess(pulled(file, 90, gs.Analysis(sites=2)), supports=mirror)
    hole, toe = result.sites[:2]
    assert [(x.feature, x.converged) for x in (hole, toe)] == [("hole", True), ("toe", True)]
    # Howland's factor for d/W = 0.2 is 3.14. A thick plate adds a little, and c takes a little off.
    assert hole.effective_stress_range == pytest.approx(314, rel=0.06)

    alone = gs.assess(pulled(file, 90, region={"x": [-70, -10]}), supports=mirror)
    assert alone.peak.name == toe.name == "rounded toe 1"
    assert toe.effective_stress_range == pytest.approx(peak(alone), rel=0.02)
