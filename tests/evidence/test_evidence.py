"""The test of the band against fatigue tests, on a small workbook whose truth is known."""

import csv
import hashlib
import re
import sys
from dataclasses import replace

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import gradsolve as gs
from benchmarks.evidence import beyond, fitted, mixed_model, page, predictions, survival, workbook
from benchmarks.evidence.labels import REASONS, read_labels
from benchmarks.evidence.selection import GROUPS, select
from benchmarks.evidence.specimens import specimen
from benchmarks.evidence.study import Study
from benchmarks.evidence.survival import Sample, share_below
from benchmarks.evidence.workbook import Entry, Points
from gradsolve.diagnostics import public_tests
from gradsolve.fatigue.curve import PUBLIC_ROOTS, PUBLIC_TOES, STEEL_ROOTS
from tests.helpers import ROOT, process

TEXT = dict.fromkeys(workbook.HEADINGS, "-") | {
    **{"material": "S355", "joint": "Cruciform joint", "welding": "MAG", "thickness": "13"},
    **{"load": "Axial", "stress_ratio": "0.1", "site": "Weld toe", "year": "2001"},
}
LABEL = {
    **{"excluded": "", "joint": "cruciform", "metal": "steel", "load": "membrane"},
    **{"state": "as_welded", "basis": "plate", "sizes": "", "source": ""},
}
# With NGSolve's effective stress over the nominal one, from tests/reference.
TOE = {"sizes": "attachment_thickness=10 weld_leg=8"}, 1.985
CARRYING = {"joint": "load_carrying_cruciform", "sizes": "weld_leg=6"}, 4.388


def points(seed, median, scatter=0.08, count=40, slope=3):
    """Specimens of a log-normal strength, whose tests stop at 3·10⁶ cycles."""
    random = np.random.default_rng(seed)
    stress = median * random.uniform(0.9, 3, count)
    lives = 2e6 * (median * 10 ** random.normal(0, scatter, count) / stress) ** slope
    return Points(stress.round(), np.minimum(lives, 3e6).round(), lives > 3e6)


def series(number, made, label=None, **text):
    """An entry of its own paper, and its label."""
    text = TEXT | {"doi": f"10.1/{number}"} | text
    return Entry(number, text, made), LABEL | {"doi": text["doi"]} | (label or {})


def selection(*pairs):
    return select([entry for entry, _ in pairs], {entry.number: label for entry, label in pairs})


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    """The page of a workbook with toes on the band, and roots whose median is on its line."""
    on_throat = CARRYING[0] | {"basis": "throat"}
    aluminium, hfmi = TOE[0] | {"metal": "aluminium"}, TOE[0] | {"state": "hfmi"}
    at_root = {"thickness": "14", "site": "Root"}
    pairs = [
        *(series(k, points(k, 221 / TOE[1]), TOE[0]) for k in range(1, 7)),
        *(series(k, points(k, 151 / CARRYING[1]), CARRYING[0], **at_root) for k in (7, 8, 9)),
        series(10, points(10, 151 / CARRYING[1] * 14 / (6 * 2**0.5)), on_throat, **at_root),
        series(11, points(11, 160), {"joint": "butt"}, thickness="10", doi="10.1/butt"),
        series(12, points(12, 160 / 4**0.2), {"joint": "butt"}, thickness="40", doi="10.1/butt"),
        *(series(k, points(k, 45), aluminium, material="5083") for k in (13, 14)),
        series(15, points(15, 200, slope=5), hfmi, doi="10.1/1"),
        series(16, points(16, 100), welding="Laser"),
        series(17, points(1, 221 / TOE[1]), TOE[0], year="2020"),
    ]
    folder, book = tmp_path_factory.mktemp("evidence"), openpyxl.Workbook()
    labels, lives = book.create_sheet("parameter"), book.create_sheet("S-N")
    labels.append([None, "Metadata"])
    labels.append(["dataset_id", *workbook.HEADINGS.values()])
    lives.append(["dataset_id", "Fatigue Life", "Stress Range (MPa)", "Runout"])
    for entry, _ in pairs:
        labels.append([entry.number, *(entry.text[key] for key in workbook.HEADINGS)])
        for row in zip(entry.points.cycles, entry.points.stress, entry.points.ran_out, strict=True):
            lives.append([entry.number, *map(int, row)])
    book.save(path := folder / "small.xlsx")
    entries = workbook.read_entries(path, hashlib.md5(path.read_bytes()).hexdigest())
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(survival, "RESAMPLES", 20)
        study = Study(*select(entries, {entry.number: label for entry, label in pairs}))
        page.write(study, entries, folder)
    return folder


