"""XDMF in the layout that dolfinx writes: a mesh, and then one time series for each field."""

import os

import h5py
import pytest

import gradsolve as gs
from gradsolve.studies.journal import Journal, path_beside
from gradsolve.studies.points import grid
from gradsolve.studies.study import Study
from tests.helpers import fingerprint
from tests.io.samples import assert_right, assessed, plane

VARY = {"joint.scale": [1, 2]}


def written(folder, scale=1):
    points, cells, stress, moved = plane()
    fields = {"u": ("Vector", moved), "stress": ("Tensor", stress[:, [0, 3, 5, 3, 1, 4, 5, 4, 2]])}
    with h5py.File(folder / "a.h5", "w") as file:

        def item(name, values):
            file[name], size = values, " ".join(map(str, values.shape))
            return f'<DataItem Dimensions="{size}" Format="HDF">a.h5:/{name}</DataItem>'

        grids = [
            f'<Grid Name="mesh" GridType="Uniform"><Topology TopologyType="Triangle_6">'
            f'{item("cells", cells)}</Topology><Geometry GeometryType="XY">'
            f"{item('points', points[:, :2])}</Geometry></Grid>"
        ]
        for name, (kind, values) in fields.items():
            grids.append(
                f'<Grid Name="{name}" GridType="Collection" CollectionType="Temporal"><Grid>'
                '<xi:include xpointer="xpointer(/Xdmf/Domain/Grid[1]/*)"/><Time Value="0"/>'
                f'<Attribute Name="{name}" AttributeType="{kind}" Center="Node">'
                f"{item(name, scale * values)}</Attribute></Grid></Grid>"
            )
    (folder / "a.xdmf").write_text(
        '<?xml version="1.0"?>\n<!DOCTYPE Xdmf SYSTEM "Xdmf.dtd" []>\n<Xdmf Version="3.0" '
        f'xmlns:xi="https://www.w3.org/2001/XInclude"><Domain>{"".join(grids)}</Domain></Xdmf>'
    )
    return gs.Case(joint=gs.FeResult(file=folder / "a.xdmf"), load=gs.Load())


def test_a_time_series_for_each_field(tmp_path):
    result = assessed(written(tmp_path).joint.file)
    assert_right(result)
    assert (result.conclusive, result.converged) == (True, True)


def test_a_sweep_is_known_by_the_numbers_in_the_h5_file_too(tmp_path):
    first, again, other = (fingerprint(written(tmp_path, scale), VARY) for scale in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize("solved_again", [False, True])
def test_an_unfinished_sweep_of_an_earlier_release_goes_on_unless_the_numbers_are_newer(
    tmp_path, solved_again
):
    case, out = written(tmp_path), tmp_path / "s.csv"
    known_as = Study(case, grid(VARY), (), tmp_path).light_fingerprint
    journal = Journal(path_beside(out, known_as), known_as, 2)
    row = gs.sweep(case, VARY).rows[0] | {"site": "as stored"}
    del row["conclusive"]
    journal.add(0, row)
    journal.close()
    os.utime(tmp_path / "a.h5", (0, 2**32 if solved_again else 0))
    rows = gs.sweep(case, VARY, out=out).rows
    assert [row["site"] for row in rows] == ["notch 1" if solved_again else "as stored", "notch 1"]
    assert [row["conclusive"] for row in rows] == [True, True]
