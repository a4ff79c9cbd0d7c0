"""Mesh the welded solid that stands in for a patch of shells."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from gradsolve.arrays import Floats, Ints
from gradsolve.errors import MesherError
from gradsolve.geometry.fabrication.beads import Bead
from gradsolve.geometry.fabrication.curving import curved
from gradsolve.geometry.fabrication.faces import FaceKind
from gradsolve.geometry.fabrication.fitting import CLEARANCE, TOOL
from gradsolve.geometry.fabrication.joints import Fill, Joint
from gradsolve.geometry.fabrication.wishes import size_at_welds, wishes_for
from gradsolve.geometry.meshed import Meshed
from gradsolve.geometry.thickened.bodies import Bodies, Faces
from gradsolve.geometry.thickened.butts import butt_beads
from gradsolve.geometry.thickened.fillets import Fillets
from gradsolve.geometry.thickened.flats import with_flats
from gradsolve.geometry.thickened.plans import assembly_of, bead_of, plans_of
from gradsolve.geometry.thickened.surfaces import Surfaces
from gradsolve.mesh.mesh import NONE, Mesh
from gradsolve.mesh.rows import lengths
from gradsolve.shells.patches import Patch
from gradsolve.skins.skin import Skin, Solid, largest, united
from gradsolve.skins.tree import nearest_segments

_PLAIN = 1.0  # thicknesses from the cut, within which no notch line is refined


@dataclass(frozen=True, eq=False)
class Thickened:
    """The coarse mesh of a welded patch, and where its faces lie on the shells."""

    meshed: Meshed
    cuts: dict[int, int]  # the sheet of each face along the cut

    @classmethod
    def of(cls, patch: Patch, fill: Fill) -> Thickened:
        """Thicken a patch whose elements are quadratic, weld it, and `fill` it with tetrahedra."""
        welds, bodies = patch.welds, Bodies(patch)
        skin, faces = with_flats(welded_skin(bodies), bodies), bodies.faces
        beads = {bead_of(welds, k): k for k in np.unique(welds.numbers[patch.rows]).tolist()}
        wall = float(patch.mesh.thickness[patch.inside].min())
        walls = [
            welds.sheets.thickness[faces.sheets[k]] if k in faces.sheets else wall
            for k in range(len(faces.kinds))
        ]
        wishes = wishes_for(faces.kinds, walls, [0.0] * len(walls), beads.keys())
        legs = (welds.each[k].leg or np.inf for k in beads.values())
        piece = Joint(skin, {}, replace(wishes, size=size_at_welds(wall, legs))).meshed(fill)

        labels = piece.skin.pieces(by_face=True)
        sources = piece.skin.labels[np.unique(labels, return_index=True)[1]].tolist()
        mesh = curved(
            replace(piece, skin=piece.skin.labelled(labels)), np.isin(sources, list(faces.cuts))
        )
        is_plain = patch.clearance(mesh.points) < _PLAIN * wall
        mesh = replace(mesh, notch_lines=np.where(is_plain, NONE, mesh.notch_lines))
        kinds, plans = [faces.kinds[k] for k in sources], plans_of(welds)
        owners = {
            k: set(plans[x.owner].bodies) if x.role == "back" else {x.owner}
            for k, x in enumerate(kinds)
        }
        of_faces = np.array([x.owner * (x.owner in beads) for x in kinds])
        meshed = Meshed(
            mesh,
            assembly_of(welds),
            owners,
            plans=plans,
            beads=_beads_of_lines(patch, mesh, of_faces),
        )
        return cls(meshed, {k: faces.sheets[x] for k, x in enumerate(sources) if x in faces.cuts})


def welded_skin(bodies: Bodies) -> Skin:
    """Return the bodies and their beads as one. Where a T is not fused through, it has a slit."""
    welds, faces, skins = bodies.patch.welds, bodies.faces, bodies.skins
    surfaces, solids = Surfaces(bodies), list[Solid]()
    beads: list[Bead] = list(butt_beads(surfaces))
    stands = np.vstack([bodies.numbers[bodies.tees.arms[:, [2, k]]] for k in (0, 1)])
    rows = bodies.patch.rows[welds.has_slit[bodies.patch.rows]]
    slit = {(a, b) for k in (0, 1) for a, b in bodies.numbers[welds.seams.arms[rows][:, [2, k]]]}
    tools = {
        k: x.grown(CLEARANCE).labelled(x.labels + TOOL).solid
        for k, x in skins.items()
        if k in stands[:, 1]
    }
    for number, skin in skins.items():
        bases = np.unique(stands[stands[:, 0] == number, 1]).tolist()
        if number in bases:
            raise MesherError("a sheet stands on itself")
        if bases:
            cut = Skin.of(largest(skin.solid - united(tools[k] for k in bases)))
            beads += Fillets(surfaces).round(number, cut)
            cutters = united(tools[k] for k in bases if (number, k) in slit)
            skin = _with_own_labels(Skin.of(largest(skin.solid - cutters)), faces)
        solids.append(skin.solid)
    solids += [x.skin(bead_of(welds, x.weld), faces).solid for x in beads]
    pieces = sorted(united(solids).decompose(), key=lambda piece: -piece.volume())
    if len(pieces) > 1 and pieces[1].volume() > 1e-3 * pieces[0].volume():
        raise MesherError("its welds do not join all its sheets")
    return Skin.of(pieces[0])


def _with_own_labels(skin: Skin, faces: Faces) -> Skin:
    """Give each face that a cut has left the label of a new face of the part beside it."""
    labels, beyond = skin.labels.copy(), skin.labels[skin.twins // 3].reshape(-1, 3)
    for label in np.unique(labels[labels >= TOOL]).tolist():
        beside = int(min(beyond[skin.labels == label].min(), skin.labels.min() + TOOL)) % TOOL
        kind: FaceKind = faces.kinds[beside]
        labels[skin.labels == label] = new = faces.cut_by(label - TOOL, kind.owner)
        faces.sheets[new] = faces.sheets[beside]
    return skin.labelled(labels)


def _beads_of_lines(patch: Patch, mesh: Mesh, of_faces: Ints) -> Ints:
    """Return the bead of each node of a notch line: that of a face there, or of the nearest seam.

    It is 0 at the other nodes, and far from any weld.
    """
    welds, beads, facets = patch.welds, np.zeros(len(mesh.points), int), mesh.facets()
    np.maximum.at(beads, mesh.facet_nodes(*facets), of_faces[mesh.faces[facets], None])
    nodes = np.flatnonzero((mesh.notch_lines != NONE) & (beads == 0))
    points: Floats = mesh.points[nodes]
    feet, rows = nearest_segments(welds.above_seams[patch.rows], points)
    rows = patch.rows[rows]
    beads[nodes] = bead_of(welds, welds.numbers[rows]) * (
        lengths(feet - points) < welds.reaches[rows]
    )
    return np.where(mesh.notch_lines != NONE, beads, 0)
