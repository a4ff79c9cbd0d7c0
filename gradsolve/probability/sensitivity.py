"""Sobol' indices: the share of the scatter in the utilisation that each input causes."""

from dataclasses import dataclass

import numpy as np
from scipy.stats import sobol_indices

from gradsolve.arrays import Floats
from gradsolve.probability.model import FittedModel
from gradsolve.probability.samples import CURVES, normal_scores

CURVE = "curve"  # stands for the strength among the keys
_COUNT = 4096


@dataclass(frozen=True)
class SobolIndex:
    """One input's share of the variance of the logarithm of the utilisation."""

    keys: tuple[str, ...]  # several if they are measured together; ("curve",) for the strength
    first_order: float  # by itself
    total: float  # with all its interactions: what would go if it did not scatter


def indices_of(model: FittedModel, random: np.random.Generator) -> tuple[SobolIndex, ...]:
    """Return the indices by Saltelli's estimators, the largest first."""
    inputs = model.samples.inputs
    size = len(inputs.distributions)
    groups = {each.keys: [k] for k, each in enumerate(inputs.distributions)}
    if model.curve_scatter:
        groups[CURVE,] = list(range(size, size + CURVES))
    one, other = np.split(normal_scores(2 * (size + CURVES), _COUNT, random), 2, axis=1)

    def margin(scores: Floats) -> Floats:
        return model.state_at(inputs.values(scores[:, :size])).margin(scores[:, size:])[None]

    mixed = (np.where(np.isin(range(size + CURVES), x), other, one) for x in groups.values())
    outputs = {"f_A": margin(one), "f_B": margin(other), "f_AB": np.array(list(map(margin, mixed)))}
    if np.ptp(outputs["f_A"]) < 1e-9:
        return tuple(SobolIndex(keys, 0.0, 0.0) for keys in groups)
    # SciPy cannot take a single input, so one is added that changes nothing.
    outputs["f_AB"] = np.append(outputs["f_AB"], outputs["f_A"][None], axis=0)
    found = sobol_indices(func=outputs, n=_COUNT)
    firsts, totals = (
        x.clip(0, 1).round(4).tolist() for x in (found.first_order, found.total_order)
    )
    indices = (SobolIndex(x, min(a, b), b) for x, a, b in zip(groups, firsts, totals, strict=False))
    return tuple(sorted(indices, key=lambda each: -each.total))
