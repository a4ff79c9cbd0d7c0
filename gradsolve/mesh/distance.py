"""The points that lie near a corner or a line of a mesh."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gradsolve.arrays import Floats, Ints, Mask
from gradsolve.mesh.box import Box
from gradsolve.mesh.elements import along_edge
from gradsolve.mesh.mesh import Mesh
from gradsolve.mesh.rows import lengths, runs
from gradsolve.parallel.kernels import kernel

_SAMPLES_PER_RADIUS = 6  # the neighbourhood is then true to 0.4 % of its radius
_MOST_SAMPLES = 2_000_000


@dataclass(frozen=True, eq=False)
class Neighbourhood:
    """All points within a radius of some samples."""

    samples: Floats
    anchors: Ints  # the node that each sample is nearest to
    radius: float

    @classmethod
    def of_notch_line(cls, mesh: Mesh, notch_line: int, radius: float) -> Neighbourhood:
        return cls.of_lines(mesh, mesh.line_pieces(notch_line), radius)

    @classmethod
    def of_lines(cls, mesh: Mesh, pieces: Ints, radius: float) -> Neighbourhood:
        """Surround some `pieces`. Each is a corner's node, or an edge's nodes from end to end."""
        points = mesh.points[pieces]
        if pieces.shape[1] == 1:
            return cls(points[:, 0], pieces[:, 0], radius)
        chords = lengths(points[:, 2] - points[:, 0])
        spacing = max(radius / _SAMPLES_PER_RADIUS, chords.sum() / _MOST_SAMPLES)
        counts = 2 * np.ceil(chords / spacing / 2).astype(int) + 1
        piece, nth = runs(counts)
        along = nth / (counts - 1)[piece]
        samples = np.einsum("sk,ski->si", along_edge(along), points[piece])
        return cls(samples, pieces[piece, np.rint(2 * along).astype(int)], radius)

    def within(self, box: Box) -> Neighbourhood:
        """Return the part round those samples that lie in a box."""
        inside = box.holds(self.samples)
        return Neighbourhood(self.samples[inside], self.anchors[inside], self.radius)

    def holds(self, points: Floats, anchor: int | None = None) -> Mask:
        """Mark the points, (..., dimension), in the neighbourhood, or in one anchor's part."""
        found = self._find(points.reshape(-1, points.shape[-1])).reshape(points.shape[:-1])
        inside = found < len(self.samples)
        return inside if anchor is None else inside & (self.anchors[found * inside] == anchor)

    def nodes(self, mesh: Mesh) -> tuple[Ints, Ints]:
        """Return a mesh's nodes in the neighbourhood, and the anchor of each."""
        found = self._find(mesh.points)
        nodes = np.flatnonzero(found < len(self.samples))
        return nodes, self.anchors[found[nodes]]

    def nearest(self, point: Floats) -> Floats:
        """Return the sample nearest to a point."""
        return np.asarray(self.samples[lengths(self.samples - point).argmin()])

    def _find(self, points: Floats) -> Ints:
        """Return the nearest sample to each point, or the number of samples if none is in reach."""
        if len(self.samples) == 1:
            arms = [points[:, k] - x for k, x in enumerate(self.samples[0].tolist())]
            return np.asarray(1 - (sum(arm * arm for arm in arms) <= self.radius**2))
        found = np.full(len(points), len(self.samples))
        _nearest(np.ascontiguousarray(points, float), *self._grid, found)
        return found

    @cached_property
    def _grid(self) -> tuple[Floats, Ints, Ints, Floats, Ints, float, float]:
        """The samples, sorted into cubes no smaller than the radius."""
        samples = np.zeros((len(self.samples), 3))
        samples[:, : self.samples.shape[1]] = self.samples
        side = max(self.radius, np.ptp(samples, axis=0).max() / 1e5)
        corner = samples.min(axis=0) - 2.5 * side
        cubes = ((samples - corner) / side).astype(int)
        counts = cubes.max(axis=0) + 3
        keys = (cubes[:, 0] * counts[1] + cubes[:, 1]) * counts[2] + cubes[:, 2]
        order = keys.argsort()
        return samples[order], keys[order], order, corner, counts, float(side), float(self.radius)


@kernel
def _nearest(
    points: Floats,
    samples: Floats,
    keys: Ints,
    numbers: Ints,
    corner: Floats,
    counts: Ints,
    side: float,
    radius: float,
    found: Ints,
) -> None:
    for p in range(len(points)):
        key, inside, best = 0, True, radius**2
        for k in range(3):
            place = ((points[p, k] if k < points.shape[1] else 0.0) - corner[k]) / side
            if not (inside := 1 <= place < counts[k] - 1):
                break
            key = key * counts[k] + int(place)
        for row in range(9 * inside):
            first = key + ((row // 3 - 1) * counts[1] + row % 3 - 1) * counts[2] - 1
            low, high = 0, len(keys)
            while low < high:
                middle = (low + high) >> 1
                low, high = (middle + 1, high) if keys[middle] < first else (low, middle)
            while low < len(keys) and keys[low] <= first + 2:
                gap = 0.0
                for k in range(points.shape[1]):
                    gap += (points[p, k] - samples[low, k]) ** 2
                if gap <= best:
                    best, found[p] = gap, numbers[low]
                low += 1
