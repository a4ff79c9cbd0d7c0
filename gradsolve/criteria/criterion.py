"""What every criterion provides: its fields, its maxima, and each site's life."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from gradsolve.arrays import Floats, Ints
from gradsolve.case.joint import is_ours
from gradsolve.case.load import NOMINAL_STRESSES
from gradsolve.criteria.lives import Lives, SiteLife, worst_first
from gradsolve.criteria.site_curves import Gain, SiteCurves, gains_of, largest_nominal
from gradsolve.effective.cross_sections import CrossSection
from gradsolve.effective.loading import Loading
from gradsolve.effective.maxima import SiteMaxima, SiteMaximum, site_maxima
from gradsolve.effective.modes import Modes
from gradsolve.effective.regions import SURFACE, SearchRegions
from gradsolve.effective.smoother import Smoother, Stresses
from gradsolve.errors import InputError
from gradsolve.fatigue.cycles import Cycles
from gradsolve.fatigue.miner import Resistance, Verification
from gradsolve.fatigue.verdict import verdict_of
from gradsolve.geometry.model import Model
from gradsolve.messages import Message, Remark

_LARGE_SHEAR = 0.35  # of the effective stress


@dataclass(frozen=True, eq=False)
class Criterion(ABC):
    """A rule that ranks the sites of a mesh, and gives each a life.

    A subclass must write `fields`. By default their largest value at a site is the stress range
    that enters the S-N curve, which suits any load whose channels keep in proportion.
    """

    loading: Loading
    measure: ClassVar[str] = "damage"  # what messages call the values that rank the sites

    @abstractmethod
    def fields(self, smoother: Smoother, model: Model) -> Floats:
        """Smooth the stresses that the criterion judges, on one mesh: (fields, nodes), MPa."""

    def fitted(self, regions: SearchRegions, stresses: Stresses, smoother: Smoother) -> Self:
        """Return the criterion with whatever it takes from the first mesh for all later ones."""
        if not self.loading.service.in_proportion:
            raise InputError(f"{type(self).__name__} needs a load that keeps in proportion")
        return self

    def maxima(
        self, ranges: SiteMaxima, stresses: Stresses, fields: Floats, before: SiteMaxima | None
    ) -> SiteMaxima:
        """Find the worst point of each site. The values must grow in proportion to the load.

        `ranges` are the maxima of σ_eff on the same mesh, and `before` is the answer on the last.
        """
        found = site_maxima(ranges.regions, fields)
        for key, each in found.by_site.items():
            section = CrossSection.at(ranges.regions, key, each.position)
            found.by_site[key] = replace(each, largest=section.read(stresses.signed))
        return found

    def severities(
        self, stresses: Stresses, smoother: Smoother, model: Model, nodes: Ints
    ) -> Floats:
        """Rank some nodes before an imported mesh has sites, by values that grow as stresses."""
        return np.asarray(self.fields(smoother, model)[:, nodes].max(axis=0))

    def gains(self, model: Model) -> dict[int, Gain]:
        """Return how each site's curve stands to the one that ranks the sites, if they differ."""
        return gains_of(self.loading.case, model)

    def is_absolute(self, model: Model) -> bool:
        """Return whether the values of its maxima rank sites against those of other models too."""
        return False

    @property
    def nominal_range(self) -> float | None:
        """The largest nominal range, MPa, if it is known. It caps the gain of a treated toe."""
        return largest_nominal(self.loading, NOMINAL_STRESSES)

    def with_modes(self, maxima: SiteMaxima, stresses: Stresses) -> SiteMaxima:
        """Add each site's normal and shear range to the maxima of the last mesh."""
        return replace(maxima, modes=Modes(self.loading, maxima.regions, stresses).at_sites(maxima))

    def cycles(self, maxima: SiteMaxima, smoother: Callable[[], Smoother]) -> dict[int, Cycles]:
        """Count the cycles at each site. Calling `smoother` factorises the last mesh again."""
        count = self.loading.service.cycles
        return {key: count(np.maximum([each.value], 0)) for key, each in maxima.by_site.items()}

    def largest_range(self, maximum: SiteMaximum, cycles: Cycles) -> float:
        """Return the effective stress range that the result gives for a site, MPa."""
        return max(maximum.largest, 0.0)

    def lives(self, maxima: SiteMaxima, smoother: Callable[[], Smoother]) -> Lives:
        """Put the cycles of each site on its curve, and judge them all."""
        loading, cycles, lives = self.loading, self.cycles(maxima, smoother), {}
        curves = SiteCurves.of(loading, maxima.regions.model, cycles, self.nominal_range)
        for key, maximum in maxima.by_site.items():
            largest = self.largest_range(maximum, cycles[key])
            modes = (maxima.modes[key] * (largest / (maximum.largest or 1))).tolist()
            verification = Verification(curves.by_site[key], cycles[key])
            lives[key] = SiteLife(loading, verification, largest, *modes)
        lives, on_curve = worst_first(lives), dict[Resistance, list[Verification]]()
        for each in lives.values():
            on_curve.setdefault(each.normal.resistance, []).append(each.normal)
        # A site on another curve may have the smaller margin; and past a knee, so may any other.
        verdicts = [
            loading.verdict(worst, *(x.cycles for x in others if not loading.service.in_proportion))
            for worst, *others in on_curve.values()
        ]
        worst, most_used = verdicts[0], max(verdicts, key=lambda x: x.utilisation or 0)
        verdict = verdict_of(worst.life, worst.damage, worst.factors, most_used.utilisation)
        return Lives(lives, curves, verdict)

    def remarks(self, ranges: SiteMaxima, lives: Lives) -> Iterator[Remark]:
        """Yield the criterion's warnings and notes. By default they are for a single curve."""
        if not is_ours(type(self)):
            yield f"The sites are ranked and judged by your own criterion, {type(self).__name__}."
        normal, shear = lives.at_peak.normal_range, lives.at_peak.shear_range
        share = shear / ((normal + math.hypot(normal, 2 * shear)) / 2 or 1)
        if share > _LARGE_SHEAR and (lives.worst != SURFACE or ranges.regions.mesh.dimension == 2):
            yield Message(
                "shear-along-weld",
                f"Shear along the weld (mode III) is {share:.0%} of the stress at the peak, and "
                "the S-N band is for mode I. The life may be too short or too long: compare that "
                'of analysis.criterion = "gough_pollard".',
            )
        if self.loading.case.shear_curve:
            yield Message(
                "shear-curve-unused",
                '[shear_curve] is not used, since analysis.criterion is not "gough_pollard".',
            )
