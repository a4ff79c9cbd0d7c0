"""Write the welds of a result as CSV."""

import math
from pathlib import Path
from typing import Any

from gradsolve.assessment.findings import Findings
from gradsolve.assessment.welds import WeldLife
from gradsolve.io.csv_file import write_csv

_OWN = ("type", "leg", "cap_width", "cap_height", "length", "gap", "stitches")
_OF_SITES = tuple(f"{site}{end}" for site in ("toe", "root") for end in ("", "_error"))
COLUMNS = (
    *("weld", "first_part", "other_parts", *_OWN, *_OF_SITES),
    *("x", "y", "z", "design_life", "converged", "built", "conclusive"),
)


def write_welds(found: Findings, path: Path) -> None:
    """Write a row for each weld, worst first."""
    write_csv(
        path, COLUMNS, (_row(weld) | {"conclusive": found.conclusive} for weld in found.welds)
    )


def _row(weld: WeldLife) -> dict[str, Any]:
    row = {key: getattr(weld, key) for key in (*_OWN, "converged", "built")}
    for name, site in (("toe", weld.toe), ("root", weld.root)):
        row[name] = site and round(site.effective_stress_range, 3)
        row[f"{name}_error"] = site and site.error_estimate and round(site.error_estimate, 4)
    life = weld.life if weld.life is None or math.isinf(weld.life) else float(f"{weld.life:.5g}")
    row |= {"weld": f"weld {weld.name}", "design_life": life}
    row |= {"first_part": "".join(weld.parts[:1]), "other_parts": "; ".join(weld.parts[1:])}
    return row | dict(zip("xyz", weld.position, strict=True))
