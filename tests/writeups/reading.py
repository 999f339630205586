"""A referee who has only the printed proof. It reads the model from the page, and redoes every step.

It works in Fractions, and imports nothing of exactlp. Names must be plain words.
"""

import math
import re
from fractions import Fraction
from typing import NamedTuple

SIDES = {"≥": (1, False), ">": (1, True), "≤": (-1, False), "<": (-1, True)}
NUMBER = r"-?[0-9]+(?:[./][0-9]+)?"
ROUNDING = rf"is a whole (?:number|multiple of ({NUMBER})), so rounding (up|down) gives"


class Claim(NamedTuple):
    """Σ terms ≥ value, or > if it is strict. The terms are a set of pairs of a name and a coefficient."""

    terms: frozenset
    value: Fraction
    is_strict: bool = False

    def implies(self, other):
        return self.terms == other.terms and self[1:] >= other[1:]

    def times(self, factor):
        return Claim(frozenset((x, a * factor) for x, a in self.terms), self.value * factor, self.is_strict)

    def negation(self):
        return self.times(-1)._replace(is_strict=not self.is_strict)


def linear(text):
    """A sum, or a multiple of one, as its terms and its constant."""
    factor = 1
    if match := re.fullmatch(rf"({NUMBER}) × \((.*)\)", text):
        factor, text = Fraction(match[1]), match[2]
    terms, constant = {}, Fraction(0)
    for part in re.split(r" (?=[-+] )", text):
        sign, number, name = re.fullmatch(rf"(?:([-+]) )?({NUMBER})? ?([A-Za-z]\w*)?", part).groups()
        value = factor * Fraction(number or 1) * (-1 if sign == "-" else 1)
        assert name not in terms
        if name:
            terms[name] = value
        else:
            constant += value
    return frozenset(terms.items()), constant


def inequality(text):
    left, relation, right = re.fullmatch(rf"(.*) ([≥≤<>]) ({NUMBER})", text).groups()
    (terms, constant), (side, is_strict) = linear(left), SIDES[relation]
    return Claim(terms, Fraction(right) - constant, is_strict).times(side)


def claims_of(text):
    """The inequalities in a row, which may be an equation, a range or free."""
    if text.endswith(" is free"):
        return []
    if " = " in text:
        return [inequality(text.replace("=", sign)) for sign in "≥≤"]
    if match := re.fullmatch(r"(\S+) ≤ (.*) ≤ (\S+)", text):
        return [inequality(f"{match[2]} ≥ {match[1]}"), inequality(f"{match[2]} ≤ {match[3]}")]
    return [inequality(text)]


def at(terms, point):
    return sum(a * point.get(x, 0) for x, a in terms)


def blocks_of(text):
    """The paragraphs as strings and the displays as lists of lines, from text, Markdown or LaTeX."""
    if text.startswith("%"):
        text = _without_latex(text)
    if text.startswith("#"):
        text = re.sub(r"```text\n(.*?)\n```", lambda m: re.sub(r"(?m)^", "  ", m[1]), text[2:], flags=re.S)
    text = re.sub(r"\n {6}(?![ 0-9/-]*[0-9] ×)(?=\S)", " ", text.replace("**", ""))
    return [
        [" ".join(line.split()) for line in block.splitlines()]
        if block[0] == " "
        else " ".join(block.split())
        for block in text.rstrip().split("\n\n")
    ]


def _without_latex(text):
    text = text[text.index(r"\section*") : text.index(r"\end{document}")].replace("\\allowbreak\n", "")
    text = re.sub(r"\\symbol\{(\d+)\}", lambda m: chr(int(m[1])), text)
    text = re.sub(r"\\frac\{(\d+)\}\{(\d+)\}", r"\1/\2", text)
    text = re.sub(r"\((\d+)/\\allowbreak (\d+)\)", r"\1/\2", text)
    text = re.sub(r"\\(?:begin|end)\{longtable\}.*", "", re.sub(r"\\(?:name|textbf)\{(.*?)\}", r"\1", text))
    text = re.sub(r"(?ms)^(\$[^&$]*\$) & (.*?) & (.*?) & (.*?) \\\\$", r"\\formula{\1 × \2 \3 [\4]}", text)
    text = re.sub(
        r"\\colon\\ |\\(ge|le|times)\b", lambda m: {"ge": "≥", "le": "≤", "times": "×"}.get(m[1], ":"), text
    )
    text = re.sub(r"\\(?:quad|mathopen|allowbreak|mbox|section\*|,| )|\{\}", " ", text)
    blocks = []
    for block in filter(None, map(str.strip, text.split("\n\n"))):
        lines = [" ".join(re.sub("[${}]", "", line).split()) for line in block.split(r"\formula")]
        lines = [re.sub(r" ([:,\]])", r"\1", line) for line in lines]
        blocks.append("\n".join(f"  {line}" for line in lines[1:]) or lines[0])
    return "\n\n".join(blocks)


