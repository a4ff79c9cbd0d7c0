"""The seven elementary patterns of the lecture notes "Collegamenti saldati", table A2.1."""

from itertools import pairwise

from gradsolve.weld_group.paths import Line

# The keys that each takes, and its runs of corners in half widths and half heights. They go
# anticlockwise, so the inside is on their left. The seventh, "circle", has a radius.
PATTERNS: dict[str, tuple[tuple[str, ...], tuple[tuple[complex, ...], ...]]] = {
    "line": (("height",), ((-1j, 1j),)),
    "two_vertical": (("width", "height"), ((1 - 1j, 1 + 1j), (-1 + 1j, -1 - 1j))),
    "two_horizontal": (("width", "height"), ((-1 - 1j, 1 - 1j), (1 + 1j, -1 + 1j))),
    "rectangle": (("width", "height"), ((-1 - 1j, 1 - 1j, 1 + 1j, -1 + 1j, -1 - 1j),)),
    "channel": (("width", "height"), ((2 + 1j, 1j, -1j, 2 - 1j),)),
    "u": (("width", "height"), ((-1 + 2j, -1, 1, 1 + 2j),)),
}


def lines_of(pattern: str, width: float, height: float, origin: complex) -> list[Line]:
    """The welds of a pattern. `origin` is its centre, or the middle of a channel's or U's back."""
    runs = (
        [origin + complex(z.real * width, z.imag * height) / 2 for z in run]
        for run in PATTERNS[pattern][1]
    )
    return [Line(*ends) for run in runs for ends in pairwise(run)]
