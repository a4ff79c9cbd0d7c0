"""Welds that are equally stressed all along: what may be left coarse, and what may not."""

from dataclasses import replace

import numpy as np
import pytest

import gradsolve as gs
from benchmarks import structure_models as models
from gradsolve import method
from gradsolve.geometry.revolution import axis_of_symmetry
from gradsolve.mesh.submodels import Submodel
from gradsolve.refinement.constants import FELT_CUT
from gradsolve.refinement.meshes import graded
from gradsolve.sources.drawn_joint import DrawnJoint
from tests import cad_models
from tests.helpers import peak

PULL = [{"at": {"x": x}, "pressure": -100} for x in (150, -150)]


@pytest.fixture(scope="module")
def girder(tmp_path_factory):
    path = tmp_path_factory.mktemp("girder") / "girder.step"
    return gs.Cad(file=cad_models.saved(path, models.girder, 300, False))


@pytest.fixture(scope="module")
def pipe(tmp_path_factory):
    path = tmp_path_factory.mktemp("pipe") / "pipe.step"
    return gs.Cad(file=cad_models.saved(path, models.girth_weld, 40))


def test_a_girder_in_tension_needs_one_mesh(girder):
    result = gs.assess(girder, gs.Load(faces=PULL))
    assert result.conclusive
    assert len(result.convergence) == 1
    assert peak(result) == pytest.approx(100, rel=1e-4)


def test_a_faint_notch_in_an_even_stress_is_not_taken_for_even(tmp_path):
    """A ridge whose flanks rise by 10°, across a bar. The plane solution is the truth."""
    outline = [(-40, -5), (40, -5), (40, 0), (6, 0), (0, 1.06), (-6, 0), (-40, 0)]
    ends = [{"at": {"x": x}, "pressure": -100} for x in (40, -40)]
    plane = gs.assess(gs.Outline(points=outline), gs.Load(edges=ends))
    file = cad_models.saved(tmp_path / "ridge.step", cad_models.prism, outline, 5)
    sides = [{"at": {"z": z}, "type": "symmetry"} for z in (0, 5)]
    solid = gs.assess(gs.Cad(file=file), gs.Load(faces=ends), supports=sides)
    assert len(solid.convergence) > 1
    assert peak(solid) == pytest.approx(peak(plane), rel=solid.peak.error_estimate)


def test_one_stretch_of_a_girth_weld_stands_for_all(pipe, monkeypatch):
    result = gs.assess(pipe, gs.Load(faces=PULL))
    assert result.conclusive
    assert any("symmetric about an axis" in note for note in result.notes)
    monkeypatch.setattr(DrawnJoint, "axis", None)
    all_round = gs.assess(pipe, gs.Load(faces=PULL))
    assert peak(result) == pytest.approx(peak(all_round), rel=result.peak.error_estimate)
    assert result.unknowns < 0.7 * all_round.unknowns


@pytest.fixture(scope="module")
def pulled_pipe(pipe):
    return method.source_of(gs.Case(joint=pipe, load=gs.Load(faces=PULL)))


def test_what_breaks_the_symmetry_is_seen(pulled_pipe):
    model, ((end, other),) = pulled_pipe.model, pulled_pipe.model.tractions
    mesh, turn = model.mesh, np.cross(np.eye(3), [1.0, 0, 0])

    def loaded(**keys):
        return replace(model, tractions=((end, other), (replace(end, **keys),)))

    def moved(shift):
        return replace(model, mesh=replace(mesh, points=mesh.points + shift))

    bore = np.isclose(np.hypot(*mesh.points.T[1:]), 32)[:, None]
    half = np.where(mesh.points[mesh.cells[:, :4]].mean(axis=1)[:, 1:2] > 0, 99, mesh.faces)
    parted = replace(mesh, faces=np.where(np.isin(mesh.faces, end.faces), half, mesh.faces))
    symmetric = (
        model,
        loaded(gradient=turn),
        moved(7.0),
        replace(model, body_forces=(np.eye(3)[0],)),
    )
    assert all(axis_of_symmetry(each) for each in symmetric)
    for each in (
        loaded(constant=np.array([0, 0.05, 0])),  # its lever makes that 0.75 % of bending
        loaded(gradient=np.outer([0.01, 0, 0], [0, 1, 0])),
        moved(bore * [0, 0.01, 0]),
        moved(mesh.points * [0, 0.001, 0]),
        replace(model, body_forces=(np.array([0, 0, 1e-9]),)),
        replace(model, mesh=parted),  # only half of one end is pulled
    ):
        assert not axis_of_symmetry(each)


def test_a_cut_along_a_toe_does_not_change_its_stress(pulled_pipe):
    """The part has only one side of the toe, so its own σ_eff there is far off."""
    grading = graded(pulled_pipe, 0)
    level = method.solve(pulled_pipe, grading, mesh := grading.mesh()).level
    part = Submodel.of(mesh, np.flatnonzero(mesh.points[mesh.cells].mean(axis=1)[:, 0] > 7.8))
    moved = level.stresses.stress.values[part.nodes][None]
    own = method.solve_submodel(pulled_pipe, grading, part, moved).signed(np.ones(1))
    misses = np.abs(own - level.stresses.signed[:, part.nodes]).max(axis=0) / level.maxima.peak
    assert misses[~part.mesh.nodes_of(part.cut_cells)].max() > 0.01
    assert misses[~part.near_cut(FELT_CUT * grading.length)].max() < 0.005
