"""Join the parts that another program has tied or bonded. A result shows no trace of a tie.

Faces that lie against each other and move together are one body. Where their meshes match, the
nodes are merged. Elsewhere the larger part is first meshed again round the tie, so that they do.
"""

from __future__ import annotations

import logging
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gradsolve.arrays import Floats, Ints, Mask
from gradsolve.errors import ComputationError, place
from gradsolve.fem.recovered_loads import vertex_volumes
from gradsolve.fem.stress import Elasticity, ElasticStress
from gradsolve.geometry.meshing.cavities import filled
from gradsolve.keys.rules import listed
from gradsolve.mesh.elements import element
from gradsolve.mesh.facing import Facing
from gradsolve.mesh.imprint import Imprint, facing_out
from gradsolve.mesh.joining import Remeshed, halved, merged, pinched, refilled
from gradsolve.mesh.mesh import NONE, Mesh
from gradsolve.mesh.rows import lengths
from gradsolve.mesh.topology import bodies
from gradsolve.mesh.triangulation import EditError

# Tied faces may slip by these shares of the stretch across one facet. The first is of the strain
# there. The second is of the strain that their traction causes, since a penalty gives way to it.
_EXACT, _PENALTY = 0.003, 0.4
_BETWEEN = 0.3  # the first share between the vertices of unmatched facets, which no tie holds
_CARRIES = 0.005  # of the strain there: a vertex whose force causes more carries load
_SAME_PLACE = 0.01  # of a facet's size
_MOST_ROUNDS = 8
_RINGS = (2, 3, 4)  # of cells round a tie, that are meshed again


@dataclass(frozen=True, eq=False)
class Ties:
    """A mesh whose tied faces are joined, as far as they could be."""

    joined: Remeshed
    seams: Mask  # the vertices that carry the forces between tied faces
    where: Floats  # a point on each tie's largest facet, (ties, dimension)
    remeshed: bool = False  # whether some meshes did not match
    failure: str = ""  # why a tie could not be joined

    @property
    def notes(self) -> tuple[str, ...]:
        """What a result says of the ties that were joined."""
        if not len(self.where):
            return ()
        places = listed((place(each.round(1)) for each in self.where), "; ")
        note = f"Faces that coincide and move together are joined, as tied: at {places} mm."
        again = " Where their meshes do not match, one side was meshed again."
        return (note + again if self.remeshed else note,)

    @classmethod
    def none(cls, mesh: Mesh, failure: str = "") -> Ties:
        seams = np.zeros(mesh.vertex_count, dtype=bool)
        return cls(Remeshed.unchanged(mesh), seams, mesh.points[:0], failure=failure)

    @classmethod
    def of(cls, mesh: Mesh, moved: Floats, digits: int, pulled: Floats | None = None) -> Ties:
        """Join a mesh by its displacements, (nodes, channels, dimension), of so many `digits`.

        `pulled` is the strain that the force on each vertex causes, if the forces are known.
        """
        pulled = np.zeros(mesh.vertex_count) if pulled is None else pulled
        pulled = np.append(pulled, pulled[mesh.edges].mean(axis=1))
        first = found = _Tied.of(mesh, moved, pulled, digits, np.zeros(len(pulled), dtype=bool))
        if not first.facets.any():
            return cls.none(mesh)
        logging.getLogger(__name__).info("joining the tied faces")
        change, known = Remeshed.unchanged(mesh), np.zeros(len(pulled))
        known[first.facing.nodes[first.facets]] = 1
        try:
            for _ in range(_MOST_ROUNDS):
                if found.unmatched.any():
                    change = change.then(found.imprinted())
                elif (spanning := pinched(found.mesh, *found.partners)).any():
                    change = change.then(halved(found.mesh, spanning))
                else:
                    break
                fields = change.field(moved), change.field(pulled)
                found = _Tied.of(change.mesh, *fields, digits, change.field(known) > 0.999)
            else:
                raise ComputationError("three of its parts are tied round one edge")
        except ComputationError as error:
            return cls.none(mesh, str(error))
        change = change.then(merged(change.mesh, *found.partners))
        seams = change.forces(1.0 * first.seams) != 0
        return cls(change, seams, first.where, bool(first.unmatched.any()))


