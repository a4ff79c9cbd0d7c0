"""Solve for σ_eff only round the sites of a solid, which is far quicker than all over it."""

from dataclasses import replace

import numpy as np

from gradsolve.arrays import Floats, Ints
from gradsolve.case.case import Case
from gradsolve.effective.cross_sections import CrossSection
from gradsolve.effective.maxima import SiteMaxima
from gradsolve.effective.smoother import Smoother, Stresses
from gradsolve.fem.invariants import Equivalent
from gradsolve.fem.solvers import Solver
from gradsolve.mesh.rows import lengths
from gradsolve.mesh.submodels import submodel_round

_MARGIN = 10  # c: σ_eff at a site does not feel a cut that is so far away


def smoother_near(
    case: Case, maxima: SiteMaxima, stresses: Stresses, local: Equivalent
) -> Smoother:
    """Return a smoother whose `signed` fields are right near the sites, and 0 far from them."""
    mesh, length, nodes = stresses.mesh, case.material.length, list[Ints]()
    for key, site in maxima.by_site.items():
        nodes += CrossSection.at(maxima.regions, key, site.position).groups
        nodes.append(np.array([lengths(mesh.points - site.position).argmin()]))
    part = submodel_round(mesh, np.concatenate(nodes), _MARGIN * length)
    channels = [each.on(part) for each in stresses.channels]
    inner = Smoother.of(Solver(part.mesh, case.analysis.assembly), length, local, channels)

    def solve(sources: Floats) -> Floats:
        fields = np.zeros((len(sources), len(mesh.points)))
        fields[:, part.nodes] = inner.solve(sources)
        return fields

    return replace(inner, solve=solve)
