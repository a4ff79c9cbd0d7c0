"""Results of the real CalculiX."""

import json
import re
from pathlib import Path

import numpy as np
import pytest

import gradsolve as gs
from gradsolve.io.results.frd import read_frd
from tests import cad_models, calculix
from tests.helpers import GEOMETRIES, peak, program

TEXT = (GEOMETRIES / "cruciform.frd").read_text()
EXACT = 198.64


def assessed(path, load=None, **keys):
    return gs.assess(gs.FeResult(file=path, **keys), load)


def solved(folder, mesh, **options):
    folder.mkdir(exist_ok=True)
    return calculix.solved(folder, *mesh, ccx=program("ccx"), **options)


@pytest.mark.parametrize("quads", [False, True])
@pytest.mark.parametrize("output", ["2D", "3D"])
def test_a_plane_joint_on_a_mesh_of_half_c(tmp_path, command, quads, output):
    """In 3D, CalculiX writes its plane elements as wedges and hexahedra."""
    path = solved(
        tmp_path, calculix.cruciform(0.1, quads=quads, zone=0.5), request=f"FILE, OUTPUT={output}"
    )
    found = json.loads(command("run", path, "--json", "--no-refine")[1])
    assert found["peak"]["effective_stress_range"] == pytest.approx(EXACT, rel=0.005)
    assert found["peak"]["position"][:2] == [13, 6.5]
    assert found["peak"]["element_size"] == pytest.approx(0.1, rel=0.3)
    assert found["peak"]["error_estimate"] is None
    assert not any("oarse" in warning or "COARSE" in warning for warning in found["warnings"])


@pytest.mark.validation
def test_a_solid_joint_in_text_and_in_binary(tmp_path):
    with cad_models.written_to(None) as occ:
        cad_models.eighth_of_round_stiffener(occ)
        toe = "(sqrt((sqrt(x^2 + y^2) - 21)^2 + (z - 4)^2) + y / 8)"
        mesh = calculix.meshed(3, 2, 0.1, toe, 6)
    text, binary = (
        assessed(solved(tmp_path / word, mesh, request=word), refine=False)
        for word in ("FILE", "OUTPUT")
    )
    assert peak(text) == pytest.approx(217.5, rel=0.015)
    assert text.peak.position == pytest.approx((21, 0, 4), abs=2)
    assert not any("COARSE" in warning for warning in text.warnings)
    assert peak(binary) == pytest.approx(peak(text), rel=1e-4)


def test_steps(tmp_path):
    path = solved(tmp_path, calculix.cruciform(0.1, zone=0.2), stresses=(100, -20, 50))
    unit = peak(assessed(path, step=1)) / 100
    assert peak(assessed(path)) == pytest.approx(50 * unit, rel=1e-4)
    assert peak(assessed(path, step=2, from_step=1, scale=0.5)) == pytest.approx(
        60 * unit, rel=1e-4
    )
    history = gs.Load(history={"step_1": [0, 1, 0, 0, 0], "Step 3": [0, 0, 0, 1, 0]})
    assert assessed(path, history).damage.per_pass == pytest.approx(
        (100**3 + 50**3) * (unit / 151) ** 3 / 2e6, rel=1e-3
    )
    with pytest.raises(gs.InputError, match=r"has no step 4. Its steps are \[1, 2, 3\]"):
        assessed(path, step=4)


@pytest.mark.parametrize(("order", "size"), [(2, 1), (1, 0.2)])
def test_a_coarse_mesh_is_too_low_and_says_so(tmp_path, command, order, size):
    path = solved(tmp_path, calculix.cruciform(size, order))
    result = assessed(path, refine=False)
    assert peak(result) < 0.95 * EXACT
    needed = "0.1" if order == 2 else "0.02"
    assert re.search(
        rf"TOO COARSE.*\(13, 6.5\).*elements of {needed} mm or less", result.warnings[0]
    )
    assert "TOO COARSE" in command("run", path, "--no-refine")[1].splitlines()[2]


def renumbered(text):
    """Node n becomes 10⁹ − 7n, so the numbers fall, have gaps and fill their columns."""

    def new(found):
        return f"{2 * 10**9 - 7 * int(found[0]):10d}"

    lines = [
        line[:3] + re.sub(".{10}", new, line[3:], count=line[2] == "1")
        if line[:3] == " -2" or (line[:3] == " -1" and "E" in line)
        else line
        for line in text.split("\n")
    ]
    return "\n".join(lines)


