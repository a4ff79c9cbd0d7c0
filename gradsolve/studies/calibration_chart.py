"""The picture of a calibration."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from gradsolve.fatigue.curve import Curve
from gradsolve.report.plots.charts import band, log_axes
from gradsolve.report.plots.style import BLUE, EFFECTIVE, GREY, INK, RED, Picture, picture


def calibration_chart(
    length: float, curve: Curve, tests: Sequence[Any], profile: Sequence[tuple[float, float]]
) -> Picture:
    """Draw the tests on their band, and how well each c fits them."""
    with picture(10.5 if profile else 6.5, 4.3) as figure:
        panels = figure.subplots(
            1, 1 + bool(profile), squeeze=False, width_ratios=(1.6, 1)[: 1 + bool(profile)]
        )[0]
        lives = [test.cycles for test in tests]
        band(panels[0], curve, (min(lives) / 2, max(lives) * 2), derived=False)
        groups = dict.fromkeys((test.kind, test.run_out) for test in tests)
        for kind, ran_out in sorted(groups):
            chosen = [
                (t.cycles, t.effective_stress_range)
                for t in tests
                if (t.kind, t.run_out) == (kind, ran_out)
            ]
            panels[0].plot(
                *np.transpose(chosen),
                ">" if ran_out else "o",
                color=RED if kind == "root" else INK,
                fillstyle="none" if ran_out else "full",
                markersize=4,
                label=f"{kind.capitalize()}{', run-out' * ran_out}",
            )
        log_axes(panels[0], EFFECTIVE)
        panels[0].set_title(f"The tests, with c = {length:.3g} mm")
        panels[0].legend(fontsize=8)
        if profile:
            panels[1].semilogx(*np.transpose(profile), color=BLUE)
            panels[1].axhline(
                3.84, color=GREY, linestyle="--", linewidth=0.8, label="About 95 % confidence"
            )
            panels[1].set(
                xlabel="c, mm",
                ylabel="−2 ln of the likelihood ratio",
                ylim=(0, 20),
                title="How well each c fits",
            )
            panels[1].grid(which="both")
            panels[1].legend(frameon=True, edgecolor="none", framealpha=1)
    return figure
