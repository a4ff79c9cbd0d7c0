"""The FAT classes that `compare` chooses, against EN 1993-1-9:2005, tables 8.1 to 8.5."""

import pytest

import gradsolve as gs
from gradsolve.assessment.nominal_stress import detail_of
from tests.helpers import plane_case


def toe_detail(kind, **keys):
    example = gs.Joint.types[kind].example
    case = gs.Case(joint={"type": kind} | example["joint"] | keys, load=example["load"])
    return detail_of(case, gs.NamedSite("toe", "toe", (0, 0), part="plate"))


def nominal_rows(case, **parts):
    found = gs.compare(case, methods=["nominal"], **parts)
    return {row.kind: row for row in reversed(found.rows)}, found


@pytest.mark.parametrize(
    ("kind", "keys", "fat_class", "table"),
    [
        ("cruciform", {"attachment_thickness": 34}, 80, "8.4, detail 6"),
        ("tee", {"attachment_thickness": 37}, 71, "8.4, detail 6"),
        ("cruciform", {"attachment_thickness": 70}, 63, "8.5, detail 1"),
        ("round_stiffener", {}, 80, "8.4, detail 6"),
        ("longitudinal_stiffener", {"attachment_length": 50}, 80, "8.4, detail 1"),
        ("longitudinal_stiffener", {"attachment_length": 80}, 71, "8.4, detail 1"),
        ("longitudinal_stiffener", {"attachment_length": 100}, 63, "8.4, detail 1"),
        ("longitudinal_stiffener", {"attachment_length": 101}, 56, "8.4, detail 1"),
        ("butt", {"cap_height": 1.6}, 90, "8.3, detail 5"),
        ("butt", {"cap_height": 3.2}, 80, "8.3, detail 11"),
        ("butt", {"cap_height": 4}, 63, "8.3, detail 12"),
        ("butt", {"sides": 1}, 71, "8.3, detail 13"),
        ("butt", {"thickness": 50}, 69.6, "8.3, detail 11"),
        ("load_carrying_tee", {}, 80, "8.5, detail 1"),
        ("double_lap", {}, 71, "8.5, detail 4"),
        ("lap", {}, 45, "8.5, detail 5"),
        ("plate_attachment", {}, 80, "8.5, detail 2"),
        ("tube_flange", {}, 40, "8.5, detail 12"),
    ],
)
def test_each_joints_class(kind, keys, fat_class, table):
    detail = toe_detail(kind, **keys)
    assert detail.fat_class == fat_class
    assert detail.source.startswith(f"EN 1993-1-9:2005, table {table}")
    assert bool(detail._warning) == (kind in ("lap", "load_carrying_tee", "plate_attachment"))


@pytest.mark.parametrize(
    ("length", "classes"),
    [
        (110, (56, 56, 56, 56)),
        (150, (56, 50, 50, 50)),
        (250, (56, 50, 45, 45)),
        (400, (56, 50, 45, 40)),
    ],
)
def test_the_size_effect_of_load_carrying_welds(length, classes):
    joints = ({"thickness": t, "cross_thickness": length - 12} for t in (20, 30, 50, 60))
    assert tuple(toe_detail("load_carrying_cruciform", **x).fat_class for x in joints) == classes


@pytest.mark.parametrize("kind", ["hollow_section_tee", "tubular_joint", "v_notch"])
def test_a_joint_that_the_code_does_not_list_gets_no_class(kind):
    assert isinstance(toe_detail(kind), str)


def test_the_detail_is_named_and_the_user_can_override_it():
    case = plane_case("unequal-plates-1", load__shear=20)
    rows, found = nominal_rows(case)
    assert rows["toe"].curve == "FAT 80, with shear on FAT 100"
    assert rows["root"].curve == "FAT 36, with shear on FAT 80"
    assert "fell below their nominal FAT class" in rows["toe"].warning
    assert "FAT 36 is for the throat of a weld: EN 1993-1-9:2005, table 8.5, detail 3." in str(
        found
    )
    rows, found = nominal_rows(case, compare={"fat_class": 63, "shear_fat_class": 70})
    assert rows["toe"].curve == "FAT 63, with shear on FAT 70"
    chosen = [
        [each["fat_class"] for each in row.details["chosen_classes"]] for row in rows.values()
    ]
    assert sorted(chosen) == [[], [36]]


@pytest.mark.parametrize("exponent", [0, 0.2])
def test_a_thick_butt_weld_has_its_size_factor_once(exponent):
    case = gs.Case(joint=gs.Butt(thickness=50, cap_width=30, cap_height=3), load={"membrane": 100})
    rows, _ = nominal_rows(case, design=gs.Design(thickness_exponent=exponent))
    assert rows["toe"].life == pytest.approx(2e6 * (0.9 * 0.5**0.2) ** 3, rel=0.002)
    assert not rows["toe"].warnings


def test_aluminium_gets_no_class_for_steel():
    rows, _ = nominal_rows(plane_case("unequal-plates-1", material__youngs_modulus=70_000))
    assert [row.life for row in rows.values()] == [None, None]
    assert "compare.fat_class is set: the built-in classes are for steel" in rows["toe"].warning
