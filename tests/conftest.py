import gc
import os
import shutil
import signal

# Each of pytest's workers has a core, so threads would only get in each other's way.
if "PYTEST_XDIST_WORKER" in os.environ:
    os.environ.setdefault("GRADSOLVE_THREADS", "1")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest
from hypothesis import HealthCheck, settings
from matplotlib.layout_engine import ConstrainedLayoutEngine

from gradsolve import method
from gradsolve.cli.main import main
from gradsolve.geometry import session
from gradsolve.geometry.meshing import mesher
from gradsolve.geometry.plane import section_mesh
from gradsolve.io.results import rst
from gradsolve.studies import pool
from tests.helpers import GEOMETRIES, program
from tests.shared_work import SharedWork
from tests.shared_worker import SharedWorker

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=25,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    """The manual's tests take longest. At the end, they would leave the other workers idle."""
    longest = ("test_docs.py", "test_site.py", "test_tutorials.py")
    items.sort(key=lambda item: item.path.name not in longest)
    gc.freeze()  # the imports have made many objects and no garbage
    gc.set_threshold(50_000)


@pytest.fixture(scope="session")
def shared_work(tmp_path_factory):
    folder = tmp_path_factory.getbasetemp()
    return SharedWork(folder.parent if "PYTEST_XDIST_WORKER" in os.environ else folder)


@pytest.fixture(autouse=True)
def _without_repeats(request, monkeypatch, shared_work):
    """Let gmsh mesh each shape once, and save the start of a process for each job.

    The README's examples, and the tests of files that may upset gmsh, run as users' programs do.
    """
    if "README" not in request.node.name and request.path.name != "test_cad.py":
        for module in (session, pool, rst):
            monkeypatch.setattr(module, "Worker", SharedWorker)
        monkeypatch.setattr(mesher, "apart", shared_work.apart)
        monkeypatch.setattr(section_mesh, "triangulate", shared_work.triangulate)


@pytest.fixture
def shared_solids(monkeypatch, shared_work):
    """Solve each solid once, for all tests that ask for this."""
    monkeypatch.setattr(method, "assess", shared_work.assess)


@pytest.fixture(autouse=True)
def _without_layout(request, monkeypatch):
    """Fitting a picture's margins takes half of its time. Only a browser looks at them."""
    if "README" not in request.node.name and "browser" not in request.fixturenames:
        monkeypatch.setattr(ConstrainedLayoutEngine, "execute", lambda *_: None)


@pytest.fixture(autouse=True)
def _closed_pipes_raise():
    """Tests that draw with gmsh themselves reset this signal, which would end a later test."""
    if hasattr(signal, "SIGPIPE"):
        signal.signal(signal.SIGPIPE, signal.SIG_IGN)


@pytest.fixture(autouse=True, scope="session")
def _ctrl_c_arrives():
    """A shell's background job ignores Ctrl-C, and so would the commands that its tests start."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def in_clone(tmp_path, monkeypatch):
    """Work in an empty folder that has the gallery of cases."""
    shutil.copytree(GEOMETRIES, tmp_path / "geometries")
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture(scope="module")
def browser():
    """Chromium, which draws without a graphics card and loads no pages of its own."""
    from playwright.sync_api import sync_playwright

    options = [
        "--enable-unsafe-swiftshader",
        "--use-angle=swiftshader",
        "--disable-gpu-compositing",
        "--webgl-antialiasing-mode=none",
        "--disable-features=InitialWebUI,WebUIOmniboxPopup,WebUIOmniboxAimPopup,RenderDocument,"
        "MediaRouter,OptimizationHints,PaintHolding",
    ]
    path = program("chromium", "chromium-browser", "google-chrome")
    with (
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=path, args=options) as launched,
    ):
        yield launched


@pytest.fixture
def offline_page(browser):
    """A tab of Chromium. What it opens must fetch nothing, and raise no error or dialogue."""
    faults = []
    with browser.new_context(offline=True, viewport={"width": 1100, "height": 800}) as context:
        page = context.new_page()
        page.on("pageerror", faults.append)
        page.on("dialog", faults.append)
        page.on("console", lambda line: line.type == "error" and faults.append(line.text))
        page.on("request", lambda x: x.url.startswith("http") and faults.append(x.url))
        yield page
    assert not faults


@pytest.fixture
def command(capsys):
    """Run the command in this process. Returns its exit status, its output and its errors."""

    def run(*words):
        status = main([str(word) for word in words])
        return status, *capsys.readouterr()

    return run


@pytest.fixture
def refused(command):
    """Run a command that must be refused as bad input. Returns its one message."""

    def run(*words):
        status, output, message = command(*words)
        assert (status, output) == (2, "")
        assert message.startswith("gradsolve: error: ")
        assert message.count("\n") == 1
        return message

    return run
