"""The checker's limit on work, and the time limit of `check`."""

import gzip
import json
import os
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import exactlp
from exactlp import checker
from tests.support import DATA, EXAMPLES, ROOT, make_model, mora, needs_data

SAMPLE = ROOT / "tests/samples/certificate-v1.json"
LONG = "9" * 20_000


def document(costs, point=(), denominator="1", upper=None, objective="0"):
    """A claim that the point is optimal, for a model with no rows."""
    columns = [{"name": f"x{j}", "cost": cost, "lower": "0", "upper": upper} for j, cost in enumerate(costs)]
    return {
        "format": "exactlp-certificate",
        "version": 1,
        "model": {"name": "", "sense": "min", "offset": "0", "columns": columns, "rows": []},
        "status": "optimal",
        "objective": objective,
        "point": {"denominator": denominator, "entries": [[j, value] for j, value in enumerate(point)]},
        "multipliers": {"denominator": "1", "entries": []},
    }


def many_denominators(count, digits):
    return document([f"1/{'7' * digits}{2 * j + 1:06}" for j in range(count)], ["1"] * count)


def packed(path, claim):
    Path(path).write_bytes(gzip.compress(json.dumps(claim).encode()))
    return path


def test_a_small_file_of_long_denominators_is_not_checked(cli):
    assert os.path.getsize(packed("hostile.gz", many_denominators(300, 10_000))) < 12_000
    ran = cli("check", "hostile.gz", "--json")
    assert (ran.code, ran.objects[0]["valid"]) == (3, None)
    assert "hostile.gz: not checked: the work limit was reached" in ran.err
    alone = subprocess.run([sys.executable, "-I", "-S", checker.__file__, "hostile.gz"], capture_output=True)
    assert (alone.returncode, alone.stdout, b"not checked: the work limit" in alone.stderr) == (2, b"", True)


@pytest.fixture
def low_limit(monkeypatch):
    monkeypatch.setattr(checker, "BASE_WORK", 10_000_000)
    monkeypatch.setattr(checker, "WORK_PER_BYTE", 0)


COSTLY = {
    "parsing": document(["9" * 200_000]),
    "sums of fractions": many_denominators(200, 600),
    "one long number, used often": document(["0"] * 2000, denominator=LONG, upper="3"),
    "short terms after a long one": document(["1"] * 5000, [LONG] + ["1"] * 4999),
    "a denominator that is a fraction": document(["0"] * 200, ["7" * 600] * 200, f"1/{LONG}"),
}


@pytest.mark.parametrize("kind", COSTLY)
def test_every_kind_of_long_arithmetic_counts(kind, low_limit):
    assert exactlp.check(document([LONG])).status == "optimal"
    with pytest.raises(exactlp.LimitReached, match="work limit was reached: 10,000,000 steps"):
        exactlp.check(COSTLY[kind])


def test_the_limit_grows_with_the_stored_size_and_save_packs_no_tighter_than_it_allows(tmp_path, monkeypatch):
    monkeypatch.setattr(checker, "BASE_WORK", 0)
    certificate = exactlp.check(document(["9" * 200_000]))
    with pytest.raises(exactlp.LimitReached):
        exactlp.check(packed(tmp_path / "tight.gz", certificate.to_dict()))
    certificate.save(tmp_path / "ours.gz")
    assert exactlp.check(tmp_path / "ours.gz").status == "optimal"


def test_a_solve_has_no_limit(monkeypatch):
    monkeypatch.setattr(checker, "BASE_WORK", 0)
    monkeypatch.setattr(checker, "WORK_PER_BYTE", 0)
    solution = exactlp.solve(make_model([1], [(1, [10**7000 + 1], None)]))
    with pytest.raises(exactlp.LimitReached):
        exactlp.check(solution.certificate.to_dict())
    assert exactlp.solve(solution.model).objective == Fraction(1, 10**7000 + 1)
    assert exactlp.check(solution.certificate) is solution.certificate


def test_a_sum_of_many_fractions_is_within_the_limit():
    terms = [(1, k * (k + 1)) for k in range(1, 50_000)]
    with checker.Budget():
        assert Fraction(*checker.total(terms)) == Fraction(49_999, 50_000)


DENOMINATORS = st.integers(1, 6) | st.integers(1, 50).map(lambda k: 6**400 + k)


@given(st.lists(st.tuples(st.integers(), DENOMINATORS), max_size=60))
def test_a_sum_is_exact(terms):
    assert Fraction(*checker.total(terms)) == sum(Fraction(*term) for term in terms)


def test_a_sum_that_skips_the_gcd_is_exact():
    terms = [(k, 6**400 + k) for k in range(70)]
    assert Fraction(*checker.total(terms)) == sum(Fraction(*term) for term in terms)


@needs_data
@pytest.mark.parametrize("name", ["hard/scaled-20-30-400-1.mps", "netlib/25fv47.mps.gz"])
def test_a_real_certificate_needs_less_than_a_tenth_of_the_limit(name, tmp_path, monkeypatch):
    exactlp.solve(exactlp.read(DATA / name)).certificate.save(tmp_path / "proof.gz")
    for constant in ("BASE_WORK", "WORK_PER_BYTE"):
        monkeypatch.setattr(checker, constant, getattr(checker, constant) // 10)
    assert exactlp.check(tmp_path / "proof.gz").status == "optimal"


def test_the_time_limit_ends_long_arithmetic_and_its_process(cli, monkeypatch):
    children, start = [], subprocess.Popen
    monkeypatch.setattr(subprocess, "Popen", lambda *a, **k: children.append(start(*a, **k)) or children[-1])
    # Padding raises the work limit to about a minute.
    Path("slow.json").write_text(json.dumps(many_denominators(6, 1_900_000)) + " " * 10_000_000)
    ran = cli("check", "slow.json", "--time-limit", 1)
    assert (ran.code, "not checked: the time limit of 1 s was reached" in ran.err) == (3, True)
    assert [child.returncode not in (None, 0) for child in children] == [True]


@pytest.mark.skipif(os.name != "posix", reason="needs a named pipe")
def test_the_time_limit_ends_a_wait_for_the_file(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(exactlp.LimitReached, match="time limit"):
        exactlp.check(tmp_path / "pipe", time_limit=0.1)
    (tmp_path / "pipe").write_bytes(b"")


def test_a_time_limit_changes_no_verdict(tmp_path):
    claim, ours = json.loads(SAMPLE.read_text()), exactlp.solve(mora()).certificate
    for source in (SAMPLE, claim, packed(tmp_path / "good.gz", claim)):
        assert exactlp.check(source, time_limit=60).to_dict() == claim
    assert exactlp.check(ours, mora(), time_limit=60) is ours
    for source in (claim | {"objective": "473"}, claim | {"objective": lambda: 0}, EXAMPLES / "mora.lp"):
        with pytest.raises(exactlp.InvalidCertificate):
            exactlp.check(source, time_limit=60)
    with pytest.raises(exactlp.InputError, match="cannot read it"):
        exactlp.check(tmp_path / "missing", time_limit=60)
    with pytest.raises(exactlp.LimitReached, match="time limit"):
        exactlp.check(SAMPLE, time_limit=0)
