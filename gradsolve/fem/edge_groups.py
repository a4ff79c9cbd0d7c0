"""Group the edges of a solid for the iterative solver. The groups change its speed, not its result.

The long edges of long, thin cells move together, so they are solved together, as a *bundle*. Linear
cells *lock* in bending if they are long or flat beside their wall, so their edges may be solved
exactly, with the vertices.
"""

import numpy as np

from gradsolve.arrays import Floats, Ints
from gradsolve.fem.stress import Elasticity
from gradsolve.linalg.sparse import BlockMatrix
from gradsolve.mesh.mesh import Mesh
from gradsolve.mesh.rows import dots, lengths
from gradsolve.mesh.topology import components

# Two edges of a triangle are bundled if the third is shorter than this share of each.
_NARROW = 0.55
_TRIANGLES = ((0, 1, 2), (0, 4, 3), (1, 5, 4), (2, 5, 3))  # of a tetrahedron, by their edges


def bundles(mesh: Mesh) -> Ints:
    """Return the number of each edge's bundle."""
    first, second = [], []
    edges = np.ascontiguousarray(mesh.cell_edges.T)
    sizes = mesh.edge_lengths[edges]
    for triangle in _TRIANGLES:
        for a, b, c in (np.roll(triangle, k) for k in range(3)):
            narrow = sizes[c] < _NARROW * np.minimum(sizes[a], sizes[b])
            first.append(edges[a, narrow])
            second.append(edges[b, narrow])
    return components(len(mesh.edges), np.concatenate(first), np.concatenate(second))


def locking_lengths(mesh: Mesh, stiffness: BlockMatrix, law: Elasticity, of_edges: Ints) -> Floats:
    """Return each bundle's locking length ℓ, over the wall's thickness. `of_edges` has the bundles.

    A curvature κ gives an edge of length h a bubble of κh²/8. Without the vertices, a bundle's
    bubbles have the energy of a strain κℓ. The wall has the mesh's ratio of volume to surface.
    """
    count, vectors = mesh.vertex_count, mesh.edge_vectors
    numbers = np.arange(len(mesh.points)) - count
    links = stiffness.pattern.graph(numbers, np.append(np.zeros(count, int), of_edges))
    rows = np.arange(len(vectors)).repeat(np.diff(links.starts))
    bubbles = (dots(vectors.take(rows, 0), vectors.take(links.neighbours, 0)) / 8) ** 2
    traces = np.einsum("nii->n", stiffness.blocks.take(links.blocks >> 1, 0))
    energies = np.bincount(of_edges[rows], traces * bubbles) / (law.lame + 4 * law.shear)
    volumes = np.abs(mesh.determinants(mesh.element.centre[None])[:, 0]) / 6
    own = np.bincount(of_edges[mesh.cell_edges].ravel(), volumes.repeat(6)) / 6
    corners = mesh.points[mesh.facet_nodes(*mesh.facets())[:, :3]]
    area = lengths(np.cross(*(corners[:, 1:] - corners[:, :1]).swapaxes(0, 1))).sum() / 2
    return np.asarray(np.sqrt(np.abs(energies) / own) * area / (2 * volumes.sum()))
