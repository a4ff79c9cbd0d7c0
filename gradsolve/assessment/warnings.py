"""Say in plain words where the method is not established."""

from collections.abc import Iterator

import numpy as np

from gradsolve.assessment.estimate import unsettled
from gradsolve.assessment.final import FinalSolution
from gradsolve.assessment.level import Level
from gradsolve.assessment.loading import Loading
from gradsolve.assessment.own_stress import is_proportional, is_symmetric
from gradsolve.assessment.regions import INSIDE, is_smooth
from gradsolve.case.case import Case
from gradsolve.errors import place
from gradsolve.fatigue.curve import STEEL_BAND, STEEL_LENGTH, TESTED_CYCLES, TESTED_THICKNESS
from gradsolve.fatigue.verdict import Verdict
from gradsolve.geometry.model import Model
from gradsolve.keys.rules import as_text
from gradsolve.mesh.distance import Neighbourhood
from gradsolve.mesh.surface import Surface
from gradsolve.messages import Message

_SHARP_EDGE = 0.7  # the cosine between its faces
_FAR_BELOW = 0.75  # of the band's strength: FAT 112 and lower
_HIGHER = 1.02  # of the peak: a stress that was left out counts from this on
_AT_WELD = 0.5  # thicknesses from a weld line
_STEEL_MODULUS = (170_000, 230_000)  # MPa


def about_convergence(case: Case, level: Level, error: float, cause: str = "") -> Iterator[Message]:
    """Yield a warning if a limit of size, or another `cause`, has left a site in doubt.

    `error` is that of the site where the crack starts.
    """
    limit = "The mesh has reached its limit of size"
    if error > case.tolerance:
        size = f"is about {error:.2%}" if error < 0.999 else "is unknown"
        cause = cause or f"{limit}: raise analysis.max_unknowns, or the tolerance"
        yield Message(
            "not-converged",
            f"The result has not converged: the peak's error {size}, and the tolerance is "
            f"{100 * case.tolerance:g}%. {cause}.",
        )
    elif unsettled(level, case):
        yield Message(
            "lower-sites-not-converged",
            f"{cause or limit}. The peak has converged, but some lower sites have not.",
        )


def about_design(case: Case) -> Iterator[Message]:
    """Yield warnings for design rules that are out of date, or do not go together."""
    design = case.design
    curves = [design.with_knee(case.sn_curve, constant=False)]
    curves += [case._sn_curve_in_shear] * case._mixed_mode
    if design.corrosive and not all(curve.has_one_slope for curve in curves):
        yield Message(
            "knee-in-corrosion",
            "A knee or a cut-off of the S-N curve is not established in corrosive service, where "
            "small ranges go on doing damage. The life may be far too long: use a curve with one "
            'slope, and design.knee = "none".',
        )
    as_the_band = (case.material.metal, case.material.length) == ("steel", STEEL_LENGTH)
    strength = case.sn_curve.design_range_at(STEEL_BAND.reference_cycles)
    if as_the_band and strength < _FAR_BELOW * STEEL_BAND.design_range:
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


def about_radius(case: Case, model: Model) -> Iterator[Message]:
    """Yield a warning if the life gains from toes that are modelled with a radius."""
    drawn = [site for site in model.roundings if site.feature == "toe"]
    if not (drawn or any(site.toe for site in model.notches if site.kind == "toe")):
        return
    doubt = (
        "That is right only if your curve was fitted with the toes' radii too."
        if case.curve
        else "That may count twice: the 151 MPa band was fitted to real toes that were modelled "
        "as sharp, so it already holds an ordinary toe's radius."
    )
    yield Message(
        "toe-radius-gain",
        f"The toes are modelled with a radius, and the life gains from it. {doubt}",
    )


def about_life(
    loading: Loading, verdict: Verdict, largest: float, phase_counted: bool
) -> Iterator[Message]:
    """Yield warnings for an implausible load, and for a life outside the tested range.

    `largest` is the highest effective stress range, MPa. `phase_counted` says whether the
    criterion has already lowered the strength for a load that is out of phase.
    """
    case, life = loading.case, verdict.life.design
    if not largest:
        yield Message("zero-load", "The load range is zero, so the life is unlimited.")
    forces_vary = case.load.varies and not case.joint._takes_nominal_stress
    if forces_vary and largest and not 2 < largest < 5000:
        yield Message(
            "load-units",
            f"Check the units: the largest effective stress range is {largest:.3g} MPa, which is "
            f"very {'small' if largest < 100 else 'large'}. The values of the history or spectrum "
            "multiply the loads; load.scales changes them.",
        )
    if loading.out_of_phase and case.load.history is not None and not phase_counted:
        yield Message(
            "out-of-phase",
            "The channels of the history are not in proportion. Each site has the damage of its "
            "worst critical plane, but the S-N band was fitted to loads in phase, and steel lasts "
            "less long out of phase: consider design.allowed_damage = 0.5.",
        )
    opposed = (loading.nominal("membrane") * loading.nominal("bending")).min() < 0
    if opposed and any(factor.name == "misalignment" for factor in verdict.factors):
        yield Message(
            "misalignment-opposed",
            "The membrane and the bending stress have opposite signs, so the factor for "
            "misalignment may be too low. Add its bending, 3e/t times the membrane stress, "
            "instead.",
        )
    if case.curve:
        return
    if life < TESTED_CYCLES[0]:
        yield Message(
            "life-below-band",
            "The design life is below 10⁴ cycles, where the S-N band is not established: "
            "the joint may yield, and the true life may be shorter.",
        )
    elif case.load.varies and largest > case.sn_curve.design_range_at(TESTED_CYCLES[0]):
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


