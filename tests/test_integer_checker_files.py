"""Certificates of version 2 as files and objects: what they pass for, how they are read, and their limits."""

import dataclasses
import gzip
import json
import os
import pickle
import random
import shutil
import subprocess
import sys
import threading
import tracemalloc
from contextlib import contextmanager, suppress
from fractions import Fraction
from pathlib import Path

import pytest

import exactlp
from exactlp import checker, integer_checker
from exactlp.lp import spool
from exactlp.lp.documents import model_from_checker
from exactlp.lp.integer_certificate import Recorder
from tests.integer_checker_cases import (
    COVER,
    COVER_PROOF,
    FIRST,
    MIXED,
    PACK,
    SAMPLE,
    STEPS,
    header,
    lines,
    replayed,
    text,
    verdict,
)
from tests.support import EXAMPLES, ROOT

KNAPSACK = EXAMPLES / "knapsack.lp"
VERSION_1 = ROOT / "tests/samples/certificate-v1.json"
DATA, DOCUMENT = SAMPLE.read_bytes(), json.loads(FIRST) | {"steps": STEPS}
needs_pipes = pytest.mark.skipif(os.name != "posix", reason="needs a named pipe")


def checked(first, steps):
    return exactlp.check(first | {"steps": lines(steps)})


def model_of(first):
    return model_from_checker(checker.parse_model(first["model"]), first["integers"])


@contextmanager
def piped(data, folder):
    def feed():
        with suppress(BrokenPipeError):
            path.write_bytes(data)

    os.mkfifo(path := folder / "pipe")
    (writer := threading.Thread(target=feed, daemon=True)).start()
    yield path
    writer.join()
    path.unlink()


def test_version_2_opens_whole(tmp_path):
    certificate = exactlp.check(SAMPLE)
    assert {step.split()[0] for step in STEPS} == integer_checker.STEPS.keys()
    assert (certificate.status, certificate.to_dict()) == ("unbounded", DOCUMENT)
    assert dict(exactlp.Solution(certificate, "auto", 0).x) == {"x": 0, "y": 2, "z": Fraction(1, 2)}
    for name, read in (("plain", bytes), ("packed.gz", gzip.decompress)):
        exactlp.check(DOCUMENT).save(tmp_path / name)
        assert read((tmp_path / name).read_bytes()) == DATA
        assert exactlp.check(tmp_path / name).to_dict() == DOCUMENT


# An integer program and its relaxation


def test_neither_kind_of_certificate_passes_for_the_other_model(cli):
    assert cli("solve", KNAPSACK, "--certificate", "whole").code == 0
    assert cli("solve", KNAPSACK, "--relax", "--certificate", "relaxed").code == 0
    assert json.loads(Path("relaxed").read_text())["version"] == 1
    for name, flags, code, words in (
        ("whole", [], 0, "with the objective 3"),
        ("whole", ["--relax"], 1, "it is about an integer program"),
        ("relaxed", [], 1, "it is about the LP relaxation"),
        ("relaxed", ["--relax"], 0, "with the objective 4"),
    ):
        ran = cli("check", name, "--model", KNAPSACK, *flags)
        assert (ran.code, words in ran.out) == (code, True)


def test_a_stored_certificate_of_version_1_is_about_the_relaxation(cli):
    model = exactlp.check(VERSION_1).model
    exactlp.write(dataclasses.replace(model, integers=["x"], integral=True), "model.lp")
    assert [cli("check", VERSION_1, "--model", "model.lp", *f).code for f in ([], ["--relax"])] == [1, 0]


def test_an_object_cannot_be_moved_to_the_other_model():
    model = exactlp.read(KNAPSACK)
    for own, other in ((model, model.relaxation()), (model.relaxation(), model)):
        certificate = exactlp.solve(own).certificate
        copy = pickle.loads(pickle.dumps(certificate))
        for source in (certificate, copy, certificate.to_dict()):
            assert exactlp.check(source, own).status == "optimal"
            with pytest.raises(exactlp.InvalidCertificate, match="another model"):
                exactlp.check(source, other)
        moved = dataclasses.replace(copy, model=other)
        for forged in (moved, pickle.loads(pickle.dumps(moved))):
            with pytest.raises(exactlp.InvalidCertificate):
                exactlp.check(forged, other)
            with pytest.raises((exactlp.InvalidCertificate, exactlp.InputError)):
                exactlp.Solution(forged, "auto", 0)


