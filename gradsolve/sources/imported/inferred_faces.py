"""Find the faces of another program's mesh, and which of them it has held or loaded."""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from gradsolve.arrays import Floats, Ints, Mask
from gradsolve.fem.supports import Restraint
from gradsolve.mesh.mesh import Mesh
from gradsolve.mesh.surface import Surface, nodal_normals
from gradsolve.mesh.topology import components, equal_rows
from gradsolve.sources.imported.force_scale import ForceScale

_SMOOTH = np.cos(np.radians(35))  # between two facets of one face
_STILL = 1e-7  # of the displacement, in a direction that is held
_ROUNDED = 1e-3  # the same on an oblique plane, whose normal has the rounding of its coordinates
_DENT = 0.02  # of a node's shortest edge: so far it may lie off its plane of symmetry
_MOSTLY = 0.6  # with forces at this share of its vertices, all of a face is loaded


@dataclass(frozen=True, eq=False)
class InferredFaces:
    """A mesh whose boundary is labelled face by face."""

    mesh: Mesh
    fixed: tuple[int, ...]
    sliding: tuple[int, ...]  # flat, and held along their normal only
    mirrors: tuple[int, ...]  # those of them that are planes of symmetry
    loaded: tuple[int, ...] = ()

    @classmethod
    def of(cls, mesh: Mesh, moved: Floats, forces: Floats, scale: ForceScale) -> InferredFaces:
        """Label a mesh that has one label on all its boundary.

        `moved` is at its nodes and `forces` at its vertices, each (..., channels, dimension).
        """
        surface = Surface.of(mesh)
        normals, own = surface.normals.mean(axis=1), moved[surface.nodes]
        normals /= np.linalg.norm(normals, axis=1, keepdims=True)
        one, other = _neighbours(surface.nodes[:, : mesh.dimension])
        cosines = (normals[one] * normals[other]).sum(axis=1)
        one, other, cosines = (each[cosines > _SMOOTH] for each in (one, other, cosines))

        sizes = np.abs(own).max(axis=(1, 2, 3))
        lifted = np.abs(np.einsum("fnki,fi->fnk", own, normals)).max(axis=(1, 2))
        flat = np.abs(surface.normals - normals[:, None]).max(axis=(1, 2)) < _ROUNDED
        fixed = sizes <= 1e-3 * _STILL * sizes.max()
        coplanar = cosines > 1 - _ROUNDED**2
        plane = components(len(normals), one[coplanar], other[coplanar])
        all_still = np.bincount(plane, lifted > _ROUNDED * sizes)[plane] == 0
        oblique = np.sort(np.abs(normals))[:, -2] > _STILL
        sliding = flat & ~fixed & np.where(oblique, all_still, lifted <= _STILL * sizes)
        if sliding.all():  # the body only turns or swells in a way that keeps all its faces
            sliding[:] = False

        # A face that merely stays in its plane is free. It must push on that plane, or else be the
        # whole of an outermost face, as an unstressed plane of symmetry is.
        together = coplanar & sliding[one] & sliding[other]
        patch = components(len(normals), one[together], other[together])
        corners, mirror = surface.nodes[:, : mesh.dimension], np.zeros_like(sliding)
        unheld = ~np.isin(corners, corners[fixed])
        pushes = np.einsum("fcki,fi->fck", forces[corners], normals)
        pushes = (scale.is_load(corners, pushes) & unheld).any(axis=1)
        whole = np.bincount(plane, ~sliding & ~fixed)[plane] == 0
        held = (np.bincount(patch, pushes)[patch] > 0) & sliding
        for first in np.unique(np.where(held | whole & sliding, patch, -1), return_index=True)[1]:
            if sliding[first] and (held[first] or whole[first]):
                heights = (mesh.points - mesh.points[corners[first, 0]]) @ normals[first]
                mirror[patch == patch[first]] = heights.max() <= _ROUNDED * mesh.bounding_ball[1]
        sliding = held | mirror

        sort = 2 * fixed + sliding
        joined = (sort[one] == sort[other]) & (coplanar | ~sliding[one])
        labels = components(len(normals), one[joined], other[joined])
        return cls(_labelled(mesh, labels), *(_of(labels, x) for x in (fixed, sliding, mirror)))

    @property
    def restraints(self) -> tuple[Restraint, ...]:
        held = (Restraint((face,), sliding=True) for face in self.sliding)
        return (*held, Restraint(self.fixed, sliding=False))

    @property
    def idealised(self) -> dict[str, tuple[int, ...]]:
        """The faces whose support or load disturbs the stress, by what a message calls them."""
        rollers = tuple(face for face in self.sliding if face not in self.mirrors)
        return {"a fixed face": self.fixed, "a sliding face": rollers, "a loaded face": self.loaded}

    def free(self, forces: Floats) -> Floats:
        """Take the reactions out of the forces on the vertices, (vertices, channels, dimension)."""
        forces = forces * ~self.mesh.nodes_on(self.fixed)[: len(forces), None, None]
        planes = [nodal_normals(self.mesh, (face,)) for face in self.sliding]
        for nodes, normals in planes * 8:  # in turn, since planes may meet at any angle
            vertices, normals = nodes[nodes < len(forces)], normals[nodes < len(forces), None]
            forces[vertices] -= normals * (forces[vertices] * normals).sum(axis=2, keepdims=True)
        return forces

    def with_loads(self, pushed: Mask) -> InferredFaces:
        """Give labels of their own to the facets between the vertices that are `pushed`."""
        mesh = self.mesh
        labels = mesh.faces[mesh.labelled_facets]
        corners = mesh.facet_nodes(*mesh.labelled_facets)[:, : mesh.dimension]
        face, vertex = np.divmod(
            np.unique(labels[:, None] * np.int64(len(pushed)) + corners), len(pushed)
        )
        share = np.bincount(face, pushed[vertex]) / np.bincount(face)
        inner = np.bincount(vertex, minlength=len(pushed)) == 1
        # The rim of a loaded face is on its neighbours too, so only inner vertices can tell.
        pushed_inside = np.bincount(face, (inner & pushed)[vertex]) > 0
        whole = (share == 1) | (share >= _MOSTLY) & pushed_inside
        loaded = whole[labels] | pushed[corners].all(axis=1) & inner[corners].any(axis=1)
        loaded &= ~np.isin(labels, self.fixed + self.sliding)
        labels = labels + loaded * (labels.max() + 1)
        return replace(self, mesh=_labelled(mesh, labels), loaded=_of(labels, loaded))


