"""`exactlp check` on VIPR files as they come: packed, piped, oddly laid out, damaged and hostile."""

import bz2
import gzip
import lzma
import os
import threading
import tracemalloc
from pathlib import Path

import pytest

import exactlp
from exactlp import checker
from exactlp.vipr_check import source
from tests.support import EXAMPLES
from tests.vipr_check.support import COVER, changed, conclusion, with_steps

VALID = "valid: the model in the certificate is optimal, with the objective 2\n"
DATA = COVER.encode()
FORMS = {
    "gzip": gzip.compress(DATA),
    "bzip2": bz2.compress(DATA),
    "xz": lzma.compress(DATA),
    "one line": b" ".join(DATA.split()),
    "a word on each line": b"\n".join(DATA.split()),
    "CR LF": b"% a comment\r\n" + DATA.replace(b"\n", b"\r\n"),
    "CR": b"% a comment\r" + DATA.replace(b"\n", b"\r"),
    "byte order mark": b"\xef\xbb\xbf" + DATA,
    "comments": b"%\n\n" + DATA.replace(b"-1\n", b"-1 % { no } 7\n% \xff\n").replace(b"CON", b"%\nCON"),
    "a long comment": b"%" + b"long " * 20_000 + b"\n" + DATA,
    "a variable named %": DATA.replace(b"x y", b"%x \xe9"),
    "a step named global": DATA.replace(b"high", b"global").replace(b"4 1 } -1", b"4 1 } -1 global"),
    "a second closing brace": DATA.replace(b"-1/2 }", b"-1/2 } }"),
}
DAMAGED = {
    "a later version": (("VER 1.0", "VER 2.0"), "line 1, in the model: 1.0 or 1.1 is expected, not '2.0'"),
    "too many variables": (("VAR 2", "VAR 99999999999"), "cut short"),
    "an endless count": (("VAR 2", "VAR " + "9" * 5000), "a count or an index is expected"),
    "a negative count": (("DER 6", "DER -6"), "a count or an index is expected, not '-6'"),
    "too many derivations": (
        ("DER 6", "DER 99999999999"),
        "in derivation 7 of 99999999999: the file is cut short",
    ),
    "too few derivations": (("DER 6", "DER 5"), "'end' follows the last derivation"),
    "too many multipliers": (("lin 2 2 1/2", "lin 999999999 2 1/2"), "in the derivation 'lp'"),
    "too few multipliers": (("lin 2 2 1/2", "lin 1 2 1/2"), "line 18, .*: } is expected, not '3'"),
    "trailing text": (("7 4 } -1\n", "7 4 } -1\nthe end"), "'the' follows"),
    "an unknown variable": (("best 1 0 2", "best 1 2 2"), "no variable 2"),
    "an unknown integer": (("INT 2\n0 1", "INT 2\n0 2"), "no variable 2"),
    "a negative index": (("rnd 1 5 1", "rnd 1 -1 1"), "not '-1'"),
    "a variable twice": (("2 0 2 1 3", "2 0 2 0 3"), "comes twice"),
    "an unknown rule": (("rnd 1 5 1", "cut 1 5 1"), "not 'cut'"),
    "an unknown sense": (("need G", "need >="), "not '>='"),
    "a huge exponent": (("need G 4", "need G 1e999999999"), "exponent .* is over the limit"),
    "a huge number": (("need G 4", "need G " + "1" * 2_000_001), "over the limit of 2000000 digits"),
    "a huge word": (("need", "n" * 7_000_000), "a word is over the limit"),
    "a zero denominator": (("3/2", "3/0"), "divides by zero"),
    "a negative denominator": (("3 -1/2", "3 1/-2"), "not a number"),
    "hexadecimal": (("need G 4", "need G 0x4"), "not a number"),
    "an underscore": (("need G 4", "need G 0_4"), "not a number"),
    "NaN": (("range 2 2", "range nan 2"), "NaN"),
    "unboundedness": (("range 2 2", "range -inf -infinity"), "cannot state that a model is unbounded"),
}


