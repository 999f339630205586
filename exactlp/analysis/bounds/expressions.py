"""Turn the `of` of `bounds` into questions. No checker guards this, so it refuses what it does not know."""

from collections.abc import Mapping
from typing import Any

from gmpy2 import mpq

from exactlp.analysis.bounds.question import Question
from exactlp.base.arguments import NUMBER, naming, require
from exactlp.base.errors import InputError
from exactlp.base.rationals import ONE, ZERO, quote, to_rational
from exactlp.lp.model import Model, ModelSource, sparse_entries
from exactlp.solving.problem.expressions import Linear, named_terms
from exactlp.solving.problem.parts import Constraint, PartOwner, Variable


def questions_of(source: Model | ModelSource, model: Model, of: Any) -> list[Question]:
    """Return a question for the least value of each thing in `of`. `model` is that of `source`."""
    if of is None:
        return [Question(name, "min", ((j, ONE),)) for j, name in enumerate(model.column_names)]
    reader = _Reader(source, model)
    if not isinstance(of, Mapping):
        names = [of] if isinstance(of, str | Linear | Constraint) else of
        return list({question.name: question for question in map(reader.named, names)}.values())
    questions = []
    for label, given in of.items():
        if not isinstance(label, str):
            raise InputError(f"a label in `of` must be a string, not {type(label).__name__}")
        with naming(f"the expression {quote(label)}"):
            questions.append(reader.expression(given)._replace(name=str(label)))
    return questions


class _Reader:
    def __init__(self, source: Model | ModelSource, model: Model) -> None:
        self._model, self._problem = model, source if isinstance(source, PartOwner) else None
        self._columns = {name: j for j, name in enumerate(model.column_names)}
        self._rows = {name: i for i, name in enumerate(model.row_names)}

    def named(self, given: Any) -> Question:
        """Return the question about a variable or a row. A name that both have means the variable."""
        if isinstance(given, Constraint):
            return self._row((self._problem._constraint(given) if self._problem else given).name)
        if isinstance(given, str) and given not in self._columns:
            return self._row(given, "variable or row")
        if not isinstance(given, str | Variable):
            raise InputError(
                f"`of` lists names, not {type(given).__name__}: an expression needs a label, "
                'as in of={"total": expression}'
            )
        j = self._column(given)
        return Question(self._model.column_names[j], "min", ((j, ONE),))

    def expression(self, given: Any) -> Question:
        if isinstance(given, str | Constraint):
            return self.named(given)
        terms: list[tuple[Any, mpq]] = []
        if isinstance(given, Linear):
            if self._problem:
                # This refuses another problem's variables, and removed ones.
                self._problem._coefficients(given)
            terms, constant = named_terms(given._sums()), given._constant
        elif hasattr(given, "items"):
            for key, value in given.items():
                require(f"the coefficient of {quote(str(key))}", value, NUMBER)
                terms.append((key, to_rational(value, self._model.numbers)))
            constant = ZERO
        else:
            raise InputError(
                "it must be a name, an Expression, or a mapping from names to coefficients, as in "
                f'of={{"total": {{"x": 1, "y": 2}}}}, not {type(given).__name__}'
            )
        costs: dict[int, mpq] = {}
        for key, value in terms:
            j = self._column(key)
            costs[j] = costs.get(j, ZERO) + value
        return Question("", "min", sparse_entries(costs), constant)

    def _column(self, given: Any) -> int:
        if isinstance(given, Variable):
            given = (self._problem._variable(given) if self._problem else given).name
        if not isinstance(given, str) or given not in self._columns:
            raise InputError(f"no variable is named {quote(str(given))}")
        return self._columns[given]

    def _row(self, name: str, kind: str = "row") -> Question:
        if name not in self._rows:
            raise InputError(f"no {kind} is named {quote(name)}")
        i = self._rows[name]
        return Question(str(name), "min", tuple(self._model.data.terms(i)), row=i)
