"""Tables as people save them."""

import numpy as np
import openpyxl
import pytest

import gradsolve as gs
from gradsolve.io.service import loading_of
from tests.helpers import plane_case

VALUES = np.array([[0, 1200.5, -30.25], [1.5, 0, -2]])
CLEAN = "time,membrane,bending\n0,0,1.5\n0.1,1200.5,0\n0.2,-30.25,-2\n"
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


def read(tmp_path, contents, name="h.csv", **keys):
    """The values of each load case."""
    if contents is not None:
        data = contents.encode() if isinstance(contents, str) else contents
        (tmp_path / name).write_bytes(data)
    key = "spectrum" if keys.pop("spectrum", False) else "history"
    service = loading_of(plane_case("tee-118-degrees", load={key: tmp_path / name, **keys})).service
    return service.combinations.T @ service.values


@pytest.mark.parametrize(
    "contents",
    [
        CLEAN,
        GERMAN,
        GERMAN.replace("1200", "1.200"),
        "sep=;\n" + GERMAN.replace("\n", ";\r\n"),
        CLEAN.replace(",", "\t").encode("utf-16"),
        CLEAN.replace(",", "   ").replace("membrane", "membrane [MPa]"),
        CLEAN.replace("\n", "\r").upper().encode("utf-8-sig"),
        ("Prüfung 7, membrane and bending\n\n" + GERMAN).encode("cp1252"),
        CLEAN.replace("bending\n", "bending\ns,N/mm²,MPa\n\n"),
        CLEAN.replace("\n0.1", "\n,,\n\n0.1") + "\n\n",
        CLEAN.replace("1200.5", '"1,200.5"').replace("-30", "−30"),
        CLEAN.replace(",", ", ").replace("time", '# "date"').replace("0.1,", "noon,"),
        CLEAN.replace("bending\n", "bending\n-,-,-\n").replace("0.1,", '"two\nlines",'),
        "Membrane record\nRun 7\n\n" + CLEAN.replace(",", " "),
        CLEAN.replace("bending\n", "bending\n,-,-\n").replace("\n0,", "\nabout 0,"),
    ],
    ids=range(15),
)
def test_all_give_the_same(tmp_path, contents):
    assert read(tmp_path, contents) == pytest.approx(VALUES)


@pytest.mark.parametrize(
    "contents",
    [
        "0\n1200.5\n-30.25",
        "0\n1200,5\n-30,25\n",
        "Gauge 7\n\n0\n1200.5\n-30.25\n\n",
        "Membrane\nMPa\n0\n1200,5\n-30,25\n",
    ],
    ids=range(4),
)
def test_a_lone_column(tmp_path, contents):
    assert read(tmp_path, contents) == pytest.approx(VALUES[:1])


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    sheet = book.create_sheet()
    for row in (["A title"], [], [None, "Membrane", "Bending"], *([None, *x] for x in VALUES.T)):
        sheet.append(row)
    book.save(tmp_path / "h.xlsx")
    assert read(tmp_path, None, "h.xlsx") == pytest.approx(VALUES)
    sheet["B5"] = "#DIV/0!"
    book.save(tmp_path / "h.xlsx")
    with pytest.raises(gs.InputError, match="line 5, column 'membrane'"):
        read(tmp_path, None, "h.xlsx")


def test_a_gauge_record_is_used_as_it_is(tmp_path):
    record = "t;SG 1\ns;µm/m\n0;100\n1;-250\n"
    columns = {"bending": "SG 1"}
    assert read(tmp_path, record, columns=columns, scales={"bending": 0.2}) == pytest.approx(
        np.array([[20, -50]])
    )
    with pytest.raises(gs.InputError, match="is in 'µm/m', not MPa"):
        read(tmp_path, record, columns=columns)


def test_a_spectrum(tmp_path):
    assert read(tmp_path, "Amplitude;Cycles\n10,5;3\n40;1e3\n", spectrum=True) == pytest.approx(
        np.array([[21, 80]])
    )
    with pytest.raises(gs.InputError, match="line 3, column 'cycles': cannot be negative"):
        read(tmp_path, "range,cycles\n10,3\n40,-1\n", spectrum=True)
    with pytest.raises(gs.InputError, match=r"ambiguous: the mark in '20\.000'"):
        read(tmp_path, "range;cycles\n10;20.000\n", spectrum=True)


@pytest.mark.parametrize("rows_before", [1, 60_000])
@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("1,NaN", "column 'membrane': must be a number, not 'NaN'"),
        ("1,inf", "must be a number"),
        ("1,", "column 'membrane': is empty"),
        ("1", "is empty"),
        ("1,n/a", "must be a number, not 'n/a'"),
        ("1,2,5", "has 3 values, but the header has 2"),
    ],
)
def test_a_bad_value_is_never_skipped(tmp_path, rows_before, line, words):
    with pytest.raises(gs.InputError, match=f"h.csv: line {rows_before + 2}\\b.*{words}"):
        read(tmp_path, "time,membrane\n" + "0,1.5\n" * rows_before + line + "\n2,3\n")


@pytest.mark.parametrize(
    ("contents", "words"),
    [
        ("membrane\n1\n\n2\n", "line 3, column 'membrane': is empty"),
        ("membrane\nNaN\n1\n2\n", "line 2, column 'membrane': must be a number"),
        ("membrane\n-\n1\n2\n", "line 2, column 'membrane': must be a number"),
        ("1,25\n2,50\n", "can be two columns, or one with a decimal comma"),
        ("membrane\n1,250\n2,500\n", "is ambiguous"),
        ("0 1\n1 5\n", "2 columns and no header"),
        (
            "time,stress\n0,1\n",
            "has no column membrane or bending or shear; it has 'time', 'stress'",
        ),
        ("membrane,Membrane\n0,1\n", "more than one column"),
        ("membrane\n", "no rows"),
        ("", "is empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "is not a table"),
        (b"PK\x03\x04 broken", "is not a workbook"),
    ],
    ids=range(12),
)
def test_what_cannot_be_read_says_why(tmp_path, contents, words):
    with pytest.raises(gs.InputError, match=words):
        read(tmp_path, contents)


def test_the_user_can_settle_the_decimal_mark(tmp_path):
    for mark, first in (("comma", 1.25), ("point", 1250)):
        assert read(tmp_path, "membrane\n1,250\n0\n", decimal_mark=mark)[0, 0] == first


@pytest.mark.parametrize("separator", [",", ";", " "])
def test_a_long_file(tmp_path, separator):
    values = np.random.default_rng(0).normal(size=(2, 30_000)).round(4)
    text = "membrane,bending\n" + "".join(f"{a},{b}\n" for a, b in values.T)
    text = text.replace(",", separator).replace(".", "," if separator == ";" else ".")
    assert np.allclose(read(tmp_path, text), values)
