"""Ordinary inputs that could cost a hundred times too much. Each must end in a cheap stage, by few pivots."""

import subprocess
import sys
from dataclasses import replace
from functools import partial
from itertools import product
from random import Random

import numpy as np
import pytest
from gmpy2 import mpq

import exactlp
from exactlp.lp.basis import Basis
from exactlp.lp.certificate import objective_of
from exactlp.lp.model import Row
from exactlp.methods import auto
from exactlp.methods.auto.guess import try_guess
from exactlp.methods.auto.highs import session
from exactlp.methods.auto.highs.chains import chain_starts, guess_from
from exactlp.methods.auto.highs.float_lp import in_floats
from exactlp.methods.auto.highs.loaded import LoadedHighs
from exactlp.methods.auto.highs.scaling import Scaling, balance
from exactlp.methods.auto.highs.tables import Tables
from exactlp.methods.auto.refinement.lp import RefinementLP
from exactlp.methods.auto.refinement.violations import Factored, FixedPointLP
from exactlp.methods.auto.search import Search
from exactlp.methods.simplex.form import Form
from exactlp.methods.workspace import Workspace
from tests.methods.test_large import sparse_model
from tests.support import answer, by_stages

IN_DOUBLES = auto.highs_in_doubles, auto.iterative_refinement
WITHOUT_LONG_FLOATS = auto.STAGES[: auto.STAGES.index(auto.precision_boosting)]
LENGTH = 400


def chain(status, lower=0, ratio=1, width=None, order=None):
    """Max x₀ with ratio·xᵢ − xᵢ₊₁ ≤ 1, whose last variable is at most 0 if optimal; or the cycle with ≥ 1."""
    count = LENGTH if status == "infeasible" else LENGTH + 1
    place = list(range(count)) if order is None else Random(order).sample(range(count), count)
    columns = [None] * count
    for k, j in enumerate(place):
        columns[j] = f"x{k}", int(k == 0), lower, 0 if status == "optimal" and k == LENGTH else None
    sides = (1, width and 1 + width) if status == "infeasible" else (width and 1 - width, 1)
    rows = [
        (f"r{k}", *sides, sorted([(place[k], ratio), (place[(k + 1) % count], -1)])) for k in range(LENGTH)
    ]
    return exactlp.Model(columns, rows if order is None else Random(order).sample(rows, LENGTH), "max")


@pytest.mark.parametrize("status", ["unbounded", "infeasible", "optimal"])
@pytest.mark.parametrize("shape", [{}, {"lower": None}, {"order": 1}, {"lower": None, "width": 3}], ids=str)
def test_a_long_chain_takes_a_few_pivots(status, shape, tune):
    tune(chain_from_rows=200)
    solution = by_stages(chain(status, **shape), auto.long_chain)
    assert answer(solution) == (status, LENGTH if status == "optimal" else None)
    assert solution.iterations <= 3


@pytest.mark.parametrize("status", ["unbounded", "infeasible", "optimal"])
@pytest.mark.parametrize("order", [None, 1])
def test_a_ladder_starts_from_its_strictest_rows(status, order, tune):
    """The rows that span three links allow 2 in place of 3, and those that span two or four are loose."""
    tune(chain_from_rows=200, most_chain_pivots=5, chain_pivots=20)
    model = chain(status, order=order)
    place = {column.name: j for j, column in enumerate(model.columns)}
    rungs = [
        (f"skip{step}_{k}", *sides, sorted([(place[f"x{k}"], 1), (place[f"x{k + step}"], -1)]))
        for step, most in ((2, 3), (3, 2), (4, 9))
        for sides in [(most, None) if status == "infeasible" else (None, most)]
        for k in range(len(place) - step)
    ]
    solution = by_stages(replace(model, rows=[*model.rows, *rungs]), auto.long_chain)
    assert answer(solution) == (status, 133 * 2 + 1 if status == "optimal" else None)


OVERFLOWING_START = """
import exactlp

def cycle(ratio):
    rows = [(f"r{k}", 1, None, sorted([(k, 1), ((k + 1) % LENGTH, -ratio)])) for k in range(LENGTH)]
    return exactlp.Model([(f"x{k}", int(k == 0), 0, None) for k in range(LENGTH)], rows, "max")

LENGTH = 2500
print(exactlp.solve(cycle(2), warm_start=exactlp.solve(cycle(1))).status)
"""


def test_a_warm_start_that_overflows_doubles_does_not_crash_the_process():
    done = subprocess.run(
        [sys.executable, "-c", OVERFLOWING_START], capture_output=True, text=True, timeout=60
    )
    assert (done.returncode, done.stdout) == (0, "infeasible\n")


