"""A scanned profile, with the effective stress along it."""

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.figure import SubFigure

from gradsolve.arrays import Floats
from gradsolve.assessment.findings import Findings
from gradsolve.report.plots import field_views
from gradsolve.report.plots.style import BLUE, COLOURS, EFFECTIVE, INK, RED
from gradsolve.report.text.summary import stress

_FACES = {0: ("Top face", BLUE), 2: ("Bottom face", RED)}  # by their labels in the mesh
_STRIP = 3.4  # the section's width over its height


def stress_along_profile(figure: SubFigure, found: Findings, title: str) -> None:
    """Draw the field over the section, and under it σ_eff on both faces, against the same x."""
    section, detail = figure.subplots(1, 2, width_ratios=(3, 1))
    field_views.plane_field(section, found, window=_window(found))
    field_views.plane_field(detail, found, reach=5 * found.case.material.length)
    section.set(title=f"{title}: {stress(found.peak.effective_stress_range)} MPa", xlabel="")
    section.tick_params(labelbottom=False)
    detail.set_title("The peak, magnified")
    scale = ScalarMappable(field_views.bands(found), COLOURS)
    figure.colorbar(scale, ax=detail, label=EFFECTIVE, shrink=0.6)

    section.set_anchor("N")
    along = section.inset_axes((0, -0.95, 1, 0.9), sharex=section)
    for face, (label, colour) in _FACES.items():
        along.plot(*_on_face(found, face), color=colour, linewidth=1.2, label=label)
    for site in found.sites:
        along.plot(site.position[0], site.effective_stress_range, "o", color=INK, markersize=3)
    along.set(
        xlabel="x, mm",
        ylabel=r"$\sigma_\mathrm{eff}$, MPa",
        ylim=(0, 1.3 * found.solution.level.ranges.peak or 1),
    )
    along.grid()
    along.legend(ncols=2, loc="upper center", fontsize=8)


def _window(found: Findings) -> Floats:
    """Return the corners of a strip that holds the plate's whole thickness and all sites."""
    half, tips = found.case.joint.plates["thickness"] / 2, [x.position for x in found.sites]
    corners = np.array([*tips, (tips[0][0], half), (tips[0][0], -half)])
    middle, size = (corners.min(axis=0) + corners.max(axis=0)) / 2, np.ptp(corners, axis=0)
    height = max(size[1] + 1.4 * half, 1.3 * size[0] / _STRIP)
    return np.asarray(middle + np.outer([-0.5, 0.5], [_STRIP * height, height]))


def _on_face(found: Findings, face: int) -> tuple[Floats, Floats]:
    """Return x and σ_eff at the nodes of each edge of a face, with a NaN after each edge."""
    mesh = found.solution.mesh
    nodes = mesh.facet_nodes(*mesh.facets((face,)))[:, [0, 2, 1]]
    x, values = (
        np.pad(each[nodes], ((0, 0), (0, 1)), constant_values=np.nan).ravel()
        for each in (mesh.points[:, 0], found.solution.stresses.effective)
    )
    return x, values
