"""Shear along the weld: the antiplane solve, and the two parts of the stress at each site."""

import math
from functools import cache

import meshio
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

import gradsolve as gs
from benchmarks.validation.mode_three import notch_in_shear, plane_tube_wall, tube_in_torsion
from gradsolve.fem.invariants import as_rows, tensors
from gradsolve.fem.modes import shear_along, shear_size
from gradsolve.io.service import loading_of
from gradsolve.method import mesh_joint
from gradsolve.refinement import constants
from tests.cad_models import saved
from tests.helpers import GEOMETRIES, fingerprint, peak, plane_case, plane_result, worst

CRUCIFORM = gs.Cruciform(thickness=13, attachment_thickness=10, weld_leg=8)
STRIP = [[0, 0], [100, 0], [100, 20], [0, 20]]


@cache
def sheared(name, membrane=0):
    return gs.assess(plane_case(name, load={"shear": 100, "membrane": membrane}))


def edge_crack_in_shear(depth, width, shear):
    """σ_eff at the tip, from K₃ of a cracked strip and the closed form of the second solve."""
    k3 = shear * math.sqrt(2 * width * math.tan(math.pi * depth / 2 / width))
    return k3 * math.gamma(0.75) ** 2 / math.sqrt(4 * math.pi * 0.2)


@pytest.mark.parametrize(
    ("name", "toe", "root"), [("cruciform", 150.8, 63.6), ("unequal-plates-1", 186.3, 333.7)]
)
def test_the_reference_joints(name, toe, root):
    result = sheared(name)
    assert (worst(result, "toe"), worst(result, "root")) == pytest.approx((toe, root), rel=0.002)
    assert result.peak.effective_shear_range == pytest.approx(max(toe, root), rel=0.002)
    assert (result.peak.effective_normal_range, result.peak.shear_ratio) == (0, math.inf)
    assert result.to_dict()["peak"]["shear_ratio"] is None
    assert result.converged
    assert any("mode III" in warning for warning in result.warnings)


def test_a_load_carrying_joint_with_equal_plates():
    joint = gs.LoadCarryingCruciform(thickness=10, cross_thickness=10, weld_leg=7)
    result = gs.assess(joint, gs.Load(shear=100))
    assert (worst(result, "toe"), worst(result, "root")) == pytest.approx((152.7, 212.3), rel=0.002)


@pytest.mark.parametrize("angle", [0, 90, 135])
def test_a_sharp_notch_has_its_closed_form(angle):
    found, exact = notch_in_shear(angle)
    assert found == pytest.approx(exact, rel=0.002)


@pytest.mark.validation
def test_a_tube_in_torsion_approaches_the_plane_value():
    wall = plane_tube_wall()["tube toe"]
    thick, thinner = (tube_in_torsion(diameter)["tube toe"] for diameter in (20, 40))
    assert thick < thinner < wall
    assert 2 * thinner - thick == pytest.approx(wall, rel=0.015)  # the gap falls as t/D


def test_each_part_is_that_of_its_own_load():
    both = {site.name: site for site in sheared("unequal-plates-1", membrane=100).sites}
    for alone in plane_result("unequal-plates-1").sites:
        assert (alone.effective_shear_range, alone.shear_ratio) == (0, 0)
        assert alone.effective_normal_range == alone.effective_stress_range
        normal = both[alone.name].effective_normal_range
        assert normal == pytest.approx(alone.effective_stress_range, rel=0.01)
    for alone in sheared("unequal-plates-1").sites:
        site = both[alone.name]
        parts = site.effective_normal_range, site.effective_shear_range
        assert parts[1] == pytest.approx(alone.effective_stress_range, rel=0.002)
        assert max(parts) <= site.effective_stress_range <= sum(parts)
        assert site.shear_ratio == pytest.approx(parts[1] / parts[0])


