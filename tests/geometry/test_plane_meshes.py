"""Slits and outlines."""

import sys

import numpy as np
import pytest

import gradsolve as gs
from tests.helpers import plane_result, process

SQUARE = [(0, 0), (40, 0), (40, 40), (0, 40)]
PULL = gs.Load(edges=[{"at": {"y": y}, "pressure": -100} for y in (0, 40)])


def test_a_slit_is_open_and_its_tip_is_not():
    stress = plane_result("unequal-plates-2").solution.stresses.stress
    x, y = stress.mesh.points.T
    assert (np.isclose(x, 7) & np.isclose(y, 7)).sum() == 1
    mouth = np.isclose(x, 7) & np.isclose(y, 0)
    assert mouth.sum() == 2
    assert np.ptp(stress.values[mouth, 0]) > 0.005


def test_a_kinked_slit_from_an_edge_opens_all_along():
    joint = gs.Outline(points=SQUARE, slits={"points": [(0, 20), (8, 20), (12, 23)]})
    result = gs.assess(joint, PULL)
    points = result.solution.mesh.points
    copies = [np.isclose(points, corner).all(axis=1).sum() for corner in joint.slits[0].points]
    assert copies == [2, 2, 1]
    assert result.peak.position == (12, 23)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"points": [(0, 0), (40, 40), (40, 0), (0, 40)]}, r"crosses itself at \(20, 20\)"),
        ({"points": [(0, 0), (0, 0), (1, 0)]}, "enclose no area"),
        ({"holes": {"centre": (60, 20), "diameter": 5}}, r"holes\[1\] is not in the material"),
        ({"holes": {"centre": (39, 20), "diameter": 5}}, r"holes\[1\] (crosses|touches)"),
        ({"slits": {"points": [(0, 30), (40, 30)]}}, "loose"),
    ],
)
def test_bad_outlines(keys, words):
    with pytest.raises(gs.InputError, match=words):
        gs.assess(gs.Outline(**{"points": SQUARE} | keys), PULL)


def test_loads_out_of_balance_give_their_residual():
    with pytest.raises(gs.InputError, match=r"no support: a force of \(0, 50\) N/mm"):
        gs.assess(gs.Outline(points=SQUARE), gs.Load(edges={"at": {"y": 40}, "force": (0, 50)}))


def test_a_closed_pipe_is_still_an_exception_after_meshing():
    program = """
import os
from gradsolve.geometry.session import new_model
with new_model():
    reading, writing = os.pipe()
os.close(reading)
os.write(writing, b"x")"""
    assert "BrokenPipeError" in process(sys.executable, "-c", program).stderr
