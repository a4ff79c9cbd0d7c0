"""Choose the geometries to solve: the centre, a spread of others, and those that are least sure."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from gradsolve.arrays import Floats, Ints
from gradsolve.errors import ComputationError, InputError
from gradsolve.probability.readings import read_centre, read_sites
from gradsolve.probability.samples import Samples
from gradsolve.probability.surrogate import Surrogate, standardiser
from gradsolve.studies.dispatch import Row, Rows
from gradsolve.studies.points import Points
from gradsolve.studies.study import Study

CENTRE, SPREAD, ADDED, CHECK = "centre", "spread", "added", "check"
_SHARES = {SPREAD: 0.35, CHECK: 0.15}  # of the solves
_ROUNDS = 4  # in which the others are added
_CANDIDATES, _FROM_FAILURES = 4096, 512  # geometries, that a round chooses among


@dataclass(eq=False)
class Solves:
    """The solves so far. Each row has its `purpose`; the surrogate never sees a check."""

    samples: Samples
    solve: Callable[[Study], Rows]
    rows: dict[int, Row] = field(default_factory=dict)  # by the number of the geometry
    _columns: list[str] = field(default_factory=list)

    @cached_property
    def standardised(self) -> Callable[[Floats], Floats]:
        """The function from geometries to the surrogate's points."""
        samples = self.samples
        return standardiser(samples.geometries[np.append(0, self._valid(self.plain))])

    @cached_property
    def points(self) -> Floats:
        return self.standardised(self.samples.geometries)

    @property
    def centre(self) -> Row:
        return self.rows[0]

    @property
    def plain_rows(self) -> list[Row]:
        """The rows with only the columns of a sweep, and their purpose."""
        return [{x: row[x] for x in self._columns} for row in self.rows.values()]

    def surrogate(self) -> Surrogate:
        numbers = [k for k in self._with_results if self.rows[k]["purpose"] != CHECK]
        return Surrogate(self.points[numbers], [self.rows[k] for k in numbers])

    def errors(self, surrogate: Surrogate) -> Floats:
        """Return the surrogate's relative error on each check that has a result."""
        checks = [k for k in self._with_results if self.rows[k]["purpose"] == CHECK]
        rows = [self.rows[k] for k in checks]
        return surrogate.errors(self.points[checks], rows) if checks else np.empty(0)

    def solve_centre(self) -> None:
        if self.samples.inputs.is_drawn:
            self.samples.inputs.case.shape()  # so that a misfit is refused as bad input
        self._add([0], CENTRE)
        if self.centre["status"] != "ok":
            raise ComputationError(f"at the medians of the varied keys: {self.centre['reason']}")
        if not self.centre["effective_stress_range"]:
            raise InputError("the load is zero at the medians of the varied keys")

    def solve_others(
        self, most: int, failing: Callable[[Surrogate], Ints], random: np.random.Generator
    ) -> None:
        """Solve every geometry if there are at most that many, or else as many as are allowed.

        `failing` draws geometries in proportion to their part in the probability of failure.
        """
        every = self._open(np.arange(len(self.points)))
        if len(every) < most:
            values = self.samples.geometries.tolist()
            self._add(sorted(every.tolist(), key=values.__getitem__), SPREAD)
            return
        checks = self._open(random.permutation(self.plain))[: round(_SHARES[CHECK] * most)]
        self._add(checks.tolist(), CHECK)
        self._add(self._open(self.plain)[: round(_SHARES[SPREAD] * most)].tolist(), SPREAD)
        for rounds_left in range(_ROUNDS, 0, -1):
            surrogate, some = self.surrogate(), random.permutation(self.plain)[:_CANDIDATES]
            candidates = self._open(np.append(some, failing(surrogate)[:_FROM_FAILURES]))
            # Beside a solve that has failed, another would only fail too.
            candidates = candidates[np.isin(self.nearest(candidates), self._with_results)]
            count = (most - len(self.rows)) // rounds_left
            chosen = surrogate.least_sure(self.points[candidates], count) if len(candidates) else []
            self._add(candidates[chosen].tolist(), ADDED)

    def nearest(self, geometries: Ints) -> Ints:
        """Return the solved geometry that is nearest to each of these."""
        solved = np.array(list(self.rows))
        if len(solved) == 1:
            return np.zeros_like(geometries)
        return np.asarray(solved[KDTree(self.points[solved]).query(self.points[geometries])[1]])

    @property
    def _with_results(self) -> list[int]:
        return [number for number, row in self.rows.items() if row["status"] == "ok"]

    @property
    def plain(self) -> Ints:
        """The geometry of each plain sample."""
        return self.samples.geometry_of[self.samples.is_plain]

    def _valid(self, geometries: Ints) -> Ints:
        return geometries[~np.isin(geometries, list(self.samples.invalid))]

    def _open(self, geometries: Ints) -> Ints:
        """Return those of some geometries that are valid and unsolved, each once and in order."""
        distinct = geometries[np.sort(np.unique(geometries, return_index=True)[1])]
        return self._valid(distinct[~np.isin(distinct, list(self.rows))])

    def _add(self, numbers: Sequence[int], purpose: str) -> None:
        if not numbers:
            return
        inputs, geometries = self.samples.inputs, self.samples.geometries[list(numbers)].tolist()
        points = Points(
            ("purpose", *inputs.solved_keys),
            len(numbers),
            lambda index: [purpose, *geometries[index]],
            labels=("purpose",),
            ignored=("purpose",),
        )
        reading = read_centre if purpose == CENTRE else read_sites
        study = Study(inputs.case, points, (), inputs.folder, reading)
        for number, row in zip(numbers, self.solve(study)(), strict=True):
            if number and row["status"] == "ok":
                row["sites"] = _named_as(self.centre["sites"], row["sites"])
            self.rows[number] = row
        self._columns = study.columns


def _named_as(centre: dict[str, Row], sites: dict[str, Row]) -> dict[str, Row]:
    """Give a plane mesh's notches the names that they have at the centre.

    Each mesh numbers its notches anew, so they are paired by their tips.
    """
    known, own = (
        {name: x["tip"] for name, x in each.items() if "tip" in x} for each in (centre, sites)
    )
    if not (known and own):
        return sites
    names = {name: f"{name}, not at the medians" for name in own}
    pairs = zip(*linear_sum_assignment(cdist([*own.values()], [*known.values()]) ** 2), strict=True)
    names |= {list(own)[row]: list(known)[column] for row, column in pairs}
    return {names.get(name, name): site for name, site in sites.items()}
