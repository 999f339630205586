"""The kinds of evidence, a type for each. All are in the model's own rows and columns.

Nothing here is checked. `lp.certificate.prove` puts evidence before the checker.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar, Literal, NamedTuple

from gmpy2 import mpq, mpz

from exactlp import checker
from exactlp.lp.vector import EMPTY, Vector

if TYPE_CHECKING:
    from exactlp.lp.spool import Spool

Status = Literal["optimal", "infeasible", "unbounded"]
# The search of an integer program may also end with a gap between its best point and its bound.
# The status "bound" is that of an LP of which only a bound on the objective is proven. "claims" and
# "simplified" are those of a certificate with many claims about one LP.
Ending = Literal["optimal", "infeasible", "unbounded", "within_gap", "limit", "bound", "claims", "simplified"]


@dataclass(frozen=True, eq=False, repr=False)
class Optimal:
    """A feasible point, and multipliers of the rows whose dual bound is that point's objective."""

    status: ClassVar[Status] = "optimal"
    point: Vector = EMPTY
    multipliers: Vector = EMPTY


@dataclass(frozen=True, eq=False, repr=False)
class Infeasible:
    """Farkas multipliers: they add the rows up to a contradiction. Crossed bounds need none."""

    status: ClassVar[Status] = "infeasible"
    multipliers: Vector = EMPTY


@dataclass(frozen=True, eq=False, repr=False)
class Unbounded:
    """A feasible point, and a ray that stays feasible from it and improves the objective."""

    status: ClassVar[Status] = "unbounded"
    point: Vector = EMPTY
    ray: Vector = EMPTY


@dataclass(frozen=True, eq=False, repr=False)
class Bounded:
    """Multipliers of the rows whose dual bound is finite. Nothing is claimed about a point."""

    status: ClassVar[Ending] = "bound"
    multipliers: Vector = EMPTY


@dataclass(frozen=True, eq=False, repr=False)
class DualBound:
    """Multipliers of the rows which show that no feasible point has a better objective than `value`.

    Row i has the multiplier numerators[i] / denominator. A search makes many more bounds than it keeps, so
    the Vector is built only when it is read.
    """

    value: mpq
    numerators: tuple[mpq | int, ...]
    denominator: mpz

    @property
    def multipliers(self) -> Vector:
        return Vector({i: mpq(value) for i, value in enumerate(self.numerators) if value}, self.denominator)


class Tree(NamedTuple):
    """The `steps` of an integer program's certificate, and what the checker has found that they prove.

    `objective` is that of the best `point`, and no point is better than `bound`. Each is None if there is
    none. `work` is what a replay spends of its limit.
    """

    status: Ending
    point: Vector
    ray: Vector
    objective: mpq | None
    bound: mpq | None
    nodes: int
    steps: "Spool"
    work: int


class Claims(NamedTuple):
    """Many claims about one LP, in the checker's integers: either `answers`, or one `simplification`."""

    points: tuple[checker.Point, ...]
    answers: tuple[checker.Answer, ...] = ()
    simplification: checker.Simplification | None = None
    common: tuple[dict[int, int], ...] = ()

    @property
    def status(self) -> Ending:
        return "claims" if self.simplification is None else "simplified"


Evidence = Optimal | Infeasible | Unbounded | Bounded


def evidence_for(
    status: Ending, point: Vector = EMPTY, multipliers: Vector = EMPTY, ray: Vector = EMPTY
) -> Evidence:
    """The evidence of this status, from those of the vectors that it uses."""
    if status == "optimal":
        return Optimal(point, multipliers)
    if status == "bound":
        return Bounded(multipliers)
    return Infeasible(multipliers) if status == "infeasible" else Unbounded(point, ray)
