"""MED files in Code_Aster's layout, with fields at Gauss points and elements' nodes."""

import h5py
import numpy as np
import pytest

from gradsolve.mesh.simplices import KINDS
from tests.helpers import peak
from tests.io.samples import assert_right, assessed, plane

STRESSES = ("SIXX", "SIYY", "SIZZ", "SIXY")
NODES = np.array([(0, 0), (1, 0), (0, 1), (0.5, 0), (0.5, 0.5), (0, 0.5)])
GAUSS = np.array([(1, 1), (4, 1), (1, 4)]) / 6


def add_field(file, name, components, where, values):
    """The values are (nodes or elements, points in each, components)."""
    field = file.create_group(f"CHA/{name}")
    field.attrs.update(NCO=len(components), NOM="".join(x.ljust(16) for x in components))
    step = field.create_group(f"{1:020}{1:020}")
    step.attrs.update(NDT=1, NOR=1, PDT=0.0)
    stored = step.create_group(f"{where}/MED_NO_PROFILE_INTERNAL")
    stored.attrs.update(NBR=len(values), NGA=values.shape[1], GAU="TR6_FPG3")
    stored["CO"] = np.moveaxis(values, 2, 0).ravel()


def written(path, *kinds):
    points, cells, stress, moved = plane()
    own = stress[cells][..., :4]
    fields = {
        "DEPL": (("DX", "DY"), "NOE", moved[:, None, :2]),
        "SIGM_NOEU": (STRESSES, "NOE", stress[:, None, :4]),
        "SIGM_ELNO": (STRESSES, "NOE.TR6", own),
        "SIEF_ELGA": (STRESSES, "MAI.TR6", KINDS["triangle6"].shape_functions(GAUSS) @ own),
    }
    with h5py.File(path, "w") as file:
        mesh = file.create_group(f"ENS_MAA/MAIL/{-1:020}{-1:020}")
        mesh.parent.attrs["ESP"] = 2
        mesh["NOE/COO"] = points[:, :2].T.ravel()
        mesh["MAI/TR6/NOD"] = cells.T.ravel() + 1
        mesh["MAI/SE3/NOD"] = cells[:4, [0, 1, 3]].T.ravel() + 1  # these carry the loads
        rule = file.create_group("GAUSS/TR6_FPG3")
        rule.attrs["DIM"] = 2
        rule["COO"], rule["GAU"] = (2 * x.T.ravel() - 1 for x in (NODES, GAUSS))
        for kind in kinds:
            add_field(file, f"RESU____{kind}", *fields[kind])
    return path


@pytest.mark.parametrize(
    "stresses", [["SIEF_ELGA"], ["SIGM_ELNO"], ["SIEF_ELGA", "SIGM_ELNO", "SIGM_NOEU"]]
)
def test_code_asters_fields(tmp_path, stresses):
    result = assessed(written(tmp_path / "a.rmed", "DEPL", *stresses))
    assert_right(result)
    assert (result.conclusive, result.warnings) == (True, ())


def test_stresses_at_elements_nodes_are_those_at_the_nodes(tmp_path):
    paths = (written(tmp_path / f"{kind}.med", kind) for kind in ("SIGM_NOEU", "SIGM_ELNO"))
    at_nodes, in_elements = (peak(assessed(path)) for path in paths)
    assert in_elements == pytest.approx(at_nodes, rel=1e-9)
