"""What is inferred from a result of CalculiX is right, or else the result is inconclusive."""

import re
from dataclasses import replace

import meshio
import numpy as np
import pytest

import gradsolve as gs
from gradsolve.io.results.frd import read_frd
from gradsolve.sources.imported import inferred_model
from gradsolve.sources.imported.proof import Structure
from tests import cad_models, calculix
from tests.calculix import edited
from tests.decks import CONNECTIONS, Deck
from tests.helpers import GEOMETRIES, in_validation, peak, program
from tests.io.samples import grid_of

TOE = 198.64


@pytest.fixture(autouse=True, scope="module")
def _calculix_is_installed():
    program("ccx")


def assessed(path, **keys):
    return gs.assess(gs.FeResult(file=path, **keys))


def assert_within_estimate(result, right):
    assert result.conclusive
    assert peak(result) == pytest.approx(right, rel=result.peak.error_estimate)
    assert result.peak.error_estimate < 0.025


@pytest.mark.parametrize("seed", [18, *in_validation(2, 9, 10, 13, 14, 71, 2102)])
def test_a_few_of_the_matrix_of_solid_decks(tmp_path, seed):
    deck = Deck.random(seed)
    assert_within_estimate(assessed(deck.solved(tmp_path)), deck.right_peak(tmp_path))


@pytest.mark.parametrize("connection", CONNECTIONS[1:])
@pytest.mark.parametrize(("element", "with_bead"), [("CPE6", False), ("CPE8", True)])
def test_the_rim_of_a_tie_is_a_toe(tmp_path, connection, element, with_bead):
    path = Deck(element, connection=connection, with_bead=with_bead, size=2).solved(tmp_path)
    result = assessed(path)
    assert peak(result) == pytest.approx(TOE, rel=0.003)
    assert (result.peak.position, result.warnings) == ((13, 6.5), ())
    assert "joined, as tied" in " ".join(result.notes)
    assert assessed(path, refine=False).peak.position == (13, 6.5)


def test_a_part_that_is_not_tied_at_all_is_named(tmp_path):
    deck = Deck(connection="tied", with_bead=True)
    top = "".join(f"{n + 1}, 2\n" for n in np.flatnonzero(deck.mesh[0][:, 1] > 34))
    untied = edited((r"\*TIE[^*]*", ""), (r"\*STEP", f"{top}*STEP"))
    result = assessed(deck.solved(tmp_path, untied))
    assert peak(result) == pytest.approx(100, rel=1e-3)
    assert "Separate parts touch" in " ".join(result.notes)


def test_faces_that_only_coincide_stay_a_slit(tmp_path):
    """The attachment is tied under its bead alone, so the joint has a root."""
    deck = Deck(connection="tied, unmatched", with_bead=True, size=1.5)
    points, elements = deck.mesh
    inner = (n for n, _ in deck.sides(1, lambda x, y: (x < 6) & (y < 6.6)))
    text = edited((rf"(?m)^({'|'.join(map(str, inner))}), S\d\n", ""))
    result = assessed(deck.solved(tmp_path, text))
    on_face = np.concatenate([points[row[:3]] for _, row, part in elements if part])
    tip = max(x for x, y, _ in on_face if y < 6.6 and x < 6)
    drawn = gs.assess(
        gs.Outline(points=deck.outline, slits=[{"points": [(0, 6.5), (tip, 6.5)]}]),
        gs.Load(edges={"number": 2, "pressure": -100}),
        supports=[{"at": {axis: 0}, "type": "symmetry"} for axis in "xy"],
    )
    assert_within_estimate(result, peak(drawn))
    assert sorted(site.position[0] for site in result.sites)[1] == pytest.approx(tip, abs=0.01)