@pytest.mark.parametrize(("ratio", "is_dropped"), [(1, False), (mpq(1, 8), True)])
def test_only_a_start_that_overflows_is_dropped(ratio, is_dropped):
    form, start = Form(chain("optimal", ratio=ratio)), Basis(frozenset(range(LENGTH)))
    highs = LoadedHighs(form, start)
    assert highs.drop_unsafe_start() == is_dropped
    highs.start_from(start)
    assert highs.drop_unsafe_start() == is_dropped


def test_every_run_of_a_workspace_tests_its_start(monkeypatch):
    held = []

    def running(highs, *more, **options):
        held.append(highs.getBasis().valid)
        return session.Running(highs, *more, **options)

    monkeypatch.setattr("exactlp.methods.auto.highs.loaded.Running", running)
    for ratio in (1, mpq(1, 8)):
        Workspace(chain("optimal", ratio=ratio), Basis(frozenset(range(LENGTH)))).solve_in_floats()
    assert held == [True, False]


@pytest.mark.parametrize(("ratio", "is_taken"), [(1, True), (mpq(1, 4), False)])
def test_refinement_takes_no_start_that_overflows(ratio, is_taken):
    tables = Tables(chain("optimal", ratio=ratio))
    ending = RefinementLP(tables, in_floats(tables)).start_from(Basis(frozenset(range(LENGTH))))
    assert (ending is not None) == is_taken


def test_a_chain_starts_afresh_in_place_of_a_start_that_overflows(tune):
    tune(chain_from_rows=200, steep_chain_bits_a_row=4)
    search = Search(
        chain("optimal", ratio=mpq(1, 8)), [auto.long_chain], start=Basis(frozenset(range(LENGTH)))
    )
    assert search.run().certificate.status == "optimal"


def test_a_chain_that_outgrows_doubles_is_pivoted_exactly(tune, monkeypatch):
    tune(chain_from_rows=200)
    monkeypatch.setattr("exactlp.methods.auto.highs.chains.guess_from", None)
    solution = by_stages(chain("optimal", ratio=2), auto.long_chain)
    assert answer(solution) == ("optimal", 1 - mpq(1, 2**LENGTH))


@pytest.mark.parametrize("status", ["unbounded", "infeasible", "optimal"])
def test_a_chain_of_equations_in_free_variables_needs_no_float_pivot(status, tune, monkeypatch):
    tune(chain_from_rows=200)
    monkeypatch.setattr("exactlp.methods.auto.highs.chains.guess_from", None)
    model = chain(status, lower=None)
    model = replace(model, rows=[row._replace(lower=1, upper=1) for row in model.rows])
    assert answer(by_stages(model, auto.long_chain)) == (status, LENGTH if status == "optimal" else None)


@pytest.mark.parametrize("status", ["unbounded", "infeasible", "optimal"])
def test_solve_takes_a_few_pivots_on_a_long_chain(status, tune, monkeypatch):
    tune(chain_from_rows=200)
    monkeypatch.setattr(LoadedHighs, "guess", None)
    assert exactlp.solve(chain(status)).status == status


def test_a_chain_is_rooted_at_each_of_its_ends(tune):
    tune(chain_from_rows=200)
    starts = chain_starts(in_floats(Tables(chain("optimal"))))
    assert sorted(set(range(LENGTH + 1)).difference(start.columns).pop() for start in starts) == [0, LENGTH]


def test_highs_gets_a_chain_with_its_leaves_first(tune, monkeypatch):
    """Then each column is a singleton once those before it are gone, and one pass factors the basis."""
    tune(chain_from_rows=200)
    lp, loaded, load = in_floats(Tables(chain("optimal", order=1))), [], session.load
    monkeypatch.setattr(session, "load", lambda highs, given: loaded.append(given) or load(highs, given))
    guess_from(lp, next(chain_starts(lp)))
    assert np.sort(loaded[0].columns.reshape(-1, 2)).tolist() == [[k, k + 1] for k in range(LENGTH)]


def test_a_chain_of_ranged_rows_flips_them_all_at_once(tune, monkeypatch):
    """Each row must go from its lower side to its upper. HiGHS counts no flips, so the method must tell."""
    strategies, running = [], session.Running
    monkeypatch.setattr(
        session,
        "Running",
        lambda highs: strategies.append(highs.getOptions().simplex_strategy) or running(highs),
    )
    tune(chain_from_rows=200)
    rows = chain("optimal", width=1).rows
    columns = [(f"x{k}", int(k == 0), 0, 0 if k == LENGTH else 10**4) for k in range(LENGTH + 1)]
    model = exactlp.Model(columns, rows, "max")
    lp = in_floats(Tables(model))
    (start,) = (start for start in chain_starts(lp) if 0 in start.columns)
    assert objective_of(try_guess(Form(model), guess_from(lp, start))) == LENGTH
    assert strategies[-1] == 1  # the dual method


