"""The result of a study of reliability."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any

import numpy as np

from gradsolve.arrays import Floats, real_array
from gradsolve.errors import InputError
from gradsolve.fatigue.survival import PROBABILITY
from gradsolve.io.json import document
from gradsolve.keys.rules import checked, fold, number
from gradsolve.probability.model import FittedModel
from gradsolve.probability.outcome import Outcome
from gradsolve.probability.records import (
    rounded,
)
from gradsolve.probability.remarks import allowed_probability
from gradsolve.probability.summary import summarise_reliability
from gradsolve.probability.surrogate import ABSENT
from gradsolve.report.presented import Presented
from gradsolve.report.text.summary import Summary

if TYPE_CHECKING:
    from gradsolve.report.plots.style import Picture


def life_of(model: FittedModel, survival: float) -> float | None:
    """Return the cycles that a share of the joints outlast, if that is known."""
    decades = model.life(allowed_probability(checked("survival", PROBABILITY, survival)))
    return (
        None if decades is None else rounded(model.solves.centre["required_cycles"] * 10**decades)
    )


@dataclass(frozen=True, kw_only=True)
class Reliability(Outcome, Presented):
    """How likely a joint is to fail, and where, as `reliability` returns it. It prints as a table.

    Attributes
    ----------
    probability_of_failure, interval, required_cycles
        The probability within the required life, and its limits at about 95 % confidence. They
        are None if no life is required. A sample with no result counts as a failure.
    passed
        Whether `design.survival` is reached. It is None if the interval leaves that open, and
        never True without the curve's scatter.
    lives
        For each of some values of `survival`, the `cycles`.
    sites, kinds
        Each site's `name` and `kind`, the `probability` that the crack starts there, and its own
        `probability_of_failure`; and the first of those, summed for each kind of site.
    sobol_indices
        For each input's `keys`, its `first_order` and `total` share of the variance.
    inputs
        Each varied `key`, with its `distribution`, `mean` and `deviation`, and if it is `solved`.
    samples
        Their `count`, and how many were `invalid`, `failed` or `inconclusive`.
    surrogate
        The solves that it is `fitted` to and `checked` on, and its `rms` and `largest` relative
        error on the second. It is None if no sample needed it.
    rows
        The solves, as the rows of a sweep. Each has its `purpose` too.
    conclusive, warnings, warning_codes, notes, columns, case, curve_scatter, seed
        As in a `Result`; and the two arguments.

    Examples
    --------
    >>> case = gs.read_case("geometries/cruciform.toml")
    >>> found = gs.reliability(case, {"load.membrane": "lognormal(60, 6)"})
    >>> round(found.life_at(0.5), -5), round(found.probability_at(2e6), 3)
    (13000000.0, 0.002)
    """

    _model: FittedModel = field(repr=False, compare=False)

    def life_at(self, survival: float) -> float | None:
        """Find the life that a share of the joints outlast.

        Parameters
        ----------
        survival : float
            That share, such as 0.99.

        Returns
        -------
        float or None
            Cycles, which may be `math.inf`. It is None if too many samples have no result.

        Raises
        ------
        InputError
            If the survival is not between 0 and 1.
        """
        return life_of(self._model, survival)

    def probability_at(self, cycles: float) -> float:
        """Find the probability of failure within any life.

        Parameters
        ----------
        cycles : float
            That life.

        Returns
        -------
        float
            The probability, with the samples that have no result as failures.

        Raises
        ------
        InputError
            If the life is no number from 1 to 10¹⁵.
        """
        lives = checked("cycles", number(1, 1e15), cycles) / self._required
        return rounded(self._model.probability(math.log10(lives)))

    def stress_ranges(self, values: Mapping[str, Any]) -> dict[str, Floats]:
        """Predict each site's effective stress range by the surrogate, with no solve.

        Parameters
        ----------
        values : dict
            For varied keys, equally many values each. A key that is left out is at its median.
            The stated error holds only for values like those of the distributions.

        Returns
        -------
        dict
            For each site's name, an array of ranges in MPa. They are NaN where it does not exist.

        Raises
        ------
        InputError
            If a key was not varied, or the values are not equally many numbers.
        """
        solves, inputs = self._model.solves, self._model.samples.inputs
        columns = {fold(key): np.atleast_1d(values[key]) for key in values}
        table = np.tile(inputs.centre, (max(map(len, columns.values()), default=1), 1))
        for key, column in columns.items():
            if key not in inputs.keys:
                raise InputError(f"{key} was not varied. Choose from: {', '.join(inputs.keys)}")
            own = real_array(key, column, table.shape[:1], "as many values as the other keys")
            table[:, inputs.keys.index(key)] = own
        logs = self._model.surrogate.predict(solves.standardised(table[:, inputs.solved]))[..., 1]
        ranges = np.where(logs > ABSENT, 10 ** (logs + inputs.log_scales(table)[:, None]), np.nan)
        return {site.name: ranges[:, k] for k, site in enumerate(self._model.surrogate.sites)}

    def to_dict(self) -> dict[str, Any]:
        """Return what `gradsolve reliability --json` prints."""
        values = {each.name: getattr(self, each.name) for each in fields(Outcome)}
        return document(conclusive=self.conclusive, **values)

    @property
    def _required(self) -> float:
        return float(self._model.solves.centre["required_cycles"])

    def _summary(self, most: int = 12) -> Summary:
        return summarise_reliability(self, most)

    def _picture(self) -> Picture:
        from gradsolve.probability.chart import reliability_chart

        return reliability_chart(self, self._model)

    def _page(self) -> str:
        from gradsolve.report.html.pages import reliability_page

        centre = self._model.samples.inputs.case
        return reliability_page(self.case, centre, self._summary(100), self._picture())