def as_on_windows(text):
    return re.sub(r" ?(-?\d\.\d{5}E[-+])(\d\d)", r"\g<1>0\2", text).replace("\n", "\r\n")


@pytest.mark.parametrize("change", [renumbered, as_on_windows])
def test_other_spellings_of_one_file(tmp_path, change):
    (tmp_path / "a.FRD").write_bytes(change(TEXT).encode())
    assert peak(assessed(tmp_path / "a.FRD")) == pytest.approx(
        peak(assessed(GEOMETRIES / "cruciform.frd"))
    )


def test_results_on_some_nodes_only(tmp_path):
    contents = read_frd(GEOMETRIES / "cruciform.frd")
    near = set(contents.node_numbers[np.hypot(*(contents.points[:, :2] - [13, 6.5]).T) < 5])
    head, title, rest = re.split(r"(  100CL.*\n -4  STRESS)", TEXT)
    lines = [line for line in rest.split("\n") if line[:3] != " -1" or int(line[3:13]) in near]
    (tmp_path / "a.frd").write_text(
        f"{head}{title[:24]}{len(near):12d}{title[36:]}" + "\n".join(lines)
    )
    result = assessed(tmp_path / "a.frd")
    assert peak(result) == pytest.approx(EXACT, rel=0.005)
    assert "elements have results" in result.warnings[0]


LAST = TEXT.rindex("\n -1") + 14


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (TEXT[:3000], "is cut short in its nodes"),
        (TEXT[:-3000], "is cut short in its STRESS of step 1"),
        (TEXT[: TEXT.rindex("    1PSTEP")], "is cut short: it lacks the last line"),
        (TEXT[:LAST] + "         NaN" + TEXT[LAST + 12 :], r"NaN or infinite at node \d+, at \("),
        (
            TEXT[:LAST] + "-1.#IND0E+00" + TEXT[LAST + 12 :],
            r"line \d+ must hold a node and 6 numbers",
        ),
        (TEXT.replace("STRESS ", "FORCES "), "It holds: 'DISP', 3 per node; 'FORCES', 6 per node"),
        (re.sub(r"\n -2(.{10})(.{10})", r"\n -2\2\1", TEXT, count=1), r"element 1 at \(.*inverted"),
        ("*NODE\n1, 0, 0, 0\n", "is not a CalculiX result"),
    ],
    ids=range(8),
)
def test_bad_files(tmp_path, refused, text, words):
    (tmp_path / "a.frd").write_text(text)
    assert re.search(f"a.frd: .*{words}", refused("run", tmp_path / "a.frd"))


def test_a_truncated_binary_file(tmp_path, refused):
    path = solved(tmp_path, calculix.cruciform(1), request="OUTPUT")
    whole = path.read_bytes()
    for share in np.linspace(0.02, 0.999, 25):
        path.write_bytes(whole[: int(share * len(whole))])
        assert "cut short" in refused("run", path)


def test_no_file_stays_mapped(tmp_path):
    """Windows could not overwrite it while the result lives."""
    (tmp_path / "a.frd").write_text(TEXT)
    contents = read_frd(tmp_path / "a.frd")
    assert contents.steps[1]["STRESS"].read()[0].any()
    assert str(tmp_path) not in Path("/proc/self/maps").read_text()


@pytest.mark.parametrize("request_", ["FILE, OUTPUT=2D", "OUTPUT, OUTPUT=2D"])
def test_the_hoop_stress_of_an_axisymmetric_result(tmp_path, request_):
    mesh = calculix.cruciform(0.1, zone=0.2)
    path = solved(tmp_path, mesh, request=request_, edit=lambda deck: deck.replace("CPE", "CAX"))
    for field in ("DISP", "STRESS"):
        assert peak(assessed(path, field=field)) == pytest.approx(201.7, rel=0.002)
    assert peak(assessed(path, field="DISP", axisymmetric=False)) < 175


