"""True traces at the edges of the replay's rules, and forgeries that only one of its checks can tell."""

from fractions import Fraction

import pytest

import exactlp
from exactlp import ellipsoid
from exactlp.methods.karmarkar import embedding
from tests.support import make_model
from tests.theory.traces import failures, in_version_1, trace_of, verdict, with_line, written_by

BADLY_SCALED = make_model([1], [(10**9, [1], None)])


def test_the_textbooks_form_is_never_balanced():
    assert written_by(exactlp.solve, BADLY_SCALED, "karmarkar")[0]["balanced"] is True
    lines = written_by(exactlp.solve, BADLY_SCALED, "karmarkar", textbook=True, epsilon="1e-3")
    assert ("balanced" in lines[0], verdict(lines)) == (False, "true")


def test_no_form_of_version_1_is_balanced(monkeypatch):
    build = embedding.Embedding.__init__
    with monkeypatch.context() as patch:
        patch.setattr(
            embedding.Embedding, "__init__", lambda self, form, costs, *_, **__: build(self, form, costs)
        )
        lines = in_version_1(written_by(exactlp.solve, BADLY_SCALED, "karmarkar"))
    assert verdict(lines, BADLY_SCALED) == "true"


@pytest.mark.parametrize("method", ["karmarkar", "ellipsoid"])
def test_a_model_with_nothing_free_has_a_true_run(method):
    lines = written_by(exactlp.solve, make_model([1], bounds=[(2, 2)]), method)
    assert verdict(lines) == verdict(in_version_1(lines)) == "true"


def test_a_system_without_rows_has_a_true_run():
    assert verdict(written_by(ellipsoid.decide_weak, [], [], dimension=2)) == "true"


def test_a_walk_ends_once_its_numbers_are_long():
    tiny = Fraction(1, 3**200)
    lines = written_by(exactlp.solve, make_model([1, 1], [(5, [1, 2], None)]), "affine", origin=(tiny, tiny))
    assert ([line["k"] for line in lines[1:4]], verdict(lines)) == ([0, 1, 0], "true")


def test_a_direction_that_is_off_by_2_to_the_minus_30_is_not_the_projection():
    lines = trace_of("post", "affine", textbook=True, start=(1, 1, 6))[:3]
    x1, x2, x3 = map(Fraction, lines[2]["x"])
    # The third coordinate sets the step's length, and stays.
    nudged = [str(x1 + Fraction(1, 2**30)), str(x2 - Fraction(1, 2**30)), str(x3)]
    assert (failures(lines), failures(with_line(lines, 2, x=nudged))) == (set(), {"affine step direction"})