def test_the_integer_columns_must_be_the_same():
    with pytest.raises(exactlp.InvalidCertificate, match="column 'x1' is integer in only one"):
        exactlp.check(checked(COVER, COVER_PROOF), model_of(MIXED))


def test_an_object_says_only_what_its_steps_prove():
    first = header([1, 2], [], [(0, 1), (0, 1)])
    certificate = checked(first, "point 1 0:1; point 1 1:1; open 0 1; end within_gap 1 0")
    tree = certificate._evidence
    for changes in (
        {"status": "optimal"},
        {"model": model_of(header([2, 1], [], [(0, 1), (0, 1)]))},  # The other point is now the best.
        {"_evidence": tree._replace(bound=tree.objective)},
        {"_evidence": tree._replace(objective=tree.bound)},
        {"_evidence": tree._replace(point=tree.ray)},
    ):
        forged = dataclasses.replace(certificate, **changes)
        for use in (exactlp.check, lambda forged: exactlp.Solution(forged, "auto", 0)):
            with pytest.raises(exactlp.InvalidCertificate):
                use(forged)
    assert exactlp.Solution(dataclasses.replace(certificate), "auto", 0).bound == 0


def test_a_recorder_goes_on_after_a_rejection_but_not_after_an_interruption(monkeypatch):
    def interrupted():
        raise KeyboardInterrupt

    recorder = Recorder(model_of(COVER))
    for step in lines(COVER_PROOF)[:-1]:
        with pytest.raises(exactlp.InvalidCertificate):
            recorder.write("leaf 0")
        recorder.write(step)
    assert recorder.finish("optimal").to_dict()["steps"] == lines(COVER_PROOF)
    recorder = Recorder(model_of(COVER))
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(recorder.replay, "leave", interrupted)
        recorder.write("open")
    with pytest.raises(RuntimeError, match="interrupted"):
        recorder.write("open")


# Reading


def test_the_check_of_a_gap_holds_and_says_that_it_is_one(cli):
    Path("gap").write_bytes(text(PACK, "point 1 1:3; open -10 1 2:-3; end within_gap 4 6"))
    Path("limit").write_bytes(text(PACK, "open; end limit none none"))
    start = "valid: this is a certificate of a gap for the model in the certificate: "
    assert cli("check", "gap")[:2] == (0, f"{start}the best point has 4, and none is better than 6\n")
    assert cli("check", "limit")[:2] == (0, f"{start}no point is known, and no bound is known\n")
    facts = {"file": "gap", "valid": True, "status": "within_gap", "objective": "4", "bound": "6"}
    assert cli("check", "gap", "--json").objects[0].items() >= facts.items()
    assert "a certificate of a gap" in integer_checker.what_is_proven("gap")


FILES = {
    "gzip": (gzip.compress(DATA), 0),
    "crlf": (DATA.replace(b"\n", b"\r\n"), 0),
    "bom": (b"\xef\xbb\xbf" + DATA, 0),
    "utf-16": (DATA.replace(b"\n", b"\r\n").decode().encode("utf-16"), 0),
    "blanks": (b"\n" + DATA.replace(b"\n", b" \t\n\n"), 0),
    "no last break": (DATA[:-1], 0),
    "false": (DATA.replace(b"open -5", b"open -4"), 1),
    "cut short": (DATA[:-30], 1),
    "cut short in the model": (DATA[:150], 1),
    "gzip cut short": (gzip.compress(DATA)[:-20], 1),
    "twice": (DATA + DATA, 1),
    "later version": (DATA.replace(b'"version":2', b'"version":4'), 2),
    "empty": (b"", 2),
    "a model": (KNAPSACK.read_bytes(), 2),
}


@pytest.mark.parametrize("name", FILES)
def test_both_checkers_give_a_file_the_same_exit_code(name, cli):
    data, code = FILES[name]
    Path("file").write_bytes(data)
    assert (cli("check", "file").code, checker.replay("file", integer_checker.what_is_proven)[0]) == (
        code,
        code,
    )


