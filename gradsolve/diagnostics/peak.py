"""Check that the peak has converged, and that no support or load hides or causes it."""

from collections.abc import Iterator

import numpy as np

from gradsolve.arrays import Floats
from gradsolve.assessment.sites import peak_error
from gradsolve.assessment.solution import Solution
from gradsolve.effective.regions import INSIDE, SURFACE, is_smooth
from gradsolve.errors import place
from gradsolve.mesh.distance import Neighbourhood
from gradsolve.mesh.surface import Surface
from gradsolve.messages import Message
from gradsolve.refinement.settling import unsettled

_SHARP_EDGE = 0.7  # the cosine between its faces
_HIGHER = 1.02  # of the peak: a stress that was left out counts from this on
_AT_WELD = 0.5  # thicknesses from a weld line


def about_convergence(solution: Solution) -> Iterator[Message]:
    """Yield a warning if a limit of size, or the source, has left a site in doubt."""
    level, case, cause = solution.level, solution.case, solution.source.obstacle
    if not level.grading:
        return
    limit, error = "The mesh has reached its limit of size", peak_error(level, solution.lives)
    if error > case.tolerance:
        size = f"is about {error:.2%}" if error < 0.999 else "is unknown"
        cause = cause or f"{limit}: raise analysis.max_unknowns, or the tolerance"
        yield Message(
            "not-converged",
            f"The result has not converged: the peak's error {size}, and the tolerance is "
            f"{100 * case.tolerance:g}%. {cause}.",
        )
    elif unsettled(level):
        yield Message(
            "lower-sites-not-converged",
            f"{cause or limit}. The peak has converged, but some lower sites have not.",
        )


def about_symmetry(solution: Solution) -> Iterator[str]:
    """Yield a note if one stretch of each weld line has stood for all of it."""
    if solution.level.grading and solution.source.axis:
        yield (
            "The body and its load are symmetric about an axis, so each weld line has one stress "
            "all round. Only one stretch of it is refined, and pictures show the rest a little off."
        )


def about_artefacts(solution: Solution) -> Iterator[Message]:
    """Yield a warning for each idealised support or load that has more than the peak beside it."""
    found = solution.level.maxima
    for name, maximum in found.artefacts.items():
        if maximum.value > _HIGHER * found.peak:
            yield Message(
                "support-peak-left-out",
                f"The {solution.level.criterion.measure} is higher beside {name}: about "
                f"{maximum.largest:.3g} MPa at {place(maximum.position.round(1))}. That is taken "
                "as an artefact of the idealised support or load, and is not in the life. If the "
                "real part is stressed like that, model what holds or loads it there.",
            )


def about_place(solution: Solution) -> Iterator[Message]:
    """Yield warnings for a peak that is on an outer edge, or close to a support or a load."""
    found, key, mesh = solution.level.maxima, solution.lives.worst, solution.mesh
    tip = found.by_site[key].position
    refined = solution.level.grading and solution.source.self_contained
    if is_smooth(key) and mesh.dimension == 3 and refined and _is_on_an_edge(solution, tip):
        yield Message(
            "peak-on-edge",
            "The peak is on an outer edge. There it can be a few per cent too high, which the "
            "error estimate does not show.",
        )
    for name, zone in found.regions.zones.items():
        if found.peak and solution.model.notches and zone.holds(tip):
            yield Message(
                "peak-near-support",
                f"The peak is close to {name}, which disturbs the stress, so it may be an "
                "artefact. Extend the model, so that the support or load is further away.",
            )


def about_back(solution: Solution) -> Iterator[Message]:
    """Yield a warning if the peak is on the back of a plate that has its welds on the front."""
    joint, peak, model = solution.case.joint, solution.sites[0], solution.model
    if solution.lives.worst != SURFACE or not (joint.plates and model.toes):
        return
    toes = (site.position[-1] for site in solution.sites if site.feature == "toe")
    if all(peak.position[-1] < 0 < height for height in toes):
        cure = ": give joint.angular_misalignment" if hasattr(joint, "angular_misalignment") else ""
        yield Message(
            "peak-on-back",
            "The peak is on the plate's back. A weld on one face puts the pull off the section's "
            "centre, which stretches the back and relieves the toes. In public tests the toes "
            f"broke. Welding kinks a real plate, and then the toes' life is shorter{cure}.",
        )


def about_left_out(solution: Solution) -> Iterator[Message]:
    """Yield a warning if a stress above the peak was left out at a weld or inside the body."""
    model, mesh, effective = solution.model, solution.mesh, solution.stresses.effective
    for name, nodes in solution.level.ranges.regions.disturbed.items():
        nodes = nodes[effective[nodes] > _HIGHER * solution.level.ranges.peak]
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


def _is_on_an_edge(solution: Solution, tip: Floats) -> bool:
    """Return whether free faces that meet at an angle lie within 2c of the peak."""
    mesh, length = solution.mesh, solution.case.material.length
    surface, faces = Surface.of(mesh), mesh.faces[mesh.labelled_facets]
    gaps = np.linalg.norm(mesh.points[surface.nodes] - tip, axis=2).min(axis=1)
    near = (gaps <= gaps.min() + 2 * length) & ~np.isin(faces, solution.model.symmetry_faces)
    normals = surface.normals[near, 0][:500]
    return bool((normals @ normals.T).min(initial=1) < _SHARP_EDGE)