class Referee:
    """`verdict` is the status, the objective and the bound that the page proves. A flaw fails an assert."""

    def __init__(self, text):
        self.blocks, self.uncited, self.seen = blocks_of(text), set(), set()
        self.say("A proof by exactlp")
        self.read_model()
        self.verdict = self.read_claim(self.say(r"Claim\. (.*)")[1])
        assert not self.blocks

    def maybe(self, pattern):
        match = self.blocks and isinstance(self.blocks[0], str) and re.fullmatch(pattern, self.blocks[0])
        if match:
            self.blocks.pop(0)
        return match

    def say(self, pattern):
        match = self.maybe(pattern)
        assert match, (pattern, self.blocks[:1])
        return match

    def lines(self):
        assert isinstance(self.blocks[0], list), self.blocks[0]
        return self.blocks.pop(0)

    def line(self):
        (line,) = self.lines()
        return line

    # The model and the claim

    def read_model(self):
        self.name = self.line() if self.maybe(r"Model\. This proof is about the model .*") else None
        counts = self.say(r"(?:Model\. )?The model has (\d+) variables? and (\d+) rows?\..*")
        self.sign = 1 if self.say("It (min|max)imises")[1] == "min" else -1
        self.costs, self.offset = linear(self.line())
        stated = self.lines() if self.maybe("subject to these rows:") else []
        self.row_texts = dict(line.split(": ") for line in stated)
        self.rows = {name: claims_of(text) for name, text in self.row_texts.items()}
        self.bounds, self.integers = {}, set()
        self.say("Its variables, with their bounds, are:")
        for line in self.lines():
            kind, ends, names = re.fullmatch(r"(integer|real), (.*): (.*)", line).groups()
            lower = re.search(r"(?:at least|from|equal to) (\S+)", ends)
            upper = re.search(r"(?:at most|to) (\S+)", ends)
            for x in names.split(", "):
                self.bounds[x] = [inequality(f"{x} {s} {e[1]}") for s, e in (("≥", lower), ("≤", upper)) if e]
                self.integers |= {x} if kind == "integer" else set()
        assert (len(self.bounds), len(self.rows)) == (int(counts[1]), int(counts[2]))
        self.constraints = [c for claims in (*self.rows.values(), *self.bounds.values()) for c in claims]

    def read_claim(self, claim):
        if claim.startswith("The model is infeasible"):
            self.prove_infeasible()
            return "infeasible", None, None
        if claim.startswith("The model is unbounded"):
            self.point()
            self.ray()
            return "unbounded", None, None
        objective = bound = None
        if match := re.search(rf"exactly ({NUMBER})", claim):
            objective = Fraction(match[1])
        if is_optimal := claim.startswith(f"The {'min' if self.sign > 0 else 'max'}imum is exactly"):
            bound = objective
        elif match := re.match(rf"Every feasible point has an objective of at (\w+) ({NUMBER})", claim):
            assert match[1] == ("least" if self.sign > 0 else "most")
            bound = Fraction(match[2])
        if bound is not None:
            self.prove_bound(Claim(self.costs, bound - self.offset).times(self.sign))
        if objective is not None:
            assert at(self.costs, self.point()) + self.offset == objective
        elif bound is None:
            self.say(r"Proof\. There is nothing to prove\.")
        return "optimal" if is_optimal else "gap", objective, bound

    def prove_infeasible(self):
        if self.maybe(r"Proof\. Multiply these rows .*"):
            total = self.sum({})
            self.say("The variables cancel, which leaves")
            assert inequality(self.line()) == total and not total.terms and total.value > 0
            self.say("That is false, so no point meets them all.")
            return
        self.say(r"Proof\. .* Suppose that there is a feasible point\.")
        self.refute({})
        self.say("So there is no feasible point.")

    def prove_bound(self, wanted):
        if self.maybe(r"Proof\. The objective is the same at every point\."):
            found = Claim(frozenset(), 0)
        elif self.maybe(r"Proof\. Multiply these rows .*"):
            found = self.sum({})
            while self.maybe("That gives|(So|That shows that) every feasible point has"):
                found = self.multiple_of(found, inequality(self.line()))
        elif self.maybe(r"Proof\. .* Take any feasible point\."):
            found = self.steps({})
            if self.maybe("So every feasible point has"):
                assert found == inequality(self.line())
        else:
            self.say(r"Proof\. .* Suppose that some feasible point has")
            found = self.chain(known := {})[0].negation()
            self.refute(known)
            self.say("So there is no such point, and every feasible point has")
            assert found == inequality(self.line())
        assert found.implies(wanted)

    # Cases. `known` has the numbered facts that hold at this place.

    def lemma(self, name, known):
        proven, inner = {}, dict(known)
        denial = self.statement(proven)[0].negation()
        if not self.maybe("Suppose instead that"):
            match = self.say(
                rf"Suppose instead that the left side is (below|above) ({NUMBER})\. It {ROUNDING}"
            )
            assert denial.value == Fraction(match[2]) * (1 if match[1] == "above" else -1)
            denial = self.rounded(denial, *match.groups()[2:])
        assert self.statement(inner)[0] == denial
        self.refute(inner)
        (number,) = proven
        self.say(re.escape(f"That proves lemma {name}, so {number} holds."))
        known |= proven

    def rounded(self, claim, unit, direction):
        unit = Fraction(unit or 1)
        assert self.is_whole(claim.terms, unit) and ("≥" in self.blocks[0][0]) == (direction == "up")
        units = math.floor(claim.value / unit) + 1 if claim.is_strict else math.ceil(claim.value / unit)
        return Claim(claim.terms, units * unit)

    def refute(self, known, parent=None):
        if (last := self.steps(known)) is not None:
            assert not last.terms and (last.value > 0 or (last.value == 0 and last.is_strict))
            return
        end = rf"at (least|most) ({NUMBER}) \(case (\S+)\)"
        split = self.say(rf"This is a whole number, so it is {end} or {end}:").groups()
        form = self.line()
        assert self.is_whole(linear(form)[0], 1)
        ends = {word: Fraction(value) for word, value in (split[:2], split[3:5])}
        assert ends["least"] == ends["most"] + 1 and ends["most"].denominator == 1
        for word, value, label in (split[:3], split[3:]):
            within = self.say(rf"Case {re.escape(label)}\. Suppose(?:, within case (\S+),)? that")[1]
            assert within == parent or (within is None and label.startswith(f"{parent}."))
            assert label not in self.seen
            self.seen.add(label)
            inner = dict(known)
            assert self.statement(inner)[0] == inequality(f"{form} {'≥' if word == 'least' else '≤'} {value}")
            self.refute(inner, label)

    def steps(self, known):
        """Read lemmas and sums. Return the first result that gets no number, or None at a split."""
        while True:
            if lemma := self.maybe(r"Lemma (\w+)\. We show that"):
                self.lemma(lemma[1], known)
            elif self.maybe("Add up"):
                total = self.sum(known)
                if false := self.maybe(r"The variables cancel, which leaves (.*)\. That is false\."):
                    assert inequality(false[1]) == total
                    return total
                self.say("That gives")
                count = len(known)
                first, last = self.chain(known)
                assert first == total
                if len(known) == count:
                    return last
            else:
                return None

    def chain(self, known):
        """Read a statement and what follows from it alone. Return the first and the last."""
        first, is_numbered = self.statement(known)
        last = first
        while not is_numbered:
            if match := self.maybe(rf"Dividing by ({NUMBER}) gives"):
                assert Fraction(match[1]) > 0
                expected = last.times(1 / Fraction(match[1]))
            elif match := self.maybe(f"The left side {ROUNDING}"):
                expected = self.rounded(last, *match.groups())
            elif self.maybe("In particular,"):
                expected = None
            else:
                break
            stated, is_numbered = self.statement(known)
            assert stated == expected if expected else last.implies(stated)
            last = stated
        return first, last

    def statement(self, known):
        number, text = re.fullmatch(r"(?:(\(\d+\)) )?(.*)", self.line()).groups()
        if number:
            assert number not in self.seen
            self.seen.add(number)
            self.uncited.add(number)
            known[number] = inequality(text)
        return inequality(text), bool(number)

    def sum(self, known):
        terms, value, is_strict = {}, 0, False
        for line in self.lines():
            weight, text, source, name = re.fullmatch(rf"({NUMBER}) × \((.*)\) \[(.*) (\S+)\]", line).groups()
            if source == "by":
                assert name in known
                self.uncited.discard(name)
            given = [known[name]] if source == "by" else (self.rows if source == "row" else self.bounds)[name]
            claims, weight = claims_of(text), Fraction(weight)
            assert all(claim in given for claim in claims) and (weight > 0 or len(claims) == 2)
            if source in ("lower bound of", "upper bound of"):
                assert claims[0].terms == {(name, 1 if source[0] == "l" else -1)}
            terms[line] = claims, weight, "≤" in text or "<" in text, len(claims) == 1
        # An equation takes the direction of the inequalities, or else that of the result.
        directions = {is_down for _, _, is_down, is_inequality in terms.values() if is_inequality}
        following = str(self.blocks[0]) + str(self.blocks[1:2] if "false" not in self.blocks[0] else "")
        (is_down,) = directions or {"≤" in following or "<" in following}
        left = {}
        for claims, weight, _, is_inequality in terms.values():
            claim = claims[0 if is_inequality else is_down].times(weight)
            value, is_strict = value + claim.value, is_strict or claim.is_strict
            for x, a in claim.terms:
                left[x] = left.get(x, 0) + a
        return Claim(frozenset((x, a) for x, a in left.items() if a), value, is_strict)

    def multiple_of(self, claim, stated):
        x, a = min(claim.terms, default=(None, 1))
        factor = dict(stated.terms).get(x, 1) / a
        assert factor > 0 and claim.times(factor) == stated
        return stated

    def is_whole(self, terms, unit):
        return all(x in self.integers and (a / unit).denominator == 1 for x, a in terms)

    # Points and rays

    def values(self, relation):
        lines = self.lines()
        over = lines.pop().split()[-1] if lines[-1].startswith("where") else ""
        self.maybe(r"Every other variable (is 0|stays as it is)\.")
        found = {
            x: Fraction(v.replace("/d", f"/{over}")) for x, v in (line.split(relation) for line in lines)
        }
        assert found.keys() <= self.bounds.keys()
        assert all(found[x].denominator == 1 for x in self.integers & found.keys())
        return found

    def point(self):
        subject = self.say(
            r"(?:Proof\. )?(This point|The point where every variable is 0) meets every row .*"
        )
        point = self.values(" = ") if subject[1] == "This point" else {}
        assert all(at(claim.terms, point) >= claim.value for claim in self.constraints)
        if self.maybe("There the rows read:"):
            shown = dict(line.split(": ") for line in self.lines())
            assert shown.keys() == self.rows.keys()
            for name, text in shown.items():
                assert re.findall("[≤≥=]", text) == re.findall("[≤≥=]", self.row_texts[name])
                assert [-c.value for c in claims_of(text)] == [
                    at(c.terms, point) - c.value for c in self.rows[name]
                ]
        return point

    def ray(self):
        self.say("The point stays feasible after any number of these steps, .*")
        step, shown = self.values(" changes by "), set()
        assert all(at(claim.terms, step) >= 0 for claim in self.constraints)
        if not self.maybe(r"No row has a variable that changes\."):
            self.say("Only these rows have a variable that changes, .*")
            for line in self.lines():
                name, text, change = re.fullmatch(r"(\w+): (.*), whose sum changes by (\S+)", line).groups()
                middle = re.fullmatch(r"(?:\S+ ≤ (?=.* ≤ ))?(.*) (?:is free|[≤≥=] \S+)", text)[1]
                assert text == self.row_texts[name] and at(linear(middle)[0], step) == Fraction(change)
                shown.add(name)
        assert shown == {name for name, text in self.row_texts.items() if step.keys() & set(text.split())}
        verb, slope = self.say(rf"Each step (\w+) the objective by ({NUMBER}), .*").groups()
        assert -self.sign * at(self.costs, step) == Fraction(slope) > 0
        assert verb == ("lowers" if self.sign > 0 else "raises")


def assert_states(referee, model):
    """Assert that the model which the referee has read from the page is this one."""

    def claims(terms, item):
        terms = frozenset((name, Fraction(str(a))) for name, a in terms if a)
        ends = ((1, item.lower), (-1, item.upper))
        return [Claim(terms, Fraction(str(end))).times(side) for side, end in ends if end is not None]

    names = model.column_names
    assert referee.bounds == {column.name: claims([(column.name, 1)], column) for column in model.columns}
    assert referee.rows == {
        row.name: claims([(names[j], a) for j, a in row.entries], row) for row in model.rows
    }
    assert referee.costs == {
        (column.name, Fraction(str(column.cost))) for column in model.columns if column.cost
    }
    assert (referee.sign, referee.offset) == (1 if model.sense == "min" else -1, Fraction(str(model.offset)))
    assert referee.integers == (set(model.integers) if model.integral else set())
