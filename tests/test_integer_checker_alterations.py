"""Whatever is done to a certificate, the checker accepts it only if enumeration confirms its claim."""

import copy
import gzip
import itertools
import random
import re
from collections import Counter
from fractions import Fraction

import pytest

import exactlp
from exactlp import checker, integer_checker
from exactlp.lp.documents import model_from_checker
from tests.integer_checker_cases import SAMPLE, TRUE, Reference, header, is_true, lines, text, verdict
from tests.support import dot

STATUSES = ("optimal", "infeasible", "unbounded", "within_gap", "limit")
KINDS = ("split", "cut", "empty", "open", "point", "ray", "row", "drop", *["leaf"] * 3, *["fix"] * 4)


def random_header(rng, columns):
    """A small integer or mixed model, most often with finite bounds."""

    def number(size):
        return Fraction(rng.randint(-size, size), rng.choice([1, 1, 1, 2]))

    def ends(choices, size):
        low, width = number(size), rng.randint(1, 4)
        shapes = {"r": (low, low + width), ">": (low, None), "<": (None, low + width), "=": (low, low)}
        return shapes[rng.choice(choices)]

    bounds = [ends("rrrrrrrr><", 2) for _ in range(columns)]
    rows = [(lo, [number(5) for _ in bounds], up) for lo, up in (ends("<<<>>>r=", 4) for _ in range(2))]
    integers = sorted(rng.sample(range(columns), columns - rng.choice([0, 0, 1])))
    return header([number(4) for _ in bounds], rows, bounds, integers, rng.choice(["min", "max"]), number(2))


def solved(rng):
    replay = integer_checker.begin(first := random_header(rng, rng.choice([2, 3, 3])))
    solution = exactlp.solve(model_from_checker(replay.model, replay.integers), gap=rng.choice([0, 0, 1]))
    return first, solution.certificate.to_dict()["steps"]


def alter_model(rng, first):
    first = copy.deepcopy(first)
    model, kind = first["model"], rng.randrange(8)
    if kind == 0:
        first["integers"] = sorted({*first["integers"]} ^ {rng.randrange(len(model["columns"]))})
    elif kind == 1:
        model["sense"] = "max" if model["sense"] == "min" else "min"
    else:
        places = [(item, end) for item in model["columns"] + model["rows"] for end in ("lower", "upper")]
        numbers = [(model, "offset"), *((column, "cost") for column in model["columns"])]
        numbers += [(entry, 1) for row in model["rows"] for entry in row["entries"]]
        item, key = rng.choice(places + numbers)
        change = rng.choice([1, -1, 2, -3, Fraction(1, 2), Fraction(-1, 2)])
        is_removed = key in ("lower", "upper") and kind == 2
        item[key] = None if is_removed else str(Fraction(item[key] or 0) + change)
    return first


def alter_steps(rng, steps):
    steps, kind = list(steps), rng.randrange(10)
    i, k = rng.randrange(len(steps)), rng.randrange(len(steps))
    if kind == 0:
        del steps[i : i + rng.choice([1, 1, 2])]
    elif kind == 1:
        steps.insert(k, steps[i])
    elif kind == 2:
        steps[i], steps[k] = steps[k], steps[i]
    elif kind == 3:  # This moves a cut or a row out of its subtree.
        moved, steps[i : i + 2] = steps[i : i + 2], []
        steps[k:k] = moved
    elif kind == 4:
        swaps = [("<=", ">="), (">=", "<="), ("cut", "split"), ("split", "cut"), (":", ":-"), (":-", ":")]
        steps[i] = steps[i].replace(*rng.choice([s for s in swaps if s[0] in steps[i]] or swaps), 1)
    elif kind == 5:
        steps[i] = random_step(rng, 3, 6)
    elif kind == 6:  # With the end line adjusted, this claims a worse point, or none.
        steps = [step for step in steps if not step.startswith("point")]
        steps[:0] = [random_step(rng, 2, 2, "point")] * rng.randrange(2)
    elif numbers := list(re.finditer("-?[0-9]+", steps[i])):
        found = rng.choice(numbers)
        old = int(found[0])
        new = rng.choice([old + 1, old - 1, old + 1, old - 1, 0, 2 * old, f"{2 * old + 1}/2"])
        steps[i] = f"{steps[i][: found.start()]}{new}{steps[i][found.end() :]}"
    return steps or ["open"]


def random_step(rng, columns, names, kind=None):
    def bound(count):
        return f"{rng.randrange(count)}{rng.choice('<>')}={rng.randint(-4, 4)}{rng.choice(['', '', '/2'])}"

    def terms(indices, most):
        chosen = rng.sample(indices, min(len(indices), rng.randint(0, most)))
        return "".join(f" {j}:{rng.choice([1, -1, 1, -1, 2, -2, 3, 4])}" for j in chosen)

    kind = kind or rng.choice(KINDS)
    if kind in ("split", "cut"):
        return f"{kind} {bound(names)}"
    if kind in ("empty", "drop"):
        return f"{kind} {rng.randrange(names)}"
    if kind in ("point", "ray", "row"):
        start = {"point": f" {rng.choice([1, 1, 2])}", "ray": "", "row": f" {names - 1}"}[kind]
        return f"{kind}{start}{terms(range(columns), 3)}"
    combination = f"{rng.choice([0, 0, 1, 1, 2, 3])}{terms(range(columns, names), 2)}"
    if kind == "fix":
        return f"fix {combination} gives {bound(columns)}"
    return f"leaf {combination}" if kind == "leaf" else f"open {rng.randint(-9, 9)} {combination}"


