"""Say how the parts of a user's model were joined and loaded, and where that needs attention."""

from collections.abc import Iterable, Iterator

from gradsolve.assessment.loading import Loading
from gradsolve.case.case import Case
from gradsolve.case.shape import CadModel
from gradsolve.errors import place
from gradsolve.geometry.model import Model
from gradsolve.geometry.parts import Assembly, Gap, listed, pairs_meant
from gradsolve.messages import Message

_NARROW_GAP = 0.1001  # mm: up to the default tolerance, a gap is an inaccuracy of the drawing


def about_joints(case: Case, assembly: Assembly | None) -> Iterator[Message]:
    """Yield warnings for contacts that were fused unasked, for open gaps, and for idle beads."""
    if not (assembly and isinstance(model := case.shape(), CadModel)):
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


def notes_on(assembly: Assembly | None) -> Iterator[str]:
    """Yield the beads, the slits and the gaps that were closed, in sentences."""
    if not assembly:
        return
    if beads := [part for part in assembly.parts if part.bead]:
        fused = listed(map(assembly.pair, _pairs(assembly, "fused")), "; ")
        yield f"Weld beads: {listed(beads)}. Fused: {fused or 'nothing'}."
    if slits := _pairs(assembly, "slit"):
        yield f"Unfused, as slits: {listed(map(assembly.pair, slits), '; ')}."
    if gaps := [gap for gap in assembly.gaps if gap.closed]:
        throat = " A real gap would take that much from a weld's throat."
        yield f"Closed: {_gaps(assembly, gaps)}.{throat if any(x.width > 0 for x in gaps) else ''}"


def about_no_weld(case: Case, model: Model) -> Iterator[Message]:
    """Yield a warning if a CAD model that is judged on the band for welds has no site at all."""
    if model.assembly and not (model.sites or case.curve or model.region):
        yield Message(
            "no-weld-found",
            "No weld was found: the model has no notch, so only its plain surface is assessed. A "
            "flush butt weld cannot be seen, and is weaker than that. Draw the weld's cap, or add "
            "joint.fillets. For plain metal, give its own [curve].",
        )


def notes_on_no_weld(case: Case, model: Model) -> Iterator[str]:
    """Yield a note if the user's own geometry has no weld, and no warning says so."""
    welded = model.notches or any(site.feature == "toe" for site in model.roundings)
    if not (welded or case.joint.plates or case.curve or any(about_no_weld(case, model))):
        yield "No weld was found, so plain metal is judged on the S-N band for welds."


def about_pins(loading: Loading) -> Iterator[Message]:
    """Yield a warning for each pin whose force reverses."""
    service = loading.service
    for name, load in loading.case.face_loads.items():
        if load.pin and loading.case.load.varies and load.case in loading.loads:
            factors = service.mixes[:, list(loading.loads).index(load.case)] @ service.values
            if factors.min() < 0:
                yield Message(
                    "pin-reverses",
                    f"The force of {name} reverses, but its pin acts on one half of the hole only, "
                    "and pulls there. The life at that hole may be wrong: give each direction a "
                    "load case of its own.",
                )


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
