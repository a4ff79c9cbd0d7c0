"""The probability of failure against closed forms, quadrature and direct solves."""

import csv
import json
import math
import shutil
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate, optimize, stats

import gradsolve as gs
from benchmarks.validation.reliability import STUDIES, against_direct_solves, log_normal_load
from gradsolve.probability import samples
from gradsolve.studies import journal
from tests.helpers import GEOMETRIES, STORED, peak, plane_case, plane_result, worst

BAND = math.log(221 / 151) / 2  # the deviation of the natural logarithm of its strength
CASE = plane_case("cruciform", load__cycles=2e6)
LEG = {"joint.weld_leg": "normal(8, 0.8)"}


def stress():
    """That of CASE, under 100 MPa."""
    return peak(plane_result("cruciform"))


def failing(stress):
    """The probability to fail in 2·10⁶ cycles on the band."""
    return stats.norm.cdf(np.log(stress / 221) / BAND)


def with_keys(case=CASE, **parts):
    return replace(case, **{k: replace(getattr(case, k), **keys) for k, keys in parts.items()})


@pytest.mark.parametrize(("variation", "scatter"), [(0.1, True), (0.6, True), (0.2, False)])
@pytest.mark.parametrize("probability", [0.1, 1e-5])
def test_a_log_normal_load_gives_the_closed_form(probability, variation, scatter):
    load = log_normal_load(probability, variation, scatter, stress())
    found = gs.reliability(CASE, {"load.membrane": load}, curve_scatter=scatter, survival=0.5)
    assert found.probability_of_failure == pytest.approx(probability, rel=0.005)
    assert found.interval[0] < probability < found.interval[1] < 1.05 * probability
    assert (len(found.rows), found.surrogate) == (1, None)
    assert found.life_at(1 - probability) == pytest.approx(2e6, rel=0.003)
    of_load = math.log1p(variation**2)
    index = next(each for each in found.sobol_indices if each.keys == ("load.membrane",))
    share = of_load / (of_load + scatter * BAND**2)
    assert (index.first_order, index.total) == pytest.approx((share, share), abs=0.01)
    assert found.passed is (False if probability == 0.1 else scatter or None)


@pytest.mark.parametrize(
    "changes",
    [
        {"design__knee": "iiw", "load__membrane": 50},
        {"design__knee": "eurocode", "design__allowed_damage": 0.5, "load__membrane": 60},
        {"design__toe_treatment": "hfmi", "design__stress_ratio": 0.1, "design__corrosion": 1},
        {"analysis__criterion": "gough_pollard", "load__shear": 90},
        {"curve": {"design_range": 170, "scatter": 0.12, "slope": 4}},
        {
            **{"load__membrane": 0, "design__knee": "iiw", "load__passes": 1e5},
            "load__history": {
                "membrane": [0, 90, 20, 45, 30, 60, 0],
                "bending": [0, 9, 30] * 2 + [0],
            },
        },
    ],
    ids=["knee", "cut-off", "hfmi", "shear", "own", "history"],
)
def test_the_curve_alone_gives_the_lives_of_an_assessment(changes):
    case = plane_case("cruciform", **changes)
    found, life = gs.reliability(case, survival=()), gs.assess(case).life
    assert found.lives[0].cycles == pytest.approx(life.design, rel=0.005)
    assert found.life_at(0.5) == pytest.approx(life.median, rel=0.005)
    assert found.probability_at(life.design) == pytest.approx(0.02275, rel=0.01)
    assert "lives-approximate" not in found.warning_codes


def test_partial_factors_are_left_out_and_the_survival_gives_the_verdict():
    case = with_keys(design={"resistance_factor": 1.35, "survival": 0.7})
    found = gs.reliability(case)
    assert found.probability_of_failure == pytest.approx(failing(stress()), rel=1e-3)
    assert (found.probability_of_failure < 0.3, found.passed) == (True, True)
    assert any("partial safety factors" in note for note in found.notes)
    assert "survival-on-band" in found.warning_codes


@pytest.mark.parametrize(("factor", "codes"), [(1, []), (6, ["below"]), (0.3, ["above"])])
def test_the_range_of_the_tests_is_checked_under_the_drawn_load(factor, codes):
    found = gs.reliability(CASE, {"load": f"normal({factor}, 0.01)"})
    assert [x.split("-")[1] for x in found.warning_codes if x.startswith("life-")] == codes


def test_a_required_life_that_scatters_needs_no_solve():
    lives = stats.lognorm(0.9, scale=4e5)
    found = gs.reliability(CASE, {"load.cycles": lives, "load": stats.Uniform(a=0.9, b=1.1)})
    expected = integrate.quad(
        lambda x: stats.norm.cdf(np.log(x * stress() / 221 * 0.2 ** (1 / 3)) / np.hypot(BAND, 0.3)),
        0.9,
        1.1,
    )[0]
    assert found.probability_of_failure == pytest.approx(expected / 0.2, rel=0.005)
    assert (len(found.rows), found.required_cycles) == (1, 4e5)


