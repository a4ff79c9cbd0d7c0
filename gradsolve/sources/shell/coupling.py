"""Solve a welded solid in the place of its patch, together with the shells round it.

The solid is stiffer than its shells. So their displacements would overload it, and their forces
would be too low wherever a stiffer joint draws more load. Together they share it as they should.
"""

import numpy as np
from scipy.sparse import block_diag, bsr_array, coo_array, csr_array, eye_array, kron

from gradsolve.arrays import Floats, Ints, Mask
from gradsolve.fem.solvers import Solver
from gradsolve.geometry.thickened.solid import Thickened
from gradsolve.linalg.general import in_full
from gradsolve.mesh.elements import along_edge, element
from gradsolve.mesh.mesh import Mesh
from gradsolve.mesh.rows import lengths, numbered, shares_along
from gradsolve.shells.balance import on_nodes, solve_held
from gradsolve.shells.elements import Batch, Shells
from gradsolve.shells.forces import times
from gradsolve.shells.mesh import even_places
from gradsolve.shells.patches import Patch
from gradsolve.shells.surroundings import Surroundings
from gradsolve.skins.tree import nearest, tree_of
from gradsolve.sources.shell.model import ShellModel

_PARTS = 7  # along each side of a facet of the cut, for the points at which it is fitted
_SPRINGS = 1e-14  # stop what rigid motion the supports leave, and carry nothing


def cut_forces(
    model: ShellModel, around: Surroundings, solid: Thickened, on_patch: Floats, on_solid: Floats
) -> tuple[Ints, Floats]:
    """Return the nodes of a solid's cut, and the forces on them, (channels, nodes, 3).

    `on_patch` are the forces on the shells' cut, and `on_solid` the solid's own nodal loads.
    """
    mesh, sheets, user = solid.meshed.mesh, model.curved.sheets, model.deformation
    outer = around.elements
    nodes = np.flatnonzero(sheets.mesh.nodes_of(outer))
    shells = Shells(sheets.mesh, sheets.directors, user.shells.law, Batch)
    loads = times(user.shells.stiffness(outer), user.motions) + on_patch
    loads = np.pad(loads, ((0, 0), (0, len(sheets.mesh.points) - loads.shape[1]), (0, 0)))[:, nodes]

    cut, ties = _ties(Patch(model.curved, around.patch.inside), solid, nodes)
    to_basis = _to_basis(mesh)
    stiffness = to_basis.T @ in_full(Solver(mesh).assembler.stiffness(shells.law)) @ to_basis
    free = 3 * (len(mesh.points) - len(cut))
    whole = block_diag([on_nodes(shells.stiffness(outer), nodes), csr_array((free, free))], "csr")
    whole = whole + ties.T @ stiffness.tocsr() @ ties
    own = on_solid.reshape(len(loads), -1)
    loads = np.pad(loads.reshape(len(loads), -1), ((0, 0), (0, free))) + own @ ties
    held = np.pad(_held(model)[nodes].ravel(), (0, free))
    moved = ties @ solve_held(whole, loads, held, _SPRINGS).T
    return cut, ((stiffness @ moved).T - own).reshape(on_solid.shape)[:, cut]


def _held(model: ShellModel) -> Mask:
    """Return the motions that are held, with a new node held as both ends of its side are."""
    mesh, known = model.curved.sheets.mesh, model.loads.held
    held, sides = np.zeros((len(mesh.points), 6), dtype=bool), mesh.sides
    held[mesh.cells[sides // 4, 4 + sides % 4]] = known[mesh.ends(sides)].all(axis=1)
    held[: len(known)] = known
    return held


def _to_basis(mesh: Mesh) -> bsr_array:
    """Return the matrix from a solid's nodal displacements to the weights of its basis."""
    count = len(mesh.points)
    places = np.arange(mesh.vertex_count, count).repeat(2), mesh.edges.ravel()
    means = coo_array((np.full(mesh.edges.size, 0.5), places), shape=(count, count))
    return kron(eye_array(count) - means, np.eye(3), "bsr")


def _ties(patch: Patch, solid: Thickened, nodes: Ints) -> tuple[Ints, csr_array]:
    """Return the nodes of the solid's cut, and the matrix that gives all the solid's displacements.

    It takes the motions of some shell `nodes`, and then those of the solid's other nodes. Each
    facet of the cut is fitted to the shells all over. Tied at its nodes alone, it would load finer
    shells at a few points, and so act as a hinge.
    """
    mesh = solid.meshed.mesh
    facets = mesh.facets(tuple(solid.cuts))
    own, sheets = mesh.facet_nodes(*facets), np.array([solid.cuts[x] for x in mesh.faces[facets]])
    places = even_places("triangle", _PARTS)[0]
    shapes = element(2).values(np.column_stack([1 - places.sum(axis=1), places]))
    points, (cut, rows) = mesh.points[own], numbered(own)
    areas = lengths(np.cross(points[:, 1] - points[:, 0], points[:, 2] - points[:, 0]))[:, None]
    shares = areas / np.bincount(rows.ravel(), areas.repeat(own.shape[1]))[rows]
    means = csr_array((shares.ravel(), (rows.ravel(), np.arange(own.size))))
    fits = means @ kron(eye_array(len(own)), np.linalg.pinv(shapes))
    arms = _on_arms(patch, (shapes @ points).reshape(-1, 3), sheets.repeat(len(places)), nodes)
    others = np.setdiff1d(np.arange(len(mesh.points)), cut)
    ties = block_diag([kron(fits, eye_array(3), "csr") @ arms, eye_array(3 * len(others))], "csr")
    return cut, ties[(3 * np.argsort(np.append(cut, others))[:, None] + np.arange(3)).ravel()]


def _on_arms(patch: Patch, points: Floats, sheets: Ints, nodes: Ints) -> csr_array:
    """Return the matrix from the motions of some shell `nodes` to the shifts of some points.

    Each point is on a rigid arm from the nearest point of its sheet's cut.
    """
    shell, groups = patch.mesh, patch.welds.sheets.numbers[patch.cut // 4]
    tree = tree_of(shell.points[shell.ends(patch.cut)][:, [0, 1, 1]], groups, groups.max() + 1)
    sides = patch.cut[nearest(tree, points, sheets)[1]]
    lines = np.insert(shell.ends(sides), 1, shell.cells[sides // 4, 4 + sides % 4], axis=1)
    weights = along_edge(shares_along(points - shell.points[lines[:, 0]], shell.chords(sides)))
    arms = points - np.einsum("nk,nki->ni", weights, shell.points[lines])
    slides = np.tile(np.eye(3), (len(points), 1, 1))
    rigid = np.dstack([slides, np.cross(np.eye(3), arms[:, None]).mT])
    rows = np.arange(points.size).reshape(-1, 1, 3, 1)
    columns = 6 * np.searchsorted(nodes, lines)[..., None, None] + np.arange(6)
    entries = np.broadcast_arrays(weights[..., None, None] * rigid[:, None], rows, columns)
    values, *places = map(np.ravel, entries)
    return csr_array((values, places), shape=(points.size, 6 * len(nodes)))
