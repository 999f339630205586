"""Test a float solver against proven answers, with Hypothesis. It needs the extra `testing`.

@given(lps())
def test_my_solver(case):
    assert_solves(my_linprog, case)
"""

import os
import tempfile
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, Literal

from exactlp.base.arguments import Kind, checked, instance
from exactlp.base.errors import InputError, import_extra
from exactlp.formats.models import write_quietly
from exactlp.formats.models.lp_writer import lp_text
from exactlp.judging import DEFAULT_TOLERANCE, certify
from exactlp.judging.verdict import Verdict
from exactlp.lp.arrays import float_arrays
from exactlp.lp.model import MODEL, Model, ModelSource
from exactlp.oracles.cases import Oracle, families_named, make_oracle
from exactlp.oracles.families import FAMILIES

if TYPE_CHECKING:
    from hypothesis.strategies import SearchStrategy

__all__ = ["assert_solves", "lps"]


@checked()
def lps(
    families: Iterable[str] | None = None, *, max_size: int = 8, max_difficulty: int = 3
) -> "SearchStrategy[Oracle]":
    """A strategy for oracles. It shrinks toward the first family, fewer columns and less difficulty."""
    strategies = import_extra("hypothesis.strategies", "testing")
    given = [families] if isinstance(families, str) else families or FAMILIES
    names = [family for name in given for family in families_named(name)]
    if max_size < 2 or not 1 <= max_difficulty <= 10:
        raise InputError("max_size must be at least 2, and max_difficulty from 1 to 10")
    numbers = (strategies.integers(*ends) for ends in ((0, 0), (0, 9999), (2, max_size), (1, max_difficulty)))
    strategy: SearchStrategy[Oracle] = strategies.builds(
        make_oracle, strategies.sampled_from(names), *numbers
    )
    return strategy


@checked(
    solver=Kind("a function", callable), case=instance("an Oracle or a Model", Oracle, Model, ModelSource)
)
def assert_solves(
    solver: Callable[..., Any],
    case: Oracle | Model,
    *,
    takes: Literal["arrays", "model", "file"] = "arrays",
    tolerance: Any = DEFAULT_TOLERANCE,
    strict: bool = False,
) -> Verdict:
    """Run `solver`, certify what it returns, and raise an AssertionError that explains a wrong answer.

    The solver takes SciPy's `linprog` keywords, a Model, or the path of an MPS file. It returns anything that
    `certify` takes. An answer that is right for a model within the tolerance passes, unless `strict`.
    """
    __tracebackhide__ = True
    if takes not in ("arrays", "model", "file"):
        raise InputError(f'takes must be "arrays", "model" or "file", not {takes!r}')
    model = case.model if isinstance(case, Oracle) else MODEL.plain(case)
    with tempfile.TemporaryDirectory() as folder:
        if takes == "file":
            write_quietly(model, path := os.path.join(folder, "model.mps"))
            answer = solver(path)
        else:
            answer = solver(**float_arrays(model)) if takes == "arrays" else solver(model)
        try:
            verdict = certify(model, answer, tolerance=tolerance)
        except InputError as error:
            raise AssertionError(f"the solver gave no usable answer: {error}\n\n{lp_text(model)}") from None
    if verdict.verdict == "wrong" and (strict or not verdict.tolerance_effect):
        truth = f"The proven answer:\n{verdict.solution}\n\n{lp_text(model)}"
        raise AssertionError(f"the solver's answer is wrong\n{verdict}\n\n{truth}")
    return verdict
