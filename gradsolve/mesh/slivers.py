"""Replace the flat tetrahedra of a straight mesh, and keep every triangle of its surface."""

from collections import Counter
from itertools import combinations

import numpy as np

from gradsolve.arrays import Floats, Ints
from gradsolve.mesh.rows import lengths

_SLIVER = 0.002  # a cell's volume over the cube on its mean edge. A regular one has 0.118
_INWARD = np.array([[1, 3, 2], [0, 2, 3], [0, 3, 1], [0, 1, 2]])  # each facet, seen from inside
_TRIED = np.random.default_rng(0).normal(size=(40, 3))  # steps of the search for a new vertex


def volumes(points: Floats, cells: Ints) -> Floats:
    """Return each tetrahedron's volume over the cube on its mean edge, negative if inverted."""
    corners = points[cells]
    return _fans(corners[:, :3], corners[:, 3])


def without_slivers(points: Floats, cells: Ints, fixed: int) -> tuple[Floats, Ints]:
    """Return a mesh whose worst cells are better. Its first `fixed` points stay as they are.

    The cells round a sliver are replaced by a fan from a new vertex.
    """
    for _ in range(4):
        qualities, busy, added = volumes(points, cells), np.zeros(len(cells), dtype=bool), []
        for cell in np.argsort(qualities)[: np.count_nonzero(qualities < _SLIVER)].tolist():
            if busy[cell]:
                continue
            holds = (cells[:, :, None] == cells[cell]).any(axis=1)
            near = np.flatnonzero(holds.any(axis=1))
            shells = [near[holds[near][:, pair].all(axis=1)] for pair in combinations(range(4), 2)]
            shells += [near[holds[near].sum(axis=1) >= least] for least in (2, 3)]
            shells += [near[holds[near, k]] for k in np.flatnonzero(cells[cell] >= fixed)]
            fans = [(*_best_fan(points, cells[x], fixed), x) for x in shells if not busy[x].any()]
            fans = [x for x in fans if x[0] > qualities[cell] + 0.2 * abs(qualities[cell])]
            if fans:
                _, hub, fan, shell = max(fans, key=lambda each: each[0])
                points, busy[shell] = np.vstack([points, hub]), True
                added.append(fan)
        if not added:
            break
        cells = np.vstack([cells[~busy], *added])
    used, numbers = np.unique(cells, return_inverse=True)
    return points[used], numbers.reshape(-1, 4)


def _best_fan(points: Floats, cells: Ints, fixed: int) -> tuple[float, Floats, Ints]:
    """Return the best fan that fills some cells: its worst volume, its new point and its cells."""
    facets = cells[:, _INWARD].reshape(-1, 3).tolist()
    counts = Counter(map(frozenset, facets))
    hull = np.array([facet for facet in facets if counts[frozenset(facet)] == 1])
    corners, vertices = points[hull], np.unique(hull)
    if not np.isin(cells[cells < fixed], vertices).all():
        return -np.inf, points[0], cells
    hub, step, best = (
        points[vertices].mean(axis=0),
        lengths(corners[:, 0] - corners[:, 1]).mean() / 4,
        -np.inf,
    )
    for _ in range(6):
        tried = np.vstack([hub, hub + step * _TRIED])
        worst = _fans(corners, tried[:, None]).min(axis=1)
        hub, best, step = tried[worst.argmax()], worst.max(), step * 0.45
    return float(best), hub, np.column_stack([hull, np.full(len(hull), len(points))])


def _fans(facets: Floats, hubs: Floats) -> Floats:
    """Return the `volumes` of the cells that join some facets, (facets, 3, 3), to some points."""
    a, b, c = facets.transpose(1, 0, 2)
    edges = lengths(b - a) + lengths(c - b) + lengths(a - c)
    edges = edges + lengths(hubs - a) + lengths(hubs - b) + lengths(hubs - c)
    return np.asarray((np.cross(b - a, c - a) * (hubs - a)).sum(axis=-1) / 6 / (edges / 6) ** 3)
