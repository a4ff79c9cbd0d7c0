"""Results in meshio's formats, and as arrays."""

import re

import h5py
import meshio
import numpy as np
import pytest

import gradsolve as gs
from gradsolve.fem.invariants import tensors
from gradsolve.mesh.simplices import KINDS
from tests.helpers import GEOMETRIES, REFERENCE, in_validation, peak, plane_result
from tests.io.samples import (
    TURN,
    assert_right,
    assert_smooths_as_a_ramp,
    assessed,
    grid_of,
    plane,
    solid,
)

XDMF = [0, 3, 5, 1, 4, 2]


def saved(path, points, cells, **data):
    meshio._mesh.topological_dimension.setdefault("wedge15", 3)
    meshio.write(path, meshio.Mesh(points, cells, **data))
    return path


def plane_file(path, scale=1, **fields):
    return saved(path, plane()[0] * scale, {"triangle6": plane()[1]}, point_data=fields)


@pytest.mark.parametrize(
    "name", ["unequal-plates-2", *in_validation("cruciform-bending", "double-lap")]
)
@pytest.mark.parametrize("field", [None, "displacement"])
def test_our_own_vtu_with_its_slits(tmp_path, name, field):
    own = plane_result(name)
    own.write_vtu(tmp_path / "a.vtu")
    result = assessed(tmp_path / "a.vtu", field=field)
    assert peak(result) == pytest.approx(peak(own), rel=0.005)
    assert not any("COARSE" in warning for warning in result.warnings)


@pytest.mark.usefixtures("shared_solids")
@pytest.mark.parametrize("refine", [False, *in_validation(True)])
def test_our_own_solid_vtu(tmp_path, refine):
    own = gs.assess(gs.read_case(REFERENCE / "solid" / "longitudinal-stiffener.toml"))
    own.write_vtu(tmp_path / "a.vtu")
    result = assessed(
        tmp_path / "a.vtu", region={"x": (0, 70), "y": (0, 30), "z": (0, 10)}, refine=refine
    )
    assert peak(result) == pytest.approx(peak(own), rel=0.015)
    assert not any("COARSE" in warning for warning in result.warnings)
    assert result.plot().axes


@pytest.mark.parametrize("name", ["a.vtu", "a.vtk", "a.xdmf", "nine.vtu", "named.vtu", "apart.vtu"])
def test_a_turned_model_in_each_formats_order(tmp_path, name):
    points, cells, stress = solid()
    abaqus = dict(
        zip(("S11", "S22", "S33", "S12", "S13", "S23"), stress.T[[0, 1, 2, 3, 5, 4]], strict=True)
    )
    fields = {
        "a.xdmf": {"Stress": stress[:, XDMF]},
        "nine.vtu": {"sigma": tensors(stress).reshape(-1, 9), "strain": stress},
        "named.vtu": {"S": np.column_stack([*abaqus.values()])},
        "apart.vtu": abaqus,
    }
    path = saved(
        tmp_path / name, points, {"wedge15": cells}, point_data=fields.get(name, {"S": stress})
    )
    if name == "named.vtu":
        names = " ".join(f'ComponentName{k}="{each}"' for k, each in enumerate(abaqus))
        path.write_text(path.read_text().replace('Name="S"', f'Name="S" {names}'))
    result = assessed(path)
    assert_right(result)
    assert (result.peak.position @ TURN)[:2] == pytest.approx([13, 6.5], abs=1e-4)


def test_an_order_that_loads_the_free_faces_is_questioned(tmp_path):
    points, cells, stress = solid()
    path = saved(
        tmp_path / "a.vtu",
        points,
        {"wedge15": cells},
        point_data={"S": stress[:, [0, 1, 2, 3, 5, 4]]},
    )
    with pytest.raises(gs.InputError, match=r'joint\.components = "xx yy zz xy xz yz"'):
        assessed(path)
    assert_right(assessed(path, components="xx yy zz xy xz yz"))


@pytest.mark.parametrize("per_cell", [False, True])
@pytest.mark.parametrize("axes", [[0, 2, 1], [2, 0, 1], [0, 1, 2]])
@pytest.mark.parametrize("order", ["xx yy zz xy xz yz", "xx yy zz yz xz xy", "xx xy xz yy yz zz"])
def test_a_model_along_the_axes_is_right_or_questioned(order, axes, per_cell):
    points, cells, stress = solid()
    turn = np.eye(3)[axes] @ TURN.T
    stress = turn @ tensors(stress) @ turn.T
    stress = stress[cells[:, 6:12]].mean(axis=1) if per_cell else stress

    def run(names, **keys):
        values = np.transpose([stress[:, "xyz".index(i), "xyz".index(j)] for i, j in names.split()])
        model = {"points": points @ turn.T, "cells": {"wedge15": cells}, "stress": values}
        return peak(gs.assess(gs.FeResult(**model, **keys)))

    right = run("xx yy zz xy yz xz")
    try:
        found = run(order)
    except gs.InputError as error:
        found = run(order, components=re.search('components = "(.*)"', str(error))[1])
    assert found == pytest.approx(right, rel=1e-4)