def check(cli, data, *flags):
    Path("proof").write_bytes(data if isinstance(data, bytes) else data.encode())
    return cli("check", "proof", *flags)


def chain(length, last_use):
    """A true proof that repeats the model's row, each step from the one before."""
    steps = [f"s G 4 2 0 2 1 3 {{ lin 1 {k + 2} 1 }} {last_use(k + 4)}" for k in range(length)]
    return with_steps(*steps, text=changed(COVER, "range 2 2", "range 0 2"))


@pytest.mark.parametrize("name", FORMS)
def test_the_form_of_a_file_does_not_matter(name, cli):
    assert check(cli, FORMS[name]) == (0, VALID, "")


@pytest.mark.parametrize("size", [1, 2, 7])
def test_chunks_may_end_anywhere(size, monkeypatch):
    monkeypatch.setattr(source, "_CHUNK", size)
    monkeypatch.setattr(checker, "START_BYTES", 20)
    for name in ("one line", "CR LF", "comments"):
        assert conclusion(FORMS[name]) == ("optimal", 2, 2)
    with pytest.raises(exactlp.InvalidCertificate, match="on line 19"):
        conclusion(FORMS["CR LF"].replace(b"3/2", b"5/2"))


@pytest.mark.parametrize("flags", [(), ("--time-limit", 60)])
@pytest.mark.parametrize(
    "data", [DATA, FORMS["gzip"], FORMS["a long comment"]], ids=["plain", "gzip", "long"]
)
def test_a_pipe_is_read_once(data, flags, cli):
    os.mkfifo("pipe")
    threading.Thread(target=Path("pipe").resolve().write_bytes, args=[data], daemon=True).start()
    assert cli("check", "pipe", *flags) == (0, VALID, "")


def test_the_time_limit_stops_a_pipe_that_stalls(cli):
    reading, writing = os.pipe()
    os.write(writing, DATA[:99])
    ran = cli("check", f"/dev/fd/{reading}", "--time-limit", 0.05)
    os.close(writing)
    os.close(reading)
    assert (ran.code, ran.out, "time limit" in ran.err) == (3, "", True)


def test_the_time_limit_stops_a_long_proof(cli):
    ran = check(cli, chain(100_000, lambda _: -1), "--time-limit", 0.05, "--json")
    assert (ran.code, ran.objects[0]["valid"], "time limit" in ran.err) == (3, None, True)


def test_the_json_report(cli):
    text = changed(COVER, "lin 2 0 1 4 1", "lin weak { 0 } 1 4 1", "range 2 2", "range 3/2 2")
    values = {"status": "limit", "objective": "2", "bound": "3/2", "steps": 6, "completed": 1}
    assert check(cli, text, "--json").objects == [{"file": "proof", "valid": True, "format": "vipr"} | values]
    assert "certificate of a gap" in check(cli, text).out
    ran = check(cli, changed(COVER, "up G 2", "up G 3"), "--json")
    assert (ran.code, ran.objects[0]["valid"], "'up'" in ran.objects[0]["reason"]) == (1, False, True)


@pytest.mark.parametrize("name", DAMAGED)
def test_damage_is_named(name):
    change, reason = DAMAGED[name]
    with pytest.raises(exactlp.InputError, match=reason):
        conclusion(changed(COVER, *change))


def test_a_file_that_is_cut_anywhere_is_refused():
    for end in range(len(DATA) - 1):
        with pytest.raises(exactlp.InputError):
            conclusion(DATA[:end])


@pytest.mark.parametrize(
    ("data", "reason"),
    [
        (FORMS["gzip"][:-9], "damaged or cut short"),
        (FORMS["gzip"][:-8] + bytes(8), "damaged or cut short"),
        (FORMS["gzip"] + gzip.compress(b" " * (1 << 20)) * 100, "unpacked size is over the limit"),
        (DATA[:99] + bytes(1 << 20), "zero bytes"),
        (COVER.encode("utf-16"), "save it as UTF-8"),
        (bz2.compress(b"{}"), "read only plain or gzipped"),
    ],
    ids=["cut", "checksum", "bomb", "zeros", "UTF-16", "not VIPR"],
)
def test_a_bad_container_is_exit_2(data, reason, cli):
    ran = check(cli, data)
    assert (ran.code, ran.out, reason in ran.err) == (2, "", True)


