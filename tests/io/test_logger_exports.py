"""Histories as loggers write them. Each holds the same eight samples."""

import json
import sys

import nptdms
import numpy as np
import pytest

import gradsolve as gs
from gradsolve.io.service import loading_of
from tests.helpers import REFERENCE, plane_case

STRESS = np.array([0, 80, -20, 60, 10, 50, -40, 0.0])
DAMAGE = 1.959e-6  # of the reference cruciform joint


def rows(pattern, scale=1, part=slice(None)):
    return "".join(pattern.format(k, scale * x) + "\n" for k, x in list(enumerate(STRESS))[part])


LVM_SEGMENT = "Channels\t1\t\nSamples\t4\t\nY_Unit_Label\tStrain\t\nDelta_X\t0.1\t\n"
LVM_SEGMENT += "***End_of_Header***\t\t\nX_Value\tSG1\tComment\n"
LVM = "LabVIEW Measurement\t\nSeparator\tTab\nX_Columns\tOne\n***End_of_Header***\t\n\t\n"
LVM += LVM_SEGMENT
IN_STRAIN = {
    "lvm": (LVM + rows("0.{}\t{:f}", 5e-6), 200_000),
    "lvm in segments": (
        LVM
        + rows("0.{}\t{:f}", 5e-6, slice(4))
        + "\t\n"
        + LVM_SEGMENT
        + rows("0.{}\t{:f}", 5e-6, slice(4, 8)),
        200_000,
    ),
    "lvm without time": (LVM + rows("\t{1:f}", 5e-6), 200_000),
    "toa5": (
        '"TOA5","Bridge","CR6","1","Fast"\n"TIMESTAMP","SG1"\n"TS","microstrain"\n"","Smp"\n'
        + rows('"2024-01-01 00:00:0{}",{:g}', 5),
        0.2,
    ),
    "catman": (
        "HBM_CATMAN_DATAFILE_40\n\n01.02.2024\n10:00\nCHANNELS: 2\n\nTime\tSG1\ns\tµm/m\n"
        "T0 =01.02.2024 10:00:00\tT0 =01.02.2024 10:00:00\ndt =10 ms\tdt =10 ms\n\n"
        + rows("0,0{}\t{:g},0", 5),
        0.2,
    ),
    "one unit for all": ("# Unit: µε\nt,SG1\n" + rows("{},{}", 5), 0.2),
    "units above": ("Name;SG1\nUnit;ue\nRate;100\n" + rows("{};{:g}", 5), 0.2),
}
IN_MEGAPASCALS = {
    "closing line": "Run 1\n\nTime  SG1\n(s)  (MPa)\n" + rows("{}.0  {}") + "\nEnd of record.\n",
    "closing count": "Time SG1\n" + rows("{} {}") + "Samples: 8\n8 samples were written\n",
    "hash and spaces": "# Time SG1\n# s MPa\n" + rows("{} {}"),
    "hash and tabs": "#\tTime\tSG1\n" + rows("{}\t{}"),
    "comments": "#Time,SG1\n"
    + rows("{},{}", 1, slice(3))
    + "# paused\n"
    + rows("{},{}", 1, slice(3, 8)),
    "titles": "Time,SG1\n"
    + rows("{},{}", 1, slice(3))
    + "Part 2\n"
    + rows("{},{}", 1, slice(3, 8)),
    "settings": "Time,SG1\nGain,500\nOffset,-300\n" + rows("{},{}"),
    "summaries": "Time,SG1\n" + rows("{},{}") + "\nMax,80\nMin,-40\nTotal,140\nStd dev,39\n",
    "segments": "Run 1\nTime SG1\n"
    + rows("{} {}", 1, slice(5))
    + "Run 2\nTime SG1\n"
    + rows("{} {}", 1, slice(5, 8)),
    "ksi": "Time,SG1 [ksi]\n" + rows("{},{:.8f}", 1 / 6.894757),
    "pascals in a row": "Time;SG1\ns;N/m²\n" + rows("{};{:.0f}", 1e6),
    "multiplier": "Time,SG1 (MPa x10)\n" + rows("{},{}", 0.1),
}


def loading(tmp_path, contents, **keys):
    if contents is not None:
        (tmp_path / "h.dat").write_text(contents, encoding="utf-8")
    return loading_of(plane_case("cruciform", load={"history": tmp_path / "h.dat", **keys}))


