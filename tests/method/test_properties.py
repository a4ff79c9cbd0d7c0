"""What must hold for any joint."""

from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gradsolve as gs
from gradsolve.fem.assembly import Assembler
from gradsolve.mesh.elements import quadrature
from gradsolve.method import equivalent_stress
from tests.helpers import in_validation, peak


def ratio(low, high):
    return st.floats(low, high).map(lambda value: round(value, 3))


@st.composite
def joints(draw):
    t, angle = draw(ratio(1, 100)), draw(ratio(20, 70))
    other, leg = t * draw(ratio(0.3, 2)), t * draw(ratio(0.2, 1))
    weld = {"thickness": t, "weld_leg": leg, "flank_angle": angle}
    weld["penetration"] = draw(st.sampled_from([0, "full", 0.1 * min(t, other)]))
    low = weld | {"weld_leg": min(leg, min(t, other) / np.tan(np.radians(angle)))}
    return draw(
        st.sampled_from(
            [
                gs.Cruciform(attachment_thickness=other, **weld),
                gs.Tee(attachment_thickness=other, **weld),
                gs.LoadCarryingCruciform(cross_thickness=t, second_thickness=other, **weld),
                gs.LoadCarryingTee(cross_thickness=other, span=12 * t, **weld),
                gs.Lap(overlap=4 * other, **low),
                gs.DoubleLap(cover_thickness=other, overlap=4 * t, gap=leg / 4, **low),
                gs.Butt(thickness=t, cap_width=2 * other, cap_height=other * angle / 150),
                gs.VNotch(thickness=t, depth=leg / 2, opening_angle=2 * angle),
            ]
        )
    )


loads = st.builds(gs.Load, membrane=ratio(5, 200), bending=st.just(0) | ratio(-200, 200))


@pytest.mark.parametrize("count", [10, *in_validation(100)])
def test_any_valid_joint_converges_with_an_honest_estimate(count):
    @settings(max_examples=count)
    @given(joints(), loads, ratio(0.05, 1))
    def holds(joint, load, length):
        result = gs.assess(joint, load, material=gs.Material(length=length))
        finer = gs.assess(result.case, analysis=gs.Analysis(tolerance=2e-4))
        assert result.converged
        assert abs(peak(result) / peak(finer) - 1) <= max(2 * result.peak.error_estimate, 0.001)

    holds()


@settings(max_examples=12)
@given(joints(), loads, st.sampled_from([-1, -0.01, 7.5]))
def test_the_stress_is_proportional_to_the_load_and_blind_to_its_sign(joint, load, factor):
    scaled = gs.Load(membrane=factor * load.membrane, bending=factor * load.bending)
    expected = abs(factor) * peak(gs.assess(joint, load))
    assert peak(gs.assess(joint, scaled)) == pytest.approx(expected, rel=1e-6)


@settings(max_examples=10)
@given(joints(), loads)
def test_smoothing_keeps_the_integral(joint, load):
    solution = gs.assess(joint, load).solution.stresses
    mesh, fine = solution.mesh, quadrature(2)
    volumes = np.array([np.linalg.det(mesh.jacobians(place)) for place in fine.places]).T
    smooth = (solution.signed[:, mesh.cells] @ fine.values.T * volumes * fine.weights).sum((1, 2))
    local = Assembler(mesh).source(solution.stress, partial(equivalent_stress, "principal")).sum(1)
    assert smooth == pytest.approx(local, abs=1e-8 * local.max())


@settings(max_examples=12)
@given(joints(), loads, ratio(0.2, 8))
def test_scaling_the_joint_and_c_together_changes_nothing(joint, load, factor):
    keys = {
        key: value * factor if isinstance(value, float) and "angle" not in key else value
        for key, value in vars(joint).items()
    }
    scaled = gs.assess(type(joint)(**keys), load, material=gs.Material(length=0.2 * factor))
    assert peak(scaled) == pytest.approx(peak(gs.assess(joint, load)), rel=0.001)
