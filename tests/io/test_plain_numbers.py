"""The reader of long, plain files gives what Python and the careful reader give, or gives up."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gradsolve as gs
from gradsolve.io.history import read_history
from gradsolve.io.tables import table
from gradsolve.io.tables.plain_numbers import plain_numbers


def digits(fewest, most):
    return st.text("0123456789", min_size=fewest, max_size=most)


SIGNS = ("", "-", "+")
EXPONENTS = [
    f"{e}{sign}{k:0{n}}" for e in "eE" for sign in SIGNS for n in (1, 2) for k in range(10)
]
NUMBERS = st.builds(
    "{0}{1[0]}{1[1]}{1[2]}{2}".format,
    st.sampled_from(SIGNS),
    st.tuples(digits(1, 8), st.sampled_from(["", "."]), digits(0, 7))
    | st.tuples(st.just(""), st.just("."), digits(1, 9)),
    st.just("") | st.sampled_from(EXPONENTS),
)


@settings(max_examples=200)
@given(st.lists(st.tuples(NUMBERS, NUMBERS), min_size=1), st.sampled_from(",;|\t "), st.booleans())
def test_every_digit_is_that_of_float(rows, separator, padded):
    mark, gap = "," if separator == ";" else ".", f" {separator} " if padded else separator
    text = "".join(gap.join(("12:00:01", *row)).replace(".", mark) + "\n" for row in rows)
    expected = [[float(last), float(first)] for first, last in rows]
    assert plain_numbers(text, separator, mark, 3, [2, 1]).tolist() == expected


@settings(max_examples=300)
@given(st.text("0123456789.,eE+- \t\n:", max_size=12))
def test_whatever_is_read_is_a_number(text):
    if (values := plain_numbers(f"{text}\n", ",", ".", 1, [0])) is not None:
        assert values[:, 0].tolist() == [float(x.removesuffix(",")) for x in text.split("\n")]


@pytest.mark.parametrize(
    "line",
    [
        "",
        "1",
        "1,2,3",
        "1,",
        ",2",
        "1,nan",
        "1,2e",
        "1,1e30",
        "1,0.1234567890123456",
        "sum,2",
        "1,−2",
    ],
)
def test_a_line_that_is_not_plain_is_left_to_the_careful_reader(line):
    assert plain_numbers(f"0,1\n{line}\n2,3\n", ",", ".", 2, [1]) is None


@pytest.mark.parametrize(
    "odd", ["", "# paused", "time;membrane", "7;", "7;1.500", "7;1;2", '7;"2,5"', "max;3", "7;2,5;"]
)
@pytest.mark.parametrize("end", ["\n", "\r\n"])
def test_a_long_file_is_read_as_a_short_one(tmp_path, monkeypatch, odd, end):
    values = np.random.default_rng(0).normal(size=3000).round(2)
    lines = [f"{k};{value}".replace(".", ",") for k, value in enumerate(values)]
    path = tmp_path / "history.csv"
    path.write_bytes(end.join(["time;membrane", *lines[:2000], odd, *lines[2000:]]).encode())
    monkeypatch.setattr(table, "_BYTES_AT_ONCE", 4096)

    def outcome(long_file):
        monkeypatch.setattr(table, "_LONG_FILE", long_file)
        try:
            source, _, read = read_history(gs.Load(history=path), ["membrane"], ["membrane"])
        except gs.InputError as error:
            return str(error)
        assert read[0, -1000:].tolist() == values[2000:].tolist()
        return read.tolist(), source.notes, source.warnings

    assert outcome(0) == outcome(10**9)
