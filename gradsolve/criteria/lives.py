"""What a criterion concludes: one record of life for each site."""

from dataclasses import dataclass
from functools import cached_property

from gradsolve.criteria.site_curves import SiteCurves
from gradsolve.effective.loading import Loading
from gradsolve.fatigue.curve import Curve, Life
from gradsolve.fatigue.gough_pollard import Ellipse
from gradsolve.fatigue.miner import Verification
from gradsolve.fatigue.verdict import Verdict


@dataclass(frozen=True)
class Interaction:
    """How the normal and the shear stress share Gough and Pollard's sum at the crack site."""

    comparison_value: float  # what the sum reaches at the end of the life
    shear_share: float  # of that sum, from 0 to 1
    shear_curve: Curve
    shear_curve_derived: bool  # whether it is the default, which is derived and not measured


@dataclass(frozen=True, eq=False)
class SiteLife:
    """The cycles at one site, the curve that they enter, and the life that follows."""

    loading: Loading
    verification: Verification | Ellipse
    stress_range: float  # the largest of σ_eff, MPa
    normal_range: float  # the same, with the shear along the weld left out
    shear_range: float  # the same, of that shear alone

    @cached_property
    def verdict(self) -> Verdict:
        """The site's own life and utilisation, whether or not the result is conclusive."""
        return self.loading.verdict(self.verification)

    @property
    def life(self) -> Life:
        """The cycles to failure at this site."""
        return self.verdict.life

    @property
    def damage(self) -> float:
        """Miner's sum for one pass of the load; under a constant amplitude, for one cycle."""
        return self.verification.damage

    @property
    def normal(self) -> Verification:
        """The cycles of σ_eff with their curve; or those of its normal part, if judged apart."""
        return self.verification.parts[0]


def worst_first(lives: dict[int, SiteLife]) -> dict[int, SiteLife]:
    """Sort the sites by their damage, and those of equal damage by their stress."""
    return dict(sorted(lives.items(), key=lambda x: (-x[1].damage, -x[1].stress_range)))


@dataclass(frozen=True, eq=False)
class Lives:
    """The life of each site, and the verdict on them all."""

    by_site: dict[int, SiteLife]  # worst first
    curves: SiteCurves
    verdict: Verdict  # the life of the worst site, and the highest utilisation of any site
    interaction: Interaction | None = None  # if the normal and the shear stress are judged apart

    @property
    def worst(self) -> int:
        """The key of the site where the crack starts."""
        return next(iter(self.by_site))

    @property
    def at_peak(self) -> SiteLife:
        """The life of the site where the crack starts."""
        return self.by_site[self.worst]
