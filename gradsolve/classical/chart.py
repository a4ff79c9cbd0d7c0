"""The chart of a comparison."""

import math
from collections.abc import Sequence
from itertools import cycle

import numpy as np
from matplotlib.axes import Axes

from gradsolve.classical.rows import Row
from gradsolve.classical.summary import distinct, family
from gradsolve.report.plots.style import GREY, RED, Picture, picture, plain

_DECADES = 3  # of life that are shown above the shortest
_MOST_LINES = 8
_LETTERS_ACROSS = 64


def comparison_chart(rows: Sequence[Row]) -> Picture:
    """Draw each method's life at each kind of site, and a solid's stresses along its welds."""
    lines = [row for row in distinct(rows) if "along_line" in row.details]
    with picture(11 if lines else 8, 4.6) as figure:
        panels = figure.subplots(1, 2 if lines else 1, squeeze=False)[0]
        _lives(panels[0], [row for row in rows if row.life and math.isfinite(row.life)])
        if lines:
            _along_lines(panels[1], sorted(lines, key=lambda row: -row.value)[:_MOST_LINES])
    return figure


def _lives(axes: Axes, rows: Sequence[Row]) -> None:
    methods = list(dict.fromkeys(row.method for row in rows))
    shortest: dict[str, dict[str, float]] = {}
    for row in rows:
        lives = shortest.setdefault(family(row.site), {})
        lives[row.method] = min(lives.get(row.method, math.inf), row.life or math.inf)
    least = min((row.life or 1 for row in rows), default=1e5)
    most = least * 10**_DECADES
    for (site, lives), marker in zip(list(shortest.items())[:12], cycle("osD^vP"), strict=False):
        shown = {methods.index(method): life for method, life in lives.items() if life < most}
        if shown:
            axes.plot(
                list(shown.values()),
                list(shown),
                marker,
                label=plain(site),
                markersize=7,
                alpha=0.85,
            )
    if own := [row.life for row in rows if row.method == "implicit_gradient" and row.life]:
        axes.axvline(min(own), color=RED, linewidth=0.8, linestyle=":")
    axes.set(xscale="log", xlabel="Design life, cycles", title="Life by each method")
    axes.set_yticks(range(len(methods)), [method.replace("_", " ") for method in methods])
    axes.set_ylim(len(methods) - 0.4, -0.6)
    axes.grid(which="both")
    axes.set_axisbelow(True)
    axes.set_title(f"Lives past {most:.0e} are left out", loc="right", color=GREY, fontsize=8)
    if rows:
        _legend_below(axes, 4)


def _along_lines(axes: Axes, rows: Sequence[Row]) -> None:
    for row in rows:
        profile = row.details["along_line"]
        steps = np.linalg.norm(np.diff(profile["positions"], axis=0), axis=1)
        label = f"{row.method.replace('_', ' ')}, {family(row.site)}"
        axes.plot(np.append(0, steps.cumsum()), profile["values"], label=plain(label))
    axes.set(xlabel="Distance along the solved part of the line, mm", ylabel="Stress range, MPa")
    axes.set(title="Along the weld lines", ylim=(0, None))
    axes.grid()
    _legend_below(axes, 2, fontsize=8)


def _legend_below(axes: Axes, columns: int, fontsize: float | None = None) -> None:
    """Add a legend in as many of those columns as fit under the panel."""
    longest = max(map(len, axes.get_legend_handles_labels()[1]), default=1)
    columns = min(columns, max(_LETTERS_ACROSS // longest, 1))
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.14), ncols=columns, fontsize=fontsize)
