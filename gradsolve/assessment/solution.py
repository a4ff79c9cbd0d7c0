"""The finished solution of a case, for the checks, the reports and the other methods to read."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from gradsolve.arrays import Floats
from gradsolve.assessment.sites import Site, sites_of
from gradsolve.assessment.throat import ThroatCheck, throat_check
from gradsolve.case.case import Case
from gradsolve.criteria.lives import Lives, SiteLife
from gradsolve.effective.frames import Frame, frame
from gradsolve.effective.modes import Modes
from gradsolve.effective.regions import SURFACE
from gradsolve.effective.smoother import Stresses
from gradsolve.fatigue.curve import STEEL_BAND, STEEL_ROOTS
from gradsolve.fem.invariants import Equivalent, largest_principal_stresses
from gradsolve.fem.stress import superposed
from gradsolve.geometry.model import Model
from gradsolve.mesh.mesh import Mesh
from gradsolve.mesh.mirrors import unfold_path
from gradsolve.mesh.notch_lines import line_nodes
from gradsolve.mesh.probes import Probes
from gradsolve.refinement.level import Level
from gradsolve.sources.source import Source

if TYPE_CHECKING:
    from gradsolve.shells.welds import Welds


@dataclass(frozen=True, eq=False)
class Solution:
    """All that an assessment has computed, as `result.solution` gives it.

    A site's *key* is the label of its notch line. The mesh may be a part of a symmetric joint.
    """

    source: Source
    level: Level  # the last
    lives: Lives
    equivalent: Equivalent  # gives σ_eq

    @property
    def case(self) -> Case:
        """The case that was assessed."""
        return self.source.case

    @property
    def model(self) -> Model:
        """The coarse mesh, with its sites and its welds."""
        return self.source.model

    @property
    def mesh(self) -> Mesh:
        """The last mesh."""
        return self.level.stresses.mesh

    @cached_property
    def stresses(self) -> Stresses:
        """The last stresses. The elastic one is of the load range that is largest at the peak."""
        stresses = self.level.stresses
        if len(self.source.loading.service.load_ranges) == 1:
            return stresses
        return replace(stresses, stress=superposed(stresses.channels, self.load_range))

    @cached_property
    def load_range(self) -> Floats:
        """The range of each channel of the load at which σ_eff is largest at the peak."""
        load_ranges = self.source.loading.service.load_ranges
        at_peak = self.level.maxima.readings.get(self.lives.worst)
        fields = np.split(self.level.stresses.signed, len(load_ranges))
        return np.asarray(
            load_ranges[np.argmax([at_peak.read(x) if at_peak else x.max() for x in fields])]
        )

    @cached_property
    def sites(self) -> tuple[Site, ...]:
        """The sites as the result lists them, worst first."""
        return sites_of(self.source, self.level, self.lives)

    @cached_property
    def root_may_govern(self) -> bool:
        """Whether a root cracks first, or within its error could on the curve for roots."""
        level, lives, roots = self.level, self.lives, self.model.roots
        case, loading = self.case, self.source.loading
        if lives.worst in roots or case.curve:
            return lives.worst in roots
        if curve := case._sn_curve_of_roots:
            lower = loading.resistance_on(curve)
        else:  # the lower curve has no scatter, so it moves with the band
            strength = STEEL_ROOTS.design_range * STEEL_BAND._gain(case.design.survival)
            lower = replace(loading.resistance, curve=replace(STEEL_ROOTS, design_range=strength))
        for key in roots:
            growth = 1 + level.errors[key].total if level.grading else 1.0
            if lower.damage(lives.by_site[key].normal.cycles, growth) > lives.at_peak.damage:
                return True
        return False

    @cached_property
    def throat_check(self) -> ThroatCheck | None:
        """The codes' check of the worst throat, if a root may govern and the joint has a throat."""
        loading, welds = self.source.loading, self.model.welds
        return throat_check(loading, welds, self.mesh) if self.root_may_govern else None

    @property
    def shell_welds(self) -> "Welds | None":
        """The welds of the whole structure, if this solid is one place of a shell model."""
        return None

    def key_of(self, site: Site) -> int:
        """Return the key of one of the result's sites."""
        return next((each.line for each in self.model.sites if each.name == site.name), SURFACE)

    def role_of(self, site: Site) -> str:
        """Return a site's feature or kind. A bare notch is the toe or root that it looks like."""
        key, model = self.key_of(site), self.model
        by_shape = "toe" if key in model.toes else "root" if key in model.roots else site.kind
        return site.feature or by_shape

    def life_at(self, site: Site) -> SiteLife:
        """Return the record of life of one of the result's sites."""
        return self.lives.by_site[self.key_of(site)]

    def modes_along(self, notch_lines: Iterable[int]) -> Floats:
        """Return the normal and the shear range at each node of these lines, MPa, (2, nodes)."""
        local = self.equivalent if self.lives.interaction else largest_principal_stresses
        modes = Modes(self.source.loading, self.level.maxima.regions, self.level.stresses, local)
        return modes.along(notch_lines)

    def frame(self, notch_line: int) -> Frame:
        """Return the local directions at the maximum of the site on that notch line."""
        tip = self.level.maxima.by_site[notch_line].position
        if self.mesh.dimension == 2 and notch_line in (x.line for x in self.model.notches if x.toe):
            notch_line = SURFACE  # a rounded toe has no flanks
        return frame(self.mesh, notch_line, tip, self.model.symmetry_faces)

    def probes(self, points: Floats) -> Probes:
        """Locate points of the whole body, (n, dimension), mirrored into the meshed part."""
        mirrored = np.isin(np.arange(self.mesh.dimension), self.model.mirrors)
        return Probes.at(self.mesh, np.where(mirrored, np.abs(points), points))

    def sample(self, points: Floats) -> tuple[Floats, Floats]:
        """Return the ranges σ_eq and σ_eff at some points, NaN outside the whole body."""
        probes, local = self.probes(points), np.full(len(points), np.nan)
        if probes.inside.any():
            stress = self.stresses.stress.at_probes(probes)[probes.inside]
            local[probes.inside] = self.equivalent(stress).max(axis=0)
        return local, probes.values(self.stresses.signed.T).max(axis=1)

    def through_peak(self, reach: float) -> tuple[Floats, Floats, Floats]:
        """Return distances, σ_eq and σ_eff on a path through the peak, `reach` mm to each side.

        The path comes along the more stressed flank, and goes on into the material.
        """
        at = self.frame(self.lives.worst)
        distances = reach * np.linspace(0.02, 1, 120) ** 2
        inward = self.sample(at.tip + distances[:, None] * at.bisector)
        flanks = [
            self.sample(at.tip + distances[:, None] * (flank - 1e-4 * normal))
            for flank, normal in zip(at.flanks, at.normals, strict=True)
        ]
        if not flanks:
            return distances, *inward
        local, effective = max(flanks, key=lambda flank: np.nansum(flank[1]))
        return (
            np.append(-distances[::-1], distances),
            np.append(local[::-1], inward[0]),
            np.append(effective[::-1], inward[1]),
        )

    def along_line(self, notch_line: int, values: Floats) -> tuple[Floats, Floats]:
        """Return the points of a whole weld line in order, and the nodes' `values` there."""
        nodes = line_nodes(self.mesh, notch_line)
        points, source = unfold_path(self.mesh.points[nodes], self.model.mirrors)
        return points, values[nodes[source]]
