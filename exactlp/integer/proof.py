"""The certificate as the search writes it, and the bounds that the checker holds for the present node."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import islice
from typing import Any, NamedTuple

from gmpy2 import mpq, mpz

from exactlp.base.rationals import common_denominator
from exactlp.checker import InvalidCertificate, Number
from exactlp.integer_checker import BOUND_PATTERN, Bound, Pending, Variable, pairs, whole_number
from exactlp.lp.claims import pair_of
from exactlp.lp.integer_certificate import Recorder
from exactlp.lp.model import Model
from exactlp.lp.spool import Spool
from exactlp.lp.vector import Vector

Bounds = dict[int, tuple[Number | None, Number | None]]
_TRIED_FIRST, _TRIED_ONE_IN = 20, 32


class Combination(NamedTuple):
    """The weight of the goal and the multipliers of the rows, as a step spells them."""

    weight: str
    terms: str = ""

    def __str__(self) -> str:
        return self.weight + self.terms


def combination_of(weight: Any, multipliers: Mapping[int, Any]) -> Combination:
    """Spell rational multipliers, by the names of their rows, over their common denominator."""
    scale = common_denominator([mpq(weight), *map(mpq, multipliers.values())])
    return Combination(str(mpz(weight * scale)), terms_text((i, y * scale) for i, y in multipliers.items()))


def terms_text(terms: Iterable[tuple[int, Any]]) -> str:
    """Spell whole numbers by index. gmpy2 does that, since Python refuses more than 4,300 digits."""
    return "".join([f" {index}:{mpz(value)}" for index, value in terms if value])


def bound_text(name: int, side: int, value: Any) -> str:
    """Spell variable ≥ value for side 1, and variable ≤ value for side −1."""
    return f"{name}{'>=' if side > 0 else '<='}{mpq(value)}"


def vector_text(vector: Vector) -> tuple[str, str]:
    """A vector's common denominator, and its numerators over that."""
    scale = common_denominator(vector.entries.values())
    numerators = ((j, vector.entries[j] * scale) for j in sorted(vector.entries))
    return str(vector.denominator * scale), terms_text(numerators)


def bounds_of(variable: Variable) -> tuple[mpq | None, mpq | None]:
    """The variable's bounds in the present node."""
    lower, upper = variable.lower, variable.upper
    return None if lower is None else mpq(*lower), None if upper is None else mpq(*upper)


def plain(value: mpq | None) -> Any:
    """A whole number as Python's own integer, which multiplies faster than a rational."""
    return value if value is None or value.denominator != 1 else int(value)


class Proof(Recorder):
    """A certificate in the making. Its objective is the checker's: scaled, minimised, with no constant."""

    def __init__(self, model: Model) -> None:
        super().__init__(model)
        self._last_name, self.length = self.replay.objective.name, 0

    def write(self, line: str) -> None:
        super().write(line)
        self.length += 1

    def attempt(self, line: str) -> bool:
        """Write a step that rests on a guess, and return whether the checker takes it."""
        try:
            self.write(line)
        except InvalidCertificate:
            return False
        return True

    def propose(self, line: str) -> bool:
        """As `attempt`, for a step that floats foresee the checker to take."""
        return self.attempt(line)

    def repeat(self, line: str) -> None:
        """Write a step that the checker has taken before, in another proof."""
        if line.startswith("row "):
            self.reserve_names(int(line.split(" ", 2)[1]))
        self.write(line)

    @property
    def work(self) -> int:
        """What the checker has spent so far, in the units of its limit."""
        return self._meter.spent

    @property
    def steps(self) -> Spool:
        return self._log.steps

    def waiting_bounds(self, root: Iterable[tuple[Variable, Any, Any]], count: int) -> Iterator[Bounds]:
        """The bounds of the present node and of the next that wait, where they differ from the root's."""
        bounds = {
            v.name: (v.lower, v.upper) for v, low, high in root if v.lower is not low or v.upper is not high
        }
        yield dict(bounds)
        for undo, (variable, side, value), _ in islice(reversed(self.replay.pending), count - 1):
            bounds |= {v.name: earlier for v, earlier in undo.items() if earlier is not None}
            lower, upper = bounds[variable.name]
            yield bounds | {variable.name: (value, upper) if side > 0 else (lower, value)}

    def reserve_names(self, last: int) -> None:
        self._last_name = max(self._last_name, last)

    def new_name(self) -> int:
        self._last_name += 1
        return self._last_name

    def define(self, terms: Iterable[tuple[int, Any]]) -> int:
        """Define a form with whole coefficients, and return its name."""
        self.write(f"row {(name := self.new_name())}{terms_text(terms)}")
        return name

    @property
    def best(self) -> mpq | None:
        return None if self.replay.best is None else mpq(*self.replay.best)

    def in_model_units(self, value: mpq) -> mpq:
        return mpq(*self.replay.in_model_units(pair_of(value)))

    def bound_by(self, combination: Combination) -> mpq | None:
        """The bound on the objective that a combination gives in the present node, if it gives one."""
        weight, objective = whole_number(combination.weight), self.replay.objective
        try:
            least, _, lacking = self.replay.combine(objective, weight, pairs(combination.terms))
        except InvalidCertificate:
            return None
        if lacking or not weight:
            return None
        bound = mpq(*least) / weight
        return mpq(-(-bound // 1)) if objective.integral else bound

    def leave_open(self, bound: mpq, combination: Combination) -> None:
        """End the present node with the bound that `bound_by` has found."""
        best = self.best
        self.write(f"open {bound} {combination}" if best is None or bound < best else f"leaf {combination}")


class Draft(Proof):
    """Steps for a proof that another process holds and checks. It proves nothing, and is never finished.

    It skips the arithmetic of most steps that floats foresee, until one of those that it does try has failed.
    """

    def __init__(self, model: Model) -> None:
        super().__init__(model)
        self._steps: list[str] = []
        self._proposed, self._has_failed = 0, False

    def write(self, line: str) -> None:
        self.replay.step(line)
        if not line.startswith("point"):
            self._steps.append(line)

    def propose(self, line: str) -> bool:
        self._proposed += 1
        if self._has_failed or self._proposed < _TRIED_FIRST or not self._proposed % _TRIED_ONE_IN:
            is_taken = self.attempt(line)
            self._has_failed |= not is_taken
            return is_taken
        self.repeat(line)
        self._steps.append(line)
        return True

    def repeat(self, line: str) -> None:
        replay = self.replay
        if line.startswith(("leaf", "empty", "open")):
            replay.leave()
        elif line.startswith("fix"):
            for groups in BOUND_PATTERN.findall(line.partition(" gives")[2]):
                replay.tighten(replay.bound(*groups))
        else:
            replay.step(line)

    def assume(self, bounds: Bounds) -> None:
        """Go from the root to a node with these bounds. The end of its subtree leads back to the root."""
        replay = self.replay
        replay.pending.append(Pending({}, Bound(Variable(-1, (), (), False), 1, (0, 1)), None))
        for name, ends in bounds.items():
            for side, value in zip((1, -1), ends, strict=True):
                if value is not None and name in replay.variables:
                    replay.tighten(Bound(replay.variables[name], side, value))

    def take_steps(self) -> list[str]:
        """Return the steps since the last call, and go back to the root."""
        while self.replay.pending:
            self.replay.leave()
        steps, self._steps = self._steps, []
        return steps
