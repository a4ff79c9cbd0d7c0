"""Which elements of a result are assessed, and the faults that exports commonly have in them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gradsolve.arrays import Floats, Mask
from gradsolve.errors import InputError, place
from gradsolve.mesh.box import Box
from gradsolve.mesh.elements import element
from gradsolve.mesh.simplices import KINDS, Block
from gradsolve.mesh.topology import is_folded
from gradsolve.messages import Message

_SAMPLE = 200  # elements that show the order of a block's nodes
_COARSE_ROUNDING = 0.1  # a step of the last digit, over an element's shortest edge
TURNED = "The elements are numbered either way round, and are turned to run one way."
_FEW_TURNED = 0.1


def dimension_of(block: Block) -> int:
    return KINDS[block.kind].dimension if block.kind in KINDS else int(block.kind != "vertex")


def model_dimension(points: Floats, blocks: Sequence[Block]) -> int:
    """Return whether a model that has no shells is plane, 2, or solid, 3."""
    blocks = [block for block in blocks if len(block.cells)]
    for block in blocks:
        if block.kind not in KINDS and not block.kind.startswith(("line", "vertex")):
            raise InputError(f"has {block.kind} elements. These are read: {', '.join(KINDS)}")
    dimension = max(map(dimension_of, blocks), default=0)
    if not dimension:
        raise InputError("has no elements")
    if dimension == 1:
        raise InputError(
            "has only beam elements. They have no weld toe or root to assess: model the joint with "
            "solids, shells or plane elements"
        )
    if dimension > points.shape[1]:
        raise InputError("has solid elements, but only two coordinates")
    return dimension


def nodes_of(count: int, blocks: Sequence[Block]) -> Mask:
    """Return which of that many nodes the blocks use."""
    used = np.zeros(count, dtype=bool)
    for block in blocks:
        used[block.cells] = True
    return used


def about_beams(
    points: Floats, blocks: Sequence[Block], dimension: int, region: Box | None
) -> Message | None:
    """Return a warning if there are springs or beams, in the region if there is one.

    A line along an element only marks its boundary.
    """
    lines = [block.cells[:, :2] for block in blocks if dimension_of(block) == 1]
    if not sum(map(len, lines)):
        return None
    from scipy.sparse import csr_array

    ends = np.concatenate(lines)
    marks = ~region.meets(points[ends]) if region else np.zeros(len(ends), dtype=bool)
    for cells in (block.cells for block in blocks if dimension_of(block) == dimension):
        owners = np.arange(len(cells)).repeat(cells.shape[1])
        holds = csr_array((np.ones(cells.size), (cells.ravel(), owners)), (len(points), len(cells)))
        marks |= (holds[ends[:, 0]] * holds[ends[:, 1]]).sum(axis=1) > 0
    if marks.all():
        return None
    return Message(
        "beams-left-out",
        f"The springs or beams of the model are left out: {(~marks).sum()} in all, one of them at "
        f"{place(points[ends[~marks][0, 0]])} mm. They are not assessed, and the stress where one "
        "meets the other elements depends on the mesh. Leave them out with joint.region.",
    )


def in_order(points: Floats, block: Block) -> Block:
    """Renumber the mid-side nodes of a block, if their positions show another order.

    Converters often keep the order of the format that they came from.
    """
    kind = KINDS.get(block.kind)
    if not (kind and kind.extra and len(block.cells)):
        return block
    nodes, corners = points[block.cells[:: 1 + len(block.cells) // _SAMPLE]], kind.corner_count
    expected = kind.linear_weights @ nodes[:, :corners]
    gaps = np.linalg.norm(expected[:, :, None] - nodes[:, None, corners:], axis=3)
    gaps = np.median(gaps / (gaps.max(axis=(1, 2), keepdims=True) + 1e-300), axis=0)
    nearest = gaps.argmin(axis=1)
    if len(set(nearest)) < len(nearest) or gaps.min(axis=1).sum() >= gaps.trace() / 3:
        return block
    return replace(block, cells=block.cells[:, np.append(np.arange(corners), corners + nearest)])


def oriented(points: Floats, block: Block, trusted: bool) -> Block:
    """Triangles or tetrahedra that are numbered either way round, as in scikit-fem, all one way.

    Other blocks stay as they are, for their inverted elements to be refused. So does a block that
    folds over itself; and one with only a few elements the other way, unless it is `trusted`,
    since the program that wrote those has solved them wrongly.
    """
    kind, d = KINDS.get(block.kind), points.shape[1]
    if not (kind and kind.groups == (d,) and len(block.cells)):
        return block
    corners = block.cells[:, : d + 1]
    backward = np.linalg.det(points[corners[:, 1:]] - points[corners[:, :1]]) < 0
    if min(backward.mean(), 1 - backward.mean()) <= (0 if trusted else _FEW_TURNED):
        return block
    flipped = element(d).flipped[: block.cells.shape[1]]
    cells = np.where(backward[:, None], block.cells[:, flipped], block.cells)
    return block if is_folded(cells[:, : d + 1]) else replace(block, cells=cells)


def fill_from_corners(blocks: Sequence[Block], stress: Floats, known: Mask) -> bool:
    """If a stress is given at the corner nodes only, interpolate it to the others, in place.

    Those others hold NaN or zeros, or are not `known`. Returns whether it was so.
    """
    blank = ~known | np.isnan(stress).all(axis=1) | ~stress.any(axis=1)
    quadratic = [
        (x.cells, KINDS[x.kind]) for x in blocks if x.kind in KINDS and KINDS[x.kind].extra
    ]
    if not any(
        (
            blank[cells[:, kind.corner_count :]].all(1)
            & ~blank[cells[:, : kind.corner_count]].all(1)
        ).any()
        for cells, kind in quadratic
    ):
        return False
    for block in (block for block in blocks if block.kind in KINDS):
        blank[block.cells[:, : KINDS[block.kind].corner_count]] = False
    for cells, kind in quadratic:
        for column, weights in enumerate(kind.linear_weights, start=kind.corner_count):
            rows = cells[blank[cells[:, column]]]
            ends = rows[:, np.flatnonzero(weights)]
            stress[rows[:, column]] = stress[ends].mean(axis=1)
            known[rows[:, column]] = known[ends].all(axis=1)
    return True


def about_rounding(points: Floats, blocks: Sequence[Block], digits: int, unit: float) -> str:
    """A warning if coordinates of so few digits distort elements. `unit` is the file's, in mm."""
    sizes = np.maximum(np.abs(points).max(axis=1) / unit, 1e-300)
    steps = unit * 10 ** (np.floor(np.log10(sizes)) + 1 - digits)
    worst, node = _COARSE_ROUNDING, None
    for block in blocks:
        for first, second in KINDS[block.kind].edges:
            one, other = block.cells[:, first], block.cells[:, second]
            lengths = np.linalg.norm(points[one] - points[other], axis=1)
            shares = (one != other) * steps[one] / np.maximum(lengths, steps[one] / 2 + 1e-300)
            if shares.max() > worst:
                worst, node = shares.max(), one[shares.argmax()]
    if node is None:
        return ""
    return (
        f"coordinates are rounded to {digits} digits, which at {place(points[node])} mm is "
        f"{steps[node]:.2g} mm, and distorts the elements there. Ask for binary output in double "
        "precision (in CalculiX, *NODE OUTPUT and *ELEMENT OUTPUT), or move the model near to the "
        "origin"
    )
