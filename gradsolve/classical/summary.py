"""The table of a comparison."""

from collections.abc import Sequence

from gradsolve.classical.rows import Omission, Row
from gradsolve.messages import Message
from gradsolve.report.text.summary import Summary, cycles, factors_text, stress, verdict_text

_DETAILS = {
    "k2": "K₂",
    "k3": "K₃",
    "lambda1": "λ₁",
    "lambda3": "λ₃",
    "mode3_share": "the share of mode III",
    "shape_factor": "k₁",
    "normal_range": "Δσ",
    "shear_range": "Δτ",
    "interaction": "Gough and Pollard's sum",
    "comparison_value": "comparison value",
    "depth": "first depth",
    "length": "first length",
    "final_depth": "last depth",
}


def _details(row: Row) -> str:
    in_shear = row.details.get("k3") or row.details.get("mode3_share")
    hidden = () if in_shear else ("k3", "lambda3", "mode3_share")
    known = (key for key in _DETAILS if row.details.get(key) is not None and key not in hidden)
    parts = [f"{_DETAILS[key]} = {row.details[key]:.4g}" for key in known]
    return ", ".join([*parts, "type b"] if row.details.get("type") == "b" else parts)


def _chosen_classes(rows: Sequence[Row]) -> list[str]:
    """Return a note for each FAT class that the user did not give."""
    notes = [
        f"FAT {each['fat_class']:g} is for {each['detail']}: {each['source']}."
        for row in rows
        for each in row.details.get("chosen_classes", ())
    ]
    return [*dict.fromkeys(notes), "To choose other classes, see [compare]."] if notes else []


def family(site: str) -> str:
    """Return a site's name without its sides."""
    return " ".join(word for word in site.split() if word[0] not in "+-")


def distinct(rows: Sequence[Row]) -> list[Row]:
    """Drop the rows that repeat the value of a site with the same name on another side."""
    kept: list[Row] = []
    for row in rows:
        kind = row.method, family(row.site)
        alike = (each for each in kept if (each.method, family(each.site)) == kind)
        if all(abs(each.value - row.value) > 2e-3 * row.value for each in alike):
            kept.append(row)
    return kept


def summarise_rows(
    rows: Sequence[Row], omitted: Sequence[Omission], warnings: Sequence[Message]
) -> Summary:
    columns = {
        "Method": lambda row: row.method,
        "Site": lambda row: row.site,
        "Value": lambda row: stress(row.value),
        "Unit": lambda row: row.unit,
        "Curve": lambda row: row.curve or "-",
        "Life": lambda row: cycles(row.life),
    }
    if any(row.damage_per_pass is not None for row in rows):
        columns["Damage per pass"] = lambda row: (
            "-" if row.life is None else f"{row.damage_per_pass:.3g}"
        )
    if any(row.utilisation is not None for row in rows):
        columns["Utilisation"] = lambda row: (
            "-" if row.life is None else f"{row.utilisation:.2f} {verdict_text(row.passed)}"
        )

    reasons: dict[tuple[str, str], dict[str, None]] = {}
    applied = {row.method for row in rows}
    by_method: dict[tuple[str, str], dict[str, None]] = {}
    for each in omitted:
        by_method.setdefault((each.method, each.reason), {})[family(each.site)] = None
    for (method, reason), sites in by_method.items():
        everywhere = method not in applied and sum(key[0] == method for key in by_method) == 1
        where = "" if everywhere else f" at {', '.join(sites)}"
        reasons.setdefault((where, reason), {})[method] = None
    notes = [
        f"No {', '.join(methods)}{where}: {reason}." for (where, reason), methods in reasons.items()
    ]

    used: dict[str, dict[str, None]] = {}
    for row in rows:
        if row.factors:
            used.setdefault(factors_text(row.factors), {})[row.method] = None
    notes += [f"Factors for {', '.join(methods)}: {text}." for text, methods in used.items()]
    shown = distinct(rows)
    notes[:0] = [f"{row.method} at {row.site}: {text}." for row in shown if (text := _details(row))]
    notes += _chosen_classes(rows)
    if len(shown) < len(rows):
        notes.insert(
            0, "Sites that repeat a value are left out. Lives are design lives, in cycles."
        )
    table = [[cell(row) for cell in columns.values()] for row in shown]  # type: ignore[no-untyped-call]
    return Summary([], list(columns), table, (2, 5, 6, 7), warnings, notes)