def test_a_chain_with_many_slack_rows_is_left_to_the_next_stage(tune):
    tune(chain_from_rows=200, chain_pivots=5)
    sides = [1, 9, 1, 1] * 100
    rows = [(f"r{k}", side, None, [(k, 1), (k + 1, 1)]) for k, side in enumerate(sides)]
    model = exactlp.Model([(f"x{k}", 1, 0, None) for k in range(401)], rows, "min")
    with pytest.raises(RuntimeError, match="no stage reached"):
        by_stages(model, auto.long_chain)
    assert answer(exactlp.solve(model)) == ("optimal", 100 * (9 + 1))


def test_a_model_of_many_short_rows_is_no_chain(tune):
    tune(chain_from_rows=200)
    assert not list(chain_starts(in_floats(Tables(sparse_model(400, 300, length=3)))))


def with_odd(model, place, value):
    """The model with one number replaced, at a variable and a row that matter to its optimum."""
    solution, columns, rows = exactlp.solve(model), list(model.columns), list(model.rows)
    j = next(j for j, column in enumerate(columns) if 0 < solution.x[column.name] < 1)
    i = next(i for i, row in enumerate(rows) if solution.duals[row.name] and j not in dict(row.entries))
    if place == "entry":
        rows[i] = rows[i]._replace(entries=tuple(sorted([*rows[i].entries, (j, value)])))
    elif place == "side":
        rows[i] = rows[i]._replace(upper=value)
    else:
        columns[j] = columns[j]._replace(**{place: value})
    return replace(model, columns=tuple(columns), rows=tuple(rows))


@pytest.mark.parametrize(
    ("place", "exponent"),
    [*product(["cost", "side", "upper"], [-400, -60, 30, 400]), ("entry", 30), ("entry", 400)],
)
def test_one_odd_number_needs_no_long_floats(place, exponent):
    model = with_odd(sparse_model(150, 200), place, mpq(10) ** exponent)
    assert by_stages(model, *IN_DOUBLES).status == "optimal"


@pytest.mark.parametrize("exponent", [-400, -60])
def test_a_tiny_pivot_is_all_that_is_left_to_long_floats(exponent):
    model = with_odd(sparse_model(150, 200), "entry", mpq(10) ** exponent)
    guesses = []

    def boosting(search):
        for guess in auto.precision_boosting(search):
            guesses.append(guess)
            yield guess

    assert by_stages(model, *IN_DOUBLES, boosting).status == "optimal"
    assert len(guesses) == 1
    assert guesses[0].iterations <= 10


def test_a_huge_entry_that_makes_other_values_huge_keeps_its_basis():
    """The new row is 10^100·z = Σw, where z ≥ 1, and the cheapest w takes it all."""
    model, huge = sparse_model(150, 200), mpq(10) ** 100
    columns = (*model.columns, ("z", 0, 0, None), ("v", -2, 0, None), ("w", -1, 0, None))
    rows = (*model.rows, ("least", 1, None, [(200, 1)]), ("huge", 0, 0, [(200, huge), (201, -1), (202, -1)]))
    solution = by_stages(exactlp.Model(columns, rows, "max"), *IN_DOUBLES)
    assert solution.objective == exactlp.solve(model).objective - huge


def test_a_huge_entry_among_ones_is_cut_down_only_for_a_guess():
    model = chain("optimal")
    rows = (*model.rows, ("huge", None, 0, [(0, -(10**60)), (7, 1)]))
    form = Form(exactlp.Model(model.columns, rows, "max"))
    assert abs(LoadedHighs(form, None, may_cut=True).lp.values).max() < 10**5
    assert abs(LoadedHighs(form, None).lp.values).max() > 10**13


@pytest.mark.parametrize("place", ["cost", "lower"])
def test_a_huge_cost_or_near_bound_is_cut_down(place):
    model = sparse_model(150, 200)
    first = model.columns[0]._replace(upper=None, **{place: mpq(10) ** 60})
    lp = LoadedHighs(Form(replace(model, columns=(first, *model.columns[1:]))), None, may_cut=True).lp
    assert 100 < max(abs(lp.costs).max(), lp.lower.max()) < 10**6


def test_a_huge_entry_in_a_slack_row_is_refined():
    """The near ties need refinement, and the huge entry's column is basic at an ordinary value."""
    model = sparse_model(150, 200, tiny=mpq(1, 10**30))
    best = exactlp.solve(model)
    j = next(j for j, column in enumerate(model.columns) if 0.1 < best.x[column.name] < 0.9)
    rows = (*model.rows, ("huge", 1, None, sorted([(j, mpq(10) ** 60), ((j + 1) % 200, 1)])))
    assert answer(by_stages(replace(model, rows=rows), *IN_DOUBLES)) == answer(best)


