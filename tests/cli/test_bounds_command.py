"""`exactlp bounds`: its report, its files, its limits and its workers."""

import csv
import gzip
import subprocess
import sys
from pathlib import Path

import pytest

import exactlp
from exactlp.analysis.bounds.inquiry import Inquiry
from tests.support import EXAMPLES, ROOT

MODEL = "min\n obj: x\nst\n c: 3 x - y <= 1\n d: z - y >= 0\nbounds\n x free\n y <= 1\nend\n"
ENDS = {"x": [None, "2/3"], "y": ["0", "1"], "z": ["0", None]}


@pytest.fixture
def model(cli):
    Path("m.lp").write_text(MODEL)
    return "m.lp"


def table(path):
    return list(csv.reader(Path(path).read_text("utf-8").splitlines()))


def test_the_report_and_the_files(cli, model):
    ran = cli("bounds", model, "--json", "--out", "b.csv", "--certificate", "p.json.gz")
    assert (ran.code, ran.err) == (0, "")
    assert ran.objects == [{"file": model, "status": "feasible", "bounds": ENDS, "unproven": []}]
    assert table("b.csv") == [
        ["name", "least", "greatest"],
        ["x", "-inf", "2/3"],
        ["y", "0", "1"],
        ["z", "0", "inf"],
    ]
    claims = cli("check", "p.json.gz", "--model", model, "--json").objects[0]["claims"]
    assert [claim["status"] for claim in claims].count("unbounded") == 2
    alone = [sys.executable, "-I", "-S", ROOT / "exactlp/checker.py", "p.json.gz"]
    assert subprocess.run(alone, capture_output=True, check=True).stdout.startswith(b"valid")


def test_of_takes_variables_and_rows(cli, model):
    assert cli("bounds", model, "--of", "y", "c", "--of", "x", "--json").objects[0]["bounds"] == {
        "y": ["0", "1"],
        "c": [None, "1"],
        "x": [None, "2/3"],
    }
    ran = cli("bounds", model, "--of", "w")
    assert ran.code == 2 and "no variable or row is named 'w'" in ran.err


def test_an_infeasible_model_is_a_proven_answer(cli):
    ran = cli("bounds", EXAMPLES / "infeasible.lp", "--out", "b.csv.gz", "--certificate", "p.json")
    assert ran.code == 0 and "infeasible" in ran.out
    assert gzip.decompress(Path("b.csv.gz").read_bytes()).splitlines()[1].endswith(b",infeasible,infeasible")
    assert cli("check", "p.json", "--json").objects[0]["claims"][0]["status"] == "infeasible"


def test_an_integer_model_needs_relax(cli):
    Path("i.lp").write_text("min\n obj: x\nst\n c: 2 x <= 3\ngeneral\n x\nend\n")
    ran = cli("bounds", "i.lp")
    assert ran.code == 2 and "i.lp" in ran.err and "--relax" in ran.err
    (report,) = cli("bounds", "i.lp", "--relax", "--json").objects
    assert (report["bounds"], report["relaxed"]) == ({"x": ["0", "3/2"]}, True)


@pytest.mark.parametrize(
    "stop", [exactlp.LimitReached("enough"), KeyboardInterrupt()], ids=["limit", "ctrl-c"]
)
def test_a_stop_writes_what_is_proven(cli, model, monkeypatch, stop):
    def settle_only_x(self, index, settle=Inquiry.settle):
        if index > 1:
            raise stop
        settle(self, index)

    monkeypatch.setattr(Inquiry, "settle", settle_only_x)
    ran = cli("bounds", model, "--json", "--out", "b.csv", "--certificate", "p.json")
    (report,) = ran.objects
    assert (ran.code, report["status"], report["unproven"][0]) == (3, "limit", "x")
    assert "x" not in report["bounds"] and table("b.csv")[1] == ["x", "-inf", "unproven"]
    assert cli("check", "p.json").code == 0


def test_no_time_proves_nothing(cli, model):
    ran = cli("bounds", model, "--time-limit", "0")
    assert ran.code == 3 and "time limit" in ran.err and "inf" not in ran.out


def test_names_stay_text(cli):
    names = ["=1+1", "@a", "-b", "'c", "a,b", "\x1b[31mred"]
    problem = exactlp.Problem()
    for name in names:
        problem.add_variable(name, lower=-1, upper=1)
    found = exactlp.bounds(problem)
    from exactlp.cli.bounds import _write_csv

    _write_csv(found, "b.csv")
    assert [line[0] for line in table("b.csv")[1:]] == ["'=1+1", "'@a", "'-b", "''c", "a,b", "\x1b[31mred"]
    assert "\x1b" not in repr(found)


def test_no_output_replaces_the_model_or_the_other(cli, model):
    assert cli("bounds", model, "--out", model).code == 2
    assert cli("bounds", model, "--out", "same", "--certificate", "same").code == 2
    assert Path(model).read_text() == MODEL


def test_jobs(cli, model):
    ran = cli("bounds", model, "--jobs", "2", "--json")
    assert (ran.code, ran.err, ran.objects[0]["bounds"]) == (0, "", ENDS)


@pytest.mark.heavy
def test_a_scheduler(cli, model):
    distributed = pytest.importorskip("distributed")
    options = {"n_workers": 1, "threads_per_worker": 2, "dashboard_address": None, "host": "127.0.0.1"}
    with distributed.LocalCluster(**options) as cluster:
        ran = cli("bounds", model, "--scheduler", cluster.scheduler_address, "--json")
    assert (ran.code, ran.objects[0]["bounds"]) == (0, ENDS) and "worker failed" not in ran.err
