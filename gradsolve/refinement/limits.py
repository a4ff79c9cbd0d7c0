"""How large a mesh may be."""

import os
from pathlib import Path

BYTES_PER_UNKNOWN = 2500  # at the peak of a solve, with some to spare


def memory() -> float:
    """Return the bytes of memory that this machine, or its container, has."""
    try:
        total = float(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    except (AttributeError, ValueError, OSError):  # Windows has no sysconf
        import psutil

        total = float(psutil.virtual_memory().total)
    try:
        return min(total, float(Path("/sys/fs/cgroup/memory.max").read_text()))
    except (ValueError, OSError):
        return total


def why_too_large(unknowns: int, max_unknowns: int, imported: bool = False) -> str | None:
    """Say why a mesh is too large to solve, if it is. An `imported` one is only smoothed."""
    cure = "Set joint.region" if imported else "Cut the model down to the joint, use symmetry"
    needs = f"the mesh needs {unknowns} unknowns"
    if unknowns > max_unknowns * (3 if imported else 1):
        allows = f"{max_unknowns}{', which allows three times as many nodes' * imported}"
        return f"{needs}, and analysis.max_unknowns is {allows}. {cure}, or raise that limit"
    if (wanted := unknowns * BYTES_PER_UNKNOWN) > memory():
        return (
            f"{needs} and about {wanted / 1e9:.2g} GB, but this machine has "
            f"{memory() / 1e9:.2g} GB. {cure}, or use a larger machine"
        )
    return None