@pytest.mark.parametrize(
    ("load", "note"),
    [("gravity", "A body force"), ("heat", "thermal"), *in_validation(("spin", "A body force"))],
)
def test_body_loads_and_heat_in_a_text_file(tmp_path, load, note):
    deck = Deck(load=load, size=0.5, graded=True, gradient=1)
    result = assessed(deck.solved(tmp_path))
    assert peak(result) == pytest.approx(deck.right_peak(tmp_path), rel=0.004)
    assert (result.conclusive, result.converged) == (True, True)
    assert "ν = 0.300" in result.notes[0]
    assert note in " ".join(result.notes)


def test_a_body_that_is_free_to_shrink_gains_no_stress(tmp_path):
    cooled = edited((r"\*NODE FILE", "*TEMPERATURE\nALL, -20\n*NODE FILE"), ("CPE6", "CPS6"))
    assert peak(assessed(Deck().solved(tmp_path, cooled))) == pytest.approx(TOE, rel=0.003)


def test_a_hot_spot_at_the_toe_is_inconclusive(tmp_path):
    deck = Deck(size=1)
    near = np.flatnonzero(np.linalg.norm(deck.mesh[0] - [13, 6.5, 0], axis=1) < 3) + 1
    hot = "".join(f"{node}, 60\n" for node in near)
    path = deck.solved(tmp_path, edited((r"\*NODE FILE", f"*TEMPERATURE\n{hot}*NODE FILE")))
    assert not assessed(path).conclusive


def bent(folder, deck, **keys):
    """The plate is clamped at x = 0, and its end is moved sideways."""
    held = "".join(f"{n + 1}, 1, 2\n" for n in np.flatnonzero(deck.mesh[0][:, 0] == 0))
    edits = (r"(?m)^\d+, [12]\n", ""), (r"\*STEP", f"{held}*STEP"), (", 1, 1, .*", ", 2, 2, -0.1")
    path = replace(deck, load="displacement").solved(folder, edited(*edits))
    return assessed(path, region={"x": [9, 20]}, **keys)


def test_linear_bricks_in_bending_are_refined_unless_they_hourglass(tmp_path):
    right = peak(bent(tmp_path, Deck(size=0.05, graded=True), refine=False))
    result = bent(tmp_path, Deck("C3D8I", size=2))
    assert (result.conclusive, result.converged) == (True, True)
    assert peak(result) == pytest.approx(right, rel=result.peak.error_estimate)
    result = bent(tmp_path, Deck("C3D8R", size=3.3))
    assert (result.conclusive, peak(result) < 0.97 * right) == (False, True)
    assert "too soft, as by hourglassing" in " ".join(result.warnings)


def test_a_prescribed_displacement_has_the_error_of_the_stiff_mesh_in_its_estimate(tmp_path):
    deck = Deck("CPE3", "displacement")
    result, right = assessed(deck.solved(tmp_path)), deck.right_peak(tmp_path)
    assert peak(result) > 1.004 * right
    assert_within_estimate(result, right)


def test_a_face_that_only_stays_in_its_plane_is_no_plane_of_symmetry():
    """With ν = 0 no side of a pulled bar moves along its normal, but none is held."""
    points, cells = grid_of("hexahedron20", 4)
    kept = ~(points[cells].mean(axis=1)[:, 1:] > 0.5).all(axis=1)
    joint = gs.FeResult(
        points=20 * points,
        cells={"hexahedron20": cells[kept]},
        displacement=points * [20 * 100 / 206_000, 0, 0],
    )
    result = gs.assess(joint, material=gs.Material(youngs_modulus=206_000, poisson_ratio=0))
    assert peak(result) == pytest.approx(100, rel=1e-3)
    assert not re.search(r"[yz] = 10", " ".join(result.notes))


@pytest.fixture(scope="module")
def example():
    """The keys of the example's result, as arrays."""
    contents = read_frd(GEOMETRIES / "cruciform.frd")
    stress, moved = (contents.steps[1][name].read()[0] for name in ("STRESS", "DISP"))
    cells = {"triangle6": contents.blocks[0].cells}
    return {"points": contents.points[:, :2], "cells": cells, "stress": stress, "moved": moved}