def figures(folder, start):
    """The first number in each cell of the first row of the page that starts so."""
    lines = (folder / "evidence.md").read_text(encoding="utf-8").splitlines()
    cells = next(line for line in lines if line.startswith(f"| {start} |")).split("|")[2:]
    found = (re.match(r" ([\d,.]+)", cell) for cell in cells)
    return [float(each[1].replace(",", "")) for each in found if each]


def rows_of(path):
    with open(path, encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def test_the_page_recovers_what_the_workbook_was_made_from(written):
    papers, failures, run_outs, median, slope, scatter, below = figures(
        written, "Transverse attachments in tension"
    )
    assert (papers, failures + run_outs) == (6, 240)
    assert run_outs > 5
    assert (median, slope, scatter) == pytest.approx((221, 3, 0.08), rel=0.04, abs=0.011)
    assert below < 5
    papers, _, _, median, _, _, below = figures(written, "Load-carrying welds, root")
    assert (papers, median) == pytest.approx((4, 151), rel=0.04)
    assert below == pytest.approx(50, abs=8)  # two standard errors of 160 specimens
    assert figures(written, "10.1/butt")[2] == pytest.approx(0.2, abs=0.05)
    assert figures(written, "Load-carrying, leg known")[:2] == [4, 4]


def test_all_that_the_page_links_to_is_written(written):
    text = (written / "evidence.md").read_text(encoding="utf-8")
    links = re.findall(r"\]\(((?:images|evidence)/[^)]+)\)", text)
    assert [(written / link).stat().st_size > 50 for link in links] == [True] * 5
    assert "nan" not in text
    assert {"## Aluminium", "## Treated toes"} < set(text.splitlines())
    first = rows_of(written / "evidence" / "selected.csv")[0]
    assert (first["doi"], first["known_sizes"]) == ("10.1/1", TOE[0]["sizes"])
    reasons = {x["series"]: x["reason"] for x in rows_of(written / "evidence" / "excluded.csv")}
    assert reasons == {"16": "Not arc-welded", "17": "It repeats series 1"}


@pytest.mark.parametrize("name", ["missing.xlsx", "other.xlsx", ""])
def test_a_missing_or_different_workbook_is_refused_with_the_doi(tmp_path, name):
    openpyxl.Workbook().save(tmp_path / "other.xlsx")
    done = process(sys.executable, "-m", "benchmarks.evidence", name and tmp_path / name, cwd=ROOT)
    assert done.returncode == 1
    assert "doi 10.6084/m9.figshare.29254265.v2" in done.stderr
    assert ("is another file" in done.stderr) == (name == "other.xlsx")
    assert "Traceback" not in done.stderr


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ({"material": "304L stainless"}, "Neither structural steel"),
        ({"thickness": "2.0, 2.5"}, "No plate of 3 to 100"),
        ({"temperature": "-20"}, "Not in air"),
        ({"stress_ratio": "0, -1"}, "A stress ratio below 0"),
        ({"site": "Base metal"}, "No crack at a toe"),
        ({"ultimate_strength": "120"}, "Most ranges pass"),
        ({"stress_ratio": "0-0.1", "thickness": "10-12", "ultimate_strength": "1,015"}, ""),
    ],
)
def test_the_rules(text, reason):
    kept, excluded = selection(series(1, points(1, 100), **text))
    assert excluded[1].startswith(reason) if reason else len(kept) == 1


def test_a_series_without_a_label_stops_the_run():
    with pytest.raises(SystemExit, match=r"Series 1, of doi 10\.1/1, has no label"):
        selection(series(1, points(1, 100), {"doi": "10.1/other"}))


@given(st.floats(0.1, 10))
def test_no_series_is_dropped_for_its_strength(factor):
    made = points(1, 100, count=10)
    kept, _ = selection(series(1, replace(made, stress=factor * made.stress)))
    assert len(kept[0].points) == 10