def test_the_scale_of_a_history_needs_no_solve():
    case = plane_case("cruciform", load={"history": {"membrane": [0, 1, 0]}, "passes": 2e6})
    found = gs.reliability(case, {"load.scales.membrane": log_normal_load(0.01, 0.2, 1, stress())})
    assert (len(found.rows), found.probability_of_failure) == (1, pytest.approx(0.01, rel=0.005))


@pytest.mark.parametrize("scatter", [True, False])
def test_a_rare_failure_through_the_surrogate_against_quadrature(scatter):
    """A misalignment multiplies the stress by 1 + 3e/t, and here needs the surrogate."""
    offsets, load = stats.weibull_min(2, scale=1), 45 if scatter else 63
    case = with_keys(load={"membrane": load})
    found = gs.reliability(case, {"design.misalignment": offsets}, curve_scatter=scatter, solves=30)
    straight = stress() * load / 100
    expected = offsets.sf((221 / straight - 1) * 13 / 3)
    if scatter:
        expected = offsets.expect(lambda e: failing(straight * (1 + 3 * e / 13)))
    assert 1e-6 < expected < 1e-2
    assert found.probability_of_failure == pytest.approx(expected, rel=0.05)
    assert found.interval[0] < expected < found.interval[1]
    assert ("scatter-counted-twice" in found.warning_codes) == scatter
    assert ("curve-scatter-left-out" in found.warning_codes) != scatter


def test_toes_and_roots_on_the_fitted_curves_fail_apart():
    case = gs.read_case(GEOMETRIES / "load_carrying_cruciform.toml", {"joint.weld_leg": 12})
    result = gs.assess(case)
    found = gs.reliability(with_keys(case, design={"curve": "public_tests"}))
    logs = {  # of the life over 2·10⁶ cycles
        kind: stats.norm(
            slope * math.log(median / worst(result, kind)), slope * math.log(median / line) / 2
        )
        for kind, line, median, slope in (("toe", 117, 252, 3.66), ("root", 86, 238, 3.01))
    }
    toe, root = logs.values()
    assert found.probability_of_failure == pytest.approx(1 - toe.sf(0) * root.sf(0), rel=0.005)
    first = stats.norm.cdf((toe.mean() - root.mean()) / math.hypot(toe.std(), root.std()))
    assert found.kinds == pytest.approx({"root": first, "toe": 1 - first}, abs=0.005)
    assert [x.probability for x in found.sites[:4]] == pytest.approx([first / 4] * 4, abs=0.002)


def test_the_surrogate_against_other_solves():
    keys, vary = STUDIES["Plates of 14 mm"]
    vary = {key: vary[key] for key in ("joint.weld_leg", "joint.flank_angle")}
    found, errors, roots = against_direct_solves(keys, vary, solves=30, direct=60)
    assert errors.max() < 0.003
    assert 0 < found.surrogate.largest < 0.003
    assert found.kinds["root"] == pytest.approx(roots, abs=0.06)
    assert 0.2 < roots < 0.8
    purposes = [row["purpose"] for row in found.rows]
    assert [purposes.count(x) for x in ("centre", "check", "spread", "added")] == [1, 4, 10, 15]
    assert (found.surrogate.fitted, found.surrogate.checked) == (26, 4)


@pytest.mark.validation
def test_four_keys_against_two_thousand_solves():
    found, errors, roots = against_direct_solves(*STUDIES["Plates of 14 mm"])
    assert np.percentile(errors, 99) < 0.01
    assert found.kinds["root"] == pytest.approx(roots, abs=0.02)


def test_measured_rows_stay_together_and_are_solved_as_they_are():
    legs, angles = [5, 6, 8, 10, 12], [30, 35, 45, 50, 55]
    found = gs.reliability(CASE, {"joint.weld_leg": legs, "joint.flank_angle": np.array(angles)})
    solved = sorted((row["joint.weld_leg"], row["joint.flank_angle"]) for row in found.rows)
    assert solved == list(zip(legs, angles, strict=True))
    each = failing(np.array([row["effective_stress_range"] for row in found.rows]))
    assert found.probability_of_failure == pytest.approx(each.mean(), rel=0.002)
    assert found.interval[1] - each.mean() > 2 * stats.sem(each)  # five rows show little
    assert found.surrogate is None