def from_file(folder, points, cells, stress, moved):
    fields = {"stress": stress, "displacement": moved}
    meshio.Mesh(np.pad(points, ((0, 0), (0, 1))), cells, fields).write(folder / "a.vtu")
    return assessed(folder / "a.vtu")


def test_a_stress_of_the_file_above_the_refined_peak_voids_it(tmp_path, example):
    near = np.linalg.norm(example["points"] - [30, 3], axis=1) < 2
    stress = example["stress"] * np.where(near, 4, 1)[:, None]
    result = from_file(tmp_path, **example | {"stress": stress})
    assert not result.conclusive
    assert {"peak-below-file", "not-linear-elastic"} & set(result.warning_codes)


def test_displacements_in_metres_on_a_mesh_in_mm(tmp_path, example):
    result = from_file(tmp_path, **example | {"moved": example["moved"] / 1000})
    assert not result.conclusive
    assert "displacements are in metres" in " ".join(result.warnings)


def test_a_solid_is_never_in_plane_stress():
    points, cells = grid_of("tetra10", 2)
    joint = gs.FeResult(points=10 * points, cells={"tetra10": cells}, displacement=points / 1e3)
    result = gs.assess(joint, analysis=gs.Analysis(state="plane_stress"))
    modulus = result.case.material.youngs_modulus
    assert peak(result) == pytest.approx(1e-4 * modulus / (1 - 2 * 0.3), rel=1e-6)
    assert "analysis.state is ignored" in " ".join(result.notes)


def test_a_force_inside_the_body_is_not_left_out_unsaid(tmp_path):
    deck = Deck(size=1)
    points, elements = deck.mesh
    corners = np.unique([row[:3] for _, row, _ in elements])
    node = 1 + corners[np.linalg.norm(points[corners] - [35, 3, 0], axis=1).argmin()]
    path = deck.solved(tmp_path, edited((r"\*NODE FILE", f"*CLOAD\n{node}, 1, -900\n*NODE FILE")))
    result = assessed(path)
    assert not result.conclusive
    assert assessed(path, region={"x": [0, 20]}).conclusive


def test_a_load_on_a_weld_does_not_hide_its_toe(tmp_path):
    deck = Deck(size=1)
    node = 1 + np.linalg.norm(deck.mesh[0] - [5, 14.5, 0], axis=1).argmin()
    path = deck.solved(tmp_path, edited((r"\*NODE FILE", f"*CLOAD\n{node}, 2, 400\n*NODE FILE")))
    assert not assessed(path).conclusive


@pytest.mark.parametrize(("order", "quads"), [(1, True), (2, True), (2, False)])
def test_shells_that_calculix_has_expanded(tmp_path, order, quads):
    mesh = calculix.cruciform(3, order, quads)
    clamped = "".join(f"{n + 1}, 1, 6\n" for n in np.flatnonzero(mesh[0][:, 0] == 0))
    as_shells = edited(
        (r"CPE(\d)", r"S\1"),
        (r"\*SOLID SECTION(.*)\n1", r"*SHELL SECTION\1\n8"),
        (r"\*BOUNDARY[^*]*", f"*BOUNDARY\n{clamped}"),
        (r"\*DLOAD[^*]*", "*CLOAD\n2, 3, 500\n"),
    )
    result = assessed(calculix.solved(tmp_path, *mesh, request="FILE", edit=as_shells))
    assert (result.conclusive, result.warning_codes[0]) == (False, "shell-model")
    plane = assessed(calculix.solved(tmp_path, *mesh, request="FILE, OUTPUT=3D"), refine=False)
    assert "shell-model" not in plane.warning_codes


