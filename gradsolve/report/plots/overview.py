"""One picture of a whole result."""

from collections.abc import Callable
from functools import partial

from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.figure import SubFigure

from gradsolve.assessment.findings import Findings
from gradsolve.joints import Scanned
from gradsolve.report.plots import charts, damage_charts, field_views, weld_lines, weld_lives
from gradsolve.report.plots.profiles import stress_along_profile
from gradsolve.report.plots.style import COLOURS, EFFECTIVE, Picture, picture
from gradsolve.report.text.summary import stress


def overview(found: Findings) -> Picture:
    """Draw the field above, and below it the path through the peak and the S-N band.

    Between them, a solid has the normal and the shear range along its weld lines. A shell
    model has the solid round its peak there.
    """
    peak, scanned = found.peak, isinstance(found.case.joint, Scanned)
    welds = len(peak.position) == 3 and bool(found.solution.model.notches)
    of_shells = bool(found.solution.shell_welds)
    heights = (1.7 if scanned else 1.3, *[1.1 if of_shells else 0.75] * welds, 1)
    with picture(10.5, 7.8 + 2.5 * welds + of_shells) as figure:
        rows = figure.add_gridspec(len(heights), height_ratios=heights)
        upper, lower = figure.add_subfigure(rows[0]), figure.add_subfigure(rows[-1])
        if of_shells:
            _local_solid(figure.add_subfigure(rows[1]), found)
        elif welds:
            weld_lines.modes_along_welds(figure.add_subfigure(rows[1]).subplots(1, 2), found)
        if scanned:
            stress_along_profile(upper, found, f"Peak at {peak.name}")
        else:
            _field(upper, found)
        panels = [charts.through_peak, *_life_panels(found)]
        for axes, panel in zip(lower.subplots(1, len(panels)), panels, strict=True):
            panel(axes, found)
    return figure


def _life_panels(found: Findings) -> list[Callable[[Axes, Findings], None]]:
    spectrum = damage_charts.spectrum_on_curve
    if not found.damage:
        return [charts.on_both_curves if found.gough_pollard else charts.on_band]
    second = partial(spectrum, shear=True) if found.gough_pollard else damage_charts.damage_by_range
    return [spectrum, second]


def _local_solid(row: SubFigure, found: Findings) -> None:
    solid, lines = row.subplots(1, 2, width_ratios=(1.5, 1))
    field_views.solid_field(solid, found)
    solid.set_title("The welded solid round the peak")
    scale = ScalarMappable(field_views.bands(found), COLOURS)
    row.colorbar(scale, ax=solid, label=EFFECTIVE, shrink=0.75)
    weld_lines.along_welds(lines, found)
    lines.set_title("Along the solid's weld lines")


def _field(upper: SubFigure, found: Findings) -> None:
    """Draw the whole body, beside its peak magnified or its weld lines."""
    peak = found.peak
    if len(peak.position) == 2:
        whole, detail = upper.subplots(1, 2, width_ratios=(1.7, 1))
        field_views.plane_field(whole, found)
        field_views.plane_field(detail, found, reach=5 * found.case.material.length)
        detail.set_title("The peak, magnified")
        beside = detail
    else:
        whole, lines = upper.subplots(1, 2, width_ratios=(1.5, 1))
        by_life = (
            found.solution.model.is_fabrication and found.welds
        )  # a frame's stress is too local to see
        (weld_lives.welds_by_life if by_life else field_views.solid_field)(whole, found)
        (weld_lines.along_seams if found.solution.shell_welds else weld_lines.along_welds)(
            lines, found
        )
        beside = None if by_life else whole
    lead = "Shortest life, with" if found.gough_pollard else "Peak of"
    lead = "Most damage, with up to" if found.damage else lead
    whole.set_title(f"{lead} {stress(peak.effective_stress_range)} MPa: {peak.title}")
    if beside:
        scale = ScalarMappable(field_views.bands(found), COLOURS)
        upper.colorbar(scale, ax=beside, label=EFFECTIVE, shrink=0.75)