def test_the_two_files_run_when_copied_alone(tmp_path):
    def code(name, data=b""):
        command = [sys.executable, "-I", "-S", "integer_checker.py", name]
        ran = subprocess.run(command, cwd=tmp_path, input=data, capture_output=True)
        assert b"Traceback" not in ran.stderr
        return ran.returncode

    shutil.copy(integer_checker.__file__, tmp_path)
    assert code(SAMPLE) == 2
    shutil.copy(checker.__file__, tmp_path)
    (tmp_path / "false").write_bytes(FILES["false"][0])
    assert [code(name) for name in (SAMPLE, "false", "missing", VERSION_1)] == [0, 1, 2, 2]
    assert os.name != "posix" or code("/dev/stdin", gzip.compress(DATA)) == 0


@needs_pipes
@pytest.mark.parametrize("time_limit", [None, 60])
def test_a_pipe_is_read_once(time_limit, tmp_path):
    with piped(DATA, tmp_path) as path:
        assert exactlp.check(path, time_limit=time_limit).to_dict() == DOCUMENT


def test_a_time_limit_changes_no_verdict(tmp_path):
    (tmp_path / "large").write_bytes(DATA + b" " * 20_000)
    assert exactlp.check(tmp_path / "large", time_limit=60).to_dict() == DOCUMENT
    (tmp_path / "false").write_bytes(FILES["false"][0])
    with pytest.raises(exactlp.InvalidCertificate, match="line 17: the multipliers do not reach"):
        exactlp.check(tmp_path / "false", time_limit=60)
    with pytest.raises(exactlp.LimitReached, match="time limit"):
        exactlp.check(SAMPLE, time_limit=0)


def test_numbers_longer_than_pythons_limit_survive_a_file(tmp_path):
    big = "1" + "0" * 5000
    steps = f"point 1 0:{big}; split 0<={big}; leaf {big}; leaf 1; end optimal {big} {big}"
    checked(header([1], [], [(big, None)]), steps).save(tmp_path / "big.gz")
    assert exactlp.Solution(exactlp.check(tmp_path / "big.gz"), "auto", 0).objective == 10**5000


# Depth and memory


@pytest.mark.parametrize("depth", [5000, pytest.param(100_000, marks=pytest.mark.heavy)])
def test_a_deep_tree_needs_no_stack(depth, tmp_path):
    steps = ["point 1 0:2", *["split 0>=0"] * depth, "leaf 3 2:1", *["empty 0"] * depth, "end optimal 2 2"]
    (tmp_path / "deep").write_bytes(text(COVER, steps))
    certificate = pickle.loads(pickle.dumps(exactlp.check(tmp_path / "deep")))
    assert exactlp.Solution(certificate, "auto", 0).nodes == 2 * depth + 1


def long_stream(rounds):
    """Cuts that are proven and dropped, and bounds that are repeated, all within one unfinished subtree."""
    draw, steps = random.Random(1).getrandbits, ["point 1 0:2", "split 0>=0"]
    for _ in range(rounds):
        steps += [f"row 4 0:{draw(2000)}", "cut 4>=0", "leaf 1", "drop 4", "fix 1 gives 0<=1"]
    return text(COVER, [*steps, "leaf 3 2:1", "empty 0", "end optimal 2 2"])


def test_a_subtree_remembers_each_variable_once():
    replay = integer_checker.begin(COVER)
    for step in long_stream(20).decode().splitlines()[1:-3]:
        replay.step(step)
    assert [len(pending.undo) for pending in replay.pending] == [1]


@pytest.mark.heavy
def test_memory_does_not_grow_with_the_finished_steps(cli):
    peaks = []
    for rounds in (5000, 25_000):
        Path("long").write_bytes(long_stream(rounds))
        tracemalloc.start()
        try:
            assert cli("check", "long").code == 0
            peaks.append(tracemalloc.get_traced_memory()[1])
        finally:
            tracemalloc.stop()
    assert peaks[1] < peaks[0] + 500_000


def test_steps_that_have_gone_to_a_temporary_file_come_back(monkeypatch, tmp_path):
    monkeypatch.setattr(spool, "_BLOCK", 30)
    monkeypatch.setattr(spool, "_IN_MEMORY", 100)
    certificate = pickle.loads(pickle.dumps(exactlp.check(SAMPLE)))
    exactlp.check(certificate).save(tmp_path / "again")
    assert (tmp_path / "again").read_bytes() == DATA


# The limits

