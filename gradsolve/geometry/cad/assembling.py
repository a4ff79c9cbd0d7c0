"""Join the solids of a user's file as its case says: close gaps, add fillets, find the slits."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from gradsolve.case.fillets import AUTO
from gradsolve.case.shape import CadModel, Point
from gradsolve.errors import InputError, place
from gradsolve.geometry.cad import bodies, fits, rims
from gradsolve.geometry.cad.beads import UndecidedError, find_beads
from gradsolve.geometry.cad.fillets import Bead, add_welds
from gradsolve.geometry.cad.numbering import as_drawn, in_order
from gradsolve.geometry.cad.omissions import Omissions
from gradsolve.geometry.cad.opencascade import OpenCascade
from gradsolve.geometry.cad.parts import Assembly, Part, matching, pairs_meant, parts_of, touching
from gradsolve.geometry.cad.solids import Solids, in_one_piece, share_faces
from gradsolve.keys.rules import BadKeyError, under
from gradsolve.welds.plan import Plan

_SMALL_GAP = 0.5  # mm: up to this a gap is named, also if it is not closed


@dataclass(frozen=True)
class Joined:
    """Solids that are ready to be meshed."""

    solids: Solids
    labels: dict[int, int]  # of each face, by its tag: its number less 1
    assembly: Assembly | None = None  # of a user's model, without its contacts
    notes: tuple[str, ...] = ()
    omissions: Omissions = field(default_factory=Omissions)
    plans: dict[int, Plan] = field(default_factory=dict)  # of the added welds, by their beads


def join(
    cad: OpenCascade, model: CadModel, volumes: list[int], surfaces: tuple[Point, ...], copy: Path
) -> Joined:
    """Join the volumes that `bodies.read` has found in `copy`, a copy of the model's file."""
    names = bodies.names(cad, volumes, copy)
    parts = parts_of(names, model.omit)
    numbers = [part.number for part in parts if not part.omitted]
    cad.occ.remove([(3, x) for x, part in zip(volumes, parts, strict=True) if part.omitted], True)
    cad.occ.synchronize()
    volumes = [volumes[number - 1] for number in numbers]
    measured = fits.measure(cad, volumes, max(model.fit_tolerance, _SMALL_GAP))
    closing = model.welds is not None or bool(model.fillets)
    gaps = fits.gaps_of(measured, model.fit_tolerance if closing else None)
    gaps = tuple(
        replace(x, bodies=(numbers[x.bodies[0] - 1], numbers[x.bodies[1] - 1])) for x in gaps
    )
    slack = fits.close(cad, volumes, measured, model.fit_tolerance) if closing else 0.0
    cad.set_tolerance(slack)
    solids = share_faces(cad, [(3, tag) for tag in volumes], [[number] for number in numbers])

    with under("joint.welds"):
        beads = _beads(cad, solids, model, parts)
    parts = [replace(part, bead=part.number in beads) for part in parts]
    assembly = Assembly(tuple(parts), gaps=gaps)
    _check_closed(cad, solids, assembly)
    if model.welds is not None:
        _refuse_overlaps(cad, solids, assembly)
    welds, notes, welded = list[Bead](), list[str](), set[tuple[int, int]]()
    plans: dict[int, Plan] = {}
    for pair, weld, note in _welds(cad, solids, model, assembly):
        plans[weld.body] = _plan(cad, pair, weld, plans.get(weld.body))
        welds, notes, welded = [*welds, weld], notes + note, welded | {pair}
    omissions = Omissions(surfaces, tuple(_skipped_edges(cad, welds)))
    if welds:
        solids = add_welds(cad, solids, welds, slack)
        parts += [
            Part(len(names) + k, f"fillet {k}", True) for k in range(1, len(model.fillets) + 1)
        ]

    contacts = solids.contacts(cad)
    unfused = set[tuple[int, int]]()
    if model.welds is not None:
        unfused = {pair for pair in contacts if not any(parts[k - 1].bead for k in pair)} - welded
    for number, contact in enumerate(model.unfused, start=1):
        if contact.bodies and contacts:
            with under(f"joint.unfused[{number}].bodies"):
                unfused |= touching(pairs_meant(parts, contact.bodies), set(contacts))
    solids = replace(solids, slits=solids.slits.union(*(contacts[pair] for pair in unfused)))
    moved = max((abs(gap.width) for gap in gaps if gap.closed), default=0.0)
    is_changed = welds or moved or model.omit
    labels = as_drawn(cad, solids, model, copy, moved) if is_changed else in_order(cad)
    for bead in beads:
        solids = in_one_piece(cad, solids, bead)
    labels = {face: labels[face] for face in cad.tags(2)}
    return Joined(
        solids, labels, replace(assembly, parts=tuple(parts)), tuple(notes), omissions, plans
    )


