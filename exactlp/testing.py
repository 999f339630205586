"""Test a float solver against proven answers, with Hypothesis. It needs the extra `testing`."""

import os
import tempfile
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, Literal

from exactlp.base.arguments import Kind, checked, instance
from exactlp.base.errors import InputError, import_extra
from exactlp.base.rationals import to_fraction
from exactlp.base.runtime import warn
from exactlp.formats.models import write_quietly
from exactlp.formats.models.lp_writer import lp_text
from exactlp.judging import certify, gather
from exactlp.judging.verdict import Verdict
from exactlp.lp.model import MODEL, Model, ModelSource
from exactlp.oracles.attempts import (
    allow_own_tolerances,
    excused_imprecision,
    is_left_open,
    or_default,
    own_tolerances,
    refusal_text,
)
from exactlp.oracles.cases import Oracle, families_named, make_oracle
from exactlp.oracles.families import FAMILIES
from exactlp.oracles.integer.families import INTEGER_FAMILIES
from exactlp.oracles.named import limits_of
from exactlp.oracles.solvers import as_readers_agree, keywords_for, trouble_of_function
from exactlp.solving.driver import solve

if TYPE_CHECKING:
    from hypothesis.strategies import SearchStrategy

__all__ = ["assert_solves", "lps"]


@checked()
def lps(
    families: Iterable[str] | None = None,
    *,
    max_size: int = 8,
    max_difficulty: int = 3,
    integer: bool = False,
) -> "SearchStrategy[Oracle]":
    """Return a Hypothesis strategy for `Oracle`s, which are LPs, or with `integer` integer programs.

    `families` names those to draw from, by default all. A case has up to about `max_size` columns, and a
    difficulty from 1 to `max_difficulty`. It shrinks toward the first family, fewer columns and less
    difficulty.

    >>> import hypothesis, scipy.optimize
    >>> @hypothesis.settings(max_examples=3, derandomize=True, deadline=None, database=None)
    ... @hypothesis.given(lps("planted"))
    ... def test_my_solver(case):
    ...     assert_solves(scipy.optimize.linprog, case)
    >>> test_my_solver()
    """
    strategies = import_extra("hypothesis.strategies", "testing")
    given = (
        [families] if isinstance(families, str) else families or (INTEGER_FAMILIES if integer else FAMILIES)
    )
    names = [family for name in given for family in families_named(name, integer)]
    if max_size < 2 or not 1 <= max_difficulty <= 10:
        raise InputError("max_size must be at least 2, and max_difficulty from 1 to 10")
    numbers = (strategies.integers(*ends) for ends in ((0, 0), (0, 9999), (2, max_size), (1, max_difficulty)))
    strategy: SearchStrategy[Oracle] = strategies.builds(
        make_oracle, strategies.sampled_from(names), *numbers, strategies.just(integer)
    ).filter(lambda case: case is not None)
    return strategy


@checked(
    solver=Kind("a function", callable), case=instance("an Oracle or a Model", Oracle, Model, ModelSource)
)
def assert_solves(
    solver: Callable[..., Any],
    case: Oracle | Model,
    *,
    takes: Literal["arrays", "model", "file"] = "arrays",
    tolerance: Any = None,
    strict: bool = False,
) -> Verdict:
    """Run `solver` on `case` and return the verdict, or raise an AssertionError that explains a wrong answer.

    By `takes`, the solver gets SciPy's `linprog` keywords, a Model, or the path of an MPS file. It returns
    anything that `certify` takes. An answer that is right for a model within the `tolerance` passes, unless
    `strict`. For an integer program the keywords have `integrality`, and the usual gap of 1e-4 is allowed
    unless `tolerance` is given. If the search cannot decide the claim, there is a warning.

    SciPy's own `linprog` is allowed HiGHS's tolerances too, unless `tolerance` is given. If it refuses a
    model, or fails on one outside its range, there is a warning and the verdict is "undecided".

    >>> import exactlp
    >>> model = exactlp.model_from_arrays([1], bounds=[(2, 5)])
    >>> assert_solves(lambda **arguments: {"x": [2]}, model).verdict
    'exact'
    """
    __tracebackhide__ = True
    if takes not in ("arrays", "model", "file"):
        raise InputError(f'takes must be "arrays", "model" or "file", not {takes!r}')
    model = case.model if isinstance(case, Oracle) else MODEL.plain(case)
    limits = limits_of(solver, model.integral)
    outside = None if limits is None else limits.range.first_outside(model)
    if limits is not None and outside is None:
        outside = limits.range.answer_outside(solve(as_readers_agree(model).relaxation()))
    with tempfile.TemporaryDirectory() as folder:
        try:
            result = _run(solver, model, takes, folder)
        except (ValueError, OverflowError) as error:
            if outside is None:
                raise
            return _not_judged(model, tolerance, f"{refusal_text(str(error))} {outside}")
        trouble = trouble_of_function(solver, result)
        if refusal := trouble.get("refused"):
            return _not_judged(model, tolerance, f"{refusal_text(refusal)} {outside or ''}".rstrip())
        imprecision = limits and excused_imprecision(trouble.get("failed"), model, limits)
        if imprecision and tolerance is None and not strict:
            return _not_judged(model, tolerance, f"{imprecision} {outside or ''}".rstrip())
        try:
            verdict = certify(model, result, tolerance=or_default(tolerance))
        except InputError as error:
            if outside is not None:
                return _not_judged(model, tolerance, outside)
            raise AssertionError(f"the solver gave no usable answer: {error}\n\n{lp_text(model)}") from None
    return _passed(solver, model, result, verdict, tolerance, strict, outside)


def _passed(
    solver: Callable[..., Any],
    model: Model,
    result: Any,
    verdict: Verdict,
    tolerance: Any,
    strict: bool,
    outside: str | None,
) -> Verdict:
    """Return the verdict, or raise an AssertionError. `outside` says why a model is out of range."""
    __tracebackhide__ = True
    if verdict.verdict == "undecided" and is_left_open(verdict):
        warn("the solver's answer is undecided: the search ran out of time, or the answer has too few digits")
        return verdict
    if verdict.verdict == "undecided":
        raise AssertionError(f"the solver gave nothing that could be checked\n{verdict}\n\n{lp_text(model)}")
    if verdict.verdict != "wrong":
        return verdict
    if outside is not None:
        return _not_judged(model, tolerance, outside)
    if own := own_tolerances(solver, model, "", None if tolerance is None else or_default(tolerance)):
        allow_own_tolerances(verdict, gather(model, result), own)
    if strict or not verdict.tolerance_effect:
        truth = f"The proven answer:\n{verdict.solution}\n\n{lp_text(model)}"
        raise AssertionError(f"the solver's answer is wrong\n{verdict}\n\n{truth}")
    return verdict


def _run(solver: Callable[..., Any], model: Model, takes: str, folder: str) -> Any:
    if takes == "file":
        write_quietly(model, path := os.path.join(folder, "model.mps"))
        return solver(path)
    return solver(**keywords_for(model)) if takes == "arrays" else solver(model)


def _not_judged(model: Model, tolerance: Any, cause: str) -> Verdict:
    warn(f"the solver was not tested on this model. {cause}")
    used = to_fraction(or_default(tolerance))
    return Verdict(
        solve(model.relaxation()), "unknown", used, parts={"status": "undecided"}, findings=[cause]
    )
