"""Files that gmsh itself writes."""

import gmsh
import numpy as np
import pytest

from gradsolve.fem.invariants import tensors
from gradsolve.mesh.simplices import KINDS
from tests import cad_models
from tests.helpers import peak
from tests.io.samples import assert_right, assert_smooths_as_a_ramp, assessed, plane


def with_steps(path, kind="NodeData", version=4.1, binary=0):
    """The plane sample at a quarter of its load, then at all. Its tags fall, with gaps."""
    points, cells, stress, _ = plane()
    tags, full = 10_000 - 3 * np.arange(len(points)), tensors(stress).reshape(-1, 9)
    numbers, shuffled = (
        7 + 2 * np.arange(len(cells)),
        np.random.default_rng(0).permutation(len(tags)),
    )
    with cad_models.written_to(None):
        surface = gmsh.model.addDiscreteEntity(2)
        gmsh.model.mesh.addNodes(2, surface, tags, points.ravel())
        gmsh.model.mesh.addElementsByType(surface, 9, numbers, tags[cells].ravel())
        for group in range(2):
            gmsh.model.addPhysicalGroup(2, [surface], group + 1)
        gmsh.option.setNumber("Mesh.MshFileVersion", version)
        gmsh.option.setNumber("Mesh.Binary", binary)
        gmsh.option.setNumber("PostProcessing.Binary", binary)
        view = gmsh.view.add("stress")
        owners, values = (
            (tags[shuffled], full[shuffled]) if kind == "NodeData" else (numbers, full[cells])
        )
        for step, share in enumerate((0.25, 1)):
            data = share * values.ravel()
            gmsh.view.addHomogeneousModelData(
                view, step, gmsh.model.getCurrent(), kind, owners, data, step, 9
            )
        gmsh.view.write(view, str(path))
    return path


@pytest.mark.parametrize(
    "keys", [{}, {"binary": 1}, {"version": 2.2}, {"kind": "ElementNodeData"}], ids=str
)
def test_all_steps_by_their_tags(tmp_path, keys):
    path = with_steps(tmp_path / "a.msh", **keys)
    assert peak(assessed(path, from_step=1)) == pytest.approx(148.8, rel=0.002)


@pytest.mark.parametrize(
    ("kind", "code"), [("tetra10", 11), ("hexahedron20", 17), ("hexahedron27", 12), ("wedge15", 18)]
)
def test_the_order_of_nodes(tmp_path, kind, code):
    with cad_models.written_to(None) as occ:
        face = occ.addRectangle(0, 0, 0, 1, 1)
        layers = {} if kind == "tetra10" else {"numElements": [5], "recombine": True}
        occ.extrude([(2, face)], 0, 0, 1, **layers)
        occ.synchronize()
        options = {"MeshSizeMax": 0.12, "ElementOrder": 2, "RecombineAll": "hex" in kind}
        for name, value in (options | {"SecondOrderIncomplete": kind != "hexahedron27"}).items():
            gmsh.option.setNumber(f"Mesh.{name}", value)
        gmsh.model.mesh.generate(3)
        assert gmsh.model.mesh.getElementProperties(code)[3] == len(KINDS[kind].nodes)
        assert code in gmsh.model.mesh.getElementTypes(3)
        tags, places, _ = gmsh.model.mesh.getNodes()
        ramp, view = np.outer(100 * places[::3], np.eye(9)[0]), gmsh.view.add("stress")
        gmsh.view.addModelData(view, 0, gmsh.model.getCurrent(), "NodeData", tags, ramp)
        gmsh.view.write(view, str(tmp_path / "a.msh"))
    assert_smooths_as_a_ramp(tmp_path / "a.msh")


def test_no_script_is_run_and_damage_is_named(tmp_path, refused):
    path, script = with_steps(tmp_path / "a.msh"), f'Printf("x") > "{tmp_path / "ran"}";\n'
    (tmp_path / "a.msh.opt").write_text(script)
    assert_right(assessed(path))
    whole = path.read_text()
    path.write_bytes(whole.replace("Data\n", "Data\r").encode("utf-16"))
    assert_right(assessed(path))
    path.write_text(script)
    assert "is not a gmsh file" in refused("run", path)
    assert not (tmp_path / "ran").exists()
    for damaged in (whole[: len(whole) * 9 // 10], whole.replace("\n10000\n", "\n", 1)):
        path.write_text(damaged)
        assert "damaged or cut short" in refused("run", path)
