"""Karmarkar's three phases, each on its own. `solve(model, "karmarkar")` runs them together.

The phases are those of Avila, "Método de Karmarkar". Karmarkar's form is min c·x with Ax = 0, Σx = 1, x ≥ 0,
where the centre (1/n, …, 1/n) is feasible and the optimum is 0. Numbers may be given as integers, Fractions
or strings such as "1/3".

>>> A, c = [[1, -2, 1]], [0, 0, 1]
>>> phase_three(A, c, phase_two(A, c))
(Fraction(2, 3), Fraction(1, 3), Fraction(0, 1))
"""

from collections.abc import Generator, Iterator
from fractions import Fraction
from typing import Any

from exactlp.base.arguments import checked
from exactlp.base.errors import InputError
from exactlp.base.files import StrPath
from exactlp.base.rationals import fractions
from exactlp.linalg.dense import dot, independent_rows
from exactlp.lp.arrays import rational_rows, rational_vector
from exactlp.lp.certificate import prove
from exactlp.lp.evidence import Infeasible
from exactlp.lp.model import LP, Model, first_crossed
from exactlp.methods.karmarkar import conclude, form_of
from exactlp.methods.karmarkar.given import whole_scale
from exactlp.methods.karmarkar.phases import descend, describe, to_vertex
from exactlp.methods.protocol import Formulation, Iterate, Matrix, Point, Settings, finish
from exactlp.solving.driver import drive
from exactlp.solving.options import Options, step_and_stop
from exactlp.solving.solution import Solution
from exactlp.solving.trace import Step, steps_of

__all__ = ["KarmarkarForm", "Solution", "Step", "phase_one", "phase_three", "phase_two", "steps"]


class KarmarkarForm:
    """A model in Karmarkar's form, as `phase_one` returns it.

    `A` and `c` are the form's integer matrix and costs. Each row of A sums to 0, so the centre is feasible.
    `names` are the names of its coordinates.

    >>> import exactlp
    >>> form = KarmarkarForm(exactlp.read("examples/mora.lp"))
    >>> [sum(row) for row in form.A]
    [0, 0, 0, 0, 0, 0, 0]
    """

    @checked(model=LP)
    def __init__(self, model: Model, *, form: str | None = None) -> None:
        Options("karmarkar", form=form).check()
        self._model, self._form = model, form_of(model, form)
        self.A = tuple(tuple(map(int, row)) for row in self._form.A)
        self.c = tuple(map(int, self._form.c))
        self.names = tuple(self._form.names)

    @checked()
    def solution(self, vertex: Any) -> Solution:
        """Return the model's proven Solution, from an optimal point of this form.

        `vertex` is a feasible point with c·x = 0, such as `phase_three` returns. Any other raises InputError.
        If it gives a ray, a second run settles whether the model is feasible. If it has τ = 0 in Avila's
        form, a ModelWarning says so, and the default form takes over.

        >>> import exactlp
        >>> form = phase_one(exactlp.read("examples/mora.lp"))
        >>> form.solution(phase_three(form.A, form.c, phase_two(form.A, form.c)))
        <Solution: optimal, objective 472>
        """
        x = _feasible(self._form.A, vertex, len(self.c))
        if dot(self._form.c, x) > 0:
            raise InputError("c·x is not 0 at this point: run phase_two, and then phase_three")
        if first_crossed(self._model):
            return Solution(prove(self._model, Infeasible()), "karmarkar", 0)
        certificate, further_steps, _ = finish(conclude(self._form, x, Settings()))
        return Solution(certificate, "karmarkar", further_steps)


@checked(model=LP)
def phase_one(model: Model, *, form: str | None = None) -> KarmarkarForm:
    """Convert any `model`, whether optimal, infeasible or unbounded, to Karmarkar's form.

    The form joins the model with its dual and a row for the duality gap. Its objective is one artificial
    variable, the last, which makes the centre feasible.

    With `form="avila"` it is Avila's own form, whose artificial variable is the last but one. If the model
    has no optimum, that form's may be above 0, which `phase_two` refuses. With `form="given"` the model must
    be in Karmarkar's form already, and InputError names what is amiss.

    >>> import exactlp
    >>> form = phase_one(exactlp.read("examples/mora.lp"))
    >>> len(form.A), form.c
    (7, (0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1))
    >>> phase_one(exactlp.read("examples/mora.lp"), form="avila").names
    ('x1', 'x2', 'y1', 'y2', 'y3', 'u1', 'u2', 'u3', 'v1', 'v2', 'λ', 'τ')
    """
    return KarmarkarForm(model, form=form)


