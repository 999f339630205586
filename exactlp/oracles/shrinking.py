"""Shrink a model while it still shows a fault."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from gmpy2 import mpq

from exactlp.base.rationals import ZERO
from exactlp.lp.model import Column, Model, Row
from exactlp.oracles.planting import with_parts

_MOST_TRIALS = 1500


def shrink(model: Model, still_fails: Callable[[Model], bool]) -> Model:
    """Drop rows and columns, halves first, then simplify numbers, until nothing helps or trials run out.

    An integer program keeps at least one integer column.
    """
    trials, improved = 0, True
    kinds = [_without_rows, _without_columns, _simpler_columns, _simpler_rows]
    if model.integral:
        kinds += [_fewer_integers, _narrower_columns, _smaller_rows]
    while improved:
        improved = False
        for changes in kinds:
            skipped = 0
            while trials < _MOST_TRIALS:
                # After a success the candidates are rebuilt, and those that already failed are passed over.
                candidate = next((make for k, make in enumerate(changes(model)) if k >= skipped), None)
                if candidate is None:
                    break
                trials += 1
                if (smaller := candidate()).integral == model.integral and still_fails(smaller):
                    model, improved = smaller, True
                else:
                    skipped += 1
    return model


def with_plain_names(model: Model) -> Model:
    columns = tuple(column._replace(name=f"x{j}") for j, column in enumerate(model.columns))
    rows = tuple(row._replace(name=f"r{i}") for i, row in enumerate(model.rows))
    integers = frozenset(f"x{j}" for j, name in enumerate(model.column_names) if name in model.integers)
    return replace(model, columns=columns, rows=rows, integers=integers)


Candidates = Iterator[Callable[[], Model]]


def _runs(count: int) -> Iterator[range]:
    length = max(count, 2)
    while length := length // 2:
        yield from (range(start, min(count, start + length)) for start in range(0, count, length))


def _without_rows(model: Model) -> Candidates:
    def without(run: range) -> Model:
        return replace(model, rows=model.rows[: run.start] + model.rows[run.stop :])

    return (partial(without, run) for run in _runs(len(model.rows)))


def _a_bound(column: Column) -> mpq:
    return (column.upper or ZERO) if column.lower is None else column.lower


def _top(column: Column) -> mpq:
    return _a_bound(column) if column.upper is None else mpq(column.upper // 1)


def _without_columns(model: Model) -> Candidates:
    """Yield the models in which a run of columns is fixed at 0, or at a bound, and removed."""

    def without(run: range, value_of: Callable[[Column], mpq]) -> Model:
        values = {j: value_of(model.columns[j]) for j in run}

        def kept(row: Row) -> Row:
            moved = sum((a * values[j] for j, a in row.entries if j in run), ZERO)
            lower, upper = (None if end is None else end - moved for end in (row.lower, row.upper))
            entries = tuple((j if j < run.stop else j - len(run), a) for j, a in row.entries if j not in run)
            return Row(row.name, lower, upper, entries)

        columns = model.columns[: run.start] + model.columns[run.stop :]
        return with_parts(model, columns, list(map(kept, model.rows)))

    for run in _runs(len(model.columns)) if len(model.columns) > 1 else ():
        yield partial(without, run, lambda _: ZERO)
        if any(column.lower or column.upper for column in model.columns[run.start : run.stop]):
            yield partial(without, run, _a_bound)
            if model.integral:
                yield partial(without, run, _top)


def _with_column(model: Model, j: int, column: Column) -> Model:
    return replace(model, columns=(*model.columns[:j], column, *model.columns[j + 1 :]))


def _with_row(model: Model, i: int, row: Row) -> Model:
    return replace(model, rows=(*model.rows[:i], row, *model.rows[i + 1 :]))


def _simpler_columns(model: Model) -> Candidates:
    for j, column in enumerate(model.columns):
        options = [column._replace(lower=ZERO, upper=None)]
        if model.integral:  # A bound is kept, since the answer is then easy to confirm by enumeration.
            ends = _simpler_ends(column.lower, column.upper)
            absent = (column.lower, column.upper).count(None)
            options = [column._replace(lower=a, upper=b) for a, b in ends if (a, b).count(None) == absent]
        elif options != [column]:  # no bounds are simpler than x ≥ 0
            options += [
                column._replace(lower=a, upper=b) for a, b in _simpler_ends(column.lower, column.upper)
            ]
        options += [column._replace(cost=cost) for cost in _simpler(column.cost)]
        yield from (partial(_with_column, model, j, option) for option in options if option != column)


def _simpler_rows(model: Model) -> Candidates:
    for i, row in enumerate(model.rows):
        for k, (j, a) in enumerate(row.entries):
            for value in _simpler(a):
                entries = (*row.entries[:k], *([(j, value)] if value else []), *row.entries[k + 1 :])
                yield partial(_with_row, model, i, row._replace(entries=entries))
        for ends in _simpler_ends(row.lower, row.upper):
            yield partial(_with_row, model, i, Row(row.name, *ends, row.entries))


def _fewer_integers(model: Model) -> Candidates:
    names = (name for name in model.column_names if name in model.integers)
    return (partial(replace, model, integers=model.integers - {name}) for name in names)


def _narrower_columns(model: Model) -> Candidates:
    """Yield the models in which a column gains an absent bound, or has half of a bound or of its cost."""
    for j, column in enumerate(model.columns):
        lower, upper = column.lower, column.upper
        lowers = [min(ZERO, upper or ZERO) - 10] if lower is None else _halved(lower)
        uppers = [max(ZERO, lower or ZERO) + 10] if upper is None else _halved(upper)
        options = [column._replace(lower=end) for end in lowers if upper is None or end <= upper]
        options += [column._replace(upper=end) for end in uppers if lower is None or lower <= end]
        options += [column._replace(cost=cost) for cost in _halved(column.cost)]
        yield from (partial(_with_column, model, j, option) for option in options)


def _smaller_rows(model: Model) -> Candidates:
    """Yield the models in which a row has about half of each of its numbers, or of one entry."""
    for i, row in enumerate(model.rows):
        if row.entries and all(_halved(a) for _, a in row.entries):
            lower, upper = (end and mpq(round(end / 2)) for end in (row.lower, row.upper))
            halves = tuple((j, _halved(a)[0]) for j, a in row.entries)
            yield partial(_with_row, model, i, Row(row.name, lower, upper, halves))
        for k, (j, a) in enumerate(row.entries):
            for half in _halved(a):
                entries = (*row.entries[:k], (j, half), *row.entries[k + 1 :])
                yield partial(_with_row, model, i, row._replace(entries=entries))


def _halved(value: mpq) -> list[mpq]:
    """The whole number nearest to half the value, unless the value is small."""
    return [mpq(round(value / 2))] if abs(value) > 2 else []


def _simpler_ends(lower: mpq | None, upper: mpq | None) -> list[tuple[mpq | None, mpq | None]]:
    """List simpler bounds that do not cross: one of the two dropped, or with a simpler number."""
    options = [(None, upper), (lower, None)] if lower is not None and upper is not None else []
    if lower == upper:
        return [*options, *((value, value) for value in _simpler(lower or ZERO))]
    options += [(value, upper) for value in _simpler(lower or ZERO) if upper is None or value <= upper]
    return options + [(lower, value) for value in _simpler(upper or ZERO) if lower is None or lower <= value]


def _simpler(value: mpq) -> list[mpq]:
    """0, ±1 and the nearest integer, as far as each is simpler than the value."""
    options = [ZERO, mpq(1 if value > 0 else -1), mpq(round(value))] if value else []
    return list(dict.fromkeys(options[: options.index(value)] if value in options else options))
