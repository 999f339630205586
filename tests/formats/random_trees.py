"""Random certificates of small integer programs, which use every step in ways that no real search would."""

import random
from fractions import Fraction
from math import ceil, floor, lcm

import exactlp
from exactlp.checker import InvalidCertificate
from exactlp.lp.certificate import multipliers_in, point_in
from exactlp.lp.integer_certificate import Recorder
from exactlp.lp.model import Model
from tests.support import make_model


def integer_model(integers, *arguments, **options):
    """Return `make_model`'s model, in which the columns with these indices are integer."""
    model = make_model(*arguments, **options)
    names = [f"x{j}" for j in integers]
    return Model(model.columns, model.rows, model.sense, model.offset, integers=names, integral=True)


def random_model(seed):
    """Return a small bounded model, in which some columns get their ends only from rows."""
    draw = random.Random(seed)
    n = draw.randint(2, 5)

    def values():
        return [Fraction(draw.randint(-6, 6), draw.choice([1, 1, 2, 3])) for _ in range(n)]

    rows, bounds = [], []
    for j in range(n):
        lower = Fraction(draw.randint(-4, 1), draw.choice([1, 1, 2]))
        upper = lower + draw.randint(1, 5)
        is_row = draw.random() < 0.25
        bounds.append(draw.choice([(None, None), (lower, None), (None, upper)]) if is_row else (lower, upper))
        if is_row:
            rows.append((2 * lower, [2 * (k == j) for k in range(n)], 2 * upper))
    for _ in range(draw.randint(1, 3)):
        end = Fraction(draw.randint(-6, 6), 2)
        lower, upper = draw.choice([(end, None), (None, end), (end, end + 2), (end, end)])
        rows.append((lower, values(), upper))
    integers = range(n) if draw.random() < 0.4 else draw.sample(range(n), draw.randint(1, n - 1))
    costs = [0] * n if draw.random() < 0.05 else values()
    return integer_model(integers, costs, rows, bounds, draw.choice(["min", "max"]), values()[0])


def random_certificate(seed):
    """Return a certificate of `random_model(seed)`. One in three may leave nodes open."""
    tree = RandomTree(random_model(seed), random.Random(-seed), seed % 3 == 0)
    tree.subtree(0)
    value, bound = (end and Fraction(*end) for end in tree.replay.proven())
    status = "limit" if value != bound else "infeasible" if value is None else "optimal"
    return tree.recorder.finish(status)


def ends(variable):
    return [end and Fraction(*end) for end in (variable.lower, variable.upper)]


