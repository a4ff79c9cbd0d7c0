"""Counted cycles."""

from dataclasses import dataclass
from functools import cached_property

from gradsolve.arrays import Floats


@dataclass(frozen=True, eq=False)
class Cycles:
    """Ranges, each with the number of times that it occurs."""

    ranges: Floats
    counts: Floats

    @cached_property
    def largest(self) -> float:
        return float(self.ranges.max(initial=0, where=self.counts.all() or self.counts > 0))

    @cached_property
    def constant(self) -> bool:
        """Whether all ranges that occur are the same."""
        lower = self.ranges < self.largest * (1 - 1e-9)
        return not (lower & (self.counts > 0) & (self.ranges > 0)).any()
