"""All that a study of reliability has found, as plain values."""

from dataclasses import dataclass, field
from typing import Any

from gradsolve.case.account import Columns
from gradsolve.case.case import Case
from gradsolve.messages import is_conclusive
from gradsolve.probability.records import (
    LifeAtSurvival,
    RandomKey,
    SampleCount,
    SiteChance,
    SurrogateError,
)
from gradsolve.probability.sensitivity import SobolIndex


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """The values of a `Reliability`, which explains them."""

    probability_of_failure: float | None  # within the required life, if there is one
    interval: tuple[float, float] | None
    required_cycles: float | None
    passed: bool | None
    lives: tuple[LifeAtSurvival, ...]
    sites: tuple[SiteChance, ...]
    kinds: dict[str, float]
    sobol_indices: tuple[SobolIndex, ...]
    inputs: tuple[RandomKey, ...]
    samples: SampleCount
    surrogate: SurrogateError | None
    curve_scatter: bool
    seed: int
    warnings: tuple[str, ...]
    warning_codes: tuple[str, ...]
    notes: tuple[str, ...]
    columns: Columns | None
    rows: list[dict[str, Any]] = field(repr=False)
    case: Case = field(repr=False)

    @property
    def conclusive(self) -> bool:
        """Whether the result can be relied on. If not, it can fail but never pass."""
        return is_conclusive(self.warning_codes)
