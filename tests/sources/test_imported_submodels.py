"""Coarse results of the real CalculiX, refined in submodels, against the reference values."""

import json
import re

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import gradsolve as gs
from gradsolve.io.results.frd import read_frd
from gradsolve.refinement import constants
from tests import cad_models, calculix
from tests.helpers import peak, program

TOE, ROOT = 198.64, 438.61


def solved(folder, mesh, *edits, **options):
    edit = calculix.edited(*edits)
    return calculix.solved(folder, *mesh, ccx=program("ccx"), edit=edit, **options)


def assessed(path, load=None, **keys):
    return gs.assess(gs.FeResult(file=path, **keys), load)


def assert_converged(result, exact, within, warnings=()):
    assert (result.converged, result.peak.converged) == (True, True)
    assert tuple(each.split(".")[0] for each in result.warnings) == warnings
    assert peak(result) == pytest.approx(exact, rel=within)
    assert result.peak.error_estimate <= result.case.tolerance


def node_at(mesh, *place):
    return 1 + np.linalg.norm(mesh[0][:, : len(place)] - place, axis=1).argmin()


@pytest.mark.parametrize("kind", ["CPE3", "CPE4", "CPE4R", "CPE6", "CPE8", "CPE8R", "CPS3", "CPS6"])
def test_plane_elements(tmp_path, kind):
    mesh = calculix.cruciform(2, 1 + (kind[3] in "68"), quads=kind[3] in "48")
    result = assessed(solved(tmp_path, mesh, (f"CPE{kind[3]}", kind)))
    assert_converged(result, TOE, 0.002)
    assert f"ν = 0.300, in plane {'strain' if 'E' in kind else 'stress'}" in result.notes[0]
    assert result.convergence[0].effective_stress_range < 0.99 * TOE


@pytest.mark.parametrize(
    ("cells", "kind"),
    [
        *(("tetrahedra", kind) for kind in ("C3D4", "C3D10")),
        *(("hexahedra", kind) for kind in ("C3D8", "C3D8I", "C3D8R", "C3D20", "C3D20R")),
        *(("wedges", kind) for kind in ("C3D6", "C3D15")),
    ],
)
def test_solid_elements(tmp_path, cells, kind):
    plain = kind.rstrip("IR")
    mesh = calculix.slab(3, len(plain) - 3, cells)
    assert_converged(assessed(solved(tmp_path, mesh, (plain, kind), held_above=6)), TOE, 0.007)


@pytest.mark.parametrize("order", [1, 2])
def test_a_slit_stays_open_and_its_root_overtakes_the_toe(tmp_path, order):
    path = solved(tmp_path, calculix.load_carrying(2, order))
    assert assessed(path, refine=False).peak.position == (13, 7)
    result = assessed(path)
    assert result.peak.position == (7, 7)
    assert_converged(result, ROOT, 0.002, ("The crack starts at a root",))


@pytest.fixture(scope="module")
def boss(tmp_path_factory):
    with cad_models.written_to(None) as occ:
        cad_models.eighth_of_round_stiffener(occ)
        mesh = calculix.meshed(3, 2, 4, "0", 4)
    return solved(tmp_path_factory.mktemp("boss"), mesh, ("206000, 0.3", "200000, 0.3"))


def test_a_coarse_solid_with_curved_faces(boss, command):
    found = json.loads(command("run", boss, "--json")[1])
    assert found["converged"]
    assert found["peak"]["effective_stress_range"] == pytest.approx(217.5, rel=0.007)
    assert found["peak"]["position"] == pytest.approx([21, 0, 4], abs=2)
    assert float(re.search(r"E = (\S+)", found["notes"][0])[1]) == pytest.approx(2e5, rel=1e-4)
    assert sorted(re.findall(r"[xyz] = 0", found["notes"][1])) == ["x = 0", "y = 0", "z = 0"]
    raw = json.loads(command("run", boss, "--json", "--no-refine")[1])
    assert raw["peak"]["effective_stress_range"] < 0.85 * 217.5
    assert (raw["converged"], raw["peak"]["converged"]) == (None, None)
    assert not any("not refined" in warning for warning in raw["warnings"])


def test_only_the_candidates_of_a_large_result_get_layers(boss, monkeypatch):
    monkeypatch.setattr(constants, "SMALL_SOLID", 0)
    assert_converged(assessed(boss), 217.5, 0.01)


def test_a_region_and_a_limit(boss):
    assert peak(assessed(boss, region={"x": [15, 30], "y": [0, 9]})) == pytest.approx(
        217.5, rel=0.01
    )
    result = gs.assess(gs.FeResult(file=boss), analysis=gs.Analysis(max_unknowns=9000))
    assert result.converged is None
    assert "submodels would be too large" in " ".join(result.warnings)


