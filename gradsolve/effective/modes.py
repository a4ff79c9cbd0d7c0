"""The effective normal and shear stress ranges, at the sites and along the weld lines."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from gradsolve.arrays import Floats, Ints
from gradsolve.effective.cross_sections import CrossSection
from gradsolve.effective.loading import Loading
from gradsolve.effective.maxima import SiteMaxima
from gradsolve.effective.regions import SearchRegions
from gradsolve.effective.smoother import Smoother, Stresses
from gradsolve.fem.invariants import Equivalent, largest_principal_stresses
from gradsolve.fem.solvers import Solver
from gradsolve.mesh.submodels import submodel_round

_MARGIN = 6  # c: the second solve does not feel a cut that is so far from a site


@dataclass(frozen=True, eq=False)
class Modes:
    """Smooths the two parts of a solution's stress, only round the places that are asked for."""

    loading: Loading
    regions: SearchRegions
    stresses: Stresses
    local: Equivalent = largest_principal_stresses  # of the stress less its shear along the weld

    def at_sites(self, maxima: SiteMaxima) -> dict[int, Floats]:
        """Return the largest normal and shear range at each site, MPa."""
        principal = self.loading.case.analysis.equivalent_stress == "principal"
        if principal and self.stresses.is_plane:
            return {key: np.array([site.largest, 0]) for key, site in maxima.by_site.items()}
        effective = self.stresses.effective
        sections = {
            key: CrossSection.at(self.regions, key, site.position).matching(effective, site.largest)
            for key, site in maxima.by_site.items()
        }
        fields = self._round(np.concatenate([x for each in sections.values() for x in each.groups]))
        # Neither part can pass the principal stress, but for the error of the cut.
        most = {key: x.largest if principal else np.inf for key, x in maxima.by_site.items()}
        return {
            key: np.clip([section.read(field[None]) for field in fields], 0, most[key])
            for key, section in sections.items()
        }

    def along(self, notch_lines: Iterable[int]) -> Floats:
        """Return the normal and the shear range in the section at each node of the lines, MPa."""
        tips = [self.regions.tips[line] for line in notch_lines]
        values = np.zeros((2, len(self.regions.mesh.points)))
        fields = self._round(np.concatenate([tip.nodes for tip in tips])) if tips else values
        for anchors, largest in (tip.along(fields) for tip in tips):
            values[:, anchors] = largest
        return values

    def _round(self, nodes: Ints) -> Floats:
        """Smooth the normal and the shear range, (2, nodes). They hold only near these `nodes`."""
        case, mesh, length = self.loading.case, self.regions.mesh, self.regions.length
        part = submodel_round(mesh, nodes, _MARGIN * length)
        channels = [each.on(part) for each in self.stresses.channels]
        whole = Smoother.of(Solver(part.mesh, case.analysis.assembly), length, self.local, channels)
        fields = np.zeros((2, len(mesh.points)))
        for field, mode in zip(fields, whole.modes(self.regions.model.directions), strict=True):
            field[part.nodes] = mode.envelopes(list(self.loading.service.load_ranges)).max(axis=0)
        return fields
