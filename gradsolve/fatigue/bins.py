"""Gather counted cycles in narrow bins of the logarithm of their range."""

import math
from functools import partial

import numpy as np

from gradsolve.arrays import Floats, Ints
from gradsolve.fatigue.cycles import Cycles
from gradsolve.parallel.kernels import kernel
from gradsolve.parallel.lanes import pointers
from gradsolve.parallel.threads import each_on_a_core

_BINS, _BIN_WIDTH = 7000, 0.002  # down from the largest range
_AT_ONCE = 250_000  # cycles on one thread


def binned(cycles: Cycles, values: Floats, one: Ints, other: Ints, signal: Floats) -> Floats:
    """Return the count, mean range and mean load range of each bin, (2 + channels, filled bins).

    A cycle joins `one` sample to an `other`. Its load range is the step in `values`, (channels,
    samples), from the one where the `signal` is lower.
    """
    samples = [np.ascontiguousarray(each, float) for each in (values, signal)]

    def add(first: int) -> Floats:
        run, sums = slice(first, first + _AT_ONCE), np.zeros((_BINS + 1, 2 + len(values)))
        _add(
            *(np.ascontiguousarray(each[run], float) for each in (cycles.ranges, cycles.counts)),
            *(np.ascontiguousarray(each[run], np.int32) for each in (one, other)),
            *(*samples, largest, sums),
        )
        return sums

    largest = cycles.largest or 1.0
    jobs = [partial(add, first) for first in range(0, len(one) + 1, _AT_ONCE)]
    sums = np.sum(each_on_a_core(jobs, [1] * len(jobs)), axis=0)
    means = sums[sums[:, 0] > 0].T.copy()
    means[1:] /= means[0]
    return np.asarray(means)


@kernel
def _add(
    ranges: Floats,
    counts: Floats,
    one: Ints,
    other: Ints,
    values: Floats,
    signal: Floats,
    largest: float,
    sums: Floats,
) -> None:
    count, (channels, samples) = len(ranges), values.shape
    ranges, counts, values, signal, one, other, sums = pointers(
        ranges, counts, values, signal, one, other, sums
    )
    for k in range(count):
        place = _BINS + math.log(max(ranges[k] / largest, 1e-300)) / _BIN_WIDTH
        row = max(0, min(int(place), _BINS)) * (2 + channels)
        sums[row] += counts[k]
        sums[row + 1] += counts[k] * ranges[k]
        weight = math.copysign(counts[k], signal[other[k]] - signal[one[k]])
        for channel in range(channels):
            step = values[channel * samples + other[k]] - values[channel * samples + one[k]]
            sums[row + 2 + channel] += weight * step
