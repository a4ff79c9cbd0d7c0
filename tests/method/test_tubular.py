"""The built-in joints of round tubes."""

import math
from dataclasses import replace

import pytest

import gradsolve as gs
from benchmarks.validation.tubular import TEE, efthymiou
from gradsolve.geometry.coarse import coarse_mesh
from gradsolve.geometry.model import build_model
from gradsolve.mesh.surface import Surface
from tests.helpers import peak


@pytest.mark.validation
def test_a_tee_agrees_with_another_solver():
    """The reference `tubular-tee` has these legs at its saddle."""
    joint = replace(TEE, weld_leg=8.6, flank_angle=math.degrees(math.atan(8 / 8.6)))
    result = gs.assess(joint, gs.Load(membrane=10), analysis=gs.Analysis(sites=1))
    assert peak(result) == pytest.approx(120.2, rel=0.02)
    assert result.peak.name == "chord toe"
    assert result.peak.position == pytest.approx((0, 64.3, 88.7), abs=5)


@pytest.mark.validation
def test_the_hot_spots_of_a_small_weld_are_near_efthymious():
    joint = replace(TEE, weld_leg=3)
    methods = ["hot_spot_linear", "hot_spot_quadratic"]
    rows = gs.compare(joint, gs.Load(membrane=1), methods=methods).rows
    linear, quadratic = ([row.value for row in rows if row.method == name] for name in methods)
    assert linear == pytest.approx(efthymiou(joint, "membrane"), rel=0.15)
    assert quadratic == pytest.approx(linear, rel=0.08)


@pytest.mark.validation
def test_the_loads_on_a_y_joint_have_the_resultants_of_beam_theory():
    joint = replace(TEE, angle=40, penetration=2, chord_length=700)
    load = gs.Load(membrane=3, bending=5, in_plane_bending=7)
    case = gs.Case(joint=joint, load=load)
    model = build_model(case, case.shape(), coarse_mesh(case.shape(), 2_000_000), [load])
    ((traction,),) = model.tractions
    end = Surface.of(model.mesh, traction.faces)
    arms, stress = end.points - end.centroid, traction.on(end)
    outer, inner, angle = 114.3 / 2, 114.3 / 2 - 6.3, math.radians(40)
    along, across = [math.cos(angle), 0, math.sin(angle)], [math.sin(angle), 0, -math.cos(angle)]
    area, modulus = math.pi * (outer**2 - inner**2), math.pi * (outer**4 - inner**4) / 4 / outer
    assert end.integrate(stress) / area == pytest.approx([3 * x for x in along], abs=0.01)
    moments = [end.integrate((stress @ along) * (arms @ way)) for way in ([0, 1, 0], across)]
    assert moments == pytest.approx([5 * modulus, 7 * modulus], rel=0.003)
    assert [notch.name for notch in model.notches[:3]] == ["chord toe", "brace toe", "root"]
    assert len({notch.line for notch in model.notches[:3]}) == 3


@pytest.mark.parametrize(
    ("change", "words"),
    [({"diameter": 210}, "no fillet fits"), ({"chord_length": 120}, "the weld does not fit")],
)
def test_bad_dimensions(change, words):
    with pytest.raises(gs.InputError, match=words):
        replace(TEE, **change)
