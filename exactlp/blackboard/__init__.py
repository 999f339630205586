"""A run's working, as a blackboard would show it.

`recording` keeps the iterates. `simplex`, `interior`, `start` and `ellipsoid` work out their steps as
`blocks`, cut to size by `fitting`. `text`, `notebook`, `latex` and `json_objects` each set those.
"""

import os
from collections.abc import Iterator, Sequence
from typing import Any

from exactlp.base.arguments import FLAG, checked
from exactlp.base.errors import InputError
from exactlp.base.files import StrPath, format_ending, write_text
from exactlp.base.outputs import require_replaceable
from exactlp.base.rationals import quote
from exactlp.base.runtime import limit_time
from exactlp.blackboard import blocks
from exactlp.blackboard.ellipsoid import ellipsoid_working
from exactlp.blackboard.interior import affine_working, karmarkar_working
from exactlp.blackboard.json_objects import as_document
from exactlp.blackboard.latex import as_latex
from exactlp.blackboard.notebook import as_html
from exactlp.blackboard.recording import Recording, Run
from exactlp.blackboard.simplex import simplex_working
from exactlp.blackboard.start import start_working
from exactlp.blackboard.statement import answer, statement
from exactlp.blackboard.text import as_text
from exactlp.lp.model import LP, Model
from exactlp.methods.protocol import Recorder, Settings
from exactlp.solving.driver import solve_recorded
from exactlp.solving.options import Options, Start
from exactlp.solving.solution import Solution

__all__ = ["Working", "working"]

TITLE = "Working by exactlp"  # By this a later run knows that the file is no model.
_ENDINGS = (".txt", ".html", ".tex")


class Working:
    """A run's working, as `working` returns it, with the proven `solution`.

    It prints as text, and a notebook shows it with tables and matrices.

    >>> import exactlp
    >>> exactlp.working(exactlp.read("examples/mora.lp"), "simplex").solution
    <Solution: optimal, objective 472>
    """

    def __init__(self, solution: Solution, shown: Sequence[blocks.Block]) -> None:
        self.solution, self._blocks = solution, shown

    def __repr__(self) -> str:
        return as_text(self._blocks)

    def _repr_html_(self) -> str:
        return as_html(self._blocks)

    def latex(self) -> str:
        r"""Return the working as a whole LaTeX document, which needs only LaTeX's own required packages.

        >>> import exactlp
        >>> r"\frac{7}{5}" in exactlp.working(exactlp.read("examples/mora.lp"), "simplex").latex()
        True
        """
        return as_latex(TITLE, self._blocks)

    @checked()
    def save(self, path: StrPath) -> None:
        """Write the working to `path`, whose ending chooses the form: .txt, .html, or .tex for LaTeX.

        >>> import exactlp
        >>> exactlp.working(exactlp.read("examples/mora.lp"), "simplex").save("mora.tex")
        """
        ending = ending_of(name := os.fspath(path))
        require_replaceable(name)
        if ending == ".html":
            head = f'<!DOCTYPE html>\n<title>{TITLE}</title>\n<meta charset="utf-8">\n'
            write_text(name, f"{head}{self._repr_html_()}\n")
        else:
            write_text(name, self.latex() if ending == ".tex" else f"{TITLE}\n\n{self!r}\n")


def ending_of(path: str) -> str:
    ending = format_ending(path, for_streams=".txt")
    if ending.lower() not in _ENDINGS:
        raise InputError(f"a working's name ends in .txt, .html or .tex, and not in {quote(ending)}", path)
    return ending.lower()


@checked(model=LP, whole=FLAG)
def working(
    model: Model,
    method: str,
    *,
    textbook: bool = False,
    rule: str | None = None,
    start: Start | None = None,
    alpha: Any = None,
    epsilon: Any = None,
    form: str | None = None,
    radius: Any = None,
    origin: Start | None = None,
    theta: Any = None,
    whole: bool = False,
    time_limit: float | None = None,
) -> Working:
    """Solve `model` by `method`, and return the Working: each step as a blackboard would show it.

    That is the tableau and the ratio test for "simplex", the scaling and the projected cost for "karmarkar"
    and "affine", and the cut with the new centre and matrix for "ellipsoid". Unless `whole`, a long run shows
    only its first and last steps, and a large table only its corner. The other arguments are those of
    `solve`.

    >>> import exactlp
    >>> shown = exactlp.working(exactlp.read("examples/mora.lp"), "simplex", textbook=True)
    >>> "The least ratio is 290, so s_b leaves." in str(shown)
    True
    """
    settings = Options(
        method, textbook, rule, start, alpha, epsilon, form, radius, origin, theta
    ).settings_for(model)
    if method == "auto":
        raise InputError("the working needs a method other than auto")
    with limit_time(time_limit):
        return solve_shown(model, method, settings, whole)


def solve_shown(
    model: Model,
    method: str,
    settings: Settings,
    whole: bool,
    trace: StrPath | None = None,
    also: Recorder | None = None,
) -> Working:
    """Solve with checked settings, and return the working. The run goes to `trace` and `also` as well."""
    solution = solve_recorded(model, method, settings, trace, recording := Recording(whole, also))
    shown = list(statement(model, whole))
    for run in recording.runs:
        shown += _of_run(run, solution, settings, run is recording.runs[-1])
    return Working(solution, [*shown, *answer(solution, whole)])


def _of_run(run: Run, solution: Solution, settings: Settings, is_last: bool) -> Iterator[blocks.Block]:
    method = run.formulation.method
    if run.formulation.notes.get("problem") == "least height":
        return start_working(run, solution.model, settings, solution.status)
    if not run.excerpts:
        return iter(())
    if method == "karmarkar":
        return karmarkar_working(run, is_last)
    if method == "ellipsoid":
        return ellipsoid_working(run)
    return simplex_working(run, solution.status) if method == "simplex" else affine_working(run)


def documents(shown: Working) -> list[dict[str, Any]]:
    """Return a JSON object for each part of a working."""
    return list(map(as_document, shown._blocks))
