"""The recipe for a criterion in CONTRIBUTING.md, followed from outside the package."""

import re
import runpy

import pytest

import gradsolve as gs
from tests.helpers import GEOMETRIES, ROOT, fingerprint, peak, plane_case, plane_result

RECIPE = re.search(
    r"(?s)## Add a criterion.*?```python\n(.*?)```",
    (ROOT / "CONTRIBUTING.md").read_text(encoding="utf-8"),
)[1]


def criterion_from(path, text):
    path.write_text(text, encoding="utf-8")
    return gs.Analysis(criterion=runpy.run_path(str(path))["NormalPlusShear"])


@pytest.fixture(scope="module")
def own(tmp_path_factory):
    return criterion_from(tmp_path_factory.mktemp("own") / "own.py", RECIPE)


def test_with_no_shear_it_gives_the_life_of_the_band(own):
    usual, result = plane_result("cruciform"), gs.assess(plane_case("cruciform"), analysis=own)
    assert result.converged
    assert result.life.design == pytest.approx(2e6 * (151 / 198.39) ** 3, rel=0.01)
    assert [site.name for site in result.sites] == [site.name for site in usual.sites]
    assert result.notes == (
        "The sites are ranked and judged by your own criterion, NormalPlusShear.",
    )


def test_with_shear_it_adds_the_two_ranges_at_every_site(own, tmp_path):
    case = plane_case("cruciform", load={"membrane": 100, "shear": 60})
    result, usual = gs.assess(case, analysis=own), gs.assess(case)
    for site in (site for site in usual.sites if site.kind == "toe"):
        total = site.effective_normal_range + site.effective_shear_range
        assert result.solution.life_at(site).life.design == pytest.approx(
            2e6 * (151 / total) ** 3, rel=0.02
        )
    assert peak(result) == pytest.approx(peak(usual), rel=0.005)
    assert result.life.design < 0.7 * usual.life.design
    result.write_report(tmp_path / "a.html")
    assert "NormalPlusShear" in (tmp_path / "a.html").read_text(encoding="utf-8")


def test_it_judges_an_imported_result_a_history_and_the_points_of_a_sweep(own):
    imported = gs.assess(gs.FeResult(file=GEOMETRIES / "cruciform.frd"), analysis=own)
    assert imported.life.design == pytest.approx(2e6 * (151 / 198.39) ** 3, rel=0.015)
    load = gs.Load(history={"membrane": [0, 100, 0, 100, 0]})
    counted = gs.assess(plane_case("cruciform"), load, analysis=own)
    assert counted.damage.per_pass == pytest.approx(2 / 2e6 * (198.39 / 151) ** 3, rel=0.01)
    case = gs.Case.of(plane_case("cruciform"), gs.Load(membrane=100, shear=60), {"analysis": own})
    (row,) = gs.sweep(case, {"load.membrane": [100]}, workers=1).rows
    assert row["design_life"] == pytest.approx(gs.assess(case).life.design)


def test_a_load_out_of_proportion_needs_more_than_the_recipe(own):
    load = gs.Load(history={"membrane": [0, 100, 0], "bending": [0, 0, 50]})
    with pytest.raises(gs.InputError, match="NormalPlusShear needs a load that keeps in prop"):
        gs.assess(plane_case("cruciform"), load, analysis=own)


def test_a_class_that_is_no_criterion_is_refused():
    with pytest.raises(gs.InputError, match="must be a name or a Criterion, not dict"):
        gs.assess(plane_case("cruciform"), analysis=gs.Analysis(criterion=dict))


def test_an_edited_criterion_does_not_take_up_the_rows_of_the_old_one(tmp_path):
    texts = RECIPE, RECIPE.replace("normal + shear", "normal + 2 * shear")
    analyses = (criterion_from(tmp_path / f"{k}.py", text) for k, text in enumerate(texts))
    cases = (gs.Case.of(plane_case("cruciform"), None, {"analysis": each}) for each in analyses)
    assert len({fingerprint(case, {"joint.weld_leg": [6]}) for case in cases}) == 2
