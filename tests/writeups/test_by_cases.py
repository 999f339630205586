"""A referee reads an integer program's proof from the page alone, and redoes its arithmetic and its cases."""

import random
import re
import shlex
from fractions import Fraction
from pathlib import Path

import pytest

import exactlp
from exactlp.integer import portfolio
from exactlp.integer.tuning import TUNING
from tests.integer.models import case, covering, knapsacks, stopped_in_the_tree
from tests.integer_checker_cases import COVER, TRUE, header, lines
from tests.support import EXAMPLES
from tests.writeups.cases import chain, replayed
from tests.writeups.reading import Referee, assert_states

ENDINGS = ".txt", ".md", ".tex"
# With y ≥ x - 1/2 and y ≥ 1/2 - x, a split on the whole x proves the cut y ≥ 1/2, and so the least y + z.
VEE = header([0, 1, 1], [(-1, [-2, 2, 0], None), (1, [2, 2, 0], None)], integers=[0])
BY_LEMMA = "point 2 1:1; cut 1>=1/2; split 0<=0; leaf 1 4:1; leaf 1 3:1; leaf 1; end optimal 1/2 1/2"


def verdict(text, model):
    assert_states(referee := Referee(text), model)
    assert not referee.uncited
    return referee.verdict


@pytest.mark.parametrize("short", [False, True])
@pytest.mark.parametrize(("first", "steps"), TRUE, ids=range(len(TRUE)))
def test_every_kind_of_step_and_status_is_written(first, steps, short, written):
    _, status, *values = lines(steps)[-1].split()
    expected = [None if value == "none" or status == "unbounded" else Fraction(value) for value in values]
    certificate = replayed(first, steps)
    for ending in ENDINGS[: 1 if short else None]:
        found = verdict(written(certificate, ending, short=short), certificate.model)
        assert found == ("gap" if status in ("limit", "within_gap") else status, *expected)


def agree(seeds, written, **options):
    for seed in seeds:
        model, (status, optimum) = case(seed)
        if (text := written(model, ENDINGS[seed % 3], **options)).count("too large to state") == 0:
            assert verdict(text, model) == (status, optimum, optimum), seed
            yield text


def test_the_proofs_of_random_programs_agree_with_enumeration(written):
    texts = list(agree(range(42), written))
    assert len(texts) > 35 and sum("Case 2" in text for text in texts) > 2


@pytest.mark.heavy
@pytest.mark.parametrize("short", [False, True])
@pytest.mark.parametrize("small_nonzeros", [-1, TUNING.small_nonzeros], ids=["with cuts", "plain"])
def test_many_more_random_programs(small_nonzeros, short, written, monkeypatch):
    monkeypatch.setattr(portfolio._Portfolio, "_start_guesser", lambda *_: None)
    monkeypatch.setattr(TUNING, "small_nonzeros", small_nonzeros)
    assert len(list(agree(range(100, 240), written, short=short))) > 120


def test_the_referee_notices_every_changed_digit_and_sign_of_a_proof(written):
    for source in (chain(2), replayed(VEE, BY_LEMMA), replayed(*TRUE[7])):
        model, proof = written(source).split("Proof.")
        places = [found.start() for found in re.finditer(r"(?<![\w.(])[0-9]|[≤≥]", proof)]
        for place in random.Random(0).sample(places, min(40, len(places))):
            new = {"≤": "≥", "≥": "≤", "7": "8"}.get(proof[place], "7")
            with pytest.raises((AssertionError, KeyError)):
                Referee(f"{model}Proof.{proof[:place]}{new}{proof[place + 1 :]}")


def test_a_rounding_is_said_as_one_and_rows_are_not_scaled(cli):
    text = " ".join(cli("proof", EXAMPLES / "knapsack.lp").out.split())
    assert "1 × (2 tent + 2 stove ≤ 3) [row weight]" in text and "[upper bound of tent]" in text
    assert (
        "tent + stove ≤ 1.5 The left side is a whole number, so rounding down gives (1) tent + stove ≤ 1"
        in text
    )


