"""Random integer programs against enumeration, on each path of the search, and with a HiGHS that lies."""

import random

import numpy as np
import pytest

import exactlp
from exactlp.integer.relaxation import Relaxation
from tests.integer.models import case
from tests.support import answer


def agree(seeds):
    statuses = set()
    for seed in seeds:
        model, expected = case(seed)
        solution = exactlp.solve(model)
        assert answer(solution) == expected, seed
        assert exactlp.check(solution.certificate.to_dict(), model).status == expected[0], seed
        statuses.add(solution.status)
    assert statuses == {"optimal", "infeasible", "unbounded"}


def test_small_models_agree_with_enumeration():
    agree(range(250))


def test_they_agree_on_the_path_of_large_models(as_large):
    agree(range(250, 400))


@pytest.mark.heavy
@pytest.mark.parametrize("start", range(0, 20_000, 1000))
def test_twenty_thousand_models_agree_with_enumeration(start):
    agree(range(start, start + 1000))


@pytest.mark.heavy
@pytest.mark.parametrize("start", range(20_000, 25_000, 1000))
def test_thousands_agree_on_the_path_of_large_models(start, as_large):
    agree(range(start, start + 1000))


@pytest.mark.parametrize("is_large", [False, True])
def test_the_answer_is_right_when_highs_is_wrong(monkeypatch, request, is_large):
    if is_large:
        request.getfixturevalue("as_large")
    draw, solve, solution = random.Random(1), Relaxation.solve, Relaxation.point_and_duals

    def wrong_status(*arguments):
        status = solve(*arguments)
        return draw.choice([status, status, "optimal", "infeasible", "cut off", "failed"])

    def wrong_values(lp):
        x, y = solution(lp)
        return x + np.array([draw.choice([0, 0, 0.4, -7, np.nan]) for _ in x]), y * draw.choice(
            [1, -1, 0, 1e9]
        )

    monkeypatch.setattr(Relaxation, "solve", wrong_status)
    monkeypatch.setattr(Relaxation, "point_and_duals", wrong_values)
    monkeypatch.setattr(Relaxation, "value", lambda lp: draw.uniform(-100, 100))
    agree(range(400, 480))
