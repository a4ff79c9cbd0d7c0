"""Discrete Kirchhoff elements, which are Code_Aster's DKT and DKQ.

They are the thin limit of Katili's DKMT and DKMQ (1993), which also gives their shear force. Along
each side the turn has a quadratic part, which takes up what would be the shear.
"""

import numpy as np

from gradsolve.arrays import Floats
from gradsolve.mesh.rows import lengths
from gradsolve.mesh.simplices import KINDS
from gradsolve.shells.elements import Batch
from gradsolve.shells.mesh import slopes

_STIFFER = 1000.0  # a factor on the stiffness in shear
_QUADRATIC = {"triangle": "triangle6", "quad": "quad8"}


class Kirchhoff(Batch):
    """Linear elements that do not shear, and whose membrane has no incompatible modes."""

    def moduli(self) -> Floats:
        moduli = super().moduli()
        moduli[:, 6:, 6:] *= _STIFFER
        return moduli

    def shear(self, places: Floats) -> Floats:
        """Return what is left of the shear in the middle of each side."""
        return np.asarray(super().shear(places) * (1 - self._bent())[..., None, None])

    def enriched(self, strains: Floats, places: Floats, areas: Floats) -> Floats:
        axes, inverses, _ = self.axes(places)
        corners, chords = KINDS[self.kind].nodes, self._chords()
        sides = np.roll(corners, -1, axis=0) - corners
        shears = np.einsum("ka,ekan->ekn", sides, super().shear(corners + sides / 2))
        turns = -1.5 * shears * (self._bent() / lengths(chords) ** 2)[..., None]
        gradients = inverses @ slopes(_QUADRATIC[self.kind], places)[..., len(corners) :]
        ways = axes @ chords.mT[:, None]
        for row, a, b in ((3, 0, 0), (4, 1, 1), (5, 0, 1), (5, 1, 0)):
            strains[:, :, row] += (ways[:, :, a] * gradients[:, :, b]) @ turns
        return strains

    def _chords(self) -> Floats:
        corners = self.shells.mesh.points[self.nodes]
        return np.asarray(np.roll(corners, -1, axis=1) - corners)

    def _bent(self) -> Floats:
        """Return the share of each side's shear that becomes bending, (elements, sides)."""
        moduli = self.moduli()
        ratios = 12 * moduli[:, 3, 3] / moduli[:, 6, 6]
        return np.asarray(1 / (1 + ratios[:, None] / lengths(self._chords()) ** 2))
