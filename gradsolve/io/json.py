"""Results as strict JSON."""

import json
import math
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from gradsolve.assessment.findings import Findings
from gradsolve.case.account import Columns
from gradsolve.keys.record import Arrays
from gradsolve.keys.rules import as_text
from gradsolve.version import __version__

if TYPE_CHECKING:
    from gradsolve.criteria.lives import Interaction

FORMAT = 1


def strict(value: Any) -> Any:
    """Turn a value into plain lists and dictionaries, with None for infinity and NaN."""
    if isinstance(value, dict):
        return {key: strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [strict(item) for item in value]
    if isinstance(value, Columns):
        return strict(asdict(value))
    if isinstance(value, Arrays) or callable(value):
        return as_text(value)
    return None if isinstance(value, float) and not math.isfinite(value) else value


def document(**contents: Any) -> dict[str, Any]:
    """A JSON object of these contents, with the format and the release."""
    return dict(strict({"format": FORMAT, **contents, "version": __version__}))


def dumps(contents: dict[str, Any]) -> str:
    return json.dumps(contents, indent=2, allow_nan=False)


def _interaction(found: "Interaction | None") -> dict[str, Any] | None:
    return vars(found) | {"shear_curve": found.shear_curve.to_table()} if found else None


def findings_document(found: Findings) -> dict[str, Any]:
    """The JSON object of an assessment. docs/results.md has its keys."""
    return document(
        peak=asdict(found.peak),
        sites=[asdict(site) for site in found.sites],
        life=asdict(found.life),
        safety_factor=found.safety_factor,
        utilisation=found.utilisation,
        passed=found.passed,
        conclusive=found.conclusive,
        damage=found.damage and asdict(found.damage),
        factors=[asdict(factor) for factor in found.factors],
        gough_pollard=_interaction(found.gough_pollard),
        throat_check=found.throat_check and asdict(found.throat_check),
        converged=found.converged,
        unknowns=found.unknowns,
        convergence=[asdict(step) for step in found.convergence],
        warnings=found.warnings,
        warning_codes=found.warning_codes,
        warning_severities=found.warning_severities,
        notes=found.notes,
        columns=found.columns,
        assembly=found.assembly and asdict(found.assembly),
        case=found.case.to_table(),
    )
