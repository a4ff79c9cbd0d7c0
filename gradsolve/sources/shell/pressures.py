"""Pass the pressures on a patch of shells to its solid."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gradsolve.arrays import Floats
from gradsolve.mesh.mesh import Mesh
from gradsolve.mesh.probes import Probes
from gradsolve.mesh.simplices import KINDS
from gradsolve.shells.elements import Shells
from gradsolve.shells.mesh import even_places
from gradsolve.shells.patches import Patch

_PER_THICKNESS, _MOST_PER_SIDE = 3, 12  # points


@dataclass(frozen=True, eq=False)
class Pressures:
    """Forces at points of the mid-surfaces, which are so close that no face feels a single one.

    On the faces themselves the pressure would lose the share that the welds cover.
    """

    points: Floats
    forces: Floats  # (channels, points, 3)

    @classmethod
    def of(cls, shells: Shells, patch: Patch, by_sheet: dict[int, Floats], count: int) -> Pressures:
        """Spread the pressure of each sheet, which has a value for each of `count` channels."""
        mesh, points, forces = shells.mesh, [np.zeros((0, 3))], [np.zeros((count, 0, 3))]
        for sheet, pressures in by_sheet.items():
            elements = patch.elements[patch.welds.sheets.numbers[patch.elements] == sheet]
            parts = np.ceil(_PER_THICKNESS * (mesh.sizes / mesh.thickness)[elements].max())
            for batch in shells.batches(elements):
                places, area = even_places(batch.kind, min(int(parts), _MOST_PER_SIDE))
                vectors = area * np.cross(*batch.tangents(places).transpose(2, 0, 1, 3))
                own = KINDS[batch.kind].shape_functions(places) @ mesh.points[batch.nodes]
                points.append(own.reshape(-1, 3))
                forces.append(np.multiply.outer(pressures, vectors.reshape(-1, 3)))
        return cls(np.vstack(points), np.hstack(forces))

    def on(self, mesh: Mesh) -> Floats:
        """Return the nodal forces on all the solid or on a part of it, (channels, nodes, 3)."""
        found = np.zeros((len(mesh.points), len(self.forces), 3))
        if len(self.points):
            probes = Probes.at(mesh, self.points)
            shares = mesh.element.values(probes.places) * probes.inside[:, None]
            np.add.at(
                found, mesh.cells[probes.cells], np.einsum("pn,cpi->pnci", shares, self.forces)
            )
        return np.ascontiguousarray(found.swapaxes(0, 1))
