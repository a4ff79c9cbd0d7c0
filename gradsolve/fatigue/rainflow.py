"""Rainflow counting to ASTM E1049, section 5.4.4, without bins."""

import numpy as np
from numpy.typing import ArrayLike

from gradsolve.arrays import Floats, Ints
from gradsolve.errors import InputError
from gradsolve.fatigue.cycles import Cycles
from gradsolve.parallel.kernels import kernel


def count(history: ArrayLike, repeating: bool = False) -> Cycles:
    """Count the cycles of one pass.

    The residue is half cycles, unless the history is `repeating`.
    """
    return _counted(history, repeating, with_ends=False)[0]


def count_with_ends(history: Floats, repeating: bool = False) -> tuple[Cycles, Ints, Ints]:
    """Count as `count` does. Also returns the indices of the two samples that each cycle joins."""
    cycles, (one, other) = _counted(history, repeating, with_ends=True)
    return cycles, one, other


def _counted(history: ArrayLike, repeating: bool, with_ends: bool) -> tuple[Cycles, Ints]:
    samples, top = np.ascontiguousarray(history, dtype=float), 0
    if samples.ndim != 1:
        raise InputError(f"a history must be one row of numbers, not of the shape {samples.shape}")
    length = len(samples)
    if repeating and length:  # from the highest peak round to it, which closes every cycle
        top = int(samples.argmax())
        samples = np.concatenate([samples[top:], samples[: top + 1]])
    ranges, counts, stack = (np.empty(len(samples)) for _ in range(3))
    numbers = np.empty((3, len(samples) * with_ends), dtype=np.int32)
    found = _count(samples, stack, ranges, counts, numbers if with_ends else None)
    if found < 0:
        where = np.isfinite(np.asarray(history, dtype=float)).argmin() + 1
        raise InputError(f"sample {where} of the history is not a number")
    ends = numbers[1:, :found]
    return Cycles(ranges[:found], counts[:found]), (ends + top) % length if repeating else ends


@kernel
def _count(
    samples: Floats, stack: Floats, ranges: Floats, counts: Floats, numbers: Ints | None
) -> int:
    """Fill `ranges` and `counts`. Returns how many it found, or -1 if a sample is not finite.

    The rows of `numbers` take the indices of the samples on the stack, and of both ends of each
    range. If it is None, numba compiles none of the lines that fill it.
    """
    if not len(samples):
        return 0
    u, last, rising, turns, finite = np.uint64, samples[0], 0, 0, True
    # No branch here depends on the samples, so the processor has none to mispredict.
    for number, sample in enumerate(samples):
        finite &= abs(sample) < np.inf
        step = (sample > last) - (sample < last)
        stack[u(turns)] = last
        if numbers is not None:
            numbers[0, u(turns)] = max(number - 1, 0)
        turns += (step != 0) & (step != rising)
        rising, last = step if step else rising, sample
    stack[turns] = last
    if numbers is not None:
        numbers[0, turns] = len(samples) - 1
    if not finite:
        return -1

    bottom = top = found = 0  # the stack is never higher than the turn that is read
    for turn in range(1, turns + 1):
        point = stack[u(turn)]
        while top > bottom:
            earlier = abs(stack[u(top)] - stack[u(top - 1)])
            if abs(point - stack[u(top)]) < earlier:
                break
            holds_start = top - 1 == bottom
            ranges[u(found)], counts[u(found)] = earlier, 0.5 if holds_start else 1.0
            if numbers is not None:
                numbers[1, found], numbers[2, found] = numbers[0, top - 1], numbers[0, top]
            found += 1
            bottom, top = (bottom + 1, top) if holds_start else (bottom, top - 2)
        top += 1
        stack[u(top)] = point
        if numbers is not None:
            numbers[0, top] = numbers[0, turn]
    for turn in range(bottom, top):
        ranges[found], counts[found] = abs(stack[turn + 1] - stack[turn]), 0.5
        if numbers is not None:
            numbers[1, found], numbers[2, found] = numbers[0, turn], numbers[0, turn + 1]
        found += 1
    return found