def test_planes_of_symmetry_anywhere_in_space(boss):
    contents, turn = read_frd(boss), Rotation.from_rotvec([0.3, -0.8, 0.5])
    joint = gs.FeResult(
        points=turn.apply(contents.points) + 50,
        cells={"tetra10": contents.blocks[0].cells},
        displacement=turn.apply(contents.steps[1]["DISP"].read()[0]),
    )
    result = gs.assess(joint, material=gs.Material(youngs_modulus=200_000))
    assert result.converged
    assert peak(result) == pytest.approx(217.5, rel=0.007)
    assert result.notes[1].count("the face round") == 3


def test_steps_and_a_history_out_of_proportion(tmp_path):
    """The second step pulls the attachment sideways, so the two are not alike."""
    mesh = calculix.cruciform(2)
    top = "".join(f"{node_at(mesh, x, 40)}, 2, 250\n" for x in (0, 5))
    path = solved(
        tmp_path,
        mesh,
        (r"\*DLOAD, OP=NEW\n(\d+, P\d, 0\n)+", f"*DLOAD, OP=NEW\n*CLOAD\n{top}"),
        stresses=(100, 0),
    )
    assert_converged(assessed(path, step=1), TOE, 0.002)
    values = [[0, 1, 0, 0.2, 0, 1, 0], [0, 0, 0, 2, 0, -1, 0]]
    result = assessed(path, gs.Load(history=dict(zip(("step_1", "step_2"), values, strict=True))))
    edges = [{"at": {"x": 50}, "pressure": -100, "case": "a"}]
    edges += [{"at": {"y": 40}, "pressure": -100, "case": "b"}]
    own = gs.assess(
        gs.Outline(points=calculix.CRUCIFORM),
        gs.Load(edges=edges, history=dict(zip("ab", values, strict=True))),
        supports=[{"at": {axis: 0}, "type": "symmetry"} for axis in "xy"],
    )
    assert result.converged
    assert result.peak.position == own.peak.position
    assert result.damage.per_pass == pytest.approx(own.damage.per_pass, rel=0.01)


def cantilever(folder, mesh, load):
    """Clamped at x = 0, under a force at its tip or under its own weight."""
    held = "".join(f"{node + 1}, 1, 2\n" for node in np.flatnonzero(mesh[0][:, 0] == 0))
    pushed = {
        "force": f"*CLOAD\n{node_at(mesh, 50, 0)}, 2, -20\n",
        "gravity": "*DLOAD\nALL, GRAV, 0.16, 0, -1, 0\n",
    }
    clamped, heavy = (r"\*BOUNDARY[^*]*", f"*BOUNDARY\n{held}"), (r"\*SOLID", "*DENSITY\n1\n*SOLID")
    return solved(folder, mesh, clamped, heavy, (r"\*DLOAD[^*]*", pushed[load]))


@pytest.mark.parametrize("load", ["force", "gravity"])
def test_linear_elements_that_lock_in_bending(tmp_path, load):
    fine = cantilever(tmp_path, calculix.cruciform(0.05, zone=0.3), load)
    exact = peak(assessed(fine, refine=False, region={"x": [9, 20]}))
    result = assessed(cantilever(tmp_path, calculix.cruciform(3, order=1), load))
    assert result.convergence[0].effective_stress_range < 0.7 * exact
    assert peak(result) == pytest.approx(exact, rel=0.005)
    assert "taken as fixed" in result.notes[1]


def test_a_crack_in_a_plane_of_symmetry(tmp_path):
    """The plane x = 0 is held only from y = 3 on, so that its rim is the tip of a crack."""
    corners = [(0, 0), (50, 0), (50, 10), (0, 10), (0, 3)]
    with cad_models.written_to(None) as occ:
        cad_models.polygon(occ, corners)
        mesh = calculix.meshed(2, 2, 1.5, "0", 1.5)
    free = np.flatnonzero((mesh[0][:, 0] == 0) & (mesh[0][:, 1] < 3 - 1e-6)) + 1
    result = assessed(solved(tmp_path, mesh, *((f"\n{node}, 1\n", "\n") for node in free)))
    own = gs.assess(
        gs.Outline(points=corners),
        gs.Load(edges={"at": {"x": 50}, "pressure": -100}),
        supports=[{"near": near, "type": "symmetry"} for near in ((0, 6), (25, 0))],
    )
    assert result.peak.position == (0, 3)
    assert peak(result) == pytest.approx(peak(own), rel=0.003)
    # Feddersen's K gives the leading term. The stress along so short a crack takes some off it.
    intensity = 100 * np.sqrt(np.pi * 3 / np.cos(np.pi * 0.15))
    assert 0.95 < peak(result) / (0.41666 * intensity / np.sqrt(0.2)) < 1