def flattened(mesh: Mesh, moved: Floats) -> Mesh:
    """Return a mesh whose outermost planes of symmetry have no dents, as ties can leave them.

    A dent would leave a hole in the plane, and its rim would be taken for the tip of a crack.
    `moved` has the displacements, (channels, nodes, dimension).
    """
    still, reach = np.asarray(~moved.any(axis=0)), np.full(len(mesh.points), np.inf)
    ends = np.column_stack([mesh.edges, mesh.vertex_count + np.arange(len(mesh.edges))])
    np.minimum.at(reach, ends, _DENT * mesh.edge_lengths[:, None])
    points = mesh.points.copy()
    for axis, own in enumerate(points.T):
        for extreme in (own.min(), own.max()):
            near = still[:, axis] & ~still.all(axis=1) & (np.abs(own - extreme) <= reach)
            if near.any() and (own[near] == (plane := np.median(own[near]))).mean() > _MOSTLY:
                own[near] = plane
    return mesh if np.array_equal(points, mesh.points) else replace(mesh, points=points)


def _neighbours(corners: Ints) -> tuple[Ints, Ints]:
    """Return the pairs of facets that share an edge, or in a plane mesh a vertex."""
    count = corners.shape[1]
    sides = corners[:, list(combinations(range(count), count - 1))].reshape(-1, count - 1)
    one, other = equal_rows(sides)
    return one // count, other // count


def _labelled(mesh: Mesh, labels: Ints) -> Mesh:
    faces = mesh.faces.copy()
    faces[mesh.labelled_facets] = labels
    return replace(mesh, faces=faces)


def _of(labels: Ints, chosen: Mask) -> tuple[int, ...]:
    return tuple(np.unique(labels[chosen]).tolist())