def test_both_parts_of_a_harmonic_result(tmp_path):
    """Far below resonance, the response to a load with a phase is the static one."""

    def harmonic(deck):
        model, step = deck.replace("0.3\n", "0.3\n*DENSITY\n7.85e-9\n").split("*STEP\n*STATIC\n")
        loads, output = step.removeprefix("*DLOAD, OP=NEW\n").split("*NODE")
        real, imaginary = (loads.replace("-100", size) for size in ("-28", "-96"))
        return (
            f"{model}*STEP\n*FREQUENCY, STORAGE=YES\n12\n*END STEP\n"
            + "*STEP\n*STEADY STATE DYNAMICS\n10, 20, 2\n"
            + f"*DLOAD, LOAD CASE=1\n{real}*DLOAD, LOAD CASE=2\n{imaginary}*NODE{output}"
        )

    path = solved(tmp_path, calculix.cruciform(0.3, zone=0.2), edit=harmonic)
    field = read_frd(path).steps[2]["STRESS"]
    (real, _), (imaginary, _) = field.read(), field.imaginary.read()
    assert np.abs(imaginary - real * 96 / 28).max() < 1e-3 * np.abs(imaginary).max()
    contents = read_frd(path)
    cells = {"triangle6": contents.blocks[0].cells}
    amplitude = gs.assess(gs.FeResult(points=contents.points, cells=cells, stress=real / 0.28))

    assert peak(assessed(path)) == pytest.approx(2 * EXACT, rel=0.005)
    result = assessed(path, refine=False)
    assert peak(result) == pytest.approx(2 * peak(amplitude), rel=1e-3)
    assert result.life.design == pytest.approx(amplitude.life.design / 8, rel=3e-3)
    assert any(
        "2 frequencies, of which only the last is used, at 20 Hz" in x for x in result.warnings
    )
    assert not any("frequencies" in each for each in assessed(path, increment=1).warnings)
    with pytest.raises(gs.InputError, match="harmonic step"):
        assessed(path, gs.Load(history={"step_2": [0, 1]}))


def attached(points, elements):
    """An edit that holds the far corner of a model by these elements, through two more nodes."""
    node = points.sum(axis=1).argmax() if points[:, 2].any() else points[:, 0].argmax()
    x, y, z = points[node]
    more = (
        f"*NODE\n9001, {x + 5}, {y}, {z}\n9002, {x + 10}, {y}, {z}\n{elements.format(node + 1)}\n"
    )
    return lambda deck: deck.replace("*BOUNDARY", f"{more}*BOUNDARY\n9002, 1, 3")


def test_a_spring_is_left_out(tmp_path):
    mesh = calculix.cruciform(0.1, zone=0.2)
    spring = "*ELEMENT, TYPE=SPRINGA, ELSET=S\n9001, {}, 9002\n*SPRING, ELSET=S\n\n10."
    result = assessed(solved(tmp_path, mesh, edit=attached(mesh[0], spring)))
    assert peak(result) == pytest.approx(198.3, rel=0.002)
    assert "springs or beams of the model are left out: 1 in all" in result.warnings[0]


@pytest.mark.parametrize("output", ["2D", "3D"])
def test_a_beam_is_left_out_also_if_it_is_written_as_a_solid(tmp_path, output):
    with cad_models.written_to(None) as occ:
        cad_models.eighth_of_round_stiffener(occ)
        mesh = calculix.meshed(3, 2, 8, "0", 12)
    beam = "*ELEMENT, TYPE=B32, ELSET=B\n9001, {}, 9001, 9002\n"
    beam += "*BEAM SECTION, ELSET=B, MATERIAL=STEEL, SECTION=RECT\n1, 1\n0, 0, 1"
    edit = attached(mesh[0], beam)
    result = assessed(solved(tmp_path, mesh, request=f"FILE, OUTPUT={output}", edit=edit))
    assert result.solution.mesh.points[:, 0].max() == mesh[0][:, 0].max()
    assert any("beams of the model are left out: 1 in all" in each for each in result.warnings)


def test_rounded_coordinates_are_named_and_binary_output_cures_them(tmp_path, refused):
    def moved_by(distance):
        def node(found):
            return f"{found[1]}, {float(found[2]) + distance:.12g},"

        return lambda deck: re.sub(r"(?m)^(\d+), ([^,]+),", node, deck, count=len(mesh[0]))

    mesh = calculix.cruciform(0.1, zone=0.2)
    message = refused("run", solved(tmp_path, mesh, edit=moved_by(12_000)))
    assert re.search("rounded to 6 digits.* is 0.1 mm.*binary output", message)
    near = assessed(solved(tmp_path, mesh, edit=moved_by(1200)))
    assert any("rounded to 6 digits" in each for each in near.warnings)
    binary = solved(tmp_path, mesh, request="OUTPUT, OUTPUT=2D", edit=moved_by(12_000))
    assert peak(assessed(binary)) == pytest.approx(198.4, rel=0.002)
