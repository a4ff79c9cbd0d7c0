"""Which formats of result are read. This module imports no numerical library."""

import re
from pathlib import Path

from gradsolve.io.results.deck import deck_beside, files_in

XDMF_SUFFIXES = (".xdmf", ".xmf")
# The reader of each suffix, as a module of this package and a function in it.
READERS = {
    ".frd": ("frd", "read_frd"),
    ".rst": ("rst", "read_rst"),
    ".vtu": ("vtk_xml", "read_vtu"),
    ".pvtu": ("vtk_xml", "read_pvtu"),
    ".vtk": ("vtk_legacy", "read_vtk"),
    **dict.fromkeys((".e", ".exo", ".ex2", ".exii"), ("exodus", "read_exodus")),
    ".msh": ("msh", "read_msh"),
    **dict.fromkeys((".med", ".rmed"), ("med", "read_med")),
    **dict.fromkeys(XDMF_SUFFIXES, ("xdmf", "read_xdmf")),
    **dict.fromkeys(
        (".dat", ".tec", ".avs", ".h5m", ".hmf", ".ply"),
        ("other_formats", "read_with_meshio"),
    ),
}
KINDS_READ = (
    "CalculiX (.frd), VTK (.vtu, .pvtu, .vtk), Ansys (.rst), Exodus (.e, .exo), gmsh (.msh), "
    "XDMF, MED (.med, .rmed), Tecplot (.dat, .tec), AVS, H5M, HMF and PLY"
)
# Files of finite-element programs that hold no stresses, or none that can be read rightly.
OTHER_SUFFIXES = (
    *(".inp", ".mdpa", ".cgns", ".odb", ".op2", ".post", ".dato", ".ugrid", ".vol"),
    *(".nas", ".bdf", ".mesh", ".meshb", ".su2"),
)


def pieces_of(path: Path) -> list[Path]:
    """Return the files that a PVTU file names."""
    from xml.etree import ElementTree

    pieces = ElementTree.parse(path).getroot().iter("Piece")
    return [path.parent / each.attrib["Source"].replace("\\", "/") for each in pieces]


def companions(path: Path) -> list[Path]:
    """Return the other files that hold a result's numbers or its deck, if they can be found."""
    try:
        if path.suffix.lower() == ".pvtu":
            named = pieces_of(path)
        elif path.suffix.lower() in XDMF_SUFFIXES:
            names = re.findall(r">\s*([^<>:]{1,500}):/?[^<>]", path.read_text("utf-8", "replace"))
            named = [path.parent / name for name in dict.fromkeys(names)]
        elif deck := deck_beside(path):
            named = files_in(deck)
        elif path.suffix.lower() == ".inp":
            named = files_in(path)[1:]
        else:
            return []
        return [each for each in named if each.is_file()]
    except (OSError, ValueError, SyntaxError, KeyError):  # its reader will say what is wrong
        return []
