"""The toe-or-root map of the load-carrying cruciform joint, over leg, penetration and thickness."""

import numpy as np

import gradsolve as gs
from benchmarks.timing import IMAGES
from gradsolve.report.plots.style import picture
from gradsolve.studies.sweep_charts import site_map

THICKNESSES = (10, 20, 40)  # mm


def main():
    with picture(12, 4.4) as figure:
        for t, axes in zip(THICKNESSES, figure.subplots(1, len(THICKNESSES)), strict=True):
            joint = gs.LoadCarryingCruciform(thickness=t, cross_thickness=t, weld_leg=t / 2)
            vary = {
                "joint.weld_leg": t * np.linspace(0.2, 1.2, 11),
                "joint.penetration": t * np.linspace(0, 0.4, 9),
            }
            rows = gs.sweep(gs.Case(joint=joint, load=gs.Load(membrane=100)), vary).rows
            site_map(axes, *vary, rows=rows)
            axes.get_legend().set_visible(t == THICKNESSES[1])
            axes.get_legend().set_in_layout(t == THICKNESSES[1])
            axes.set_title(f"Plates of {t} mm under 100 MPa")
            roots = sum(row["kind"] == "root" for row in rows)
            print(f"Plates of {t} mm: the root governs at {roots} of {len(rows)} points")
    (IMAGES / "site-map.png").write_bytes(figure.encoded("png", 100))
