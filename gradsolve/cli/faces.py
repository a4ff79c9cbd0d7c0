"""List the faces of a CAD model, and draw them with their numbers."""

from argparse import ArgumentParser, Namespace
from dataclasses import asdict
from pathlib import Path

from gradsolve.case.load import Load
from gradsolve.case.settings import Analysis, Material
from gradsolve.cli.options import Outcome, add_outputs, check_outputs
from gradsolve.io.case_file import about
from gradsolve.io.json import document, dumps
from gradsolve.joints.solid.cad import MILLIMETRES, Cad


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("model", type=Path, metavar="MODEL", help="a STEP or BREP file")
    parser.add_argument("--units", choices=MILLIMETRES, help="of a BREP file; mm by default")
    add_outputs(parser, "plot")


def execute(options: Namespace) -> Outcome:
    check_outputs(options)
    with about(options.model):
        model = Cad(file=options.model, units=options.units).shape(Load(), Material().length)

        from gradsolve.geometry.faces import describe_faces
        from gradsolve.report.plots.faces import draw_faces, list_faces

        mesh, faces = describe_faces(model, Analysis().max_unknowns)
    if options.plot:
        draw_faces(mesh).write(options.plot)
    if options.json:
        return dumps(document(faces=[asdict(face) for face in faces])), 0
    hint = "" if options.plot else "\n\nAdd --plot faces.png to see them numbered."
    return list_faces(faces).text() + hint, 0
