"""Read any field at a site: its largest value in the weld's cross-section there."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from gradsolve.arrays import Floats, Ints
from gradsolve.effective.regions import SearchRegions, Tip, is_smooth
from gradsolve.mesh.rows import shares_along


@dataclass(frozen=True, eq=False)
class CrossSection:
    """A weighted sum of the largest values in some groups of nodes; or the tip of a plane notch."""

    groups: tuple[Ints, ...]
    weights: Floats
    tip: Tip | None = None

    @classmethod
    def at(cls, regions: SearchRegions, key: int, position: Floats) -> CrossSection:
        """Make a site's section through a point. In a solid it lies between those of two nodes."""
        points = regions.mesh.points
        if is_smooth(key):
            nodes = regions.rounded.get(key, np.flatnonzero(regions.clear))
            nearest = np.linalg.norm(points[nodes] - position, axis=1).argmin()
            return cls((nodes[[nearest]],), np.ones(1))
        tip = regions.tips[key]
        if regions.mesh.dimension == 2:
            return cls((tip.nodes,), np.ones(1), tip)
        anchors = np.unique(tip.anchors)
        ends = anchors[np.linalg.norm(points[anchors] - position, axis=1).argsort()[:2]][[0, -1]]
        share = shares_along(position - points[ends[0]], points[ends[1]] - points[ends[0]])
        return cls(tuple(tip.nodes[tip.anchors == x] for x in ends), np.array([1 - share, share]))

    def matching(self, field: Floats, value: float) -> CrossSection:
        """Scale the section so that it reads `value` of a field whose maximum is between nodes."""
        at_nodes = 0.0 if self.tip else self.read(field[None])
        return replace(self, weights=self.weights * value / at_nodes) if at_nodes > 0 else self

    def read(self, fields: Floats) -> float:
        """Return the largest value of any of the fields, (fields, nodes)."""
        if self.tip:
            return self.tip.largest(fields)
        return float(self.weights @ [fields[:, nodes].max() for nodes in self.groups])
