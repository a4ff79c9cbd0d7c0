"""Mesh a fabrication: each joint apart and on all cores, and the members between them swept."""

import logging
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from itertools import count

import numpy as np

from gradsolve.arrays import Floats, Ints
from gradsolve.case.faces import Faces, Support
from gradsolve.errors import InputError, MesherError, place
from gradsolve.geometry.cad.drawing import Drawing
from gradsolve.geometry.cad.omissions import Omissions
from gradsolve.geometry.fabrication.choosing import Choice, Chooser
from gradsolve.geometry.fabrication.curving import curved
from gradsolve.geometry.fabrication.fabrication import Fabrication
from gradsolve.geometry.fabrication.faces import FaceKind
from gradsolve.geometry.fabrication.filling import Filler
from gradsolve.geometry.fabrication.joints import Joint
from gradsolve.geometry.fabrication.pieces import Piece, joined
from gradsolve.geometry.fabrication.remarks import remarks_on
from gradsolve.geometry.fabrication.spans import Ring, spans_of
from gradsolve.geometry.fabrication.wishes import size_at_welds, wishes_for
from gradsolve.geometry.meshed import Meshed
from gradsolve.keys.rules import BadKeyError, listed, under
from gradsolve.mesh.holes import holes
from gradsolve.mesh.mesh import NONE, Mesh
from gradsolve.mesh.rows import lengths
from gradsolve.messages import Message
from gradsolve.parallel.threads import each_on_a_core
from gradsolve.skins.remeshing import Wishes
from gradsolve.skins.skin import Skin, hull, united
from gradsolve.skins.tree import nearest_segments

_UNKNOWNS_PER_SIDE = 250  # at the least, for each such length of weld
_CRUMB = 1.0  # mm³: a smaller piece that the cutting leaves is dropped


def mesh_fabrication(
    drawing: Drawing, wanted: Mapping[str, Faces], max_unknowns: int
) -> Meshed | None:
    """Return the coarse mesh of the welded parts, with the `wanted` faces, by their keys.

    Returns None if the case means welds that OpenCASCADE must add.
    """
    chooser = Chooser(drawing)
    choices = chooser.choices(wanted)
    if not (made := Fabrication.if_meant(drawing)):
        return None
    made.refuse_loose([meeting.bodies for meeting in made.meetings])
    made.refuse_loose([weld.meeting.bodies for weld in made.welds.values()])
    _check_size(made, max_unknowns)
    for name, faces in wanted.items():
        if isinstance(faces, Support) and faces.type == "symmetry":
            _check_mirror(made, chooser.skin, choices[name], name)
    drilled = {face for hole in holes(chooser.meshed.mesh) for face in hole.faces}
    meshed, sources = _labelled(made, *_pieces(made, drilled))
    chosen = {}
    for name, faces in wanted.items():
        with under(name):
            chosen[faces] = choices[name].pieces(meshed.mesh, sources)
    return replace(meshed, chosen=chosen)


def _check_size(made: Fabrication, max_unknowns: int) -> None:
    sides = sum(x.plan.length / size_at_welds(x.size.wall) for x in made.welds.values() if x.size)
    if (unknowns := _UNKNOWNS_PER_SIDE * sides) > max_unknowns:
        raise InputError(
            f"the model needs over {unknowns:.2g} unknowns, and analysis.max_unknowns is "
            f"{max_unknowns}: its welds are long for its walls. Leave parts out with joint.omit, "
            "or raise that limit"
        )


def _check_mirror(made: Fabrication, drawn: Skin, choice: Choice, name: str) -> None:
    """Refuse a plane of symmetry that cuts a weld, since the weld would be laid on the cut too."""
    first = np.flatnonzero(drawn.labels == choice.labels[0])[0]
    for skin in made.beads:
        if ((skin.points - drawn.centres[first]) @ drawn.normals[first]).max() > -0.1:
            raise BadKeyError(
                "is a plane of symmetry through a weld that is added. Model the whole joint", name
            )


def _pieces(made: Fabrication, drilled: set[int]) -> tuple[Piece, set[int]]:
    """Return the straight mesh, and the beads of the welds that could not be built."""
    spans = {x: list(spans_of(x, made.beads, made.faces)) for x in made.bodies.values()}
    stubs = (x.skin.solid - united(span.cutter for span in own) for x, own in spans.items())
    whole = united([*stubs, *(skin.solid for skin in made.beads)])
    blocks = {number: made.faces.add(FaceKind("block", number)) for number in made.welds}
    wishes, skin, rings = _wishes(made, drilled), Skin.of(whole), dict[int, Ring]()
    for span in (span for own in spans.values() for span in own):
        rings |= dict.fromkeys(span.lids, Ring.of(span, skin, wishes.bends))
    skins = [each for each in map(Skin.of, whole.decompose()) if each.volume > _CRUMB]
    failed, done = set[int](), count(1)

    def mesh(skin: Skin) -> Piece:
        kinds = {label: made.faces.kinds[label] for label in np.unique(skin.labels).tolist()}
        wall = min(made.bodies[x.owner].thickness for x in kinds.values() if x.role == "part")
        beads = sorted({x.owner for x in kinds.values() if x.owner in made.welds})
        own = {label: rings[label] for label in kinds if label in rings}
        legs = (x.size.leg for x in map(made.welds.__getitem__, beads) if x.size)
        joint = Joint(skin, own, replace(wishes, size=size_at_welds(wall, legs)))
        try:
            return joint.meshed(filler.fill)
        except MesherError:
            failed.update(beads)
            covers = (_block(made, number).labelled(blocks[number]).solid for number in beads)
            return _covered(
                made, replace(joint, skin=Skin.of(united([skin.solid, *covers]))), filler
            )
        finally:
            logging.getLogger(__name__).info("meshing: joint %d of %d", next(done), len(skins))

    with Filler() as filler:
        joints = each_on_a_core(
            [partial(mesh, x) for x in skins], [len(x.triangles) for x in skins]
        )
    swept = (ring.swept() for lid, ring in rings.items() if lid == ring.span.lids[0])
    return joined([*joints, *swept]), failed


