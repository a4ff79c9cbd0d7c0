"""Files that VTK itself writes."""

import numpy as np
import pytest
from vtkmodules import vtkCommonDataModel as model
from vtkmodules import vtkIOLegacy, vtkIOXML
from vtkmodules.util.numpy_support import numpy_to_vtk
from vtkmodules.vtkCommonCore import vtkPoints, vtkStringArray

import gradsolve as gs
from gradsolve.io.case_file import files_of
from gradsolve.io.results.frd import read_frd
from tests import calculix
from tests.helpers import peak, plane_result, program
from tests.io.samples import assert_right, assert_smooths_as_a_ramp, assessed, grid_of, plane, solid

TYPES = {
    "triangle6": model.VTK_QUADRATIC_TRIANGLE,
    "wedge15": model.VTK_QUADRATIC_WEDGE,
    "hexahedron20": model.VTK_QUADRATIC_HEXAHEDRON,
    "tetra10": model.VTK_LAGRANGE_TETRAHEDRON,
}
ABAQUS = ("S11", "S22", "S33", "S12", "S13", "S23")


def with_fields(grid, at_nodes=(), in_cells=()):
    for data, fields in ((grid.GetPointData(), at_nodes), (grid.GetCellData(), in_cells)):
        for name, values in dict(fields).items():
            array = numpy_to_vtk(np.ascontiguousarray(values), deep=True)
            array.SetName(name)
            data.AddArray(array)
    return grid


def grid(points, cells, kind="triangle6", at_nodes=(), in_cells=()):
    """Of these cells and the nodes that they use."""
    used, own = np.unique(cells, return_inverse=True)
    made, places = model.vtkUnstructuredGrid(), vtkPoints()
    places.SetData(
        numpy_to_vtk(np.pad(points[used], ((0, 0), (0, 3 - points.shape[1]))), deep=True)
    )
    made.SetPoints(places)
    for cell in own.reshape(cells.shape).tolist():
        made.InsertNextCell(TYPES[kind], len(cell), cell)
    return with_fields(
        made, {name: values[used] for name, values in dict(at_nodes).items()}, in_cells
    )


def written(path, data, **settings):
    legacy = path.suffix == ".vtk"
    writer = vtkIOLegacy.vtkDataSetWriter() if legacy else vtkIOXML.vtkXMLUnstructuredGridWriter()
    for name, value in settings.items():
        getattr(writer, f"Set{name}")(value)
    writer.SetFileName(str(path))
    writer.SetInputData(data)
    assert writer.Write()
    return path


def in_pieces(folder, grids, suffix=".pvtu"):
    """As files of their own in a subfolder, or all in one."""
    (folder / "parts").mkdir(exist_ok=True)
    paths = [written(folder / "parts" / f"{k}.vtu", x, DataMode=1) for k, x in enumerate(grids)]
    if suffix == ".pvtu":
        pieces = "".join(f'<Piece Source="parts/{path.name}"/>' for path in paths)
        pieces = f"<PUnstructuredGrid>{pieces}</PUnstructuredGrid>"
        text = f'<VTKFile type="PUnstructuredGrid">{pieces}</VTKFile>'
    else:
        first, *others = (path.read_text() for path in paths)
        pieces = "".join(x[x.index("<Piece") : x.index("</UnstructuredGrid>")] for x in others)
        text = first.replace("</UnstructuredGrid>", f"{pieces}</UnstructuredGrid>")
    (folder / f"a{suffix}").write_text(text)
    return folder / f"a{suffix}"


