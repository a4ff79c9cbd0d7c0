"""A history or a spectrum at the peak: against its curve, and by the damage that it does."""

import numpy as np
from matplotlib.axes import Axes

from gradsolve.assessment.findings import Findings
from gradsolve.fatigue.miner import damage_of_each
from gradsolve.report.plots.charts import log_axes
from gradsolve.report.plots.style import BLUE, EFFECTIVE, RED

_STEPS, _BARS = 400, 30


def spectrum_on_curve(axes: Axes, found: Findings, shear: bool = False) -> None:
    """Draw how often each range is reached in the required life, or else in one pass.

    Where the normal and the `shear` stress are judged apart, it draws one of them.
    """
    verification = found.solution.lives.at_peak.verification
    cycles, resistance = verification.parts[shear].cycles, verification.parts[shear].resistance
    passes = found.solution.source.loading.required_passes(verification.cycles)
    apart = f"{'Shear' if shear else 'Normal'} spectrum"
    top = cycles.largest or 1.0
    counts, edges = np.histogram(
        cycles.ranges, np.geomspace(top / 100, top * (1 + 1e-9), _STEPS), weights=cycles.counts
    )
    reached = (passes or 1) * counts[::-1].cumsum()
    lives = np.geomspace(min(1e3, max(reached[0], 1e-3)), max(1e9, 3 * reached[-1]), 200)
    curve = resistance.curve_for(cycles)
    strengths = [curve.design_range_at(life) / resistance.on_stress for life in lives]
    derived = " (derived)" if shear and not found.case.shear_curve else ""
    label = f"Design curve{derived}{', with its factors' if resistance.factors else ''}"
    axes.plot(lives, strengths, color=BLUE, label=label)
    if cycles.largest:
        label = f"Cycles in {'the required life' if passes else 'one pass'}"
        axes.step(np.append(lives[0], reached), edges[::-1], color=RED, where="post", label=label)
    log_axes(axes, EFFECTIVE)
    axes.set(
        title=apart if found.gough_pollard else "The spectrum at the peak",
        ylim=(min(top, strengths[-1]) / 3, 6 * max(top, curve.design_range)),
    )
    axes.legend(fontsize=8, loc="upper right", frameon=True, edgecolor="none")


def damage_by_range(axes: Axes, found: Findings) -> None:
    """Draw the share of the damage that each range does at the peak."""
    at_peak = found.solution.lives.at_peak.normal
    cycles, resistance = at_peak.cycles, at_peak.resistance
    each = damage_of_each(cycles, resistance.curve_for(cycles), resistance.on_stress)
    shares, edges = np.histogram(cycles.ranges, _BARS, (0, cycles.largest or 1), weights=each)
    percent = 100 * shares / (shares.sum() or 1)
    axes.bar(edges[:-1], percent, np.diff(edges) * 0.9, align="edge", color=BLUE)
    axes.set(xlabel=EFFECTIVE, ylabel="Share of the damage, %", title="Damage by range")
    axes.grid(axis="y")
    axes.set_axisbelow(True)
