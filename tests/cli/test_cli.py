import json
import os
import select
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import exactlp
from exactlp.base.files import replacing
from tests.support import EXAMPLES, ROOT, dense_model, make_model

MORA = EXAMPLES / "mora.lp"
needs_posix = pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal and signals")


def test_solve_then_check(cli):
    ran = cli("solve", MORA, "--certificate", "proof.json.gz", "--vipr", "proof.vipr")
    assert (ran.code, ran.err) == (0, "")
    assert all(part in ran.out for part in ("optimal", "472", "x1  220"))
    assert cli("check", "proof.json.gz", "--model", MORA, "--json").objects[0]["objective"] == "472"
    Path("other.lp").write_text(MORA.read_text("utf-8").replace("580", "581"), "utf-8")
    ran = cli("check", "proof.json.gz", "--model", "other.lp")
    assert (ran.code, "row 'b' differs" in ran.out) == (1, True)
    assert (cli("check", MORA).code, cli("check", "missing.json").code) == (2, 2)


def test_json_has_a_line_for_every_model_and_a_bad_one_stops_no_other(cli):
    exactlp.write(make_model([-1]), "up.mps")
    ran = cli("solve", "missing.lp", MORA, "up.mps", "--json", "--certificate", ".")
    assert (ran.code, [line["status"] for line in ran.objects]) == (2, ["error", "optimal", "unbounded"])
    assert (ran.objects[1]["x"], ran.objects[1]["duals"]["a"]) == ({"x1": "220", "x2": "180"}, "3/5")
    assert ran.err.count("\n") == 1
    assert exactlp.check("up.cert.json").status == "unbounded"


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--certificate", "m.lp"], "overwrite"),
        (["--certificate", "proofs/"], "no such folder"),
        (["--certificate", "no/such/folder.json"], "missing"),
        ([MORA, "--certificate", "one.json"], "needs a folder"),
        (["--rule", "lowest-index"], "needs the method simplex"),
        (["--time-limit", "nan"], "--time-limit"),
        (["--infinity", "big"], "not a number"),
        (["--jobs", "0"], "at least 1"),
    ],
)
def test_bad_usage_is_exit_2_and_loses_nothing(cli, flags, cause):
    Path("m.lp").write_bytes(MORA.read_bytes())
    ran = cli("solve", "m.lp", *flags)
    assert (ran.code, cause in ran.err, os.listdir()) == (2, True, ["m.lp"])
    assert Path("m.lp").read_bytes() == MORA.read_bytes()


def test_a_time_limit_is_exit_3_and_writes_no_certificate(cli):
    ran = cli("solve", MORA, "--time-limit", 0, "--certificate", "proof.json")
    assert (ran.code, "nothing is proven" in ran.err, os.listdir()) == (3, True, [])


def test_long_output_is_shortened_and_names_stay_text(cli):
    model = make_model([1] * 30, bounds=[(1, None)] * 30)
    model = exactlp.Model((model.columns[0]._replace(name="\x1b[2J<b>"), *model.columns[1:]), ())
    exactlp.write(model, "wide.mps")
    short, full = cli("solve", "wide.mps").out, cli("solve", "wide.mps", "--all").out
    assert ("and 10 more" in short, "x29" in short, "x29" in full, "\x1b" in short) == (
        True,
        False,
        True,
        False,
    )
    assert "&lt;b&gt;" in exactlp.solve(model)._repr_html_()


def test_a_failed_write_leaves_the_old_file(tmp_path):
    (path := tmp_path / "kept").write_text("old")
    with pytest.raises(KeyboardInterrupt), replacing(path) as stream:
        stream.write(b"new")
        raise KeyboardInterrupt
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_a_small_model_imports_no_heavy_library():
    script = "import sys; from exactlp.cli.main import main; main(sys.argv[1:]); print(*sys.modules)"
    ran = subprocess.run(
        [sys.executable, "-c", script, "solve", MORA], capture_output=True, text=True, cwd=ROOT
    )
    assert "472" in ran.stdout
    assert set(ran.stdout.split()).isdisjoint({"numpy", "scipy", "highspy", "sympy", "flint", "rich"})


@needs_posix
def test_a_terminal_shows_progress_and_ctrl_c_is_exit_3(tmp_path):
    import pty

    exactlp.write(dense_model(12, 12, seed=0), tmp_path / "slow.mps")
    ours, theirs = pty.openpty()
    flags = ["solve", tmp_path / "slow.mps", "--method", "ellipsoid", "--textbook", "--time-limit", "120"]
    terminal = os.environ | {"TERM": "xterm", "COLUMNS": "120"}
    with subprocess.Popen(
        [sys.executable, "-m", "exactlp", *flags],
        stderr=theirs,
        cwd=ROOT,
        env=terminal,
        # A suite that was started in the background ignores SIGINT, and the child would inherit that.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as child:
        shown = b""
        while b"steps: " not in shown and select.select([ours], [], [], 60)[0]:
            shown += os.read(ours, 4096)
        child.send_signal(signal.SIGINT)
        while b"proven" not in shown and select.select([ours], [], [], 60)[0]:
            shown += os.read(ours, 4096)
    assert (child.returncode, b" of " in shown, b"interrupted" in shown, b"Traceback" in shown) == (
        3,
        True,
        True,
        False,
    )


def test_the_simplex_trace_is_moras_path(cli):
    cli("solve", MORA, "--method", "simplex", "--textbook", "--trace", "run.jsonl")
    header, *lines, _ = map(json.loads, Path("run.jsonl").read_text().splitlines())
    assert (header["format"], header["version"], header["method"]) == ("exactlp-trace", 2, "simplex")
    assert [line["x"] for line in lines] == [["0", "0"], ["0", "290"], ["220", "180"]]
