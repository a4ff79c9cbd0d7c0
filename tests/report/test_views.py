"""The views that turn and zoom, in Chromium."""

import io
import re

import matplotlib.image
import numpy as np
import pytest

from gradsolve.report.html import markup
from gradsolve.report.plots.style import picture
from tests import cad_models
from tests.helpers import GEOMETRIES

HOSTILE = "</script><img src=x onerror=alert(1)> <b>&amp;"
CAMERA = "document.getElementById('view').layout.scene.camera"


@pytest.fixture
def opened(offline_page):
    """Open a page that has a view."""

    def open_page(path):
        offline_page.goto(path.as_uri())
        offline_page.wait_for_selector("#view[data-ready]", timeout=120_000)
        offline_page.locator("#view").scroll_into_view_if_needed()
        return offline_page

    return open_page


@pytest.fixture
def model(tmp_path):
    return cad_models.saved(tmp_path / "a.step", cad_models.bracket, names=("plate", HOSTILE))


def seen(page):
    """The view's colours, (rows, columns, 3), less its colour bar."""
    return matplotlib.image.imread(io.BytesIO(page.locator("#view").screenshot()))[:, :-110, :3]


def middle(page):
    box = page.locator("#view").bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def changes(page, before):
    """Whether the picture comes to differ from an earlier one. Drawing takes its time."""
    return any(np.abs(seen(page) - before).mean() > 0.005 for _ in range(30))


def test_a_solids_report_turns_zooms_and_goes_to_its_sites(tmp_path, command, model, opened):
    report = tmp_path / "a.html"
    words = ("--set", f"joint.file={model}", "--set", "analysis.tolerance=0.1", "--report", report)
    assert command("run", GEOMETRIES / "cad.toml", *words)[0] == 0
    assert report.stat().st_size < 15e6
    page = opened(report)
    by_life = seen(page)
    assert 0 < (np.ptp(by_life, axis=2) > 0.15).mean() < 0.08  # only the welds are in colour
    assert (np.abs(by_life - 0.7).max(axis=2) < 0.2).mean() > 0.08  # the rest is grey
    assert page.locator("#view .colorbar").count() == 1
    page.locator("#stress").check()
    assert changes(page, by_life)
    first = seen(page)
    assert (np.ptp(first, axis=2) > 0.15).mean() > 0.08  # all of it is
    assert page.locator(".annotation-text").count() == page.locator(".view li").count() == 6
    assert f'1 "plate" and 2 "{HOSTILE}"' in page.locator("body").inner_text()

    x, y = middle(page)
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + 150, y + 40, steps=4)
    page.mouse.up()
    assert changes(page, first)
    far = np.linalg.norm(list(page.evaluate(CAMERA)["eye"].values()))
    page.mouse.wheel(0, -300)
    assert any(
        np.linalg.norm(list(page.evaluate(CAMERA)["eye"].values())) < 0.99 * far
        or page.mouse.wheel(0, -100)
        for _ in range(30)
    )
    turned = seen(page)
    page.locator(".view li button").first.click()
    assert changes(page, turned)
    assert abs(page.evaluate(CAMERA)["center"]["x"]) == pytest.approx(12 / 120, abs=0.01)


def test_pointing_at_a_face_shows_how_to_choose_it(tmp_path, command, model, opened):
    assert command("faces", model, "--report", tmp_path / "a.html")[0] == 0
    page = opened(tmp_path / "a.html")
    x, y = middle(page)
    for step in range(50):
        page.mouse.move(x + step % 2, y - 30)
        if page.locator("#ways").is_visible():
            break
        page.wait_for_timeout(100)
    assert f'of part 2 "{HOSTILE}"' in page.locator("#face").inner_text()
    ways = page.locator("#ways").inner_text()
    assert re.fullmatch(r"number = \d+\nnear = \[5, 0, 2[34]\]\nat = \{ x = 5 \}", ways)

    whole = seen(page)
    page.locator("#inside").check()
    assert changes(page, whole)


def test_a_tall_picture_is_not_squashed(offline_page):
    with picture(10, 10) as square:
        square.set_facecolor("black")
    offline_page.set_content(markup.page("", "", [("A square", markup.image(square, ""))]))
    shown = matplotlib.image.imread(io.BytesIO(offline_page.locator("img").screenshot()))
    rows, columns = np.nonzero(shown[..., 0] < 0.5)
    assert np.ptp(columns) == pytest.approx(np.ptp(rows), abs=2)
