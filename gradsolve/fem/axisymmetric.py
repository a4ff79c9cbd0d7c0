"""The stress in a body of revolution, from the displacements of its section."""

from dataclasses import dataclass

import numpy as np

from gradsolve.arrays import Floats, Ints
from gradsolve.fem.stress import ElasticStress


@dataclass(frozen=True, eq=False)
class AxisymmetricStress(ElasticStress):
    """The stress in a body of revolution: x is the radius, y the axis, and zz the hoop stress."""

    def evaluate(
        self, shapes: Floats, gradients: Floats, cells: Ints | slice
    ) -> tuple[Floats, Floats]:
        stress, determinants = super().evaluate(shapes, gradients, cells)
        nodes, law = self.mesh.cells[cells], self.elasticity
        radii, outward = (each[nodes, 0] @ shapes.T for each in (self.mesh.points, self.values))
        # The hoop strain is u/r. On the axis, that tends to the radial strain.
        hoop = (stress[..., 0] - stress[..., 2]) / (2 * law.shear)
        np.divide(outward, radii, out=hoop, where=np.abs(radii) > 1e-9)
        stress[..., :3] += hoop[..., None] * (law.lame + np.array([0, 0, 2 * law.shear]))
        return stress, determinants
