"""From a mesh to its peak, beside NGSolve and plain scikit-fem, on NGSolve's own meshes."""

from functools import partial

import ngsolve as ng
import numpy as np
import skfem
from skfem.models.elasticity import linear_elasticity

from benchmarks import peer
from benchmarks.timing import agree, in_pairs, report, seconds, timed
from gradsolve.fem.assembly import Assembler
from gradsolve.fem.loads import Traction
from gradsolve.fem.solvers import Solver
from gradsolve.fem.stress import Elasticity
from gradsolve.fem.supports import Restraint
from gradsolve.linalg.vectors import dot
from gradsolve.mesh.elements import element, quadrature
from gradsolve.mesh.mesh import NONE, Mesh, number_nodes
from gradsolve.mesh.scikit import basis_on
from gradsolve.mesh.topology import label_facets
from gradsolve.method import equivalent_stress
from gradsolve.parallel.threads import thread_count, together

STEEL = Elasticity(peer.E, peer.NU)
PRINCIPAL = partial(equivalent_stress, "principal")
FACES = ("x", "y", "z", "load")


def same_mesh(theirs):
    """NGSolve's mesh as ours, curved cells included."""
    d = theirs.dim
    vertices = np.array([[v.nr for v in cell.vertices] for cell in theirs.Elements(ng.VOL)])
    cells, _ = number_nodes(vertices)
    places = [tuple(place[:d]) for place in element(d).nodes]
    mapped = theirs.MapToAllElements(ng.IntegrationRule(places, [0] * len(places)), ng.VOL)
    points = np.empty((cells.max() + 1, d))
    points[cells.ravel()] = ng.CF((ng.x, ng.y, ng.z)[:d])(mapped)
    named = [(f.vertices, f.mat) for f in theirs.Elements(ng.BND) if f.mat in FACES]
    facets = np.array([[v.nr for v in corners] for corners, _ in named])
    labels = np.array([FACES.index(name) for _, name in named])
    faces = label_facets(cells, facets, labels)
    return Mesh.from_cells(points, cells, faces, np.full(len(points), NONE))


def solve(given):
    """As `peer.solve`, but for both signs of the load."""
    mesh = Mesh(given.points, given.cells, given.edges, given.faces, given.notch_lines)  # no caches
    d = mesh.dimension
    solver, planning = timed(lambda: Solver(mesh))
    pull = Traction((FACES.index("load"),), 100 * np.eye(d)[0], np.zeros((d, d)))
    held = [Restraint((axis,), sliding=True) for axis in range(d)]
    (stress,), elastic = timed(
        lambda: solver.elastic(STEEL, held, solver.assembler.forces([pull])[None])
    )
    signed, smoothing = timed(
        lambda: solver.smoothing(peer.C)(solver.assembler.source(stress, PRINCIPAL))
    )
    return signed[:, : mesh.vertex_count].max(), (planning + elastic, smoothing)


def beside_ngsolve(name, theirs, ours, target, pairs):
    own, other = in_pairs(lambda: solve(ours), lambda: peer.solve(theirs), pairs)
    agree(own[0][0][0], other[0][0][0], 0.005)
    stages = [turn[0][1] for turn in other]
    elastic = [each["stiffness"] + each["elastic solve"] for each in stages]
    print(f"{name}, {ours.unknowns} unknowns, against NGSolve")
    report("  assemble and solve elasticity", [turn[0][1][0] for turn in own], elastic)
    report("  smooth", [turn[0][1][1] for turn in own], [each["smoothing"] for each in stages])
    report("  mesh in, peak out", seconds(own), seconds(other), f"Target: {target} times")


def beside_scikit_fem(mesh, pairs, target):
    kind = skfem.ElementTriP2 if mesh.dimension == 2 else skfem.ElementTetP2
    plain, form = (
        basis_on(mesh, quadrature(mesh.dimension, 2)).mesh,
        linear_elasticity(STEEL.lame, STEEL.shear),
    )
    own, other = in_pairs(
        lambda: Assembler(mesh).stiffness(STEEL).width,
        lambda: form.assemble(skfem.Basis(plain, skfem.ElementVector(kind()), intorder=2)).nnz,
        pairs,
    )
    name = "  stiffness, against plain scikit-fem"
    report(name, seconds(own), seconds(other), f"Target: {target} times")


def share_of_bandwidth(mesh):
    matrix, vector = Assembler(mesh).stiffness(STEEL), np.ones((mesh.unknowns, 1))
    arrays = [np.ones((2, 20_000_000, 1)) for _ in range(thread_count())]
    stream = [partial(dot, *pair) for pair in arrays]
    own, other = in_pairs(lambda: matrix @ vector, lambda: together(stream), 15)
    moved = matrix.blocks.nbytes + matrix.pattern.columns.nbytes + 2 * vector.nbytes
    rate = moved / np.median(seconds(own)) / 1e9
    limit = sum(pair.nbytes for pair in arrays) / np.median(seconds(other)) / 1e9
    print(
        f"  matrix times vector: {rate:.1f} GB/s, {rate / limit:.0%} of the {limit:.1f} GB/s read"
    )


def main():
    theirs = peer.plane_mesh(grading=0.3, largest=0.8)
    beside_ngsolve("Plane", theirs, ours := same_mesh(theirs), 4.4, 21)
    beside_scikit_fem(ours, 5, 8)
    with ng.TaskManager():
        theirs = peer.solid_mesh(grading=0.35)
    beside_ngsolve("Solid", theirs, ours := same_mesh(theirs), 6, 7)
    beside_scikit_fem(ours, 2, 20)
    share_of_bandwidth(ours)
