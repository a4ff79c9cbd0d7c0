"""The crack site is the place of most damage, wherever the largest range is."""

import meshio
import numpy as np
import pytest
import rainflow
from hypothesis import example, given, settings
from hypothesis import strategies as st
from scipy.signal import lfilter

import gradsolve as gs
from gradsolve.fatigue.cycles import Cycles
from gradsolve.fatigue.miner import damage_of_each, scaled_damage
from gradsolve.fatigue.rainflow import count, count_with_ends
from tests import cad_models
from tests.helpers import peak

SQUARE = [(-100, -100), (100, -100), (100, 100), (-100, 100)]
HOLE = {"centre": (50, 0), "diameter": 20}
PLATE = gs.Outline(points=SQUARE, holes=[HOLE], slits=[{"points": [(-50, -10), (-50, 10)]}])
PULLS = [
    {"case": case, "at": {axis: end}, "pressure": -1}
    for case, axis in ("ax", "by")
    for end in (-100, 100)
]
BLOCKS = [{"b_range": 60, "cycles": 2e6}, {"a_range": 50, "cycles": 1}]


def pulled(joint=PLATE, knee="none", **load):
    return gs.assess(joint, gs.Load(edges=PULLS, **load), design=gs.Design(knee=knee))


def test_one_large_cycle_at_a_slit_does_not_hide_the_hole():
    result = pulled(spectrum=BLOCKS, passes=1)
    assert result.damage.per_pass == pytest.approx(1.67, rel=0.005)
    assert (result.peak.kind, result.passed, result.converged) == ("surface", False, True)
    assert result.peak.position == pytest.approx((60, 0), abs=0.3)
    assert result.sites[1].damage_per_pass == pytest.approx(0.067, rel=0.01)
    assert result.sites[1].effective_stress_range > peak(result)
    assert result.convergence[-1].effective_stress_range == pytest.approx(peak(result))


def test_the_same_as_a_history():
    b = np.append(np.tile([0.0, 60], 1000), [0, 0, 0])
    result = pulled(history={"a": 50.0 * (np.arange(len(b)) == len(b) - 2), "b": b})
    assert result.damage.per_pass == pytest.approx(1.67 * 1000 / 2e6, rel=0.005)
    assert result.peak.position == pytest.approx((60, 0), abs=0.3)


def test_a_sweep_finds_the_site_on_its_own_curve():
    """The hole's many cycles are under the cut-off, and the slit's few are above it."""
    spectrum = [{"b_range": 10, "cycles": 1e9}, {"a_range": 50, "cycles": 10}]
    case = gs.Case(joint=PLATE, load=gs.Load(edges=PULLS, spectrum=spectrum))
    plain, cut_off = gs.sweep(case, {"design.knee": ["none", "eurocode"]}, workers=1).rows
    assert (plain["kind"], cut_off["kind"]) == ("surface", "notch")
    assert plain["damage_per_pass"] == pytest.approx(1.67 * 500 / 6**3, rel=0.005)
    assert cut_off["damage_per_pass"] == pytest.approx(5e-6 * (256.9 / 151) ** 3, rel=0.005)


def test_the_damage_of_two_places_is_not_added_up():
    """Kirsch: each pull gives 3 at its own points of a small hole, and -1 at the other's."""
    plate = gs.Outline(points=SQUARE, holes=[{"centre": (0, 0), "diameter": 8}])
    blocks = [{"a_range": 50, "cycles": 1e6}, {"b_range": 50, "cycles": 1e6}]
    alone = gs.assess(plate, gs.Load(edges=PULLS[:2])).life.design / 50**3
    damage = pulled(plate, spectrum=blocks).damage.per_pass
    assert damage == pytest.approx(1e6 / alone * (1 + 1 / 27), rel=0.02)


def test_a_site_just_under_the_cut_off_sets_the_safety_factor():
    """The slit's tips take the many cycles, and the hole is damaged by the few."""
    cut_off = 151 * 0.4 ** (1 / 3) * 0.05 ** (1 / 5)
    many = {"a_range": 50 * cut_off / 256.9 / 1.1, "cycles": 1e10}
    result = pulled(knee="eurocode", spectrum=[many, {"b_range": 60, "cycles": 10}], passes=1)
    assert result.peak.kind == "surface"
    assert result.safety_factor == pytest.approx(1.1, rel=0.005)


