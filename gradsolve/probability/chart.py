"""Draw a study of reliability: the distribution of life, the crack sites, and Sobol' indices."""

import numpy as np
from matplotlib.axes import Axes
from scipy.special import ndtri

from gradsolve.probability.model import FittedModel
from gradsolve.probability.outcome import Outcome
from gradsolve.probability.readings import DECADES
from gradsolve.probability.summary import RARE
from gradsolve.report.plots.style import BLUE, GREY, INK, RED, STEEL, Picture, picture, plain
from gradsolve.report.text.summary import chance

_TICKS = (1e-12, 1e-9, 1e-7, 1e-5, 1e-4, 1e-3, 0.01, 0.1, 0.5, 0.9, 0.99)
_MOST_BARS, _LONGEST_LABEL = 10, 40
_COLOURS = {"toe": BLUE, "root": RED}


def reliability_chart(found: Outcome, model: FittedModel) -> Picture:
    with picture(11, 5) as figure:
        panels = figure.subplot_mosaic("ab;ac", width_ratios=(5, 4))
        _lives(panels["a"], found, model)
        _sites(panels["b"], found)
        _indices(panels["c"], found)
    return figure


def _lives(axes: Axes, found: Outcome, model: FittedModel) -> None:
    """Draw the probability of failure against the life, on which a log-normal life is straight."""
    lowest = max(min(1e-3, (found.probability_of_failure or 1) / 10), _TICKS[0])
    floor = 1.05 * model.share(~model.has_result)
    first, last = model.life(min(max(lowest, floor), 0.9)), model.life(0.995)
    first = -3.0 if first is None or first > DECADES else first
    last = first + 4 if last is None or last > DECADES else last
    if found.required_cycles:
        first, last = min(first, 0), max(last, 0)
    decades = np.linspace(first - 0.1, last + 0.1, 80)
    scores = ndtri(np.clip([model.probability(x) for x in decades], 1e-15, 1 - 1e-15))
    cycles = model.solves.centre["required_cycles"] * 10**decades
    axes.plot(cycles, scores, color=BLUE, linewidth=2)
    if found.required_cycles and found.interval and found.probability_of_failure is not None:
        value, *ends = ndtri(np.clip([found.probability_of_failure, *found.interval], 1e-30, 0.995))
        label = f"In the required life: {chance(found.probability_of_failure)}"
        axes.axvline(found.required_cycles, color=INK, linestyle=":", linewidth=1)
        axes.plot([found.required_cycles] * 2, ends, "_-", color=RED, markersize=12)
        axes.plot(found.required_cycles, value, "o", color=RED, markersize=5, label=label)
        axes.legend(loc="lower right", frameon=True, edgecolor="none", framealpha=1)
    ticks = [x for x in _TICKS if x >= lowest]
    axes.set_yticks(ndtri(ticks), [f"{100 * x:g} %" if x >= 1e-3 else f"{x:.0e}" for x in ticks])
    axes.set(xscale="log", xlabel="Cycles", ylim=ndtri([lowest / 1.5, 0.997]))
    axes.set(title="Probability of failure", xlim=cycles[[0, -1]])
    axes.grid(which="both")
    axes.set_axisbelow(True)


def _sites(axes: Axes, found: Outcome) -> None:
    sites = [site for site in found.sites if site.probability >= RARE][:_MOST_BARS]
    shares, colours = (
        [100 * x.probability for x in sites],
        [_COLOURS.get(x.kind, GREY) for x in sites],
    )
    bars = axes.barh(range(len(sites)), shares, 0.7, color=colours or GREY)
    axes.bar_label(bars, [chance(site.probability) for site in sites], padding=3)
    _name_bars(axes, [site.name for site in sites])
    axes.set(title="Where the crack starts", xlabel="Probability, %")


def _indices(axes: Axes, found: Outcome) -> None:
    indices = found.sobol_indices[:_MOST_BARS]
    places = range(len(indices))
    bars = axes.barh(places, [x.total for x in indices], 0.7, color=STEEL, label="Total")
    axes.barh(places, [x.first_order for x in indices], 0.35, color=BLUE, label="First order")
    axes.bar_label(bars, [f"{x.total:.3f}" for x in indices], padding=3)
    _name_bars(axes, [", ".join(x.keys) for x in indices])
    axes.set(title="What causes the scatter", xlabel="Sobol' index")
    axes.legend(loc="lower right", bbox_to_anchor=(1, 0.97), ncols=2, fontsize=8)


def _name_bars(axes: Axes, names: list[str]) -> None:
    short = (x if len(x) <= _LONGEST_LABEL else f"{x[: _LONGEST_LABEL - 1]}…" for x in names)
    axes.set_yticks(range(len(names)), list(map(plain, short)))
    axes.set_ylim(max(len(names), 3) - 0.5, -0.5)
    axes.margins(x=0.15)
