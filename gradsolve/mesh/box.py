"""A box along the axes, which limits the part of a mesh that is assessed."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gradsolve.arrays import Floats, Mask
from gradsolve.errors import InputError

_ROUNDING = 1e-9  # mm


@dataclass(frozen=True, eq=False)
class Box:
    """A box, by its lowest and its highest corner, (2, dimension), which may be infinite."""

    corners: Floats

    def grown(self, margin: float) -> Box:
        return Box(self.corners + np.array([[-margin], [margin]]))

    def holds(self, points: Floats) -> Mask:
        """Return which points, (..., dimension), lie in the box or on its faces."""
        return self.meets(points[..., None, :])

    def meets(self, groups: Floats) -> Mask:
        """Mark the groups of points, (..., points, dimension), whose bounds meet this box."""
        low, high = self.grown(_ROUNDING).corners
        return np.asarray(((groups.max(axis=-2) >= low) & (groups.min(axis=-2) <= high)).all(-1))

    def require_any(self, points: Floats) -> None:
        """Refuse a box that holds none of a model's nodes."""
        if not self.holds(points).any():
            spans = zip("xyz", points.min(axis=0), points.max(axis=0), strict=False)
            extent = ", ".join(f"{axis} = [{low:g}, {high:g}]" for axis, low, high in spans)
            raise InputError(f"joint.region holds no node. The model spans {extent} mm")


@dataclass(frozen=True, eq=False)
class Balls(Box):
    """The part of a box that lies in any of some balls of about one size."""

    centres: Floats
    radii: Floats

    def grown(self, margin: float) -> Balls:
        return Balls(super().grown(margin).corners, self.centres, self.radii + margin)

    def meets(self, groups: Floats) -> Mask:
        """Mark the groups of points that have one in the nearest ball, and that meet the box."""
        from scipy.spatial import KDTree

        gaps, rows = KDTree(self.centres).query(groups, distance_upper_bound=self.radii.max())
        return np.asarray(super().meets(groups) & (gaps <= np.append(self.radii, 0)[rows]).any(-1))
