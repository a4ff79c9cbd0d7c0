"""The fitted model of a joint that scatters, from which every probability is read."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import stats
from scipy.optimize import brentq

from gradsolve.arrays import Floats, Ints, Mask
from gradsolve.probability.limit_state import LimitState, Strength
from gradsolve.probability.readings import DECADES
from gradsolve.probability.samples import REPLICATES, Samples
from gradsolve.probability.solves import Solves
from gradsolve.probability.surrogate import Surrogate

_CONFIDENCE, _DEVIATIONS = 0.95, 2.0
_UNSEEN = 3.0  # of n samples with no failure, the probability is under this over n, at 95 %


@dataclass(frozen=True, eq=False)
class FittedModel:
    """The samples, with the surrogate's levels and what is known of their validity.

    A sample with no result counts as a failure, except at the low end of an interval.
    """

    solves: Solves
    surrogate: Surrogate
    curve_scatter: bool

    @property
    def samples(self) -> Samples:
        return self.solves.samples

    @cached_property
    def table(self) -> Floats:
        """The level and log₁₀ of the stress, (geometries, sites, 2)."""
        return self.surrogate.predict(self.solves.points)

    @cached_property
    def state(self) -> LimitState:
        """The limit state of the samples."""
        return self._state(self.table[..., 0], self.samples.geometry_of, self.samples.values)

    def state_at(self, values: Floats) -> LimitState:
        """Return the limit state at other values of the keys, (samples, keys)."""
        if not self.samples.inputs.solved:
            return self._state(self.table[..., 0], np.zeros(len(values), dtype=int), values)
        points = self.solves.standardised(values[:, self.samples.inputs.solved])
        return self._state(self.surrogate.predict(points)[..., 0], np.arange(len(values)), values)

    @cached_property
    def invalid(self) -> Mask:
        """Which samples make no joint, or require no life."""
        samples = self.samples
        no_life = samples.inputs.required_lives(samples.values) <= 0
        return np.asarray(np.isin(samples.geometry_of, list(samples.invalid)) | no_life)

    @cached_property
    def failed(self) -> Mask:
        """Which valid samples are nearest to a solve that has no result."""
        return self._nearest_to([k for k, x in self.solves.rows.items() if x["status"] != "ok"])

    @cached_property
    def inconclusive(self) -> Mask:
        """Which valid samples are nearest to an inconclusive solve."""
        return self._nearest_to(
            [k for k, x in self.solves.rows.items() if x["conclusive"] is False]
        )

    @cached_property
    def has_result(self) -> Mask:
        return ~(self.invalid | self.failed)

    @cached_property
    def errors(self) -> Floats:
        """The surrogate's relative error on each solve that it has not seen."""
        return self.solves.errors(self.surrogate)

    @cached_property
    def mesh_error(self) -> float:
        """The solves' usual estimate of their own error, as a difference in level."""
        return math.log10(1 + np.median([x["error_estimate"] or 0 for x in self.surrogate.rows]))

    def share(self, values: Floats | Mask) -> float:
        """Return the mean of a value of each sample."""
        return min(float(self.samples.weights @ values), 1.0)

    def probability(self, decades: float | None = None) -> float:
        """Return the probability of failure within a life, or else within the required one."""
        return self.share(np.where(self.has_result, self.state.failure(decades), 1))

    @cached_property
    def probability_with_results(self) -> float:
        """The probability of failure among the samples that have a result."""
        failing = self.share(self.has_result * self.state.failure())
        return failing / (self.share(self.has_result) or 1)

    @cached_property
    def interval(self) -> tuple[float, float]:
        """The limits of the probability, from the errors of mesh, surrogate and sampling."""
        is_sure = self.has_result & ~self.inconclusive
        lower = np.where(is_sure, self.state.shifted(-self._doubts).failure(), 0)
        higher = np.where(is_sure, self.state.shifted(self._doubts).failure(), 1)
        low, high = (self.share(x) * self._spread(x) ** k for x, k in ((lower, -1), (higher, 1)))
        if not high and len(self.samples.inputs.keys):
            high = _UNSEEN / self.samples.is_plain.sum()
        return low, float(min(high, 1.0))

    def life(self, failing: float) -> float | None:
        """Return the life, in decades, by which that share has failed; or None if it is unknown."""
        if self.probability(-DECADES) >= failing:
            return None
        if self.probability(DECADES) < failing:
            return math.inf
        return float(brentq(lambda x: self.probability(x) - failing, -DECADES, DECADES, xtol=1e-6))

    def failing_geometries(self, random: np.random.Generator) -> Ints:
        """Draw geometries in proportion to their part in the probability of failure."""
        parts = self.samples.weights * self.state.failure() * ~self.invalid
        if not parts.sum():
            return np.empty(0, dtype=int)
        return random.choice(self.samples.geometry_of, len(parts) // 32, p=parts / parts.sum())

    def _state(self, levels: Floats, of: Ints, values: Floats) -> LimitState:
        """Return the limit state of the samples with these `values`, and these rows `of` levels."""
        inputs, shapes = self.samples.inputs, self.solves.centre["shapes"]
        return LimitState(
            [Strength.of(site, shapes, self.curve_scatter) for site in self.surrogate.sites],
            *(levels, of, inputs.log_scales(values)),
            np.log10(np.maximum(inputs.required_lives(values), 10**-DECADES)),
        )

    def _nearest_to(self, solved: list[int]) -> Mask:
        if not solved:
            return np.zeros_like(self.invalid)
        return np.isin(self.solves.nearest(self.samples.geometry_of), solved) & ~self.invalid

    @cached_property
    def _doubts(self) -> Floats:
        """By how much each level may be wrong, (geometries, sites)."""
        rivals = self.surrogate.rivals(self.table[..., 0], 0.05)
        deviations = self.surrogate.deviations(self.solves.points, rivals)
        if len(self.errors):  # the checks may show that the process is too sure of itself
            expected = np.sqrt(np.mean(deviations.max(axis=1)[self.solves.plain] ** 2))
            deviations *= max(np.sqrt(np.mean(np.log10(1 + self.errors) ** 2)) / expected, 1)
        return np.asarray(_DEVIATIONS * deviations + self.mesh_error)

    def _spread(self, failures: Floats) -> float:
        """Return the factor within which sampling, and any finite table, leave a probability."""
        weights, mean = self.samples.weights, self.share(failures)
        if not mean:
            return 1.0
        runs = (weights * failures).reshape(REPLICATES, -1).sum(axis=1)
        runs /= weights.reshape(REPLICATES, -1).sum(axis=1)
        widths = [_half_width(runs)]
        for scores, each in zip(
            self.samples.scores.T, self.samples.inputs.distributions, strict=True
        ):
            if each.rows:
                rows = np.minimum((stats.norm.cdf(scores) * each.rows).astype(int), each.rows - 1)
                totals, parts = (np.bincount(rows, x) for x in (weights, weights * failures))
                widths.append(_half_width(parts[totals > 0] / totals[totals > 0]))
        return 1 + math.hypot(*widths) / mean


def _half_width(values: Floats) -> float:
    """Return half the width of Student's interval for the mean of some values."""
    return float(stats.t.ppf((1 + _CONFIDENCE) / 2, len(values) - 1) * stats.sem(values))
