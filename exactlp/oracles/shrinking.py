"""Shrink a model while it still shows a fault."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from gmpy2 import mpq

from exactlp.base.rationals import ZERO
from exactlp.lp.model import Column, Model, Row

_MOST_TRIALS = 600


def shrink(model: Model, still_fails: Callable[[Model], bool]) -> Model:
    """Drop rows and columns, halves first, then simplify numbers, until nothing helps or trials run out."""
    trials, improved = 0, True
    while improved:
        improved = False
        for changes in (_without_rows, _without_columns, _simpler_columns, _simpler_rows):
            skipped = 0
            while trials < _MOST_TRIALS:
                # After a success the candidates are rebuilt, and those that already failed are passed over.
                candidate = next((make for k, make in enumerate(changes(model)) if k >= skipped), None)
                if candidate is None:
                    break
                trials += 1
                if still_fails(smaller := candidate()):
                    model, improved = smaller, True
                else:
                    skipped += 1
    return model


Candidates = Iterator[Callable[[], Model]]


def _runs(count: int) -> Iterator[range]:
    length = count
    while length := length // 2:
        yield from (range(start, min(count, start + length)) for start in range(0, count, length))


def _without_rows(model: Model) -> Candidates:
    def without(run: range) -> Model:
        return replace(model, rows=model.rows[: run.start] + model.rows[run.stop :])

    return (partial(without, run) for run in _runs(len(model.rows)))


def _without_columns(model: Model) -> Candidates:
    def without(run: range) -> Model:
        def kept(row: Row) -> Row:
            return row._replace(
                entries=tuple((j - len(run) * (j >= run.stop), a) for j, a in row.entries if j not in run)
            )

        return replace(
            model,
            columns=model.columns[: run.start] + model.columns[run.stop :],
            rows=tuple(map(kept, model.rows)),
        )

    return (partial(without, run) for run in _runs(len(model.columns)))


def _simpler_columns(model: Model) -> Candidates:
    def changed(j: int, column: Column) -> Model:
        return replace(model, columns=(*model.columns[:j], column, *model.columns[j + 1 :]))

    for j, column in enumerate(model.columns):
        options = [
            column._replace(lower=ZERO, upper=None),
            *(column._replace(cost=c) for c in _simpler(column.cost)),
        ]
        yield from (partial(changed, j, option) for option in options if option != column)


def _simpler_rows(model: Model) -> Candidates:
    def changed(i: int, row: Row) -> Model:
        return replace(model, rows=(*model.rows[:i], row, *model.rows[i + 1 :]))

    for i, row in enumerate(model.rows):
        for k, (j, a) in enumerate(row.entries):
            for value in _simpler(a):
                entries = (*row.entries[:k], *([(j, value)] if value else []), *row.entries[k + 1 :])
                yield partial(changed, i, row._replace(entries=entries))
        if row.lower is not None and row.upper is not None:
            yield from (
                partial(changed, i, side) for side in (row._replace(lower=None), row._replace(upper=None))
            )


def _simpler(value: mpq) -> list[mpq]:
    """0, ±1 and the nearest integer, as far as each is simpler than the value."""
    options = [ZERO, mpq(1 if value > 0 else -1), mpq(round(value))] if value else []
    return list(dict.fromkeys(options[: options.index(value)] if value in options else options))
