"""What an assessment found, as plain values."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from gradsolve.case.account import Columns
from gradsolve.case.case import Case
from gradsolve.fatigue.curve import Curve
from gradsolve.fatigue.verdict import Verdict
from gradsolve.messages import Message, is_conclusive, severity

if TYPE_CHECKING:
    from gradsolve.assessment.final import FinalSolution
    from gradsolve.assessment.loading import Loading
    from gradsolve.assessment.site_checks import SiteChecks
    from gradsolve.fatigue.cycles import Cycles
    from gradsolve.fatigue.gough_pollard import Ellipse
    from gradsolve.fatigue.miner import Check
    from gradsolve.geometry.parts import Assembly


@dataclass(frozen=True)
class Site:
    """A place where a crack can start."""

    name: str
    kind: str  # "toe", "root", "notch" or "surface"
    position: tuple[float, ...]  # mm: the tip, or the point of a weld line where it is worst
    effective_stress_range: float  # MPa: the largest within 2c of the tip
    error_estimate: float | None  # relative
    damage_per_pass: float | None = None  # under a history or spectrum, whose largest range it has
    element_size: float | None = None  # mm: of an imported mesh, at this site
    converged: bool | None = None  # if not, it is only estimated. None on a mesh as it came
    feature: str | None = None  # "toe", "root", "hole" or "rounding", if it is known to be one
    # Only a rounded, undercut or scanned toe has the rest. A scan's are measured.
    toe_radius: float | None = None  # mm
    toe_angle: float | None = None  # of the weld's face, degrees
    undercut_depth: float | None = None  # mm
    # Each of these is the largest in the weld's cross-section at this site.
    effective_normal_range: float = 0.0  # MPa: with the shear along the weld left out
    effective_shear_range: float = 0.0  # MPa: of that shear
    shear_ratio: float = 0.0  # the second over the first; infinite in pure shear


@dataclass(frozen=True)
class Interaction:
    """How the normal and the shear stress share Gough and Pollard's sum at the crack site."""

    comparison_value: float  # what the sum reaches at the end of the life
    shear_share: float  # of that sum, from 0 to 1
    shear_curve: Curve
    shear_curve_derived: bool  # whether it is the default, which is derived and not measured


@dataclass(frozen=True)
class ThroatCheck:
    """The codes' check of the weld's throat at a root, by the nominal stress."""

    site: str  # the name of the root where the life is shortest
    stress_range: float  # MPa: the largest, under a history or a spectrum
    shear_range: float  # MPa: the same along the weld
    fat_class: float  # MPa
    life: float  # cycles, at 97.7 % survival
    utilisation: float | None  # if a life is required
    passed: bool | None


@dataclass(frozen=True)
class Step:
    """The peak on one mesh of the refinement."""

    unknowns: int
    effective_stress_range: float
    error_estimate: float | None


@dataclass(frozen=True, kw_only=True)
class Findings(Verdict):
    """The outcome of one case."""

    case: Case = field(repr=False)
    sites: tuple[Site, ...]  # worst first
    converged: bool | None  # None for an imported result that was not refined
    warnings: tuple[str, ...]
    warning_codes: tuple[str, ...] = ()  # of each warning
    notes: tuple[str, ...] = ()  # on what was assumed or repaired, and needs no action
    columns: Columns | None = None  # of the history or spectrum, if it is a table
    assembly: Assembly | None = field(default=None, repr=False)  # of a CAD model
    gough_pollard: Interaction | None = None  # if that is the criterion
    throat_check: ThroatCheck | None = None  # if the root of a built-in joint may govern
    convergence: tuple[Step, ...] = field(repr=False)
    _final: FinalSolution = field(repr=False, compare=False)
    _loading: Loading = field(repr=False, compare=False)
    _site_cycles: dict[int, Cycles] = field(repr=False, compare=False)  # by notch line
    _checks: SiteChecks = field(repr=False, compare=False)
    _ellipses: dict[int, Ellipse] = field(repr=False, compare=False)  # if that is the criterion
    _not_converged: tuple[Message, ...] = field(default=(), repr=False)  # those of the warnings
    _too_coarse: bool = field(default=False, repr=False)  # an imported mesh, at the peak

    @property
    def _cycles(self) -> Cycles:
        """The cycles of σ_eff at the crack site; or of its normal part, if that is judged apart."""
        return self._site_cycles[self._final.peak_line]

    @property
    def _check(self) -> Check:
        """The curve and the factors at the crack site."""
        return self._checks.by_site[self._final.peak_line]

    @property
    def conclusive(self) -> bool:
        """Whether the result can be relied on. If not, it can fail but never pass."""
        return is_conclusive(self.warning_codes)

    @property
    def warning_severities(self) -> tuple[str, ...]:
        """The severity of each warning: "caution", or "inconclusive" if it voids the result."""
        return tuple(map(severity, self.warning_codes))

    @property
    def peak(self) -> Site:
        """The site where the crack starts."""
        return self.sites[0]

    @property
    def unknowns(self) -> int:
        """The size of the last elastic problem."""
        return self.convergence[-1].unknowns