def with_the_boldest_end(first, steps):
    """The steps with the strongest end line that the checker takes, in place of their own."""
    steps = [step for step in steps if not step.startswith("end")]
    replay = integer_checker.begin(first)
    for step in steps:
        replay.step(step)
    values = " ".join("none" if value is None else str(Fraction(*value)) for value in replay.proven())
    for status in STATUSES:
        try:
            replay.step(end := f"end {status} {values}")
        except checker.InvalidCertificate:
            continue
        return [*steps, end]
    return steps


def try_alterations(seed, models, each):
    rng, counts = random.Random(seed), Counter()
    for first, steps in [*TRUE, *(solved(rng) for _ in range(models))]:
        steps = lines(steps)
        assert is_true(first, steps), (first, steps)
        # Enumeration is the slow part, so a few changed models meet many changed trees.
        others = [alter_model(rng, first) for _ in range(each // 20)]
        for _ in range(each):
            changed = rng.choice(others) if rng.random() < 0.3 else first, steps
            for _ in range(rng.choice([1, 1, 1, 2, 3]) - (changed[0] is not first)):
                changed = changed[0], alter_steps(rng, changed[1])
            try:
                if rng.random() < 0.7:
                    changed = changed[0], with_the_boldest_end(*changed)
                integer_checker.run(integer_checker.begin(changed[0]), changed[1])
            except checker.InvalidCertificate:
                counts["rejected"] += 1
            else:
                counts["unchanged" if changed == (first, steps) else "accepted"] += 1
                assert is_true(*changed), changed
    return counts


def test_an_altered_certificate_is_accepted_only_if_its_claim_is_true():
    counts = try_alterations(1, models=20, each=60)
    assert counts["accepted"] > 100 and counts["rejected"] > 1000


@pytest.mark.heavy
def test_many_more_alterations():
    counts = try_alterations(2, models=400, each=300)
    print(counts)
    assert counts["accepted"] + counts["rejected"] > 100_000


def state_of(replay):
    variables = [(name, v, v.lower, v.upper) for name, v in replay.variables.items()]
    pending = [(dict(undo), bound, goal) for undo, bound, goal in replay.pending]
    return vars(replay) | {"variables": variables, "pending": pending}


def value_at(variable, x):
    return sum(a * x[j] for j, a in zip(variable.columns, variable.coefficients, strict=True))


def meets(x, variable, side, value):
    return value is None or side * (value_at(variable, x) * value[1] - value[0]) >= 0


def walk(rng, attempts, counts):
    """Offer random steps, and follow the feasible points that each subtree has to account for."""
    model, replay = Reference(first := random_header(rng, 2)), integer_checker.begin(first)
    grids = (model.grid(j, 1 if j in model.integers else 6) for j in range(2))
    live, later, best = [x for x in itertools.product(*grids) if model.holds(x)], [], None
    for _ in range(attempts):
        # Splits and cuts are always taken, so they are rationed to let the tree close.
        step, before = random_step(rng, 2, 7), state_of(replay)
        kind = step.split()[0]
        if kind in ("split", "cut") and rng.random() < len(later) / 3:
            continue
        try:
            replay.step(step)
        except checker.InvalidCertificate:
            counts["rejected"] += 1
            assert state_of(replay) == before, (first, step)
            continue
        counts[kind] += 1
        if kind == "point":
            scale, entries = replay.point
            x = [Fraction(entries.get(j, (0, 1))[0], scale[0]) for j in range(2)]
            assert model.holds(x), (first, step)
            best = dot(model.costs, x)
        elif kind in ("split", "cut"):
            bound = replay.bound(*integer_checker.BOUND_PATTERN.search(step).groups())
            inside, outside = ([x for x in live if meets(x, *bound) == side] for side in (True, False))
            live, rest = (inside, outside) if kind == "split" else (outside, live)
            later.append(rest)
        live = [x for x in live if best is None or dot(model.costs, x) < best]
        if kind in ("leaf", "empty", "open"):
            least = kind == "open" and (int(step.split()[1]), 1)
            assert all(least and meets(x, replay.objective, 1, least) for x in live), (first, step)
            if not later:
                return
            live = [x for x in later.pop() if best is None or dot(model.costs, x) < best]
        for v in replay.variables.values():
            assert all(meets(x, v, 1, v.lower) and meets(x, v, -1, v.upper) for x in live), (first, step)


@pytest.mark.parametrize("walks", [40, pytest.param(3000, marks=pytest.mark.heavy)])
def test_no_step_loses_a_point_and_a_rejected_step_changes_nothing(walks):
    rng, counts = random.Random(walks), Counter()
    for _ in range(walks):
        walk(rng, 200, counts)
    print(counts)
    assert counts.keys() >= {"rejected", "split", "cut", "leaf", "empty", "open", "fix", "row", "drop"}


def test_a_file_that_is_cut_short_anywhere_is_not_accepted():
    for data in (SAMPLE.read_bytes(), text(*TRUE[11])):
        for whole in (data.rstrip(), gzip.compress(data)):
            assert [n for n in range(len(whole) + 1) if verdict(whole[:n]).startswith("valid")] == [
                len(whole)
            ]