@dataclass(frozen=True, eq=False)
class _Tied:
    """The tied facets of one mesh. Between two bodies, only those of one of them count."""

    mesh: Mesh
    facing: Facing
    facets: Mask

    @classmethod
    def of(cls, mesh: Mesh, moved: Floats, pulled: Floats, digits: int, known: Mask) -> _Tied:
        """Find the tied facets. Nodes that are `known` to be tied stay so on a new mesh."""
        facing = Facing.of(mesh)
        tied = facing.covered & known[facing.nodes].all(axis=1)
        if len(rows := np.flatnonzero(facing.covered)):
            tied[rows] |= _move_together(mesh, facing, rows, moved, pulled, digits)
        # The side with more tied area is the one whose rim is the tie's. If equal, the smaller.
        own, other = facing.bodies, facing.bodies[facing.opposite[:, -1]]
        volumes, count = np.bincount(bodies(mesh), vertex_volumes(mesh)), own.max() + 1
        pairs = own * count + other
        areas = {
            x: facing.areas[tied & (pairs == x)].sum() for x in np.unique(pairs[tied]).tolist()
        }
        for pair, area in areas.items():
            a, b = divmod(pair, count)
            lead = 1.03 if (volumes[a], a) < (volumes[b], b) else 1 / 1.03
            if a != b and lead * area < areas.get(b * count + a, 0):
                tied &= (own != a) | (other != b)
        return cls(mesh, facing, tied)

    @cached_property
    def _partner_nodes(self) -> Ints:
        """For each node of each tied facet, the nearest node of the facet opposite its centre."""
        own, opposite = self.facing.nodes[self.facets], self.facing.opposite[self.facets, -1]
        others = self.facing.nodes[opposite]
        gaps = lengths(self.mesh.points[own][:, :, None] - self.mesh.points[others][:, None])
        return np.take_along_axis(others, gaps.argmin(axis=2), axis=1)

    @cached_property
    def unmatched(self) -> Mask:
        """Which facets are tied, and have no twin on the other side."""
        d, points, unmatched = self.mesh.dimension, self.mesh.points, self.facets.copy()
        own, others = self.facing.nodes[self.facets, :d], self._partner_nodes[:, :d]
        gaps = lengths(points[own] - points[others]).max(axis=1, initial=0)
        unmatched[self.facets] = (gaps > _SAME_PLACE * self.facing.sizes[self.facets]) | (
            others >= self.mesh.vertex_count
        ).any(axis=1)
        return unmatched

    @property
    def partners(self) -> tuple[Ints, Ints]:
        """The nodes of the tied facets, and those that they are tied to."""
        return self.facing.nodes[self.facets].ravel(), self._partner_nodes.ravel()

    @property
    def seams(self) -> Mask:
        """The vertices that a tie's forces act on. Unmatched faces spread them past their rim."""
        nodes, seams = self.facing.nodes, np.zeros(len(self.mesh.points), dtype=bool)
        seams[np.concatenate(self.partners)] = True
        # A facet may be half of a quadrilateral, whose other half shares an edge with it.
        middles = nodes[:, self.mesh.dimension :]
        seams[nodes[np.isin(middles, middles[self._under(self.unmatched)]).any(axis=1)]] = True
        return seams[: self.mesh.vertex_count]

    @property
    def where(self) -> Floats:
        """A point on the tie between each pair of bodies."""
        rows = np.flatnonzero(self.facets)
        rows = rows[np.argsort(-self.facing.areas[rows], kind="stable")]
        pairs = self.facing.bodies[np.column_stack([rows, self.facing.opposite[rows, -1]])]
        first = np.unique(np.sort(pairs, axis=1), axis=0, return_index=True)[1]
        return np.asarray(self.mesh.points[self.facing.nodes[rows[first]]].mean(axis=1))

    def imprinted(self) -> Remeshed:
        """Make bodies match the facets that are tied to them, unless those will change first.

        Beside a distorted brick a new cell may turn inside out, so wider cavities are tried too.
        """
        for rings in _RINGS[:-1]:
            with suppress(EditError):
                return self._imprinted(rings)
        return self._imprinted(_RINGS[-1])

    def _imprinted(self, rings: int) -> Remeshed:
        mesh, facing = self.mesh, self.facing
        own, other = facing.bodies, facing.bodies[facing.opposite[:, -1]]
        if (own == other)[self.unmatched].any():
            raise ComputationError("a part is tied to itself")
        waiting = np.unique(other[self.unmatched])
        ready = np.setdiff1d(waiting, other[self.facets & np.isin(own, waiting)])
        # The facets face out of their own body, and so into the one that takes them.
        inward, imprints = facing_out(facing.nodes, mesh.labelled_facets[1] + 1), []
        for body in ready if len(ready) else waiting[:1]:
            chosen = self.facets & (other == body) & (own != body)
            under = facing.nodes[self._under(chosen) & (facing.bodies == body), : mesh.dimension]
            imprints.append(Imprint.of(mesh, np.unique(under), mesh.points[inward[chosen]], rings))
        skins = [(each.points, each.triangles) for each in imprints]
        insides = skins if mesh.dimension == 2 else filled(skins)
        pairs = zip(imprints, insides, strict=True)
        return refilled(mesh, [(x.cavity, *x.quadratic(*inside)) for x, inside in pairs])

    def _under(self, facets: Mask) -> Mask:
        """Mark the facets that lie against any part of these."""
        opposite = self.facing.opposite
        under = (facets[opposite] & (opposite != NONE)).any(axis=1)
        under[opposite[facets]] = True
        return np.asarray(under)


