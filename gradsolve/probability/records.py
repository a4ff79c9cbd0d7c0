"""The parts of a study of reliability, as plain values."""

from dataclasses import dataclass

import numpy as np

from gradsolve.probability.model import FittedModel
from gradsolve.probability.surrogate import ABSENT

_LEAST_BLUR = 0.001  # in level, which is 0.23 %


@dataclass(frozen=True)
class LifeAtSurvival:
    """The life that a share of the joints outlast."""

    survival: float
    cycles: float | None  # None if more samples have no result than may fail


@dataclass(frozen=True)
class SiteChance:
    """How likely a site is to crack."""

    name: str
    kind: str  # "toe" or "root" wherever that is known
    probability: float  # that the crack starts here, however late. Mirror images share theirs
    probability_of_failure: float  # that this site would not reach the required life
    effective_stress_range: float | None  # MPa, at the medians, if the site exists there


@dataclass(frozen=True)
class RandomKey:
    """One varied key, as it was sampled."""

    key: str
    distribution: str
    mean: float
    deviation: float
    solved: bool  # if not, it only scales the load, or is the required life


@dataclass(frozen=True)
class SampleCount:
    """What became of the plain samples. Each takes after the solve that is nearest to it."""

    count: int
    invalid: int  # they make no joint
    failed: int  # their solve has no result
    inconclusive: int
    share_without_result: float  # the probability of the first two, rare values included


@dataclass(frozen=True)
class SurrogateError:
    """The surrogate's relative error at the sites that may govern, on solves new to it."""

    fitted: int  # the number of solves that it has seen
    checked: int
    rms: float | None  # the root of the mean square
    largest: float | None


def rounded(value: float) -> float:
    """Return a value without the last digits, which differ between processors."""
    return float(f"{value:.6g}")


def site_chances(model: FittedModel) -> tuple[SiteChance, ...]:
    """Return the sites, with the likeliest first."""
    state, found = model.state, []
    kinds, blur = [site.kind for site in model.surrogate.sites], max(model.mesh_error, _LEAST_BLUR)
    columns = state.cracks_by_site(model.samples.strengths, kinds, blur), state.failures_by_site()
    scale = model.samples.inputs.median_scale
    for site, at_centre, *each in zip(model.surrogate.sites, model.table[0], *columns, strict=True):
        first, failing = (rounded(model.share(x * model.has_result)) for x in each)
        stress = rounded(scale * 10 ** at_centre[1]) if at_centre[1] > ABSENT else None
        found.append(SiteChance(site.name, site.kind, first, failing, stress))
    return tuple(sorted(found, key=lambda x: (-x.probability, -x.probability_of_failure)))


def random_keys(model: FittedModel) -> tuple[RandomKey, ...]:
    inputs, values = model.samples.inputs, model.samples.values[model.samples.is_plain]
    texts = (each.text for each in inputs.distributions for _ in each.keys)
    return tuple(
        RandomKey(key, text, rounded(own.mean()), rounded(own.std()), key in inputs.solved_keys)
        for key, text, own in zip(inputs.keys, texts, values.T, strict=True)
    )


def sample_count(model: FittedModel) -> SampleCount:
    plain = model.samples.is_plain
    kinds = plain, model.invalid, model.failed, model.inconclusive
    count, invalid, failed, inconclusive = (int(each[plain].sum()) for each in kinds)
    return SampleCount(
        count, invalid, failed, inconclusive, rounded(model.share(~model.has_result))
    )


def surrogate_error(model: FittedModel) -> SurrogateError | None:
    """Return the error; or None if every geometry was solved, so that no surrogate is needed."""
    fitted, errors = len(model.surrogate.rows), model.errors
    if len({*model.solves.rows, *model.samples.invalid}) == len(model.samples.geometries):
        return None
    if not len(errors):
        return SurrogateError(fitted, 0, None, None)
    rms, largest = (float(f"{x:.3g}") for x in (np.sqrt(np.mean(errors**2)), errors.max()))
    return SurrogateError(fitted, len(errors), rms, largest)