def test_shear_enters_the_principal_stress():
    fields = sheared("cruciform", membrane=100).fields
    tensor = [[100, 0, 100], [0, 0, 0], [100, 0, 30]]  # in plane strain
    far = fields.at([[-45, 2], [45, -3]])
    assert far == pytest.approx(np.linalg.eigvalsh(tensor)[-1], rel=0.002)


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        *((name, {}) for name in ("butt", "double_lap", "lap", "load_carrying_tee", "scanned")),
        ("tee", {"joint.angular_misalignment": 1, "joint.free_length": 200, "joint.toe_radius": 1}),
        ("load_carrying_cruciform", {"joint.offset": 2}),
    ],
)
def test_every_plane_joint_carries_the_nominal_shear_in_its_main_plate(name, changes):
    case = gs.read_case(GEOMETRIES / f"{name}.toml", changes | {"load": {"shear": -40}})
    result = gs.assess(case)
    points = result.fields.basis.doflocs.T
    at_end = points[:, 0] == points[:, 0].max()
    assert result.fields.stress[at_end, 5].mean() == pytest.approx(-40, rel=0.01)
    assert result.converged
    assert result.peak.effective_shear_range == pytest.approx(peak(result), rel=1e-3)


def test_an_outline_takes_a_force_along_z():
    joint = gs.Outline(points=STRIP, slits=[{"points": [[50, 20], [50, 12]]}])
    pull = {"at": {"x": 100}, "force_z": 600}
    held = gs.assess(joint, gs.Load(edges=[pull]), supports=[{"at": {"x": 0}}])
    free = gs.assess(joint, gs.Load(edges=[pull, {"at": {"x": 0}, "force_z": -600}]))
    assert [peak(held), peak(free)] == pytest.approx(
        [edge_crack_in_shear(8, 20, 30)] * 2, rel=0.003
    )
    with pytest.raises(gs.InputError, match="600 N/mm along z are left"):
        gs.assess(joint, gs.Load(edges=[pull]), supports=[{"at": {"x": 0}, "type": "sliding"}])
    with pytest.raises(gs.InputError, match="force_z applies to an outline only"):
        gs.read_case(GEOMETRIES / "cad.toml", {"load.faces": [pull]})


def test_the_submodels_of_a_large_plane_mesh_carry_the_shear(monkeypatch):
    monkeypatch.setattr(constants, "LARGE_PLANE_MESH", 0)
    points = [[0, 0], [400, 0], [400, 10], [0, 10]]
    joint = gs.Outline(points=points, slits=[{"points": [[200, 10], [200, 5]]}])
    load = gs.Load(edges=[{"at": {"x": 400}, "force_z": 300}])
    result = gs.assess(joint, load, supports=[{"at": {"x": 0}}])
    assert peak(result) == pytest.approx(edge_crack_in_shear(5, 10, 30), rel=0.005)


class Cracked(gs.Joint):
    depth: float

    def shape(self, load, length):
        ends = [gs.EndStress.on_plate(load, x, thickness=20) for x in (-60, 60)]
        outline = [(-60, -10), (60, -10), (60, 10), (-60, 10)]
        return gs.Section(outline=outline, slits=[[(0, 10), (0, 10 - self.depth)]], ends=ends)


def test_a_joint_of_the_users_own_takes_shear_and_keeps_its_unfinished_sweeps():
    result = gs.assess(Cracked(depth=8), gs.Load(shear=30))
    assert peak(result) == pytest.approx(edge_crack_in_shear(8, 20, 30), rel=0.003)
    case = gs.Case(joint=Cracked(depth=8), load={"membrane": 50})
    assert fingerprint(case, {"joint.depth": [4, 6]})[:16] == "bf1acc119532999d"


def test_a_solid_has_no_main_plate_to_shear():
    with pytest.raises(gs.InputError, match=r"load\.shear does not apply"):
        gs.read_case(GEOMETRIES / "round_stiffener.toml", {"load.shear": 10})


def test_the_weak_form_gives_what_the_kernel_does():
    case = plane_case("cruciform", load={"shear": 100, "membrane": 100})
    forms = gs.assess(case, analysis=gs.Analysis(assembly="scikit-fem")).peak
    kernels = sheared("cruciform", membrane=100).peak
    for name in ("effective_stress_range", "effective_normal_range", "effective_shear_range"):
        assert getattr(forms, name) == pytest.approx(getattr(kernels, name), rel=1e-6)


def test_the_file_for_paraview_has_the_shear_of_the_whole_body(tmp_path):
    sheared("cruciform").write_vtu(tmp_path / "a.vtu")
    grid = meshio.read(tmp_path / "a.vtu")
    x, (w, stress) = grid.points[:, 0], map(grid.point_data.get, ("displacement", "stress"))
    assert stress[np.abs(x) > 45, 5] == pytest.approx(100, rel=0.002)
    plate = x > 40
    assert np.polyfit(x[plate], w[plate, 2], 1)[0] == pytest.approx(260 / 206_000, rel=0.002)


