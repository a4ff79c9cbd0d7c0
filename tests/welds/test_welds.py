"""Welds as objects, their one classifier, and joints that answer for their own throats."""

import math
from dataclasses import replace

import pytest

import gradsolve as gs
from gradsolve.method import source_of
from tests.helpers import GEOMETRIES, fingerprint, plane_result

SIZES = {"thickness": 14, "cross_thickness": 14, "weld_leg": 6}
THROAT = 6 / math.sqrt(2)


def welds_of(name):
    return source_of(gs.read_case(GEOMETRIES / f"{name}.toml")).model.welds


@pytest.mark.parametrize(
    ("name", "count", "kind", "parts", "sites"),
    [
        ("cruciform", 4, "fillet", {"plate", "attachment"}, (2, 1)),
        ("tee", 2, "fillet", {"plate", "attachment"}, (2, 1)),
        ("lap", 2, "fillet", {"plate", "plate end"}, (2, 1)),
        ("load_carrying_tee", 2, "fillet", {"plate", "cross plate"}, (2, 1)),
        ("butt", 1, "butt", set(), (4, 0)),
        ("round_stiffener", 2, "fillet", {"plate", "attachment"}, (2, 1)),
        ("cad", 2, None, {"1", "2"}, (2, 1)),
    ],
)
def test_a_weld_has_its_type_its_parts_and_its_sites(name, count, kind, parts, sites):
    welds = welds_of(name)
    found = [
        (x.type, {y.split('"')[0].strip() for y in x.parts}, len(x.toes), len(x.roots))
        for x in welds
    ]
    assert found == [(kind, parts, *sites)] * count
    for weld in welds:
        assert weld.line == (weld.roots or weld.toes)[0].line
        if kind != "butt":  # all its sites are on one side of the joint
            axis = 2 if name == "round_stiffener" else 0
            assert len({site.point[axis] > 0 for site in weld.sites}) == 1


def test_a_notch_is_no_weld():
    assert welds_of("v_notch") == ()


class Renamed(gs.LoadCarryingCruciform):
    """The built-in joint, with other names for its sites, and with its roots named as toes."""

    kind_of_root: str = "root"

    def shape(self, load, length):
        shape = super().shape(load, length)
        kinds = {"toe": "toe", "root": self.kind_of_root}
        sites = [
            replace(site, name=f"site {k} -x -y", kind=kinds[site.kind])
            for k, site in enumerate(shape.sites)
        ]
        return replace(shape, sites=sites)

    def stress_in_throat(self, site, load, points):
        return super().stress_in_throat(site, load, points)


def test_no_stress_depends_on_a_sites_name():
    load = gs.Load(membrane=50, bending=30, shear=10)
    ours, theirs = (gs.assess(x(**SIZES), load) for x in (gs.LoadCarryingCruciform, Renamed))
    assert ours.throat_check.stress_range == pytest.approx((50 * 7 + 30 * 14 / 6) / THROAT)
    assert replace(theirs.throat_check, site=ours.throat_check.site) == ours.throat_check


@pytest.mark.parametrize("kind", ["toe", "notch"])
def test_a_root_stays_one_whatever_it_is_called(kind):
    design = gs.Design(toe_treatment="grinding", root_curve="steel_roots")
    result = gs.assess(Renamed(**SIZES, kind_of_root=kind), gs.Load(membrane=50), design=design)
    assert result.life.design == pytest.approx(2e6 * (95 / 219.3) ** 3, rel=0.01)
    assert any("is named a toe" in note for note in result.notes) == (kind == "toe")
    assert "root-tests-below-band" in gs.assess(result.case, design=gs.Design()).warning_codes


class Spliced(gs.Joint):
    """Two plates, butt-welded from both sides, with an unfused core."""

    throat: float = 4.0  # keys of these names were always free for users
    detail: str = "ours"

    def shape(self, load, length):
        core = 7 - self.throat
        return gs.Section(
            outline=[(-50, -7), (50, -7), (50, 7), (-50, 7)],
            slits=[[(0, -core), (0, core)]],
            ends=[gs.EndStress.on_plate(load, x, 14) for x in (-50, 50)],
            sites=[gs.NamedSite(f"root {y}", "root", (0, y * core)) for y in (1, -1)],
        )


class Answering(Spliced):
    def stress_in_throat(self, site, load, points):
        return load.membrane * 7 / self.throat, 0.0

    def detail_at(self, site):
        return gs.Detail(40, "a splice", "our manual")


def test_a_users_joint_answers_for_its_throat_and_its_detail():
    load = gs.Load(membrane=40, cycles=1e6)
    assert gs.assess(Spliced(), load).throat_check is None
    found = gs.compare(Answering(), load, methods=["nominal"])
    check, life = found.result.throat_check, 2e6 * (40 / 70) ** 3
    assert (check.stress_range, check.fat_class, check.life) == pytest.approx((70, 40, life))
    assert check.passed is False
    assert [(row.value, row.life) for row in found.rows] == [pytest.approx((70, life))] * 2
    assert "FAT 40 is for a splice: our manual." in str(found)

    counted = gs.assess(Answering(), gs.Load(history={"membrane": [0, 40, 0, 20, 0]}))
    assert counted.throat_check.life == pytest.approx(life * 2 / (1 + 0.5**3))


@pytest.mark.parametrize("answer", [70.0, (math.nan, 0), ([1, 2], 0), ("high", 0), None])
def test_a_bad_answer_is_refused(answer):
    class Wrong(Spliced):
        def stress_in_throat(self, site, load, points):
            return answer

    with pytest.raises(gs.InputError, match=r"Wrong\.stress_in_throat must return a finite"):
        gs.assess(Wrong(), gs.Load(membrane=40))


def test_a_built_in_rule_does_not_hold_for_a_shape_of_the_users():
    class Redrawn(gs.LoadCarryingCruciform):
        def shape(self, load, length):
            return super().shape(load, length)

    assert plane_result("unequal-plates-1").throat_check
    assert gs.assess(Redrawn(**SIZES), gs.Load(membrane=50)).throat_check is None


class Redrawn(gs.Tee):
    def shape(self, load, length):
        return super().shape(load, length)


def test_an_unfinished_sweep_of_a_users_shape_goes_on():
    """The fingerprint is that of release 0.2.0, whose sites had no part or side."""
    joint = Redrawn(thickness=10, attachment_thickness=10, weld_leg=7, toe_radius=1)
    case = gs.Case(joint=joint, load=gs.Load(membrane=100))
    assert fingerprint(case, {"joint.weld_leg": [6, 7]}).startswith("1554c0744013")