def test_a_large_file_that_is_cut_short_is_refused_before_its_steps_are_checked():
    text = chain(10_000, lambda _: -1).replace("lin 1 2 1", "lin 1 2 5")
    with pytest.raises(exactlp.InputError, match="DER counts 10000 derivations, and at most 9999"):
        conclusion(text[:-30])


def hostile_files():
    n = 3000
    head = f"VER 1.0 VAR {n} {'x ' * n} INT 0 OBJ min {n} {' '.join(f'{j} 1' for j in range(n))}"
    head += " CON 1 0 c G 0 OBJ RTP range 0 inf SOL 0\n"
    yield (
        "one long row, used again and again",
        with_steps(f"s G 0 OBJ {{ lin 9999 {'0 1 ' * 9999}}} -1", text=head),
    )
    step = f"s G 0 OBJ {{ lin 1 0 {'7' * 30_000} }} -1"
    yield "a long multiplier of a long row", with_steps(step, text=head)
    pairs = " ".join(f"2 1/{10**600 + k}" for k in range(400))
    yield "many long denominators", with_steps(f"s G 0 OBJ {{ lin 400 {pairs} }} -1")
    pairs = " ".join(f"2 {k}e9999" for k in range(9999))
    yield "many large exponents", with_steps(f"s G 0 OBJ {{ lin 9999 {pairs} }} -1")
    yield "packed steps", gzip.compress(with_steps(*["s G 0 0 { lin 0 } -1"] * 100_000).encode())


@pytest.mark.parametrize("data", [pytest.param(data, id=name) for name, data in hostile_files()])
def test_a_small_file_buys_little_work(data, cli, monkeypatch):
    monkeypatch.setattr(checker, "BASE_WORK", 10**6)
    monkeypatch.setattr(checker, "WORK_PER_BYTE", 400)  # The real limit would take seconds to reach.
    ran = check(cli, data)
    assert (ran.code, "the work limit was reached" in ran.err) == (3, True)


def test_a_chain_of_assumptions_cannot_fill_the_memory(cli, monkeypatch):
    monkeypatch.setattr(checker, "BASE_WORK", 10**6)
    sums = (f"s G 0 0 {{ lin 2 {max(2 * k + 2, 3)} 1 {2 * k + 3} 1 }} -1" for k in range(2500))
    ran = check(cli, with_steps(*(step for s in sums for step in ("a G 0 0 { asm } -1", s))))
    assert (ran.code, "the work limit was reached" in ran.err) == (3, True)


def test_memory_follows_the_live_constraints(monkeypatch):
    monkeypatch.setattr(source, "_CHUNK", 1 << 8)
    monkeypatch.setattr(checker, "START_BYTES", 1 << 8)

    def peak(last_use):
        data = chain(600, last_use).encode()
        tracemalloc.start()
        try:
            assert conclusion(data) == ("limit", 2, 0)
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert 2 * peak(lambda k: k) < peak(lambda _: -1)


def test_python_and_proof_point_to_the_command(cli):
    Path("proof").write_text(COVER)
    with pytest.raises(exactlp.InputError, match="the command `exactlp check`"):
        exactlp.check("proof")
    ran = cli("proof", "proof")
    assert (ran.code, "`exactlp check`" in ran.err) == (2, True)


@pytest.mark.parametrize(
    ("name", "verdict"),
    [
        ("mora.lp", "optimal, with the objective 472"),
        ("infeasible.lp", "infeasible"),
        ("knapsack.lp", "objective 3"),
    ],
)
def test_our_own_export_is_about_its_model(name, verdict, cli):
    assert cli("solve", EXAMPLES / name, "--vipr", "proof.vipr.xz").code == 0
    ran = cli("check", "proof.vipr.xz", "--model", EXAMPLES / name)
    assert (ran.code, ran.out.endswith(f"{verdict}\n"), ran.err) == (0, True, "")
