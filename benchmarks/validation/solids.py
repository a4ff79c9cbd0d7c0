"""The solid joints of Tovo and Livieri's section 6.3, and the tube of their figure 4."""

import numpy as np

import gradsolve as gs
from benchmarks.timing import REFERENCE, ROOT
from benchmarks.validation.markdown import difference, section, shown, table
from benchmarks.validation.plane_joints import fields
from gradsolve.mesh.mesh import Mesh
from gradsolve.mesh.probes import Probes
from gradsolve.report.plots.style import BLUE, GREY, picture

GEOMETRIES = ROOT / "geometries"
STIFFENER = REFERENCE / "solid" / "longitudinal-stiffener.toml"
THIN = {
    "joint.thickness": 2,
    "joint.attachment_thickness": 2,
    "joint.weld_leg": 2.5,
    "joint.width": 30,
    "joint.attachment_length": 40,
    "joint.attachment_height": 12,
}
HOLLOW = {"joint.thickness": 7.9, "joint.chord_thickness": 7.9, "load": {"in_plane_bending": 100}}
FAMILIES = (
    ("Longitudinal stiffener, 6 mm, pulled", STIFFENER, {}, 248.8),
    ("Longitudinal stiffener, 2 mm, pulled", STIFFENER, THIN, None),
    ("Round stiffener, 8 mm, pulled", REFERENCE / "solid" / "round-stiffener.toml", {}, 217.5),
    (
        "Loaded attachment, 12 mm, bent in its plane",
        GEOMETRIES / "plate_attachment.toml",
        {"joint.base_thickness": 12, "load": {"in_plane_bending": 100}},
        None,
    ),
    (
        "Hollow sections, 7.9 mm, bent in their plane",
        GEOMETRIES / "hollow_section_tee.toml",
        HOLLOW,
        None,
    ),
)


def families():
    rows = []
    for name, path, changes, independent in FAMILIES:
        result = gs.assess(gs.read_case(path, changes))
        peak, value = result.peak, result.peak.effective_stress_range
        where = f"{peak.name} at ({', '.join(f'{x:.0f}' for x in peak.position)})"
        check = f"{independent / 100:.3f}, {difference(value, independent)}" if independent else ""
        rows.append(
            (name, where, f"{value / 100:.3f}", f"{100 * peak.error_estimate:.1f} %", check)
        )
    return section(
        "The four solid families",
        """The source gives only the plates' thicknesses, and says that the peaks lie where the
        joints broke. All other dimensions are assumed: they are those of the cases in
        `tests/reference/solid/` and `geometries/`, with the changes in
        `benchmarks/validation/solids.py`.""",
        table(("Joint", "Peak, mm", "σ_eff over nominal", "Estimate", "Independent"), rows),
        """Along the most stressed generator of the tube in `geometries/tube_flange.toml`, under
        bending and torsion, σ₁ is singular at the toe and σ_eff is not. Its dimensions and
        loads are assumed.""",
        tube(),
    )


def tube():
    case = gs.read_case(GEOMETRIES / "tube_flange.toml", {"load.membrane": 0})
    result = gs.assess(case)
    toe, grid = next(site for site in result.sites if site.name == "tube toe"), fields(result)
    heights = case.joint.diameter * 0.2 * np.linspace(0.02, 1, 80) ** 2
    points = np.array(toe.position) * [1 - 1e-5, 1 - 1e-5, 1] + heights[:, None] * [0, 0, 1]
    mesh = Mesh(grid.points, grid.cells[0].data, np.empty((0, 2)), np.empty(0), np.empty(0))
    probes = Probes.at(mesh, points)
    with picture(6, 3.6) as figure:
        axes = figure.subplots()
        for name, label, style, colour in (
            ("equivalent", "σ₁", "--", GREY),
            ("effective", "σ_eff", "-", BLUE),
        ):
            values = (
                probes.values(grid.point_data[f"{name}_stress_range"]) / toe.effective_stress_range
            )
            axes.plot(heights / case.joint.diameter, values, style, color=colour, label=label)
        axes.set(
            xlabel="Distance from the toe over the diameter",
            ylabel="Stress over σ_eff at the toe",
            ylim=(0, 1.6),
        )
        axes.legend()
    return shown(figure, "tube", "The stresses along a generator of the tube")
