"""Give a row of a comparison its life and its verdict."""

from dataclasses import replace

from gradsolve.assessment.sites import Site
from gradsolve.assessment.solution import Solution
from gradsolve.classical.rows import Row
from gradsolve.effective.loading import Loading
from gradsolve.fatigue.gough_pollard import Ellipse
from gradsolve.fatigue.miner import Resistance, Verification


def judged(row: Row, curve: str, loading: Loading, verification: Verification | Ellipse) -> Row:
    """Return the row with its life and its verdict. `curve` is the name of its S-N curve."""
    verdict = loading.verdict(verification)
    return replace(
        row,
        curve=curve,
        life=verdict.life.design,
        damage_per_pass=verdict.damage.per_pass if verdict.damage else None,
        utilisation=verdict.utilisation,
        passed=verdict.passed,
        factors=verdict.factors,
    )


def with_slope(curve: str, resistance: Resistance) -> str:
    """Return the name of a curve, with its slope if HFMI has changed that."""
    treated = any(factor.name == "toe_treatment" for factor in resistance.factors)
    changed = treated and resistance.design.toe_treatment == "hfmi"
    return f"{curve}, slope {resistance.curve.slope:g}" if changed else curve


def gradient_row(solution: Solution, site: Site) -> Row:
    """Return the implicit gradient's own row for a site."""
    case, life = solution.case, solution.life_at(site)
    curve = f"{case.sn_curve.design_range:.4g}, {'your own' if case.curve else 'steel band'}"
    if solution.key_of(site) in solution.model.roots and case.design.root_curve != "band":
        curve = f"{life.normal.resistance.curve.design_range:.4g}, steel roots"
    details = {}
    if isinstance(both := life.verification, Ellipse):
        details = {
            "normal_range": life.normal_range,
            "shear_range": life.shear_range,
            "comparison_value": both.comparison_value,
        }
        shear = both.shear.resistance.curve.design_range
        curve += f"; shear {shear:.4g}, {'your own' if case.shear_curve else 'derived'}"
    else:
        curve = with_slope(curve, both.resistance)
    row = Row(
        method="implicit_gradient",
        site=site.name,
        kind=site.kind,
        position=site.position,
        value=site.effective_stress_range,
        unit="MPa",
        details=details,
    )
    return judged(row, curve, life.loading, both)
