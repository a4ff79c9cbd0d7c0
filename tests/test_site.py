"""The site, opened from its files in a browser that has no network."""

import json
import sys

import gradsolve as gs
from scripts import reference
from scripts.tutorials import SCRIPTS
from tests.helpers import ROOT, process


def test_the_site_works_offline(tmp_path, offline_page):
    reference.write_site_pages()
    options = ("--quiet", "--fail-on-warning", "--conf-dir", "docs/site", ".", tmp_path)
    built = process(sys.executable, "-m", "sphinx", *options, cwd=ROOT)
    assert (built.returncode, built.stderr) == (0, "")
    page, described = offline_page, set()

    window = page.viewport_size
    page.set_viewport_size({"width": 300, "height": 100})  # there is then little to paint
    for path in sorted((tmp_path / "docs").rglob("*.html")):
        page.goto(path.as_uri())
        assert page.evaluate("[...document.images].every(image => image.naturalWidth)"), path
        described |= set(page.evaluate("[...document.querySelectorAll('dt[id]')].map(x => x.id)"))
    page.set_viewport_size(window)
    names = [*set(gs.__all__) - {"formulas"}, "formulas.kt_anthes", "Result.plot", "Joint.shape"]
    assert {f"gradsolve.{name}" for name in names} <= described

    page.goto((tmp_path / "docs" / "theory.html").as_uri())
    above, below = (each.bounding_box() for each in page.locator("mfrac > *").all()[:2])
    assert above["y"] + above["height"] <= below["y"]
    assert page.locator("p > sub").first.inner_text() == "eq"

    page.goto((tmp_path / "index.html").as_uri())
    page.fill("input[name=q]", "undercut-not-seen")
    page.keyboard.press("Enter")
    page.locator("ul.search a").first.click()
    page.wait_for_url("**/messages.html*")

    for script in SCRIPTS:
        path = tmp_path / "docs" / "tutorials" / f"{script.stem}.ipynb"
        cells = json.loads(path.read_text(encoding="utf-8"))["cells"]
        code = "\n".join("".join(x["source"]) for x in cells if x["cell_type"] == "code")
        assert "gs.assess(" in code or "gs.reliability(" in code
        assert set(code.splitlines()) <= set(script.read_text(encoding="utf-8").splitlines())
