"""Tell the loads in a result from the forces that its rounding and its elements leave."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from gradsolve.arrays import Floats, Ints, Mask
from gradsolve.fem.recovered_loads import vertex_volumes
from gradsolve.fem.stress import ElasticStress

# A force counts as a load if its pressure is over these shares of the stress there and of the
# largest stress. It is concentrated, and disturbs the stress round it, over the second pair.
LOAD, CONCENTRATED = (0.005, 1e-4), (0.1, 0.02)
_ROUNDING = 10  # the pressure that rounded numbers cause, over E·δ/h for a step δ of the last digit
_STILL = 1e-10  # of the largest displacement
_STRAY = 10  # a stray force may be so many times the usual one, for the same jump of stress


@dataclass(frozen=True, eq=False)
class ForceScale:
    """What a force is measured against at each vertex, under the load's largest ranges.

    Forces and displacements have the shape (vertices, channels, dimension). Stresses are in MPa.
    """

    ranges: Floats  # the largest of each channel, (channels, 1)
    moved: Floats
    areas: Floats  # a vertex's share, which turns its force into a pressure
    stress: Floats  # the largest component in its cells
    jumps: Floats  # the largest difference between those cells
    noise: Floats  # the pressure that rounding may cause

    @classmethod
    def of(cls, channels: Sequence[ElasticStress], ranges: Floats, digits: int) -> ForceScale:
        """Measure the stress and the noise of a result that has so many significant `digits`."""
        mesh, count = channels[0].mesh, channels[0].mesh.vertex_count
        stress, jumps = np.zeros((2, count))
        for channel, size in zip(channels, ranges, strict=True):
            low, high = np.full((2, count, 6), [[[np.inf]], [[-np.inf]]])
            np.minimum.at(low, mesh.cell_vertices, in_cells := size * channel.at_centres()[:, None])
            np.maximum.at(high, mesh.cell_vertices, in_cells)
            stress = np.maximum(stress, np.maximum(high, -low).max(axis=1))
            jumps = np.maximum(jumps, (high - low).max(axis=1))
        moved = np.stack([each.displacement[:count] for each in channels], axis=1)
        shortest = np.full(count, np.inf)
        np.minimum.at(shortest, mesh.edges, mesh.edge_lengths[:, None])
        sizes = channels[0].elasticity.youngs_modulus * np.abs(moved * ranges).max(axis=(1, 2))
        sizes += stress * np.abs(mesh.points[:count]).max(axis=1)
        noise = _ROUNDING * 10.0 ** (1 - digits) * sizes / shortest
        areas = vertex_volumes(mesh) ** (1 - 1 / mesh.dimension)
        return cls(ranges, moved, areas, stress, jumps, noise)

    @property
    def moves(self) -> Mask:
        """Which components of the displacement are not zero. Along others a force is a reaction."""
        sizes = np.abs(self.moved * self.ranges).max(axis=1, keepdims=True)
        return np.asarray(sizes > _STILL * sizes.max())

    def with_noise(self, forces: Floats) -> ForceScale:
        """Return the scale of a result whose forces are uncertain by these, too."""
        return replace(self, noise=self.noise + self.pressures(forces))

    def pressures(self, forces: Floats) -> Floats:
        return np.asarray(np.linalg.norm(forces * self.ranges, axis=(1, 2)) / self.areas)

    def exceeds(self, forces: Floats, shares: tuple[float, float] = (0, 0)) -> Mask:
        """Mark the forces that exceed the noise by shares of the local and the largest stress."""
        return np.asarray(self.pressures(forces) > self._least(shares))

    def is_load(self, vertices: Ints, components: Floats) -> Mask:
        """Return whether one component of the force at some vertices, (..., channels), counts."""
        sizes = np.linalg.norm(components * self.ranges[:, 0], axis=-1)
        return np.asarray(sizes > (self.areas * self._least(LOAD))[vertices])

    def _least(self, shares: tuple[float, float]) -> Floats:
        return np.asarray(self.noise + shares[0] * self.stress + shares[1] * self.stress.max())

    def without_strays(self, forces: Floats) -> Floats:
        """Return the forces, less those of hourglass control, or of an element unlike all of ours.

        Such forces are at most vertices, and follow the jumps of the stress. So may a real load,
        which only solving without them can show.
        """
        pressures = self.pressures(forces)
        usual = np.median(np.maximum(pressures - self.noise / _ROUNDING, 0) / (self.jumps + 1e-300))
        strays = pressures < _STRAY * usual * self.jumps + self.noise
        return forces * ~strays[:, None, None] if usual else forces