def test_repeats_are_found_through_noise_and_through_another_stress():
    first, other, random = (
        points(1, 100, count=12),
        points(2, 100, count=30),
        np.random.default_rng(0),
    )
    read_again = replace(first, cycles=first.cycles * random.uniform(0.95, 1.05, 12))
    both = Points(*(np.append(vars(first)[k], vars(other)[k]) for k in vars(first)))
    kept, excluded = selection(
        series(1, read_again, year="2010"),
        series(2, first),
        series(3, replace(first, stress=first.stress / 2), year="2011", thickness="8"),
        series(4, both, year="2012"),
        series(5, points(3, 100, count=12), year="2013"),
    )
    assert excluded == {1: "It repeats series 2", 3: "It repeats series 2"}
    assert {each.number: len(each.points) for each in kept} == {2: 12, 4: 30, 5: 12}


@given(st.lists(st.tuples(st.integers(5, 20), st.booleans()), min_size=1, max_size=30))
def test_the_share_below_is_scipys_kaplan_meier(specimens):
    tenths, ran_out = map(np.array, zip(*specimens, strict=True))
    censored = stats.CensoredData.right_censored(tenths / 10, ran_out)
    expected = stats.ecdf(censored).cdf.evaluate(0.95)
    assert share_below(tenths / 10, ran_out) == pytest.approx(expected, abs=1e-12)


def test_intervals_resample_papers_and_not_points(monkeypatch):
    """With 100 points a paper, the median's standard error is still that of 12 papers."""
    monkeypatch.setattr(survival, "RESAMPLES", 200)
    offsets = stats.norm.ppf((np.arange(12) + 0.5) / 12, scale=0.1)
    made = (series(k, points(k, 1000 * 10**x, 0.02, 100)) for k, x in enumerate(offsets))
    kept = [selection(each)[0][0] for each in made]
    ((median, (low, high)),) = Sample.of(kept, lambda _: 1000).intervals("median")
    assert median == pytest.approx(1, abs=0.02)
    assert np.log10(high / low) == pytest.approx(2 * 1.96 * offsets.std() / 12**0.5, rel=0.2)


@pytest.mark.parametrize(("state", "ratio"), [("hfmi", 0.1), ("hfmi", 0.3), ("grinding", 0.1)])
def test_a_treated_series_has_the_products_design_life(state, ratio):
    made = Points(np.array([90.0, 600.0]), np.full(2, 1e5), np.zeros(2, dtype=bool))
    text = {"yield_stress": "690", "stress_ratio": str(ratio)}
    study = Study(*selection(series(1, made, {"state": state}, **text)))
    lives = 2e6 * (beyond.treated_strength(study, study.series[0]) / made.stress) ** 3
    parts = {
        "design": gs.Design(toe_treatment=state, stress_ratio=ratio),
        "material": gs.Material(yield_stress=690),
    }
    results = [
        gs.assess(specimen(study.series[0]), gs.Load(membrane=x), **parts) for x in (90, 600)
    ]
    assert lives == pytest.approx([each.life.design for each in results], rel=0.003)


def test_torsion_is_set_against_the_curve_for_shear():
    found = predictions.Prediction({(predictions.OURS, "root"): 75.5}, {"root": 2.0}, 1.4)
    label = {"joint": "tube_flange", "load": "torsion", "sizes": "diameter=90 flange_thickness=25"}
    pairs = (series(k, points(k, 100, 0.02, slope=5), label, site="Root") for k in (1, 2))
    text = beyond.torsion(Study(*selection(*pairs), lambda *_: found), None)
    medians = [float(each) for each in re.findall(r"'s \| (\d+)", text)]
    assert medians == pytest.approx([200, 200 / 1.4], rel=0.02)


@pytest.mark.validation
def test_a_solids_notch_stress_and_energy_stand_to_ours_as_at_a_plane_toe():
    """NGSolve has 261.4 MPa, 0.0931 N·mm/mm³ and 198.5 MPa at a cruciform joint's toe of 135°."""
    joint = gs.RoundStiffener(
        thickness=8, width=60, attachment_diameter=20, attachment_height=20, weld_leg=6, sides=2
    )
    result = gs.assess(joint, gs.Load(membrane=100))
    scale = result.peak.effective_stress_range / 198.5
    assert predictions.solid_notch_stress(result.case) == pytest.approx(261.4 * scale, rel=0.04)
    margin = (0.054 / 0.0931) ** 0.5 / scale
    assert predictions.solid_energy_margin(result) == pytest.approx(margin, rel=0.04)