@pytest.mark.parametrize(
    ("case", "vary", "share"),
    [
        (CASE, {"joint.toe_radius": "normal(1, 0.5)"}, stats.norm.cdf(-2)),
        # An arc between faces at 135° takes tan 22.5° of its radius from a face of 8√2 mm.
        (CASE, {"joint.toe_radius": (1, 30)}, (30 - 8 * 2**0.5 / math.tan(math.pi / 8)) / 29),
    ],
    ids=["by its key", "by its shape"],
)
def test_samples_that_make_no_joint_count_as_failures(case, vary, share, monkeypatch):
    monkeypatch.setattr(samples, "_WITH_SOLVES", 256)
    found = gs.reliability(with_keys(case, load={"membrane": 30}), vary, solves=20)
    assert found.samples.invalid / found.samples.count == pytest.approx(share, rel=0.03)
    assert found.probability_of_failure == pytest.approx(share, rel=0.03)
    assert found.interval[0] < 1e-9
    assert sum(found.kinds.values()) == pytest.approx(1 - share, abs=0.003)
    assert (found.conclusive, found.passed, found.life_at(0.999)) == (False, None, None)
    assert "joint.toe_radius" in found.warnings[found.warning_codes.index("samples-in-doubt")]


def test_a_key_that_changes_nothing_is_said_to():
    """A free length counts only with an angular misalignment."""
    idle, used = (
        gs.reliability(CASE, {f"joint.{x}": [20, 30, 40]}) for x in ("free_length", "thickness")
    )
    assert "keys-without-effect" in set(idle.warning_codes) - set(used.warning_codes)


def test_a_length_that_is_too_small_to_draw_is_none():
    found = gs.reliability(CASE, {"design.misalignment": (0, 0.2)}, solves=20)
    assert found.samples.share_without_result == 0
    assert any("taken as 0" in note for note in found.notes)


class Brittle(gs.Cruciform):
    """A joint that cannot be drawn with a leg over 9 mm."""

    def shape(self, load, length):
        if self.weld_leg > 9:
            raise gs.ComputationError("the leg is too long")
        return super().shape(load, length)


def test_solves_that_fail_are_counted():
    joint = Brittle(thickness=13, attachment_thickness=10, weld_leg=8)
    found = gs.reliability(replace(CASE, joint=joint), {"joint.weld_leg": (6, 10)}, solves=30)
    assert found.samples.failed / found.samples.count == pytest.approx(0.25, abs=0.04)
    assert found.probability_of_failure > 0.25
    assert "the leg is too long" in found.warnings[0]


def test_an_inconclusive_solve_never_passes(command):
    keys = "analysis.tolerance=1e-5", "analysis.max_unknowns=9000", "load.membrane=40"
    words = [word for key in keys for word in ("--set", key)]
    status, text, _ = command(
        "reliability", GEOMETRIES / "cruciform.toml", *words, "--check", "--json"
    )
    found = json.loads(text)
    assert (status, found["passed"], found["interval"]) == (4, None, [0, 1])
    assert found["samples"]["inconclusive"] == found["samples"]["count"]


def test_a_stopped_study_goes_on_to_the_same_answer_on_any_workers(tmp_path, monkeypatch):
    whole, added, add = gs.reliability(CASE, LEG, solves=20, seed=3), [], journal.Journal.add

    def counted(self, index, row):
        if len(added) == 14 and not any(added):
            added.append(True)
            raise KeyboardInterrupt
        added.append(False)
        add(self, index, row)

    monkeypatch.setattr(journal.Journal, "add", counted)
    with pytest.raises(KeyboardInterrupt):
        gs.reliability(CASE, LEG, solves=20, seed=3, out=tmp_path / "a.csv", workers=1)
    with ThreadPoolExecutor(2) as executor:
        again = gs.reliability(
            CASE, LEG, solves=20, seed=3, out=tmp_path / "a.csv", executor=executor
        )
    assert again.to_dict() == whole.to_dict()
    assert added.count(False) == 20
    assert [path.name for path in tmp_path.iterdir()] == ["a.csv"]
    with (tmp_path / "a.csv").open(encoding="utf-8") as file:
        assert len(list(csv.DictReader(file))) == 20


def test_a_stored_unfinished_study_needs_no_solve(tmp_path):
    for path in (STORED / "format-1").glob("reliability*"):
        shutil.copy(path, tmp_path)
    case = gs.read_case(STORED / "format-1" / "sweep.toml", {"load.cycles": 2e6})
    (executor := ThreadPoolExecutor()).shutdown()
    vary, out = {"joint.weld_leg": [12, 13, 14]}, tmp_path / "reliability.csv"
    found = gs.reliability(case, vary, out=out, executor=executor)
    each = failing(np.array([row["effective_stress_range"] for row in found.rows]))
    assert found.probability_of_failure == pytest.approx(each.mean(), rel=0.002)


