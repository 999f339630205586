"""The families of integer programs. Each takes a source of chance, a size and a difficulty from 1 to 10."""

from collections.abc import Callable, Sequence
from random import Random

from exactlp.oracles.integer.building import Builder
from exactlp.oracles.integer.structures import INTEGER_STRUCTURES, WITH_COSTS, Structure
from exactlp.oracles.planting import Draft, shifted

Family = Callable[[Random, int, int], Draft]

# The kinds of column, as `Builder` spells them. Many reductions need a whole model of one kind.
_MIXES = ["b", "b", "bg", "g", "gn", "bgns", "bbc", "bgnsc", "bgnsc", "bggnswuco"]


def add_structure(build: Builder, structure: Structure) -> None:
    """Add the structure, and mostly make the objective push against its rows."""
    first = len(build.draft.A)
    structure(build)
    if structure not in WITH_COSTS and not build.one_in(3):
        build.press(range(first, len(build.draft.A)))


def _with_structures(chance: Random, size: int, difficulty: int, structures: Sequence[Structure]) -> Draft:
    """A random integer program of up to `size` columns, to which the structures are added."""
    build, mix = Builder(chance, draft := Draft([], [], [], []), difficulty), chance.choice(_MIXES)
    count = chance.randint(max(1, size - 4), max(1, size - 2) if structures else size)
    columns = [build.column(chance.choice(mix)) for _ in range(count)]
    # Some reductions need columns that are in no other row.
    is_bare = structures and size < 8 and build.one_in(4)
    for _ in range(0 if is_bare else chance.randint(0 if structures else 1, 1 + count // 2)):
        build.add_random(chance.sample(columns, min(count, chance.randint(2, 5))))
    if build.one_in(2):
        build.press(range(len(draft.A)))
    for structure in structures:
        add_structure(build, structure)
    if not draft.integers:
        draft.integers.add(build.column("g"))
    if draft.A and build.one_in(5):  # The model may then have no integer point.
        i = chance.choice([-1, chance.randrange(len(draft.A))])
        draft.sides[i] = shifted(
            draft.sides[i], build.fraction() * build.sign() if build.one_in(4) else build.whole(2)
        )
    return draft


def _family(choose: Callable[[Random], list[Structure]]) -> Family:
    return lambda chance, size, difficulty: _with_structures(chance, size, difficulty, choose(chance))


def _alone(structure: Structure) -> Family:
    return _family(lambda chance: [structure] * chance.choice([1, 1, 1, 2]))


# The default mix takes these in turn, so a seed gives the same cases only while their order stays.
INTEGER_FAMILIES = {
    **{structure.__name__.replace("_", "-"): _alone(structure) for structure in INTEGER_STRUCTURES},
    "tiny": _family(lambda _: []),
    "combined": _family(lambda chance: chance.choices(INTEGER_STRUCTURES, k=chance.randint(2, 4))),
}
