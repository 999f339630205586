"""Altered proofs of random models, judged by enumeration, by the tests' own checker and by viprchk."""

import random
import re
from fractions import Fraction
from itertools import product

import pytest

import exactlp
from exactlp.formats.vipr import vipr_text
from tests.formats import vipr_checker
from tests.formats.random_trees import integer_model
from tests.formats.test_vipr import VIPRCHK, viprchk_accepts
from tests.vipr_check.support import conclusion

BOX = range(-2, 4)


def random_program(draw):
    """Return a model with two or three integers in the box, and its optimum by enumeration."""
    n, sense, offset = draw.randint(2, 3), draw.choice([min, max]), draw.randint(-3, 3)
    costs = [Fraction(draw.randint(-5, 5), draw.choice([1, 1, 2])) for _ in range(n)]
    ends = [Fraction(draw.randint(-9, 9), 2) for _ in range(2)]
    rows = [(end, [draw.randint(-6, 6) for _ in range(n)], end + draw.choice([0, 1, 5])) for end in ends]
    model = integer_model(range(n), costs, rows, [(BOX[0], BOX[-1])] * n, sense.__name__, offset)
    points = [x for x in product(BOX, repeat=n) if all(low <= dot(a, x) <= high for low, a, high in rows)]
    return model, sense((offset + dot(costs, x) for x in points), default=None)


def dot(a, x):
    return sum(p * q for p, q in zip(a, x, strict=True))


def altered(text, draw):
    """Change a word or two of the claim and the derivations, and leave the model as it is."""
    start = text.index("RTP")
    words = re.split(r"(\s+)", text[start:])
    swaps = {"G": "LE", "L": "GE", "lin": ["rnd"], "rnd": ["lin"], "OBJ": "0"}
    places = [k for k, word in enumerate(words) if word in swaps or re.fullmatch(r"-?[0-9/]+", word)]
    places = [k for k in places if words[k - 2] != "}"]  # The tests' checker knows no last uses.
    for k in draw.sample(places, min(len(places), draw.choice([1, 1, 2]))):
        if words[k] in swaps:
            words[k] = draw.choice(swaps[words[k]])
        else:
            value = Fraction(words[k])
            words[k] = str(draw.choice([value + 1, value - 1, -value, value / 2, 0]))
    return text[:start] + "".join(words)


def with_false_claim(text, draw):
    """Claim a better bound or infeasibility, and make the last step state just that."""
    if "RTP infeas" in text or "DER 0" in text:
        return text
    shift, bound = 1 if "OBJ min" in text else -1, re.search(r"RTP range (\S+)", text)[1]
    if bound == "-inf":
        return text
    bound = Fraction(bound) + Fraction(shift, 2)
    claim, last = draw.choice(
        [
            ("infeas", "G 1 0"),
            (f"range {bound} inf", f"G {bound} OBJ")
            if shift > 0
            else (f"range -inf {bound}", f"L {bound} OBJ"),
        ]
    )
    text = re.sub(r"(?s)RTP.*DER", f"RTP {claim}\nSOL 0\nDER", text)
    return re.sub(r"(?m)^(\S+) [^{\n]*(\{.*\n)\Z", rf"\1 {last} \2", text)


def left_to_complete(text, draw):
    """Turn combinations into incomplete steps, or into weak ones without the model's bounds."""
    bounds = int(re.search(r"CON \d+ (\d+)", text)[1])

    def respelled(step):
        pairs = list(zip(*[iter(step[1].split())] * 2, strict=True))
        if draw.random() < 0.3:
            return f"lin incomplete {' '.join(index for index, _ in pairs)} }}"
        rest = [" ".join(pair) for pair in pairs if int(pair[0]) >= bounds]
        return f"lin weak {{ 0 }} {len(rest)} {' '.join(rest)} }}"

    # A contradiction may stand for any constraint, and then no bounds make up the difference.
    return re.sub(r"(?:(?<=OBJ \{ )|(?<= 0 \{ ))lin \d+ ([^}]*)\}", respelled, text)


def verdict(text, model, optimum):
    """Return whether the file is accepted, in which case what it proves must be true."""
    try:
        status, objective, bound = conclusion(text, model)
    except (exactlp.InvalidCertificate, exactlp.InputError, exactlp.LimitReached):
        return False
    side = 1 if model.sense == "min" else -1
    if optimum is None:
        assert objective is None, text
    else:
        assert status != "infeasible", text
        assert objective is None or side * objective >= side * optimum, text
        assert bound is None or side * bound <= side * optimum, text
    return True


def independently_valid(text):
    try:
        vipr_checker.check(text)
    except (vipr_checker.Rejected, ValueError, KeyError):
        return False
    return not re.search("(SOL|DER) -", text)  # It takes a negative count for 0.


def beginnings(text):
    """Yield the file without its last derivations. Any derivation may reach the claim."""
    head, _, steps = text.partition("DER ")
    lines = steps.splitlines(keepends=True)[1:]
    for count in range(len(lines)):
        yield "".join([head, f"DER {count}\n", *lines[:count]])


def compare(seeds, changes):
    """Return how many altered files were accepted, and how many rejected."""
    counts = [0, 0]
    for seed in seeds:
        draw = random.Random(seed)
        model, optimum = random_program(draw)
        text = vipr_text(exactlp.solve(model).certificate)
        assert conclusion(text, model) == ("infeasible" if optimum is None else "optimal", optimum, optimum)
        weak = left_to_complete(text, draw)
        verdict(with_false_claim(weak, draw), model, optimum)
        verdict(with_false_claim(text, draw), model, optimum)
        for _ in range(changes):
            verdict(altered(weak, draw), model, optimum)
            other = altered(text, draw)
            is_accepted = verdict(other, model, optimum)
            counts[not is_accepted] += 1
            if independently_valid(other):
                assert is_accepted, other
            elif is_accepted and not any(map(independently_valid, beginnings(other))):
                assert VIPRCHK is None or viprchk_accepts(other), other
    return counts


def test_altered_proofs_prove_only_what_is_true():
    accepted, rejected = compare(range(8), 15)
    assert (accepted > 5, rejected > 50) == (True, True)


@pytest.mark.heavy
def test_many_altered_proofs_prove_only_what_is_true():
    accepted, rejected = compare(range(12, 300), 40)
    assert (accepted > 500, rejected > 5000) == (True, True)
