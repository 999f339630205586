"""The interior methods on long decimals, nearly dependent rows, and entries of 10^±30."""

import itertools
import runpy

import pytest

import exactlp
from exactlp import karmarkar
from tests.support import DATA, ROOT, answer, needs_data


@pytest.fixture
def generated(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    return runpy.run_path(str(ROOT / "benchmarks/conditioning.py"))


@pytest.mark.heavy
@pytest.mark.parametrize("method", ["karmarkar", "affine"])
def test_ill_conditioned_models_are_solved_by_the_method_itself(generated, method):
    for kind, seed in itertools.product(generated["KINDS"], range(4)):
        model = generated["generate"](kind, seed)
        solution = exactlp.solve(model, method)
        assert (answer(solution), solution.method) == (answer(exactlp.solve(model)), method)
        assert method == "affine" or solution.iterations < 400


def test_an_ill_conditioned_face_is_found(generated):
    # Unbalanced, this form's optimal face magnifies an error of 2^-128 until a coordinate turns negative.
    model = generated["generate"]("nearly dependent rows", 11, 4, 2)
    form = karmarkar.phase_one(model)
    *_, last = itertools.islice(karmarkar.steps(form.A, form.c), 130)
    assert answer(form.solution(last.x)) == answer(exactlp.solve(model))


@needs_data
def test_a_model_with_long_decimals_takes_few_steps():
    assert exactlp.solve(exactlp.read(DATA / "faults/karmarkar-slow.lp"), "karmarkar").iterations < 20
