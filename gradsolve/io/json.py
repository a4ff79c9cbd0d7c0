"""Results as strict JSON."""

import json
import math
from dataclasses import fields, is_dataclass
from typing import Any

from gradsolve.keys.record import Arrays, Record
from gradsolve.keys.rules import as_text
from gradsolve.version import __version__

FORMAT = 1


def strict(value: Any) -> Any:
    """Turn a value into plain lists and dictionaries, with None for infinity and NaN."""
    if isinstance(value, dict):
        return {key: strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [strict(item) for item in value]
    if isinstance(value, Record):
        return strict(value.to_table())
    if isinstance(value, Arrays) or callable(value):
        return as_text(value)
    if is_dataclass(value):
        return {each.name: strict(getattr(value, each.name)) for each in fields(value)}
    return None if isinstance(value, float) and not math.isfinite(value) else value


def document(**contents: Any) -> dict[str, Any]:
    """Return a JSON object of these contents, with the format and the release."""
    return dict(strict({"format": FORMAT, **contents, "version": __version__}))


def dumps(contents: dict[str, Any]) -> str:
    return json.dumps(contents, indent=2, allow_nan=False)
