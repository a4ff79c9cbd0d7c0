"""List all that a user's program can rely on, a line for each.

`python -m tests.public_surface > tests/public_surface.txt` records it.
"""

import contextlib
import dataclasses
import inspect
import io
import json
import re
import tempfile
from pathlib import Path
from typing import get_args

import gradsolve as gs
from gradsolve.cli.main import main
from gradsolve.messages import Code

GEOMETRIES = Path(__file__).parents[1] / "geometries"
PLANE, EXAMPLES = GEOMETRIES / "load_carrying_cruciform.toml", GEOMETRIES / "examples"
RUNS = (
    ("run", PLANE, "--set", "design.load_factor=1.1"),
    ("run", EXAMPLES / "service.toml"),
    ("run", GEOMETRIES / "cruciform.frd"),
    ("compare", PLANE),
    ("grow", EXAMPLES / "crack.toml", "--set", "design.load_factor=1.1"),
    ("sweep", PLANE, "--vary", "joint.weld_leg=6,7", "--methods", "nsif"),
    ("search", PLANE, "--vary", "joint.weld_leg=6:16"),
    ("reliability", PLANE, "--vary", "joint.weld_leg=6:7", "--solves", "20"),
    ("calibrate", EXAMPLES / "tests.csv", "--length", "0.2"),
    ("faces", GEOMETRIES / "bracket.step"),
    ("weld-group", EXAMPLES / "channel.toml"),
)


def arguments(name, function):
    """Each with its position if it has one, and with its default if that is a plain value."""
    for position, each in enumerate(inspect.signature(function).parameters.values()):
        if not each.name.startswith("_") and each.name != "self":
            where = f"{position}: " * (each.kind is each.POSITIONAL_OR_KEYWORD)
            plain = isinstance(each.default, str | int | float | None)
            default = f"={each.default!r}" if plain else "=..." * (each.default is not each.empty)
            yield f"{name}({where}{each.name}{default})"


def python_names():
    named = {name: getattr(gs, name) for name in gs.__all__}
    named |= {f"formulas.{name}": getattr(gs.formulas, name) for name in gs.formulas.__all__}
    for name, public in named.items():
        yield name
        if inspect.isfunction(public) or dataclasses.is_dataclass(public):
            yield from arguments(name, public)
        if inspect.isclass(public) and not issubclass(public, Exception):
            for member in (member for member in dir(public) if not member.startswith("_")):
                yield f"{name}.{member}"
                if inspect.isroutine(method := getattr(public, member)) and callable(method):
                    yield from arguments(f"{name}.{member}", method)


def attributes(path, value):
    """Of what a function returns, and of the values in those."""
    if isinstance(value, tuple) and value:
        yield from attributes(f"{path}[]", value[0])
    elif dataclasses.is_dataclass(value) and not isinstance(value, gs.Case):
        for name in (name for name in dir(value) if not name.startswith("_")):
            yield f"{path}.{name}"
            if not isinstance(getattr(value, name), gs.Result) and name != "solution":
                yield from attributes(f"{path}.{name}", getattr(value, name))


def returned():
    case = gs.read_case(PLANE)
    yield from attributes("assess()", result := gs.assess(gs.read_case(EXAMPLES / "service.toml")))
    # Of the solution, only these are promised.
    life = result.solution.life_at(result.peak)
    yield from (f"assess().solution.life_at().{x}" for x in ("life", "damage") if hasattr(life, x))
    yield from attributes("compare()", gs.compare(case))
    yield from attributes("grow()", gs.grow(gs.read_case(EXAMPLES / "crack.toml")))
    yield from attributes("sweep()", gs.sweep(case, {"joint.weld_leg": [6]}))
    yield from attributes("search()", gs.search(case, "joint.weld_leg", (6, 16)))
    yield from attributes("reliability()", gs.reliability(case, {"joint.weld_leg": [5, 6, 7]}))
    yield from attributes("calibrate()", gs.calibrate(EXAMPLES / "tests.csv", length=0.2))
    yield from attributes("size_welds()", gs.size_welds(EXAMPLES / "channel.toml"))


def output(*words):
    with contextlib.redirect_stdout(io.StringIO()) as text, contextlib.suppress(SystemExit):
        main([str(word) for word in words])
    return text.getvalue()


def keys(path, value):
    if isinstance(value, dict):
        for key, item in value.items():
            yield f"{path}.{key}"
            if key not in ("case", "result") or path == "run --json: ":
                yield from keys(f"{path}.{key}", item)
    elif isinstance(value, list):
        for item in value:
            yield from keys(f"{path}[]", item)


def commands():
    for command in ("new", *dict.fromkeys(words[0] for words in RUNS)):
        for flag in re.findall(r"(?m)^  (--[\w-]+)", output(command, "--help")):
            yield f"{command} {flag}"
    for words in RUNS:
        yield from keys(f"{words[0]} --json: ", json.loads(output(*words, "--json")))
    with tempfile.TemporaryDirectory() as folder:
        output("run", PLANE, "--vtu", path := Path(folder, "a.vtu"))
        names = re.findall(r'Name="(\w+)"', path.read_text().partition("<PointData")[2])
    yield from (f"run --vtu: {name}" for name in names)


def surface():
    codes = (f"warning code: {code}" for code in get_args(Code))
    return sorted({*python_names(), *returned(), *commands(), *codes})


if __name__ == "__main__":
    print("\n".join(surface()))
