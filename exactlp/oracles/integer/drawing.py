"""Draw the integer programs of a hunt: new ones, and mutants and rewritings of solved ones."""

from collections.abc import Sequence
from dataclasses import replace
from random import Random

from gmpy2 import mpq

from exactlp.base.rationals import nearest_double, to_rational
from exactlp.lp.model import Model, first_crossed, map_numbers
from exactlp.oracles.integer.building import Builder
from exactlp.oracles.integer.families import INTEGER_FAMILIES, add_structure
from exactlp.oracles.integer.rewriting import rewritten
from exactlp.oracles.integer.structures import INTEGER_STRUCTURES
from exactlp.oracles.integer.truths import integer_columns, settle
from exactlp.oracles.mutating import dense_part, is_small, point_near, tweaked
from exactlp.oracles.planting import Number
from exactlp.solving.driver import solve
from exactlp.solving.solution import Solution

# The families to draw from, each repeated by its weight.
_WEIGHTED = [*INTEGER_FAMILIES, *5 * ["combined"], *2 * ["cliques"]]
_WEIGHTED += ["cuts", "gcds", "knapsacks", "fractional-bounds", "linear-structures"]
_PARENT_SECONDS, _PARENT_NODES = 10, 200


def parent_from(model: Model) -> Solution:
    """Solve a user's model for mutation. Of one that is not easy, the relaxation's answer has to do."""
    known = settle(model, _PARENT_SECONDS) if model.integral else None
    return known if known is not None and (known.nodes or 0) <= _PARENT_NODES else solve(model.relaxation())


def integer_case(chance: Random, given: Sequence[Solution], close: Sequence[Solution]) -> Model:
    """Draw a case: a new one, or a mutant or rewriting of a user's model or of a near miss.

    A change in the last digit can remove an integer point, so a case that needs that digit is drawn again.
    Only the offspring of a user's model with such numbers may have them too.
    """
    while True:
        share = chance.randrange(10)
        parents = given if given and share < 5 else close if share == 5 else ()
        parent = chance.choice(parents) if parents else None
        if parent is None:
            model = _new_case(chance)
        elif parent.model.integral and chance.randrange(3) == 0 and not first_crossed(parent.model):
            model = rewritten(chance, parent.model)
        else:
            model = mutated(chance, parent)
        if _survives_printing(model) or (parent is not None and not _survives_printing(parent.model)):
            return model


def _new_case(chance: Random) -> Model:
    size, difficulty = chance.choice([2, 3, 3, 4, 4, 5, 6, 6, 9, 12]), chance.choice([1, 1, 3, 3, 5, 10])
    model = INTEGER_FAMILIES[chance.choice(_WEIGHTED)](chance, size, difficulty).model("case")
    return rewritten(chance, model) if chance.randrange(5) == 0 else model


def _survives_printing(model: Model) -> bool:
    """Whether each number is the shortest decimal of its double, which is how a solver may get it."""
    return map_numbers(model, lambda value: to_rational(float(nearest_double(value)))) == model


def mutated(chance: Random, known: Solution) -> Model:
    """Return an integer program near a solved model, which may be an LP or a relaxation.

    Only a small or an easy integer program is kept whole. Of another, the mutant has an excerpt.
    """
    model, point = known.model, point_near(known)
    for j in integer_columns(model):
        point[j] = mpq(round(mpq(point[j])))
    if is_small(model) or not model.integral or chance.randrange(8):
        draft = dense_part(chance, model, point, is_integer=True)
        _hold_the_point(draft.bounds, point := list(draft.point))
        if chance.randrange(2):
            add_structure(Builder(chance, draft, 3), chance.choice(INTEGER_STRUCTURES))
        model, point = draft.exact_model(model.name), list(draft.point)
    model, integers = tweaked(chance, model, point), set(model.integers)
    if chance.randrange(4) == 0:
        integers ^= {chance.choice(model.column_names)}
    chosen = integers or [name for name in model.column_names if chance.randrange(3)] or model.column_names
    return replace(model, integers=frozenset(chosen), integral=True)


def _hold_the_point(bounds: list[tuple[Number | None, Number | None]], point: Sequence[Number]) -> None:
    """Widen the bounds that the rounded point breaks, since the structures are built around it."""
    for j, ((lower, upper), value) in enumerate(zip(bounds, map(mpq, point), strict=True)):
        bounds[j] = None if lower is None else min(lower, value), None if upper is None else max(upper, value)
