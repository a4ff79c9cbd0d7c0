"""What all pictures share. They are drawn without pyplot, so they need no display."""

from collections.abc import Iterator
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from gradsolve.files import replacing

INK, BLUE, RED, GREY, STEEL = "#1c2430", "#1f6fb2", "#d1342f", "#7b8591", "#dde3ea"
COLOURS = "viridis"
EFFECTIVE = "Effective stress range, MPa"

_SETTINGS: dict[Any, Any] = {
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
    "grid.color": "#e6e9ed",
    "text.usetex": False,
    "svg.hashsalt": "gradsolve",
    "pdf.fonttype": 42,
}


class Picture(Figure):
    """A matplotlib figure that a notebook shows."""

    def _repr_png_(self) -> bytes:
        return self.encoded("png", dpi=110)

    def encoded(self, kind: str, dpi: int = 160) -> bytes:
        buffer = BytesIO()
        with matplotlib.rc_context(_SETTINGS):
            self.savefig(buffer, format=kind, dpi=dpi)
        return buffer.getvalue()

    def write(self, path: Path) -> None:
        contents = self.encoded(path.suffix[1:].lower())
        with replacing(path) as draft:
            draft.write_bytes(contents)


@contextmanager
def picture(width: float, height: float) -> Iterator[Picture]:
    """A new picture, in inches, to draw on in the house style."""
    with matplotlib.rc_context(_SETTINGS):
        yield Picture(figsize=(width, height), layout="constrained")


def plain(text: str) -> str:
    """A user's text, which matplotlib must not read as mathematics."""
    return text.replace("$", r"\$")
