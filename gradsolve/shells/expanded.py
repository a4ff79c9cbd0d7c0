"""Shell elements that are as stiff as the solids into which CalculiX expands its shells.

Several of those lock, so their displacements are too small. The forces follow from such
displacements only by elements that lock alike.
"""

import numpy as np

from gradsolve.arrays import Floats, Mask
from gradsolve.mesh.mesh import NONE
from gradsolve.mesh.rows import means
from gradsolve.mesh.simplices import KINDS
from gradsolve.shells.elements import RULES, Batch, Shells
from gradsolve.shells.forces import Deformation

_LINE, _WEIGHTS = np.polynomial.legendre.leggauss(3)
_NINE = np.array([(r, s) for r in _LINE for s in _LINE]) / 2 + 0.5
_BENT = np.pad(np.ones((2, 2)), 3)  # the entries of the moduli that join the two curvatures


class Expanded(Batch):
    """S3, S4, S6 and S8R. One layer of solids has no factor on its shear, and no assumed strain."""

    def moduli(self) -> Floats:
        law, t = self.shells.law, self.shells.mesh.thickness[self.elements]
        moduli = super().moduli()
        moduli[:, 6, 6] = moduli[:, 7, 7] = law.shear * t
        return moduli

    def moduli_at(self, places: Floats) -> Floats:
        """Return moduli that are stiffer in bending where the thickness cannot follow a curvature.

        That is so all over a linear triangle, and at a rigid knot of a quadratic element.
        """
        moduli, shells = super().moduli_at(places), self.shells
        if self.kind == "quad":
            return moduli
        corners = KINDS["quad" if self.kind == "quad8" else "triangle"].shape_functions(places).T
        is_held = _knots(shells)[self.nodes[:, : len(corners)]] | (self.kind == "triangle")
        law, t = shells.law, shells.mesh.thickness[self.elements, None]
        stiffer = law.lame - 2 * law.shear * law.poisson_ratio / (1 - law.poisson_ratio)
        return np.asarray(
            moduli + np.multiply.outer(stiffer * t**3 / 12 * (is_held @ corners), _BENT)
        )

    def assumed_shear(self, places: Floats) -> Floats:
        return self.shear(np.full(places.shape, 1 / 3) if self.kind == "triangle" else places)

    def incompatible_modes(self, gradients: Floats, areas: Floats) -> Floats:
        """Return the strains of a brick's modes, which shift the surface but do not turn it."""
        modes = super().incompatible_modes(gradients, areas)[..., :3, :]
        modes[:, :, :, 2] = 0
        modes[:, :, 6:, 2] = gradients / areas[..., None, None]
        return modes


class Unscaled(Expanded):
    """The same elements, but with the S4 of CalculiX 2.20, which fails the patch test."""

    def incompatible_modes(self, gradients: Floats, areas: Floats) -> Floats:
        return super().incompatible_modes(gradients, np.ones(areas.shape))


class FullyIntegrated(Expanded):
    """The same elements, but with S8 in the place of S8R."""

    def quadrature(self) -> tuple[Floats, Floats | float]:
        if self.kind != "quad8":
            return RULES[self.kind]
        return _NINE, 9 * np.outer(_WEIGHTS, _WEIGHTS).ravel() / 4


def _knots(shells: Shells) -> Mask:
    """Mark the nodes at which CalculiX keeps the line through the thickness rigid."""
    return shells.at_kinks | shells.clamped


def bulges(deformation: Deformation) -> Floats:
    """Return the mean shift through a quadratic shell less that of its faces, (channels, nodes, 3).

    Bending moves both faces one way from the mid-surface, by Poisson's ratio. CalculiX writes the
    faces' shift, and with OUTPUT=2D it writes the mean at the corners. The changes of the
    difference would be taken for a shear. A rigid knot has none.
    """
    mesh, shells = deformation.mesh, deformation.shells
    elements, columns = np.nonzero((mesh.cells[:, :4] != NONE) & mesh.is_quadratic[:, None])
    nodes, normals = mesh.cells[elements, columns], shells.directors[elements, columns]
    moments = np.trace(deformation.at(elements, mesh.points[nodes]).bending, axis1=2, axis2=3)
    sizes = (
        shells.law.poisson_ratio / shells.law.youngs_modulus * moments / mesh.thickness[elements]
    )
    found = means(
        len(mesh.points), (len(sizes), 3), [(nodes, sizes.T[..., None] * normals[:, None])]
    )
    shifts = found[0] * ~_knots(shells)[:, None, None]
    sides = mesh.sides[mesh.is_quadratic[mesh.sides // 4]]
    shifts[mesh.cells[sides // 4, 4 + sides % 4]] = shifts[mesh.ends(sides)].mean(axis=1)
    return np.asarray(shifts.swapaxes(0, 1))
