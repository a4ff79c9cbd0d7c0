"""Ansys results, on the example that ansys-mapdl-reader ships: six modes of a bar, in inches."""

import importlib.util
from pathlib import Path

import numpy as np
import pytest

import gradsolve as gs
from gradsolve.fem.stress import Elasticity
from gradsolve.io.results.rst import is_garbage, read_rst
from gradsolve.sources.imported.inferred_law import InferredLaw

EXAMPLE = Path(importlib.util.find_spec("ansys.mapdl.reader").origin).parent / "examples/file.rst"


def test_stresses_and_displacements_agree_with_the_files_own_material():
    """Only the right order of nodes and of components gives its E and ν back."""
    contents = read_rst(EXAMPLE)
    (block,) = contents.blocks
    assert (block.kind, len(block.cells), list(contents.steps)) == (
        "hexahedron20",
        40,
        [*range(1, 7)],
    )
    for step in (1, 3, 6):  # bending, torsion and stretching
        (stress, known), (moved, _) = (
            contents.steps[step][x].read() for x in ("stress", "displacement")
        )
        assert known.sum() == 99  # the corners
        stress = np.nan_to_num(stress)
        found = InferredLaw.of(contents.points, [block], moved, stress, False, Elasticity(1e7, 0.2))
        assert found.law.shear == pytest.approx(16.9e6 / 2.62, rel=0.01)
        assert np.median(found.misfit(moved, stress)[known]) < 0.02
    assert found.law.poisson_ratio == pytest.approx(0.31, abs=0.003)


def test_a_mode_is_assessed_with_a_warning():
    result = gs.assess(gs.FeResult(file=EXAMPLE, units="inch", step=6, scale=1e-4, refine=False))
    assert result.peak.position[2] == pytest.approx(63.5, abs=7)
    assert any("A mode has no size of its own" in warning for warning in result.warnings)


@pytest.mark.parametrize("size", [300, 500_000])
def test_a_file_that_is_cut_short(tmp_path, refused, size):
    (tmp_path / "job.rst").write_bytes(EXAMPLE.read_bytes()[:size])
    assert "damaged or cut short" in refused("run", tmp_path / "job.rst")


def test_without_the_library(monkeypatch, refused):
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    assert "pip install ansys-mapdl-reader" in refused("run", EXAMPLE)


def with_header(folder, **words):
    """A copy of the example, with other values of some words of its header."""
    places, numbers = {"units": 19, "nodes": 48}, np.fromfile(EXAMPLE, "<i4")
    for name, value in words.items():
        numbers[105 + places[name]] = value
    numbers.tofile(folder / "job.rst")
    return folder / "job.rst"


@pytest.mark.parametrize(("system", "units"), [(5, "m"), (4, "inch")])
def test_the_units_are_those_of_the_header(tmp_path, system, units):
    keys = {"step": 6, "scale": 1e-4, "refine": False}
    found = gs.assess(gs.FeResult(file=with_header(tmp_path, units=system), **keys))
    given = gs.assess(gs.FeResult(file=with_header(tmp_path, units=-1), units=units, **keys))
    assert found.peak == given.peak
    assert f"header gives its units as {units}" in " ".join(found.notes)


def test_one_piece_of_a_distributed_result_is_refused(tmp_path, refused):
    assert "321 of its 1309 nodes" in refused("run", with_header(tmp_path, nodes=1309))


def test_displacements_that_are_misread_bytes_are_told_from_real_ones():
    contents = read_rst(EXAMPLE)
    points, moved = contents.points, contents.steps[1]["displacement"].read()[0]
    assert not is_garbage(1e-4 * moved, points, unscaled=False)
    for kind in ("<f8", "<i8"):  # pairs of single numbers, and small integers, as doubles
        bits = np.hstack([moved, moved]).astype("<f4") if kind == "<f8" else moved.astype(kind)
        assert is_garbage(bits.view("<f8"), points, unscaled=False)


def test_a_mode_with_no_size_is_inconclusive():
    result = gs.assess(gs.FeResult(file=EXAMPLE, units="inch", step=6, refine=False))
    assert "mode-not-scaled" in result.warning_codes
