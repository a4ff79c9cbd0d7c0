"""The order in which Gauss–Seidel visits the bundles of a mesh, so that threads can share it.

The body is cut into *slabs*. A *phase* has a run of bundles from each slab, and no two of its runs
touch. The slabs do not depend on the number of threads, so neither does the solution.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gradsolve.arrays import Floats, Ints
from gradsolve.linalg.pattern import Pattern, grouped, inverse_order

COARSE = -1  # the bundle of a node that is in none
_MOST_SLABS, _SMALLEST_SLAB = 8, 8000  # nodes


@dataclass(frozen=True, eq=False)
class SweepOrder:
    """New numbers for the nodes: the coarse ones first, and then bundle by bundle."""

    nodes: Ints  # the old number of each
    bundles: Ints  # the first node of each bundle and the end of the last, counted from the first
    phases: Ints  # (phases, slabs + 1): the first bundle of each run, and the end of the last

    @property
    def coarse_count(self) -> int:
        """The number of nodes that are in no bundle."""
        return len(self.nodes) - int(self.bundles[-1])

    @cached_property
    def numbers(self) -> Ints:
        """The new number of each node."""
        return inverse_order(self.nodes)

    @classmethod
    def of(cls, pattern: Pattern, points: Floats, bundles: Ints) -> "SweepOrder":
        """Order the nodes. `bundles` has each node's, from 0 and with no gaps, or else `COARSE`."""
        fine, count = np.flatnonzero(bundles != COARSE), int(bundles.max()) + 1
        slabs = np.zeros(count + 1, np.int8)  # the last is for the coarse nodes
        of_nodes, slab_count = _slabs(points[fine])
        slabs[bundles[fine]] = of_nodes
        runs = _phases(pattern, bundles, slabs) * slab_count + slabs[:-1]
        phase_count = int(runs.max()) // slab_count + 1
        first_bundles, order = grouped(runs, phase_count * slab_count)
        turns = np.zeros(count + 1, np.int32)
        turns[order] = 1 + np.arange(count)
        first_nodes, nodes = grouped(turns[bundles], count + 1)
        phases = np.arange(phase_count)[:, None] * slab_count + np.arange(slab_count + 1)
        return cls(nodes, first_nodes[1:] - first_nodes[1], first_bundles[phases])


def _slabs(points: Floats) -> tuple[Ints, int]:
    """Halve the points across their widest spread, again and again. Returns slabs, and how many."""
    parts, slabs = [np.arange(len(points))], np.empty(len(points), np.int8)
    while len(parts) < _MOST_SLABS and len(parts[0]) >= 2 * _SMALLEST_SLAB:
        halves = []
        for part in parts:
            along = points[part, points[part[::16]].std(axis=0).argmax()]
            halves += np.split(part[along.argpartition(len(part) // 2)], [len(part) // 2])
        parts = halves
    for slab, part in enumerate(parts):
        slabs[part] = slab
    return slabs, len(parts)


def _phases(pattern: Pattern, bundles: Ints, slabs: Ints) -> Ints:
    """Return each bundle's phase. Of two in different slabs that touch, the later one waits."""
    of_nodes, counts = slabs[bundles], np.diff(pattern.starts)
    start = int((bundles != COARSE).argmax())
    first = pattern.starts[start]
    entries = first + np.flatnonzero(
        of_nodes[start:].repeat(counts[start:]) != of_nodes.take(pattern.columns[first:])
    )
    rows = pattern.starts.searchsorted(entries.astype(np.int32), "right") - 1
    pairs = bundles[np.array([rows, pattern.columns[entries]])]
    one, other = pairs[:, (pairs != COARSE).all(axis=0)]
    later, phases = np.where(slabs[one] > slabs[other], one, other), np.zeros(len(slabs) - 1, int)
    while (clashing := phases[one] == phases[other]).any():
        phases[later[clashing]] += 1
    return phases
