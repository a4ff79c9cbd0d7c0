"""The forces and the loads that are found from a shell result's displacements."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gradsolve.fem.stress import Elasticity
from gradsolve.mesh.simplices import Block
from gradsolve.shells.balance import solve_held
from gradsolve.shells.elements import Batch, Shells
from gradsolve.shells.expanded import Expanded, FullyIntegrated, Unscaled
from gradsolve.shells.kirchhoff import Kirchhoff
from gradsolve.shells.mesh import ShellMesh
from gradsolve.shells.sheets import Sheets
from tests.helpers import ROOT
from tests.shell_models import MID_SURFACES, REQUESTS, corner, shells_of

STEEL = Elasticity(206_000, 0.3)
LINEAR = [(x, kind) for x in (Batch, Kirchhoff) for kind in ("triangle", "quad")]
QUADRATIC = [(Batch, "triangle6"), (Batch, "quad8")]


def grid(kind, count, shape, thickness):
    """The sheets of a square of elements, which `shape` takes from (0 to 1, 0 to 1) into space."""
    u, v = np.mgrid[: count + 1, : count + 1].reshape(2, -1) / count
    first = np.arange(len(u)).reshape(count + 1, -1)[:-1, :-1].reshape(-1, 1)
    cells = first + np.array([0, count + 1, count + 2, 1])
    cells = cells if "quad" in kind else np.vstack([cells[:, :3], cells[:, [0, 2, 3]]])
    block = Block(kind.rstrip("68"), cells, np.arange(len(cells)))
    mesh = ShellMesh.of(np.column_stack([u, v, 0 * u]), [block], np.full(len(cells), thickness))
    mesh = mesh.quadratic(mesh.normals) if kind[-1] in "68" else mesh
    places, mesh = mesh.points, replace(mesh, points=np.column_stack(shape(*mesh.points.T[:2])))
    return Sheets.of(mesh, np.zeros(len(cells), int), np.zeros(len(cells), bool)), places


def roof(u, v):
    return 25 * u, 25 * np.sin(np.radians(40) * v), 25 * np.cos(np.radians(40) * v)


@pytest.mark.parametrize(("formulation", "kind"), LINEAR + QUADRATIC)
def test_the_roof_of_scordelis_and_lo(formulation, kind):
    """Its free edge sags by 0.3024 under its weight: MacNeal and Harder (1985)."""
    sheets, places = grid(kind, {"triangle": 48, "quad": 24}.get(kind, 10), roof, 0.25)
    mesh, elements = sheets.mesh, np.arange(len(sheets.mesh.cells))
    shells = Shells(mesh, sheets.directors, Elasticity(4.32e8, 0), formulation)
    loads, held = np.zeros((1, len(places), 6)), np.zeros((len(places), 6), bool)
    pressed = shells.pressure(elements)[:, :3]
    loads[0, :, 2] = -90 * (pressed * mesh.points * [0, 1, 1]).sum(axis=1) / 25
    held[np.ix_(places[:, 0] == 1, [1, 2])] = True
    held[np.ix_(places[:, 0] == 0, [0, 4, 5])] = True
    held[np.ix_(places[:, 1] == 0, [1, 3, 5])] = True
    moved = solve_held(shells.stiffness(elements), loads, held)
    assert np.abs(moved[..., 2]).max() == pytest.approx(0.3024, rel=0.025)


@given(
    st.sampled_from([*LINEAR, *QUADRATIC, (Expanded, "quad"), (FullyIntegrated, "quad8")]),
    st.lists(st.floats(-1, 1), min_size=6, max_size=6),
)
def test_a_rigid_motion_leaves_no_force(element, motion):
    sheets, _ = grid(element[1], 2, lambda u, v: roof(u + 0.2 * u * v, v), 1.0)
    points, shells = sheets.mesh.points, Shells(sheets.mesh, sheets.directors, STEEL, element[0])
    shifts = np.cross(motion[3:], points) + motion[:3]
    motions = np.hstack([shifts, np.tile(motion[3:], (len(points), 1))])
    stiffness = shells.stiffness(np.arange(len(sheets.mesh.cells)))
    assert np.abs(stiffness @ motions.ravel()).max() < 1e-8 * stiffness.diagonal().max()


@pytest.mark.parametrize("kind", ["quad", "quad8"])
@pytest.mark.parametrize("place", [0.5, 0.49], ids=["straight", "hollow"])
def test_a_corner_of_180_degrees_leaves_an_element_sound(kind, place):
    """A mesher puts two sides of one quadrilateral along a smooth line."""
    square, skewed = (
        grid(kind, 1, lambda u, v, k=k: (u + k * u * v, v + k * u * v, 0 * u), 0.1)[0]
        for k in (0, place - 1)
    )
    assert skewed.directors[0, :4] == pytest.approx(square.directors[0, :4])
    stiffest = [
        Shells(x.mesh, x.directors, STEEL, Batch).stiffness(np.arange(1)).diagonal().max()
        for x in (square, skewed)
    ]
    assert stiffest[1] < 5 * stiffest[0]


def moment_in_foot(model):
    """The mean bending moment per mm in the middle of the corner's foot, which statics gives."""
    mesh = model.deformation.mesh
    own = np.flatnonzero((np.abs(mesh.centres[:, 0] + 35) < 20) & (mesh.centres[:, 2] < 1))
    moments = model.deformation.at_centres.bending[0, own, 0, 0]
    return abs(np.average(moments, weights=mesh.sizes[own] ** 2 / (2 - mesh.is_quad[own])))


@pytest.mark.parametrize("requests", [REQUESTS, MID_SURFACES], ids=["expanded", "2D"])
@pytest.mark.parametrize("element", ["S3", "S4", "S6", "S8", "S8R"])
def test_the_forces_of_calculix_follow_statics_though_it_locks(tmp_path, element, requests):
    model = shells_of(corner(element=element).solved(tmp_path, requests=requests))
    mesh, motions = model.deformation.mesh, model.deformation.motions
    work = 300 * motions[0, np.isclose(mesh.points[:, 2], 300), 0].mean()
    assert np.vdot(model.deformation.nodal_loads, motions) == pytest.approx(work, rel=0.01)
    if element != "S3":  # which carries a part of the moment by its locked shear
        assert moment_in_foot(model) == pytest.approx(300 * 300 / 100, rel=0.02)
    x, _, z = model.deformation.mesh.points[model.loads.nodes].T
    assert (np.isclose(x, -70) | np.isclose(z, 300)).all()
    assert not model.loading.account.warnings


@pytest.mark.parametrize(
    ("element", "kinds"), [("S8", [FullyIntegrated]), ("S4", [Expanded, Unscaled])]
)
def test_the_element_is_found_with_no_deck(tmp_path, element, kinds):
    file = corner(element=element, size=4).solved(tmp_path)
    file.with_suffix(".inp").unlink()
    assert shells_of(file).deformation.shells.formulation in kinds


def test_the_discrete_kirchhoff_shells_of_code_aster():
    model = shells_of(ROOT / "tests/reference/shell/corner.rmed", thickness={"FOOT": 8, "LEG": 8})
    assert model.deformation.shells.formulation is Kirchhoff
    assert moment_in_foot(model) == pytest.approx(900, rel=0.01)
    at_end = model.deformation.mesh.points[:, 2] == 300
    assert model.deformation.nodal_loads[0, at_end, 0].sum() == pytest.approx(300, rel=0.005)