@checked()
def phase_two(
    A: Any,
    c: Any,
    *,
    textbook: bool = False,
    alpha: Any = None,
    epsilon: Any = None,
    time_limit: float | None = None,
    trace: StrPath | None = None,
) -> tuple[Fraction, ...]:
    """Take projective steps from the centre, and return a feasible point with c·x < 2^-L.

    L is the problem's size in bits. A point that good purifies to an optimal vertex.

    - `A` and `c` are a problem in Karmarkar's form. Rows may be dependent.
    - `textbook` takes Avila's short steps and his L. By default the steps are long, and the run ends early if
      it finds a point with c·x = 0.
    - `alpha`, between 0 and 1, gives each step the length α·r, where r is the radius of the largest ball in
      the simplex. `epsilon` stops the run at c·x ≤ ε instead. Both are from Mora, "¿Qué es el método de
      Karmarkar?".
    - `time_limit` is in seconds, after which LimitReached is raised.
    - `trace` names a file in which to save the iterates.

    InputError is raised if the centre is not feasible, or if a step shows that the optimum is not 0.

    >>> x = phase_two([[1, -2, 1]], [0, 0, 1], textbook=True)
    >>> sum(x), 0 < x[2] < Fraction(1, 16)
    (Fraction(1, 1), True)
    """
    settings = Settings(textbook, traced=trace is not None, **step_and_stop(alpha, epsilon))
    return fractions(drive(_second_phase(A, c, settings), time_limit, trace))


@checked()
def steps(
    A: Any, c: Any, *, textbook: bool = False, alpha: Any = None, epsilon: Any = None
) -> Iterator[Step]:
    """Yield the iterates of `phase_two`, each as a Step. The arguments are those of `phase_two`.

    >>> run = list(steps([[1, -2, 1]], [0, 0, 1], alpha="1/2", epsilon="1e-3"))
    >>> run[0], len(run)
    (<Step 0 of karmarkar, iterate: (1/3, 1/3, 1/3)>, 8)
    """
    return steps_of(_second_phase(A, c, Settings(textbook, traced=True, **step_and_stop(alpha, epsilon))))


@checked()
def phase_three(A: Any, c: Any, x: Any) -> tuple[Fraction, ...]:
    """Purify a feasible point `x` of the form `A`, `c`, and return a vertex whose objective is no worse.

    Each move keeps the zero coordinates at 0, and goes on until one more is 0. InputError is raised unless x
    has Ax = 0, Σx = 1 and x ≥ 0 exactly.

    >>> phase_three([[1, -2, 1]], [0, 0, 1], ["1/3", "1/3", "1/3"])
    (Fraction(2, 3), Fraction(1, 3), Fraction(0, 1))
    """
    costs = rational_vector(c, "c")
    rows = rational_rows(A, "A", len(costs))
    return fractions(finish(to_vertex(rows, costs, _feasible(rows, x, len(costs)))))


def _second_phase(A: Any, c: Any, settings: Settings) -> Generator[Formulation | Iterate, None, Point]:
    """Check the user's A and c, make them integer and of full row rank, and run Phase II on them."""
    costs = rational_vector(c, "c")
    rows = rational_rows(A, "A", len(costs))
    if len(costs) < 2:
        raise InputError("Karmarkar's form needs at least two variables")
    if unbalanced := [i for i, row in enumerate(rows) if sum(row)]:
        raise InputError(f"the centre is not feasible: row {unbalanced[0]} of A does not sum to 0")

    def whole(values: Point) -> Point:
        scale = whole_scale(values)
        return tuple(scale * value for value in values)

    independent = tuple(whole(rows[i]) for i in independent_rows(rows))
    yield (formulation := describe(independent, whole(costs), settings))
    point, _ = yield from descend(formulation, settings, to_the_end=False)
    return point


def _feasible(A: Matrix, x: Any, size: int) -> Point:
    point = rational_vector(x, "x", size)
    if sum(point) != 1 or min(point) < 0 or any(dot(row, point) for row in A):
        raise InputError("x is not feasible: it needs Ax = 0, Σx = 1 and x ≥ 0, exactly")
    return point