@pytest.mark.parametrize(
    "settings",
    [
        {"DataMode": 0},
        {"DataMode": 1},
        {"DataMode": 1, "CompressorType": 0, "HeaderType": 64},
        {"EncodeAppendedData": 1, "BlockSize": 1024},
        {"EncodeAppendedData": 1, "CompressorType": 0},
        {"EncodeAppendedData": 0, "CompressorType": 0, "ByteOrder": 0},
        {"EncodeAppendedData": 0, "CompressorType": 2, "HeaderType": 64},
        {"EncodeAppendedData": 0, "CompressorType": 3, "IdType": 32},
    ],
    ids=str,
)
def test_every_encoding_of_vtu(tmp_path, settings):
    points, cells, stress, _ = plane()
    data = grid(points, cells, at_nodes={"stress": stress})
    assert_right(assessed(written(tmp_path / "a.vtu", data, **settings)))


@pytest.mark.parametrize("as_tensors", [False, True])
@pytest.mark.parametrize(("version", "form"), [(42, 1), (42, 2), (51, 1), (51, 2)])
def test_the_names_of_components_in_a_legacy_file(tmp_path, version, form, as_tensors):
    points, cells, stress = solid()
    fields = {"the stress": stress[:, [0, 1, 2, 3, 5, 4]], "T": stress[:, 0]}
    data, title = grid(points, cells, "wedge15", fields), vtkStringArray()
    for number, name in enumerate(ABAQUS):
        data.GetPointData().GetArray(0).SetComponentName(number, name)
    data.GetPointData().GetArray(0).GetRange(-1)  # which VTK keeps among the names
    data.GetPointData().SetActiveScalars("T")
    if as_tensors:
        data.GetPointData().SetActiveTensors("the stress")
    title.SetName("Title")
    title.InsertNextValue("A long title, " * 9)
    data.GetFieldData().AddArray(title)
    assert_right(assessed(written(tmp_path / "a.vtk", data, FileVersion=version, FileType=form)))


def test_a_structured_legacy_file(tmp_path):
    image = model.vtkImageData()
    image.SetDimensions(9, 4, 3)
    image.SetSpacing(0.125, 0.2, 0.3)
    ramp = np.outer(np.arange(108) % 9 * 12.5, np.eye(6)[0])
    assert_smooths_as_a_ramp(written(tmp_path / "a.vtk", with_fields(image, {"stress": ramp})))


@pytest.mark.parametrize("suffix", [".vtu", ".pvtu"])
def test_all_pieces_are_joined(tmp_path, suffix):
    """One seam runs through the toe."""
    points, cells, stress, _ = plane()
    owners = np.digitize(points[cells, 0].mean(axis=1), [13, 20])
    grids = [grid(points, cells[owners == k], at_nodes={"stress": stress}) for k in range(4)]
    result = assessed(in_pieces(tmp_path, grids, suffix))
    assert_right(result)
    assert len(result.solution.mesh.points) == len(points)
    assert result.warning_codes == ("thin-tests-below-band",)  # stresses alone show no symmetry


@pytest.mark.parametrize("kind", ["hexahedron20", "tetra10"])
@pytest.mark.parametrize("marked", [False, True])
def test_solid_pieces_with_ghost_cells(tmp_path, kind, marked):
    points, cells = grid_of(kind, 4)
    x, ramp = points[cells, 0].mean(axis=1), {"S": np.outer(100 * points[:, 0], np.eye(6)[0])}
    grids = [
        grid(
            points,
            cells[held],
            kind,
            ramp,
            {"vtkGhostType": (~own[held]).astype("u1")} if marked else {},
        )
        for own, held in ((x < 0.5, x < 0.75), (x > 0.5, x > 0.25))
    ]
    assert_smooths_as_a_ramp(in_pieces(tmp_path, grids))