def _block(made: Fabrication, number: int) -> Skin:
    """Return a convex solid that holds a weld, and all its roots."""
    points = np.vstack([rib.outline.points for run in made.welds[number].runs for rib in run.ribs])
    around = np.array([(x, y, z) for x in (-1, 1) for y in (-1, 1) for z in (-1, 1)])
    return Skin.of(hull((points[:, None] + around).reshape(-1, 3)).simplify(0.3))


def _covered(made: Fabrication, joint: Joint, filler: Filler) -> Piece:
    try:
        return joint.meshed(filler.fill)
    except MesherError as error:
        kinds = (made.faces.kinds[label] for label in np.unique(joint.skin.labels))
        parts = listed(
            made.drawing.parts[k - 1] for k in sorted({x.owner for x in kinds if x.role == "part"})
        )
        where = place(joint.skin.centres.mean(axis=0).round())
        raise MesherError(
            f"{error.args[0]}, in the parts {parts} around {where}. Look for slivers there"
        ) from None


def _wishes(made: Fabrication, drilled: set[int]) -> Wishes:
    walls, widths = [], []
    for kind in made.faces.kinds:
        size = made.welds[kind.owner].size if kind.owner in made.welds else None
        walls.append(size.wall if size else made.bodies[kind.owner].thickness)
        widths.append(0 if size else made.bodies[kind.owner].width)
    return wishes_for(made.faces.kinds, walls, widths, made.welds.keys(), drilled)


def _labelled(made: Fabrication, piece: Piece, failed: set[int]) -> tuple[Meshed, Ints]:
    """Give each connected piece of a face its own label. Returns the old label of each too."""
    labels = piece.skin.pieces(by_face=True)
    sources = piece.skin.labels[np.unique(labels, return_index=True)[1]]
    kinds = [made.faces.kinds[label] for label in sources]
    plain = np.array([kind.role == "block" or kind.owner in failed for kind in kinds])
    mesh = curved(replace(piece, skin=piece.skin.labelled(labels)), plain)
    owners = {
        label: set(made.welds[kind.owner].meeting.bodies) if kind.role == "back" else {kind.owner}
        for label, kind in enumerate(kinds)
    }
    plans = {k: replace(weld.plan, built=k not in failed) for k, weld in made.welds.items()}
    remarks = [*_about_failures(made, failed), *remarks_on(made.assembly, made.seams)]
    notes = tuple(each for each in remarks if isinstance(each, str))
    warnings = tuple(each for each in remarks if isinstance(each, Message))
    beads = _beads_of_lines(made, mesh, np.array([x.owner * (x.owner in plans) for x in kinds]))
    omissions = Omissions(made.drawing.surfaces)
    assembly = replace(made.assembly, contacts=made.contacts(piece.skin))
    return Meshed(mesh, assembly, owners, notes, omissions, warnings, plans, beads), sources


def _about_failures(made: Fabrication, failed: set[int]) -> Iterator[Message]:
    plans = (made.welds[number].plan for number in sorted(failed))
    if named := [f"{made.assembly.pair(x.bodies)} at {place(x.position)}" for x in plans]:
        yield Message(
            "joint-not-built",
            f"The welds between {listed(named, '; ')} could not be built. A solid block carries "
            "the load there, and only the other joints are assessed. Try another leg for them, in "
            "joint.fillets.",
        )


def _beads_of_lines(made: Fabrication, mesh: Mesh, face_beads: Ints) -> Ints:
    """Return the bead of each node of a notch line: that of a face there, or of the nearest root.

    It is 0 at the other nodes, and far from any weld.
    """
    beads, facets = np.zeros(len(mesh.points), int), mesh.facets()
    np.maximum.at(beads, mesh.facet_nodes(*facets), face_beads[mesh.faces[facets], None])
    nodes = np.flatnonzero((mesh.notch_lines != NONE) & (beads == 0))
    lines: list[tuple[int, Floats]] = [
        (k, run.line) for k, x in made.welds.items() for run in x.runs
    ]
    if lines:
        segments = np.vstack([np.stack([x[:-1], x[1:]], axis=1) for _, x in lines])
        owners = np.repeat([k for k, _ in lines], [len(x) - 1 for _, x in lines])
        feet, rows = nearest_segments(segments, mesh.points[nodes])
        reaches = {k: 4 * x.size.wall + x.size.leg for k, x in made.welds.items() if x.size}
        is_near = lengths(feet - mesh.points[nodes]) < np.array([reaches[k] for k in owners])[rows]
        beads[nodes] = owners[rows] * is_near
    return np.where(mesh.notch_lines != NONE, beads, 0)
