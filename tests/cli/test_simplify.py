"""`exactlp simplify`."""

from pathlib import Path

import pytest

import exactlp
from exactlp.analysis.simplify.facets import Facets
from tests.analysis.test_simplify import transport
from tests.support import EXAMPLES

MODEL = """\
Maximize
 profit: x + 2 y + 3
Subject To
 cap: x + y <= 4
 again: 2 x + 2 y <= 8
 above: x - z >= 1
 below: x - z <= 1
End
"""


@pytest.fixture(autouse=True)
def model_file(cli):
    Path("a.lp").write_text(MODEL)


@pytest.mark.parametrize("out", ["b.lp", "b.mps"])
def test_the_outputs_hold_the_simpler_model_and_its_proof(cli, out):
    assert cli("simplify", EXAMPLES / "mora.lp", "--out", out).code == 0  # The next run replaces this.
    ran = cli("simplify", "a.lp", "--out", out, "--certificate", "proof.json.gz", "--json")
    assert (ran.code, ran.err) == (0, "")
    assert ran.objects == [
        {
            "file": "a.lp",
            "status": "simplified",
            "redundant": ["again", "below", "lower bound of column x"],
            "equalities": ["above", "below"],
            "kept": ["cap", "above"],
        }
    ]
    simpler = exactlp.read(out)
    assert [row[:3] for row in simpler.rows] == [("cap", None, 4), ("above", 1, 1)]
    assert [column.lower for column in simpler.columns] == [None, 0, 0]
    assert exactlp.solve(simpler).objective == 10
    assert cli("check", "proof.json.gz", "--model", "a.lp").code == 0
    assert cli("check", "proof.json.gz", "--model", out).code == 1


def test_a_long_report_is_cut_unless_all_is_asked_for(cli):
    exactlp.write(transport(5)[0], "t.mps")
    assert "column x24" not in cli("simplify", "t.mps").out
    assert "column x24" in cli("simplify", "t.mps", "--all").out


def test_an_infeasible_model_gets_a_proof_and_no_output(cli):
    ran = cli("simplify", EXAMPLES / "infeasible.lp", "--out", "b.lp", "--certificate", "proof.json")
    assert ran.code == 0 and "infeasible (proven)" in ran.out and "b.lp is not written" in ran.err
    assert not Path("b.lp").exists()
    assert cli("check", "proof.json", "--json").objects[0]["status"] == "infeasible"


def test_an_integer_model_needs_relax(cli):
    ran = cli("simplify", EXAMPLES / "knapsack.lp")
    assert ran.code == 2 and "--relax" in ran.err and "knapsack.lp" in ran.err
    assert "relax" in cli("simplify", EXAMPLES / "knapsack.lp", "--relax").out
    assert cli("simplify", EXAMPLES / "knapsack.lp", "--relax", "--json").objects[0]["relaxed"] is True


@pytest.mark.parametrize("flags", [["--out", "a.lp"], ["--out", "b.lp", "--certificate", "b.lp"]])
def test_no_output_overwrites_another_file_of_the_run(cli, flags):
    assert cli("simplify", "a.lp", *flags).code == 2
    assert Path("a.lp").read_text() == MODEL


@pytest.mark.parametrize("stop", [exactlp.LimitReached("no more time"), KeyboardInterrupt()], ids=repr)
def test_a_stopped_run_saves_what_is_proven(cli, monkeypatch, stop):
    def stopped(_):
        raise stop

    monkeypatch.setattr(Facets, "open_bounds", stopped)
    ran = cli("simplify", "a.lp", "--out", "b.lp", "--certificate", "proof.json", "--json")
    assert (ran.code, ran.objects[0]["status"]) == (3, "limit") and "more may be redundant" in ran.err
    assert exactlp.read("b.lp").row_names == ("cap", "above")
    assert cli("check", "proof.json", "--json").objects[0]["complete"] is False


@pytest.mark.heavy
def test_two_processes_give_the_same_answer(cli):
    model, redundant = transport(12)
    exactlp.write(model, "t.mps")
    ran = cli("simplify", "t.mps", "--jobs", 2, "--json")
    assert (ran.objects[0]["redundant"], ran.err) == (redundant, "")
