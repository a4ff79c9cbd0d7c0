"""A result that cannot be relied on says so first, everywhere, and never passes."""

import json
import signal
import subprocess
import time
from contextlib import closing

import pytest

import gradsolve as gs
from gradsolve.cli import run as run_command
from gradsolve.studies.journal import Journal
from tests.helpers import GEOMETRIES, GRADSOLVE, REFERENCE, plane_case

CASE = REFERENCE / "plane" / "cruciform.toml"
LIMITED = {"analysis.tolerance": 1e-5, "analysis.max_unknowns": 9000}


def settings(**changes):
    changes = LIMITED | {key.replace("__", "."): value for key, value in changes.items()}
    return [word for key, value in changes.items() for word in ("--set", f"{key}={value}")]


@pytest.mark.parametrize(("cycles", "status", "passed"), [(1e5, 4, None), (2e6, 3, False)])
def test_it_can_fail_but_not_pass(command, cycles, status, passed):
    found, output, _ = command("run", CASE, *settings(load__cycles=cycles), "--json", "--check")
    result = json.loads(output)
    assert (found, result["passed"], result["conclusive"]) == (status, passed, False)
    assert result["warning_severities"][0] == "inconclusive"
    assert result["utilisation"] > 0
    assert command("run", CASE, *settings(load__cycles=cycles))[0] == 0


def test_a_result_that_can_be_relied_on_passes(command):
    status, output, _ = command("run", CASE, "--set", "load.cycles=1e5", "--json", "--check")
    assert (status, json.loads(output)["passed"], json.loads(output)["conclusive"]) == (
        0,
        True,
        True,
    )


def test_the_text_the_plot_and_the_report_say_so_first(tmp_path):
    result = gs.assess(gs.read_case(CASE, LIMITED | {"load.cycles": 1e5}))
    text = str(result)
    assert text.startswith("INCONCLUSIVE")
    assert text.index("raise analysis.max_unknowns") < text.index("Crack site")
    assert "error about" not in text
    assert "PASS" not in text
    assert result.plot().get_suptitle().startswith("INCONCLUSIVE")
    result.write_report(tmp_path / "a.html")
    page = (tmp_path / "a.html").read_text(encoding="utf-8")
    assert page.index("INCONCLUSIVE") < page.index("Crack site")


def test_no_row_of_a_comparison_passes():
    case = gs.read_case(CASE, LIMITED | {"load.cycles": 1e5})
    found = gs.compare(case, methods=["nominal"])
    assert not found.conclusive
    assert {row.passed for row in found.rows} == {None}


def test_a_sweep(command):
    words = "sweep", CASE, "--set", "load.cycles=1e5", "--check", "--workers", 1
    words += "--vary", "analysis.max_unknowns=900000,9000"
    status, output, _ = command(*words, "--json")
    rows = [(row["conclusive"], row["passed"]) for row in json.loads(output)["rows"]]
    assert (status, rows) == (4, [(True, True), (False, None)])


@pytest.mark.parametrize(
    "warned",
    [{"warning_codes": "not-converged"}, {"warnings": "The result has not converged."}],
    ids=["0.2", "0.1"],
)
def test_a_pass_that_an_earlier_release_has_stored_is_withdrawn(tmp_path, warned):
    with closing(Journal(tmp_path / "rows", "fingerprint", 1)) as journal:
        journal.add(0, {"status": "ok", "passed": True, **warned})
        assert [(row["conclusive"], row["passed"]) for row in journal.rows()] == [(False, None)]


def test_a_search_rests_no_answer_on_it():
    found = gs.search(gs.read_case(CASE, LIMITED), "load.membrane", (50, 150), life=2e6)
    assert (found.value, found.conclusive) == (None, False)
    assert "has not converged" in found.message
    assert gs.search(plane_case("cruciform"), "load.membrane", (50, 150), life=2e6).conclusive


@pytest.mark.parametrize(
    ("error", "words"),
    [
        (OSError(28, "No space left on device"), "the disk is full"),
        (ImportError("failed to map segment from shared object"), "out of memory"),
    ],
)
def test_a_machine_that_runs_out_gives_no_traceback(command, monkeypatch, error, words):
    def fail(_):
        raise error

    monkeypatch.setattr(run_command, "execute", fail)
    status, _, message = command("run", CASE)
    assert (status, words in message) == (1, True)


def test_a_table_with_only_a_header(tmp_path, refused):
    (tmp_path / "t.csv").write_text("case,load_range,cycles\n")
    assert "tests" in refused("calibrate", tmp_path / "t.csv")


def test_sigterm_leaves_no_temporary_folder(tmp_path):
    words = [*GRADSOLVE, "run", GEOMETRIES / "tube_flange.toml"]
    with subprocess.Popen(words, env={"TMPDIR": str(tmp_path)}, stderr=subprocess.PIPE) as run:
        while not list(tmp_path.iterdir()):
            assert run.poll() is None
            time.sleep(0.01)
        time.sleep(0.05)
        run.send_signal(signal.SIGTERM)
        assert run.communicate()[1] == b""
    assert (run.returncode, list(tmp_path.iterdir())) == (143, [])
