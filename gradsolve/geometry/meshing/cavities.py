"""Fill closed surfaces of triangles with tetrahedra, and keep every triangle."""

from collections.abc import Sequence

import numpy as np

from gradsolve.arrays import Floats, Ints
from gradsolve.errors import MesherError
from gradsolve.geometry.session import LONGEST_MESHING, apart, new_model

_TRIANGLE, _TETRAHEDRON = 2, 4  # gmsh's types
_DELAUNAY, _HXT = 1, 10  # gmsh's algorithms


def filled(skins: Sequence[tuple[Floats, Ints]]) -> list[tuple[Floats, Ints]]:
    """Return the points and the tetrahedra inside each skin. Its own points come first."""
    with apart(LONGEST_MESHING, _fill_all, skins) as wait:
        return wait()


def _fill_all(skins: Sequence[tuple[Floats, Ints]]) -> list[tuple[Floats, Ints]]:
    return [_fill_pieces(*skin) for skin in skins]


def _fill_pieces(points: Floats, triangles: Ints) -> tuple[Floats, Ints]:
    """Fill each connected piece of a skin by itself."""
    from gradsolve.mesh.topology import components

    pieces = components(len(points), triangles[:, :2].ravel(), triangles[:, 1:].ravel())
    cells = []
    for piece in np.unique(pieces[triangles]):
        own = triangles[pieces[triangles[:, 0]] == piece]
        points, inside = fill(points, [own])
        cells.append(inside)
    return points, np.concatenate(cells)


def fill(points: Floats, shells: Sequence[Ints]) -> tuple[Floats, Ints]:
    """Fill one solid, in this process: inside its first shell of triangles, and outside the others.

    A second algorithm is tried if the first fails.
    """
    try:
        return _fill(points, shells, _DELAUNAY)
    except MesherError:
        return _fill(points, shells, _HXT)


def _fill(points: Floats, shells: Sequence[Ints], algorithm: int) -> tuple[Floats, Ints]:
    used = np.unique(triangles := np.vstack(shells))
    with new_model() as gmsh:
        gmsh.option.setNumber("Mesh.Algorithm3D", algorithm)
        gmsh.option.setNumber("Mesh.Renumber", 0)
        mesh, tags = gmsh.model.mesh, [gmsh.model.addDiscreteEntity(2) for _ in shells]
        for tag, shell in zip(tags, shells, strict=True):
            mesh.addNodes(2, tag, (own := np.unique(shell)) + 1, points[own].ravel())
            mesh.addElementsByType(tag, _TRIANGLE, [], shell.ravel() + 1)
        gmsh.model.geo.addVolume([gmsh.model.geo.addSurfaceLoop([tag]) for tag in tags])
        gmsh.model.geo.synchronize()
        mesh.generate(3)
        tags, coordinates, _ = mesh.getNodes()
        cells = mesh.getElementsByType(_TETRAHEDRON)[1].reshape(-1, 4).astype(int)
    new, numbers = tags > used[-1] + 1, np.arange(int(tags.max()) + 1) - 1
    numbers[tags[new]] = len(points) + np.arange(new.sum())
    cells = numbers[cells]
    facets = cells[:, [[1, 2, 3], [0, 2, 3], [0, 1, 3], [0, 1, 2]]].reshape(-1, 3)
    if not _are_in_pairs(np.vstack([facets, triangles])):
        raise MesherError("it changed the surface")
    return np.vstack([points, coordinates.reshape(-1, 3)[new]]), cells


def _are_in_pairs(triangles: Ints) -> bool:
    """Return whether all triangles pair off. The topology's kernels would be slow to import."""
    rows = np.sort(triangles, axis=1)
    rows = rows[np.lexsort(rows.T)]
    return np.array_equal(rows[::2], rows[1::2])
