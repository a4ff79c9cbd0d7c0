"""Measure how well the solids of a model fit each other, and close their small gaps."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from gradsolve.arrays import Floats
from gradsolve.geometry.cad.opencascade import OpenCascade, across, meeting
from gradsolve.geometry.cad.parts import Gap
from gradsolve.mesh.rows import unit

EXACT = 1e-5  # mm: faces that are nearer than this touch
_FACING = -0.995  # the cosine between the normals of faces that lie against each other
_GRID = 5
_DIAGONAL = 1.8  # gaps along three axes add up to this at a corner


@dataclass(frozen=True, eq=False)
class Fit:
    """Two faces that lie against each other, as measured at some points."""

    bodies: tuple[int, int]
    points: Floats  # (points, 3)
    normals: Floats  # (points, 3), out of the first body
    widths: Floats  # (points,): mm, and negative where the bodies overlap

    @property
    def widest(self) -> float:
        return float(self.widths[np.abs(self.widths).argmax()])

    def is_within(self, tolerance: float) -> bool:
        return abs(self.widest) <= tolerance + EXACT


def measure(cad: OpenCascade, volumes: list[int], reach: float) -> list[Fit]:
    """Return the faces of different solids that are within `reach`, mm. Bodies count from 1."""
    if len(volumes) < 2:
        return []
    owners = [(k, face) for k, tag in enumerate(volumes, start=1) for face in cad.below(3, tag)]
    boxes = cad.boxes(2, (face for _, face in owners))
    samples = cache(lambda face: cad.on_face(face, _GRID))

    @cache
    def flat(face: int) -> Floats | None:
        is_plane = cad.model.getType(2, face) == "Plane"
        return np.asarray(cad.model.getNormal(face, [0, 0])) if is_plane else None

    fits = []
    for (body, face), box in zip(owners, boxes, strict=True):
        for row in meeting(boxes, box, reach):
            other_body, other = owners[row]
            if other_body <= body:
                continue
            one, two = flat(face), flat(other)
            if one is not None and two is not None and one @ two > _FACING:
                continue
            # Where narrow faces cross, no sample may lie on both.
            middle = np.median([*box, *boxes[row]], axis=0)
            tried = [(face, other, x) for x in _within(samples(face), boxes[row], reach)]
            tried += [(other, face, x) for x in _within(samples(other), box, reach)]
            tried.append((face, other, cad.nearest(middle, [face])))
            if rows := [found for each in tried if (found := _width(cad, *each, reach, face))]:
                fits.append(Fit((body, other_body), *map(np.array, zip(*rows, strict=True))))
    return fits


def _within(points: Floats, box: Floats, reach: float) -> Floats:
    return points[meeting(np.stack([points, points], axis=1), box, reach)]


def _width(
    cad: OpenCascade, face: int, other: int, point: Floats, reach: float, first: int
) -> tuple[Floats, Floats, float] | None:
    """Return a row of a `Fit`, if the other face lies straight opposite a point of a face."""
    arm = (opposite := cad.nearest(point, [other])) - point
    if np.linalg.norm(arm) > reach:
        return None
    normal, facing = cad.normal(face, point), cad.normal(other, opposite)
    if normal @ facing > _FACING or np.linalg.norm(across(arm, facing)) > EXACT:
        return None
    if cad.distance(point, cad.below(2, face), 1) < 100 * EXACT:  # only their rims meet
        return None
    return point, unit(normal if face == first else facing), float(arm @ normal)


def gaps_of(fits: list[Fit], tolerance: float | None) -> tuple[Gap, ...]:
    """Return the widest gap and overlap of each pair of bodies.

    Those within `tolerance` are closed.
    """
    gaps = {}
    for fit in sorted(fits, key=lambda fit: abs(fit.widest)):
        if not fit.is_within(0):
            closed = tolerance is not None and fit.is_within(tolerance)
            widest = fit.points[np.abs(fit.widths) >= abs(fit.widest) - EXACT]
            middle = widest[np.linalg.norm(widest - widest.mean(axis=0), axis=1).argmin()]
            position = tuple((middle.round(2) + 0.0).tolist())
            gap = Gap(fit.bodies, round(fit.widest, 5), position, closed)
            gaps[fit.bodies, closed, fit.widest > 0] = gap
    return tuple(gaps[key] for key in sorted(gaps))


def close(cad: OpenCascade, volumes: list[int], fits: list[Fit], tolerance: float) -> float:
    """Move the smaller solids until they fit, if that closes all gaps within `tolerance`.

    Otherwise nothing moves. Returns the tolerance, mm, with which OpenCASCADE must then join them.
    """
    fits = [fit for fit in fits if fit.is_within(tolerance)]
    if all(fit.is_within(0) for fit in fits):
        return 0.0
    widths = np.concatenate([fit.widths for fit in fits])
    closing, row = np.zeros((len(widths), len(volumes), 3)), 0
    for fit in fits:
        rows = slice(row, row := row + len(fit.widths))
        closing[rows, fit.bodies[0] - 1] = fit.normals
        closing[rows, fit.bodies[1] - 1] = -fit.normals
    sizes = np.array([cad.size(3, tag) for tag in volumes])
    freedom = np.where(sizes == sizes.max(), 0, (sizes.min() / sizes) ** 0.5)[:, None]
    freedom[np.flatnonzero(sizes == sizes.max())[1:]] = (sizes.min() / sizes.max()) ** 0.5
    matrix = (closing * freedom).reshape(len(widths), -1)
    shares = np.linalg.lstsq(matrix, widths, rcond=1e-7)[0]
    shifts = shares.reshape(-1, 3) * freedom
    if np.abs(matrix @ shares - widths).max() > 1e-8 or np.abs(shifts).max() > 3 * tolerance:
        return _DIAGONAL * float(np.abs(widths).max())
    for tag, shift in zip(volumes, shifts, strict=True):
        if np.abs(shift).max() > 1e-9:
            cad.occ.translate([(3, tag)], *shift)
    return 0.0