def test_the_command_reads_a_table_and_writes_its_files(command, in_clone):
    (in_clone / "w.csv").write_text("No;Leg <b>$x^$ [mm]\n1;7,5\n2;8,25\n3;9\n", encoding="utf-8")
    vary = "--vary", "joint.weld_leg=w.csv:2", "--vary", "load=weibull(8,0.6)"
    outputs = "--plot", "a.png", "--report", "a.html", "--survival", "0.95", "--check"
    status, text, _ = command("reliability", "geometries/cruciform.toml", *vary, *outputs)
    assert status == 0
    assert all(words in text for words in ("PASS", "95 %", "3 rows of w.csv", "8.25"))
    page = (in_clone / "a.html").read_text(encoding="utf-8")
    assert "Leg &lt;b&gt;" in page
    assert "In public tests, 11 % of toes" in page
    status, _, error = command("reliability", "geometries/cruciform.toml", *vary, "--out", "w.csv")
    assert (status, "is an input too" in error) == (2, True)


@pytest.mark.usefixtures("shared_solids")
def test_two_welds_that_could_each_fail_are_said_to():
    case = gs.read_case(GEOMETRIES / "cad.toml", {"load.cycles": 2e6})
    found = gs.reliability(case, {"load": "lognormal(1.5, 0.01)"})
    text = found.warnings[found.warning_codes.index("welds-fail-apart")]
    assert f"about {100 * (1 - (1 - found.probability_of_failure) ** 2):.2g}"[:9] in text
    assert [site.probability for site in found.sites[:2]] == [0.5, 0.5]


def test_a_scan_and_an_imported_result_take_a_random_load():
    for name, key in (("scanned.toml", "load"), ("fe_result.toml", "joint.scale")):
        case = gs.read_case(GEOMETRIES / name, {"load.cycles": 2e6})
        found, unit = gs.reliability(case, {key: (0.5, 1)}), peak(gs.assess(case))
        expected = integrate.quad(lambda x, unit=unit: failing(x * unit), 0.5, 1)[0] / 0.5
        assert found.probability_of_failure == pytest.approx(expected, rel=0.005)
        assert (len(found.rows), found.kinds["toe"]) == (1, 1)


def test_an_outlines_notches_keep_their_names_as_a_corner_moves():
    """Each mesh numbers them anew, so a name alone would mix toes with roots."""
    case, key = gs.read_case(GEOMETRIES / "outline.toml"), "joint.points[4][1]"
    found = gs.reliability(case, {key: "normal(86, 1)"}, solves=20)
    assert (found.conclusive, found.kinds["root"]) == (True, 0)
    for x in (84.3, 87.6):
        direct = gs.assess(gs.read_case(GEOMETRIES / "outline.toml", {key: x})).sites
        predicted = sorted(each[0] for each in found.stress_ranges({key: x}).values())
        assert predicted == pytest.approx(
            sorted(x.effective_stress_range for x in direct), rel=0.01
        )


def test_a_site_that_only_some_solves_have():
    """The back of a thin tee is a site only while it is the peak."""
    joint = gs.Tee(thickness=5, attachment_thickness=5, weld_leg=4.9)
    case = gs.Case(joint=joint, load=gs.Load(membrane=100))

    def back_less_toe(thickness):
        result = gs.assess(replace(case, joint=replace(joint, thickness=thickness)))
        back = result.solution.sample(np.array([[0, 1e-6 - thickness / 2]]))[1][0]
        return back - worst(result, "toe")

    even = optimize.brentq(back_less_toe, 4, 8, xtol=0.01)
    found = gs.reliability(case, {"joint.thickness": (4, 8)}, solves=24)
    assert found.kinds["surface"] == pytest.approx((even - 4) / 4, abs=0.02)
    assert (found.probability_of_failure, found.passed) == (None, None)


@pytest.mark.parametrize(
    ("case", "vary", "words"),
    [
        (CASE, {"joint.weld_lag": (7, 9)}, "^joint.weld_lag is not a known key"),
        (CASE, {"joint.weld_leg": "normal(-8, 1)"}, "at the medians"),
        (CASE, {"joint.toe_radius": "normal(80, 1)"}, "does not fit"),
        (CASE, {"Load": (1, 2), "load": (1, 2)}, "is varied twice"),
        (CASE, {"design.load_factor": (1, 2)}, "has no part"),
        (CASE, {f"joint.k{k}": (1, 2) for k in range(51)}, "the limit is 50"),
        (replace(CASE, crack={"depth": 1}), LEG, "with no crack"),
        (replace(CASE, curve={"design_range": 150}), LEG, "curve.scatter"),
        (with_keys(design={"root_curve": "steel_roots"}), LEG, "public_tests"),
        (with_keys(load={"membrane": 0}), {}, "the load is zero"),
    ],
)
def test_what_has_no_answer_is_refused(case, vary, words):
    with pytest.raises(gs.InputError, match=words):
        gs.reliability(case, vary)