def test_an_unrefined_root_is_ranked_on_its_own_curve_among_many_higher_toes():
    """A comb has thirty corners, and then a slit whose stress is lower than theirs."""
    teeth = [(x + dx, y) for x in range(60, 0, -4) for dx, y in ((2, 4), (2, 6), (0, 6), (0, 4))]
    corners = [(0, 0), (70, 0), (70.001, 2), (70.002, 0), (80, 0), (80, 4), *teeth, (0, 4)]
    with cad_models.written_to(None) as occ:
        cad_models.polygon(occ, corners)
        points, cells = calculix.meshed(2, 2, 1, "0", 1)
    stress = np.where(points[:, :1] < 66, 100, 80) * [1, 0, 0, 0, 0, 0]
    joint = gs.FeResult(points=points[:, :2], cells={"triangle6": cells[9]}, stress=stress)
    result = gs.assess(joint, design=gs.Design(root_curve="steel_roots"))
    assert result.peak.position == pytest.approx((70, 2), abs=0.01)
    assert "root-tests-below-band" in gs.assess(joint).warning_codes


@pytest.mark.parametrize("overhang", [20, 70, 200])
def test_a_clamped_face_away_from_the_welds_leaves_it_conclusive(tmp_path, overhang):
    """The further the clamp is, the higher the plain surface beside it is against the toes."""
    rib = [(18, 8), (12, 14), (12, 30), (4, 30), (4, 14), (-2, 8)]
    corners = [
        (x + overhang, y) for x, y in [(-overhang, 0), (60, 0), (60, 8), *rib, (-overhang, 8)]
    ]
    with cad_models.written_to(None) as occ:
        cad_models.polygon(occ, corners)
        points, cells = calculix.meshed(2, 2, 5, "0", 5)
    held = "".join(f"{n + 1}, 1, 2\n" for n in np.flatnonzero(points[:, 0] == 0))
    tip = 1 + np.linalg.norm(points - [60 + overhang, 0, 0], axis=1).argmin()
    edits = (
        (r"\*BOUNDARY[^*]*", f"*BOUNDARY\n{held}"),
        (r"\*DLOAD[^*]*", f"*CLOAD\n{tip}, 2, -10\n"),
    )
    result = assessed(calculix.solved(tmp_path, points, cells, edit=edited(*edits)))
    load = gs.Load(edges={"number": 2, "force": [0, -10]})
    drawn = gs.assess(gs.Outline(points=corners), load, supports=[{"at": {"x": 0}}])
    assert result.conclusive
    assert peak(result) == pytest.approx(
        peak(drawn), rel=0.005 if drawn.peak.kind == "notch" else 0.04
    )


@pytest.mark.parametrize(("load", "conclusive"), [("displacement", False), ("pressure", True)])
def test_linear_bricks_in_a_model_too_large_to_solve_whole(tmp_path, monkeypatch, load, conclusive):
    monkeypatch.setattr(Structure, "fits", False)
    result = assessed(Deck("C3D8", load).solved(tmp_path))
    assert (result.conclusive, "forces-spoilt" in result.warning_codes) == (
        conclusive,
        not conclusive,
    )


def test_a_tie_that_no_displacements_show_voids_the_result(tmp_path):
    path = Deck(connection="tied").solved(tmp_path, edited((r"\*NODE FILE.*\nU\n", "")))
    assert "parts-not-joined" in assessed(path).warning_codes


def test_the_proof_finds_a_load_that_the_rebuilt_model_has_lost(monkeypatch):
    monkeypatch.setattr(inferred_model, "without_noise", lambda _, forces, *rest: 0.95 * forces)
    result = assessed(GEOMETRIES / "cruciform.frd")
    assert not result.conclusive
    assert "misses its displacements by 5%" in " ".join(result.warnings)


def test_a_higher_stress_at_a_clamp_beside_a_weld_is_not_left_out_unsaid():
    corners = [(0, 0), (80, 0), (80, 10), (16, 10), (14, 10), (10, 10), (4, 16), (4, 40), (0, 40)]
    load = gs.Load(edges={"at": {"x": 80}, "force": [0, -10]})
    result = gs.assess(gs.Outline(points=corners), load, supports=[{"number": 4}])
    assert (result.conclusive, "weld-peak-left-out" in result.warning_codes) == (False, True)
