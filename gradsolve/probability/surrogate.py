"""Each site's stress and level at any geometry, from the solves at some."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from gradsolve.arrays import Floats, Mask
from gradsolve.probability.gaussian_process import GaussianProcess
from gradsolve.probability.readings import MOST_SITES
from gradsolve.studies.dispatch import Row

ABSENT = -100.0  # the level of a site that a geometry does not have
_NEIGHBOURS = 3  # solves. A site exists where one of the nearest has it
_SAME = 1e-9  # standard deviations of a key
_RIVAL = 0.04  # in level: a site so near the highest on its curve may govern
_OTHER_CURVE = 0.6  # the same between two curves, whose strengths are independent


def standardiser(geometries: Floats) -> Callable[[Floats], Floats]:
    """Return a function that brings each key to the mean 0 and the deviation 1 of these values.

    Stresses are nearly powers of sizes, so a key with no negative values is taken as a logarithm.
    """
    shifts = np.median(geometries, axis=0) / 4
    as_logs = (geometries.min(axis=0) >= 0) & (shifts > 0)

    def bent(values: Floats) -> Floats:
        return np.where(as_logs, np.log(np.maximum(values + shifts, shifts / 2 + 1e-300)), values)

    mean, spread = bent(geometries).mean(axis=0), bent(geometries).std(axis=0)
    spread[np.ptp(geometries, axis=0) == 0] = 1
    return lambda values: (bent(values) - mean) / spread


@dataclass(frozen=True)
class SiteRecord:
    """What is the same of a site in all solves. See `read_sites`."""

    name: str
    kind: str
    scatter: float
    on_root_curve: bool
    shape: str


@dataclass(frozen=True, eq=False)
class Surrogate:
    """A Gaussian process for each site. At a geometry that was solved it gives that solve."""

    points: Floats  # the standardised geometries of the rows
    rows: list[Row]

    @cached_property
    def sites(self) -> list[SiteRecord]:
        """The sites that come nearest to governing, in the order of the first solve."""
        nearest, records = dict[str, float](), dict[str, SiteRecord]()
        for row in self.rows:
            rising = sorted(row["sites"].values(), key=lambda x: x["level"])
            tops = {x["on_root_curve"]: x["level"] for x in rising}
            for name, x in row["sites"].items():
                below = x["level"] - tops[x["on_root_curve"]]
                nearest[name] = max(nearest.get(name, ABSENT), below)
                own = SiteRecord(name, x["kind"], x["scatter"], x["on_root_curve"], x["shape"])
                records.setdefault(name, own)
        kept = set(sorted(nearest, key=lambda name: -nearest[name])[:MOST_SITES])
        return [record for name, record in records.items() if name in kept]

    def table_of(self, rows: list[Row]) -> Floats:
        """Return the level and log₁₀ of the stress in some rows, (rows, sites, 2)."""
        table = np.full((len(rows), len(self.sites), 2), ABSENT)
        for own, row in zip(table, rows, strict=True):
            for k, site in enumerate(self.sites):
                if (found := row["sites"].get(site.name)) and found["stress"] > 0:
                    own[k] = found["level"], np.log10(found["stress"])
        return table

    def predict(self, points: Floats) -> Floats:
        """Return the level and log₁₀ of the stress at some geometries, (points, sites, 2)."""
        table = np.full((len(points), len(self.sites), 2), ABSENT)
        is_solved, nearest = self._nearest(points)
        table[is_solved] = self._table[nearest[is_solved, 0]]
        for columns in self._twins if not is_solved.all() else ():
            rows = ~is_solved & (self._table[nearest, columns[0], 0] > ABSENT).any(axis=1)
            own = self._processes[columns].mean(points[rows])
            table[np.flatnonzero(rows)[:, None], columns] = own[:, None]
        return table

    def deviations(self, points: Floats, rivals: Mask) -> Floats:
        """Return the standard deviation of the levels that are marked as rivals, and else 0."""
        deviations, unsolved = np.zeros(rivals.shape), ~self._nearest(points)[0]
        for columns in self._twins if unsolved.any() else ():
            rows, process = unsolved & rivals[:, columns[0]], self._processes[columns]
            own = np.hypot(process.deviation(points[rows]), process.noise)
            deviations[np.flatnonzero(rows)[:, None], columns] = own[:, None]
        return deviations

    def rivals(self, levels: Floats, more: Floats | float = 0.0) -> Mask:
        """Return which sites may govern, (points, sites), if their levels may be so much `more`."""
        on_roots = np.array([site.on_root_curve for site in self.sites])
        tops = [levels[:, on_roots == x].max(axis=1, initial=ABSENT)[:, None] for x in (0, 1)]
        least = np.maximum(np.where(on_roots, *tops[::-1]), np.maximum(*tops) - _OTHER_CURVE)
        return np.asarray((levels + more >= least - _RIVAL) & (levels > ABSENT))

    def least_sure(self, points: Floats, count: int) -> list[int]:
        """Choose `count` of some geometries, one by one, where a rival's level is least sure.

        Each choice lowers the variance round it, as its solve will, so the next lies elsewhere.
        """
        processes, firsts = list(self._processes.values()), [x[0] for x in self._twins]
        variances = np.array([each.deviation(points) ** 2 for each in processes])
        levels, more = self.predict(points)[..., 0], np.zeros((len(points), len(self.sites)))
        more[:, firsts] = 2 * np.sqrt(variances.T)
        matters = self.rivals(levels, more)[:, firsts].T
        columns = {k: processes[k].covariances(points) for k in np.flatnonzero(matters.any(axis=1))}
        factors, chosen = {k: np.zeros((count, len(points))) for k in columns}, list[int]()
        for step in range(min(count, len(points))):
            doubts = (variances * matters).max(axis=0)
            doubts[chosen] = -1
            chosen.append(best := int(doubts.argmax()))
            for k, own in factors.items():
                shared = columns[k](best) - own[:, best] @ own
                own[step] = shared / np.sqrt(max(shared[best], 0) + processes[k].noise ** 2)
                variances[k] -= own[step] ** 2
        return chosen

    def errors(self, points: Floats, rows: list[Row]) -> Floats:
        """Return, for each of some other solves, the largest relative error of a rival's level."""
        true, predicted = self.table_of(rows)[..., 0], self.predict(points)[..., 0]
        known = self.rivals(true) & (predicted > ABSENT)
        tops = [max(site["level"] for site in row["sites"].values()) for row in rows]
        misses = np.column_stack(
            [np.where(known, predicted - true, 0), predicted.max(axis=1) - tops]
        )
        return np.asarray(np.abs(10**misses - 1).max(axis=1))

    @cached_property
    def _table(self) -> Floats:
        return self.table_of(self.rows)

    @cached_property
    def _twins(self) -> list[tuple[int, ...]]:
        """The stressed sites in groups that are equal in every solve, as mirror images are."""
        groups: dict[bytes, list[int]] = {}
        for k in np.flatnonzero((self._table[..., 0] > ABSENT).any(axis=0)).tolist():
            groups.setdefault(self._table[:, k].tobytes(), []).append(k)
        return [tuple(each) for each in groups.values()]

    @cached_property
    def _processes(self) -> dict[tuple[int, ...], GaussianProcess]:
        def fitted(values: Floats) -> GaussianProcess:
            has = values[:, 0] > ABSENT
            return GaussianProcess.fitted(self.points[has], values[has])

        return {columns: fitted(self._table[:, columns[0]]) for columns in self._twins}

    def _nearest(self, points: Floats) -> tuple[Mask, Any]:
        """Return which geometries were solved, and the nearest solves, (points, neighbours)."""
        if not points.shape[1]:
            return np.ones(len(points), dtype=bool), np.zeros((len(points), 1), dtype=int)
        ranks = range(1, min(_NEIGHBOURS, len(self.points)) + 1)
        gaps, nearest = KDTree(self.points).query(points, k=list(ranks))
        return gaps[:, 0] < _SAME, nearest
