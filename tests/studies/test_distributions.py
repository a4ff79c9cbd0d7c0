"""Distributions as text, from SciPy and from tables, and the sweeps that sample them."""

import math
import re
from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import gradsolve as gs
from gradsolve.studies.distributions import distributions_of
from gradsolve.studies.points import hypercube
from tests.helpers import GEOMETRIES

SHARES = (np.arange(20_000) + 0.5) / 20_000


def drawn(given):
    return distributions_of({"joint.weld_leg": given})[0][0].at(SHARES)[0]


@given(st.sampled_from(["normal", "lognormal"]), st.floats(0.1, 1e4), st.floats(0.01, 0.5))
def test_the_mean_and_the_deviation_are_the_values_own(kind, mean, variation):
    values = drawn(f"{kind}({mean!r}, {variation * mean!r})")
    assert (values.mean(), values.std()) == pytest.approx((mean, variation * mean), rel=0.003)


@pytest.mark.parametrize(
    ("given", "mean"),
    [
        ("weibull(2, 3)", 3 * math.gamma(1.5)),
        (" Weibull (scale=3, shape=2) ", 3 * math.gamma(1.5)),
        ("Log-Normal(2,1e-1)", 2),
        ("uniform(-1,4)", 1.5),
        ((6, 10), 8),
        ("normal(0, 1, low=0)", math.sqrt(2 / math.pi)),
        (stats.gamma(3, scale=2), 6),
        (stats.poisson(4), 4),
        (stats.Normal(mu=5, sigma=2), 5),
        ([1, 2, 6], 3),
    ],
)
def test_each_kind_has_its_mean(given, mean):
    assert drawn(given).mean() == pytest.approx(mean, rel=1e-3)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ("normal(1,5,0,4)", "with decimal points"),
        ("normal(1)", "takes normal(mean, deviation)"),
        ("normal(1, __import__('os'))", "takes normal"),
        ("normal(1, 0)", "normal.deviation must be"),
        ("lognormal(-1, 1)", "lognormal.mean must be"),
        ("uniform(4, 2)", "a low end under"),
        ("normal(0, 1, low=9)", "hardly any values"),
        ("gumbel(1, 2)", "Choose from"),
        ("8", "needs two ends"),
        (8, "needs two ends"),
        ([1, math.nan, 3], "joint.weld_leg"),
        (stats.gamma, "with its parameters"),
        (stats.norm(0, -1), "no finite values"),
    ],
)
def test_a_bad_distribution_is_refused(given, words):
    with pytest.raises(gs.InputError, match=re.escape(words)):
        drawn(given)


def test_a_sweep_keeps_the_rows_of_a_table(tmp_path):
    (path := tmp_path / "my welds.csv").write_text(
        "Welds\n\nLEG [mm],toe_radius\n6,0.5\n8,1\n9,3\n"
    )
    vary = {
        "joint.weld_leg": f"{path}:leg",
        "load.membrane": "normal(100,9)",
        "joint.toe_radius": path,
    }
    points = hypercube(vary, 30, seed=1)
    legs, loads, radii = np.transpose([points.at(k) for k in range(30)])
    assert sorted(zip(legs, radii, strict=True)) == [(6, 0.5)] * 10 + [(8, 1)] * 10 + [(9, 3)] * 10
    assert sorted((30 * stats.norm(100, 9).cdf(loads)).astype(int)) == list(range(30))
    assert points.account.columns.used == ("LEG [mm]", "toe_radius")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("leg [in]\n1\n2\n3\n", "has a unit"),
        ("leg\n1\n2\n", "3 to 1,000,000 measurements"),
        ("leg,b\n1,1\n,2\n3,3\n4,4\n", "line 3"),
        ("length\n1\n2\n3\n", "no column 'leg'"),
    ],
)
def test_a_bad_table_is_refused(tmp_path, text, words):
    (path := tmp_path / "w.csv").write_text(text)
    with pytest.raises(gs.InputError, match=words):
        drawn(f"{path}:leg")


@pytest.mark.parametrize(
    "heading", ["leg_inch", "Radius um", "Stress amplitude", "Force amplitude N", "load ksi"]
)
def test_a_unit_or_an_amplitude_in_a_heading_is_not_passed_over(tmp_path, heading):
    (path := tmp_path / "w.csv").write_text(f"{heading}\n1\n2\n3\n")
    with pytest.raises(gs.InputError, match="loads as ranges"):
        drawn(f"{path}:{heading}")


@pytest.mark.parametrize("study", [gs.reliability, partial(gs.sweep, samples=3)])
def test_the_measurements_are_not_overwritten(tmp_path, study):
    (path := tmp_path / "w.csv").write_text("weld_leg\n6\n7\n8\n")
    with pytest.raises(gs.InputError, match="is an input too"):
        study(gs.read_case(GEOMETRIES / "cruciform.toml"), {"joint.weld_leg": path}, out=path)


def test_the_points_between_two_ends_are_those_of_the_release():
    points = hypercube({"joint.weld_leg": (6, 10), "joint.thickness": iter([14, 9])}, 3, seed=5)
    released = [
        [7.25660037837, 12.9183757448],
        [8.31986476632, 10.8318325137],
        [9.89643332889, 10.4779900589],
    ]
    assert [points.at(k) for k in range(3)] == released


def test_the_command_samples_a_distribution(command):
    words = "sweep", GEOMETRIES / "cruciform.toml", "--vary", "load.membrane=lognormal(80,8)"
    assert command(*words, "--samples", "4")[0] == 0
    status, _, error = command(*words)
    assert (status, "only with --samples" in error) == (2, True)