class RandomTree:
    def __init__(self, model, draw, may_stop):
        self.recorder, self.draw, self.may_stop = Recorder(model), draw, may_stop
        self.replay, self.write, self.n = self.recorder.replay, self.recorder.write, len(model.columns)

    def attempt(self, line):
        try:
            self.write(line)
        except InvalidCertificate:
            return False
        return True

    def relax(self, variable, side):
        """Minimise side·variable in the node. Return the least value and its point, and the combination."""

        def dense(form):
            entries = dict(zip(form.columns, form.coefficients, strict=True))
            return [entries.get(j, 0) for j in range(self.n)]

        forms = [form for name, form in self.replay.variables.items() if name >= self.n]
        rows = [(ends(form)[0], dense(form), ends(form)[1]) for form in forms]
        model = make_model([side * a for a in dense(variable)], rows, list(map(ends, self.replay.columns)))
        solution = exactlp.solve(model)
        y = [Fraction(str(value)) for value in multipliers_in(solution.certificate).dense(len(forms))]
        scale = lcm(*(value.denominator for value in y))
        terms = "".join(f" {form.name}:{value * scale}" for form, value in zip(forms, y, strict=True))
        if solution.status == "infeasible":
            return None, None, f"0{terms}"
        x = [Fraction(str(value)) for value in point_in(solution.certificate).dense(self.n)]
        return solution.objective, x, f"{scale}{terms}"

    def subtree(self, depth):
        draw, replay = self.draw, self.replay
        while True:
            for name, variable in replay.variables.items():
                lower, upper = ends(variable)
                if None not in (lower, upper) and lower > upper:
                    return self.write(f"empty {name}")
            goal, side = replay.goal[:2] if replay.goal else (replay.objective, 1)
            least, x, combination = self.relax(goal, side)
            fractional = [j for j in sorted(replay.integers) if x and x[j].denominator > 1]
            if x and not fractional:
                scale = lcm(*(value.denominator for value in x))
                self.write(f"point {scale}" + "".join(f" {j}:{value * scale}" for j, value in enumerate(x)))
            if draw.random() < 0.6:
                self.fix(combination)
            if self.attempt(f"leaf {combination}"):
                return None
            if self.may_stop and not replay.goal and draw.random() < 0.4:
                return self.write(
                    f"open {ceil(least) if goal.integral and depth % 2 else least} {combination}"
                )
            if depth > 3 or draw.random() < 0.35:
                j = draw.choice(fractional)
                return self.split(j, floor(x[j]), depth)
            if self.wander(depth):
                return None

    def split(self, name, below, depth):
        self.write(self.draw.choice([f"split {name}<={below}", f"split {name}>={below + 1}"]))
        self.subtree(depth + 1)
        self.subtree(depth + 1)

    def wander(self, depth):
        """Take a step that need not help. Return whether it has ended the node."""
        draw, replay = self.draw, self.replay
        name = draw.randrange(replay.objective.name + 4)
        if name not in replay.variables:
            columns = draw.choice([range(self.n), sorted(replay.integers)])
            self.write(f"row {name}" + "".join(f" {j}:{draw.randint(-3, 3)}" for j in columns))
        elif name > replay.objective.name and draw.random() < 0.3:
            self.write(f"drop {name}")
            return False
        variable, side = replay.variables[name], draw.choice([1, -1])
        if draw.random() < 0.3:
            self.fix(f"0 {draw.randint(self.n, replay.objective.name)}:{side * draw.randint(1, 3)}")
        elif variable.integral and draw.random() < 0.3:
            self.split(name, draw.randint(-3, 3), depth)
            return True
        elif (least := self.least_after_a_split(variable, side)) is not None:
            least = ceil(least) if variable.integral and draw.random() < 0.7 else least
            self.write(f"cut {name}{'>=' if side > 0 else '<='}{side * least}")
            self.subtree(depth + 2)
        return False

    def least_after_a_split(self, variable, side):
        """Return a bound on side·variable at the node's integer points, or None if the node is infeasible."""
        least, x, _ = self.relax(variable, side)
        j = next((j for j in sorted(self.replay.integers) if x and x[j].denominator > 1), None)
        if j is None:
            return least
        column, values = self.replay.columns[j], []
        for end, value in (("upper", floor(x[j])), ("lower", ceil(x[j]))):
            before = getattr(column, end)
            setattr(column, end, (value, 1))
            values.append(self.relax(variable, side)[0])
            setattr(column, end, before)
        return min((value for value in values if value is not None), default=least + 1)

    def fix(self, combination):
        """Write a `fix` with the tightest bounds, in halves, that the checker takes from this combination."""
        weight, _, terms = combination.partition(" ")
        replay, found = self.replay, []
        replay.tighten = lambda bound: None  # So a trial changes nothing.
        for j, column in enumerate(replay.columns):
            values = [Fraction(k, 2) for k in range(-10, 14, 2 if column.integral else 1)]
            for bound in [*(f"{j}<={k}" for k in values), *(f"{j}>={k}" for k in reversed(values))]:
                try:
                    replay.on_fix(weight, terms, f" {bound}")
                except InvalidCertificate:
                    continue
                found.append(bound)
                break
        del replay.tighten
        if found:
            self.write(f"fix {combination} gives {' '.join(found)}")
