"""Turn the solids that CalculiX writes for its shells back into shells."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from gradsolve.arrays import Floats
from gradsolve.mesh.mesh import NONE
from gradsolve.mesh.rows import lengths, means, numbered, units
from gradsolve.mesh.simplices import Block
from gradsolve.mesh.topology import components
from gradsolve.shells.forces import tilting
from gradsolve.shells.mesh import ShellMesh
from gradsolve.shells.result import ShellResult

# For each kind of solid: the shell that it was, and its nodes on the lower and on the upper face.
_SHELLS = {
    "wedge": ("triangle", [0, 1, 2], [3, 4, 5]),
    "wedge15": ("triangle6", [0, 1, 2, 6, 7, 8], [3, 4, 5, 9, 10, 11]),
    "hexahedron": ("quad", [0, 1, 2, 3], [4, 5, 6, 7]),
    "hexahedron20": ("quad8", [0, 1, 2, 3, 8, 9, 10, 11], [4, 5, 6, 7, 12, 13, 14, 15]),
}


class Expansion:
    """The pairs of nodes, one on each face, into which CalculiX has expanded its shells' nodes."""

    def __init__(self, blocks: Sequence[Block]) -> None:
        faces = list[Block](), list[Block]()
        for block in blocks:
            kind, *columns = _SHELLS[block.kind]
            for face, own in zip(faces, columns, strict=True):
                face.append(Block(kind, block.cells[:, own], block.numbers))
        lower, upper = (ShellMesh.of(np.empty((0, 3)), x, np.empty(0)).cells for x in faces)
        self._used, self._cells = lower != NONE, lower.copy()
        self._lower, self._cells[self._used] = numbered(lower[self._used])
        self._upper = np.empty_like(self._lower)
        self._upper[self._cells[self._used]] = upper[self._used]

    def collapsed(self, solids: ShellResult, stress: Floats | None) -> ShellResult:
        """Return the result on the mid-surfaces, from that on the nodes of the solids.

        Where sheets meet, each has a pair of its own. Pairs that have the same middle and move
        together are one node, whose turn they show between them.
        """
        points, across = self._middles_and_spans(solids.mesh.points[None])
        shifts, tilts = self._middles_and_spans(solids.shifts)
        points, thickness, normals = points[0], lengths(across[0]), units(across[0])
        error = solids.rounding * np.abs(solids.mesh.points).max()
        first, second = KDTree(points).query_pairs(3 * error + 1e-6, output_type="ndarray").T
        allowed = max(10 * solids.rounding, 1e-5) * np.abs(shifts).max(axis=(1, 2))[:, None]
        together = (lengths(shifts[:, first] - shifts[:, second]) <= allowed).all(axis=0)
        nodes = components(len(points), first[together], second[together])
        count = int(nodes.max()) + 1
        known, inverses = tilting(count, nodes, normals)
        turns = np.zeros((count, len(shifts), 3))
        np.add.at(turns, nodes, np.cross(normals, tilts / thickness[:, None]).swapaxes(0, 1))
        mesh = ShellMesh(
            means(count, (3,), [(nodes, points)])[0],
            np.where(self._used, nodes[self._cells], NONE),
            self._evened(self._by_element(thickness), 4 * error),
        )
        if stress is not None:
            middle, span = self._middles_and_spans(stress)
            both = np.stack([middle, span / 2], axis=2).swapaxes(0, 1)
            solids = replace(solids, stresses=self._by_element(both).swapaxes(0, 1))
        shifts = means(count, (len(shifts), 3), [(nodes, shifts.swapaxes(0, 1))])[0].swapaxes(0, 1)
        turns = (turns @ inverses).swapaxes(0, 1)
        return replace(solids, mesh=mesh, shifts=shifts, turns=turns, known_turns=known)

    def _middles_and_spans(self, values: Floats) -> tuple[Floats, Floats]:
        lower, upper = values[:, self._lower], values[:, self._upper]
        return (lower + upper) / 2, upper - lower

    def _by_element(self, values: Floats) -> Floats:
        """Return each element's mean of some values, which have a row for each pair."""
        parts = [
            (np.flatnonzero(own), values[x[own]])
            for x, own in zip(self._cells.T, self._used.T, strict=True)
        ]
        return means(len(self._cells), values.shape[1:], parts)[0]

    def _evened(self, thickness: Floats, error: float) -> Floats:
        """Give elements that share pairs their mean thickness, if only rounding sets them apart."""
        firsts = self._cells[np.nonzero(self._used)[0], 0]
        groups = components(len(self._lower), firsts, self._cells[self._used])[self._cells[:, 0]]
        mean = (np.bincount(groups, thickness) / np.bincount(groups))[groups]
        return np.where(np.abs(thickness - mean) <= error, mean, thickness)
