"""Curves of one result: through the peak, and on the S-N band."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from gradsolve.assessment.findings import Findings
from gradsolve.fatigue.curve import STEEL_BAND, TESTED_CYCLES, Curve
from gradsolve.fatigue.gough_pollard import Ellipse
from gradsolve.fatigue.survival import DESIGN_SURVIVAL, survival_text
from gradsolve.report.plots.style import BLUE, EFFECTIVE, GREY, INK, RED
from gradsolve.report.text.summary import cycles, in_cycles


def through_peak(axes: Axes, found: Findings) -> None:
    """Draw σ_eq beside σ_eff, on a path through the peak."""
    distance, local, effective = found.solution.through_peak(10 * found.case.material.length)
    axes.plot(distance, local, "--", color=GREY, label=r"Local, $\sigma_\mathrm{eq}$")
    axes.plot(
        distance, effective, color=BLUE, linewidth=2, label=r"Effective, $\sigma_\mathrm{eff}$"
    )
    axes.axvline(0, color=INK, linewidth=0.5)
    label = "along the surface  ←  mm  →  into the material" if distance[0] < 0 else "Depth, mm"
    axes.set(xlabel=label, ylabel="Stress range, MPa", title="Through the peak")
    axes.set_ylim(0, 2 * found.peak.effective_stress_range or 1)
    axes.grid()
    axes.legend()


def log_axes(axes: Axes, ylabel: str) -> None:
    """Set up the axes of an S-N diagram."""
    axes.set(xscale="log", yscale="log", xlabel="Cycles", ylabel=ylabel)
    axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axes.yaxis.set_minor_formatter(NullFormatter())
    axes.grid(which="both")
    axes.set_axisbelow(True)


def band(
    axes: Axes,
    curve: Curve,
    span: tuple[float, float],
    derived: bool,
    survival: float = DESIGN_SURVIVAL,
) -> None:
    """Draw the design curve, the median, and the band that is symmetric about the median."""
    lives = np.geomspace(*span, 200)
    design = np.array([curve.design_range_at(life) for life in lives])
    axes.plot(lives, design, color=BLUE, label=f"Design, {survival_text(survival)}")
    if curve.median_range:
        ratio, note = curve.median_range / curve.design_range, " (derived)" * derived
        axes.plot(lives, design * ratio, "--", color=BLUE, linewidth=1, label=f"Median{note}")
        tested = (lives >= TESTED_CYCLES[0]) & (lives <= TESTED_CYCLES[1]) | (not derived)
        edges = (lives[tested], design[tested], design[tested] * ratio**2)
        axes.fill_between(*edges, color=BLUE, alpha=0.12, linewidth=0, label=f"Scatter band{note}")
    axes.set_xlim(span)


def _span_for(life: float) -> tuple[bool, tuple[float, float]]:
    """Return whether a life can be drawn, and the ends of an axis of cycles that holds it if so."""
    shown = 1e-3 < life < 1e15
    return shown, (min(5e3, life / 3), max(2e7, life * 10)) if shown else (5e3, 2e7)


def on_both_curves(axes: Axes, found: Findings) -> None:
    """Draw the normal and the shear range at the life, each under its own design curve."""
    life, ellipse = found.life.design, found.solution.lives.at_peak.verification
    assert isinstance(ellipse, Ellipse)
    shown, span = _span_for(life)
    lives, derived = np.geomspace(*span, 200), " (derived)" * (not found.case.shear_curve)
    modes = (ellipse.normal, "Normal", "", BLUE), (ellipse.shear, "Shear", derived, RED)
    for mode, name, note, colour in modes:
        curve = mode.resistance.curve_for(mode.cycles)
        strengths = [curve.design_range_at(each) for each in lives]
        axes.plot(lives, strengths, color=colour, label=f"{name}: design curve{note}")
        if shown and (ratio := mode.ratio()(ellipse.passes)) > 1e-2:
            label = f"{name}: {ratio:.0%} of the strength"
            axes.plot(life, ratio * curve.design_range_at(life), "o", color=colour, label=label)
    if shown:
        axes.axvline(life, color=INK, linestyle=":", linewidth=1)
    log_axes(axes, EFFECTIVE)
    axes.set(title=f"Both curves: {in_cycles(life)}", xlim=span)
    axes.legend(fontsize=8, loc="upper right", frameon=True, edgecolor="none", framealpha=1)


def on_band(axes: Axes, found: Findings) -> None:
    """Draw the result on its S-N curve."""
    life, at_peak = found.life.design, found.solution.lives.at_peak.normal
    shown, span = _span_for(life)
    curve = found.case.design.with_knee(at_peak.resistance.curve, True)
    band(axes, curve, span, found.case.sn_curve is STEEL_BAND, found.case.design.survival)
    peak = at_peak.cycles.largest * at_peak.resistance.on_stress
    peak /= found.case.design.allowed_damage ** (1 / curve.slope)
    if shown:
        label = f"This joint{', factored' if found.factors else ''}: {cycles(life)} cycles"
        axes.plot(life, peak, "o", color=RED, label=label)
        axes.plot([span[0], found.life.median or life], [peak, peak], ":", color=RED, linewidth=1)
    log_axes(axes, EFFECTIVE)
    axes.set_title("S-N band")
    axes.legend(fontsize=8, loc="upper right")
