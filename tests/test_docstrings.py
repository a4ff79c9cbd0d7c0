"""Every public name explains itself, with an example that is run here."""

import doctest
import inspect
import re

import pytest

import gradsolve as gs

PUBLIC = {name: getattr(gs, name) for name in gs.__all__ if name != "formulas"}
PUBLIC |= {f"formulas.{name}": getattr(gs.formulas, name) for name in gs.formulas.__all__}
METHODS = ("FeResult.from_skfem", "Fields.at", "EndStress.on_plate")
PUBLIC |= {name: getattr(PUBLIC[name.split(".")[0]], name.split(".")[1]) for name in METHODS}
MADE_BY_GRADSOLVE = ("Fields", "Growth", "Reliability", "Result", "InputError", "ComputationError")


@pytest.mark.parametrize("name", PUBLIC)
@pytest.mark.usefixtures("shared_solids")
def test_the_example_prints_what_it_shows(name, in_clone):
    text = inspect.getdoc(PUBLIC[name])
    example = doctest.DocTestParser().get_doctest(text, {"gs": gs}, name, None, 0)
    assert any(step.want for step in example.examples)
    assert doctest.DocTestRunner().run(example).failed == 0


@pytest.mark.parametrize("name", [name for name in PUBLIC if name not in MADE_BY_GRADSOLVE])
def test_every_parameter_is_explained(name):
    public = PUBLIC[name]
    text = inspect.getdoc(public)
    section = text.partition("Parameters\n----------\n")[2].partition("\n\n")[0]
    listed = re.findall(r"\w+", " ".join(re.findall(r"^[^ :][^:\n]*", section, re.MULTILINE)))
    names = (name for name in inspect.signature(public).parameters if not name.startswith("_"))
    assert sorted(listed) == sorted(set(names) - {"self"})
    assert inspect.isclass(public) or "Returns\n-------\n" in text
