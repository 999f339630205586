"""No output replaces a model, and no earlier output passes for a new one."""

import bz2
import gzip
import lzma
import os
from pathlib import Path

import pytest

import exactlp
from tests.support import EXAMPLES, make_model, mora

MORA = EXAMPLES / "mora.lp"
LP = "Maximize\n obj: x\nSubject To\n c: x <= 1\nEnd\n"
MPS = "NAME t\nROWS\n N obj\nCOLUMNS\n x obj 1\nENDATA\n"
MODELS = {
    "lp": LP.encode(),
    "mps": MPS.encode(),
    "integer": LP.replace("End", "General\n x\nEnd").encode(),
    "syntax error": b"Minimize\n obj: 3 +* x",
    "faulty first line": LP.replace("Maximize", "Maximze").encode(),
    "a banner": f"Problem written by my tool\n{MPS}".encode(),
    "long comments": b"* a comment\n" * 30_000 + b"NAME t\n",
    "lp_solve": b"/* Objective\n function */ // note\nmaximise: 3x;",
    "lp_solve, bare objective": b"/* none */ ;\nc1: x + y >= 2;\n",
    "lp_solve, open comment": b"/* Objective\nmax: 3x;\n",
    "old Mac": f"\\ note\n{LP}".replace("\n", "\r").encode(),
    **{name: f"\\ año 上\n{LP}".encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")},
    "cp1252": f"\\ año\n{LP}".encode("cp1252"),
    "gzip": gzip.compress(LP.encode("utf-16")),
    "gzip, cut short": gzip.compress(LP.encode())[:-6],
    "bzip2": bz2.compress(MPS.encode()),
    "xz": lzma.compress(LP.encode()),
    "lzma": lzma.compress(LP.encode(), lzma.FORMAT_ALONE),
}


@pytest.mark.parametrize("kind", MODELS)
def test_a_model_is_known_by_its_content(cli, kind):
    Path("proof.json").write_bytes(MODELS[kind])
    ran = cli("solve", "--certificate", "proof.json", MORA)
    assert (ran.code, ran.out, "would overwrite a model" in ran.err) == (2, "", True)
    assert Path("proof.json").read_bytes() == MODELS[kind]


@pytest.mark.parametrize(
    ("name", "command"),
    [
        ("a.lp", ["solve", "--vipr", "a.lp", MORA]),
        ("a.lp", ["solve", "--trace", "a.lp", MORA]),
        ("mora.cert.json", ["solve", "--certificate", ".", EXAMPLES / "infeasible.lp", MORA]),
        ("a.lp", ["certify", MORA, "--objective", 472, "--certificate", "a.lp"]),
        ("a.tex", ["plot", MORA, "--out", "a.tex"]),
        ("planted-0-0000.cert.json", ["oracle", "--out", ".", "--count", 1]),
    ],
)
def test_no_command_writes_over_a_model(cli, name, command):
    Path(name).write_text(LP)
    ran = cli(*command)
    assert (ran.code, ran.out, os.listdir(), Path(name).read_text()) == (2, "", [name], LP)


@pytest.mark.parametrize(
    "call",
    [
        lambda path: exactlp.solve(mora()).certificate.save(path),
        lambda path: exactlp.solve(mora(), trace=path),
        lambda path: exactlp.plot(mora(), path),
    ],
)
def test_no_function_but_write_replaces_a_model(call, tmp_path):
    (path := tmp_path / "a.tex").write_text(LP)
    with pytest.raises(exactlp.InputError, match="would overwrite a model"):
        call(path)
    assert path.read_text() == LP
    exactlp.write(mora(), path)
    assert exactlp.read(path) == mora()


@pytest.mark.parametrize("name", ["a.lp", "a.MPS", "a.lp.xz"])
def test_a_models_name_protects_all_but_an_empty_file_and_our_own_outputs(cli, name):
    Path(name).write_text("a draft")
    assert (cli("solve", MORA, "--certificate", name).code, Path(name).read_text()) == (2, "a draft")
    Path(name).write_text("")
    flags = ("--certificate", "--vipr", "--trace", "--certificate")
    assert [cli("solve", MORA, flag, name).code for flag in flags] == [0, 0, 0, 0]
    assert exactlp.check(name).status == "optimal"


@pytest.mark.parametrize("format", ["png", "svg", "pdf", "tex"])
def test_a_picture_can_be_replaced_under_any_name(cli, format):
    assert [cli("plot", MORA, "--out", f"a.{format}").code for _ in range(2)] == [0, 0]
    os.rename(f"a.{format}", "a.lp")
    assert cli("solve", MORA, "--certificate", "a.lp").code == 0


def test_a_vipr_file_is_no_model_whatever_its_columns_are_called(cli):
    Path("m.mps").write_text(MPS.replace(" x ", " ENDATA "))
    assert [cli("solve", "m.mps", "--vipr", "proof").code for _ in range(2)] == [0, 0]
    assert "\nENDATA\n" in Path("proof").read_text()


def test_an_unbounded_result_moves_each_earlier_vipr_file_aside(cli):
    exactlp.write(make_model([-1]), "up.mps")
    proofs = []
    for model, aside in ((MORA, "p.vipr.stale"), (EXAMPLES / "infeasible.lp", "p.vipr.stale2")):
        cli("solve", model, "--vipr", "p.vipr")
        proofs.append(Path("p.vipr").read_text())
        ran = cli("solve", "up.mps", "--vipr", "p.vipr")
        assert (ran.code, Path("p.vipr").exists(), aside in ran.err) == (0, False, True)
    assert [Path(name).read_text() for name in ("p.vipr.stale", "p.vipr.stale2")] == proofs


@pytest.mark.parametrize(
    ("command", "flag"),
    [("solve", "--certificate"), ("solve", "--vipr"), ("solve", "--trace"), ("plot", "--out")],
)
def test_a_failed_run_keeps_an_earlier_output_and_says_so(cli, command, flag):
    assert [cli(command, MORA, flag, "old.tex").err for _ in range(2)] == ["", ""]
    before = Path("old.tex").read_bytes()
    ran = cli(command, "missing.lp", flag, "old.tex")
    assert (ran.code, "old.tex is from an earlier run" in ran.err) == (2, True)
    assert Path("old.tex").read_bytes() == before
