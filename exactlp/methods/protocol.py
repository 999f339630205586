"""What a method takes, yields and returns. The driver, trace, lemma checks and plots all read this."""

from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Generic, Literal, NamedTuple, TypeVar

from gmpy2 import mpq

from exactlp.base.runtime import checkpoint
from exactlp.lp.basis import Basis
from exactlp.lp.certificate import Certificate
from exactlp.lp.model import Model

Point = tuple[mpq, ...]
Matrix = tuple[Point, ...]
Phase = Literal["start", "iterate", "purify"]
Notes = Mapping[str, str | int | bool]


@dataclass(frozen=True)
class Settings:
    """The options of a run. Each method reads those that concern it.

    `textbook` asks for the paper's own parameters in place of the faster defaults. `rule` and `basis` are the
    simplex method's pivot rule and first basis. `start` is affine scaling's first point, in the model's
    columns. Without it, the search for one begins above `origin`, by the margin `theta`. `alpha` and
    `epsilon` are an interior method's step length and stopping tolerance. `form` names the problem that
    Karmarkar's or the simplex method iterates on, and `radius` is that of the first ellipsoid.
    """

    textbook: bool = False
    rule: str | None = None
    basis: Basis | None = None
    start: Point | None = None
    alpha: mpq | None = None
    epsilon: mpq | None = None
    form: str | None = None
    radius: mpq | None = None
    origin: Point | None = None
    theta: mpq | None = None
    resolve: Callable[[], "Outcome"] | None = None  # A workspace's solve, which `auto` then calls.
    traced: bool = False  # whether anyone reads the iterates; if not, a method may skip building them

    @property
    def notes(self) -> Notes:
        """The options that the first line of a trace records."""
        chosen = {key: getattr(self, key) for key in ("alpha", "epsilon", "form", "radius", "theta")}
        chosen["origin"] = None if self.origin is None else ",".join(map(str, self.origin))
        return {"textbook": self.textbook} | {key: str(v) for key, v in chosen.items() if v is not None}


@dataclass(frozen=True)
class Formulation:
    """The problem that a method iterates on. It precedes its iterates, and is the first line of a trace.

    `L` is the problem's size in bits, and `iteration_bound` is the proven limit on its steps. `notes` are
    further JSON values for that line, such as the constants of the run. `to_model` maps an iterate's x to the
    model's columns, or to None where it has no image; it is absent if none has one. `row_names` say in the
    model's words what each row of an ellipsoid run's A is, and `names` what each coordinate of x is.
    """

    method: str
    L: int | None = None
    iteration_bound: int | None = None
    A: Matrix | None = None
    b: Point | None = None
    c: Point | None = None
    notes: Notes = field(default_factory=dict)
    to_model: Callable[[Sequence[mpq]], Point | None] | None = field(default=None, compare=False, repr=False)
    row_names: Sequence[str] = field(default=(), compare=False, repr=False)
    names: Sequence[str] = field(default=(), compare=False, repr=False)


class Tableau(NamedTuple):
    """What defines a simplex tableau of `model`: the `basis`, and its variables in the order of their `rows`.

    `is_dual` says that the dual simplex method chooses the next pivot.
    """

    model: Model
    basis: Basis
    rows: tuple[int, ...]
    is_dual: bool


@dataclass(frozen=True)
class Iterate:
    """One exact point. The first of phase "iterate" is the starting point, with k = 0.

    `Q` is the ellipsoid's matrix, and `cut` the row of A along which this ellipsoid is cut next. Where
    the run optimises, the objective c counts as one more row, after those of A. `basis` is the simplex
    method's, which only the working shows: a trace does not hold it.
    """

    phase: Phase
    k: int
    x: Point
    Q: Matrix | None = None
    cut: int | None = None
    basis: Tableau | None = field(default=None, compare=False, repr=False)


class Outcome(NamedTuple):
    """An accepted certificate, the steps it took, and the final basis if the method has one."""

    certificate: Certificate
    iterations: int
    basis: Basis | None = None


Run = Generator[Formulation | Iterate, None, Outcome]
Recorder = Callable[[Formulation | Iterate], None]
Result = TypeVar("Result")


def proven(certificate: Certificate | None) -> Certificate:
    """Return a certificate that the method's theory guarantees. None means that the method has a bug."""
    if certificate is None:
        raise RuntimeError("the checker rejected the method's answer")
    return certificate


class Events(Generic[Result]):
    """An iterable over what a run yields, which keeps the run's return value in `result`."""

    result: Result

    def __init__(self, run: Generator[Formulation | Iterate, None, Result]) -> None:
        self._run = run

    def __iter__(self) -> Iterator[Formulation | Iterate]:
        checkpoint()
        self.result = yield from self._run


def finish(run: Generator[Formulation | Iterate, None, Result], record: Recorder | None = None) -> Result:
    """Run a method to its end, passing everything that it yields to `record`."""
    for event in (events := Events(run)):
        if record is not None:
            record(event)
        checkpoint()
    return events.result
