"""What each face of a fabrication is."""

import math
from dataclasses import dataclass, field, replace
from typing import Literal


@dataclass(frozen=True)
class FaceKind:
    """What a face belongs to. A weld's `front` and its ends are seen; its `back` is its root.

    A `cone` is the front of a fillet round a sharp corner.
    A `block` stands in for a weld that cannot be built, and a `lid` closes the cut at a span.
    """

    role: Literal["part", "front", "cone", "end", "back", "block", "lid"]
    owner: int  # the number of the part, or of the weld's bead
    radius: float = math.inf  # its least radius of curvature, mm


@dataclass
class FaceTable:
    """The kind of each face, by its label. The faces of the file come first."""

    kinds: list[FaceKind] = field(default_factory=list)

    def add(self, kind: FaceKind) -> int:
        """Enter a new face, and return its label."""
        self.kinds.append(kind)
        return len(self.kinds) - 1

    def cut_by(self, label: int, part: int) -> int:
        """Enter the face that a part gets where the face `label` of another cuts it."""
        return self.add(replace(self.kinds[label], owner=part))
