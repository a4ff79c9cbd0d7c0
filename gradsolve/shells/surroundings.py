"""Choose the shells that are solved again together with the solid of a patch."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gradsolve.arrays import Ints
from gradsolve.mesh.rows import lengths
from gradsolve.shells.patches import Patch, connected

_AREA = 25_000  # squares of the patch's thinnest wall
_LEAST, _MOST = 6000, 20_000  # shells


@dataclass(frozen=True, eq=False)
class Surroundings:
    """The nearest shells that hang together with a patch. Beyond them the forces stay as they are.

    A stiffer joint draws load from far away, above all in a tube. So they have a certain area,
    however fine the mesh is, unless that takes too many.
    """

    patch: Patch
    elements: Ints
    shortfall: float  # the share of that area that they lack

    @classmethod
    def of(cls, patch: Patch) -> Surroundings:
        mesh, own = patch.mesh, len(patch.elements)
        order = lengths(mesh.centres - mesh.centres[patch.inside].mean(axis=0)).argsort()
        areas = lengths(mesh.area_vectors)[order].cumsum()
        wanted = min(_AREA * mesh.thickness[patch.inside].min() ** 2, areas[-1])
        count = min(np.clip(np.searchsorted(areas, wanted) + 1, _LEAST + own, _MOST), len(areas))
        beside = mesh.touching(mesh.nodes_of(patch.inside))
        near = beside.copy()
        near[order[:count]] = True
        chosen = (connected(mesh, near, patch.elements[0]) | beside) & ~patch.inside
        return cls(patch, np.flatnonzero(chosen), max(float(1 - areas[count - 1] / wanted), 0.0))