def values(found):
    return (found.service.combinations.T @ found.service.values)[0]


@pytest.mark.parametrize("column", ["SG1", 2])
@pytest.mark.parametrize("name", IN_MEGAPASCALS)
def test_exports_in_a_unit_of_stress(tmp_path, name, column):
    found = loading(tmp_path, IN_MEGAPASCALS[name], columns={"membrane": column})
    assert values(found) == pytest.approx(STRESS)


@pytest.mark.parametrize("column", ["SG1", 2])
@pytest.mark.parametrize("name", IN_STRAIN)
def test_exports_in_strain_need_a_scale(tmp_path, name, column):
    (contents, scale), columns = IN_STRAIN[name], {"membrane": column}
    with pytest.raises(gs.InputError, match=r"not MPa\. Strain needs a scale"):
        loading(tmp_path, contents, columns=columns)
    found = loading(tmp_path, contents, columns=columns, scales={"membrane": scale})
    assert values(found) == pytest.approx(STRESS)
    assert found.account.columns.used == ("SG1",)
    assert not found.account.warnings


@pytest.mark.parametrize("pattern", ["  {:.4e}  {:.4e}", "{},{:g}", "{};{:g},0", "10:00:0{}\t{}"])
def test_a_column_by_number_from_the_command_line(tmp_path, command, pattern):
    (tmp_path / "h.dat").write_text(rows(pattern))
    load = f"load={{ history = '{tmp_path / 'h.dat'}' }}"
    words = ("run", REFERENCE / "plane" / "cruciform.toml", "--set", load)
    found = json.loads(command(*words, "--set", "load.columns.membrane=2", "--json")[1])
    assert found["damage"]["per_pass"] == pytest.approx(DAMAGE, rel=1e-3)
    assert found["columns"] == {"used": ["column 2"], "ignored": ["column 1"]}


def test_every_line_that_is_left_out_is_named(tmp_path):
    keys = {"columns": {"membrane": "SG1"}}
    assert (
        "in line 14." in loading(tmp_path, IN_MEGAPASCALS["closing line"], **keys).account.notes[0]
    )
    (warning,) = loading(tmp_path, IN_MEGAPASCALS["summaries"], **keys).account.warnings
    assert "lines 11 ('Max'), 12 ('Min')" in warning.text
    (warning,) = loading(tmp_path, "t,SG1\nstart,500\n1,0\n2,80\n", **keys).account.warnings
    assert "line 2 ('start')" in warning.text


def test_segments_and_summaries_in_a_long_file(tmp_path):
    samples = np.random.default_rng(0).normal(size=(6, 5000)).round(2) * 30
    header = "Samples,5000\ntime,membrane\ns,MPa\n"
    parts = ("".join(f"{k},{x}\n" for k, x in enumerate(row)) for row in samples)
    found = loading(tmp_path, header + header.join(parts) + "Total,5000\n")
    assert values(found) == pytest.approx(samples.ravel())


@pytest.mark.parametrize(
    ("contents", "words"),
    [
        ("t,membrane\n0,1\n1,5\nmembrane,t\n3,2\n", "another place or unit"),
        ("t,membrane\ns,MPa\n0,1\n1,5\nt,membrane\ns,ksi\n3,2\n", "another place or unit"),
        ("t,membrane\n0,1\n1,5\nsensor,lost\n3,2\n", "line 4, column 'membrane': must be a number"),
        ("t,membrane\n0,1\n1,5\n2,NaN\n", "line 4, column 'membrane': must be a number"),
        ("t,membrane\n0,1\n1,5\n2,\n", "line 4, column 'membrane': is empty"),
        ("membrane\n1\n5\n#DIV/0!\n", "line 4, column 'membrane': must be a number"),
        ("membrane\n80 MPa\n5\n1\n", "line 2, column 'membrane': must be a number"),
        ("NaN\n5\n1\n", "line 1, column 1: must be a number"),
        ("t,membrane_microstrain\n0,1\n1,5\n", "Strain needs a scale"),
        ("t,membrane\ns,digits\n0,1\n1,5\n", "is in 'digits', not MPa"),
        ("t,membrane (amplitude)\n0,1\n1,5\n", "is it a spectrum"),
    ],
)
def test_what_may_be_data_is_never_passed_over(tmp_path, contents, words):
    with pytest.raises(gs.InputError, match=words):
        loading(tmp_path, contents)