def about_method(case: Case, final: FinalSolution) -> Iterator[Message]:
    """Yield warnings for a case beyond the S-N band's tests, or whose peak may be hidden."""
    if not case.curve:
        yield from _about_band(case, final)
    kind = case.analysis.equivalent_stress
    planes = final.model.symmetry_faces if callable(kind) else ()
    if not all(is_symmetric(kind, Surface.of(final.mesh, (k,)).normals[0, 0]) for k in planes):
        yield Message(
            "own-stress-not-symmetric",
            "Your equivalent stress changes when the stress is mirrored in a plane of symmetry, so "
            "the other side may have a higher peak and a shorter life. Model the whole body.",
        )
    if not is_proportional(kind):
        yield Message(
            "own-stress-not-proportional",
            "Your equivalent stress does not double when the stress doubles. The result holds for "
            "this load only, and a safety factor is on the effective stress, not on the load.",
        )
    for name, maximum in final.maxima.artefacts.items():
        if maximum.value > _HIGHER * final.maxima.peak:
            what = "stress" if final.maxima is final.ranges else "damage"
            yield Message(
                "support-peak-left-out",
                f"The {what} is higher beside {name}: about {maximum.largest:.3g} MPa at "
                f"{place(maximum.position.round(1))}. That is taken as an artefact of the "
                "idealised support or load, and is not in the life. If the real part is stressed "
                "like that, model what holds or loads it there.",
            )
    tip = final.maxima.by_site[final.peak_line].position
    if (
        is_smooth(final.peak_line)
        and final.mesh.dimension == 3
        and final.grading
        and _on_an_edge(final, case.material.length)
    ):
        yield Message(
            "peak-on-edge",
            "The peak is on an outer edge. There it can be a few per cent too high, which the "
            "error estimate does not show.",
        )
    for name, zone in final.maxima.zones.items():
        if final.maxima.peak and final.model.notches and zone.holds(tip):
            yield Message(
                "peak-near-support",
                f"The peak is close to {name}, which disturbs the stress, so it may be an "
                "artefact. Extend the model, so that the support or load is further away.",
            )


def about_left_out(final: FinalSolution) -> Iterator[Message]:
    """Yield a warning if a stress above the peak was left out at a weld or inside the body."""
    model, mesh, effective = final.model, final.mesh, final.solution.effective
    for name, nodes in final.modes.regions.disturbed.items():
        nodes = nodes[effective[nodes] > _HIGHER * final.ranges.peak]
        nodes = nodes[model.region.holds(mesh.points[nodes])] if model.region else nodes
        if len(nodes) and name != INSIDE:
            pieces = [model.mesh.line_pieces(notch.line) for notch in model.notches]
            welds = (
                Neighbourhood.of_lines(model.mesh, x, _AT_WELD * model.thickness) for x in pieces
            )
            nodes = nodes[sum((x.holds(mesh.points[nodes]) for x in welds), 0 * nodes) > 0]
        for node in nodes[np.argsort(-effective[nodes])[:1]]:
            yield Message(
                "weld-peak-left-out",
                f"A higher stress, {effective[node]:.3g} MPa at "
                f"{place(mesh.points[node].round(1))}, was left out as an artefact of {name}"
                f"{'' if name == INSIDE else ', but it is at a weld'}. Model what really holds or "
                "loads that place, further from the weld; or leave it out with joint.region.",
            )
            return


def _on_an_edge(final: FinalSolution, length: float) -> bool:
    """Whether free faces that meet at an angle lie within 2c of the peak."""
    mesh, tip = final.mesh, final.maxima.by_site[final.peak_line].position
    surface, faces = Surface.of(mesh), mesh.faces[mesh.labelled_facets]
    gaps = np.linalg.norm(mesh.points[surface.nodes] - tip, axis=2).min(axis=1)
    near = (gaps <= gaps.min() + 2 * length) & ~np.isin(faces, final.model.symmetry_faces)
    normals = surface.normals[near, 0][:500]
    return bool((normals @ normals.T).min(initial=1) < _SHARP_EDGE)


def _about_band(case: Case, final: FinalSolution) -> Iterator[Message]:
    thinnest, thickest = TESTED_THICKNESS
    plates = {f"joint.{key} is {value:g} mm": value for key, value in case.joint.plates.items()}
    thickness = final.model.thickness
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
    modulus = (final.model.elasticity or case.material).youngs_modulus
    if not _STEEL_MODULUS[0] <= modulus <= _STEEL_MODULUS[1]:
        changed.append(f"a material with E = {modulus:g} MPa")
    if changed:
        yield Message(
            "curve-not-calibrated",
            f"The 151 MPa curve is not calibrated for {' and '.join(changed)}. It belongs to "
            "steel, c = 0.2 mm and the largest principal stress. Give your own [curve].",
        )
