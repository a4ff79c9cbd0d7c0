"""What the mesher has left out of a user's CAD model, or has left unwelded."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from gradsolve.case.shape import Point
from gradsolve.errors import place
from gradsolve.keys.rules import listed
from gradsolve.messages import Message


@dataclass(frozen=True)
class Omissions:
    """The parts of a model and of its welds that are not in its mesh."""

    surfaces: tuple[Point, ...] = ()  # the centre of each face that belongs to no solid
    flush: tuple[tuple[str, Point], ...] = ()  # a fillet's key, and the middle of an edge it skips

    def warnings(self, mirrored: Callable[[Point], bool] = lambda _: False) -> Iterator[Message]:
        """Yield a warning for each omission.

        An edge in a plane of symmetry is `mirrored`, and gets none.
        """
        if self.surfaces:
            yield Message(
                "surfaces-dropped",
                f"The file has {len(self.surfaces)} faces that belong to no solid, as around "
                f"{_rounded(self.surfaces[0])} mm. They are dropped, with any part or weld that "
                "they stand for. Stitch them into solids in the CAD program, or delete them.",
            )
        if edges := [(key, point) for key, point in self.flush if not mirrored(point)]:
            yield Message(
                "flush-edges-unwelded",
                f"{listed(dict.fromkeys(key for key, _ in edges))} does not go all round. Where "
                "the parts are flush there is no corner to fill, so these edges get no bead: "
                f"through {listed((_rounded(point) for _, point in edges), '; ')} mm. If they are "
                "welded, draw those welds.",
            )


def _rounded(point: Point) -> str:
    return place(round(x, 1) for x in point)
