"""The sites as a result lists them, with their errors."""

import math
from dataclasses import dataclass, replace

from gradsolve.criteria.lives import Lives, SiteLife
from gradsolve.effective.regions import REACH, SURFACE
from gradsolve.refinement.level import Level, known
from gradsolve.refinement.settling import is_converged
from gradsolve.sources.source import Source
from gradsolve.welds.notches import Notch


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
    description: str | None = None  # in a CAD model of several parts, the site by its parts

    @property
    def title(self) -> str:
        """What text calls the site: its description, or else its name."""
        return self.description or self.name


def sites_of(source: Source, level: Level, lives: Lives) -> tuple[Site, ...]:
    """Return a site for each notch and for each of its mirror images, worst first."""
    model, case = source.model, source.case
    surface = Notch("surface", "surface", (), line=SURFACE, signs=(1.0,) * model.mesh.dimension)
    notches = (x for key in lives.by_site for x in (*model.sites, surface) if x.line == key)
    sites = [site_at(notch, source, level, lives.by_site[notch.line]) for notch in notches]
    if model.assembly:
        sites = _each_corner_once(sites, 2 * REACH * case.material.length)
    # The peak's error covers any other site that could be the real peak.
    error = max(level.error, level.errors[lives.worst].total) + source.added_error(
        lives.worst, level
    )
    converged = sites[0].converged and peak_error(level, lives) <= case.tolerance
    return replace(sites[0], error_estimate=known(error), converged=converged), *sites[1:]


def peak_error(level: Level, lives: Lives) -> float:
    """Return the error that must be within the tolerance for the result to have converged."""
    return max(level.error, level.errors[lives.worst].total if lives.curves.differ else 0.0)


def site_at(notch: Notch, source: Source, level: Level, life: SiteLife) -> Site:
    """Return the site at one notch."""
    key, toe, normal, shear = notch.line, notch.toe, life.normal_range, life.shear_range
    return Site(
        notch.name,
        notch.kind,
        tuple(((level.maxima.by_site[key].position * notch.signs).round(6) + 0.0).tolist()),
        life.stress_range,
        known(level.errors[key].total + source.added_error(key, level)),
        life.damage if source.case.load.varies else None,
        source.element_size(level.maxima, key),
        is_converged(level, key) if level.grading else None,
        notch.feature,
        toe.radius if toe else None,
        toe.angle if toe else None,
        toe.undercut if toe else None,
        *(normal, shear, shear / normal if normal else math.inf if shear else 0.0),
        source.model.descriptions.get(key),
    )


def _each_corner_once(sites: list[Site], reach: float) -> list[Site]:
    """Drop a site whose maximum is that of a worse one, at a corner where their lines meet.

    If either is a root, so is the corner.
    """
    kept: list[Site] = []
    for site in sites:
        same = (k for k, x in enumerate(kept) if math.dist(x.position, site.position) < reach)
        if (row := next(same, None)) is None:
            kept.append(site)
        elif site.feature == "root" or not kept[row].feature:
            kept[row] = replace(kept[row], feature=site.feature, description=site.description)
    return kept
