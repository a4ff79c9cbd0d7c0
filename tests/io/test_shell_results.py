"""Shell results in each format, and CalculiX's decks."""

import shutil

import meshio
import numpy as np
import pytest

import gradsolve as gs
from gradsolve.io.results.deck import read_deck
from gradsolve.mesh.mesh import NONE
from tests.calculix import edited
from tests.helpers import ROOT, fingerprint
from tests.shell_models import MID_SURFACES, corner, shells_of, step


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    """A step in thickness that is pulled and bent, on its mid-surfaces."""
    steps = [{"THIN": (80_000, 0, 300)}]
    folder = tmp_path_factory.mktemp("step")
    return step(element="S4").solved(folder, requests=MID_SURFACES, steps=steps)


def stresses(model):
    return model.deformation.at_centres.on_faces(model.deformation.mesh.thickness)


def assert_alike(one, other):
    assert np.abs(stresses(one) - stresses(other)).max() < 0.01 * np.abs(stresses(other)).max()


@pytest.mark.parametrize("layout", ["two fields", "six components", "no rotations", "metres"])
def test_a_vtu_file_and_arrays_give_the_forces_of_the_frd(tmp_path, solved, layout):
    known = shells_of(solved)
    mesh, motions = known.deformation.mesh, known.deformation.motions[0]
    quads, unit = mesh.is_quad, 0.001 if layout == "metres" else 1
    cells = [("quad", mesh.cells[quads, :4]), ("triangle", mesh.cells[~quads, :3])]
    cells = [each for each in cells if len(each[1]) and NONE not in each[1]]
    fields = {
        "six components": {"DEPL": motions},
        "no rotations": {"displacement": motions[:, :3]},
    }.get(layout, {"U": unit * motions[:, :3], "UR": motions[:, 3:]})
    thickness = [unit * mesh.thickness[rows] for rows in (quads, ~quads) if rows.any()]
    meshio.Mesh(unit * mesh.points, cells, fields, {"Thickness": thickness}).write(
        tmp_path / "a.vtu"
    )
    assert_alike(shells_of(tmp_path / "a.vtu", units="m" if unit < 1 else "mm"), known)
    arrays = {"points": mesh.points, "cells": dict(cells), "thickness": mesh.thickness}
    assert_alike(shells_of(**arrays, displacement=motions[:, :3], rotation=motions[:, 3:]), known)


def test_the_thickness_is_from_the_deck_or_a_key(tmp_path, solved, refused):
    alone = shutil.copy(solved, tmp_path)
    assert "--thickness" in refused("run", alone, "--weld-leg", 5)
    assert_alike(shells_of(alone, deck=solved.with_suffix(".inp")), shells_of(solved))
    thicker = shells_of(solved, thickness={"thi?k": 14})
    assert set(thicker.deformation.mesh.thickness) == {8, 14}


def test_with_no_leg_the_welds_are_listed(tmp_path, command):
    status, _, message = command("run", corner().solved(tmp_path))
    assert status == 2
    assert "FOOT–LEG  1, 2   corner  2      100" in message
    assert "--weld-leg" in message


def test_a_leg_is_refused_for_a_plane_section_and_for_a_solid(refused):
    section = ROOT / "geometries/cruciform.frd"
    assert "it takes no leg" in refused("run", section, "--weld-leg", 5)
    points = np.vstack([np.zeros(3), np.eye(3)])
    with pytest.raises(gs.InputError, match="no shell elements"):
        shells_of(points=points, cells={"tetra": [[0, 1, 2, 3]]}, displacement=points / 1000)


def test_a_deck_of_another_mesh_is_not_used(tmp_path, solved):
    (other := tmp_path / "other.inp").write_text(step(size=4).deck())
    with pytest.raises(gs.InputError, match="other shells than its deck"):
        shells_of(solved, deck=other)


def test_a_deck_as_people_write_it(tmp_path):
    (tmp_path / "mesh.msh").write_text("*Element, type=s4, elset=All\n1, 1,2,\n3,4\n2,2,5,6,3\n")
    text = """** Träger
*include, input=mesh.msh
*elset, elset=Web, generate
1, 2
*ELSET,ELSET=Both
web,

*Material, name=S355
*Elastic
2.1D5, .3
*Shell Section, elset=both, material=s355
8.
"""
    (tmp_path / "a.inp").write_text(text, encoding="cp1252", newline="\r\n")
    deck = read_deck(tmp_path / "a.inp")
    assert deck.shells == {1: [1, 2, 3, 4], 2: [2, 5, 6, 3]}
    assert (deck.sets["BOTH"], deck.sections[0].thickness) == ([1, 2], 8)
    assert (deck.laws, deck.features) == ({(210_000, 0.3)}, set())
    (tmp_path / "a.inp").write_text("*INCLUDE, INPUT=a.inp")
    with pytest.raises(gs.InputError, match="included itself"):
        read_deck(tmp_path / "a.inp")


@pytest.mark.parametrize(
    "edit",
    [(r"0.3\n\*SHELL", "0.3\n*PLASTIC\n60, 0\n900, 0.01\n*SHELL"), (r"\*STEP", "*STEP, NLGEOM")],
    ids=["plastic", "large rotation"],
)
def test_a_result_that_is_not_linear_is_found_out_with_no_deck_too(tmp_path, edit):
    file = corner(size=4).solved(tmp_path, edited(edit), steps=[{"LEG": (900, 0, 0)}])
    for _ in range(2):
        assert {x.code for x in shells_of(file).loading.account.warnings} == {"not-linear-elastic"}
        file.with_suffix(".inp").unlink(missing_ok=True)


def test_a_sweep_starts_afresh_if_the_deck_changes(tmp_path, solved):
    for suffix in (".frd", ".inp"):
        shutil.copy(solved.with_suffix(suffix), tmp_path)
    case = gs.Case.of(gs.FeResult(file=tmp_path / "job.frd"), None, {})
    before, deck = fingerprint(case, {"joint.weld_leg": [4, 5]}), tmp_path / "job.inp"
    deck.write_text(deck.read_text().replace("\n12\n", "\n14\n"))
    assert fingerprint(case, {"joint.weld_leg": [4, 5]}) != before
