"""A strict checker of VIPR 1.0, written from its specification, which shares no code with exactlp.

It checks every derivation, and does not know `sol`. A constraint is (sense, right side, left side), where the
sense is 1 for ≥ and -1 for ≤.
"""

from collections import Counter
from fractions import Fraction
from math import ceil, floor
from typing import NamedTuple

from gmpy2 import mpz

SENSES = {"G": 1, "E": 0, "L": -1}


class Rejected(Exception):
    pass


class Proven(NamedTuple):
    """What a valid file says. `claim` is "infeas" or a range's two ends, and `rules` counts the reasons."""

    sense: str
    objective: dict
    integers: set
    constraints: list
    claim: object
    rules: Counter


def require(holds, why):
    if not holds:
        raise Rejected(why)


def number(text):
    # Python's own conversion refuses long numbers.
    parts = [int(mpz(part)) for part in text.split("/")]
    value = Fraction(*parts)
    require(parts in ([value], [value.numerator, value.denominator]), "a fraction is not reduced")
    return value


def is_absurd(constraint):
    sense, right, left = constraint
    return not left and (sense * right > 0 if sense else right != 0)


def dominates(strong, weak):
    if is_absurd(strong):
        return True
    if strong[2] != weak[2] or strong[0] not in (0, weak[0]):
        return False
    return weak[0] * (strong[1] - weak[1]) >= 0 if weak[0] else strong[1] == weak[1]


class File:
    def __init__(self, text):
        while text.startswith("%"):
            text = text.partition("\n")[2]
        self.words = iter(text.split())
        self.names, self.constraints, self.assumptions = set(), [], []
        self.expect("VER", "1.0", "VAR")
        self.size = int(self.word())
        require(len({self.word() for _ in range(self.size)}) == self.size, "a variable's name is repeated")
        self.expect("INT")
        self.integers = {int(self.word()) for _ in range(int(self.word()))}
        self.expect("OBJ")
        self.sense = self.word()
        self.objective = self.vector(self.word(), self.size)

    def word(self):
        word = next(self.words, None)
        require(word is not None, "the file is cut short")
        return word

    def expect(self, *words):
        for word in words:
            require(self.word() == word, f"{word} is missing")

    def vector(self, count, size):
        entries = {int(self.word()): number(self.word()) for _ in range(int(count))}
        require(len(entries) == int(count) and all(0 <= i < size for i in entries), "an index is wrong")
        return {i: value for i, value in entries.items() if value}

    def constraint(self):
        name, sense, right, count = self.word(), SENSES[self.word()], number(self.word()), self.word()
        require(name not in self.names, "a constraint's name is repeated")
        self.names.add(name)
        return sense, right, self.objective if count == "OBJ" else self.vector(count, self.size)

    def is_integral(self, left):
        return all(j in self.integers and a.denominator == 1 for j, a in left.items())

    def point(self):
        """Check a solution, and return its objective."""
        self.word()
        x = self.vector(self.word(), self.size)
        require(all(x.get(j, 0) % 1 == 0 for j in self.integers), "a solution is fractional")
        for sense, right, left in self.constraints:
            slack = sum(a * x.get(j, 0) for j, a in left.items()) - right
            require(sense * slack >= 0 if sense else slack == 0, "a solution is infeasible")
        return sum(a * x.get(j, 0) for j, a in self.objective.items())

    def combination(self, stated, rounds):
        multipliers = self.vector(self.word(), len(self.constraints))
        senses = {self.constraints[i][0] * (1 if y > 0 else -1) for i, y in multipliers.items()} - {0}
        require(len(senses) < 2, "the multipliers' signs disagree")
        sense, right, left = sum(senses), 0, Counter()
        for i, y in multipliers.items():
            right += y * self.constraints[i][1]
            for j, a in self.constraints[i][2].items():
                left[j] += y * a
        left = {j: a for j, a in left.items() if a}
        if rounds:
            require(sense and self.is_integral(left), "this cannot be rounded")
            right = ceil(right) if sense > 0 else floor(right)
        require(dominates((sense, right, left), stated), "a combination is too weak")
        return set().union(*(self.assumptions[i] for i in multipliers))

    def unsplit(self, stated):
        first, one, second, other = indices = [int(self.word()) for _ in range(4)]
        require(all(0 <= i < len(self.constraints) for i in indices), "an index is wrong")
        require(all(dominates(self.constraints[i], stated) for i in (first, second)), "a side is too weak")
        below, above = sorted((self.constraints[i] for i in (one, other)), key=lambda side: side[0])
        require(below[0] == -1 and above == (1, below[1] + 1, below[2]), "the sides are not opposite")
        require(below[1] % 1 == 0 and self.is_integral(below[2]), "the split is not on an integer")
        return (self.assumptions[first] - {one}) | (self.assumptions[second] - {other})

    def derivation(self):
        """Check a derivation, and return its rule."""
        stated = self.constraint()
        self.expect("{")
        rule = self.word()
        require(rule in ("asm", "lin", "rnd", "uns"), "the rule is unknown")
        if rule == "asm":
            assumed = {len(self.constraints)}
        else:
            assumed = self.unsplit(stated) if rule == "uns" else self.combination(stated, rule == "rnd")
        self.expect("}", "-1")
        self.constraints.append(stated)
        self.assumptions.append(assumed)
        return rule


def check(text):
    """Return what the file proves, or raise Rejected."""
    file = File(text)
    file.expect("CON")
    count, bounds = int(file.word()), int(file.word())
    file.constraints = [file.constraint() for _ in range(count)]
    file.assumptions = [set()] * count
    require(all(len(left) == 1 for _, _, left in file.constraints[:bounds]), "the bounds are not first")
    file.expect("RTP")
    direction = {"min": 1, "max": -1}[file.sense]
    if (claim := file.word()) == "infeas":
        wanted, reached = (1, 1, {}), None
    else:
        claim = tuple(None if (word := file.word()) == end else number(word) for end in ("-inf", "inf"))
        bound, reached = claim[::direction]
        wanted = None if bound is None else (direction, bound, file.objective)
    file.expect("SOL")
    values = [file.point() for _ in range(int(file.word()))]
    require(reached is None or any(direction * (reached - v) >= 0 for v in values), "no solution is as good")
    file.expect("DER")
    rules = Counter(file.derivation() for _ in range(int(file.word())))
    require(next(file.words, None) is None, "something follows the derivations")
    if wanted:
        require(rules and not file.assumptions[-1], "an assumption is left")
        require(dominates(file.constraints[-1], wanted), "the claim is not reached")
    return Proven(file.sense, file.objective, file.integers, file.constraints[:count], claim, rules)
