"""Exodus files, as the netCDF library and VTK's Exodus writer make them."""

from pathlib import Path

import netCDF4
import numpy as np
import pytest
from vtkmodules import vtkCommonDataModel as model
from vtkmodules.vtkIOIOSS import vtkIOSSWriter

from tests.helpers import peak
from tests.io import test_vtk
from tests.io.samples import assert_right, assert_smooths_as_a_ramp, assessed, grid_of, plane

COMPONENTS = [f"stress_{name}" for name in ("xx", "yy", "zz", "xy", "yz", "xz")]


def written(path, points, blocks, at_nodes=(), in_cells=(), form="NETCDF3_64BIT_OFFSET"):
    """A field is (steps, nodes); or in cells, that for each block, or None."""
    with netCDF4.Dataset(path, "w", format=form) as file:
        file.createDimension("time_step", None)

        def put(name, values, timed=False):
            sizes = [f"{name}_{k}" for k in range(values.ndim)]
            for size, count in list(zip(sizes, values.shape, strict=True))[timed:]:
                file.createDimension(size, count)
            variable = file.createVariable(
                name, values.dtype, ["time_step"] * timed + sizes[timed:]
            )
            variable[:] = values
            return variable

        for axis, values in zip("xyz", points.T, strict=False):
            put(f"coord{axis}", values)
        put("node_num_map", 1000 + np.arange(len(points), dtype="i4"))
        for place, (name, cells) in enumerate(blocks, start=1):
            put(f"connect{place}", cells.astype("i4") + 1).elem_type = name
        for kind, fields in (("nod", dict(at_nodes)), ("elem", dict(in_cells))):
            if fields:
                names = np.array([f"{name}\0junk" for name in fields], "S33")
                put(f"name_{kind}_var", names.view("S1").reshape(-1, 33))
            for number, values in enumerate(fields.values(), start=1):
                for place, part in enumerate(values if kind == "elem" else [values], start=1):
                    if part is not None:
                        put(
                            f"vals_{kind}_var{number}" + f"eb{place}" * (kind == "elem"), part, True
                        )
        put("time_whole", np.arange(len(file.dimensions["time_step"]), dtype=float), True)
    return path


@pytest.mark.parametrize("form", ["NETCDF3_CLASSIC", "NETCDF3_64BIT_DATA", "NETCDF4"])
def test_all_steps_and_blocks(tmp_path, form):
    points, cells, stress, moved = plane()
    ramp = np.array([0.7, 0.85, 1])[:, None]
    fields = dict(zip([*COMPONENTS, "disp_y", "disp_x"], [*stress.T, *moved.T[1::-1]], strict=True))
    blocks = [("TRI6", cells[:100]), ("triangle", cells[100:])]
    ramped = {name: ramp * values for name, values in fields.items()}
    path = written(tmp_path / "a.e", points[:, :2], blocks, ramped, form=form)
    assert_right(assessed(path))
    assert_right(assessed(path, field="disp"))
    assert peak(assessed(path, step=2, from_step=1)) == pytest.approx(0.15 * 198.4, rel=0.002)
    assert str(tmp_path) not in Path("/proc/self/maps").read_text()


@pytest.mark.parametrize(
    ("kind", "name"),
    [("tetra", "TETRA4"), ("tetra", "tet"), ("hexahedron", "HEX"), ("quad9", "QUAD9")],
)
def test_names_of_elements(tmp_path, kind, name):
    points, cells = grid_of(kind, 4)
    fields = {each: 100 * points[None, :, 0] * (each == "stress_xx") for each in COMPONENTS}
    assert_smooths_as_a_ramp(written(tmp_path / "a.exo", points, [(name, cells)], fields))


@pytest.mark.parametrize(
    ("kind", "code"),
    [
        ("hexahedron20", model.VTK_QUADRATIC_HEXAHEDRON),
        ("hexahedron27", model.VTK_TRIQUADRATIC_HEXAHEDRON),
        ("wedge15", model.VTK_QUADRATIC_WEDGE),
        ("tetra10", model.VTK_QUADRATIC_TETRA),
    ],
)
def test_the_order_of_nodes_as_vtk_writes_it(tmp_path, monkeypatch, kind, code):
    monkeypatch.setitem(test_vtk.TYPES, kind, code)
    points, cells = grid_of(kind, 4)
    fields = {each: 100 * points[:, 0] * (each == "stress_xx") for each in COMPONENTS}
    writer = vtkIOSSWriter()
    writer.SetInputData(test_vtk.grid(points, cells, kind, fields))
    writer.SetFileName(str(tmp_path / "a.e"))
    writer.Write()
    assert_smooths_as_a_ramp(tmp_path / "a.e")


def test_a_block_without_the_variable_is_not_taken_as_unstressed(tmp_path):
    points, cells = grid_of("hexahedron", 2)
    fields = {name: [None, np.full((1, 4), 70.0 * (name == "stress_xx"))] for name in COMPONENTS}
    blocks = [("HEX8", cells[:4]), ("HEX8", cells[4:])]
    result = assessed(written(tmp_path / "a.e", points, blocks, in_cells=fields))
    assert peak(result) == pytest.approx(70, rel=1e-4)
    assert any("Only 4 of 8 elements" in warning for warning in result.warnings)


def test_bad_files(tmp_path, refused):
    points, cells, stress, _ = plane()
    stress = np.where(np.arange(len(points))[:, None] == 7, np.nan, stress)
    fields = dict(zip(COMPONENTS, stress.T[:, None], strict=True))
    path = written(tmp_path / "a.e", points, [("TRI6", cells)], fields)
    assert "NaN or infinite at node 1007" in refused("run", path)
    path.write_bytes(path.read_bytes()[:-5000])
    assert "damaged or cut short" in refused("run", path)
