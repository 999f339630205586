"""Notice, in floats, which open questions a point may settle without a solve of their own."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from exactlp.analysis.bounds.floats import NOISE, FloatSolver
from exactlp.analysis.bounds.question import Question
from exactlp.base.rationals import ONE
from exactlp.methods.auto.highs.tables import Floats
from exactlp.methods.simplex.form import Form


class Watch:
    """The questions that are about one item of the unchanged model, by their indices in `questions`."""

    def __init__(self, form: Form, floats: FloatSolver, questions: Sequence[Question]) -> None:
        self._items = np.zeros(len(questions), np.int64)
        # NaN equals nothing and exceeds nothing, so it marks a question that is not watched.
        self._ends, self._cutoffs = np.full((2, len(questions)), np.nan)
        self._by_column: dict[int, list[int]] = defaultdict(list)
        for index, question in enumerate(questions):
            if question.changes:
                continue
            for j, _ in question.costs:
                self._by_column[j].append(index)
            if question.row is not None:
                k, factor = form.n + question.row, ONE
            elif len(question.costs) == 1:
                k, factor = question.costs[0]
            else:
                continue
            self._items[index] = k
            end = form.lower[k] if (factor > 0) == (question.sense == "min") else form.upper[k]
            if end is not None:
                self._ends[index] = floats.in_units(k, end)
            if question.cutoff is not None:
                self._cutoffs[index] = max(NOISE, floats.in_units(k, question.cutoff / abs(factor)))

    def drop(self, index: int) -> None:
        self._ends[index] = self._cutoffs[index] = np.nan

    def at_point(self, values: Floats) -> list[int]:
        """Return the questions whose item seems to be on its own bound there, or past its cutoff."""
        if not len(values):
            return []
        own = values[self._items]
        hits = (np.abs(own - self._ends) <= NOISE) | (np.abs(own) >= self._cutoffs)
        found: list[int] = np.flatnonzero(hits).tolist()
        return found

    def with_columns(self, columns: Iterable[int]) -> list[int]:
        """Return the questions with a cost on any of these columns."""
        return sorted({index for j in columns for index in self._by_column.get(j, ())})
