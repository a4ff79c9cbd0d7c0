"""The second solve alone, on the user's own scikit-fem basis."""

from typing import Any

import numpy as np
import skfem
from scipy.sparse import triu

from gradsolve.arrays import Floats, real_array
from gradsolve.errors import ComputationError, InputError
from gradsolve.fem import forms
from gradsolve.keys.rules import checked, number
from gradsolve.linalg.cholesky import Cholesky
from gradsolve.linalg.elimination import plan
from gradsolve.linalg.ordering import for_solid
from gradsolve.linalg.pattern import Pattern
from gradsolve.linalg.sparse import BlockMatrix
from gradsolve.mesh.scikit import described


def effective_stress(basis: Any, local: Any, length: float = 0.2) -> Floats:
    """Solve σ_eff − c²∇²σ_eff = σ_eq, with zero normal gradient on the boundary.

    Parameters
    ----------
    basis : skfem.CellBasis
        A scalar basis of continuous elements, of any order, on any mesh in mm.
    local : array of the shape (elements, quadrature points)
        The local equivalent stress σ_eq at the basis's quadrature points, MPa. A vector on the
        basis gets there by `basis.interpolate(vector)`.
    length : float
        The material length c, mm. The default is that of arc-welded steel.

    Returns
    -------
    array of the shape (basis.N,)
        The effective stress, MPa, as a vector on the basis. It is 0 at an unknown that none of
        the basis's elements has. The mesh is taken as it is, and no error is estimated.

    Raises
    ------
    InputError
        If the basis is of another kind or has a flat element, if `local` has another shape or
        is not finite, or if `length` is not positive.

    Examples
    --------
    A stress that varies as cos πx is lowered by the factor 1 + c²π².

    >>> import numpy as np, skfem
    >>> basis = skfem.Basis(skfem.MeshTri().refined(4), skfem.ElementTriP2())
    >>> x, y = basis.global_coordinates()
    >>> effective = gs.effective_stress(basis, 100 * np.cos(np.pi * x), length=0.2)
    >>> print(f"{effective.max():.1f}")
    71.7
    """
    shape = basis.elem if isinstance(basis, skfem.CellBasis) else None
    if not (isinstance(shape, skfem.ElementH1) and shape.nodal_dofs == 1):
        raise InputError(
            "basis must be a scalar scikit-fem basis of continuous elements, such as "
            f"Basis(mesh, ElementTriP2()), not {described(basis)}"
        )
    local = real_array("local", local, basis.dx.shape, "σ_eq at each element's quadrature points")
    length = checked("length", number(1e-12, 1e12, "mm"), length)
    used, effective = np.unique(basis.element_dofs), basis.zeros()
    matrix = forms.smoothing.assemble(basis, length=length)[used][:, used]
    matrix = triu(matrix, format="csr").sorted_indices()
    pattern = Pattern(matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32))
    graph = pattern.graph()
    try:
        factor = Cholesky(
            BlockMatrix(pattern, matrix.data[:, None, None]), plan(graph, for_solid(graph))
        )
    except ComputationError:
        raise InputError(
            "basis has a flat element, or too few quadrature points: raise its intorder"
        ) from None
    effective[used] = factor.solve(forms.source.assemble(basis, local=local)[used, None])[:, 0]
    return np.asarray(effective)
