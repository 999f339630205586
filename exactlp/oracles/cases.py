"""Oracles: models with proven answers, and their folder."""

import os
from collections.abc import Generator, Iterable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path
from random import Random

from exactlp.analysis.margins import Margins
from exactlp.analysis.uniqueness import is_unique
from exactlp.base.arguments import SEED, TEXT, checked, require
from exactlp.base.errors import InputError
from exactlp.base.files import StrPath, make_folder, write_text
from exactlp.base.outputs import require_replaceable
from exactlp.base.rationals import exact_text, to_fraction
from exactlp.base.runtime import collecting_warnings, observe, progress, warn
from exactlp.base.signals import uninterrupted
from exactlp.formats.models import read, write_quietly
from exactlp.formats.text import read_lines
from exactlp.lp.model import Model
from exactlp.oracles.families import FAMILIES, MIXED
from exactlp.oracles.integer.families import INTEGER_FAMILIES
from exactlp.oracles.integer.truths import has_one_optimum, settle
from exactlp.oracles.structures import PRESOLVE_FAMILIES
from exactlp.solving.driver import solve
from exactlp.solving.solution import Solution, WithSolution

INDEX, KNOWN_ERRORS = "expected.tsv", "known-errors"
GROUPS = {"presolve": list(PRESOLVE_FAMILIES), KNOWN_ERRORS: [KNOWN_ERRORS]}
_HEADER = "file\tstatus\tobjective\tfamily\tunique\tmargin"
_SEARCH_SECONDS = 10  # for each search on an integer case


@dataclass(frozen=True)
class Oracle(WithSolution):
    """A model whose every number is a double, with its proven `solution`. `generate_oracles` makes them.

    `unique` says whether the optimal point is the only one, and is None without an optimum. `margin` is the
    least relative change of bounds and costs that gives another status, and None if none does: a float solver
    cannot fairly be asked for the status of a case whose margin is below its tolerance. An integer program
    has no margin, and its `unique` is also None if the search for another optimum takes too long.

    >>> (case,) = generate_oracles(1, "infeasible")
    >>> case.name, case.status, case.unique
    ('infeasible-0-0000', 'infeasible', None)
    """

    name: str
    family: str
    model: Model
    solution: Solution
    unique: bool | None
    margin: Fraction | None


