"""The edges round a contact that a fillet weld can follow."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gradsolve.arrays import Floats
from gradsolve.errors import place
from gradsolve.geometry.cad.opencascade import OpenCascade
from gradsolve.keys.rules import BadKeyError
from gradsolve.mesh.rows import unit

_FLUSH = math.cos(math.radians(170))  # faces that open wider leave no corner to fill
_JOINED = 0.25  # mm: the ends of curves lie this far apart where a gap was closed
_INWARD = math.radians(70)  # a rim that turns so far round its own weld is inside a hollow part


@dataclass(frozen=True, eq=False)
class Edge:
    """A curve of a contact's rim, where free faces of the two parts make a concave corner."""

    cad: OpenCascade
    curve: int
    contact: int
    faces: tuple[int, int]  # the base, which goes on from the contact; and the wall

    @cached_property
    def length(self) -> float:
        return self.cad.size(1, self.curve)

    @cached_property
    def reachable(self) -> list[list[int]]:
        """For the base and for the wall, the faces that a toe may lie on."""
        return [self.cad.smooth_neighbours(face) for face in self.faces]

    @cached_property
    def ends(self) -> tuple[End, End]:
        shares = np.array([0.0, 1.0])
        points, tangents = self.cad.on_curve(self.curve, shares)
        ways = self.ways(shares)
        first, last = (End(self, points[k], (1 - 2 * k) * tangents[k], ways[k]) for k in (0, 1))
        return first, last

    def ways(self, shares: Floats) -> Floats:
        """Return the unit directions from the curve along the base and the wall, (shares, 2, 3)."""
        return np.stack([self.cad.into(x, self.curve, shares) for x in self.faces], axis=1)

    def turn(self) -> float:
        """Return the angle that the curve turns through towards its weld, radians."""
        shares = np.linspace(0, 1, 25)
        ways, tangents = self.ways(shares)[:, 0], self.cad.on_curve(self.curve, shares)[1]
        return float((np.diff(tangents, axis=0) * (ways[1:] + ways[:-1]) / 2).sum())


@dataclass(frozen=True, eq=False)
class End:
    """One end of an edge."""

    edge: Edge
    point: Floats
    leaving: Floats  # the unit tangent into the edge
    ways: Floats  # along the base and the wall, (2, 3)

    def turn(self, other: End) -> float:
        """Return the angle by which the rim turns here, radians."""
        return math.acos(np.clip(-self.leaving @ other.leaving, -1, 1))

    def curvature(self) -> float:
        model, curve = self.edge.cad.model, self.edge.curve
        bounds = model.getParametrizationBounds(1, curve)
        return float(model.getCurvature(1, curve, bounds[self.edge.ends.index(self)])[0])


def corner_edges(cad: OpenCascade, contacts: Sequence[int]) -> list[Edge]:
    """Return the edges round some contact faces that are neither flush nor covered by a body."""
    edges = []
    for contact, curve, others in _uncovered(cad, contacts):
        inward, one, other = (cad.from_middle(face, curve) for face in (contact, *others))
        if one @ other > _FLUSH and inward @ (one + other) < 0:
            base, wall = others if inward @ one <= inward @ other else others[::-1]
            edges.append(Edge(cad, curve, contact, (base, wall)))
    return edges


def flush_curves(cad: OpenCascade, contacts: Sequence[int], corners: Sequence[Edge]) -> list[int]:
    """Return the curves round some contact faces that lie open, but are none of their `corners`."""
    taken = {edge.curve for edge in corners}
    return [curve for _, curve, _ in _uncovered(cad, contacts) if curve not in taken]


def _uncovered(cad: OpenCascade, contacts: Sequence[int]) -> Iterator[tuple[int, int, list[int]]]:
    """Yield each curve of a contact at which two free faces meet: the contact, it and those."""
    for contact in contacts:
        for curve in cad.below(2, contact):
            others = [face for face in cad.above(1, curve) if face != contact]
            if len(others) == 2 and all(map(cad.is_free, others)):
                yield contact, curve, others


def junctions(edges: Sequence[Edge]) -> dict[End, End]:
    """Return, for each end at which exactly one other edge goes on, the end of that edge."""
    ends = [end for edge in edges for end in edge.ends]
    points, joined = np.array([end.point for end in ends]), {}
    for row, end in enumerate(ends):
        gaps = np.linalg.norm(points - end.point, axis=1)
        gaps[row] = np.inf
        near = np.flatnonzero(gaps <= min(gaps.min() + 1e-4, _JOINED, end.edge.length / 2))
        if len(near) == 1:
            joined[end] = ends[near[0]]
    return {end: other for end, other in joined.items() if joined.get(other) is end}


def outside(edges: Sequence[Edge]) -> list[Edge]:
    """Return the edges, less any rim inside a hollow part, which a welder cannot reach."""
    joined, kept = junctions(edges), []
    for chain in _chains(edges, joined):
        turn = sum(edge.turn() for edge in chain)
        for end in (end for edge in chain for end in edge.ends if end in joined):
            towards = unit(end.leaving + joined[end].leaving) @ unit(
                end.ways[0] + joined[end].ways[0]
            )
            turn += end.turn(joined[end]) / 2 * (np.sign(towards) if abs(towards) > 0.9 else 0)
        kept += chain if turn < _INWARD else []
    return kept or list(edges)


def chosen(edges: Sequence[Edge], points: Sequence[Sequence[float]], reach: float) -> list[Edge]:
    """Return the edge nearest to each point, which must be within `reach`, mm.

    A line or an arc that the file holds in pieces counts as one edge.
    """
    cad, nearest = edges[0].cad, []
    for number, point in enumerate(points, start=1):
        gaps = np.array([cad.distance(np.array(point), [edge.curve], 1) for edge in edges])
        nearest.append(edges[int(gaps.argmin())])
        if gaps.min() > reach:
            middle = place(cad.middle(nearest[-1].curve)[0].round(2))
            problem = f"is {gaps.min():.3g} mm from any edge to weld. The nearest passes {middle}"
            raise BadKeyError(problem, f"edges[{number}]")
    alike = {
        end: other
        for end, other in junctions(edges).items()
        if end.turn(other) < 0.01
        and math.isclose(end.curvature(), other.curvature(), rel_tol=0.05, abs_tol=1e-6)
    }
    return [x for chain in _chains(edges, alike) if set(chain) & set(nearest) for x in chain]


def _chains(edges: Sequence[Edge], joined: dict[End, End]) -> Iterator[list[Edge]]:
    left = list(edges)
    while left:
        chain = [left.pop(0)]
        for edge in chain:
            for other in (joined[end].edge for end in edge.ends if end in joined):
                if other in left:
                    left.remove(other)
                    chain.append(other)
        yield chain
