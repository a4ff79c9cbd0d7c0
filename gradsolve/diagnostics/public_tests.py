"""Say where public fatigue tests fall below the band. docs/evidence.md has the figures."""

from collections.abc import Iterator

from gradsolve.assessment.solution import Solution
from gradsolve.case.case import Case
from gradsolve.fatigue.curve import STEEL_ROOTS
from gradsolve.messages import Message

ROOTS_BELOW, BUTTS_BELOW = 20, 19  # per cent of the tests, below the band's design line
_REAL_OFFSET = 0.05  # of the thickness: the least misalignment that stands for real butt welds


def about_roots(solution: Solution) -> Iterator[Message]:
    """Yield warnings for a joint whose root cracks first, or may do so."""
    case, throat = solution.case, solution.throat_check
    if solution.root_may_govern and _on_the_band(case) and case.design.root_curve == "band":
        # A CAD model's peak is a root also where a toe meets one, as at the end of a bead.
        governs = (
            solution.lives.worst in solution.model.roots or solution.sites[0].feature == "root"
        )
        where = "The crack starts at a root." if governs else "A root may crack first."
        yield Message(
            "root-tests-below-band",
            f"{where} In public tests of load-carrying welds, {ROOTS_BELOW} % of the root failures "
            "came before the band's design life, not 2.3 %. The life may be too long: "
            'design.root_curve = "steel_roots" is a lower curve that those tests support.',
        )
    if throat and solution.lives.verdict.passed and not throat.passed:
        yield Message(
            "throat-fails",
            f"The joint passes, but its throat fails the check on FAT {throat.fat_class:g}.",
        )


def about_butts(solution: Solution) -> Iterator[Message]:
    """Yield a warning for a butt weld that is taken as better aligned than real ones are."""
    case, joint, model = solution.case, solution.case.joint, solution.model
    toes = {toe.line for weld in model.welds if weld.type == "butt" for toe in weld.toes}
    if solution.lives.worst not in toes:
        return
    least = _REAL_OFFSET * joint.plates.get("thickness", model.thickness)
    eccentricity = max(case.design.misalignment, abs(joint._plate_offset)) + 2 * joint._sag
    misaligned = eccentricity >= least * (1 - 1e-9)
    if _on_the_band(case) and not misaligned and case.design.toe_treatment == "none":
        yield Message(
            "butt-tests-below-band",
            f"In public tests, {BUTTS_BELOW} % of butt welds broke before the band's design life, "
            "not 2.3 %. The life may be too long: allow for misalignment with design.misalignment, "
            f"of {least:.2g} mm or more, and compare it with that of the "
            "nominal stress.",
        )


def about_root_curve(solution: Solution) -> Iterator[str]:
    """Yield a note on the lower curve for roots, if the case asks for it."""
    if solution.case.design.root_curve == "band":
        return
    if not solution.model.roots:
        yield "design.root_curve changes nothing, since no site is a root."
        return
    yield (
        f"Roots are on {STEEL_ROOTS.design_range:g} MPa, which is fitted to public tests of "
        "load-carrying welds and has no median. The sites are ranked by their lives."
    )


def _on_the_band(case: Case) -> bool:
    return not case.curve and case.material.metal == "steel"