@checked(seed=SEED)
def generate_oracles(
    count: int = 100,
    family: str | None = None,
    seed: int = 0,
    *,
    size: int | None = None,
    difficulty: int | None = None,
    integer: bool = False,
) -> Iterator[Oracle]:
    """Yield `count` LPs with proven answers, the same ones for the same `seed` and other arguments.

    `family` names the kind of LP. By default the first fourteen families take turns, and with "presolve"
    those that presolvers act on. "known-errors" yields each of its fixed cases once. `size` is about the
    number of columns, by default 4 to 12. `difficulty` runs from 1 to 10, by default all.

    With `integer` they are integer programs, whose own families all take turns. One that the search cannot
    settle within seconds is skipped, with a warning.

    >>> [case.status for case in generate_oracles(3, size=4)]
    ['optimal', 'infeasible', 'unbounded']
    """
    names = (
        families_named(family, integer)
        if family is not None
        else list(INTEGER_FAMILIES)
        if integer
        else MIXED
    )
    if count < 0 or (size is not None and size < 2) or (difficulty is not None and not 1 <= difficulty <= 10):
        raise InputError("the count must be at least 0, the size at least 2, and the difficulty from 1 to 10")
    count = min(count, len(_known_errors(integer))) if names == [KNOWN_ERRORS] else count
    made = (
        make_oracle(names[k % len(names)], seed, k // len(names), size, difficulty, integer)
        for k in range(count)
    )
    return (case for case in made if case is not None)


def families_named(name: str, integer: bool = False) -> list[str]:
    """Return the families that the name of a family or of a group stands for."""
    require("each of families", name, TEXT)
    spelled = name.lower().replace("_", "-").replace(" ", "-")
    if spelled not in (known := [*INTEGER_FAMILIES, KNOWN_ERRORS] if integer else [*FAMILIES, *GROUPS]):
        if spelled in INTEGER_FAMILIES:
            raise InputError(
                f"the family {name!r} has integer programs: add --integer (in Python, integer=True)"
            )
        raise InputError(
            f"unknown {'integer ' if integer else ''}family {name!r}: choose from {', '.join(known)}"
        )
    return GROUPS.get(spelled, [spelled])


def _known_errors(integer: bool) -> list[Path]:
    """List the stored models on which real solvers err. The number of a removed one is not reused."""
    return sorted(
        Path(__file__).with_name("known_integer_errors" if integer else "known_errors").glob("*.mps")
    )


def _model_of(
    family: str, seed: int, number: int, size: int | None, difficulty: int | None, integer: bool
) -> Model:
    stem = f"integer-{family}" if integer else family
    if family == KNOWN_ERRORS:
        path = (paths := _known_errors(integer))[number % len(paths)]
        return replace(read(path), name=f"{stem}-{path.stem}")
    chance = Random(name := f"{stem}-{seed}-{number:04}")
    drawn_size, drawn_difficulty = chance.randint(4, 12), chance.randint(1, 10)
    make = (INTEGER_FAMILIES if integer else FAMILIES)[family]
    return make(chance, size or drawn_size, difficulty or drawn_difficulty).model(name)


def make_oracle(
    family: str, seed: int, number: int, size: int | None, difficulty: int | None, integer: bool = False
) -> Oracle | None:
    """Return the case, or None with a warning if it is an integer program that takes too long to prove."""
    model = _model_of(family, seed, number, size, difficulty, integer)
    if integer:
        if (truth := settle(model, _SEARCH_SECONDS)) is None:
            warn(
                f"the case {model.name} is skipped, since its answer takes over {_SEARCH_SECONDS} s to prove"
            )
            return None
        is_alone = has_one_optimum(truth, _SEARCH_SECONDS) if truth.status == "optimal" else None
        return Oracle(model.name, family, model, truth, is_alone, None)
    with observe(None):
        solution = solve(model)
        unique = is_unique(solution) if solution.status == "optimal" else None
        margin = Margins(model, solution.status).to_any_other()
    return Oracle(
        model.name, family, model, solution, unique, None if margin is None else to_fraction(margin)
    )


def write_oracles(cases: Iterable[Oracle], count: int, folder: StrPath) -> Generator[Oracle, None, None]:
    """Add each case to the folder, and yield it. However the run ends, the index lists every whole case."""
    index = os.path.join(folder, INDEX)
    _listed(index)
    make_folder(folder)
    cases = _counted(cases, count)
    if any(name.endswith((".mps", ".cert.json")) for name in os.listdir(folder)):
        # A clash of names is found before anything is written.
        cases = [_require_room(case, folder) for case in cases]
    lines: dict[str, str] = {}
    try:
        for case in cases:
            stem = os.path.join(folder, case.name)
            with uninterrupted():
                case.certificate.save(f"{stem}.cert.json")
                if not os.path.exists(f"{stem}.mps"):
                    write_quietly(case.model, f"{stem}.mps")
                lines[f"{case.name}.mps"] = _line(case)
            yield case
    finally:
        if lines:
            with uninterrupted():
                write_text(index, "\n".join([_HEADER, *(_listed(index) | lines).values(), ""]))


def _counted(cases: Iterable[Oracle], count: int) -> Iterator[Oracle]:
    for done, case in enumerate(cases):
        progress("oracles", done, count)
        yield case


def _listed(index: str) -> dict[str, str]:
    """The lines of an earlier run's index, by file."""
    header, *lines = read_lines(index) if os.path.exists(index) else [_HEADER]
    if header != _HEADER:
        raise InputError(
            "exactlp oracle did not write this, and will not replace it: choose another folder", index
        )
    return {line.partition("\t")[0]: line for line in lines if line}


def _require_room(case: Oracle, folder: StrPath) -> Oracle:
    """Return the case, unless another has its name, which holds neither the size nor the difficulty."""
    stem = os.path.join(folder, case.name)
    require_replaceable(f"{stem}.cert.json")
    try:
        with collecting_warnings():
            free = not os.path.exists(f"{stem}.mps") or read(f"{stem}.mps") == case.model
    except InputError:
        free = False
    if not free:
        cause = "writing this case would overwrite a different model: choose another seed or folder"
        raise InputError(cause, f"{stem}.mps")
    return case


def _line(case: Oracle) -> str:
    objective = "" if case.objective is None else exact_text(case.objective)
    margin = "" if case.model.integral else "inf" if case.margin is None else exact_text(case.margin)
    unique = {None: "", True: "yes", False: "no"}[case.unique]
    return "\t".join((f"{case.name}.mps", case.status, objective, case.family, unique, margin))


def families_in(folder: StrPath) -> dict[str, str]:
    """Each file's family, where the folder's index gives one."""
    index = os.path.join(folder, INDEX)
    header, *rows = (line.split("\t") for line in (read_lines(index) if os.path.exists(index) else [""]))
    records = (dict(zip(header, row, strict=False)) for row in rows)
    return {record["file"]: record["family"] for record in records if "file" in record and "family" in record}
