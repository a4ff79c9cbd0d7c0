"""The README and the manual are run, and held to the code."""

import pydoc
import re
import shlex
import tomllib

import pytest

import gradsolve as gs
from gradsolve.case.case import Case
from gradsolve.case.settings import Compare
from gradsolve.classical.rows import METHODS
from tests.helpers import ROOT, process, program

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    text = page.read_text(encoding="utf-8")
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.DOTALL | re.MULTILINE)


def having(language):
    pages = [page for page in PAGES if blocks(page, language)]
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


@having("console")
def test_commands_print_what_is_shown(page, in_clone, command):
    for step in "".join(blocks(page, "console")).split("$ gradsolve ")[1:]:
        line, *shown = step.splitlines()
        line, _, target = line.partition(" > ")
        status, output, _ = command(*shlex.split(line))
        assert status == 0
        assert set(shown) - {"..."} <= set(output.splitlines())
        if target:
            (in_clone / target).write_text(output, encoding="utf-8")


@having("python")
def test_python_examples_run(page, in_clone):
    for block in blocks(page, "python"):
        names = {}
        exec(block, names)
        assert names.keys() & {"gs", "formulas"}


@having("toml")
def test_case_examples_are_valid(page):
    for block in blocks(page, "toml"):
        joint = {"joint": {"type": "lap", "thickness": 8, "overlap": 40, "weld_leg": 6}}
        case = Case.from_table(joint | tomllib.loads(block))
        assert case.load.varies or gs.assess(case).converged


def test_the_readmes_make_targets_exist():
    for target in re.findall(r"^make (\w+)", blocks(PAGES[0], "sh")[0], re.MULTILINE):
        assert "/bin/" in process(program("make"), "--dry-run", target, cwd=ROOT, check=True).stdout


def test_links_lead_somewhere():
    for page in PAGES:
        for path, anchor in re.findall(
            r"\]\(([^)#]+)#?([^)]*)\)", page.read_text(encoding="utf-8")
        ):
            assert (page.parent / path).exists()
            if anchor:
                text = (page.parent / path).read_text(encoding="utf-8").lower().replace("-", " ")
                assert f"# {anchor.replace('-', ' ')}\n" in text


def test_every_key_name_and_method_is_in_the_manual():
    manual = " ".join(page.read_text(encoding="utf-8") for page in PAGES)
    tables = (gs.Load, gs.Material, gs.Analysis, gs.Curve, gs.Design, Compare)
    keys = [field.name for table in tables for field in table.fields()]
    assert [name for name in (*keys, *gs.__all__, *METHODS) if f"`{name}" not in manual] == []


@pytest.mark.parametrize("name", gs.__all__)
def test_help_shows_every_public_name(name):
    public = getattr(gs, name)
    assert public.__doc__.splitlines()[0] in pydoc.render_doc(public, renderer=pydoc.plaintext)
