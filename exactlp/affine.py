"""The parts of affine scaling: the standard form, the projection, a starting point, and purification.

`solve(model, "affine")` runs the whole method. Numbers may be given as integers, Fractions or strings such as
"1/3".

>>> import exactlp
>>> model = exactlp.read("examples/mora.lp")
>>> purify(model, starting_point(model).x).ray is None
True
"""

from collections.abc import Iterable
from fractions import Fraction
from typing import Any, NamedTuple

from gmpy2 import mpq

from exactlp.base.arguments import checked
from exactlp.base.errors import InputError
from exactlp.base.rationals import fractions, to_fraction
from exactlp.linalg.dense import project_exactly
from exactlp.lp.arrays import point_of, rational_rows, rational_vector
from exactlp.lp.certificate import Certificate, prove
from exactlp.lp.evidence import Infeasible
from exactlp.lp.model import LP, Model, first_crossed, first_outside
from exactlp.methods import forms
from exactlp.methods.affine.relaxed import RelaxedSystem
from exactlp.methods.affine.start import find_start
from exactlp.methods.affine.two_phase import AddedVariables, added_variables
from exactlp.methods.protocol import Settings
from exactlp.methods.purification import purify_model
from exactlp.solving.driver import drive
from exactlp.solving.options import Options, Start

__all__ = [
    "AddedVariables",
    "Certificate",
    "Purified",
    "StandardForm",
    "StartingPoint",
    "project",
    "purify",
    "standard_form",
    "starting_point",
]


class StandardForm:
    """A model as min c·z with Az = b, z ≥ 0 and b ≥ 0, as `standard_form` returns it.

    `A`, `b` and `c` are in Fractions. The model's objective is `offset` + c·z if it is minimised, and
    `offset` − c·z if it is maximised.

    >>> import exactlp
    >>> form = StandardForm(exactlp.model_from_arrays([30, -4], bounds=[(0, None), (10, None)]))
    >>> form.c, form.offset
    ((Fraction(30, 1), Fraction(-4, 1)), Fraction(-40, 1))
    """

    @checked(model=LP)
    def __init__(self, model: Model) -> None:
        self._form = form = forms.StandardForm(model)
        self.A, self.b, self.c = tuple(map(fractions, form.A)), fractions(form.b), fractions(form.c)
        self.offset = to_fraction(form.offset)

    @checked()
    def to_model(self, z: Any) -> dict[str, Fraction]:
        """Return the model's point, by column name, for a point `z` of this form.

        >>> import exactlp
        >>> standard_form(exactlp.read("examples/mora.lp")).to_model([220, 180, 0, 0, 80])
        {'x1': Fraction(220, 1), 'x2': Fraction(180, 1)}
        """
        return _by_name(self._form.model, self._form.to_model(rational_vector(z, "z", len(self.c))))

    @checked()
    def from_model(self, x: Any) -> tuple[Fraction, ...]:
        """Return the z, with its slacks, for the model's point `x`, given by name or in column order.

        >>> import exactlp
        >>> z = standard_form(exactlp.read("examples/mora.lp")).from_model({"x1": 220, "x2": 180})
        >>> print(*z)
        220 180 0 0 80
        """
        return fractions(self._form.from_model(point_of(self._form.model, x)))


@checked(model=LP)
def standard_form(model: Model) -> StandardForm:
    """Convert `model` to min c·z with Az = b, z ≥ 0 and b ≥ 0.

    A column is shifted by one of its bounds, or split in two if it has none. An inequality gets a slack or an
    excess variable, and a second bound gets a row of its own.

    >>> import exactlp
    >>> form = standard_form(exactlp.read("examples/mora.lp"))
    >>> for row, side in zip(form.A, form.b):
    ...     print(*row, "=", side)
    1 1 1 0 0 = 400
    1 2 0 1 0 = 580
    1 0 0 0 1 = 300
    """
    return StandardForm(model)


def project(A: Any, c: Any) -> tuple[Fraction, ...]:
    """Return the projection of the vector `c` onto the null space of the matrix `A`.

    That is Pc, with P = I − Aᵀ(AAᵀ)⁻¹A. The rows of A may also be dependent.

    >>> project([[0, 0, 1]], [3, 2, 4])
    (Fraction(3, 1), Fraction(2, 1), Fraction(0, 1))
    """
    costs = rational_vector(c, "c")
    return fractions(project_exactly(rational_rows(A, "A", len(costs)), costs)[0])


