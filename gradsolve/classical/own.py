"""The implicit gradient's own rows of a comparison, and how any row is judged."""

from collections.abc import Iterable
from dataclasses import replace

from gradsolve.assessment.findings import Findings, Site
from gradsolve.assessment.loading import Loading
from gradsolve.assessment.regions import SURFACE
from gradsolve.classical.rows import Row
from gradsolve.fatigue.cycles import Cycles
from gradsolve.fatigue.miner import Check


def own_rows(found: Findings, sites: Iterable[Site]) -> list[Row]:
    """The implicit gradient's row for each of these sites."""
    loading = found._loading
    notch_lines = {each.name: each.line for each in found._final.model.sites}
    check = loading.check
    name = f"{check.curve.design_range:.4g}, {'your own' if found.case.curve else 'steel band'}"
    rows = []
    for site in sites:
        cycles = found._site_cycles[notch_lines.get(site.name, SURFACE)]
        row = Row(
            method="implicit_gradient",
            site=site.name,
            kind=site.kind,
            position=site.position,
            value=site.effective_stress_range,
            unit="MPa",
        )
        rows.append(judged(row, name, loading, check, cycles))
    return rows


def judged(row: Row, curve: str, loading: Loading, check: Check, cycles: Cycles) -> Row:
    """The row, with its life and its verdict."""
    verdict = loading.verdict(check, cycles)
    return replace(
        row,
        curve=curve,
        life=verdict.life.design,
        damage_per_pass=verdict.damage.per_pass if verdict.damage else None,
        utilisation=verdict.utilisation,
        passed=verdict.passed,
        factors=verdict.factors,
    )
