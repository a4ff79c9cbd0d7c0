"""A weld group with its loads, and the force along its welds."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from gradsolve.errors import place
from gradsolve.report.plots.style import BLUE, COLOURS, GREY, INK, RED, Picture, picture, plain
from gradsolve.report.text.summary import stress
from gradsolve.weld_group.sizing import Sizes, distributions

_PIECES = 48
_MOST_LOADS = 12


def draw_group(sizes: Sizes) -> Picture:
    """Draw the group and the force along its welds, under the governing load case."""
    name, runs = sizes.governing_case, sizes.group.runs()
    spread = distributions(sizes.group)[name]
    peak = sizes.cases[name].peak
    shares = np.linspace(0, 1, _PIECES + 1)
    along = np.array([[run.path.point(share) for share in shares] for run in runs])
    points = np.stack([along.real, along.imag], axis=-1)
    forces = np.array([[spread.force(run, share) for share in shares] for run in runs])
    sizes_along, extent = np.linalg.norm(forces, axis=2), np.ptp(points, axis=(0, 1)).max()
    with picture(11, 4.8) as figure:
        plan, graph = figure.subplots(1, 2, width_ratios=(1.3, 1))
        pieces = np.stack([points[:, :-1], points[:, 1:]], axis=2).reshape(-1, 2, 2)
        welds = LineCollection(list(pieces), cmap=COLOURS, linewidths=6, capstyle="round", zorder=2)
        welds.set_array(((sizes_along[:, 1:] + sizes_along[:, :-1]) / 2).ravel())
        welds.set_clim(0, peak.force_per_length or 1)
        figure.colorbar(plan.add_collection(welds), label="Force per length, N/mm", shrink=0.8)
        step = _PIECES // max(1, min(8, 40 // len(runs)))
        tails = points[:, ::step].reshape(-1, 2)
        arrows = forces[:, ::step, :2].reshape(-1, 2) * 0.22 * extent / (peak.force_per_length or 1)
        if np.abs(arrows).max() > 1e-6 * extent:
            plan.quiver(
                *tails.T, *arrows.T, angles="xy", scale_units="xy", scale=1, color=GREY, width=0.004
            )
        plan.update_datalim(tails + arrows)
        plan.plot(*sizes.section.centroid, "+", color=INK, markersize=12, label="Centroid")
        plan.plot(
            *peak.position,
            "o",
            color="none",
            markeredgecolor=RED,
            markeredgewidth=2,
            markersize=14,
            zorder=3,
            label=f"Critical point, {stress(peak.force_per_length)} N/mm",
        )
        _loads(plan, sizes, extent)
        plan.margins(0.12)
        plan.set(xlabel="x, mm", ylabel="y, mm", title=f"Load case: {plain(name)}")
        plan.set_aspect("equal", adjustable="datalim")
        plan.legend(loc="upper center", bbox_to_anchor=(0.5, -0.13), ncols=2, fontsize=8)

        lengths = np.array([run.path.length for run in runs])
        distance = (lengths.cumsum() - lengths)[:, None] + lengths[:, None] * shares
        curves = {
            "Resultant": sizes_along,
            **{f"Along {axis}": forces[..., k] for k, axis in enumerate("xyz")},
        }
        for (label, values), colour in zip(curves.items(), (INK, BLUE, RED, GREY), strict=True):
            x, y = (
                np.pad(each, ((0, 0), (0, 1)), constant_values=np.nan).ravel()
                for each in (distance, values)
            )
            graph.plot(x, y, color=colour, linewidth=2 if colour == INK else 1, label=label)
        graph.set(
            xlabel="Distance along the welds, in their order, mm", ylabel="Force per length, N/mm"
        )
        graph.grid()
        graph.legend(loc="upper center", bbox_to_anchor=(0.5, -0.13), ncols=4, fontsize=8)
    return figure


def _loads(axes: Axes, sizes: Sizes, extent: float) -> None:
    for load in [each for each in sizes.group.loads if each.case == sizes.governing_case][
        :_MOST_LOADS
    ]:
        at = np.array((load.at or sizes.section.centroid)[:2])
        force = np.array(load.force or (0, 0, 0))
        parts = [
            f"{place(values)} {unit}"
            for values, unit in ((load.force, "N"), (load.moment, "N·mm"))
            if values
        ]
        axes.plot(
            *at,
            linestyle="none",
            marker="s" if load.force else r"$\circlearrowleft$",
            color=BLUE,
            markersize=6 if load.force else 16,
            label=", ".join(parts),
        )
        if force[:2].any():
            tip = at + 0.35 * extent * force[:2] / np.linalg.norm(force)
            arrow = {"arrowstyle": "-|>", "color": BLUE, "linewidth": 1.8}
            axes.annotate("", tuple(tip), tuple(at), arrowprops=arrow)
            axes.update_datalim([tip])