@pytest.mark.parametrize(
    ("title", "scale", "words"),
    [("", 5e-6, "very small"), ("", 145, "very large"), ("Values in ksi\n\n", 0.145, "of ksi")],
)
def test_implausible_stresses_warn(tmp_path, title, scale, words):
    (tmp_path / "h.dat").write_text(title + rows("{1:f}", scale))
    result = gs.assess(plane_case("cruciform", load={"history": tmp_path / "h.dat"}))
    assert "Check the units" in result.warnings[0]
    assert words in result.warnings[0]


def test_an_unused_channel_warns_unless_the_user_has_chosen(tmp_path):
    contents = "Time [s],Record,membrane,Biegung,Note\n0,7,0,0,a\n1,8,50,90,b\n"
    account = loading(tmp_path, contents).account
    assert account.columns.ignored == ("Time [s]", "Record", "Biegung", "Note")
    assert "are not used: 'Biegung'." in account.warnings[0].text
    for keys in ({"columns": {"membrane": "membrane"}}, {"ignored_columns": "biegung"}):
        assert not loading(tmp_path, contents, **keys).account.warnings
    history = {"membrane": [0, 50], "Biegung": [0, 90]}
    result = gs.assess(plane_case("cruciform"), gs.Load(history=history))
    assert "are not used: 'Biegung'." in result.warnings[0]
    assert "Columns used: membrane. Ignored: Biegung." in str(result)


def test_tdms(tmp_path, monkeypatch):
    path, halves = tmp_path / "h.dat", np.split(5 * STRESS, 2)
    with nptdms.TdmsWriter(path) as writer:
        for half in halves:
            writer.write_segment(
                [
                    nptdms.ChannelObject("Deck", "SG1", half, {"unit_string": "µm/m"}),
                    nptdms.ChannelObject("Pier", "SG1", half[:3]),
                    nptdms.ChannelObject("Pier", "membrane", half * 200, {"unit_string": "kPa"}),
                ]
            )
    assert values(loading(tmp_path, None)) == pytest.approx(STRESS)
    deck = {"columns": {"membrane": "Deck/SG1"}}
    assert values(loading(tmp_path, None, **deck, scales={"membrane": 0.2})) == pytest.approx(
        STRESS
    )
    with pytest.raises(gs.InputError, match="Strain needs a scale"):
        loading(tmp_path, None, **deck)
    with pytest.raises(gs.InputError, match="differ in their length"):
        loading(tmp_path, None, columns={"bending": "Pier/SG1"})
    path.write_bytes(path.read_bytes()[:-10])
    with pytest.raises(gs.InputError, match="is cut short"):
        loading(tmp_path, None)
    monkeypatch.setitem(sys.modules, "nptdms", None)
    with pytest.raises(gs.InputError, match='its extra "tdms"'):
        loading(tmp_path, None)


def write_channel(folder, numbers, properties):
    with nptdms.TdmsWriter(folder / "h.dat") as writer:
        writer.write_segment([nptdms.ChannelObject("Deck", "membrane", numbers, properties)])


def test_a_tdms_unit_may_stand_in_its_description(tmp_path):
    write_channel(tmp_path, STRESS / 6.894757, {"NI_UnitDescription": "ksi"})
    assert values(loading(tmp_path, None)) == pytest.approx(STRESS)


def test_a_tdms_scale_is_applied_or_else_refused(tmp_path):
    scale = {"NI_Number_Of_Scales": 1, "NI_Scaling_Status": "unscaled"}
    linear = {"NI_Scale[0]_Linear_Slope": 10.0, "NI_Scale[0]_Linear_Y_Intercept": 0.0}
    write_channel(tmp_path, STRESS / 10, scale | linear | {"NI_Scale[0]_Scale_Type": "Linear"})
    assert values(loading(tmp_path, None)) == pytest.approx(STRESS)
    write_channel(tmp_path, STRESS / 10, scale | {"NI_Scale[0]_Scale_Type": "MapRanges"})
    with pytest.raises(gs.InputError, match=r"MapRanges.*cannot be applied"):
        loading(tmp_path, None)
