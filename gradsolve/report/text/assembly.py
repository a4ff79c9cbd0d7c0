"""The parts of a CAD model, how they meet, and its faces, as tables."""

from collections.abc import Iterable

from gradsolve.geometry.cad.parts import Assembly
from gradsolve.geometry.faces import Face, FaceList
from gradsolve.report.text.summary import Summary
from gradsolve.report.text.welds import size

_HOW_TO_CHOOSE = "Choose a face by its number, its plane, or its point, as in near = [x, y, z]."


def assembly_tables(assembly: Assembly) -> list[Summary]:
    """Return the parts, the contacts and the gaps. A model of one body has none of them."""
    parts = [(str(x), "omitted" if x.omitted else "weld bead" * x.bead) for x in assembly.parts]
    contacts = [(assembly.pair(x.bodies), x.state, f"{x.area:.1f}") for x in assembly.contacts]
    gaps = [
        (
            assembly.pair(gap.bodies),
            f"{'gap' if gap.width > 0 else 'overlap'}, {'closed' if gap.closed else 'as drawn'}",
            f"{abs(gap.width):.2g}",
            f"({_numbers(gap.position)})",
        )
        for gap in assembly.gaps
    ]
    tables = (
        Summary([], ("Part", "Role"), parts, ()),
        Summary([], ("Contact", "State", "Area, mm²"), contacts, (2,)),
        Summary([], ("Misfit", "State", "Width, mm", "Position, mm"), gaps, (2,)),
    )
    return [table for table in tables if table.rows and len(parts) > 1]


def plan_table(found: FaceList) -> Summary:
    """Return the table of the welds that would be made."""
    rows = [
        (
            "–".join(map(found.assembly.titles.__getitem__, x.bodies)),
            x.type,
            size(x),
            f"{x.length:.0f}",
            f"{x.gap:.2g}" if x.gap else "-",
            f"({_numbers(x.position)})",
        )
        for x in found.welds
    ]
    return Summary(
        [], ("Weld", "Type", "Size, mm", "Length, mm", "Gap, mm", "Point on it, mm"), rows, (3, 4)
    )


def face_table(found: FaceList) -> Summary:
    rows = [
        (
            str(face.number),
            " and ".join(map(str, face.bodies)) + (" touch" if len(face.bodies) > 1 else ""),
            f"{face.area:.1f}",
            f"({_numbers(face.near)})",
            " ".join(_planes(face)),
            _remark(face),
        )
        for face in found.faces
    ]
    heads = ("Number", "Body", "Area, mm²", "Point on it, mm", "Plane", "Remark")
    return Summary([], heads, rows, (0, 2), notes=(*found.notes, _HOW_TO_CHOOSE))


def ways_to_choose(face: Face) -> list[str]:
    """Return lines of a case file that each choose a face. The first two choose no other face."""
    ways = [f"number = {face.number}", f"near = [{_numbers(face.near)}]", *_planes(face)]
    return [*ways, f"diameter = {face.diameter:g}"] if face.diameter else ways


def what_it_is(face: Face, assembly: Assembly) -> str:
    bodies = " and ".join(str(assembly.parts[body - 1]) for body in face.bodies)
    where = f"between {bodies}" if len(face.bodies) > 1 else f"of part {bodies}"
    return ", ".join(filter(None, (f"Face {face.number} {where}", _remark(face))))


def _remark(face: Face) -> str:
    if face.state != "free":
        return face.state
    return f"hole of {face.diameter:g} mm" if face.diameter else ""


def _planes(face: Face) -> list[str]:
    return [f"at = {{ {axis} = {level:.10g} }}" for axis, level in face.plane.items()]


def _numbers(point: Iterable[float]) -> str:
    return ", ".join(f"{x:.12g}" for x in point)
