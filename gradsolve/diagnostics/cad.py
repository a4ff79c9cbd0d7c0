"""Say how the parts of a user's model were joined, and where that needs attention."""

from collections.abc import Iterable, Iterator

from gradsolve.assessment.solution import Solution
from gradsolve.case.shape import CadModel
from gradsolve.errors import place
from gradsolve.geometry.cad.parts import Assembly, Gap, pairs_meant
from gradsolve.keys.rules import listed
from gradsolve.messages import Message, Remark

_NARROW_GAP = 0.1001  # mm: up to the default tolerance, a gap is an inaccuracy of the drawing


def about_joints(solution: Solution) -> Iterator[Message]:
    """Yield warnings for contacts that were fused unasked, for open gaps, and for idle beads."""
    assembly = solution.model.assembly
    if solution.model.is_fabrication:  # the mesher of fabrications has said how it joined the parts
        return
    if not (assembly and isinstance(model := solution.case.shape(), CadModel)):
        return
    beads = {part.number for part in assembly.parts if part.bead}
    if model.welds is None:
        welded = {x for each in model.fillets for x in pairs_meant(assembly.parts, each.bodies)}
        fused = [x for x in _pairs(assembly, "fused") if x not in welded and beads.isdisjoint(x)]
        if fused:
            yield Message(
                "contacts-fused",
                f"These bodies touch, and were fused: {listed(map(assembly.pair, fused), '; ')}. "
                "Where no weld has melted them together, the life may be far too long. Name the "
                'beads in joint.welds, or set it to "auto": then the other contacts are unfused.',
            )
    if gaps := [gap for gap in assembly.gaps if not gap.closed]:
        closing = model.welds is not None or model.fillets
        cure = "Raise joint.fit_tolerance" if closing else "Set joint.welds"
        yield Message(
            "gaps-open",
            f"These were solved as drawn: {_gaps(assembly, gaps)}. A gap acts as a crack, and an "
            f"overlap is fused. {cure} to close them.",
        )
    if gaps := [gap for gap in assembly.gaps if gap.closed and gap.width > _NARROW_GAP]:
        yield Message(
            "gap-restores-throat",
            f"Closed: {_gaps(assembly, gaps)}. That gives the weld a throat which the real gap "
            "takes from it, so the life at its root may be too long. If the gap is real, draw the "
            "bead across it and lower joint.fit_tolerance.",
        )
    for bead in sorted(beads):
        if sum(bead in pair for pair in _pairs(assembly, "fused")) < 2:
            yield Message(
                "bead-loose", f"Bead {assembly.parts[bead - 1]} is fused to fewer than two bodies."
            )


def about_parts(solution: Solution) -> Iterator[str]:
    """Yield the beads, the slits and the gaps that were closed, in sentences."""
    if not (assembly := solution.model.assembly):
        return
    if omitted := [part for part in assembly.parts if part.omitted]:
        yield f"Left out by joint.omit: {listed(omitted)}."
    if solution.model.is_fabrication:  # its table of welds tells the rest
        return
    if beads := [part for part in assembly.parts if part.bead]:
        fused = listed(map(assembly.pair, _pairs(assembly, "fused")), "; ")
        yield f"Weld beads: {listed(beads)}. Fused: {fused or 'nothing'}."
    if slits := _pairs(assembly, "slit"):
        yield f"Unfused, as slits: {listed(map(assembly.pair, slits), '; ')}."
    if gaps := [gap for gap in assembly.gaps if gap.closed]:
        throat = " A real gap would take that much from a weld's throat."
        yield f"Closed: {_gaps(assembly, gaps)}.{throat if any(x.width > 0 for x in gaps) else ''}"


def about_no_weld(solution: Solution) -> Iterator[Remark]:
    """Say so if the user's own geometry is judged on the band for welds, but has no weld."""
    model, case = solution.model, solution.case
    welded = model.notches or any(site.feature == "toe" for site in model.roundings)
    if model.assembly and not (model.sites or case.curve or model.region):
        yield Message(
            "no-weld-found",
            "No weld was found: the model has no notch, so only its plain surface is assessed. A "
            "flush butt weld cannot be seen, and is weaker than that. Draw the weld's cap, or add "
            "joint.fillets. For plain metal, give its own [curve].",
        )
    elif not (welded or case.joint.plates or case.curve):
        yield "No weld was found, so plain metal is judged on the S-N band for welds."


def _pairs(assembly: Assembly, state: str) -> list[tuple[int, int]]:
    return [contact.bodies for contact in assembly.contacts if contact.state == state]


def _gaps(assembly: Assembly, gaps: Iterable[Gap]) -> str:
    return listed(
        (
            f"{'a gap' if gap.width > 0 else 'an overlap'} of {abs(gap.width):.2g} mm between "
            f"{assembly.pair(gap.bodies)} at {place(gap.position)}"
            for gap in gaps
        ),
        "; ",
    )
