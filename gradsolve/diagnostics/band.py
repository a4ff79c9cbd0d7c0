"""Check that the S-N curve is established for the joint, its material and its life."""

from collections.abc import Iterator

from gradsolve.assessment.solution import Solution
from gradsolve.fatigue.curve import STEEL_BAND, STEEL_LENGTH, TESTED_CYCLES, TESTED_THICKNESS
from gradsolve.keys.rules import as_text
from gradsolve.messages import Message

_FAR_BELOW = 0.75  # of the band's strength: FAT 112 and lower
_STEEL_MODULUS = (170_000, 230_000)  # MPa


def about_design(solution: Solution) -> Iterator[Message]:
    """Yield warnings for design rules that are out of date, or do not go together."""
    case, design, used = solution.case, solution.case.design, solution.lives.at_peak.verification
    if design.corrosive and not all(x.resistance.variable_curve.has_one_slope for x in used.parts):
        yield Message(
            "knee-in-corrosion",
            "A knee or a cut-off of the S-N curve is not established in corrosive service, where "
            "small ranges go on doing damage. The life may be far too long: use a curve with one "
            'slope, and design.knee = "none".',
        )
    as_the_band = (case.material.metal, case.material.length) == ("steel", STEEL_LENGTH)
    strength = case.sn_curve.design_range_at(STEEL_BAND.reference_cycles)
    if case.curve and as_the_band and strength < _FAR_BELOW * STEEL_BAND.design_range:
        yield Message(
            "curve-below-band",
            f"Your curve has {strength:.3g} MPa at 2·10⁶ cycles, far under the band's 151. A "
            "code's FAT class is for the nominal or the hot-spot stress, not for the effective "
            "stress, which holds the notch already. Give such a class in [compare].",
        )
    if str(design.resistance_factor).startswith("eurocode_"):
        yield Message(
            "old-resistance-factor",
            f"The resistance factor {design.resistance_factor} is from an older table of "
            "Eurocode 3. Those of EN 1993-1-9 have names such as "
            "en1993_safe_life_high_consequence.",
        )


def about_radius(solution: Solution) -> Iterator[Message]:
    """Yield a warning if the life gains from toes that are modelled with a radius."""
    model = solution.model
    drawn = [site for site in model.roundings if site.feature == "toe"]
    if not (drawn or any(site.toe for site in model.notches if site.kind == "toe")):
        return
    doubt = (
        "That is right only if your curve was fitted with the toes' radii too."
        if solution.case.curve
        else f"That may count twice: the {solution.case.sn_curve.design_range:g} MPa band was "
        "fitted to real toes that were modelled as sharp, so it already holds an ordinary toe's "
        "radius."
    )
    yield Message(
        "toe-radius-gain",
        f"The toes are modelled with a radius, and the life gains from it. {doubt}",
    )


def about_life(solution: Solution) -> Iterator[Message]:
    """Yield warnings for a life outside the range of the band's tests."""
    case, largest = solution.case, solution.level.ranges.peak
    life, curve = solution.lives.verdict.life.design, solution.source.loading.resistance.curve
    if case.curve:
        return
    if life < TESTED_CYCLES[0]:
        yield Message(
            "life-below-band",
            "The design life is below 10⁴ cycles, where the S-N band is not established: "
            "the joint may yield, and the true life may be shorter.",
        )
    elif case.load.varies and largest > curve.design_range_at(TESTED_CYCLES[0]):
        yield Message(
            "life-below-band",
            "The largest range alone has a life below 10⁴ cycles, where the S-N band is not "
            "established: the joint may yield.",
        )
    elif TESTED_CYCLES[1] < life and largest:
        yield Message(
            "life-above-band",
            "The design life is above 5·10⁶ cycles, where the S-N band is not established: "
            "it is extrapolated.",
        )
    if case.load.cycles and not TESTED_CYCLES[0] <= case.load.cycles <= TESTED_CYCLES[1]:
        yield Message(
            "required-life-outside-band",
            "load.cycles is outside 10⁴ to 5·10⁶, so the safety factor is extrapolated.",
        )


def about_calibration(solution: Solution) -> Iterator[Message]:
    """Yield warnings for a thickness, a material or a stress that the band was not fitted to."""
    case, (thinnest, thickest) = solution.case, TESTED_THICKNESS
    if case.curve:
        return
    plates = {f"joint.{key} is {value:g} mm": value for key, value in case.joint.plates.items()}
    thickness = solution.model.thickness
    if not plates and not 0.8 * thinnest <= thickness <= thickest:  # edges make it seem thinner
        plates = {f"The body is about {thickness:.3g} mm thick": thickness}
    if outside := [text for text, value in plates.items() if not thinnest <= value <= thickest]:
        yield Message(
            "thickness-outside-band",
            f"{' and '.join(outside)}. The S-N band is established for plates of 3 to 100 mm.",
        )

    changed = []
    if case.material.length != STEEL_LENGTH:
        changed.append(f"c = {case.material.length:g} mm")
    if case.analysis.equivalent_stress != "principal":
        changed.append(f'equivalent_stress = "{as_text(case.analysis.equivalent_stress)}"')
    modulus = solution.source.elasticity.youngs_modulus
    if not _STEEL_MODULUS[0] <= modulus <= _STEEL_MODULUS[1]:
        changed.append(f"a material with E = {modulus:g} MPa")
    if changed:
        yield Message(
            "curve-not-calibrated",
            f"The {case.sn_curve.design_range:g} MPa curve is not calibrated for "
            f"{' and '.join(changed)}. It belongs to steel, c = 0.2 mm and the largest principal "
            "stress. Give your own [curve].",
        )