def _move_together(
    mesh: Mesh, facing: Facing, rows: Ints, moved: Floats, pulled: Floats, digits: int
) -> Mask:
    """Return which of some covered facets follow the faces that they lie against."""
    d, nodes, cells = mesh.dimension, facing.nodes[rows], mesh.labelled_facets[0]
    strains = np.zeros(len(rows))
    for channel in moved.swapaxes(0, 1):
        strain = ElasticStress(mesh, channel, Elasticity(1, 0))
        for side in (rows, facing.opposite[rows, -1]):
            strains = np.maximum(strains, np.abs(strain.at_centres(cells[side])).max(axis=1))
    slips = np.abs(moved[nodes] - facing.across(moved, rows)).max(axis=(2, 3))
    sizes = np.maximum(facing.sizes[rows], facing.sizes[facing.opposite[rows, -1]])[:, None]
    # Rounded coordinates, or a small gap, set the two points apart in a field that turns.
    apart = lengths(mesh.points[nodes] - facing.across(mesh.points, rows))
    apart += 10.0 ** (1 - digits) * np.abs(mesh.points[nodes]).max(axis=2)
    slopes = np.ptp(moved[mesh.cells[cells[rows]]], axis=1).max(axis=(1, 2))[:, None] / sizes
    rounding = 2 * 10.0 ** (1 - digits) * np.abs(moved[nodes]).max(axis=(2, 3)) + 2 * slopes * apart
    traction = np.clip(facing.across(pulled, rows), 0, pulled[nodes])
    traction[:, d:] = 0  # only the forces on vertices are known
    follows = slips <= rounding + (_EXACT * strains[:, None] + _PENALTY * traction) * sizes
    unmatched = (facing.places[rows, :d].max(axis=2) < 1 - _SAME_PLACE).any(axis=1)
    nearly = unmatched & (slips <= rounding + _BETWEEN * strains[:, None] * sizes).all(axis=1)
    # A node can be tied only once, so where three parts meet it slips on one of them.
    pairs = facing.bodies[rows] * len(facing.bodies) + facing.bodies[facing.opposite[rows, -1]]
    bound, tied = follows.copy(), np.zeros(len(rows), dtype=bool)
    carrying = (bound & (traction > _CARRIES * strains[:, None])).any(axis=1) | ~pulled.any()
    for pair in np.unique(pairs):
        own = pairs == pair
        elsewhere = ~own & (bound[:, :d].sum(axis=1) >= d - 1)
        excused = ~bound & np.isin(nodes, nodes[elsewhere][bound[elsewhere]])
        excused &= (own & carrying)[:, None]
        excused[:, d:] |= excused[:, element(d - 1).edges].any(axis=2)
        follows |= excused
        at_vertices = own & follows[:, :d].all(axis=1) & bound[:, :d].any(axis=1)
        wholly = at_vertices & follows.all(axis=1)
        # Between its vertices a tie may slip all over. A slit that is one facet wide does so too.
        loose = 2 * wholly.sum() < at_vertices.sum() and _has_inner_vertex(nodes[at_vertices], d)
        tied |= at_vertices if loose else wholly | at_vertices & nearly
    return tied


def _has_inner_vertex(nodes: Ints, dimension: int) -> bool:
    """Return whether some facets, (facets, nodes), have a vertex that is not on their rim."""
    if dimension == 2:
        return len(np.unique(nodes[:, :2])) < 2 * len(nodes)
    on_rim = np.bincount(nodes[:, 3:].ravel())[nodes[:, 3:]] == 1
    return not np.isin(nodes[:, :3], nodes[:, element(2).edges][on_rim]).all()
