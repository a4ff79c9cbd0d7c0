"""Say where public fatigue tests fall below the curve. docs/evidence.md has the figures."""

from collections.abc import Iterator

from gradsolve.assessment.plates import wall_at
from gradsolve.assessment.solution import Solution
from gradsolve.fatigue.curve import PUBLIC_ROOTS, PUBLIC_TOES, STEEL_ROOTS, THIN_PLATE
from gradsolve.fatigue.survival import DESIGN_SURVIVAL, survival_text
from gradsolve.messages import Message

# Per cent of the tests: below the band's design line, and below those of the fitted curves.
TOES_BELOW, ROOTS_BELOW, BUTTS_BELOW, THIN_BELOW = 11, 20, 19, 17
BELOW_FITTED = 1.7, 1.2  # toes and roots, each paper on a curve that is fitted to the others
FITTED, ROOTS_ALONE = 'design.curve = "public_tests"', 'design.root_curve = "steel_roots"'
_REAL_OFFSET = 0.05  # of the thickness: the least misalignment that stands for real butt welds
_NEAR = 3.0  # a root may crack first if its life is within this factor of the shortest


def about_roots(solution: Solution) -> Iterator[Message]:
    """Yield warnings for a joint whose root cracks first, or may do so."""
    case, throat = solution.case, solution.throat_check
    if solution.root_may_govern and case._is_on_band and case.design.root_curve == "band":
        # A CAD model's peak is a root also where a toe meets one, as at the end of a bead.
        governs = (
            solution.lives.worst in solution.model.roots or solution.sites[0].feature == "root"
        )
        where = "The crack starts at a root." if governs else "A root may crack first."
        lower = ROOTS_ALONE if case.design.survival == DESIGN_SURVIVAL else FITTED
        yield Message(
            "root-tests-below-band",
            f"{where} In public tests of load-carrying welds, {ROOTS_BELOW} % of the root failures "
            "came before the band's design life, not 2.3 %. The life may be too long: "
            f"{lower} is a lower curve that those tests support.",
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
    if case._is_on_band and not misaligned and case.design.toe_treatment == "none":
        yield Message(
            "butt-tests-below-band",
            f"In public tests, {BUTTS_BELOW} % of butt welds broke before the band's design life, "
            "not 2.3 %. The life may be too long: allow for misalignment with design.misalignment, "
            f"of {least:.2g} mm or more, and compare it with that of the "
            "nominal stress.",
        )


def about_thin_plates(solution: Solution) -> Iterator[Message]:
    """Yield a warning for a weld on a thin plate, where the curve in use does not hold."""
    case, lives, model = solution.case, solution.lives, solution.model
    if case.curve or case.material.metal != "steel":
        return
    if case._is_on_band:
        keys = (x for x in lives.by_site if x in model.toes or x in model.roots)
    else:
        roots = (x for x in lives.by_site if x in model.roots)
        keys = (x for x in roots if _NEAR * lives.by_site[x].damage > lives.at_peak.damage)
    if (key := next(keys, None)) is None or (wall := wall_at(solution, key)) >= THIN_PLATE:
        return
    if case._is_on_band:
        yield Message(
            "thin-tests-below-band",
            f"The plate is {wall:.3g} mm thick. In public tests of plates under {THIN_PLATE:g} mm, "
            f"{THIN_BELOW} % broke before the band's design life, not 2.3 %. The life may be too "
            f"long: {FITTED} is a lower curve that those tests support.",
        )
    else:
        yield Message(
            "thin-tests-below-curve",
            f"A root may crack first, in a plate of {wall:.3g} mm. The only public tests of roots "
            f"in plates under {THIN_PLATE:g} mm all broke before the fitted curve's design life. "
            "The life may be too long.",
        )


def about_survival(solution: Solution) -> Iterator[Message | str]:
    """Yield what a survival other than the usual one rests on, and where it is not applied."""
    case, survival = solution.case, solution.case.design.survival
    if survival == DESIGN_SURVIVAL:
        return
    if case._is_on_band and survival > 0.5:
        yield Message(
            "survival-on-band",
            f"The line for {survival_text(survival)} follows from the band's scatter, and public "
            f"tests scatter twice as much. The life may be too long: {FITTED} has their scatter.",
        )
    if solution.throat_check:
        yield "The throat's FAT class stays at 97.7 % survival, since it has no scatter."


def about_named_curves(solution: Solution) -> Iterator[str]:
    """Yield a note on the curves that the case has asked for by name."""
    design = solution.case.design
    if design.curve != "band":
        toes, roots = (
            f"{x.design_range:g} MPa with the slope {x.slope:g}"
            for x in (PUBLIC_TOES, PUBLIC_ROOTS)
        )
        yield (
            f"The curves are fitted to public tests. At 2·10⁶ cycles and 97.7 % survival, roots "
            f"have {roots}, and all other sites {toes}. The sites are ranked by their lives."
        )
    elif design.root_curve != "band" and not solution.model.roots:
        yield "design.root_curve changes nothing, since no site is a root."
    elif design.root_curve != "band":
        yield (
            f"Roots are on {STEEL_ROOTS.design_range:g} MPa, which is fitted to public tests of "
            "load-carrying welds and has no median. The sites are ranked by their lives."
        )
