"""The ways in which another program's result can mislead."""

from collections.abc import Iterator

import numpy as np

from gradsolve.arrays import Floats
from gradsolve.effective.maxima import SiteMaxima
from gradsolve.effective.regions import SURFACE
from gradsolve.errors import place
from gradsolve.fem.stress import Elasticity, Stress
from gradsolve.geometry.model import Model
from gradsolve.mesh.mesh import Mesh
from gradsolve.mesh.notch_lines import across
from gradsolve.messages import Message
from gradsolve.welds.notches import whole_angles

# The element size at a notch, over c, for quadratic and for linear elements: see
# docs/fe-results.md. A mesher that is asked for that size makes longer edges, most so in a solid.
NEEDED_SIZE = {False: 0.5, True: 0.1}
_SCATTER = {2: 1.6, 3: 2.2}
_SHALLOW = np.radians(212)  # of material: a weld's toe has more
_METALS = (40_000, 260_000)  # Young's modulus, MPa


def element_size(mesh: Mesh, notch_line: int, found: SiteMaxima) -> float:
    """Return the median length of the edges that lead away from a site's tip, mm.

    Edges along a weld line do not count, since the stress varies slowly along it.
    """
    tip = found.by_site[notch_line].position
    vertices = np.arange(mesh.vertex_count)
    if notch_line != SURFACE:
        vertices = np.unique(mesh.line_pieces(notch_line)[:, [0, -1]])
    vertex = vertices[np.linalg.norm(mesh.points[vertices] - tip, axis=1).argmin()]
    edges = np.flatnonzero((mesh.edges == vertex).any(axis=1))
    if notch_line == SURFACE:
        return float(np.median(mesh.edge_lengths[edges]))
    edges = edges[mesh.notch_lines[mesh.vertex_count + edges] != notch_line]
    spokes = across(mesh, np.full(len(edges), vertex), mesh.edge_vectors[edges])
    return float(np.median(np.linalg.norm(spokes, axis=1)))


def about_mesh(
    found: SiteMaxima, sizes: dict[int, float], length: float, linear: bool
) -> Iterator[Message]:
    """Yield warnings for elements that are too large where the peak is, or may be."""
    needed = NEEDED_SIZE[linear] * length
    cure = f"elements of {needed:.2g} mm or less within {5 * length:g} mm of it"
    if linear:
        cure = (
            f"linear {cure}; or quadratic ones of {NEEDED_SIZE[False] * length:.2g} mm, with "
            "nodal stresses"
        )
    first, *others = found.worst_first
    allowed = needed * _SCATTER[found.regions.mesh.dimension]
    if sizes[first] > allowed:
        yield Message(
            "mesh-too-coarse",
            f"THE MESH IS TOO COARSE, so the stress may be far too low and the life far too long. "
            f"The elements at the peak, {place(found.by_site[first].position.round(3))}, are "
            f"{sizes[first]:.2g} mm, which is {sizes[first] / length:.2g} c. Use {cure}.",
        )
    elif linear and first != SURFACE:
        yield Message(
            "linear-elements",
            "With linear elements, or one stress to a cell, even this fine a mesh can underrate a "
            "weld root by 5 %. Quadratic elements with nodal stresses do not.",
        )
    # At worst, as at a crack, the stress that a coarse mesh finds falls with the root of its size.
    doubtful = [
        f"{place(found.by_site[notch_line].position.round(3))}, with {sizes[notch_line]:.2g} mm"
        for notch_line in others
        if sizes[notch_line] > allowed
        and found.value(notch_line) * np.sqrt(sizes[notch_line] / needed) > found.peak
    ]
    if doubtful:
        yield Message(
            "other-notches-coarse",
            "The mesh is too coarse at other notches, which may hide a higher peak: at "
            f"{'; '.join(doubtful[:6])}. At each, use {cure}.",
        )


def about_peak(found: SiteMaxima) -> Iterator[Message]:
    """Yield a warning for a peak on the smooth surface."""
    if found.peak and found.worst_first[0] == SURFACE:
        yield Message(
            "peak-at-no-notch",
            "The peak is at no notch. If a support or a load causes it, it hides the welds: "
            "leave it out with joint.region.",
        )


def about_units(model: Model, points: Floats, stress: Stress) -> Iterator[Message]:
    """Yield warnings for a size or a stress that suggests other units than mm and MPa."""
    extent = np.ptp(points, axis=0).max()
    if extent < 3 or (model.thickness < 0.05 and not model.region) or extent > 3e5:
        yield Message(
            "length-units",
            f"Check the units: the model is {extent:.3g} mm across, with walls of about "
            f'{model.thickness:.2g} mm. For a file in metres, set joint.units = "m".',
        )
    largest = np.abs(stress.at_centres()).max()
    if largest > 2e4 or 0 < largest < 0.5:
        yield Message(
            "stress-units",
            f"Check the units: the largest stress is {largest:.3g} MPa. Set joint.stress_units if "
            "the file has others, or joint.scale if it holds a unit load.",
        )


def about_modulus(law: Elasticity) -> Iterator[Message]:
    """Yield a warning if the fitted modulus is a metal's times a ratio of units of length."""
    modulus = law.youngs_modulus
    causes = {
        1e3: "the displacements are in metres on a mesh in mm, or the stresses are in kPa",
        1e-3: "the displacements are in mm on a mesh in metres, or the stresses are in GPa",
        1e6: "the stresses are in Pa",
        1e-6: "the stresses are in MPa, and were taken as Pa",
        145.04: "the stresses are in psi",
    }
    for factor, cause in causes.items():
        if _METALS[0] <= modulus / factor <= _METALS[1]:
            yield Message(
                "displacement-units",
                f"Stress over strain is {modulus:.4g} MPa, which no metal has. Probably {cause}. "
                "Set joint.stress_units; or if the displacements are at fault, export them in the "
                "mesh's unit.",
            )
            return


def about_facets(model: Model, notch_line: int, linear: bool) -> Iterator[Message]:
    """Yield a warning if the peak is at a kink that linear elements may have made of a curve."""
    mesh = model.mesh
    if linear and notch_line != SURFACE:
        whole = whole_angles(mesh, model.symmetry_faces)
        if whole[mesh.notch_lines == notch_line].max() < _SHALLOW:
            yield Message(
                "peak-at-facets",
                "The peak is at a shallow kink between flat facets. If they stand for a curved "
                "face, it may be too high by a tenth or more. Use quadratic elements.",
            )
