"""A commented case file for each joint type, made from the keys' own descriptions."""

import dataclasses
from collections.abc import Collection, Iterator
from typing import Any

from gradsolve.case.joint import Joint
from gradsolve.case.load import Load
from gradsolve.case.settings import Analysis, Material
from gradsolve.io.toml import format_tables, format_value
from gradsolve.joints.weld_shape import SHAPE_KEYS
from gradsolve.keys.record import Record
from gradsolve.keys.rules import checked, choice

_COMMENT_COLUMN = 30


def template(joint_type: str) -> str:
    """A case that runs as it is. The optional keys are commented out, with their defaults."""
    kind = Joint.types[checked("the joint type", choice(*Joint.types), joint_type)]
    example = kind.example
    analysis = ["equivalent_stress", "state"] if kind.dimension == 2 else ["equivalent_stress"]
    analysis.append("criterion")
    lines = [
        f"# {(kind.__doc__ or '').splitlines()[0]}",
        "# Units are mm, N and MPa. All loads are ranges. Remove a # to change a default.",
        *("", "[joint]", f'type = "{kind.type}"', *_keys(kind, example["joint"])),
        *("", "[load]", *_keys(Load, {"cycles": 2e6} | example["load"], [*kind.loads, "cycles"])),
        *("", "[material]", *_keys(Material, {}, ["length", "youngs_modulus", "poisson_ratio"])),
        *("", "[analysis]", *_keys(Analysis, {}, analysis)),
        _line("# tolerance = " + ("0.005" if kind.dimension == 2 else "0.01"), "the peak's error"),
    ]
    if "supports" in example:
        lines += ["", "# Loads in balance need no supports."]
        lines += format_tables({"supports": example["supports"]}).splitlines()
    return "\n".join(lines) + "\n"


def _keys(
    table: type[Record], given: dict[str, Any], only: Collection[str] | None = None
) -> Iterator[str]:
    for field in sorted(table.fields(), key=lambda field: key_order(field.name, given)):
        if (only is not None and field.name not in only) or not field.metadata["in_files"]:
            continue
        default = None if field.default is dataclasses.MISSING else field.default
        value = given.get(field.name, default)
        text = f"{field.name} = {'...' if value is None else format_value(value)}"
        yield _line(text if field.name in given else f"# {text}", field.metadata["meaning"])


def key_order(name: str, first: Collection[str]) -> tuple[bool, int]:
    """What keys are sorted by: the `first` ones lead, and those of the weld's real shape end."""
    return name not in first, SHAPE_KEYS.index(name) if name in SHAPE_KEYS else -1


def _line(text: str, comment: str) -> str:
    if len(text) > 2 * _COMMENT_COLUMN:
        return f"# {comment[0].upper()}{comment[1:]}\n{text}"
    return f"{text:<{_COMMENT_COLUMN}}  # {comment}"
