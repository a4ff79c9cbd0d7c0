"""Shell models, from CalculiX's result to the life, against solids and plane solutions."""

import json
from dataclasses import replace

import numpy as np
import pytest

import gradsolve as gs
from gradsolve.method import equivalent_stress
from gradsolve.sources.shell.survey import Survey
from tests.calculix import edited
from tests.frame_models import Bar
from tests.helpers import peak
from tests.shell_models import (
    MID_SURFACES,
    Member,
    Structure,
    corner,
    cruciform,
    gussets,
    plate,
    random_structure,
    shells_of,
    standing,
    step,
    stiffener,
)

ROUGH = {"tolerance": 0.1}  # then the first mesh often serves


def assessed(file, load=None, analysis=ROUGH, **keys):
    return gs.assess(gs.FeResult(file=file, **{"weld_leg": 6} | keys), load, analysis=analysis)


def test_gussets_have_the_peak_of_their_welded_solid(tmp_path, command):
    """That solid has 236.5 MPa, at (±76, 0, ±5)."""
    files = "--welds", tmp_path / "a.csv", "--report", tmp_path / "a.html"
    file = gussets().solved(tmp_path)
    status, output, _ = command("run", file, "--weld-leg", 6, "--json", *files)
    found = json.loads(output)
    assert (status, found["conclusive"], found["peak"]["feature"]) == (0, True, "toe")
    assert found["peak"]["effective_stress_range"] == pytest.approx(236.5, rel=0.025)
    assert np.abs(found["peak"]["position"]) == pytest.approx([76, 0, 5], abs=1.5)
    assert 0.025 < found["peak"]["error_estimate"] < 0.07
    for weld in found["welds"]:
        toes = [each["toe"] for each in weld["along"]]
        assert np.ptp([each["position"][0] for each in weld["along"]]) > 115
        assert min(toes[0], toes[-1]) > 1.5 * toes[len(toes) // 2] > 70
    highest = max(each["toe"] for weld in found["welds"] for each in weld["along"])
    assert highest == pytest.approx(found["peak"]["effective_stress_range"], rel=0.01)
    assert "PLATE–DOWN" in (tmp_path / "a.csv").read_text(encoding="utf-8")
    assert "Welds, worst first" in (tmp_path / "a.html").read_text(encoding="utf-8")


def test_the_estimate_along_a_long_weld_is_the_plane_solution(tmp_path):
    model = shells_of(cruciform().solved(tmp_path), weld_leg=6)
    survey = Survey(model, lambda stress: equivalent_stress("principal", stress))
    middle = np.abs(model.welds.seams.middles[:, 1]).argmin()
    joint = gs.LoadCarryingCruciform(thickness=10, cross_thickness=10, weld_leg=6)
    sites = gs.assess(joint, gs.Load(membrane=100)).sites
    plane = [next(x.effective_stress_range for x in sites if x.kind == k) for k in ("toe", "root")]
    pull = np.abs(survey.forces.membrane[0, middle, :, 2, 2]).max() / 1000  # the edges draw more
    toe, root = survey.stresses(np.ones((1, 1)))[:, 0, middle] / pull
    assert toe == pytest.approx(plane[0], rel=0.02)
    assert root == pytest.approx(plane[1], rel=0.07)  # at a tip the weights are only nearly right


def test_a_bent_plate_does_not_lose_its_load_to_the_knots_of_calculix(tmp_path):
    """The twin has 119.8 MPa. With the knots' forces left on the cut, it was 7 % lower."""
    result = assessed(random_structure(0).solved(tmp_path), analysis={"tolerance": 0.06})
    assert 0.975 < peak(result) / 119.8 < 1.04  # it is on the safe side, within its estimate


@pytest.mark.validation
@pytest.mark.parametrize(("seed", "twins"), [(106, (230.6, 253.0)), (104, (384.4, 399.1))])
def test_the_toes_meet_at_the_corner_of_a_plate(tmp_path, seed, twins):
    """The twins have the welds of `weld_leg` and of `fillets`. With a step, 106 had 210 MPa."""
    structure = random_structure(seed)
    result = assessed(structure.solved(tmp_path), analysis={}, weld_leg=structure.leg)
    assert 0.99 * twins[0] < peak(result) < twins[1]


@pytest.mark.validation
@pytest.mark.parametrize(("seed", "twin"), [(301, 76.3), (312, 113.3)])
def test_fine_shells_have_the_peak_of_their_twin(tmp_path, seed, twin):
    """With too few shells round it, 301 had 72.9 MPa. With a dent in a flat, 312 had 119.5."""
    structure = random_structure(seed)
    file = replace(structure, size=structure.size / 2, round_tube=32).solved(tmp_path)
    result = assessed(file, analysis={}, weld_leg=structure.leg)
    assert peak(result) == pytest.approx(twin, rel=0.03)


@pytest.mark.validation
def test_a_coarse_solid_is_no_hinge_among_fine_shells(tmp_path):
    """The welded solid has 169.2 MPa. Tied at its nodes alone, ours had 161.7."""
    base = plate(thickness=20, width=200)
    members = base, standing("POST", Bar("flat", 100, 10), base, 150)
    structure = Structure(members, (-150, 150), {"POST": (300, 0, 15_000)}, size=1.25)
    result = assessed(structure.solved(tmp_path), analysis={}, weld_leg=4)
    assert peak(result) == pytest.approx(169.2, rel=0.025)


def test_steps_are_the_load_cases_of_a_history(tmp_path):
    """Two loads that take turns from rest do the sum of their damages, if they have one sign."""
    steps = [{"LEG": (300, 0, 0)}, {"LEG": (200, 0, -3000)}]
    file = corner(size=3).solved(tmp_path, requests=MID_SURFACES, steps=steps)
    (tmp_path / "a.csv").write_text("step_1,step_2\n0,0\n1,0\n0,0\n0,1\n0,0\n")
    both = assessed(file, gs.Load(history=tmp_path / "a.csv", repeating=True))
    alone = [1 / assessed(file, step=k).life.design for k in (1, 2)]
    assert 1 / both.damage.passes_to_failure == pytest.approx(sum(alone), rel=0.03)
    (tmp_path / "b.csv").write_text("step_1_range,step_2_range,cycles\n1,0,1\n0,1,1\n")
    spectrum = assessed(file, gs.Load(spectrum=tmp_path / "b.csv"))
    assert 1 / spectrum.damage.passes_to_failure == pytest.approx(sum(alone), rel=0.03)


def test_a_sweep_changes_the_leg(tmp_path):
    """The toe moves out along the foot, where the moment is the same: the peak hardly changes."""
    joint = gs.FeResult(file=corner(size=3).solved(tmp_path))
    case = gs.Case(joint=joint, load={}, analysis=ROUGH)
    small, large = gs.sweep(case, {"joint.weld_leg": [4, 8]}, workers=1).rows
    assert small["x"] - large["x"] == pytest.approx(4, abs=0.1)
    assert large["effective_stress_range"] == pytest.approx(
        small["effective_stress_range"], rel=0.1
    )


def test_the_classical_stresses_of_a_bent_corner(tmp_path):
    """The foot has 6 M / (b t²) = 84.4 MPa on average, and a little more in its middle."""
    joint = gs.FeResult(file=corner(size=3).solved(tmp_path), weld_leg=5)
    rows = gs.compare(gs.Case(joint=joint, load={}, analysis=ROUGH)).rows
    found = {row.method: row for row in rows}
    for method in ("hot_spot_linear", "linearised"):
        assert np.mean(found[method].details["along_line"]["values"]) == pytest.approx(
            84.4, rel=0.04
        )
    assert "shells-too-coarse" in found["hot_spot_linear"].warning_codes
    assert "shells-too-coarse" not in found["linearised"].warning_codes


def test_a_step_in_thickness_cracks_at_the_toe_on_the_thin_side(tmp_path):
    result = assessed(step(size=3).solved(tmp_path), weld_leg=None, welds=[{"near": [0, 0, 0]}])
    assert result.peak.description == "toe on THIN, weld THICK–THIN"
    assert 140 < peak(result) < 190  # a butt weld in a plain plate of 8 mm has about 140 MPa


def node_near(structure, point):
    return 1 + np.linalg.norm(structure.meshed()[0] - point, axis=1).argmin()


@pytest.mark.parametrize("card", ["*CLOAD\n{}, 3, 3000", "*BOUNDARY\n{}, 1, 3", "*BOUNDARY\n{}, 3"])
def test_a_load_or_a_support_at_a_weld_is_inconclusive(tmp_path, card):
    structure = corner(size=3)
    card = card.format(node_near(structure, [0, 0, 0]))
    result = assessed(structure.solved(tmp_path, edited((r"\*NODE FILE", f"{card}\n*NODE FILE"))))
    assert not result.conclusive
    assert "load-at-weld" in result.warning_codes


@pytest.mark.parametrize(
    "section", ["COMPOSITE\n5,,STEEL\n5,,STEEL", "MATERIAL=STEEL, OFFSET=0.5\n10"]
)
def test_composites_and_offsets_are_inconclusive(tmp_path, section):
    edit = edited((r"PLATE, MATERIAL=STEEL\n10", f"PLATE, {section}"))
    result = assessed(stiffener(size=4).solved(tmp_path, edit), analysis={})
    assert (result.conclusive, result.warning_codes[0]) == (False, "shell-section")


def test_a_beam_beside_the_shells_gives_them_its_force(tmp_path):
    structure = corner(size=3)
    alone, top = assessed(structure.solved(tmp_path)), node_near(structure, [0, 0, 300])
    y = structure.meshed()[0][top - 1, 1]
    beam = (
        f"*NODE\n9001, 0, {y:f}, 400\n9002, 0, {y:f}, 350\n*ELEMENT, TYPE=B32, ELSET=ROD\n"
        f"9001, {top}, 9002, 9001\n*BEAM SECTION, ELSET=ROD, MATERIAL=STEEL, SECTION=RECT\n8, 8\n"
        "1, 0, 0\n*BOUNDARY"
    )
    edit = edited((r"\*BOUNDARY", beam), (r"OP=NEW[^*]*", "OP=NEW\n9001, 1, 300\n"))
    result = assessed(structure.solved(tmp_path, edit))
    assert result.conclusive
    assert "only-shells-assessed" in result.warning_codes
    assert peak(result) == pytest.approx(peak(alone) * 400 / 300, rel=0.04)


@pytest.mark.validation
def test_a_cross_of_like_sheets_with_no_names_is_inconclusive(tmp_path):
    file = cruciform().solved(tmp_path)
    file.with_suffix(".inp").unlink()
    assert "cross-joint-unknown" in assessed(file).warning_codes


@pytest.mark.validation
def test_a_pressure_is_found_and_carried(tmp_path):
    """The twin has the same load on its face. Without the share under the welds, 11 % was lost."""
    base = plate()
    rib = Member("RIB", Bar("flat", 100, 10), (0, 0, 0), 50, 90, base)
    structure = Structure((base, rib), (-150, 150), {}, 6, pressures={"PLATE": 0.5})
    twin = replace(structure, forces={"RIB": (0, 0, 1)}).twin(
        tmp_path, weld_leg=None, fillets=[{"bodies": [1, 2], "leg": 6}], region={"x": [-40, 40]}
    )
    twin = replace(twin, load={"faces": [{"at": {"z": -5}, "pressure": 0.5}]})
    result = assessed(structure.solved(tmp_path), analysis={})
    assert peak(result) == pytest.approx(peak(gs.assess(twin)), rel=0.025)
