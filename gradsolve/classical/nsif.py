"""Notch stress intensity factors, by the reciprocal work of the solution with Williams' duals."""

import math
from functools import cache
from typing import Any

import numpy as np

from gradsolve.arrays import Floats
from gradsolve.classical.body import component
from gradsolve.classical.sector import sector_peak
from gradsolve.classical.sites import NotchSite, gauss
from gradsolve.classical.stress_measure import NotApplicableError, StressMeasure, linear
from gradsolve.classical.williams import Mode
from gradsolve.effective.smoother import elasticity_of
from gradsolve.fatigue.curve import STEEL_BAND, STEEL_LENGTH, Curve
from gradsolve.mesh.mesh import NONE

USUAL_TOE = math.radians(112.5)  # the half angle of the material where a toe opens by 135°


def nsif(site: NotchSite) -> StressMeasure:
    """Return the notch stress intensity factor K₁ = √(2π)·lim r^(1−λ₁)·σ_θθ, with K₂ and K₃."""
    first, second, third = site.assessed.once(intensities, site)
    exponent, loading = Mode.first(site.half_angle).exponent, site.assessed.loading
    thickness = site.thickness if site.notch.part in ("", "plate") else None

    def details(load_range: Floats) -> dict[str, Any]:
        nominal, shape = site.case.compare.nominal_range, None
        if thickness and site.case.joint.plates:
            ratio = site.case.joint.plates["thickness"] / thickness
            membrane, bending = (
                abs(loading.nominal(name) @ load_range) for name in ("membrane", "bending")
            )
            nominal = membrane * ratio + bending * ratio**2
        if thickness and nominal:
            shape = float(abs(first @ load_range) / nominal / thickness ** (1 - exponent))
        return {
            "k2": None if second is None else float(abs(second @ load_range)),
            "lambda1": exponent,
            "lambda2": Mode.second(site.half_angle).exponent,
            "k3": float(np.abs(loading.service.load_ranges @ third).max()),
            "lambda3": math.pi / 2 / site.half_angle,
            "shape_factor": shape,
            "opening_angle": round(360 - 2 * math.degrees(site.half_angle), 2),
        }

    usual = (
        abs(site.half_angle - USUAL_TOE) < math.radians(0.1) and site.case.material.metal == "steel"
    )
    curve = None
    if usual:
        curve = f"{design_intensity():.0f}, derived", Curve(design_range=design_intensity())
    return StressMeasure(linear(first), curve, f"MPa·mm^{1 - exponent:.3g}", details=details)


@cache
def design_intensity() -> float:
    """Return the ΔK₁ at a toe of 135° that gives the steel band's design stress."""
    return STEEL_BAND.design_range / sector_peak(135, 1, 0, STEEL_LENGTH, "principal", 0)


def intensities(site: NotchSite) -> tuple[Floats, Floats | None, Floats]:
    """Return K₁, K₂ and K₃ for a unit of each channel. K₂ is None if its field is a rigid turn."""
    site.needs_plane()
    law, half = elasticity_of(site.case), site.half_angle
    kolosov = (law.lame + 3 * law.shear) / (law.lame + law.shear)
    # The integral is the same on every arc, so it is averaged over some.
    radii, _ = gauss(_clear_radius(site) * np.array([0.4, 1]), 6)
    angles, weights = gauss(np.linspace(-half, half, 13), 3)
    points, radial, around = site.round_tip(radii, angles)
    stress, moved = site.body.stress(points), site.body.displacement(points)
    if not np.isfinite(stress).all():
        raise NotApplicableError("the notch's flanks are not straight")
    tractions = np.array([component(stress, radial, each) for each in (radial, around)])
    moves = np.array([(moved[..., :2] * each).sum(axis=2) for each in (radial, around)])
    r, theta = radii.repeat(len(angles)), np.tile(angles, len(radii))
    lengths = r * np.tile(weights, len(radii))

    def fields(mode: Mode) -> tuple[Floats, Floats]:
        moves = mode.displacement(r, theta, law.shear, kolosov)
        return mode.stress(r, theta)[::2, None], moves[:, None]

    def intensity(mode: Mode) -> Floats:
        dual_traction, dual_move = fields(mode.dual)
        found, unit = (
            (traction * dual_move - dual_traction * move).sum(axis=0) @ lengths
            for traction, move in ((tractions, moves), fields(mode))
        )
        return np.asarray(found / unit)

    second, third = Mode.second(half), np.zeros(len(moved))
    if site.assessed.has_shear:
        third = _third_intensity(moved[..., 2], radii, angles, weights, half, law.shear)
    is_turn = abs(second.exponent - 1) <= 0.02
    return intensity(Mode.first(half)), None if is_turn else intensity(second), third


def _third_intensity(
    along_z: Floats, radii: Floats, angles: Floats, weights: Floats, half: float, shear: float
) -> Floats:
    """Return K₃ of each channel, from w along z on some arcs, (channels, radii · angles).

    The singular field is w = K₃ r^λ sin λθ / (√(2π) μ λ) with λ = π/2γ, and is orthogonal to all
    others on every arc. γ is `half` the angle of the material, and μ the `shear` modulus.
    """
    exponent = math.pi / 2 / half
    on_arcs = along_z.reshape(-1, len(radii), len(angles)) @ (weights * np.sin(exponent * angles))
    amplitudes = (on_arcs / half / radii**exponent).mean(axis=1)
    return np.asarray(math.sqrt(2 * math.pi) * shear * exponent * amplitudes)


def _clear_radius(site: NotchSite) -> float:
    """Return the radius round a tip, mm, within which there are only straight flanks."""
    mesh, tip = site.body.mesh, site.at_peak.tip
    cell, side = mesh.facets()
    facets, faces = mesh.facet_nodes(cell, side), mesh.faces[cell, side]
    gaps = np.linalg.norm(mesh.points - tip, axis=1)
    flanks = np.isin(faces, faces[(mesh.notch_lines[facets] == site.notch.line).any(axis=1)])
    arms = mesh.points[facets[flanks]].reshape(-1, 2) - tip
    off_line = (
        np.abs(arms @ site.at_peak.normals.T).min(axis=1)
        > 0.01 * gaps[facets[flanks]].ravel() + 1e-9
    )
    others = ~np.isin(mesh.notch_lines, (NONE, site.notch.line))
    others[facets[~flanks]] = True
    strays = np.linalg.norm(arms[off_line], axis=1)
    bent = strays.min(initial=np.inf) if len(site.at_peak.flanks) > 1 else np.inf
    return float(min(gaps[others].min() / 3, bent / 2))
