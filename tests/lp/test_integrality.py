"""Integrality is part of a model, and whatever needs an LP refuses an integer model in the same words."""

import pickle
from dataclasses import replace

import pytest

import exactlp
from exactlp.lp.certificate import evidence_of, prove
from tests.support import EXAMPLES

KNAPSACK = EXAMPLES / "knapsack.lp"
REFUSAL = "the model has integer variables, such as"


def test_a_model_is_read_with_its_integers_and_never_equals_its_relaxation():
    model, relaxed = exactlp.read(KNAPSACK), exactlp.read(KNAPSACK, relax=True)
    assert (model.integers, model.relaxed, relaxed.relaxed) == (relaxed.integers, False, True)
    assert model != relaxed == model.relaxation() == replace(model, integers=())
    assert model != replace(model, integers=sorted(model.integers)[1:])
    assert model == pickle.loads(pickle.dumps(model)) == exactlp.Problem(model).model
    assert len({model, relaxed, model.relaxation(), exactlp.read(KNAPSACK)}) == 2


def test_an_edited_problem_keeps_its_integers():
    problem = exactlp.Problem(model := exactlp.read(KNAPSACK))
    problem.add_variable("extra")
    assert (problem.model.integers, problem.model.relaxed) == (model.integers, False)
    assert problem.solve().objective == 3  # The relaxation's optimum is 4.


@pytest.mark.parametrize(
    "use",
    [
        lambda model: exactlp.solve(model, method="simplex"),
        exactlp.explain,
        exactlp.lemmas,
        lambda model: list(exactlp.iterates(model, "simplex")),
        lambda model: prove(model, evidence_of(exactlp.solve(model.relaxation()).certificate)),
    ],
)
def test_nothing_about_the_relaxation_passes_for_the_integer_model(use):
    with pytest.raises(exactlp.InputError, match=REFUSAL):
        use(exactlp.read(KNAPSACK))


@pytest.mark.parametrize(
    "command",
    [
        ["solve", "--steps", "--method", "simplex"],
        ["explain"],
        ["lemmas"],
        ["plot", "--out", "a.tex"],
    ],
)
def test_each_command_names_the_file_and_the_remedy(cli, command):
    ran = cli(*command, KNAPSACK)
    assert (ran.code, [words in ran.err for words in (REFUSAL, "--relax", "knapsack.lp")]) == (2, [True] * 3)


def test_a_certificate_of_the_relaxation_is_about_another_model(cli):
    cli("solve", KNAPSACK, "--relax", "--certificate", "a.json")
    ran = cli("check", "a.json", "--model", KNAPSACK)
    assert ran.code == 1 and "about the LP relaxation" in ran.out + ran.err
    assert cli("check", "a.json", "--model", KNAPSACK, "--relax").code == 0
