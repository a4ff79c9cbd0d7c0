"""Joints of the user's own, held to the built-in joints that they redraw."""

import multiprocessing
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace

import pytest

import gradsolve as gs
from tests.helpers import GEOMETRIES, ROOT, fingerprint, peak, process, worst

PULL = gs.Load(membrane=100)


class Cross(gs.Joint):
    """The reference cruciform."""

    thickness: float = 13
    leg: float = 8

    def shape(self, load, length):
        face, toe, top = self.thickness / 2, 5 + self.leg, self.thickness / 2 + self.leg
        right = [(60, face), (toe, face), (5, top), (5, top + 30)]
        upper = right + [(-x, y) for x, y in reversed(right)]
        return gs.Section(
            outline=upper + [(-x, -y) for x, y in upper],
            slits=[[(-5, y), (5, y)] for y in (face, -face)],
            ends=[gs.EndStress.on_plate(load, x, self.thickness) for x in (60, -60)],
            sites=[
                gs.NamedSite("my toe", "toe", (toe, face)),
                gs.NamedSite("my root", "root", (5, face)),
            ],
        )


class Boss(gs.Joint):
    """The round stiffener of the gallery."""

    dimension = 3

    def shape(self, load, length):
        def disc(diameter):
            return gs.Profile(diameter, diameter, diameter / 2)

        bars = [gs.Bar(gs.Profile(242, 80), -4, 4)]
        for z in (1, -1):
            bars += [gs.Bar(disc(42), 4 * z, 10 * z, disc(30)), gs.Bar(disc(30), 10 * z, 34 * z)]
        return gs.Solid(
            bars=bars,
            feet=[gs.Foot(4 * z, disc(30)) for z in (1, -1)],
            ends=[gs.EndStress({"x": 121 * x}, (x * load.membrane, 0, 0)) for x in (1, -1)],
            sites=[gs.NamedSite("my toe", "toe", (21, 0, 4))],
        )


def changed(**changes):
    """The cross, with parts of its shape replaced."""

    class Changed(Cross):
        def shape(self, load, length):
            return replace(super().shape(load, length), **changes)

    return Changed()


def built_in(leg=8):
    return gs.Cruciform(thickness=13, attachment_thickness=10, weld_leg=leg)


@pytest.mark.parametrize(
    "load",
    [
        PULL,
        gs.Load(bending=100),
        gs.Load(history={"membrane": [0, 90, 10], "bending": [0, -5, 60]}),
    ],
)
def test_a_plane_joint_gives_what_the_built_in_one_gives(load):
    ours, theirs = gs.assess(built_in(), load), gs.assess(Cross(), load)
    assert theirs.converged
    assert theirs.life.design == pytest.approx(ours.life.design, rel=0.005)
    assert {"my toe", "my root"} < {site.name for site in theirs.sites}
    assert len(theirs.sites) == len(ours.sites)  # those without a name count too


@pytest.mark.usefixtures("shared_solids")
def test_a_solid_joint_gives_what_the_built_in_one_gives():
    ours = gs.assess(gs.read_case(GEOMETRIES / "round_stiffener.toml"))
    own = gs.assess(Boss(), ours.case.load, analysis=gs.Analysis(sites=1))
    assert worst(own, "toe") == pytest.approx(peak(ours), rel=0.01)


def test_a_built_in_joint_can_be_changed(tmp_path):
    class Cracked(gs.Cruciform):
        def shape(self, load, length):
            shape = super().shape(load, length)
            return replace(shape, slits=(*shape.slits, ((-30, -2), (-30, 2))))

    result = gs.assess(Cracked(thickness=13, attachment_thickness=10, weld_leg=8), PULL)
    assert result.peak.position[0] == -30  # the inherited mirror planes would have hidden it
    result.write_report(tmp_path / "a.html")
    assert "weld_leg" in (tmp_path / "a.html").read_text(encoding="utf-8")
    assert gs.Case(joint=built_in().to_table(), load=PULL).joint == built_in()


def test_the_classical_methods_assume_nothing_from_the_names_of_its_keys():
    methods = ["nominal", "hot_spot_linear"]
    ours, theirs = (gs.compare(joint, PULL, methods=methods) for joint in (built_in(), Cross()))
    expected = next(row.value for row in ours.rows if row.method == "hot_spot_linear")
    found = {row.method: row.value for row in theirs.rows if row.site == "my toe"}
    assert found == {"hot_spot_linear": pytest.approx(expected, rel=0.002)}
    assert "compare.nominal_range" in str(theirs)


