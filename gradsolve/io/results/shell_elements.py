"""Tell the shells of a result from its other elements."""

import numpy as np

from gradsolve.arrays import Mask
from gradsolve.io.results import elements
from gradsolve.io.results.contents import Contents
from gradsolve.io.results.frd_shells import expanded
from gradsolve.joints.fe_result import FeResult
from gradsolve.mesh.simplices import chosen_elements


def shells_among(contents: Contents, joint: FeResult) -> list[Mask] | None:
    """Mark the shells in each block, if the result is of a shell model.

    Flat elements in the x-y plane are plane ones, unless the case has a key for shells.
    """
    points, blocks = contents.points, contents.blocks
    if contents.of_calculix:
        chosen = [expanded(block, contents.node_numbers) for block in blocks]
        is_bent = any(each.code == "shell-model" for each in contents.warnings)
        if any(rows.any() for rows in chosen) and (is_bent or joint._has_shell_keys):
            return chosen
    in_solids = elements.nodes_of(len(points), [x for x in blocks if elements.dimension_of(x) == 3])
    chosen = [
        np.asarray(~in_solids[x.cells].all(axis=1) & (elements.dimension_of(x) == 2))
        for x in blocks
    ]
    used = elements.nodes_of(len(points), chosen_elements(blocks, chosen))
    if not used.any():
        return None
    spans = np.ptp(points[used], axis=0)
    is_plane = spans[2:].sum() <= 1e-6 * spans.max() and not in_solids.any()
    return chosen if joint._has_shell_keys or contents.thickness_known or not is_plane else None
