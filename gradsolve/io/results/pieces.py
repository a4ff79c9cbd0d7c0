"""Join the pieces of a VTK result at their seams, and leave its slits open.

Each piece has its own copy of the nodes on a seam; in MFEM's files, each element does. But the two
faces of a slit have nodes that coincide too. So whole faces are joined, only if they are of
different pieces, and only if the result does not tell them apart.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from gradsolve.arrays import Floats, Ints, Mask
from gradsolve.errors import InputError, place
from gradsolve.io.results.contents import VTK_ORDER, Contents
from gradsolve.io.results.grid import Grid, contents_of
from gradsolve.io.results.stress_fields import telling_fields
from gradsolve.mesh.rows import means
from gradsolve.mesh.simplices import KINDS, Block
from gradsolve.mesh.topology import components, equal_rows, same_places
from gradsolve.messages import Message

_GHOSTS = {"vtkGhostType": 1 | 32, "vtkGhostLevels": 255}  # the bits of a copied or a hidden cell
_GLOBAL_NUMBERS = ("globalnodeid", "globalnodeids", "globalpointids", "globalids")
_FEWEST_ELEMENTS, _MOST_PER_NODE = 12, 24  # of elements that are drawn in cells, and of such cells
_SAME_PLACE, _SAME_VALUE = 1e-9, 2e-5  # of the model's size, and of the value at a node


def joined(pieces: Sequence[Grid]) -> Contents:
    """Return the pieces as one mesh."""
    pieces = [piece for piece in map(_without_ghosts, pieces) if piece.blocks]
    if not pieces:
        raise InputError("has no elements")
    grid = _stacked(pieces) if len(pieces) > 1 else pieces[0]
    owners = np.repeat(np.arange(len(pieces)), [len(piece.points) for piece in pieces])
    what = f"{len(pieces)} pieces"
    if (own := _loose_elements(grid)) is not None:
        owners, what = own, "elements have nodes of their own, and"
    elif len(pieces) == 1:
        return contents_of(pieces, VTK_ORDER)
    places = _places(grid.points)
    one, other = _touching_faces(grid.blocks, places, owners)
    one, other, warnings = _seams(grid, one, other, own is None)
    nodes = components(len(places), one.ravel(), other.ravel())
    kept = np.unique(nodes, return_index=True)[1]
    whole = Grid(
        grid.points[kept],
        [once(replace(block, cells=nodes[block.cells]), places[kept]) for block in grid.blocks],
        {name: _averaged(values, nodes, kept) for name, values in grid.at_nodes.items()},
        grid.in_cells,
        grid.components,
    )
    note = f"The file's {what} are joined at {len(one)} faces of elements."
    return contents_of([whole], VTK_ORDER, notes=(note,), warnings=warnings)


def _loose_elements(grid: Grid) -> Ints | None:
    """Return the element of each node, if no two share any. One may be drawn as several cells."""
    blocks = [block.cells for block in grid.blocks if block.kind in KINDS and len(block.cells)]
    count = sum(map(len, blocks))
    if count < 2 or max(np.bincount(cells.ravel()).max() for cells in blocks) > _MOST_PER_NODE:
        return None
    first = np.concatenate([cells[:, :1].repeat(cells.shape[1]) for cells in blocks])
    owners = components(len(grid.points), first, np.concatenate([x.ravel() for x in blocks]))
    sizes = np.bincount(owners[np.concatenate([cells[:, 0] for cells in blocks])])
    sizes = sizes[sizes > 0]
    alike = len(sizes) >= _FEWEST_ELEMENTS and len(set(sizes)) <= len(blocks)
    return owners if alike or sizes.max() == 1 else None


def _averaged(values: Any, nodes: Ints, kept: Ints) -> Any:
    """Return a field at the joined nodes. A stress may differ from one element to the next."""
    if values.dtype.kind != "f":
        return values[kept]
    gaps = values - values[kept][nodes]
    return values[kept] + means(len(kept), gaps.shape[1:], [(nodes, gaps)])[0]


def once(block: Block, places: Ints | None = None) -> Block:
    """A block without the elements that repeat another, by their nodes or by their `places`."""
    _, later = equal_rows(block.cells if places is None else places[block.cells])
    return Block(block.kind, np.delete(block.cells, later, 0), np.delete(block.numbers, later))


def _without_ghosts(grid: Grid) -> Grid:
    blocks = grid.blocks
    for name in _GHOSTS.keys() & grid.in_cells.keys():
        real = grid.in_cells[name].ravel().astype(int) & _GHOSTS[name] == 0
        blocks = [block.only(real[block.numbers]) for block in blocks]
    return replace(grid, blocks=[block for block in blocks if len(block.cells)])


def _stacked(pieces: Sequence[Grid]) -> Grid:
    """Return the pieces as one grid, not yet joined. A field that a piece lacks is NaN there."""
    nodes = [len(piece.points) for piece in pieces]
    cells = [1 + max(block.numbers.max() for block in piece.blocks) for piece in pieces]
    kinds: dict[tuple[str, int], list[tuple[Ints, Ints]]] = {}
    for piece, node, cell in zip(
        pieces, np.cumsum([0, *nodes]), np.cumsum([0, *cells]), strict=False
    ):
        for each in piece.blocks:
            shifted = each.cells.astype(int) + node, each.numbers + cell
            kinds.setdefault((each.kind, each.cells.shape[1]), []).append(shifted)

    def stack(attribute: str, counts: Sequence[int]) -> dict[str, Floats]:
        tables = [getattr(piece, attribute) for piece in pieces]
        widths = {name: table[name].shape[1] for table in tables for name in table}
        return {
            name: np.concatenate(
                [
                    table[name][:count] if name in table else np.full((count, width), np.nan)
                    for table, count in zip(tables, counts, strict=True)
                ]
            )
            for name, width in widths.items()
        }

    names = {name: each for piece in pieces for name, each in piece.components.items() if each}
    for piece in pieces:
        if any(each and each != names[name] for name, each in piece.components.items()):
            raise InputError("has pieces that name the components of a field differently")
    return Grid(
        np.concatenate([piece.points for piece in pieces]),
        [Block(kind, *map(np.concatenate, zip(*x, strict=True))) for (kind, _), x in kinds.items()],
        stack("at_nodes", nodes),
        stack("in_cells", cells),
        names,
    )


def _places(points: Floats) -> Ints:
    """Return a number for each node, which those share that coincide."""
    share = max(_SAME_PLACE, 2 * np.finfo(points.dtype).eps if points.dtype.kind == "f" else 0)
    points = np.nan_to_num(points.astype(float))
    return same_places(points, share * np.ptp(points, axis=0).max())


def _touching_faces(blocks: Sequence[Block], places: Ints, owners: Ints) -> tuple[Ints, Ints]:
    """Return the nodes of the pairs of faces that coincide and are of different pieces, (pairs, 9).

    A face with fewer nodes repeats its last.
    """
    solid = [block for block in blocks if block.kind in KINDS]
    dimension = max((KINDS[block.kind].dimension for block in solid), default=0)
    shared, faces = np.bincount(places)[places] > 1, [np.empty((0, 9), int)]
    for block in (block for block in solid if KINDS[block.kind].dimension == dimension):
        for own in KINDS[block.kind].face_nodes:
            nodes = block.cells[:, own][shared[block.cells[:, own]].all(axis=1)]
            nodes = np.take_along_axis(nodes, places[nodes].argsort(axis=1), axis=1)
            faces.append(np.pad(nodes, ((0, 0), (0, 9 - len(own))), "edge"))
    nodes = np.concatenate(faces)
    first, second = equal_rows(places[nodes])
    apart = owners[nodes[first, 0]] != owners[nodes[second, 0]]
    return nodes[first[apart]], nodes[second[apart]]


def _seams(
    grid: Grid, one: Ints, other: Ints, of_pieces: bool
) -> tuple[Ints, Ints, tuple[Message, ...]]:
    """Of the pairs of faces that coincide, keep those that are a seam and not a slit.

    Also returns a warning if that is in doubt. Between single elements, and so not `of_pieces`,
    only the displacements can tell.
    """
    numbers = [name for name in grid.at_nodes if name.lower() in _GLOBAL_NUMBERS]
    displacements, stresses = telling_fields(grid.at_nodes)
    if not of_pieces:
        numbers, stresses = [], []
    same = np.ones(len(one), dtype=bool)
    for name in numbers or displacements or stresses:
        same &= _agree(grid.at_nodes[name], one, other, 0 if numbers else _SAME_VALUE)
    warning = None
    if len(one) and not (numbers or displacements or stresses):
        warning = Message(
            "pieces-joined",
            "The pieces are joined wherever they touch. No field at the nodes shows whether a slit "
            "runs between two of them, and such a slit is closed. Export the displacements too.",
        )
    elif not (numbers or displacements or same.all()):
        warning = Message(
            "pieces-split",
            f"The stress differs between the pieces at {(~same).sum()} faces where they touch, as "
            f"at {place(grid.points[one[~same][0, 0]])}. Those are taken as slits. If they are "
            "seams, export the displacements too, or the stress averaged over all pieces.",
        )
    return one[same], other[same], (warning,) if warning else ()


def _agree(values: Floats, one: Ints, other: Ints, share: float) -> Mask:
    values = np.nan_to_num(values.astype(float))
    sizes = np.abs(values).max(axis=1)
    gaps = np.abs(values[one] - values[other]).max(axis=2)
    return np.asarray((gaps <= share * (sizes[one] + 1e-4 * sizes.max())).all(axis=1))
