"""Shell elements of Reissner and Mindlin's theory, with three shifts and three turns at a node.

The quadratic ones have reduced integration. The linear ones have the assumed shear strains of
Dvorkin and Bathe's MITC, and the quadrilateral has Wilson's incompatible modes too. The eight
strains are three of the membrane, three curvatures and two of shear, in axes on the surface.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import bsr_array

from gradsolve.arrays import Floats, Ints, Mask
from gradsolve.fem.stress import Elasticity
from gradsolve.mesh.mesh import NONE
from gradsolve.mesh.rows import lengths, numbered, units
from gradsolve.mesh.simplices import KINDS
from gradsolve.shells.mesh import COLUMNS, ShellMesh, inside_nodes, slopes

_GAUSS = 0.5 + (KINDS["quad"].nodes - 0.5) / np.sqrt(3)
# The places of each kind's quadrature, whose weights are equal; and the area of its reference.
RULES = {
    "triangle": (KINDS["triangle"].nodes / 2 + 1 / 6, 0.5),
    "triangle6": (KINDS["triangle"].nodes / 2 + 1 / 6, 0.5),
    "quad": (_GAUSS, 1.0),
    "quad8": (_GAUSS, 1.0),
}
_DRILLING = 1e-4  # of the bending stiffness, against a node's turn about its normal
_HOURGLASS = 1e-6  # the share of a quadratic element's stiffness that is fully integrated
_STABILISED = 0.1  # Lyly, Stenberg and Vihinen's α, which keeps a linear triangle from locking
_KINK = 0.1  # the sine between two normals that differ
_AT_ONCE = 2000  # elements


@dataclass(frozen=True, eq=False)
class Shells:
    """The elements on a mesh."""

    mesh: ShellMesh
    directors: Floats  # the normal at each node of each element, (elements, 8, 3)
    law: Elasticity
    formulation: type[Batch]
    clamped: Mask | bool = False  # which nodes neither move nor turn

    @cached_property
    def at_kinks(self) -> Mask:
        """Which nodes have more than one normal."""
        used, count = self.mesh.cells != NONE, len(self.mesh.points)
        nodes, normals, one = self.mesh.cells[used], self.directors[used], np.zeros((count, 3))
        one[nodes] = normals
        return np.bincount(nodes, lengths(np.cross(one[nodes], normals)) > _KINK, count) > 0

    def batches(self, elements: Ints) -> Iterator[Batch]:
        """Yield some elements in batches of one kind."""
        for kind, rows in self.mesh.kinds(elements):
            for first in range(0, len(rows), _AT_ONCE):
                some = rows[first : first + _AT_ONCE]
                yield self.formulation(self, kind, elements[some], some)

    def stiffness(self, elements: Ints) -> bsr_array:
        """Return the matrix of some elements, with six rows for each node of the whole mesh."""
        count, batches = len(self.mesh.points), list(self.batches(elements))
        keys = [(x.nodes[:, :, None] * count + x.nodes[:, None]).ravel() for x in batches]
        pairs, entries = numbered(np.concatenate([elements[:0], *keys]))
        blocks, first = np.zeros((len(pairs), 6, 6)), 0
        for batch, own in zip(batches, keys, strict=True):
            nodes = batch.nodes.shape[1]
            matrices = batch.matrices().reshape(-1, nodes, 6, nodes, 6).swapaxes(2, 3)
            places = 36 * entries[first : (first := first + len(own)), None] + np.arange(36)
            np.add.at(blocks.reshape(-1), places.ravel(), matrices.ravel())
        starts = np.searchsorted(pairs, count * np.arange(count + 1))
        return bsr_array((blocks, pairs % count, starts), shape=(6 * count, 6 * count))

    def pressure(self, elements: Ints) -> Floats:
        """Return the loads of a unit pressure along the normals of some elements, (nodes, 6)."""
        loads = np.zeros((len(self.mesh.points), 6))
        for batch in self.batches(elements):
            places, area = RULES[batch.kind]
            vectors = np.cross(*batch.tangents(places).transpose(2, 0, 1, 3)) * area / len(places)
            np.add.at(
                loads[:, :3], batch.nodes, KINDS[batch.kind].shape_functions(places).T @ vectors
            )
        return loads


@dataclass(frozen=True, eq=False)
class Batch:
    """Some elements of one kind. A subclass may formulate them as another program does."""

    shells: Shells
    kind: str
    elements: Ints
    rows: Ints  # their places among the elements that were asked for

    @property
    def nodes(self) -> Ints:
        return np.asarray(self.shells.mesh.cells[self.elements[:, None], COLUMNS[self.kind]])

    @property
    def directors(self) -> Floats:
        return np.asarray(self.shells.directors[self.elements[:, None], COLUMNS[self.kind]])

    def tangents(self, places: Floats) -> Floats:
        """Return the two derivatives of the surface at some places, (elements, places, 2, 3)."""
        return np.asarray(slopes(self.kind, places) @ self.shells.mesh.points[self.nodes][:, None])

    def quadrature(self) -> tuple[Floats, Floats | float]:
        """Return the places of the stiffness's sum, and their weights times their count."""
        return RULES[self.kind]

    def matrices(self) -> Floats:
        """Return the stiffness of each element, (elements, 6 · nodes, 6 · nodes)."""
        matrices = self._integrated(*self.quadrature())
        if KINDS[self.kind].extra:
            matrices += _HOURGLASS * self._integrated(inside_nodes(self.kind), RULES[self.kind][1])
        turns, count = self._drilling(), self.nodes.shape[1]
        rigidity = self.shells.law.youngs_modulus * self.shells.mesh.thickness[self.elements] ** 3
        return np.asarray(
            matrices + (_DRILLING * rigidity / count)[:, None, None] * (turns.mT @ turns)
        )

    def strains(self) -> tuple[Floats, Floats, Floats]:
        """Return each unknown's strains at the places of quadrature, (elements, places, 8, n).

        The axes there, (elements, places, 2, 3), and the areas that the places stand for follow.
        """
        return self._strains(*RULES[self.kind])

    def moduli(self) -> Floats:
        """Return the matrix from the strains to the section forces, (elements, 8, 8)."""
        law, mesh = self.shells.law, self.shells.mesh
        t, nu = mesh.thickness[self.elements], law.poisson_ratio
        plane = 2 * nu / (1 - nu) * np.outer([1, 1, 0], [1, 1, 0]) + np.diag([2, 2, 1])
        shear = 5 / 6 * law.shear * t
        if self.kind == "triangle":
            shear = shear * t**2 / (t**2 + 2 * _STABILISED * mesh.sizes[self.elements] ** 2)
        moduli = np.zeros((len(t), 8, 8))
        for first, factor in ((0, law.shear * t), (3, law.shear * t**3 / 12)):
            moduli[:, first : first + 3, first : first + 3] = factor[:, None, None] * plane
        moduli[:, 6, 6] = moduli[:, 7, 7] = shear
        return moduli

    def moduli_at(self, places: Floats) -> Floats:
        """Return the `moduli` at some places, (elements, places or 1, 8, 8)."""
        return self.moduli()[:, None]

    def _integrated(self, places: Floats, area: Floats | float) -> Floats:
        strains, _, areas = self._strains(places, area)
        forces = self.moduli_at(places) @ strains * areas[..., None, None]
        shape = len(strains), -1, strains.shape[3]
        return np.asarray(strains.reshape(shape).mT @ forces.reshape(shape))

    def axes(self, places: Floats) -> tuple[Floats, Floats, Floats]:
        """Return two axes on the surface, the inverse Jacobian in them, and its area's scale."""
        tangents = self.tangents(places)
        normals = np.cross(tangents[:, :, 0], tangents[:, :, 1])
        along = self.tangents(RULES[self.kind][0].mean(axis=0)[None])[:, :, 0]
        second = units(np.cross(normals, along))
        axes = np.stack([np.cross(second, units(normals)), second], axis=2)
        return axes, np.linalg.inv(tangents @ axes.mT), lengths(normals)

    def _strains(self, places: Floats, area: Floats | float) -> tuple[Floats, Floats, Floats]:
        axes, inverses, scales = self.axes(places)
        gradients, directors = inverses @ slopes(self.kind, places), self.directors
        bends = gradients @ directors[:, None]
        turned = np.cross(directors[:, None, None], axes[:, :, :, None])
        strains = np.zeros((*scales.shape, 8, directors.shape[1], 6))
        for row, a, b in ((0, 0, 0), (1, 1, 1), (2, 0, 1), (2, 1, 0)):
            slope = gradients[:, :, b, :, None]
            strains[:, :, row, :, :3] += slope * axes[:, :, a, None]
            strains[:, :, 3 + row, :, :3] += slope * bends[:, :, a, None]
            strains[:, :, 3 + row, :, 3:] += slope * turned[:, :, a]
        strains = strains.reshape(*scales.shape, 8, -1)
        strains[:, :, 6:] = inverses @ self.assumed_shear(places)
        areas = scales * area / len(places)
        return self.enriched(strains, places, areas), axes, areas

    def shear(self, places: Floats) -> Floats:
        """Return the shear strains along the element's own two lines, (elements, places, 2, n)."""
        values, directors = KINDS[self.kind].shape_functions(places), self.directors
        shifts = slopes(self.kind, places)[..., None] * (values @ directors)[:, :, None, None]
        turns = np.cross(directors[:, None, None], self.tangents(places)[:, :, :, None])
        strains = np.concatenate([shifts, values[:, None, :, None] * turns], axis=-1)
        return strains.reshape(*strains.shape[:3], -1)

    def assumed_shear(self, places: Floats) -> Floats:
        """Return the `shear` that the element works with, which keeps it from locking."""
        if KINDS[self.kind].extra:
            return self.shear(places)
        tied = self.shear(
            KINDS["quad8" if self.kind == "quad" else "triangle6"].nodes[-len(places) :]
        )
        r, s = places.T[:, None, :, None]
        first, last = tied[:, None, 0, 0], tied[:, None, -1, 1]
        if self.kind == "quad":
            pair = (
                (1 - s) * first + s * tied[:, None, 2, 0],
                (1 - r) * last + r * tied[:, None, 1, 1],
            )
        else:
            twist = last - first - tied[:, None, 1, 1] + tied[:, None, 1, 0]
            pair = first + twist * s, last - twist * r
        return np.stack(pair, axis=2)

    def incompatible_modes(self, gradients: Floats, areas: Floats) -> Floats:
        """Return the strains of two modes of each shift and turn, (elements, places, 8, 4, 2)."""
        modes = np.zeros((*gradients.shape[:2], 8, 4, 2))
        for row, a, b in ((0, 0, 0), (1, 1, 1), (2, 0, 1), (2, 1, 0)):
            modes[:, :, row, a] = modes[:, :, 3 + row, 2 + a] = gradients[:, :, b]
        return np.asarray(modes / areas[..., None, None, None])  # so that they pass the patch test

    def enriched(self, strains: Floats, places: Floats, areas: Floats) -> Floats:
        """Add the modes that let a quadrilateral bend, at the sizes that leave it least energy."""
        if self.kind != "quad":
            return strains
        centre = self.axes(np.full((1, 2), 0.5))[1]
        gradients = centre * (places - 0.5)[:, None]
        modes = self.incompatible_modes(gradients, areas).reshape(*areas.shape, 8, -1)
        weighted = (self.moduli()[:, None] @ modes * areas[..., None, None]).mT
        sizes = np.linalg.solve((weighted @ modes).sum(axis=1), (weighted @ strains).sum(axis=1))
        return np.asarray(strains - modes @ sizes[:, None])

    def _drilling(self) -> Floats:
        """Return each node's turn about its normal, less the element's, (elements, nodes, n)."""
        centre, directors = RULES[self.kind][0].mean(axis=0)[None], self.directors
        axes, inverses, _ = (each[:, 0] for each in self.axes(centre))
        gradients, normals = inverses @ slopes(self.kind, centre)[0], np.cross(*axes.swapaxes(0, 1))
        # The element's turn is half the curl of its shifts, with the slopes of a rigid turn.
        across = np.cross(normals[:, None], gradients.mT @ axes)
        spins = np.einsum("eni,ej->enij", -across, normals)
        spins += np.einsum("ei,enj->enij", normals, across) / 2
        turns = np.zeros((*directors.shape[:2], directors.shape[1], 6))
        turns[..., :3] = -np.einsum("emi,enij->emnj", directors, spins)
        own = np.arange(directors.shape[1])
        turns[:, own, own, 3:] = directors
        return turns.reshape(*directors.shape[:2], -1)