def test_it_is_stored_drawn_and_searched(tmp_path):
    result = gs.assess(Cross(leg=6), PULL)
    assert result.to_dict()["case"]["joint"] == {"type": "cross", "thickness": 13, "leg": 6}
    assert gs.Case.from_table(result.to_dict()["case"]) == result.case
    result.write_report(tmp_path / "a.html")
    assert "my toe" in (tmp_path / "a.html").read_text(encoding="utf-8")
    found = gs.search(result.case, "joint.thickness", (10, 20), life=result.life.design)
    assert found.value == pytest.approx(13, abs=0.1)


@pytest.mark.parametrize("own_pool", [False, True])
def test_it_runs_in_a_sweep(own_pool):
    case, legs = gs.Case(joint=changed(), load=PULL), [6, 8]
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        executor = pool if own_pool else None
        rows = gs.sweep(case, {"joint.leg": [*legs, "wide"]}, executor=executor).rows
    expected = [peak(gs.assess(built_in(leg), PULL)) for leg in legs]
    assert [row["effective_stress_range"] for row in rows[:2]] == pytest.approx(expected, rel=0.002)
    assert "joint.leg must be a number" in rows[2]["reason"]


def test_the_example_sweeps_from_a_plain_script():
    output = process(sys.executable, ROOT / "examples" / "own_joint.py", check=True).stdout
    assert "3, of which 0 failed" in output


def test_an_unfinished_sweep_does_not_go_on_with_an_edited_shape():
    def known_as(joint):
        return fingerprint(gs.Case(joint=joint, load=PULL), {"joint.leg": [8]})

    assert (
        known_as(changed()) == known_as(changed()) != known_as(changed(slits=[[(-5, 1), (5, 1)]]))
    )


UPPER_HALF = [(-60, 0), (60, 0), (60, 6.5), (-60, 6.5)]


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"outline": [(0, 0, 0), (1, 0, 0), (0, 1, 0)]}, r"shape\(\)\.outline.*2"),
        ({"outline": [(0, 0), (9, 9), (9, 0), (0, 9)], "sites": [], "slits": []}, "cross"),
        ({"outline": UPPER_HALF, "mirrors": [1], "sites": [], "slits": []}, "draw all of it"),
        ({"slits": [[(0, float("nan")), (1, 1)]]}, r"shape\(\)\.slits"),
        ({"sites": [("toe", "toe", (13, 6.5))]}, "must be a NamedSite"),
        ({"sites": [gs.NamedSite("a", "crack", (13, 6.5))]}, "kind"),
        ({"sites": [gs.NamedSite("a", "toe", (20, 6.5))]}, "at no corner"),
        ({"sites": [gs.NamedSite("a", "toe", (x, 6.5)) for x in (13, -13)]}, "name of their own"),
        ({"ends": []}, "ignores load.membrane"),
    ],
)
def test_a_bad_shape_says_what_was_expected(changes, expected):
    with pytest.raises(gs.InputError, match=expected):
        gs.assess(changed(**changes), PULL)


def test_other_mistakes_say_what_was_expected():
    class Shapeless(gs.Joint):
        width: float

    class Listed(gs.Joint):
        def shape(self, load, length):
            return UPPER_HALF

    class OneEnd(Cross):
        def shape(self, load, length):
            return replace(shape := super().shape(load, length), ends=shape.ends[:1])

    for attempt, expected in {
        Shapeless: "width is missing",
        lambda: Cross(legs=3): "legs is not a known key",
        lambda: gs.assess(Shapeless(width=1), PULL): "needs a method shape",
        lambda: gs.assess(Listed(), PULL): "must return a Section",
        lambda: gs.assess(OneEnd(), PULL): "balance",
        lambda: gs.assess(Boss(), gs.Load(membrane=1, bending=1)): "ignores load.bending",
        lambda: gs.assess(Cross(), PULL, design=gs.Design(misalignment=1)): "Draw the offset",
    }.items():
        with pytest.raises(gs.InputError, match=expected):
            attempt()
