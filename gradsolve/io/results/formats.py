"""Which formats of result are read. This module imports no numerical library."""

from pathlib import Path


def companions(path: Path) -> list[Path]:
    """The other files that a result keeps its numbers in."""
    beside = path.with_suffix(".h5")
    return [beside] if path.suffix.lower() in (".xdmf", ".xmf") and beside.is_file() else []