class _StartingPointFields(NamedTuple):
    x: dict[str, Fraction] | None
    certificate: Certificate | None
    p: tuple[Fraction, ...] = ()
    Q: Fraction | None = None
    path: tuple[tuple[Fraction, ...], ...] = ()


class StartingPoint(_StartingPointFields):
    """The result of `starting_point`: a point, or a proof that there is none.

    Either `x` is in the relative interior of the feasible set, or `certificate` proves that the set is empty.
    The other is None. With a point come the paper's figures: `p` has each row's relaxation per unit of
    height, `Q` is the least height at which the origin meets every row, and `path` is the descent, as points
    in the model's columns with the height last. The result unpacks as these five.

    `two_phase` counts the variables that the two-phase simplex method adds, where this method adds one.

    >>> import exactlp
    >>> start = starting_point(exactlp.read("examples/infeasible.lp"))
    >>> start.x, start.certificate.status
    (None, 'infeasible')
    """

    two_phase: AddedVariables | None = None


@checked(model=LP)
def starting_point(
    model: Model, *, origin: Start | None = None, theta: Any = None, time_limit: float | None = None
) -> StartingPoint:
    """Find a point in the relative interior of `model`'s feasible set, or prove that the set is empty.

    The method is from Buitrago and Ramírez, "Determinación de un punto de inicio en algoritmos de punto
    interior en la solución de problemas de programación lineal". One extra variable, the height, relaxes
    every row, and a descent brings it to 0. Where that descent stalls, affine scaling finishes it.
    LimitReached is raised after `time_limit` seconds, or if affine scaling does not end in 1,000 steps.

    The descent begins above `origin`, which may be any point, by name or in column order. By default each
    column is at a bound, or at 0 if it has none. A column that an equality determines takes its value from
    that. `theta`, by default 2, is how far above the highest face the descent begins.

    >>> import exactlp
    >>> model = exactlp.read("examples/buitrago-ramirez.lp")
    >>> start = starting_point(model)
    >>> start.x, start.Q
    ({'x1': Fraction(19, 9), 'x2': Fraction(38, 9)}, Fraction(14, 3))
    >>> print(*starting_point(model, origin=[10, -1], theta=1).path[0])
    10 -1 39/5
    """
    settings = Options("affine", origin=origin, theta=theta).settings_for(model)
    form = forms.StandardForm(model)
    found = _search(form, settings, time_limit)
    found.two_phase = added_variables(form)
    return found


def _search(form: forms.StandardForm, settings: Settings, time_limit: float | None) -> StartingPoint:
    if first_crossed(form.model):
        return StartingPoint(None, prove(form.model, Infeasible()))
    relaxation = RelaxedSystem(form, settings.origin, settings.theta)
    start = drive(find_start(relaxation, settings), time_limit, None)
    if start.z is None:
        return StartingPoint(None, form.prove_infeasible(start.y))
    path = tuple(fractions((*relaxation.to_model(relaxation.lifted(x, h)), h)) for x, h in relaxation.walk)
    point = _by_name(form.model, form.to_model(start.z))
    return StartingPoint(point, None, fractions(relaxation.p), to_fraction(relaxation.Q), path)


class Purified(NamedTuple):
    """The result of `purify`: a feasible point `x` and perhaps a `ray`, both by column name.

    If `ray` is None, x is a vertex, provided that the feasible set has one. Otherwise the objective improves
    for ever from x along the ray.

    >>> import exactlp
    >>> purify(exactlp.model_from_arrays([1], sense="max"), [5])
    Purified(x={'x0': Fraction(5, 1)}, ray={'x0': Fraction(1, 1)})
    """

    x: dict[str, Fraction]
    ray: dict[str, Fraction] | None


@checked(model=LP)
def purify(model: Model, x: Any) -> Purified:
    """Move a feasible point of `model` to a vertex whose objective is no worse.

    `x` is given by name or in column order, and InputError is raised if it is not feasible. Each move keeps
    the tight bounds tight, and goes on until one more is tight. The vertex need not be optimal.

    >>> import exactlp
    >>> purify(exactlp.read("examples/mora.lp"), [200, 180]).x
    {'x1': Fraction(220, 1), 'x2': Fraction(180, 1)}
    """
    point = point_of(model, x)
    if fault := first_outside(model, point):
        raise InputError(f"the point is not feasible: {fault}")
    vertex, ray = purify_model(model, point)
    return Purified(_by_name(model, vertex), None if ray is None else _by_name(model, ray))


def _by_name(model: Model, values: Iterable[mpq]) -> dict[str, Fraction]:
    return dict(zip(model.column_names, fractions(values), strict=True))
