"""Draw the samples of the random keys, and find those that make no valid joint."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import expit, ndtri
from scipy.stats import qmc, rankdata

from gradsolve.arrays import Floats, Ints, Mask
from gradsolve.errors import InputError
from gradsolve.probability.inputs import Inputs

REPLICATES = 8  # independent scramblings, whose spread gives the error of sampling
CURVES = 2  # that may each have a strength of its own: one for roots, and one for the rest
_WITH_SOLVES, _WITHOUT = 2048, 16_384  # plain samples in a replicate
_WIDENING = 9.0  # added to the squared length of a wide sample's scores, on average
_VALID_IN_A_ROW = 1000  # geometries, after which the less extreme ones are taken as valid


def normal_scores(dimensions: int, count: int, random: np.random.Generator) -> Floats:
    """Return a scrambled Sobol' sequence of standard normal scores, (count, dimensions)."""
    shares = qmc.Sobol(dimensions, rng=random).random_base2((count - 1).bit_length())
    return np.asarray(ndtri(shares[:count].clip(1e-12, 1 - 1e-12)))


@dataclass(frozen=True, eq=False)
class Samples:
    """Samples of all random keys, in `REPLICATES` runs of equal length.

    Half of them are *plain*. The others are drawn wider, so that rare failures are met too, and
    the weights undo that.
    """

    inputs: Inputs
    values: Floats  # (samples, keys)
    strengths: Floats  # the normal score of each curve's strength, (samples, CURVES)
    weights: Floats  # which sum to 1
    is_plain: Mask
    scores: Floats  # (samples, distributions)

    @classmethod
    def of(cls, inputs: Inputs, random: np.random.Generator) -> "Samples":
        size, count = len(inputs.distributions), _WITH_SOLVES if inputs.solved else _WITHOUT
        drawn = np.vstack(
            [normal_scores(size + CURVES, count, random) for _ in range(2 * REPLICATES)]
        )
        is_plain, wider = (
            np.arange(len(drawn)) // count % 2 == 0,
            np.sqrt(1 + _WIDENING / (size or 1)),
        )
        scores = drawn[:, :size] * np.where(is_plain, 1, wider)[:, None]
        log_ratios = size * np.log(wider) - (scores**2).sum(axis=1) * (1 - wider**-2) / 2
        weights = expit(log_ratios)  # the true density, over the sum of the two that are drawn from
        values = inputs.values(scores)
        return cls(inputs, values, drawn[:, size:], weights / weights.sum(), is_plain, scores)

    @property
    def geometries(self) -> Floats:
        """The different geometries, (geometries, solved keys). The first is the centre."""
        return self._distinct[0]

    @property
    def geometry_of(self) -> Ints:
        """The number of each sample's geometry."""
        return self._distinct[1]

    @cached_property
    def invalid(self) -> dict[int, str]:
        """Why some geometries make no joint, by their numbers."""
        if len(self.geometries) == 1:
            return {}
        ranks = rankdata(self.geometries, axis=0)
        extremes_first = np.argsort(-np.abs(ranks - ranks.mean()).max(axis=1), kind="stable")
        reasons = self._refused(extremes_first, self.inputs.case_at)
        if not self.inputs.is_drawn:
            return reasons
        rest = extremes_first[~np.isin(extremes_first, list(reasons))]
        return reasons | self._refused(rest, lambda each: self.inputs.case_at(each).shape())

    def _refused(self, order: Ints, check: Callable[[Floats], object]) -> dict[int, str]:
        """Check some geometries in this order, until many in a row have been valid."""
        reasons, in_a_row = {}, 0
        for number in order.tolist():
            try:
                check(self.geometries[number])
            except InputError as error:
                reasons[number], in_a_row = str(error), 0
            if (in_a_row := in_a_row + 1) > _VALID_IN_A_ROW:
                break
        return reasons

    @cached_property
    def _distinct(self) -> tuple[Floats, Ints]:
        every = self.inputs.geometries(np.vstack([self.inputs.centre, self.values]))
        if not every.size:
            return every[:1], np.zeros(len(self.values), dtype=int)
        every = np.array([float(f"{x:.8g}") for x in every.ravel().tolist()]).reshape(every.shape)
        _, firsts, numbers = np.unique(every, axis=0, return_index=True, return_inverse=True)
        order = np.argsort(firsts)
        return every[firsts[order]], np.argsort(order)[numbers.ravel()[1:]]