def _plan(cad: OpenCascade, pair: tuple[int, int], weld: Bead, earlier: Plan | None) -> Plan:
    """Describe a fillet. One entry may weld several pairs, so it may add to an `earlier` plan."""
    length = sum(cad.size(1, edge.curve) for edge in weld.edges) + (
        earlier.length if earlier else 0
    )
    position = tuple((cad.middle(weld.edges[0].curve)[0].round(1) + 0.0).tolist())
    parts = tuple(sorted({*pair, *(earlier.bodies if earlier else ())}))
    return Plan(parts, "fillet", weld.fillet.leg, None, None, round(length, 1), position)


def _skipped_edges(cad: OpenCascade, welds: Sequence[Bead]) -> Iterator[tuple[str, Point]]:
    """Yield the middle of each flush edge that a weld all round leaves out, with the weld's key."""
    for weld in (weld for weld in welds if not weld.fillet.edges):
        corners = rims.corner_edges(cad, weld.contacts)
        for curve in rims.flush_curves(cad, weld.contacts, corners):
            yield weld.key, tuple(cad.middle(curve)[0].tolist())


def _beads(cad: OpenCascade, solids: Solids, model: CadModel, parts: Sequence[Part]) -> list[int]:
    if model.welds != AUTO:
        return [k for k in matching(parts, model.welds or ()) if not parts[k - 1].omitted]
    beads = find_beads(cad, solids, [part for part in parts if not part.omitted])
    if not (beads or model.fillets) and solids.contacts(cad):
        raise UndecidedError(
            'is "auto", but no body looks like a weld bead. How are the parts joined? List the '
            "beads; add them with joint.fillets; or remove welds, to fuse all that touches"
        )
    return beads


def _check_closed(cad: OpenCascade, solids: Solids, assembly: Assembly) -> None:
    """Refuse a gap that OpenCASCADE has failed to close, rather than solve it as a crack."""
    inner = [face for face in cad.tags(2) if not cad.is_free(face)]
    for gap in (gap for gap in assembly.gaps if gap.closed):
        if not inner or cad.distance(np.array(gap.position), inner) > 4 * abs(gap.width) + 0.02:
            raise InputError(
                f"the gap between {assembly.pair(gap.bodies)} at {place(gap.position)} could not "
                "be closed. Make them touch in the CAD program"
            )


def _refuse_overlaps(cad: OpenCascade, solids: Solids, assembly: Assembly) -> None:
    for volume, owners in solids.bodies.items():
        if len(plain := [k for k in owners if not assembly.parts[k - 1].bead]) > 1:
            centre = place(round(x, 1) for x in cad.occ.getCenterOfMass(3, volume))
            raise InputError(
                f"bodies {assembly.pair((plain[0], plain[1]))} overlap around {centre} by more "
                "than joint.fit_tolerance, so it is not known where they are unfused. Cut one by "
                "the other in the CAD program, or raise that tolerance"
            )


def _welds(
    cad: OpenCascade, solids: Solids, model: CadModel, assembly: Assembly
) -> Iterator[tuple[tuple[int, int], Bead, list[str]]]:
    """Yield each pair of parts that a fillet joins, with its weld and any note on that."""
    contacts, taken = solids.contacts(cad), set[int]()
    for number, fillet in enumerate(model.fillets, start=1):
        with under(key := f"joint.fillets[{number}]"):
            with under("bodies"):
                wanted = pairs_meant(assembly.parts, fillet.bodies)
                if any(set(pair) <= set(x) for pair in wanted for x in solids.bodies.values()):
                    _refuse_overlaps(cad, solids, assembly)
                pairs = sorted(touching(wanted, set(contacts)))
            corners = {pair: rims.corner_edges(cad, contacts[pair]) for pair in pairs}
            if not (every := [edge for edges in corners.values() for edge in edges]):
                raise BadKeyError("has no corner to fill: its parts are flush, or welded already")
            picked = fillet.edges and rims.chosen(every, fillet.edges, 3 * fillet.legs[0])
            for pair, edges in corners.items():
                own = [x for x in edges if x in picked] if picked else edges and rims.outside(edges)
                if twice := [edge.curve for edge in own if edge.curve in taken]:
                    where = place(cad.middle(twice[0])[0].round(1))
                    raise BadKeyError(f"welds the edge through {where} a second time")
                taken.update(edge.curve for edge in own)
                hollow = not picked and len(own) < len(edges)
                note = f"{key} leaves the inner rim between {assembly.pair(pair)} unwelded."
                if own:
                    weld = Bead(key, fillet, contacts[pair], own, len(assembly.parts) + number)
                    yield pair, weld, [note] * hollow
