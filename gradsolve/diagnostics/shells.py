"""Say what was assumed of a shell model, and where its result cannot be vouched for."""

from collections.abc import Iterator

import numpy as np

from gradsolve.arrays import Ints, Mask
from gradsolve.assessment.shell_solution import ShellSolution
from gradsolve.errors import place
from gradsolve.geometry.thickened.plans import bead_of
from gradsolve.keys.rules import listed
from gradsolve.mesh.mesh import NONE
from gradsolve.messages import Message, Remark
from gradsolve.refinement import constants as fitted
from gradsolve.shells.contacts import on_other_sheets, sharp_corners, stacked

_MISFIT_TO_STRESS = 5.0  # the most by which a misfit may be taken to raise the stress
_CLEARLY_SMALLER = 1 / 3  # of the volume of a sheet: a smaller one that crosses it is a rib
_IF_CUT = 4.0  # the most by which σ_eff at a cross is taken to rise if the other sheet is cut
_SHARP_CORNER = 3.0  # σ_eff at a square corner of a sheet's edge, over the stress beside it


def about_welds(solution: ShellSolution) -> Iterator[Remark]:
    """Yield how the welds are taken to be made, and what is taken to be no weld."""
    welds = solution.search.model.welds
    sheets, count = welds.sheets, len(solution.search.places)
    yield (
        f"The welds are where the shells' sheets meet. {count} place"
        f"{'s have' if count > 1 else ' has'} a welded solid, and the fields are those of the "
        "worst. Elsewhere the values are estimated from the section forces. Plain sheet is not "
        "assessed."
    )
    if any(x.is_tee for x in welds.each):
        yield (
            "A T has a flat fillet on both sides and round any end that leaves room, and an "
            "unfused root, unless joint.welds says otherwise."
        )
    if not all(x.is_tee for x in welds.each):
        yield (
            "Corners, steps in thickness and butt welds are fused through and capped. A corner has "
            "a fillet inside."
        )
    one_sided = np.unique(welds.numbers[~welds.sides.all(axis=1)])
    if len(one_sided):
        yield f"Welded from one side only: {_named(solution, one_sided)}."
    if len(rolled := np.unique(sheets.parts[sheets.links.pairs[sheets.is_rolled, 0] // 4])):
        titles = solution.model.assembly.titles if solution.model.assembly else {}
        tubes = listed(titles[k + 1] for k in rolled)
        yield f"Taken as hollow sections, whose sharp corners are no welds: {tubes}."
    if len(welds.left_out):
        length = welds.left_out.lengths.sum()
        yield f"joint.welds leaves out {length:.0f} mm of seam, where the parts are one piece."
    yield "A butt weld between sheets of one thickness cannot be seen. Add any in joint.welds."
    if any(x.solid.pressures.forces.any() for x in solution.search.places):
        yield "The shells' displacements show an even pressure or weight. The solids carry it."


def about_crosses(solution: ShellSolution) -> Iterator[Message]:
    """Yield a warning if sheets cross, and only their sizes show which of them goes through."""
    search = solution.search
    welds, links = search.model.welds, search.model.welds.seams.links
    doubts = welds.sheets.links.doubts[links] * (links != NONE) * search.model.assessed
    could_govern = search.estimates * _IF_CUT > search.places[0].severity
    is_open = (doubts > _CLEARLY_SMALLER) & could_govern
    if (rows := is_open if is_open.any() else doubts > 0).any():
        text = (
            "the larger is taken to go through: "
            f"{_named(solution, welds.numbers[rows])}, as at "
            f"{place(welds.seams.middles[rows][0].round(1))}. If it is cut and welded to the "
            "other, its life is far shorter. Name the one that goes through, in joint.welds."
        )
        if is_open.any():
            yield Message("cross-joint-unknown", f"Two sheets of like size cross, but {text}")
        else:
            yield Message("cross-joint-assumed", f"Two sheets cross, and {text}")


def about_loads(solution: ShellSolution) -> Iterator[Message]:
    """Yield warnings for a load or a support at a weld, and for one that a solid lacks."""
    search = solution.search
    model, seams = search.model, search.model.welds.seams
    inner = np.append(model.loads.nodes & ~model.loads.on_edges, False)
    loaded = inner[np.where(seams.links[:, None] == NONE, NONE, seams.nodes)].any(axis=1)
    if (rows := (loaded & model.assessed) | (search.at_loads & search.rivals)).any():
        yield Message(
            "load-at-weld",
            f"A load, a support, a beam or a solid acts at {_worst(solution, rows)}. Shells do not "
            "show how it enters the weld, so the stress there is unknown. Model what really holds "
            "or loads that place; or leave it out with joint.region.",
        )
    for each in search.places:
        misfit, peak = each.solid.misfit, each.solution.sites[0].position
        could_govern = each.severity * (1 + _MISFIT_TO_STRESS * misfit) >= search.places[0].severity
        if misfit > fitted.LARGEST_MISFIT and could_govern:
            yield Message(
                "displacements-not-reproduced",
                f"Round {place(np.round(peak, 1))} the shells miss your displacements by "
                f"{misfit:.0%} of their deformation. There may be a load that was not found, or "
                "the model is not linear elastic, or its thickness is another.",
            )
            return


def about_bounds(solution: ShellSolution) -> Iterator[Message]:
    """Yield warnings for the stretches that could govern, but have no converged solid."""
    search = solution.search
    failed = np.isin(np.arange(len(search.bounds)), list(search.failures)) & search.rivals
    if failed.any():
        yield Message(
            "joint-not-built",
            f"No welded solid could be built at {_worst(solution, failed)}, which could govern: "
            f"{search.failures[int(failed.argmax())]}. Try another leg there, in joint.welds.",
        )
    least = search.places[0].severity * (1 + fitted.CLOSE_RIVAL + solution.level.error)
    left = search.model.assessed & ~search.at_loads & (search.bounds > least)
    if left.any() and not failed.any():
        length = search.model.welds.seams.lengths[left].sum()
        yield Message(
            "welds-not-bounded",
            f"After {len(search.places)} solids, {length:.0f} mm of weld could still govern, as at "
            f"{_worst(solution, left)}. Assess the model in pieces, with joint.region.",
        )


def about_sheets(solution: ShellSolution) -> Iterator[Message]:
    """Yield warnings for joints that share no nodes, and for plain sheet that may govern."""
    model = solution.search.model
    sheets, mesh = model.welds.sheets, model.deformation.mesh
    inside = model.region.holds(mesh.centres) if model.region else mesh.thickness > 0
    for element in np.flatnonzero(stacked(sheets) & inside)[:1]:
        yield Message(
            "shell-section",
            f"Shells lie face to face at {place(mesh.centres[element].round(1))}, as the layers "
            "of a composite, a lap or a cover plate do. Their welds are not found. Model such a "
            "joint with solids; or leave it out with joint.region.",
        )
    sides = mesh.free_sides[model.loads.nodes[mesh.ends(mesh.free_sides)].any(axis=1)]
    for side in sides[on_other_sheets(sheets, sides) & inside[sides // 4]][:1]:
        where = place(mesh.points[mesh.starts(side)].round(1))
        yield Message(
            "parts-not-joined",
            f"A sheet's edge pulls on another sheet at {where}, but they share no nodes, as at a "
            "tie or with an offset. A weld there is not found. Let their mid-surfaces meet in "
            "common nodes; or leave it out with joint.region.",
        )
    at_welds = np.zeros(len(mesh.points), dtype=bool)
    at_welds[model.welds.seams.nodes[model.welds.seams.links != NONE]] = True
    disturbed = mesh.touching(mesh.nodes_of(mesh.touching(at_welds | model.loads.nodes)))
    stress = solution.search.survey.in_sheets(model.loading.service.load_ranges)
    corners = mesh.touching(sharp_corners(sheets) & ~at_welds & ~model.loads.nodes)
    stress *= np.where(corners, _SHARP_CORNER, ~disturbed) * inside
    if stress.max() > solution.level.ranges.peak:
        element = stress.argmax()
        what = "A sharp corner of a sheet's edge" if corners[element] else "Plain sheet"
        yield Message(
            "plain-sheet-higher",
            f"{what} has about {stress.max():.3g} MPa at {place(mesh.centres[element].round(1))}, "
            "which is more than any weld. It is not assessed. If anything is welded there, the "
            "life is too long: add that weld in joint.welds.",
        )


def _named(solution: ShellSolution, numbers: Ints) -> str:
    """Return the names of some welds, as a list in a sentence."""
    beads = bead_of(solution.search.model.welds, np.unique(numbers))
    return listed((solution.model.weld_names[bead] for bead in beads), "; ")


def _worst(solution: ShellSolution, rows: Mask) -> str:
    """Return the weld and the place of the stretch with the highest estimate among some."""
    search = solution.search
    row = np.where(rows, search.estimates, -1).argmax()
    name = solution.model.weld_names[bead_of(search.model.welds, search.model.welds.numbers[row])]
    return f"the weld {name}, near {place(search.survey.places[row].round(1))}"


SHELL_CHECKS = [about_loads, about_bounds, about_crosses, about_sheets, about_welds]
