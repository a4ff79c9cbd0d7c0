"""Recognise the shells that CalculiX has written as bricks and wedges.

It gives each node of a shell three new ones with successive numbers, across its thickness. It
expands plane elements in the same way, but those lie about z = 0 and do not bend.
"""

from collections.abc import Iterator

import numpy as np

from gradsolve.arrays import Ints, Mask
from gradsolve.errors import place
from gradsolve.io.results.contents import Contents
from gradsolve.mesh.simplices import KINDS, Block
from gradsolve.messages import Message

_ALIKE = 1e-3  # of the largest value: a plane element's two faces differ by no more


def expanded(block: Block, numbers: Ints) -> Mask:
    """Mark the elements of a block that were shells or plane elements. `numbers` are the nodes'."""
    if not block.kind.startswith(("hexahedron", "wedge")):
        return np.zeros(len(block.cells), dtype=bool)
    lower, upper = _faces(block)
    unused = ~np.isin(numbers[lower] + 1, numbers) | bool(KINDS[block.kind].extra)
    paired = ((np.abs(numbers[upper] - numbers[lower]) == 2) & unused).all(axis=1)
    # The shell's own nodes have lower numbers, and are not written.
    missing = numbers[lower[paired]].min(initial=numbers[-1]) - 1
    missing -= np.searchsorted(numbers, missing, "right")
    return np.asarray(paired & (missing >= len(np.unique(lower[paired])) / 4))


def about_shells(contents: Contents) -> Iterator[Message]:
    """Yield a warning if some of a result's solid elements were shells."""
    found = [
        (_faces(x), expanded(x, contents.node_numbers)) for x in contents.blocks if x.kind in KINDS
    ]
    found = [(faces, rows) for faces, rows in found if rows.any()]
    if not found:
        return
    lower, upper = (
        np.concatenate([faces[k][rows].ravel() for faces, rows in found]) for k in (0, 1)
    )
    if not _is_plane(contents, lower, upper):
        yield Message(
            "shell-model",
            f"The model has {sum(rows.sum() for _, rows in found)} shell elements, which CalculiX "
            f"has written as solids, as at {place(contents.points[lower[0]])}. They are taken as "
            "they are, with no weld, so at any weld the stress is far too low. Where no sheets "
            "meet, add the welds in joint.welds.",
        )


def _faces(block: Block) -> tuple[Ints, Ints]:
    """Return the corners of each element's first face, and those opposite them."""
    half = KINDS[block.kind].corner_count // 2
    return block.cells[:, :half], block.cells[:, half : 2 * half]


def _is_plane(contents: Contents, lower: Ints, upper: Ints) -> bool:
    """Return whether two faces and their results are each other's mirror images in z = 0."""
    below, above = contents.points[lower], contents.points[upper] * [1, 1, -1]
    if np.abs(below - above).max() > 1e-5 * np.abs(below).max():
        return False
    for step in contents.steps.values():
        for field in (step[name] for name in ("DISP", "STRESS") if name in step):
            values = field.read()[0]
            signs = [1, 1, -1] if field.width == 3 else [1, 1, 1, 1, -1, -1]
            if np.abs(values[lower] - values[upper] * signs).max() > _ALIKE * np.abs(values).max():
                return False
    return True