@pytest.mark.parametrize(
    "text",
    ["membrane,shear\n0,0\n100,100\n0,0\n", "Shear [kPa];Membrane\n0;0\n1e5;100\n0;0\n"],
)
def test_shear_is_a_load_case_of_a_history(tmp_path, text):
    (tmp_path / "h.csv").write_text(text)
    result = gs.assess(CRUCIFORM, gs.Load(history=tmp_path / "h.csv"))
    constant = sheared("cruciform", membrane=100)
    assert result.life.design == pytest.approx(constant.life.design, rel=1e-3)
    assert result.peak.effective_shear_range == pytest.approx(150.8, rel=0.002)


def test_shear_is_a_load_case_of_a_spectrum_and_of_a_sweep():
    blocks = [{"membrane_range": 100, "cycles": 10}, {"shear_amplitude": 50, "cycles": 30}]
    result = gs.assess(CRUCIFORM, gs.Load(spectrum=blocks))
    damage = (10 * (198.4 / 151) ** 3 + 30 * (150.8 / 151) ** 3) / 2e6
    assert result.damage.per_pass == pytest.approx(damage, rel=0.005)
    parts = result.peak.effective_normal_range, result.peak.effective_shear_range
    assert parts == pytest.approx((198.4, 150.8), rel=0.002)
    case = gs.Case(joint=CRUCIFORM, load={"shear": 1})
    rows = gs.sweep(case, {"load.shear": [50, 100]}, workers=1).rows
    assert [row["effective_shear_range"] for row in rows] == pytest.approx([75.4, 150.8], rel=0.002)


def test_tables_that_speak_of_another_shear_still_open(tmp_path):
    (path := tmp_path / "h.csv").write_text("membrane,shear_force\n0,0\n100,3\n0,1\n")
    result = gs.assess(CRUCIFORM, gs.Load(history=path))
    assert any("meant as shear" in warning for warning in result.warnings)
    path.write_text("shear [kN]\n0\n2\n0\n")  # the user's own name for a load in the plane
    edges = [{"at": {"x": 100}, "force": [1000, 0], "case": "shear"}]
    held = [{"at": {"x": 0}, "type": "sliding"}]
    result = gs.assess(gs.Outline(points=STRIP), gs.Load(edges=edges, history=path), supports=held)
    assert peak(result) == pytest.approx(100)


def shouldered_shaft(occ):
    parts = [[(3, occ.addCylinder(0, 0, z, 0, 0, 20, radius))] for z, radius in ((0, 15), (20, 10))]
    ((_, shaft),), _ = occ.fuse(*parts)
    ((_, edge),) = occ.getEntitiesInBoundingBox(-10.1, -10.1, 19.9, 10.1, 10.1, 20.1, 1)
    occ.fillet([shaft], [edge], [2])


def test_a_rounded_notch_has_a_direction_too(tmp_path):
    case = gs.Case(
        joint=gs.Cad(file=saved(tmp_path / "shaft.step", shouldered_shaft)),
        load={"faces": [{"at": {"z": 40}, "moment": [0, 0, 1e5]}]},
        supports=[{"at": {"z": 0}}],
    )
    turns = np.exp(1j * np.linspace(0, 6, 25))
    points = np.column_stack([10.5 * turns.real, 10.5 * turns.imag, np.full(25, 20.5)])
    along = mesh_joint(loading_of(case)).model.directions.at(points[:, None])[:, 0]
    assert np.abs(along[:, 1] * turns.real - along[:, 0] * turns.imag).min() > 0.97


@given(st.integers(0, 2**32 - 1))
def test_the_split_turns_with_the_weld(seed):
    chance = np.random.default_rng(seed)
    stress, turn = chance.normal(size=6), Rotation.random(random_state=chance).as_matrix()
    shear = shear_along(as_rows(turn @ tensors(stress) @ turn.T), turn[:, 2])
    assert as_rows(turn.T @ tensors(shear) @ turn) == pytest.approx(stress * [0, 0, 0, 0, 1, 1])
    assert shear_size(shear[None]) == pytest.approx(math.hypot(*stress[4:]))
