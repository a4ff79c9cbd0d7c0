"""Read and write TOML, and change a key of what was read."""

import json
import re
import tomllib
from pathlib import Path
from typing import Any

from gradsolve.errors import FileError
from gradsolve.files import read_text
from gradsolve.keys.rules import BadKeyError, as_text, fold, quoted, show

FORMAT = 1
LARGEST_FILE = 2_000_000  # bytes

_HINTS = (
    (r"[“”‘’„]", 'Use straight quotes, as in "full".'),
    (r"=\s*[-+]?\d+,\d", "Write decimals with a point."),
    (r"=\s*[-+]?(\.\d|\d+\.(?!\d))", "A decimal point needs a digit on both sides."),
    (r"=\s*[-+]?[\d.]+\s*(?!e[-+\d])[a-zA-Z°%]", "Give numbers without a unit: mm, N and MPa."),
    (r"=\s*(True|False|TRUE|FALSE)\b", "Write true and false in small letters."),
    (r"=\s*[A-Za-z]", "Put text in quotes."),
    (r'".*\\', "In a path, write / for \\, or use single quotes."),
    (r"^[^=\[]*$", "A line is key = value, or a [table]; start any other with #."),
)


def read_toml(path: Path) -> dict[str, Any]:
    """Return the tables of a file, less its optional `format`."""
    text = read_text(path, LARGEST_FILE).replace("\N{NO-BREAK SPACE}", " ")
    try:
        tables = tomllib.loads(text)
    except (RecursionError, ValueError) as error:
        raise FileError(path, f"is not valid TOML: {_explain(error, text)}") from None
    if (version := tables.pop("format", FORMAT)) != FORMAT:
        known = f"this version reads {FORMAT}{quoted(version)}"
        raise FileError(path, f"has format {show(version)}, but {known}")
    return tables


def _explain(error: Exception, text: str) -> str:
    if isinstance(error, RecursionError):
        return "its brackets are nested too deeply"
    lines = text.rstrip().split("\n")
    found = re.search(r"at line (\d+)", str(error))
    number = min(int(found[1]), len(lines)) if found else len(lines)
    line = lines[number - 1].strip()
    hint = next((hint for pattern, hint in _HINTS if re.search(pattern, line.split("#")[0])), "")
    return f"{error}. Line {number} is {show(line)}. {hint}".strip()


def parse_value(text: str) -> Any:
    """A TOML value. Anything else is taken as text, so a shell needs no second pair of quotes."""
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except (RecursionError, ValueError):
        return float(text) if re.fullmatch(r"\s*[-+]?(\d+\.\d*|\.\d+)\s*", text) else text.strip()


def with_key(tables: Any, name: str, value: Any) -> Any:
    """A copy of the tables with one key set, as in joint.weld_leg or load.faces[1].force[3]."""
    if not re.fullmatch(r"[\w -]+(\.[\w -]+|\[\d{1,9}\]){0,20}", name):
        raise BadKeyError(
            "is not a key. Write it as joint.weld_leg or supports[1].type", show(name)
        )

    def put(table: Any, steps: list[str]) -> Any:
        if not steps:
            return value
        step = steps[0]
        if step.startswith("["):
            items, index = [table] if isinstance(table, dict) else table, int(step[1:-1]) - 1
            if not isinstance(items, list) or not 0 <= index < len(items):
                raise BadKeyError(f"has no entry {step}. Entries count from 1", name)
            return [*items[:index], put(items[index], steps[1:]), *items[index + 1 :]]
        if not isinstance(table, dict):
            raise BadKeyError(f"cannot be set: {step} is not in a table", name)
        key = next((key for key in table if fold(key) == fold(step)), step)
        return {**table, key: put(table.get(key, {}), steps[1:])}

    return put(tables, re.findall(r"\[\d+\]|[^.\[]+", name))


def format_value(value: Any) -> str:
    """Return a value as TOML, on one line."""
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{k} = {format_value(v)}" for k, v in value.items()) + " }"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(format_value, value)) + "]"
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        value = int(value)
    return json.dumps(value, ensure_ascii=False, default=as_text)


def format_tables(tables: dict[str, Any]) -> str:
    """Return a whole file."""
    blocks = []
    for name, value in tables.items():
        for table in value if isinstance(value, list) else [value]:
            heading = f"[[{name}]]" if isinstance(value, list) else f"[{name}]"
            blocks.append("\n".join([heading, *(f"{k} = {format_value(table[k])}" for k in table)]))
    return "\n\n".join(blocks) + "\n"