@pytest.mark.parametrize("bits", [70, 150])
def test_rounding_in_huge_values_is_no_violation(bits):
    """In x/3 = 2^bits and x/7 ± y = 2^bits·3/7, y is exactly on its bound 0."""
    for sign in (1, -1):
        sides, terms = (
            (mpq(2**bits), mpq(3 * 2**bits, 7)),
            ([(0, mpq(1, 3))], [(0, mpq(1, 7)), (1, mpq(sign))]),
        )
        rows = [(f"r{i}", side, side, terms[i]) for i, side in enumerate(sides)]
        tables = Tables(exactlp.Model([("x", 0, 0, None), ("y", 0, 0, None)], rows))
        matrix = np.array([[1 / 3, 0], [1 / 7, sign]])
        basis = Factored(np.arange(2), partial(np.linalg.solve, matrix), partial(np.linalg.solve, matrix.T))
        fixed_point = FixedPointLP(tables, Scaling(np.zeros(4, np.int64), 0), 208)
        assert fixed_point.errors(basis, np.zeros(4, bool), 208).primal_bits == 0


@pytest.mark.parametrize(("upper", "status"), [(1, "infeasible"), (None, "optimal")])
def test_a_tiny_entry_in_a_conflict_needs_no_long_floats_unless_it_ends_the_conflict(upper, status):
    """In u + v + 10^-60·z ≥ 3, u and v are at most 1, and only another row can keep z small."""
    model = sparse_model(150, 200)
    conflict = "conflict", 3, None, [(200, 1), (201, 1), (202, mpq(1, 10**60))]
    columns = (*model.columns, ("u", 0, 0, 1), ("v", 0, 0, 1), ("z", 0, 0, None), ("w", 0, 0, upper))
    rows = (*model.rows, conflict, ("small", None, 0, [(202, 1), (203, -1)]))
    model = exactlp.Model(columns, rows, "max")
    with pytest.raises(RuntimeError, match="no stage reached"):
        by_stages(model, *IN_DOUBLES)
    assert by_stages(model, *(auto.STAGES if upper is None else WITHOUT_LONG_FLOATS)).status == status


@pytest.mark.parametrize(("least", "status"), [(1, "infeasible"), (0, "optimal")])
def test_highs_never_gets_a_model_that_a_huge_entry_makes_infeasible(least, status, monkeypatch):
    """The new rows are 10^60·z + x₀ ≤ 1 and z ≥ `least`. The LP of the violations has further columns."""
    model, widths, guess = sparse_model(150, 200), [], LoadedHighs.guess
    columns = (*model.columns, ("z", 0, 0, None))
    huge = "huge", None, 1, [(0, 1), (200, mpq(10) ** 60)]
    rows = (*model.rows, huge, ("least", least, None, [(200, 1)]))
    monkeypatch.setattr(LoadedHighs, "guess", lambda own: widths.append(len(own.lp.costs)) or guess(own))
    assert exactlp.solve(exactlp.Model(columns, rows, "max")).status == status
    assert (201 in widths) == (status == "optimal")


@pytest.mark.parametrize("exponent", [-400, -60, 60])
def test_one_odd_entry_leaves_the_scaling_alone(exponent):
    model = with_odd(sparse_model(150, 200), "entry", mpq(10) ** exponent)
    assert abs(balance(Tables(model)).units).max() <= 3


@pytest.mark.parametrize(("side", "status"), [(0, "optimal"), (-1, "infeasible")])
def test_a_near_copy_of_an_equation_is_solved_as_their_difference(side, status):
    """Each copy is three times the equation, plus 10^-15 times a plain row: xⱼ ≤ `side`."""
    model, tiny = sparse_model(150, 200), mpq(1, 10**15)
    best = exactlp.solve(model)
    x, rows, copies, plain = [best.x[column.name] for column in model.columns], list(model.rows), [], []
    for i in range(1, 40, 8):
        j = max(dict(rows[i].entries), key=x.__getitem__)
        level = sum(a * mpq(x[k]) for k, a in rows[i].entries if k != j)
        rows[i] = rows[i]._replace(lower=level, upper=level)
        entries = tuple((k, 3 * a + tiny * (k == j)) for k, a in rows[i].entries)
        copies.append(Row(f"copy{i}", None, 3 * level + tiny * side, entries))
        plain.append(Row(f"copy{i}", None, mpq(side), ((j, mpq(1)),)))
    truth = answer(exactlp.solve(replace(model, rows=(*rows, *plain))))
    assert truth[0] == status
    model = replace(model, rows=(*rows, *copies))
    assert answer(by_stages(model, *WITHOUT_LONG_FLOATS)) == truth
    assert answer(by_stages(model, auto.row_differences, *IN_DOUBLES)) == truth
    with pytest.raises(RuntimeError, match="no stage reached"):
        by_stages(model, auto.highs_in_doubles)
