"""Spectra as people write them. Most hold 1000 cycles of 100 MPa and 8000 of 50 MPa."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gradsolve as gs
from gradsolve.io.service import loading_of
from tests.helpers import plane_case

CLEAN = "range,cycles\n100,1000\n50,8000\n"
NAMED = "block,range,cycles\nheavy,100,1000\nlight,50,8000\n"


def case_of(folder, contents, **keys):
    (folder / "s.csv").write_text(contents, encoding="utf-8")
    return plane_case("cruciform", load={"spectrum": folder / "s.csv", **keys})


def blocks(folder, contents, **keys):
    service = loading_of(case_of(folder, contents, **keys)).service
    return sorted(
        zip((service.combinations.T @ service.values)[0].round(3), service.counts, strict=True)
    )


@pytest.mark.parametrize(
    ("contents", "damage"),
    [
        ("membrane_range,bending stress range,cycles\n60,80,1000\n", 2.095e-3),
        ("range [MPa],cycles [x1000]\n100,1\n50,8\n", 2.268e-3),
        ("range,cycles (cumulative)\n100,1000\n50,9000\n", 2.268e-3),
        (NAMED + "Total,150,9000\n", 2.268e-3),
        ("range,mean,count\n100,20,1000\n50,10,8000\n", 2.268e-3),
    ],
)
def test_the_damage(tmp_path, contents, damage):
    result = gs.assess(case_of(tmp_path, contents))
    assert result.damage.per_pass == pytest.approx(damage, rel=1e-3)
    columns = result.to_dict()["columns"]
    assert {*columns["used"], *columns["ignored"]} == set(contents.partition("\n")[0].split(","))


@pytest.mark.parametrize(
    "contents",
    [
        *(
            CLEAN.replace("cycles", x)
            for x in ("N", "n_i", "No. of cycles", "Cycle count", "Anzahl")
        ),
        *(
            f"range,{x}\n100,1\n50,8\n"
            for x in (
                "cycles (10^3)",
                "cycles ×10³",
                "cycles [1000]",
                "thousands of cycles",
                "cycles (x 1 000)",
                "n [1e3]",
            )
        ),
        "range,cycles (millions)\n100,0.001\n50,0.008\n",
        "range,cycles\nMPa,x1000\n100,1\n50,8\n",
        "range,cycles\nMPa,cycles\n100,1000\n50,8000\n",
        "range cycles [x 1000]\n100 1\n50 8\n",
        "Stress amplitude in kPa;Cycles per year\n50000;1000\n25000;8000\n",
        "stress (range),cycles\n100,1000\n50,8000\n",
        "range,cumulative cycles\n50,9000\n100,1000\n",
        "range,cycles,cum. cycles\n100,1000,1000\n50,8000,9000\n",
        ",range,cycles,Time (h),Mean stress,Note\n0,100,1000,3,7,a\n1,50,8000,9,7,b\n",
        "# range cycles\n100 1000\n# light\n50 8000\nChecked.\n",
        CLEAN + "Total,9000\n",
        NAMED + "Sum:,,9000\nMax,100,8000\nMean,75,4500\n",
        NAMED + "Max,100,8000\nStd dev,35,4950\n",
        NAMED + ",150,9000\n",
        NAMED + "Max range,100,8000\nTotal (all blocks),150,9000\n",
        NAMED + "All,150,9000\n",
        NAMED.replace("heavy", "Max wind").replace("light", "All others"),
        NAMED.replace("light", "Subtotal,100,1000\nlight") + "Subtotal,50,8000\nTotal,150,9000\n",
        NAMED.replace("heavy", "max").replace("light", "min"),
        "range,cycles,note\n100,1000,\n50,8000,\n150,9000,total\n",
    ],
)
def test_all_give_the_same_blocks(tmp_path, contents):
    assert blocks(tmp_path, contents) == [(50, 8000), (100, 1000)]


def test_a_block_that_only_bears_the_name_of_a_summary_counts(tmp_path):
    assert blocks(tmp_path, NAMED + "Max,180,10\n")[-1] == (180, 10)
    assert blocks(tmp_path, NAMED + "Max braking,80,2000\n")[1] == (80, 2000)
    assert len(blocks(tmp_path, "block,range,cycles\n" + "min,50,9\nmax,100,9\n" * 2)) == 4


@pytest.mark.parametrize(
    ("contents", "words"),
    [
        ("range,Biegung,cycles\n60,80,1000\n", "'Biegung' holds numbers, but is not used"),
        ("range,repeats,cycles\n60,1,1000\n", "'repeats' holds numbers"),
        ("range,,cycles\n60,80,1000\n", "'column 2' holds numbers"),
        ("range,extra,cycles\n60,80 MPa,1000\n", "'extra' holds numbers"),
        ("range,time,cycles per hour\n60,80,1000\n", "'time' holds numbers"),
        ("range,cycles [%]\n60,100\n", "says '%', which is not understood"),
        ("range,cycles (x10^-3)\n60,100\n", "not understood"),
        ("range,cycles (half)\n60,100\n", "not understood"),
        ("range,cycles,half cycles\n60,100,3\n", "'half cycles' holds numbers"),
        ("range (amplitude),cycles\n60,100\n", "whether it is a range or an amplitude"),
        ("range [µε],cycles\n60,100\n", "Strain needs a scale"),
        ("Cycles in thousands\n\n" + CLEAN, "speaks of thousands"),
        ("range,n,N\n60,100,2e6\n", "more than one column of cycles"),
        ("range,cycles (cum.)\n100,10\n80,5\n50,20\n", "both rise and fall"),
        (NAMED + "Total,170,9500\n", "line 4 is named like a summary"),
        (NAMED + "Mean,55.6,9000\n", "line 4 is named like a summary"),
        (CLEAN + "high,10\n", "line 4, column 'range': must be a number"),
        (NAMED + "rare,lots,few\n", "line 4, column 'range': must be a number"),
        ("100,1000\n50,8000\n", "has no column 'cycles'|is ambiguous"),
    ],
)
def test_what_could_matter_is_refused(tmp_path, contents, words):
    with pytest.raises(gs.InputError, match=words):
        blocks(tmp_path, contents)


@pytest.mark.parametrize(
    ("contents", "keys"),
    [
        ("100,1000\n50,8000\n", {"columns": {"range": 1, "cycles": 2}}),
        ("Sa;H\n50;1000\n25;8000\n", {"columns": {"membrane_amplitude": "sa", "cycles": "H"}}),
        ("Ampl. 1,cycles\n50,1000\n25,8000\n", {"columns": {"membrane": "Ampl. 1"}}),
        ("range,R,cycles\n100,0.1,1000\n50,0.1,8000\n", {"ignored_columns": ["R"]}),
        ("range,cycles [%]\n100,10\n50,80\n", {"scales": {"cycles": 100}}),
    ],
)
def test_the_user_can_settle_it(tmp_path, contents, keys):
    assert blocks(tmp_path, contents, **keys) == [(50, 8000), (100, 1000)]


def test_a_chosen_column_that_does_not_say_its_kind_warns(tmp_path):
    case = case_of(tmp_path, CLEAN.replace("range", "dS"), columns={"membrane": "dS"})
    assert "is taken as a range" in loading_of(case).account.warnings[0].text


@given(st.text("abcdefghij klmnopqrstuvwxyz_", min_size=1, max_size=12))
def test_no_column_is_dropped_without_a_word(tmp_path_factory, heading):
    contents = f"range,{heading},cycles\n100,37,1000\n"
    try:
        found = loading_of(case_of(tmp_path_factory.mktemp("spectrum"), contents))
    except gs.InputError:
        return
    assert found.account.columns.ignored == (" ".join(heading.split()),)
    assert np.allclose(found.service.combinations, 100)