@pytest.mark.parametrize("seam", ["across", "along"])
@pytest.mark.parametrize("field", ["stress", "displacement"])
def test_a_slit_stays_open_between_pieces(tmp_path, seam, field):
    own = plane_result("unequal-plates-2").solution.stresses.stress
    points, cells = own.mesh.points, own.mesh.cells
    fields = {"stress": own.at_nodes()} | ({field: own.values} if field != "stress" else {})
    x, y = points[cells].mean(axis=1).T
    first = y < 3 if seam == "across" else x < 7
    grids = [grid(points, cells[rows], at_nodes=fields) for rows in (first, ~first)]
    result = assessed(in_pieces(tmp_path, grids))
    whole = assessed(written(tmp_path / "whole.vtu", grid(points, cells, at_nodes=fields)))
    assert len(result.solution.model.mesh.points) == len(points)
    assert peak(result) == pytest.approx(peak(whole), rel=1e-4 if result.converged else 1e-6)
    doubt = any("taken as slits" in warning for warning in result.warnings)
    assert doubt == ((seam, field) == ("along", "stress"))


def test_the_pieces_belong_to_a_sweep_and_a_missing_one_is_named(tmp_path, refused):
    points, cells, stress, _ = plane()
    grids = [grid(points, half, at_nodes={"stress": stress}) for half in np.array_split(cells, 2)]
    path = in_pieces(tmp_path, grids)
    case = gs.Case(joint=gs.FeResult(file=path), load={})
    assert [each.name for each in files_of(case)] == ["a.pvtu", "0.vtu", "1.vtu"]
    (tmp_path / "parts" / "1.vtu").unlink()
    assert "1.vtu: cannot be read" in refused("run", path)


@pytest.mark.parametrize(
    ("name", "settings"),
    [("a.vtu", {"EncodeAppendedData": 0}), ("a.vtk", {"FileType": 1}), ("a.vtk", {"FileType": 2})],
)
def test_a_file_that_is_cut_short(tmp_path, refused, name, settings):
    points, cells, stress, _ = plane()
    path = written(tmp_path / name, grid(points, cells, at_nodes={"stress": stress}), **settings)
    whole = path.read_bytes()
    for share in np.linspace(0.01, 0.99, 12):
        path.write_bytes(whole[: int(share * len(whole))])
        assert "cut short" in refused("run", path)


def as_mfem_writes(folder, points, cells, moved):
    """Every element has nodes of its own."""
    own = np.arange(cells.size).reshape(cells.shape)
    writer = vtkIOXML.vtkXMLUnstructuredGridWriter()
    writer.SetFileName(str(folder / "a.vtu"))
    writer.SetInputData(grid(points[cells.ravel()], own, at_nodes={"u": moved[cells.ravel()]}))
    writer.Write()
    return assessed(folder / "a.vtu", field="u")


def test_elements_with_nodes_of_their_own_are_joined(tmp_path):
    points, cells, _, moved = plane()
    result = as_mfem_writes(tmp_path, points, cells, moved[:, :2])
    assert_right(result)
    assert result.conclusive


def test_a_slit_between_such_elements_stays_open(tmp_path):
    points, cells = calculix.load_carrying(2)
    contents = read_frd(calculix.solved(tmp_path, points, cells, ccx=program("ccx")))
    closed = np.where(np.abs(contents.points - 7) < 2e-4, 7, contents.points)
    moved = contents.steps[1]["DISP"].read()[0][:, :2]
    result = as_mfem_writes(tmp_path, closed, contents.blocks[0].cells, moved)
    assert (result.peak.position, result.conclusive) == ((7, 7), True)
    assert peak(result) == pytest.approx(438.61, rel=0.003)


@pytest.mark.parametrize("padded", ["at its end", "row by row"])
def test_a_plane_tensor_that_is_padded_to_nine_numbers(tmp_path, padded):
    points, cells, stress, moved = plane()
    nine = np.zeros((len(points), 9))
    nine[:, [0, 1, 2, 3] if padded == "at its end" else [0, 1, 3, 4]] = stress[:, [0, 3, 3, 1]]
    writer = vtkIOXML.vtkXMLUnstructuredGridWriter()
    writer.SetFileName(str(tmp_path / "a.vtu"))
    writer.SetInputData(grid(points, cells, at_nodes={"stress": nine, "u": moved}))
    writer.Write()
    assert_right(assessed(tmp_path / "a.vtu"))
