"""Find whether a solid model and all its loads are symmetric about an axis, as a girth weld is.

The test is on the nodes of the first mesh, which lie on the drawn faces. It may miss a symmetry,
as of a face whose profile is a spline. That costs only time.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from gradsolve.arrays import Floats, Ints
from gradsolve.fem.loads import Traction
from gradsolve.geometry.model import Model
from gradsolve.mesh.mesh import Mesh
from gradsolve.mesh.notch_lines import angle_between
from gradsolve.mesh.rows import lengths
from gradsolve.mesh.surface import Surface

_ROUND = 2e-4  # thicknesses, by which a node may stray. Such an offset bends a wall by under 0.1 %
_EVEN = 1e-3  # of a load, by which it may differ round the axis


@dataclass(frozen=True, eq=False)
class Axis:
    """A straight line through a `centre`, along a unit `direction`."""

    centre: Floats
    direction: Floats

    @classmethod
    def of_circle(cls, points: Floats) -> "Axis":
        """Return the axis of the circle that fits some points best."""
        arms = points - points.mean(axis=0)
        *plane, direction = np.linalg.svd(arms, full_matrices=False)[2]
        flat = arms @ np.transpose(plane)
        terms = np.column_stack([2 * flat, np.ones(len(flat))])
        shift = np.linalg.lstsq(terms, (flat**2).sum(axis=1))[0][:2]
        return cls(points.mean(axis=0) + shift @ plane, direction)

    def profile(self, points: Floats) -> Floats:
        """Return each point's radius and its height along the axis, (points, 2)."""
        arms = points - self.centre
        return np.column_stack([lengths(np.cross(self.direction, arms)), arms @ self.direction])

    def arcs(self, points: Floats, to: Floats) -> Floats:
        """Return the arc round the axis from each point to the meridian of another, mm."""
        turns, other = (np.cross(self.direction, x - self.centre) for x in (points, to[None]))
        return np.asarray(lengths(turns) * angle_between(turns, other))


def axis_of_symmetry(model: Model) -> Axis | None:
    """Return the axis about which the body, its supports and each load case turn, if any."""
    mesh, slack = model.mesh, _ROUND * model.thickness
    lines = [np.unique(pieces) for pieces in mesh.pieces_by_line.values()]
    if mesh.dimension == 2 or model.region or not lines:
        return None
    axis = Axis.of_circle(mesh.points[max(lines, key=len)])

    def are_circles(curves: Iterable[Ints]) -> bool:
        return all(np.ptp(axis.profile(mesh.points[x]), axis=0).max() < slack for x in curves)

    tractions = [each for load_case in model.tractions for each in load_case]
    chosen = {x.faces for x in tractions} | {x.faces for x in model.restraints}
    chosen = {tuple(set(faces) - set(model.symmetry_faces)) for faces in chosen} - {()}
    faces = set(np.unique(mesh.faces[mesh.labelled_facets]).tolist()) - set(model.symmetry_faces)
    symmetric = (
        are_circles(lines)
        and all(_is_turned(axis.profile(mesh.points[mesh.nodes_on((x,))]), slack) for x in faces)
        and all(_is_mirror(mesh, face, axis) for face in model.symmetry_faces)
        and all(are_circles(mesh.rim(x, model.symmetry_faces)) for x in chosen)
        and all(_is_even(mesh, each, axis) for each in tractions)
        and all(
            lengths(np.cross(x, axis.direction)) <= _EVEN**2 * lengths(x) for x in model.body_forces
        )
    )
    return axis if symmetric else None


def _is_turned(profile: Floats, slack: float) -> bool:
    """Return whether the profile of a face lies on one straight line or circle."""
    arms = profile - profile.mean(axis=0)
    if np.abs(arms @ np.linalg.svd(arms, full_matrices=False)[2][1]).max() < slack / 2:
        return True
    centre = Axis.of_circle(np.column_stack([arms, 0 * arms[:, 0]])).centre[:2]
    # A few nodes may lie on a circle by chance, as those of a small flat face do.
    distinct = len(np.unique(np.round(arms / (100 * slack)), axis=0))
    return bool(distinct > 4 and np.ptp(lengths(arms - centre)) < slack)


def _is_mirror(mesh: Mesh, face: int, axis: Axis) -> bool:
    """Return whether a plane of symmetry holds the axis, or is normal to it."""
    surface = Surface.of(mesh, (face,))
    normals, arms = surface.normals[:, 0], surface.points[:, 0] - axis.centre
    holds = np.abs(normals @ axis.direction) + np.abs((normals * arms).sum(1)) / lengths(arms)
    return bool((np.minimum(holds, lengths(np.cross(normals, axis.direction))) < 1e-6).all())


def _is_even(mesh: Mesh, traction: Traction, axis: Axis) -> bool:
    """Return whether a traction is the same all round, as any pressure on a turned face is."""
    if type(traction) is not Traction:
        return False
    surface = Surface.of(mesh, traction.faces)
    turns = np.cross(axis.direction, surface.points - axis.centre)
    linear = traction.constant + surface.points @ traction.gradient.T
    change = turns @ traction.gradient.T - np.cross(axis.direction, linear)  # for each radian
    allowed = _EVEN * (lengths(linear).max() + abs(traction.pressure))
    lever = 2 * mesh.bounding_ball[1] / lengths(turns).max()  # of a force across the axis
    across = lengths(surface.integrate(change)) / surface.area
    return bool(max(lengths(change).max(), lever * across) <= allowed)
