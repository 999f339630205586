"""The model that a written proof is about, and what its rows do at a point and along a ray."""

from collections.abc import Callable
from functools import partial

from gmpy2 import mpq

from exactlp.lp.derivation import objective_terms
from exactlp.lp.model import Model, Row
from exactlp.lp.text import Formula
from exactlp.lp.vector import Vector
from exactlp.writeups.pages import Page, length_on_page

STATABLE = 20_000  # The most characters of a model, or of a list of its rows. That is about seven pages.


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def is_small(model: Model) -> bool:
    """Whether the model is stated in full."""
    size = model.nonzeros + len(model.column_names) + len(model.row_names)
    return 2 * size <= STATABLE and _fits(partial(_state_in_full, model=model))


def _fits(write: Callable[[Page], None]) -> bool:
    return length_on_page(write) <= STATABLE


def state_model(page: Page, model: Model, file: str | None, with_objective: bool) -> None:
    """Name the model, by its `file` if it has no name, and state it if it is small.

    Of a larger one, only the objective is shown, and only `with_objective`.
    """
    if name := model.name or file:
        page.part("Model", f"This proof is about the model {'named' if model.name else 'in the file'}")
        page.show([page.name(name)])
    variables, rows = counted(len(model.column_names), "variable"), counted(len(model.row_names), "row")
    text = f"The model has {variables} and {rows}."
    integers = counted(len(model.integers), "integer variable")
    if model.integral:
        text += f" It is an integer program, with {integers}."
    if model.relaxed:
        text += f" It is the LP relaxation, with {integers} made continuous."
    if model.numbers == "binary":
        text += " Its numbers are the doubles nearest to those that were given."
    say = page.say if name else lambda text: page.part("Model", f"{text} It has no name.")
    if is_small(model):
        say(text)
        _state_in_full(page, model)
        return
    say(
        f"{text} It is too large to state here. To confirm that the rows and bounds below are the model's, "
        "and that a point is feasible, you need the model's file, or its certificate, which holds all of it."
    )
    if with_objective:
        _state_objective(page, model)


def _state_objective(page: Page, model: Model) -> None:
    page.say(f"It {model.sense}imises")
    page.show(page.sum(objective_terms(model), model.offset))


def _state_in_full(page: Page, model: Model) -> None:
    _state_objective(page, model)
    if model.rows:
        page.say("subject to these rows:")
        page.show(*(_stated_row(page, model, row) for row in model.rows))
    kinds: dict[tuple[bool, mpq | None, mpq | None], list[str]] = {}
    for name, _, lower, upper in model.columns:
        kinds.setdefault((model.integral and name in model.integers, lower, upper), []).append(name)
    if kinds:
        page.say("Its variables, with their bounds, are:")
        page.show(*([*_kind(page, *kind), *page.listed(names)] for kind, names in kinds.items()))


def _kind(page: Page, is_integer: bool, lower: mpq | None, upper: mpq | None) -> Formula:
    """Return the words that stand before the variables which have these bounds."""
    kind = "integer" if is_integer else "real"
    ends = [(words, end) for words, end in (("at least", lower), ("at most", upper)) if end is not None]
    if lower is not None and upper is not None:
        ends = [("equal to", lower)] if lower == upper else [("from", lower), ("to", upper)]
    pieces = [page.words(f"{kind}," if ends else f"{kind}, free")]
    pieces += [f"{page.words(words)} {page.datum(end)}" for words, end in ends]
    return [*pieces[:-1], page.heading(pieces[-1])]


def _stated_row(page: Page, model: Model, row: Row) -> Formula:
    return _between(page, row, page.sum([(model.column_names[j], a) for j, a in row.entries]))


def _between(page: Page, row: Row, middle: Formula) -> Formula:
    """Return a row's name, and then `middle` between the row's bounds."""
    name, lower, upper = page.heading(page.name(row.name)), row.lower, row.upper
    if lower is None:
        end = page.words("is free") if upper is None else f"{page.sign('≤')} {page.datum(upper)}"
        return [name, *middle, end]
    if upper is None or lower == upper:
        return [name, *middle, f"{page.sign('≥' if upper is None else '=')} {page.datum(lower)}"]
    return [name, f"{page.datum(lower)} {page.sign('≤')}", *middle, f"{page.sign('≤')} {page.datum(upper)}"]


def show_rows_at(page: Page, model: Model, point: Vector) -> None:
    """Show each row's value at a point against its bounds, if the model is stated and they are short."""

    def write(page: Page) -> None:
        page.say("There the rows read:")
        page.show(*(_between(page, row, [page.datum(point.dot(row.entries))]) for row in model.rows))

    if model.row_names and any(point.entries.values()) and is_small(model) and _fits(write):
        write(page)


def show_rows_along(page: Page, model: Model, step: Vector) -> None:
    """Show each row that has a variable of the step, with its change, if all of those are short enough."""
    rows = [row for row in model.rows if any(step.entries.get(j) for j, _ in row.entries)]

    def write(page: Page) -> None:
        page.say("Only these rows have a variable that changes, and none moves towards a bound:")
        changes = [
            f"{page.words('whose sum changes by')} {page.datum(step.dot(row.entries))}" for row in rows
        ]
        lines = [_stated_row(page, model, row) for row in rows]
        page.show(*([*line[:-1], f"{line[-1]},", end] for line, end in zip(lines, changes, strict=True)))

    if not rows:
        page.say("No row has a variable that changes.")
    elif 2 * sum(len(row.entries) for row in rows) <= STATABLE and _fits(write):
        write(page)
    else:
        page.say(f"The {counted(len(rows), 'row')} with a variable that changes would take too long to show.")
