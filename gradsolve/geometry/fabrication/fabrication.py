"""A fabrication: the parts of a drawing, cut to fit, with the welds that its case asks for."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from gradsolve.arrays import Floats, Ints
from gradsolve.errors import InputError, MesherError
from gradsolve.geometry.cad.drawing import Drawing
from gradsolve.geometry.cad.parts import Assembly, Part, Touch
from gradsolve.geometry.fabrication.beads import bead, outside
from gradsolve.geometry.fabrication.bodies import Body
from gradsolve.geometry.fabrication.faces import FaceKind, FaceTable
from gradsolve.geometry.fabrication.fitting import CLEARANCE, WIDEST_GAP, Meeting, fitted
from gradsolve.geometry.fabrication.planning import Weld, entries_of, welds_of
from gradsolve.keys.rules import listed
from gradsolve.mesh.topology import components
from gradsolve.skins.skin import Skin, of_faces

_LEAST_SLIT = 1.0  # mm²


def _bodies_of(drawing: Drawing) -> list[Body]:
    """Return the parts that are not omitted. A face's label is the number of its patch."""
    faces: dict[int, dict[int, Floats]] = {}
    for label, patch in enumerate(drawing.patches):
        faces.setdefault(patch.bodies[0], {})[label] = patch.corners
    bodies = []
    for number, own in faces.items():
        if (skin := of_faces(own)).volume < 0:
            skin = replace(skin, triangles=skin.triangles[:, ::-1])
        try:
            skin.solid  # noqa: B018
        except MesherError:
            cure = "Repair it in the CAD program, or leave it out with joint.omit"
            raise InputError(
                f"the surface of part {drawing.parts[number - 1]} is not closed. {cure}"
            ) from None
        bodies.append(Body(number, skin))
    return bodies


@dataclass(frozen=True, eq=False)
class Fabrication:
    """The parts by their numbers, each clear of the others, and the pairs of them that meet."""

    drawing: Drawing
    bodies: dict[int, Body]
    meetings: list[Meeting]
    faces: FaceTable

    @classmethod
    def if_meant(cls, drawing: Drawing) -> Fabrication | None:
        """Fit and weld the parts of a drawing, unless its case means OpenCASCADE's welds."""
        faces = FaceTable([FaceKind("part", x.bodies[0], x.radius) for x in drawing.patches])
        try:
            made = cls(drawing, *fitted(_bodies_of(drawing), faces), faces)
            if made._is_as_asked():
                return made
        except InputError:
            if drawing.model.is_fabrication:
                raise
        if drawing.refusal:
            raise drawing.refusal
        return None

    @cached_property
    def seams(self) -> list[Weld]:
        """The weld of each pair of parts that meet, even if it has no runs."""
        return welds_of(
            self.drawing.model, Assembly(self.drawing.parts), self.bodies, self.meetings
        )

    @cached_property
    def welds(self) -> dict[int, Weld]:
        """The welds that are made, by the numbers of their beads. Those follow the parts'."""
        return dict(enumerate((x for x in self.seams if x.runs), start=len(self.drawing.parts) + 1))

    @cached_property
    def assembly(self) -> Assembly:
        """The parts, and then the beads."""
        beads = (Part(number, f"weld {k}", True) for k, number in enumerate(self.welds, start=1))
        return Assembly((*self.drawing.parts, *beads))

    @cached_property
    def beads(self) -> list[Skin]:
        """The solid of each run of each weld."""
        found = []
        for number, weld in self.welds.items():
            for run in weld.runs:
                own = {part for rib in run.ribs for part in rib.parts}
                others = [body for body in self.bodies.values() if body not in own]
                found.append(outside(bead(run, number, self.faces), run.parts, others))
        return [skin for skin in found if len(skin.triangles)]

    def _is_as_asked(self) -> bool:
        """Return whether these are the welds that the case means.

        With no `weld_leg`, its entries mean plain fillets, and contacts that they omit are fused.
        """
        model = self.drawing.model
        entries = entries_of(model, Assembly(self.drawing.parts), self.meetings)
        if model.is_fabrication:
            return True
        if not all(entries[x.bodies] or x.gap > model.fit_tolerance for x in self.meetings):
            return False
        has_butt = any(x.section.is_butt for weld in self.seams for x in weld.stations)
        is_apart = any(weld.meeting.gap > model.fit_tolerance for weld in self.welds.values())
        if self.drawing.refusal:
            return has_butt or is_apart
        is_exact = not any(x.gap or x.cut for x in self.meetings)
        return (
            is_exact
            and not has_butt
            and not any(x.section.is_short for w in self.seams for x in w.stations)
        )

    def contacts(self, skin: Skin) -> tuple[Touch, ...]:
        """Return where the beads are fused to their parts, and the slits in the welded skin."""
        areas: dict[tuple[tuple[int, int], str], float] = {}
        for solid in self.beads:
            number = self.faces.kinds[solid.labels[0]].owner
            for part in self.welds[number].meeting.bodies:
                inside = self.bodies[part].holds(solid.centres)
                key = (part, number), "fused"
                areas[key] = areas.get(key, 0.0) + float(solid.areas[inside].sum())
        owners = np.array([kind.owner for kind in self.faces.kinds])[skin.labels]
        for a, b in (meeting.bodies for meeting in self.meetings if not meeting.gap):
            # The lip on the part that stands on the other is a face of its own, and so is exact.
            lips = (
                self._lip(skin, np.flatnonzero(owners == own), other)
                for own, other in ((a, b), (b, a))
            )
            if (area := max(lips)) > _LEAST_SLIT:
                areas[(a, b), "slit"] = area
        return tuple(Touch(*key, round(areas[key], 1)) for key in sorted(areas))

    def _lip(self, skin: Skin, triangles: Ints, part: int) -> float:
        """Return the area of those of some triangles that lie against a part, mm²."""
        corners = skin.corners[triangles]
        gaps = self.bodies[part].distances(corners.reshape(-1, 3)).reshape(-1, 3).max(axis=1)
        return float(skin.areas[triangles[gaps < 5 * CLEARANCE]].sum())

    def refuse_loose(self, pairs: list[tuple[int, int]]) -> None:
        """Refuse parts that these pairs do not join to the heaviest group."""
        numbers = list(self.bodies)
        groups = components(len(numbers), *np.searchsorted(numbers, np.reshape(pairs, (-1, 2))).T)
        main = np.bincount(groups, [body.skin.volume for body in self.bodies.values()]).argmax()
        if loose := [k for k, group in zip(numbers, groups, strict=True) if group != main]:
            raise InputError(
                f"the model has loose parts: {listed(self.drawing.parts[k - 1] for k in loose)}. "
                f"No weld joins them to the rest, and a weld bridges up to {WIDEST_GAP:g} mm. "
                "Move them, or leave them out with joint.omit"
            )