@pytest.mark.parametrize("order", [1, 2])
def test_a_hole_converges_unless_its_facets_are_flat(tmp_path, order):
    def plate(order, size):
        with cad_models.written_to(None) as occ:
            occ.cut([(2, occ.addRectangle(0, 0, 0, 60, 40))], [(2, occ.addDisk(0, 0, 0, 5, 5))])
            mesh = calculix.meshed(2, order, size, "max(sqrt(x^2 + y^2) - 6, 0)", 3)
        return solved(tmp_path, mesh)

    result = assessed(plate(order, 2))
    if order == 1:
        assert "between flat facets" in result.warnings[0]
    else:
        assert_converged(result, peak(assessed(plate(2, 0.1), refine=False)), 0.004)


def test_a_force_beside_the_toe_is_kept_and_flagged(tmp_path):
    mesh = calculix.cruciform(2)
    force = f"*CLOAD\n{node_at(mesh, 15, 6.5)}, 1, 150\n*NODE FILE"
    result = assessed(solved(tmp_path, mesh, (r"\*NODE FILE", force)))
    assert (result.converged, result.peak.error_estimate) == (False, None)
    assert "A load, a support or a contact acts near (13, 6.5)" in result.warnings[0]
    assert peak(result) > 1.15 * TOE


def test_a_result_that_is_not_linear_elastic_is_not_refined(tmp_path):
    plastic = r"\*SOLID", "*PLASTIC\n105, 0\n150, 0.1\n*SOLID"
    path = solved(tmp_path, calculix.cruciform(1), plastic)
    result = assessed(path)
    assert (result.converged, result.conclusive) == (None, False)
    assert peak(result) == peak(assessed(path, refine=False))
    assert re.search("not refined.*linear elastic", " ".join(result.warnings))


def test_stresses_alone_are_taken_as_they_are(tmp_path):
    path = solved(tmp_path, calculix.cruciform(2), (r"\*NODE FILE.*\nU\n", ""))
    result = assessed(path)
    assert (result.converged, result.peak.error_estimate) == (None, None)
    assert "TOO COARSE" in result.warnings[0]
    assert "no displacements. Export those too" in " ".join(result.warnings)


def test_the_fitted_modulus_is_checked_against_the_band(tmp_path):
    result = assessed(solved(tmp_path, calculix.cruciform(2), ("206000, 0.3", "70000, 0.33")))
    assert "ν = 0.330" in result.notes[0]
    assert re.search(r"not calibrated for a material with E = (69999|70000)", result.warnings[0])


@pytest.mark.parametrize(("x", "converged"), [(35, True), (14, False)])
def test_a_block_that_is_pressed_on_the_plate(tmp_path, x, converged):
    """Its contact is harmless far from the toe. Beside the toe it is not."""
    points, cells = calculix.cruciform(1)
    block = np.array([(x, 6.5, 0), (x + 4, 6.5, 0), (x + 4, 9, 0), (x, 9, 0)])
    block = np.vstack([block, (block + np.roll(block, -1, axis=0)) / 2])
    first, count = len(points) + 1, len(cells[9])
    on_top = np.flatnonzero((points[:, 1] == 6.5) & (np.abs(points[:, 0] - x - 2) < 2)) + 1
    contact = [
        *("*SURFACE, NAME=PLATE, TYPE=NODE", *map(str, on_top)),
        *("*SURFACE, NAME=BLOCK", f"{count + 1}, S1", "*SURFACE INTERACTION, NAME=HARD"),
        *("*SURFACE BEHAVIOR, PRESSURE-OVERCLOSURE=LINEAR", "1e6, 0.01"),
        *("*CONTACT PAIR, INTERACTION=HARD, TYPE=NODE TO SURFACE", "PLATE, BLOCK", "*BOUNDARY"),
        *(f"{first + k}, 1, 1\n{first + k}, 2, 2, -0.004" for k in (2, 3, 6)),
    ]
    mesh = np.vstack([points, block]), {**cells, 16: len(points) + np.arange(8)[None]}
    moved, fixed = "\n".join(contact[-4:]), "\n".join(contact[:-4])
    edits = (r"\*STEP", f"{fixed}\n*STEP"), (r"\*NODE FILE", f"{moved}\n*NODE FILE")
    result = assessed(solved(tmp_path, mesh, *edits), region={"x": [10, 13.5]})
    assert result.converged is converged
    assert any("a contact acts near" in warning for warning in result.warnings) is not converged