@pytest.mark.parametrize("blank", [np.nan, 0])
def test_stresses_at_the_corner_nodes_only(tmp_path, blank):
    stress = plane()[2].copy()
    stress[plane()[1][:, 3:]] = blank
    result = assessed(plane_file(tmp_path / "a.vtu", stress=stress))
    assert peak(result) == pytest.approx(198.1, rel=0.001)
    assert "corner nodes only" in result.warnings[0]


def test_further_nodes_in_another_programs_order_are_put_right():
    points, cells, stress = solid()
    as_exodus = {"wedge15": cells[:, [*range(9), 12, 13, 14, 9, 10, 11]]}
    result = gs.assess(gs.FeResult(points=points, cells=as_exodus, stress=stress))
    assert_right(result)
    assert any("put in order by their places" in each for each in result.warnings)


def test_an_axisymmetric_tube_against_lame(tmp_path):
    """Under 100 MPa inside, with radii of 50 and 100 mm, the hoop stress at the bore is 500/3."""
    points, cells = grid_of("quad8", 30)
    points = points * 50 + [50, 0]
    r, a, b = points[:, 0], 100 / 3, 1e6 / 3
    moved = np.column_stack([1.3 / 206e3 * (0.4 * a * r + b / r), 0 * r])
    path = saved(tmp_path / "a.vtu", points, {"quad8": cells}, point_data={"U": moved})
    result = assessed(path, field="U", axisymmetric=True)
    assert peak(result) == pytest.approx(a + b / 50.2**2, rel=0.005)


@pytest.mark.parametrize("suffix", [".med", ".tec", ".avs", ".h5m", ".hmf"])
def test_the_remaining_formats(tmp_path, suffix):
    points, cells = grid_of("tetra", 6)
    names = ("SXX", "SYY", "SZZ", "SXY", "SYZ", "SXZ")
    fields = {name: 100 * points[:, 0] * (name == "SXX") for name in names}
    path = saved(tmp_path / f"a{suffix}", points, {"tetra": cells}, point_data=fields)
    assert_smooths_as_a_ramp(path)


def test_the_names_of_components_in_med(tmp_path):
    path = plane_file(tmp_path / "a.med", SIGM_NOEU=plane()[2][:, [3, 2, 1, 0]])
    with h5py.File(path, "r+") as file:
        names = "".join(f"{name:<16}" for name in ("SIXY", "SIZZ", "SIYY", "SIXX"))
        file["CHA/SIGM_NOEU"].attrs["NOM"] = np.bytes_(names)
    assert_right(assessed(path))


def test_what_meshio_would_misread_is_refused(tmp_path, refused):
    points, cells = grid_of("quad", 2)
    data = {"point_data": dict.fromkeys(("SXX", "SYY", "SXY"), points[:, 0])}
    zones = saved(tmp_path / "a.tec", points, {"quad": cells}, **data)
    zones.write_text(zones.read_text() + zones.read_text()[zones.read_text().index("ZONE") :])
    assert "has 2 zones" in refused("run", zones)
    offset = plane_file(tmp_path / "a.xdmf", stress=plane()[2])
    offset.write_text(offset.read_text().replace("<Topology", '<Topology BaseOffset="1"'))
    assert "do not count from 0" in refused("run", offset)


@pytest.mark.parametrize(
    ("name", "contents"),
    [
        ("listing.txt", b" PRINT S    NODAL SOLUTION PER NODE\n 1 10.0 0.0 0.0\n"),
        ("job.dat", b" stresses (elem, integ.pnt.,sxx,syy,szz,sxy,sxz,syz)\n"),
        ("job.rth", b"\0\1\2" * 1_000_000),
        ("job.inp", b"*NODE\n1, 0, 0, 0\n"),
    ],
    ids=range(4),
)
def test_a_file_of_another_kind_is_named_as_that(tmp_path, refused, name, contents):
    (tmp_path / name).write_bytes(contents)
    message = refused("run", tmp_path / name)
    assert "CalculiX (.frd), VTK" in message
    assert "not valid TOML" not in message


def test_a_case_file_may_have_any_name(tmp_path):
    (tmp_path / "joint.txt").write_bytes((GEOMETRIES / "tee.toml").read_text().encode("utf-16"))
    assert gs.read_case(tmp_path / "joint.txt") == gs.read_case(GEOMETRIES / "tee.toml")


