"""Redraw the pictures of the README and the docs, and rewrite the cases in geometries/."""

from pathlib import Path

import gradsolve as gs
from gradsolve.case.joint import Joint
from gradsolve.io.template import template
from gradsolve.report.plots.joint_drawing import joint_drawing

ROOT = Path(__file__).parents[1]
GEOMETRIES, IMAGES = ROOT / "geometries", ROOT / "docs" / "images"


def save(figure, name, dpi=100):
    (IMAGES / f"{name}.png").write_bytes(figure.encoded("png", dpi))


def main():
    for kind in Joint.types:
        (GEOMETRIES / f"{kind}.toml").write_text(template(kind), encoding="utf-8")
        if drawing := joint_drawing(gs.read_case(GEOMETRIES / f"{kind}.toml")):
            save(drawing, kind)
    case = gs.read_case(GEOMETRIES / "load_carrying_cruciform.toml")
    save(gs.assess(case).plot(), "result")
    save(gs.assess(gs.read_case(GEOMETRIES / "examples" / "beam.toml")).plot(), "structure")
    save(gs.compare(case, compare={"fat_class": 63, "root_fat_class": 36}).plot(), "comparison")
    save(gs.assess(gs.read_case(GEOMETRIES / "longitudinal_stiffener.toml")).plot(), "solid")
    save(gs.assess(gs.read_case(GEOMETRIES / "examples" / "service.toml")).plot(), "service")
    save(gs.calibrate(GEOMETRIES / "examples" / "tests.csv").plot(), "calibration")
    save(gs.sweep(case, {"joint.weld_leg": range(5, 19)}).plot(), "sweep")
    save(gs.size_welds(GEOMETRIES / "examples" / "channel.toml").plot(), "channel")


if __name__ == "__main__":
    main()
