"""A mesh with its fields, all in memory: what the readers of several formats make."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from gradsolve.arrays import Floats
from gradsolve.errors import InputError
from gradsolve.io.results.contents import SINGLE_PRECISION, Contents, Field, Step
from gradsolve.mesh.simplices import KINDS, Block


@dataclass(frozen=True, eq=False)
class Grid:
    """A mesh with its fields. The `numbers` of a block are its elements' rows in `in_cells`."""

    points: Floats
    blocks: list[Block]
    at_nodes: Mapping[str, Any]
    in_cells: Mapping[str, Any]
    components: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # of some fields

    def __post_init__(self) -> None:
        for block in self.blocks:
            cells = block.cells
            nodes = len(KINDS[block.kind].nodes) if block.kind in KINDS else cells.shape[1]
            sound = cells.dtype.kind in "iu" and cells.shape[1] == nodes
            if cells.size and not (sound and cells.min() >= 0 and cells.max() < len(self.points)):
                raise InputError(
                    f"its {block.kind} cells must each have {nodes} of its nodes, from 0"
                )

    def fields(self) -> Step:
        """Return all fields by name, with those of the cells put in the order of the blocks."""
        rows = np.concatenate([np.empty(0, int), *(block.numbers for block in self.blocks)])

        def one(name: str, values: Any, per_cell: bool) -> Field:
            table = np.asarray(values).reshape(len(values) if per_cell else len(self.points), -1)

            def read() -> tuple[Floats, None]:
                return (table[rows] if per_cell else table).astype(float), None

            return Field(table.shape[1], read, per_cell, self.components.get(name, ()))

        fields = {name: one(name, values, False) for name, values in self.at_nodes.items()}
        for name, values in self.in_cells.items():
            fields[f"{name} in cells" if name in self.at_nodes else name] = one(name, values, True)
        return fields


def contents_of(steps: Sequence[Grid], order: str | None, **more: Any) -> Contents:
    """Make a result from one grid for each step. `more` are further attributes of it."""
    points = np.asarray(steps[0].points)
    blocks = [Block(x.kind, x.cells.astype(np.int32), x.numbers) for x in steps[0].blocks]
    return Contents(
        points.astype(float),
        np.arange(len(points)),
        blocks,
        {number: grid.fields() for number, grid in enumerate(steps, start=1)},
        order,
        digits=SINGLE_PRECISION if points.dtype.itemsize == 4 else None,
        **more,
    )
