"""List the parts, the contacts and the faces of a CAD model, and show how to choose each face."""

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from gradsolve.case.load import Load
from gradsolve.case.settings import Analysis, Material
from gradsolve.case.shape import CadModel
from gradsolve.cli.options import Outcome, add_joint_case, add_outputs, case_of, check_outputs
from gradsolve.errors import FileError
from gradsolve.files import about, replacing
from gradsolve.io.json import document, dumps
from gradsolve.io.toml import parse_value
from gradsolve.joints.solid.cad import MILLIMETRES, Cad

if TYPE_CHECKING:
    from gradsolve.geometry.faces import FaceList


def add_arguments(parser: ArgumentParser) -> None:
    add_joint_case(parser, "a STEP or BREP file; or a case file, to see its welds", "MODEL")
    parser.add_argument("--units", choices=MILLIMETRES, help="of a BREP file; mm by default")
    add_outputs(parser, "plot", "report")


def execute(options: Namespace) -> Outcome:
    found = _of_case(options) if options.case.suffix.lower() == ".toml" else _of_file(options)

    from gradsolve.report.html.pages import faces_page
    from gradsolve.report.plots.faces import draw_faces
    from gradsolve.report.text.assembly import assembly_tables, face_table, plan_table

    if options.plot:
        draw_faces(found.mesh, found.weld_labels).write(options.plot)
    if options.report:
        page = faces_page(found, options.case.name)
        with replacing(options.report) as draft:
            draft.write_text(page, encoding="utf-8", errors="replace")
    if options.json:
        return dumps(
            document(
                faces=found.faces, assembly=found.assembly, welds=found.welds, notes=found.notes
            )
        ), 0
    shown = *assembly_tables(found.assembly), plan_table(found), face_table(found)
    tables = [table.text() for table in shown if table.rows]
    hint = "Add --report faces.html to turn the model and point at them, or --plot faces.png."
    return "\n\n".join(tables if options.plot or options.report else [*tables, hint]), 0


def _of_file(options: Namespace) -> "FaceList":
    check_outputs(options)
    if options.set:
        raise FileError(options.case, "has no keys for --set to change. Give a case file")
    with about(options.case):
        leg = options.weld_leg and parse_value(options.weld_leg)
        model = Cad(file=options.case, units=options.units, weld_leg=leg).shape(
            Load(), Material().length
        )

        from gradsolve.geometry.faces import describe_file

        return describe_file(model, Analysis().max_unknowns)


def _of_case(options: Namespace) -> "FaceList":
    if options.units:
        options.set = [*options.set, f"joint.units={options.units}"]
    case = case_of(options)
    if not (case.joint.loads and isinstance(model := case.shape(), CadModel)):
        raise FileError(options.case, 'has no CAD model: its joint.type must be "cad"')

    from gradsolve.geometry.faces import describe_faces

    with about(options.case):
        return describe_faces(model, case.analysis.max_unknowns)
