"""Say where public fatigue tests fall below the band. docs/evidence.md has the figures."""

from collections.abc import Iterator
from dataclasses import replace

from gradsolve.assessment.findings import Site, ThroatCheck
from gradsolve.assessment.level import Level
from gradsolve.assessment.loading import Loading
from gradsolve.assessment.site_checks import SiteChecks
from gradsolve.case.case import Case
from gradsolve.fatigue.curve import STEEL_ROOTS
from gradsolve.fatigue.cycles import Cycles
from gradsolve.fatigue.verdict import Verdict
from gradsolve.joints import Butt
from gradsolve.messages import Message

ROOTS_BELOW, BUTTS_BELOW = 20, 19  # per cent of the tests, below the band's design line
_REAL_OFFSET = 0.05  # of the thickness: the least misalignment that stands for real butt welds


def root_may_govern(
    loading: Loading,
    level: Level,
    checks: SiteChecks,
    cycles: dict[int, Cycles],
    damages: dict[int, float],
) -> bool:
    """Whether a root cracks first, or within its error could on the curve for roots.

    `cycles` and `damages` are of each site, the worst first.
    """
    case, worst = loading.case, next(iter(cycles))
    if worst in checks.roots or case.curve:
        return worst in checks.roots
    lower = replace(loading.check, curve=STEEL_ROOTS)
    for key in checks.roots:
        growth = 1 + level.errors[key].total if level.grading else 1.0
        if lower.damage(Cycles(growth * cycles[key].ranges, cycles[key].counts)) > damages[worst]:
            return True
    return False


def about_roots(
    case: Case, governs: bool, verdict: Verdict, throat: ThroatCheck | None
) -> Iterator[Message]:
    """Yield warnings for a joint whose root `governs`, or else may do so."""
    if _on_the_band(case) and case.design.root_curve == "band":
        where = "The crack starts at a root." if governs else "A root may crack first."
        yield Message(
            "root-tests-below-band",
            f"{where} In public tests of load-carrying welds, {ROOTS_BELOW} % of the root failures "
            "came before the band's design life, not 2.3 %. The life may be too long: "
            'design.root_curve = "steel_roots" is a lower curve that those tests support.',
        )
    if throat and verdict.passed and not throat.passed:
        yield Message(
            "throat-fails",
            f"The joint passes, but its throat fails the check on FAT {throat.fat_class:g}.",
        )


def about_butts(case: Case, peak: Site) -> Iterator[Message]:
    """Yield a warning for a butt weld that is taken as better aligned than real ones are."""
    joint = case.joint
    if not (isinstance(joint, Butt) and peak.kind == "toe"):
        return
    eccentricity = max(case.design.misalignment, abs(joint._plate_offset)) + 2 * joint._sag
    misaligned = eccentricity >= _REAL_OFFSET * joint.thickness * (1 - 1e-9)
    if _on_the_band(case) and not misaligned and case.design.toe_treatment == "none":
        yield Message(
            "butt-tests-below-band",
            f"In public tests, {BUTTS_BELOW} % of butt welds broke before the band's design life, "
            "not 2.3 %. The life may be too long: allow for misalignment with design.misalignment, "
            f"of {_REAL_OFFSET * joint.thickness:.2g} mm or more, and compare it with that of the "
            "nominal stress.",
        )


def notes_on_root_curve(case: Case, checks: SiteChecks) -> Iterator[str]:
    if case.design.root_curve == "band":
        return
    if not checks.roots:
        yield "design.root_curve changes nothing, since no site is a root."
        return
    yield (
        f"Roots are on {STEEL_ROOTS.design_range:g} MPa, which is fitted to public tests of "
        "load-carrying welds and has no median. The sites are ranked by their lives."
    )


def _on_the_band(case: Case) -> bool:
    return not case.curve and case.material.metal == "steel"