def test_a_solid_is_refined_where_the_damage_is(tmp_path):
    """An eighth of a thin plate with a hole, beside the same plate as a plane body."""
    with cad_models.written_to(tmp_path / "plate.brep") as occ:
        plate = [(3, occ.addBox(0, 0, 0, 30, 30, 1))]
        occ.cut(plate, [(3, occ.addCylinder(0, 0, -1, 0, 0, 3, 8))])
    faces = [{"case": case, "at": {axis: 30}, "pressure": -1} for case, axis in ("ax", "by")]
    blocks = [{"a_range": 100, "cycles": 1}, {"b_range": 40, "cycles": 1e6}]
    mirrors = [{"at": {axis: 0}, "type": "symmetry"} for axis in "xyz"]
    solid, flat = (
        gs.assess(
            gs.Cad(file=tmp_path / "plate.brep"),
            gs.Load(faces=faces, spectrum=blocks),
            supports=mirrors,
            analysis=gs.Analysis(tolerance=0.02),
        ),
        gs.assess(
            gs.Outline(points=np.multiply(SQUARE, 0.3), holes={"centre": (0, 0), "diameter": 16}),
            gs.Load(edges=[{"at": {"y": y}, "pressure": -40} for y in (-30, 30)]),
        ),
    )
    assert solid.converged
    assert solid.peak.position[:2] == pytest.approx((8, 0), abs=0.7)
    assert solid.damage.equivalent_range == pytest.approx(peak(flat), rel=0.02)


blocks = st.fixed_dictionaries(
    {
        "a_range": st.integers(-80, 80),
        "b_range": st.integers(-80, 80),
        "cycles": st.sampled_from([1, 1e3, 1e6]),
    }
)


@settings(max_examples=6)
@given(st.lists(blocks, min_size=1, max_size=3), blocks, st.sampled_from(["none", "eurocode"]))
@example([BLOCKS[0] | {"a_range": 0}], BLOCKS[1], "none")
def test_adding_cycles_never_lowers_the_damage(spectrum, more, knee):
    fewer, both = (pulled(knee=knee, spectrum=each) for each in (spectrum, [*spectrum, more]))
    error = fewer.peak.error_estimate + both.peak.error_estimate
    assert both.damage.per_pass * (1 + error) ** 3 >= fewer.damage.per_pass


ALONG = np.linspace(0, 1000, 201)


def imported_strip(path, shapes):
    """A strip with a field for each shape, which is its σ_xx along x. c is too small to matter."""

    points = np.array([(x, y, 0) for x in ALONG for y in (0, 5)])
    quads = np.arange(0, len(points) - 2, 2)[:, None] + [0, 2, 3, 1]
    fields = {f"s_{k}": np.outer(row.repeat(2), np.eye(6)[0]) for k, row in enumerate(shapes)}
    meshio.write(path, meshio.Mesh(points, {"quad": quads}, point_data=fields))
    return gs.FeResult(file=path, components="xx yy zz xy yz xz")


@pytest.mark.parametrize("knee", ["none", "iiw", "eurocode"])
@pytest.mark.parametrize(("key", "channels"), [("history", 2), ("history", 6), ("spectrum", 3)])
def test_an_imported_result_against_counting_at_every_node(tmp_path, key, channels, knee):
    """Slow, large channels and quick, small ones, each with its own course along the strip."""
    chance = np.random.default_rng(channels)
    waves = np.cos(np.pi * np.arange(1, 5)[:, None] * ALONG / 1000)
    shapes = chance.normal(size=(channels, 4)) @ waves
    memories = np.linspace(0.995, 0, channels)
    values = np.array([lfilter([6], [1, -each], chance.normal(size=600)) for each in memories])
    counts = np.where(np.abs(values[0]) < 5, 1e4, 1)
    if key == "history":
        load = {f"s_{k}": row for k, row in enumerate(values)}
        cycles = [np.transpose(rainflow.count_cycles(row)) for row in shapes.T @ values]
    else:
        names = [*(f"s_{k}_range" for k in range(channels)), "cycles"]
        load = [dict(zip(names, row, strict=True)) for row in np.vstack([values, counts]).T]
        cycles = [(np.abs(row), counts) for row in shapes.T @ values]
    design = gs.Design(knee=knee)
    curve = design.with_knee(gs.Curve(design_range=151), constant=False)
    exact = np.array([damage_of_each(Cycles(*each), curve).sum() for each in cycles])

    strip = imported_strip(tmp_path / "strip.vtu", shapes)
    result = gs.assess(strip, gs.Load(**{key: load}), design=design)
    assert result.damage.per_pass == pytest.approx(exact.max(), rel=0.01)
    assert np.interp(result.peak.position[0], ALONG, exact) > 0.99 * exact.max()


@given(st.lists(st.integers(-9, 9), min_size=1, max_size=40), st.booleans())
def test_the_ends_of_each_cycle_span_its_range(samples, repeating):
    history = np.array(samples, dtype=float)
    cycles, one, other = count_with_ends(history, repeating)
    assert list(np.abs(history[other] - history[one])) == list(count(history, repeating).ranges)
    assert list(cycles.counts) == list(count(history, repeating).counts)


@given(st.lists(st.floats(1, 500), min_size=1), st.sampled_from(["none", "iiw", "eurocode"]))
def test_damage_for_many_factors_is_that_for_each(ranges, knee):
    cycles, factors = Cycles(np.sort(ranges), np.ones(len(ranges))), np.array([0, 0.03, 0.4, 7])
    curve = gs.Design(knee=knee).with_knee(gs.Curve(design_range=151), constant=False)
    each = [damage_of_each(cycles, curve, factor).sum() for factor in factors]
    assert scaled_damage(cycles, curve)(factors) == pytest.approx(each, rel=1e-9, abs=0)