def test_the_published_tables_follow_the_labels():
    labels, docs = read_labels(), ROOT / "docs" / "evidence"
    selected = rows_of(docs / "selected.csv")
    excluded = [int(k) for row in rows_of(docs / "excluded.csv") for k in row["series"].split()]
    numbers = [int(row["series"]) for row in selected]
    assert len(set(numbers + excluded)) == len(numbers + excluded) == 5797
    assert all(row["joint"] in GROUPS or row["excluded"] in REASONS for row in labels.values())
    assert [labels[k]["doi"] for k in numbers] == [row["doi"] for row in selected]
    for_band = (row for row in selected if row["median_effective_strength"])
    assert sum(int(row["failures"]) for row in for_band) >= 1500


def test_the_product_quotes_the_published_page():
    text = " ".join((ROOT / "docs" / "evidence.md").read_text(encoding="utf-8").split())
    shares = f"{public_tests.BUTTS_BELOW} % at butt welds and {public_tests.ROOTS_BELOW} % at roots"
    assert shares in text
    assert shares in " ".join((ROOT / "README.md").read_text(encoding="utf-8").split())
    of_roots = int(re.search(r"give a design strength of (\d+)", text)[1])
    assert STEEL_ROOTS.design_range == of_roots // 5 * 5
    for name, curve in (("Toes", PUBLIC_TOES), ("Roots", PUBLIC_ROOTS)):
        median, slope, *_, line = figures(ROOT / "docs", name)
        assert curve == gs.Curve(design_range=int(line), median_range=median, slope=slope)
    assert round(figures(ROOT / "docs", "All toes")[-1]) == public_tests.TOES_BELOW
    assert figures(ROOT / "docs", "Plates under 7 mm")[2] == public_tests.THIN_BELOW
    below = re.findall(r"\| All (?:toes|roots) \| \d+ \| [\d,]+ \| ([\d.]+) \(", text)
    assert tuple(map(float, below)) == public_tests.BELOW_FITTED
    assert "with 2.3 %, but for roots in plates under 7 mm.**" in text


def made_by(fit, papers, seed, stop=np.inf):
    """Specimens of a known model, in three series of six to a paper. Tests end at `stop` cycles."""
    random, count = np.random.default_rng(seed), 18 * papers
    paper, of_series = np.arange(count) // 18, np.arange(count) // 6
    strength = random.normal(0, fit.within_series, count) + np.log10(fit.median)
    strength += random.normal(0, fit.between_papers, papers)[paper]
    strength += random.normal(0, fit.between_series, 3 * papers)[of_series]
    stress = fit.median * random.uniform(0.9, 2.5, count)
    lives = 2e6 * (10**strength / stress) ** fit.slope
    return Sample(stress, np.minimum(lives, stop), lives > stop, of_series, paper)


TRUTH = mixed_model.Fit(1.5, 3.6, 0.12, 0.06, 0.07)


@given(st.integers(0, 10**6))
def test_with_no_run_outs_the_likelihood_is_that_of_a_normal_vector(seed):
    sample = made_by(TRUTH, 2, seed)
    terms = ((sample.paper, 0.12), (sample.series, 0.06), (np.arange(36), 0.07))
    covariance = sum((3.6 * scatter) ** 2 * (x[:, None] == x) for x, scatter in terms)
    medians = np.log10(2e6 * (1.5 / sample.stress) ** 3.6)
    expected = stats.multivariate_normal(medians, covariance).logpdf(np.log10(sample.cycles))
    assert mixed_model.likelihood_of(sample)(TRUTH) == pytest.approx(expected, abs=1e-4)


def test_the_fit_recovers_a_known_model_through_its_run_outs():
    sample = made_by(TRUTH, 150, seed=1, stop=7e5)
    assert sample.ran_out.mean() > 0.25
    found = list(vars(mixed_model.fit(sample)).values())
    assert found[:2] == pytest.approx([1.5, 3.6], rel=0.04)
    assert found[2:] == pytest.approx([0.12, 0.06, 0.07], rel=0.12)


def test_a_paper_that_is_left_out_cannot_lower_its_own_line():
    sample = made_by(TRUTH, 6, seed=2)
    weak = replace(sample, stress=np.where(sample.paper == 0, 0.25, 1) * sample.stress)
    before, after = (fitted.LeftOut.of(each) for each in (sample, weak))
    others = mixed_model.fit(sample[sample.paper > 0])
    shift = (after.deviations - before.deviations)[:18]
    assert shift == pytest.approx(np.log10(0.25) / others.scatter, rel=0.01)
