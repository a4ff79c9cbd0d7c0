"""Shell elements that are as stiff as the solids into which CalculiX expands its shells.

Several of those lock, so their displacements are too small. The forces follow from such
displacements only by elements that lock alike.
"""

import numpy as np

from gradsolve.arrays import Floats
from gradsolve.shells.elements import RULES, Batch

_LINE, _WEIGHTS = np.polynomial.legendre.leggauss(3)
_NINE = np.array([(r, s) for r in _LINE for s in _LINE]) / 2 + 0.5


class Expanded(Batch):
    """S3, S4, S6 and S8R. One layer of solids has no factor on its shear, and no assumed strain."""

    def moduli(self) -> Floats:
        law, t = self.shells.law, self.shells.mesh.thickness[self.elements]
        moduli = super().moduli()
        moduli[:, 6, 6] = moduli[:, 7, 7] = law.shear * t
        if self.kind == "triangle":  # its thickness cannot follow the curvature
            stiffer = law.lame - 2 * law.shear * law.poisson_ratio / (1 - law.poisson_ratio)
            moduli[:, 3:5, 3:5] += stiffer * t[:, None, None] ** 3 / 12
        return moduli

    def assumed_shear(self, places: Floats) -> Floats:
        return self.shear(np.full(places.shape, 1 / 3) if self.kind == "triangle" else places)

    def incompatible_modes(self, gradients: Floats, areas: Floats) -> Floats:
        """Return the strains of a brick's modes, which shift the surface but do not turn it."""
        modes = super().incompatible_modes(gradients, np.ones(areas.shape))[..., :3, :]
        modes[:, :, :, 2] = 0
        modes[:, :, 6:, 2] = gradients
        return modes


class FullyIntegrated(Expanded):
    """The same elements, but with S8 in the place of S8R."""

    def quadrature(self) -> tuple[Floats, Floats | float]:
        if self.kind != "quad8":
            return RULES[self.kind]
        return _NINE, 9 * np.outer(_WEIGHTS, _WEIGHTS).ravel() / 4
