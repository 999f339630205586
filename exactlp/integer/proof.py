"""The certificate as the search writes it, and the bounds that the checker holds for the present node."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from gmpy2 import mpq, mpz

from exactlp.base.rationals import common_denominator
from exactlp.checker import InvalidCertificate
from exactlp.integer_checker import Variable, pairs, whole_number
from exactlp.lp.claims import pair_of
from exactlp.lp.integer_certificate import Recorder
from exactlp.lp.model import Model
from exactlp.lp.vector import Vector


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


class Proof(Recorder):
    """A certificate in the making. Its objective is the checker's: scaled, minimised, with no constant."""

    def __init__(self, model: Model) -> None:
        super().__init__(model)
        self._last_name = self.replay.objective.name

    def attempt(self, line: str) -> bool:
        """Write a step that rests on a guess, and return whether the checker takes it."""
        try:
            self.write(line)
        except InvalidCertificate:
            return False
        return True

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