def test_three_components_need_their_order(tmp_path, command, refused):
    path = plane_file(tmp_path / "a.vtu", stress=plane()[2][:, [0, 1, 3]])
    assert "does not say in which order" in refused("run", path)
    assert "198.4 MPa" in command("run", path, "--components", "11,22,12")[1]


def test_units(tmp_path, command):
    path = plane_file(tmp_path / "a.vtu", 1e-3, stress=plane()[2] * 1e6, U=plane()[3] * 1e-3)
    assert sum("Check the units" in warning for warning in assessed(path).warnings) == 2
    assert_right(assessed(path, units="m"))
    assert_right(assessed(path, units="m", field="u"))
    assert "99.3 MPa" in command("run", path, "--units", "m", "--scale", "0.5")[1]
    assert not assessed(path, units="m").warnings


def test_fields_as_steps_and_a_time_series(tmp_path, refused, monkeypatch):
    points, cells, stress, _ = plane()
    path = plane_file(
        tmp_path / "a.vtu", stress_max=1.5 * stress, stress_min=0.5 * stress, T=stress[:, 0]
    )
    assert "several stress fields. It holds: 'stress_max', 6 per node; 'stress_min'" in refused(
        "run", path
    )
    assert_right(assessed(path, step="stress_max", from_step="stress_min"))
    monkeypatch.chdir(tmp_path)
    with meshio.xdmf.TimeSeriesWriter("series.xdmf") as writer:
        writer.write_points_cells(points, [("triangle6", cells)])
        for time, factor in enumerate((3, 2)):
            writer.write_data(time, point_data={"stress": factor * stress[:, XDMF]})
    assert_right(assessed("series.xdmf", from_step=1))


def test_a_region_leaves_out_a_higher_peak(command):
    output = command("run", GEOMETRIES / "cruciform.frd", "--region", "x=30:40")[1]
    assert re.search(r"surface at \(3\d.*\n.* 100\.\d MPa", output)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("per_cell", [False, True])
def test_every_element_against_a_closed_form(kind, per_cell):
    """σ = 100 x on the unit length smooths to 100 (1 − c tanh(1/2c)) at its end."""
    points, cells = grid_of(kind, 6)
    stress = 100 * points[:, :1] * [1, 0, 0, 0, 0, 0]
    stress = stress[cells].mean(axis=1) if per_cell else stress
    result = gs.assess(
        gs.FeResult(points=points, cells={kind: cells}, stress=stress),
        material=gs.Material(length=0.5),
    )
    assert peak(result) == pytest.approx(
        100 * (1 - 0.5 * np.tanh(1)), rel=0.02 if per_cell else 5e-4
    )
    mesh = result.solution.mesh
    assert len(mesh.facets()[0]) == (4 * 6 if mesh.dimension == 2 else 12 * 6**2)


def test_mixed_elements_are_cut_to_fit_each_other():
    points, cubes = grid_of("hexahedron", 4)
    split = points[cubes].mean(axis=1)[:, 0] > 0.5
    wedges = np.vstack([cubes[split][:, [0, 1, 2, 4, 5, 6]], cubes[split][:, [0, 2, 3, 4, 6, 7]]])
    cells = {"hexahedron": cubes[~split], "wedge": wedges, "quad": cubes[:1, :4]}
    result = gs.assess(
        gs.FeResult(points=points, cells=cells, stress=100 * points[:, :1] * [1, 0, 0, 0, 0, 0])
    )
    assert len(result.solution.mesh.facets()[0]) == 12 * 4**2
    assert result.to_dict()["case"]["joint"]["points"] == "(arrays)"


def test_what_is_refused(tmp_path, refused):
    points, cells, stress, _ = plane()
    data = {"point_data": {"stress": stress}}
    assert "shell elements" in refused(
        "run", saved(tmp_path / "a.vtu", points @ TURN, {"triangle6": cells}, **data)
    )
    assert "beam elements" in refused(
        "run", saved(tmp_path / "a.vtu", points, {"line": cells[:, :2]}, **data)
    )
    assert "It holds: 'T', 1 per node" in refused(
        "run", plane_file(tmp_path / "a.vtu", T=stress[:, 0])
    )
    assert "holds no node" in refused("run", GEOMETRIES / "cruciform.frd", "--region", "x=900:999")
    assert "no known format" in refused("run", (tmp_path / "a.vtu").rename(tmp_path / "a.odb"))
    for name in ("a.vtu", "a.vtk", "a.xdmf"):
        contents = (path := plane_file(tmp_path / name, stress=stress)).read_bytes()
        why = "is an input too" if name == "a.vtu" else "must end in .vtu"
        assert why in refused("run", path, "--vtu", path)
        assert path.read_bytes() == contents
        path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
        assert "damaged or cut short" in refused("run", path)
    with pytest.raises(gs.InputError, match="a row for each node, or for each cell"):
        gs.assess(gs.FeResult(points=points, cells=cells, stress=stress[:5]))
