"""No check is forgotten."""

import inspect
import pkgutil
from importlib import import_module

from gradsolve import diagnostics
from gradsolve.diagnostics.checks import CHECKS
from gradsolve.diagnostics.shells import SHELL_CHECKS


def test_every_check_is_in_the_list_once():
    names = (each.name for each in pkgutil.iter_modules(diagnostics.__path__))
    modules = [import_module(f"gradsolve.diagnostics.{name}") for name in names]
    written = [
        function
        for module in modules
        for name, function in inspect.getmembers(module, inspect.isfunction)
        if function.__module__ == module.__name__ and not name.startswith("_")
    ]
    assert sorted(written, key=id) == sorted(CHECKS + SHELL_CHECKS, key=id)
