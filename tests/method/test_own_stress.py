"""An equivalent stress that the user gives as a function."""

import json

import numpy as np
import pytest

import gradsolve as gs
from tests.helpers import GEOMETRIES, fingerprint, peak, plane_case

CASE = plane_case("cruciform")


def largest_principal(stress):
    return np.linalg.eigvalsh(stress[:, [[0, 3, 5], [3, 1, 4], [5, 4, 2]]])[:, 2]


def von_mises(stress):
    normal, shear = stress[:, :3], stress[:, 3:]
    return np.sqrt(((normal - np.roll(normal, 1, 1)) ** 2).sum(1) / 2 + 3 * (shear**2).sum(1))


def using(function, case=CASE, load=None, **keys):
    return gs.assess(case, load, analysis=gs.Analysis(equivalent_stress=function, **keys))


def uniform(stress):
    """A tetrahedron under one stress."""
    corners = 10 * np.eye(4)[:, 1:]
    return gs.FeResult(points=corners, cells={"tetra": [[0, 1, 2, 3]]}, stress=[stress] * 4)


@pytest.mark.parametrize(
    ("function", "name"), [(largest_principal, "principal"), (von_mises, "von_mises")]
)
@pytest.mark.parametrize(
    "load",
    [gs.Load(membrane=-100), gs.Load(history={"membrane": [0, 90, 10], "bending": [0, -5, 60]})],
)
def test_a_function_gives_what_its_built_in_twin_gives(function, name, load):
    assert using(function, load=load).life.design == pytest.approx(
        using(name, load=load).life.design
    )


@pytest.mark.parametrize("assembly", ["numba", "scikit-fem"])
@pytest.mark.parametrize("column", range(6))
def test_the_components_are_xx_yy_zz_xy_yz_xz(column, assembly):
    stress = [10, -20, 30, 40, 50, -60]
    result = using(lambda rows: rows[:, column], uniform(stress), assembly=assembly)
    assert peak(result) == pytest.approx(abs(stress[column]))


def test_a_function_without_the_joints_symmetry_sees_the_whole_body():
    def slanted(sign):
        return lambda stress: (stress[:, 0] + stress[:, 1]) / 2 + sign * stress[:, 3]

    one, other = using(slanted(1)), using(slanted(-1))
    assert one.fields.mirrors == ()
    assert peak(one) == pytest.approx(peak(other), rel=0.002)
    assert np.prod(one.peak.position) == -np.prod(other.peak.position)


def test_that_holds_for_a_solid_too():
    case = gs.read_case(GEOMETRIES / "round_stiffener.toml")
    one, other = (
        using(lambda rows, k=k: rows[:, 0] + k * rows[:, 5], case, tolerance=0.05, sites=1)
        for k in (1, -1)
    )
    assert one.fields.mirrors == (1,)
    assert peak(one) == pytest.approx(peak(other), rel=0.02)


def test_the_result_says_that_the_curve_is_for_another_stress(tmp_path):
    result = using(von_mises)
    assert any("not calibrated" in text and "von_mises" in text for text in result.warnings)
    stored = json.loads(json.dumps(result.to_dict()))["case"]
    assert stored["analysis"]["equivalent_stress"] == "(function von_mises)"
    with pytest.raises(gs.InputError, match="equivalent_stress"):
        gs.Case.from_table(stored)
    result.write_report(tmp_path / "a.html")
    assert "(function von_mises)" in (tmp_path / "a.html").read_text(encoding="utf-8")


def test_a_sweep_does_not_scale_what_is_not_proportional():
    def capped(stress):
        return np.minimum(largest_principal(stress), 150)

    case = gs.Case.from_table(vars(CASE) | {"analysis": {"equivalent_stress": capped}})
    rows = gs.sweep(case, {"load.membrane": [50, 100]}).rows
    expected = [peak(using(capped, load=gs.Load(membrane=x))) for x in (50, 100)]
    assert [row["effective_stress_range"] for row in rows] == pytest.approx(expected)
    assert expected[1] < 1.9 * expected[0]
    with pytest.raises(gs.InputError, match="must double when the stress doubles"):
        using(capped, load=gs.Load(history={"membrane": [0, 100]}))


def test_an_unfinished_sweep_does_not_go_on_with_another_function():
    def known_as(function):
        case = gs.Case.from_table(vars(CASE) | {"analysis": {"equivalent_stress": function}})
        return fingerprint(case, {"joint.weld_leg": [8]})

    assert known_as(lambda s: s[:, 0]) == known_as(lambda s: s.T[0]) != known_as(lambda s: s[:, 1])


def test_a_function_may_write_into_its_argument():
    def careless(stress):
        values = largest_principal(stress)
        stress[:] = 0
        return values

    assert peak(using(careless)) == pytest.approx(peak(using("principal")))


@pytest.mark.parametrize(
    ("function", "expected"),
    [
        (lambda stress: stress, r"returns must .*shape \(\d+,\)"),
        (lambda stress: 1.0, r"returns must .*shape \(\d+,\)"),
        (lambda stress: None, "returns must"),
        (lambda stress: stress[:, 0] * np.nan, "returns .*finite"),
        (lambda stress: stress[:, 0] * 1j, "returns .*real"),
        (lambda stress: stress[:, 0, 0], r"raised IndexError.*\(n, 6\)"),
        (lambda: 0, "raised TypeError"),
        (3, "Choose from: principal"),
    ],
)
def test_a_bad_function_says_what_was_expected(function, expected):
    with pytest.raises(gs.InputError, match=expected):
        using(function)
