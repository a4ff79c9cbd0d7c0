"""Write the files that the tutorials start from: a CAD model, two CalculiX results and a history.

Run it from the root of the clone, as `python -m scripts.tutorial_inputs`. It needs CalculiX.
"""

import shutil
import tempfile
from pathlib import Path

import numpy as np

from tests import cad_models, calculix, shell_models

TUTORIALS = Path(__file__).parents[1] / "examples" / "tutorials"


def arm(occ):
    """A wall plate, a hollow section of 80 × 60 × 6 mm along z, and a lug under its far end."""
    occ.addBox(-60, -70, -20, 120, 140, 20)
    outer = occ.addRectangle(-30, -40, 0, 60, 80, roundedRadius=12)
    inner = occ.addRectangle(-24, -34, 0, 48, 68, roundedRadius=6)
    occ.extrude(occ.cut([(2, outer)], [(2, inner)])[0], 0, 0, 300)
    lug = occ.addBox(-6, -95, 220, 12, 55, 60)
    occ.cut([(3, lug)], [(3, occ.addCylinder(-10, -70, 250, 20, 0, 0, 10))])


def tee(folder):
    """Half a fused tee joint on a 12 mm plate, in 2 mm elements: pulled, then bent, by 100 MPa."""
    with cad_models.written_to(None) as occ:
        outline = [(0, -6), (50, -6), (50, 6), (12, 6), (5, 13), (5, 36), (0, 36)]
        cad_models.polygon(occ, outline)
        points, cells = calculix.meshed(2, 2, 2, "0", 2)
    # The forces at the nodes of the far end, from Simpson's rule on each edge, which is exact here.
    end = np.flatnonzero(points[:, 0] > 50 - 1e-6)
    end = end[points[end, 1].argsort()]
    y, weights = points[end, 1], np.zeros(len(end))
    for first in range(0, len(end) - 1, 2):
        weights[first : first + 3] += np.array([1, 4, 1]) * (y[first + 2] - y[first]) / 6
    on_axis = np.flatnonzero(points[:, 0] < 1e-6) + 1
    lines = ["*BOUNDARY", *(f"{node}, 1" for node in on_axis), f"{on_axis[0]}, 2"]
    for stress in (100 + 0 * y, 100 * y / 6):
        forces = zip(end + 1, stress * weights, strict=True)
        lines += ["*STEP", "*STATIC", "*CLOAD, OP=NEW", *(f"{n}, 1, {f:.9g}" for n, f in forces)]
        lines += ["*NODE FILE, OUTPUT=2D", "U", "*EL FILE, OUTPUT=2D", "S, NOE", "*END STEP"]
    held_and_loaded = "\n".join(lines) + "\n"
    return calculix.solved(
        folder, points, cells, edit=lambda deck: deck.partition("*BOUNDARY")[0] + held_and_loaded
    )


def gauges():
    """A made-up minute of a logger: slow pulls, and a vibration in bending that each one starts."""
    chance, time = np.random.default_rng(3), np.arange(0, 60, 0.05)
    axial, bending = chance.normal(0, 3, (2, len(time)))
    for start in np.arange(2, 56, 6):
        size, since = chance.uniform(0.5, 1), np.maximum(time - start, 0)
        axial += 330 * size * np.exp(-(((time - start - 1.5) / 0.9) ** 2))
        bending += 200 * size * np.exp(-since / 1.5) * np.sin(2 * np.pi * 1.3 * since)
    header = "Time [s];Axial [µm/m];Bending [µm/m]"
    rows = np.column_stack([time, axial, bending])
    path = TUTORIALS / "gauges.csv"
    np.savetxt(path, rows, "%.2f;%.1f;%.1f", header=header, comments="", encoding="utf-8")


def main():
    cad_models.saved(TUTORIALS / "arm.step", arm, names=("wall", "arm", "lug"))
    with tempfile.TemporaryDirectory() as folder:
        shutil.copyfile(tee(Path(folder)), TUTORIALS / "tee.frd")
        result = shell_models.hanger().solved(Path(folder), requests=shell_models.MID_SURFACES)
        for suffix in (".frd", ".inp"):
            shutil.copyfile(result.with_suffix(suffix), TUTORIALS / f"hanger{suffix}")
    gauges()


if __name__ == "__main__":
    main()