def test_an_objective_is_rounded_to_a_multiple_of_its_unit(written):
    first = header(["1/5", "1/5"], [(4, [2, 3], None)], offset=1)
    certificate = replayed(first, "point 1 0:2; leaf 3 2:1; end optimal 7/5 7/5")
    assert verdict(text := written(certificate), certificate.model) == (
        "optimal",
        Fraction(7, 5),
        Fraction(7, 5),
    )
    assert "multiple of 0.2, so rounding up" in text


def test_idle_cuts_fixings_and_splits_are_left_out(written):
    idle = "row 9 0:1 1:2; cut 9>=0; leaf 1; fix 1 gives 0<=1; split 1<=5; leaf 3 2:1; leaf 3 2:1"
    plain = written(replayed(COVER, "point 1 0:2; leaf 3 2:1; end optimal 2 2"))
    assert written(replayed(COVER, f"point 1 0:2; {idle}; end optimal 2 2")) == plain and "Case" not in plain


def test_a_cut_that_is_proven_by_cases_is_a_lemma(written):
    text = written(certificate := replayed(VEE, BY_LEMMA))
    assert verdict(text, certificate.model) == ("optimal", Fraction(1, 2), Fraction(1, 2))
    assert "Lemma A." in text and "Case A.2." in text and "That proves lemma A" in text


def test_rounded_doubles_become_simple_multipliers(written):
    text = written(replayed(COVER, "point 1 0:2; leaf 10000 2:3333; end optimal 2 2"))
    assert "1 × (2 x0 + 3 x1 ≥ 4)" in text and "3333" not in text


@pytest.mark.parametrize("ending", ENDINGS)
def test_a_deep_tree_counts_its_cases_through(ending, written):
    assert "Case 2.2.1." in written(chain(3), ending)
    text = written(certificate := chain(30), ending)
    assert (
        verdict(text, certificate.model)[0] == "infeasible" and "Case 122." in text and "Case 2.1" not in text
    )


@pytest.mark.heavy
def test_a_tree_too_long_to_read_has_commands_that_work(cli):
    exactlp.write(knapsacks(16, 4), "model.lp")
    ran = cli("proof", "model.lp", "--out", "proof.txt")
    text = Path("proof.txt").read_text("utf-8")
    assert ran.code == 0 and "too long to read" in ran.err and "subject to these rows" in text
    commands = [shlex.split(line.replace("MODEL", "model.lp")) for line in re.findall("  exactlp (.*)", text)]
    assert [cli(*command).code for command in commands] == [0, 0, 0] and Path("proof.v").exists()


def test_a_very_deep_tree_gets_the_commands_too(written):
    with pytest.warns(exactlp.ModelWarning, match="too long to read"):
        assert "a tree of 6,003 nodes" in " ".join(written(chain(1500), short=True).split())


def test_a_stopped_search_has_a_proof_of_its_gap(cli, written):
    solution = exactlp.solve(model := knapsacks(8, 3), gap="0.2")
    assert solution.status == "within_gap"
    assert verdict(written(solution), model) == ("gap", solution.objective, solution.bound)
    solution.certificate.save("gap.cert")
    (found,) = cli("proof", "gap.cert", "--json").objects
    assert (found["objective"], found["bound"]) == (str(solution.objective), str(solution.bound))
    assert cli("proof", "gap.cert", "--out", "gap.md").out.startswith(
        "wrote gap.md: a gap, with the objective"
    )


def test_the_command_writes_what_a_search_has_found_at_its_time_limit(cli, monkeypatch):
    stopped, _ = stopped_in_the_tree(model := knapsacks())

    def stop(_):
        (limit := exactlp.LimitReached("the time limit of 9 s was reached")).solution = stopped
        raise limit

    monkeypatch.setattr("exactlp.cli.proof.solve", stop)
    exactlp.write(model, "model.lp")
    ran = cli("proof", "model.lp", "--time-limit", "9")
    assert ran.code == 3 and "time limit of 9 s" in ran.err
    assert f"an objective of at most {stopped.bound}" in " ".join(ran.out.split())


@pytest.mark.heavy
def test_the_covering_number_has_a_written_proof(written):
    solution = exactlp.solve(model := covering(8, 3, 2))
    plain, short = (written(solution, short=short) for short in (False, True))
    assert verdict(plain, model) == verdict(short, model) == ("optimal", 11, 11) and len(short) < len(plain)
