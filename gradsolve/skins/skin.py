"""The closed surface of a solid, as flat triangles that each belong to a face."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeAlias

import manifold3d
import numpy as np

from gradsolve.arrays import Floats, Ints, Mask
from gradsolve.errors import MesherError
from gradsolve.mesh.mesh import NONE, Mesh, number_nodes
from gradsolve.mesh.rows import dots, lengths, numbered, units
from gradsolve.mesh.topology import components, same_places

_SAME = 1e-5  # mm: nearer points are one
Solid: TypeAlias = manifold3d.Manifold  # a skin in the form that Boolean operations take


@dataclass(frozen=True, eq=False)
class Skin:
    """Triangles that turn anticlockwise as seen from outside.

    Side 3t + k of triangle t runs from its corner k to the next.
    """

    points: Floats
    triangles: Ints
    labels: Ints  # the face of each triangle

    @classmethod
    def of(cls, solid: Solid) -> Skin:
        """Return the skin of a solid, with the labels of the skins that it was made from."""
        mesh = solid.to_mesh64()
        triangles, labels = (np.array(each, int) for each in (mesh.tri_verts, mesh.face_id))
        labels = labels if len(labels) else np.zeros(len(triangles), int)  # as of a hull
        return cls(np.array(mesh.vert_properties, float).reshape(-1, 3), triangles, labels)

    @cached_property
    def solid(self) -> Solid:
        """The solid inside the skin."""
        triangles, labels = (x.astype(np.uint64, order="C") for x in (self.triangles, self.labels))
        try:
            return Solid(manifold3d.Mesh64(self.points.copy(), triangles, face_id=labels))
        except manifold3d.ManifoldError:
            raise MesherError("its surface is not closed") from None

    @cached_property
    def corners(self) -> Floats:
        """The points of each triangle, (triangles, 3, 3)."""
        return np.asarray(self.points[self.triangles])

    @cached_property
    def area_vectors(self) -> Floats:
        """The outward normal of each triangle, times its area."""
        a, b, c = self.corners.transpose(1, 0, 2)
        return np.asarray(np.cross(b - a, c - a) / 2)

    @cached_property
    def areas(self) -> Floats:
        return lengths(self.area_vectors)

    @property
    def heights(self) -> Floats:
        """The height of each triangle over its longest side."""
        longest = lengths(self.corners - np.roll(self.corners, 1, axis=1)).max(axis=1)
        return np.asarray(2 * self.areas / (longest + 1e-300))

    @cached_property
    def normals(self) -> Floats:
        return units(self.area_vectors)

    @property
    def centres(self) -> Floats:
        return np.asarray(self.corners.mean(axis=1))

    @cached_property
    def volume(self) -> float:
        return float(dots(self.centres - self.points[0], self.area_vectors).sum() / 3)

    @cached_property
    def sides(self) -> Ints:
        """The start and the end of each side, (3 · triangles, 2)."""
        return np.column_stack([self.triangles.ravel(), self.triangles[:, [1, 2, 0]].ravel()])

    @cached_property
    def twins(self) -> Ints:
        """For each side, the side of the neighbouring triangle that runs the other way."""
        forward, backward = (self.sides @ [len(self.points), 1][::way] for way in (1, -1))
        twins = np.empty(len(forward), int)
        twins[forward.argsort(kind="stable")] = backward.argsort(kind="stable")
        return twins

    @cached_property
    def borders(self) -> Mask:
        """Which sides have another face beyond them."""
        return np.asarray(self.labels.repeat(3) != self.labels[self.twins // 3])

    def pieces(self, by_face: bool = False) -> Ints:
        """Number the connected pieces of the skin, or of its faces, for each triangle."""
        sides = np.flatnonzero(~self.borders if by_face else self.twins >= 0)
        return components(len(self.triangles), sides // 3, self.twins[sides] // 3)

    def only(self, chosen: Mask) -> Skin:
        """Return the chosen triangles, with only the points that they use."""
        used, triangles = numbered(self.triangles[chosen])
        return Skin(self.points[used], triangles, self.labels[chosen])

    def labelled(self, labels: Ints | int) -> Skin:
        return replace(self, labels=np.zeros(len(self.triangles), int) + labels)

    def grown(self, distance: float) -> Skin:
        """Return the skin with each face moved outwards by a small distance, mm."""
        edges = units(np.roll(self.corners, -1, axis=1) - self.corners)
        angles = np.arccos(np.clip(-dots(edges, np.roll(edges, 1, axis=1)), -1, 1))
        weighted = angles[..., None] * self.normals[:, None] * (self.areas > 1e-9)[:, None, None]
        matrices, sums = np.zeros((len(self.points), 3, 3)), np.zeros(self.points.shape)
        np.add.at(matrices, self.triangles, weighted[..., None] * self.normals[:, None, None])
        np.add.at(sums, self.triangles, weighted)
        moves = (np.linalg.pinv(matrices, rcond=0.004, hermitian=True) @ sums[..., None])[..., 0]
        return replace(self, points=self.points + distance * moves)


def hull(points: Floats) -> Solid:
    """Return the convex hull of some points, in double precision."""
    origin = points[0]
    solid = Solid.hull_points(points - origin).with_precision(manifold3d.MIN_RELATIVE_PRECISION)
    return solid.translate(tuple(origin))


def united(solids: Iterable[Solid]) -> Solid:
    return Solid.batch_boolean(list(solids), manifold3d.OpType.Add)


def largest(solid: Solid) -> Solid:
    """Return the largest connected piece of a solid."""
    return max(solid.decompose(), key=lambda piece: piece.volume(), default=solid)


def side_by_side(skins: Sequence[Skin]) -> Skin:
    """Return some skins as one, without joining them."""
    firsts = np.cumsum([0, *(len(skin.points) for skin in skins)])
    return Skin(
        np.vstack([skin.points for skin in skins]),
        np.vstack([skin.triangles + first for skin, first in zip(skins, firsts, strict=False)]),
        np.concatenate([skin.labels for skin in skins]),
    )


def of_faces(faces: Mapping[int, Floats]) -> Skin:
    """Return the skin of some triangles, (triangles, 3, 3), by their labels. Equal points join."""
    corners = np.vstack(list(faces.values())).reshape(-1, 3)
    numbers = same_places(corners, _SAME)
    points, triangles = np.empty((numbers.max() + 1, 3)), numbers.reshape(-1, 3)
    points[numbers] = corners
    labels = np.repeat(list(faces), [len(each) for each in faces.values()])
    return Skin(points, triangles, labels).only(
        (triangles != np.roll(triangles, 1, axis=1)).all(axis=1)
    )


def as_mesh(skin: Skin) -> Mesh:
    """Return a mesh that has the skin's triangles as its facets, each on a thin cell of its own.

    It serves to draw faces and to choose among them.
    """
    skin = skin.only(skin.areas > 1e-12)
    apexes = len(skin.points) + np.arange(len(skin.triangles))
    cells, edges = number_nodes(np.column_stack([apexes, skin.triangles]))
    points = np.vstack([skin.points, skin.centres - 1e-3 * skin.normals])
    points = np.vstack([points, points[edges].mean(axis=1)])
    faces = np.full((len(cells), 4), NONE, np.int32)
    faces[:, 0] = skin.labels
    return Mesh(points, cells, edges, faces, np.full(len(points), NONE))
