"""Meshes and bases to and from scikit-fem, which numbers its quadratic nodes as ours are."""

from typing import Any

import numpy as np
import skfem

from gradsolve.arrays import Floats, Ints, real_array
from gradsolve.errors import InputError
from gradsolve.mesh.elements import QUADRATIC, Quadrature
from gradsolve.mesh.mesh import Mesh

_LINEAR = {2: skfem.ElementTriP1, 3: skfem.ElementTetP1}
_CELL_NAMES = {(2, 3): "triangle", (2, 6): "triangle6", (3, 4): "tetra", (3, 10): "tetra10"}


def basis_on(mesh: Mesh, rule: Quadrature, cells: Ints | None = None, width: int = 1) -> Any:
    """Make scikit-fem's quadratic basis on a mesh, curved cells too, with `width` components.

    With `cells`, it is on those alone, and numbers their nodes in its own way.
    """
    points, nodes = mesh.points, mesh.cell_vertices
    if cells is not None:
        used, nodes = np.unique(mesh.cells[cells], return_inverse=True)
        points = points[used]
    kind = skfem.MeshTri2 if mesh.dimension == 2 else skfem.MeshTet2
    shape = QUADRATIC[mesh.dimension]()
    # Its validation takes the two faces of a slit for duplicate nodes.
    theirs = kind(points.T.copy(), nodes.T.copy(), validate=False)
    shape = skfem.ElementVector(shape) if width > 1 else shape
    return skfem.Basis(theirs, shape, quadrature=(rule.places[:, 1:].T, rule.weights))


def nodal_displacement(basis: Any, displacement: Any) -> tuple[Floats, dict[str, Ints], Floats]:
    """Return a scikit-fem solution's nodes, its cells by meshio's name, and the nodes' motion."""
    if not (kind := _component(basis)):
        raise InputError(
            "basis must be a scikit-fem vector basis of linear or quadratic triangles or "
            "tetrahedra, such as Basis(mesh, ElementVector(ElementTriP2())), on a mesh that is "
            f"not periodic; not {described(basis)}"
        )
    values = real_array("displacement", displacement, (basis.N,), "a value for each unknown")
    d = basis.mesh.dim()
    # The unknowns of a cell go node by node, with the components of each together.
    unknowns = basis.element_dofs.T.reshape(basis.nelems, -1, d)
    _, first, cells = np.unique(unknowns[..., 0], return_index=True, return_inverse=True)
    points = basis.mapping.F(kind.doflocs.T, tind=basis.tind).reshape(d, -1).T[first]
    return points, {_CELL_NAMES[d, cells.shape[1]]: cells}, values[unknowns.reshape(-1, d)[first]]


def _component(basis: Any) -> Any:
    """Return the element of each component of a vector basis, or None if it is not a known one."""
    if not isinstance(basis, skfem.CellBasis) or (d := basis.mesh.dim()) not in _LINEAR:
        return None
    known = (_LINEAR[d], QUADRATIC[d])
    if basis.mesh.elem not in known:  # such as a periodic mesh, whose nodes have no one place
        return None
    parts = getattr(basis.elem, "elems", [])
    if isinstance(basis.elem, skfem.ElementVector):
        parts = [basis.elem.elem] * basis.elem.dim
    return next((kind for kind in known if list(map(type, parts)) == [kind] * d), None)


def described(basis: Any) -> str:
    """Return what the user has passed for a basis, for a message."""
    name = type(basis).__name__
    return f"{name} with {type(basis.elem).__name__}" if hasattr(basis, "element_dofs") else name
