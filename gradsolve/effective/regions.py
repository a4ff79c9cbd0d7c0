"""Where on a mesh a maximum is looked for: round each notch, and on the rest of the surface."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from gradsolve.arrays import Floats, Ints, Mask
from gradsolve.geometry.model import Model
from gradsolve.mesh.distance import Neighbourhood
from gradsolve.mesh.maxima import Maximum, maximum
from gradsolve.mesh.mesh import NONE, Mesh
from gradsolve.mesh.rows import by_row, lengths
from gradsolve.welds.notches import Notch

REACH = 2.0  # a site's value is the largest within this many c of its tip
SURFACE = NONE  # stands for a notch line's label where a maximum is at no notch
INSIDE = "a force inside the body"  # the name of the zone round such forces, which no support is


def is_smooth(key: int) -> bool:
    """Return whether a site has no notch line, as the SURFACE and the roundings have none."""
    return key <= SURFACE


@dataclass(frozen=True, eq=False)
class Tip:
    """The material within reach of a notch, or of one cross-section of a notch line."""

    mesh: Mesh
    reach: Neighbourhood
    nodes: Ints
    anchors: Ints  # for each of the nodes, the nearest node of the notch
    rounded: bool = False  # whether the notch is an arc
    only: int | None = None  # the anchor, if it is one cross-section

    def section(self, anchor: int) -> Tip:
        """Return the cross-section at one node of the notch: the nodes that are nearest to it."""
        own = self.anchors == anchor
        return replace(self, nodes=self.nodes[own], anchors=self.anchors[own], only=anchor)

    def maximum(self, fields: Floats) -> Maximum:
        """Return the largest value of any of the fields, (fields, nodes), and where it lies."""
        return maximum(self.mesh, fields, self.nodes, lambda at: self.reach.holds(at, self.only))

    def largest(self, fields: Floats) -> float:
        return self.maximum(fields).value

    def along(self, fields: Floats) -> tuple[Ints, Floats]:
        """Return the notch's nodes, and each field's largest value in their cross-sections."""
        order = self.anchors.argsort(kind="stable")
        anchors, firsts = np.unique(self.anchors[order], return_index=True)
        return anchors, np.maximum.reduceat(fields[:, self.nodes[order]], firsts, axis=1)


@dataclass(frozen=True, eq=False)
class SearchRegions:
    """The nodes of one mesh in groups: near a notch, near a load or support, or clear of both."""

    model: Model
    mesh: Mesh
    tips: dict[int, Tip]  # by notch line
    zones: dict[str, Neighbourhood]  # where an idealised load or support disturbs, by its key
    disturbed: dict[str, Ints]  # the nodes in each of those that are at no notch
    clear: Mask  # the nodes that count, and are neither at a notch nor disturbed
    length: float  # c

    @classmethod
    def of(cls, model: Model, mesh: Mesh, length: float) -> SearchRegions:
        """Group the nodes of a mesh. `length` is the material length c, mm."""
        tips, clear = {}, np.ones(len(mesh.points), dtype=bool)
        for notch_line, notch in {notch.line: notch for notch in model.notches}.items():
            reach = _reach(model, mesh, notch, REACH * length)
            reach = reach.within(model.region) if model.region else reach
            tips[notch_line] = Tip(mesh, reach, *reach.nodes(mesh), bool(notch.toe))
            clear[tips[notch_line].nodes] = False
        zones = model.zones
        inside = {name: clear & zone.holds(mesh.points) for name, zone in zones.items()}
        disturbed = {name: np.flatnonzero(nodes) for name, nodes in inside.items() if nodes.any()}
        places = cls(model, mesh, tips, zones, disturbed, clear, length)
        counting = places.counts(mesh.points)
        if tips or counting.any():
            return replace(places, clear=clear & counting)
        return replace(places, zones={})  # the body is so short that it is disturbed all over

    def counts(self, points: Floats) -> Mask:
        """Return which points lie in the region that is assessed, and are not disturbed."""
        outside = ~np.any([zone.holds(points) for zone in self.zones.values()], axis=0)
        return np.asarray(
            outside & self.model.region.holds(points) if self.model.region else outside
        )

    @cached_property
    def rounded(self) -> dict[int, Ints]:
        """The clear nodes on and just under each of the model's roundings that has any."""
        mesh, found = self.mesh, {}
        for site in self.model.roundings:
            on = mesh.nodes_on(site.faces)
            cells = mesh.cells[by_row(np.logical_or, on[mesh.cell_vertices])]
            points, near = mesh.points[cells], np.zeros(cells.shape, dtype=bool)
            for node, is_on in enumerate(on[cells].T):
                gaps = lengths(points[is_on] - points[is_on, node, None])
                near[is_on] |= gaps < REACH * self.length
            nodes = np.unique(cells[near])
            found[site.line] = nodes[self.clear[nodes]]
        return {key: nodes for key, nodes in found.items() if len(nodes)}

    def smooth_maxima(self, fields: Floats, least: float) -> dict[int, Maximum]:
        """Return the maximum of the fields, (fields, nodes), on each rounding.

        That of the SURFACE is added if it is higher than these, and than `least`.
        """
        values = fields.max(axis=0)
        found = {key: self._maximum(fields, values, nodes) for key, nodes in self.rounded.items()}
        least = max([least, *(each.value for each in found.values())])
        if (clear := np.flatnonzero(self.clear)).size and values[clear].max() > least:
            found[SURFACE] = self._maximum(fields, values, clear)
        return found

    def _maximum(self, fields: Floats, values: Floats, nodes: Ints) -> Maximum:
        top = values[nodes].max()
        return maximum(
            self.mesh, fields, nodes[values[nodes] >= top - 0.03 * abs(top)], self.counts
        )


def _reach(model: Model, mesh: Mesh, notch: Notch, radius: float) -> Neighbourhood:
    """Return all that lies within a radius of a notch's tip, or of its arc."""
    if notch.toe and notch.toe.arc:
        arc = np.array(notch.toe.arc) * notch.signs
        return Neighbourhood(arc, np.full(len(arc), mesh.line_pieces(notch.line)[0, 0]), radius)
    if notch.line in model.arcs:
        radius += float(model.arcs[notch.line].reaches.max())
    return Neighbourhood.of_notch_line(mesh, notch.line, radius)