DENSE = header([0] * 200, [(None, [1] * 200, 999)] * 20, [(0, 1)] * 200)
ALL_ROWS = "".join(f" {200 + i}:-1" for i in range(20))
LONG = "7" * 9000
COSTLY = {
    "short lines": (COVER, ["row 4", "drop 4"] * 3000),
    "blank lines": (COVER, [""] * 6000),
    "one long line": (COVER, ["row 4" + " 0:1" * 30_000]),
    "dense rows, again and again": (DENSE, [f"fix 0{ALL_ROWS} gives 0<=999"] * 300),
    "many points": (DENSE, ["point 1"] * 300),
    "a long point": (header([1] * 2, [(0, [LONG, 1], None)] * 2), [f"point 1 0:{LONG}"] * 3),
    "a long denominator": (COVER, [f"point {LONG} 0:{LONG}{'0' * 9000}"] * 3),
    "a long row": (COVER, [f"row 4 0:{LONG}", f"split 0>={LONG}", *["cut 4>=0", "leaf 1"] * 20]),
    "scaling a row": (header([0] * 50, [(0, [f"1/{LONG[:300]}{j}1" for j in range(50)], None)]), []),
    "reducing a bound": (header([0], [], [(f"{LONG}/{LONG}1", f"{LONG}/{LONG}")]), []),
    "unlike denominators": (
        header([1] * 50, [], [(f"1/{LONG[:300]}{j}1", None) for j in range(50)]),
        ["cut 50>=0", "leaf 1"] * 50,
    ),
}


@pytest.fixture
def low_limit(monkeypatch):
    monkeypatch.setattr(checker, "BASE_WORK", 10_000_000)


@pytest.mark.parametrize("kind", COSTLY)
def test_every_kind_of_work_counts(kind, low_limit, monkeypatch):
    monkeypatch.setattr(checker, "WORK_PER_BYTE", 0)
    assert replayed(text(DENSE, "point 1; leaf 1; end optimal 0 0")).status == "optimal"
    assert "the work limit was reached" in verdict(text(*COSTLY[kind]))


def test_a_costly_file_is_not_checked(cli, low_limit):
    Path("costly.gz").write_bytes(gzip.compress(text(*COSTLY["short lines"])) + gzip.compress(b"\n" * 9000))
    ran = cli("check", "costly.gz", "--json")
    assert (ran.code, ran.objects[0]["valid"], "unpacked, the file gets more" in ran.err) == (3, None, True)


def test_a_gzip_bomb_is_not_checked(cli, monkeypatch):
    monkeypatch.setattr(checker, "SMALL_FILE", 1 << 20)
    Path("bomb.gz").write_bytes(gzip.compress(DATA + b" " * (1 << 21)))
    ran = cli("check", "bomb.gz")
    assert (ran.code, "unpacked size is over the limit" in ran.err) == (2, True)


@needs_pipes
@pytest.mark.parametrize("name", ["proof", "proof.gz"])
@pytest.mark.parametrize("kind", ["many points", "scaling a row"])
def test_save_writes_a_costly_proof_within_its_limit_even_for_a_pipe(kind, name, tmp_path, monkeypatch):
    monkeypatch.setattr(checker, "BASE_WORK", 0)
    monkeypatch.setattr(checker, "WORK_PER_BYTE", 20)
    monkeypatch.setattr(spool, "_BLOCK", 1000)
    first, steps = COSTLY[kind]
    recorder = Recorder(model_of(first))
    for step in [*steps[:60], "open"]:
        recorder.write(step)
    certificate = recorder.finish("limit")
    with pytest.raises(exactlp.LimitReached):
        exactlp.check(certificate.to_dict())
    for _ in range(2):  # The second time, it is a certificate that was read from a file.
        certificate.save(tmp_path / name)
        with piped((tmp_path / name).read_bytes(), tmp_path) as path:
            certificate = exactlp.check(path, recorder.model)


def test_save_refuses_a_file_that_would_be_too_large(tmp_path, monkeypatch):
    certificate = exactlp.check(SAMPLE)
    monkeypatch.setattr(checker, "MAX_BYTES", len(DATA) - 1)
    with pytest.raises(exactlp.InputError, match="over the limit"):
        certificate.save(tmp_path / "proof")
    assert not list(tmp_path.iterdir())
