"""The fields of a result, as arrays on a scikit-fem basis."""

from functools import cached_property
from typing import Any

import numpy as np

from gradsolve.arrays import Floats, real_array
from gradsolve.assessment.solution import Solution
from gradsolve.fem.stress import ElasticStress
from gradsolve.mesh.elements import quadrature
from gradsolve.mesh.scikit import basis_on


class Fields:
    """The fields on the last mesh of an assessment, as `result.fields` gives them.

    Each array has a row for each unknown of `basis`, so each of its columns is a vector on it.
    Under a history or a spectrum, the effective stress is the largest range at each point. The
    other fields belong to the load range that is largest at the crack site.

    Examples
    --------
    >>> joint = gs.Cruciform(thickness=13, attachment_thickness=10, weld_leg=8)
    >>> fields = gs.assess(joint, gs.Load(membrane=100)).fields
    >>> fields.effective_stress_range.shape == (fields.basis.N,)
    True
    >>> fields.mirrors
    (0, 1)
    """

    def __init__(self, solution: Solution) -> None:
        self._solution = solution

    @cached_property
    def basis(self) -> Any:
        """A scalar, quadratic `skfem.CellBasis` on the last mesh, in mm. See `mirrors`."""
        return basis_on(self._solution.mesh, quadrature(self._solution.mesh.dimension))

    @property
    def mirrors(self) -> tuple[int, ...]:
        """The axes, from 0 for x, on whose positive side alone a symmetric joint was meshed."""
        return self._solution.model.mirrors

    @cached_property
    def displacement(self) -> Floats | None:
        """The displacement range, mm, (basis.N, 2 or 3). None if only stresses were given.

        A plane joint has the third column only under shear along the weld.
        """
        stress = self._solution.stresses.stress
        return stress.displacement.copy() if isinstance(stress, ElasticStress) else None

    @cached_property
    def stress(self) -> Floats:
        """The elastic stress range, MPa, (basis.N, 6), in the order xx, yy, zz, xy, yz, xz.

        It is averaged over the elements at each node, which blunts a notch. The second solve takes
        `stress_at_quadrature_points` instead.
        """
        return self._solution.stresses.stress.at_nodes()

    @cached_property
    def stress_at_quadrature_points(self) -> Floats:
        """The elastic stress range at the basis's quadrature points, MPa, (elements, points, 6)."""
        return self._solution.stresses.stress.at(quadrature(self._solution.mesh.dimension).places)

    @cached_property
    def equivalent_stress_range(self) -> Floats:
        """The local σ_eq of `stress`, MPa, (basis.N,). At a sharp notch it depends on the mesh."""
        return np.asarray(self._solution.equivalent(self.stress).max(axis=0))

    @cached_property
    def effective_stress_range(self) -> Floats:
        """The effective stress range σ_eff, MPa, (basis.N,)."""
        return self._solution.stresses.effective

    def at(self, points: Any) -> Floats:
        """Return the effective stress range at any points of the body, mirror images included.

        Parameters
        ----------
        points : array of the shape (n, 2) or (n, 3)
            Their coordinates, mm.

        Returns
        -------
        array of the shape (n,)
            σ_eff, MPa. It is NaN outside the body. On a slit, it is the value of either face.
            At a tip it is below the site's value, which is the largest within 2c of that tip.

        Raises
        ------
        InputError
            If the points have another shape, or are not finite.

        Examples
        --------
        >>> joint = gs.Cruciform(thickness=13, attachment_thickness=10, weld_leg=8)
        >>> fields = gs.assess(joint, gs.Load(membrane=100)).fields
        >>> fields.at([[13, 6.5], [-40, 0], [40, 20]]).round()
        array([198., 100.,  nan])
        """
        shape = (-1, self._solution.mesh.dimension)
        probes = self._solution.probes(real_array("points", points, shape, "a row for each, in mm"))
        return np.asarray(probes.values(self._solution.stresses.signed.T).max(axis=1))
