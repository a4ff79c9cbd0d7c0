"""Which welds a shell model has, and how a case changes them."""

import math
from functools import cache

import numpy as np
import pytest

import gradsolve as gs
from gradsolve.mesh.simplices import Block
from gradsolve.shells.mesh import ShellMesh
from gradsolve.shells.result import ShellResult
from gradsolve.sources.shell.model import welds_in
from tests.frame_models import Bar
from tests.shell_models import corner, cruciform, gussets, step, stiffener, tube_tee

KINDS = {"S3": "triangle", "S4": "quad", "S6": "triangle6", "S8R": "quad8"}
TUBES = Bar("tube", 80, 80, 4), Bar("tube", 50, 50, 3)


@cache
def unsolved(draw, *arguments, named=True, **keys):
    structure = draw(*arguments, **keys)
    points, cells = structure.meshed()
    blocks = [Block(KINDS[kind], rows, rows[:, 0]) for (_, kind), rows in cells.items()]
    names = np.concatenate([[name] * len(rows) for (name, _), rows in cells.items()])
    mesh = ShellMesh.of(points, blocks, np.array([structure.named(x).thickness for x in names]))
    sets, labels = np.unique(names, return_inverse=True)
    if not named:
        return ShellResult(mesh, None, None, 0 * labels - 1)
    return ShellResult(mesh, None, None, labels, {str(x): names == x for x in sets})


def welds_of(result, *entries):
    return welds_in(result, gs.FeResult(file="job.frd", weld_leg=5, welds=entries))


def listed(welds):
    """Each weld's joint, the length of its seam, and its number of sides."""
    return [
        (
            x.joint,
            pytest.approx(welds.seams.lengths[own].sum(), rel=0.02),
            welds.sides[own[0]].sum(),
        )
        for x, own in zip(welds.each, welds.rows, strict=True)
    ]


@pytest.mark.parametrize("element", ["S3", "S8R"])
@pytest.mark.parametrize(
    ("draw", "arguments", "expected"),
    [
        (stiffener, (), [("T", 100, 2)]),
        (gussets, (), [("cross", 140, 2)] * 2),
        (corner, (), [("corner", 100, 2)]),
        (step, (), [("step", 100, 2)]),
        (tube_tee, TUBES, [("T", 4 * 38 + 9 * math.pi, 1)]),
        (tube_tee, (*TUBES, True), [("T", 4 * 47, 1)]),
        (tube_tee, (Bar("round", 200, 200, 8), Bar("round", 50, 50, 4)), [("T", 46 * math.pi, 1)]),
    ],
)
def test_the_welds_are_where_sheets_meet(draw, arguments, expected, element):
    assert listed(welds_of(unsolved(draw, *arguments, element=element, size=4))) == expected


def test_a_tube_on_one_of_its_width_has_fillets_and_butt_welds():
    welds = welds_of(unsolved(tube_tee, TUBES[0], TUBES[0], True, size=4))
    assert sorted(x.is_tee for x in welds.each) == [False, True]
    assert len(welds.sheets.names) == 2


def test_the_sets_show_which_sheet_of_a_cross_goes_through():
    """The two bars are larger than the plate. Were they one piece, the joint would have no root."""
    welds = welds_of(unsolved(cruciform))
    assert not welds.sheets.links.doubts.any()
    assert np.ptp(welds.sheets.mesh.centres[welds.seams.arms[:, :2], 2]) < 1e-9
    assert welds_of(unsolved(cruciform, named=False)).sheets.links.doubts.max() > 0.8
    other = welds_of(unsolved(cruciform), {"through": "UP"})
    assert np.abs(other.sheets.mesh.centres[other.seams.arms[:, :2], 0]).max() < 1e-9


def test_one_weld_at_a_time():
    up, down = welds_of(
        unsolved(gussets),
        {"parts": ["plate", "U*"], "leg": 8},
        {"near": [0, 6, -6], "penetration": "full"},
    ).each
    assert {(x.leg, x.penetration) for x in (up, down)} == {(8, 0), (5, math.inf)}
    welds = welds_of(unsolved(gussets), {"parts": ["PLATE", "UP"], "welded": False})
    assert (len(welds.each), welds.left_out.lengths.sum()) == (1, pytest.approx(140))


@pytest.mark.parametrize("side", [1, -1])
def test_a_weld_from_the_side_of_a_point(side):
    welds = welds_of(unsolved(stiffener), {"near": [6 * side, 0, 6], "sides": 1})
    assert (np.sign(welds.seams.openings[welds.sides][:, 0]) == side).all()


def test_a_butt_weld_along_a_line():
    welds = welds_of(unsolved(stiffener), {"line": [[80, -50, 0], [80, 50, 0]]})
    assert sorted(listed(welds), key=lambda x: x[0]) == [("T", 100, 2), ("butt", 100, 2)]


@pytest.mark.parametrize(
    ("entry", "words"),
    [
        ({"parts": ["PLATE", "WEB"]}, "PLATE"),
        ({"parts": [1, 9]}, "no part"),
        ({"parts": ["UP", "DOWN"]}, "do not meet"),
        ({"near": [0, 0, 500]}, "near no weld"),
        ({"line": [[0, 0, 300], [9, 0, 300]]}, "does not run along"),
        ({"leg": 4}, "must choose its weld"),
    ],
)
def test_an_entry_that_chooses_nothing_is_refused(entry, words):
    with pytest.raises(gs.InputError, match=words):
        welds_of(unsolved(gussets), entry)
