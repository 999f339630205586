"""The library in proofs/coq: what it assumes, and that its checker agrees with the one in Python."""

import copy
import re
from collections import Counter
from fractions import Fraction
from random import Random

import pytest

import exactlp
from tests.support import make_model
from tests.writeups.coq import (
    LIBRARY,
    PRIMITIVE,
    accepted,
    assumptions,
    build,
    documented,
    list_term,
    lp_term,
    need,
    q_term,
)

NUMBERS = "0", "0", "1", "-1", "2", "-2", "3", "1/2", "-3/4", "2/6", "5/3"


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    need()
    flags = build(folder := tmp_path_factory.mktemp("coq"), "LP", "Checker", "Soundness")

    def printed(text):
        head = "Require Import List QArith. From Bignums Require BigQ. Import ListNotations.\n"
        (folder / "trial.v").write_text(f"{head}From ExactLP Require Import LP Checker Soundness.\n{text}")
        return accepted(folder / "trial.v", *flags)

    return printed


def test_nothing_is_admitted():
    words = r"\b(Admitted|admit|give_up|Axioms?|Parameters?|Conjecture|Unset \w+ Checking|bypass_check)\b"
    assert not [path.name for path in LIBRARY.glob("*.v") if re.search(words, path.read_text("utf-8"))]


def test_soundness_assumes_only_what_the_docs_list(run):
    statement = "Check check_sound : forall p c, check p c = true -> claim p c."
    used = assumptions(run(f"{statement} Print Assumptions check_sound."))
    assert used and all(map(PRIMITIVE.fullmatch, used)) and used <= documented()


def random_model(chance):
    def ends():
        low, high = sorted(map(Fraction, chance.choices(NUMBERS, k=2)), reverse=chance.random() < 0.02)
        return chance.choice([(low, None), (low, None), (None, high), (low, high), (low, low), (None, None)])

    n = chance.randint(1, 4)
    rows = [
        (low, chance.choices(NUMBERS, k=n), high)
        for low, high in (ends() for _ in range(chance.randint(0, 4)))
    ]
    sense, offset = chance.choice(["min", "max"]), chance.choice(NUMBERS)
    return make_model(chance.choices(NUMBERS, k=n), rows, [ends() for _ in range(n)], sense, offset)


def places(value):
    """Each list or dictionary within, with each of its keys."""
    for key in range(len(value)) if isinstance(value, list) else value if isinstance(value, dict) else ():
        yield value, key
        yield from places(value[key])


def altered(document, chance):
    """With one number, bound, index, entry or the sense changed, or a vector written in other terms."""
    document = copy.deepcopy(document)
    fixed = "format", "version", "status", "name", "model", "columns", "rows"
    owner, key = chance.choice([(o, k) for o, k in places(document) if k not in fixed])
    value = owner[key]
    if key == "sense":
        owner[key] = "min" if value == "max" else "max"
    elif key in ("point", "multipliers", "ray"):
        factor = Fraction(chance.choice(["-1", "2/3", "10/7", str(3**50)]))
        value["denominator"] = str(Fraction(value["denominator"]) * factor)
        value["entries"] = [[i, str(Fraction(text) * factor)] for i, text in value["entries"]]
    elif key == "entries":
        value.append([chance.randint(0, 4), chance.choice(NUMBERS)])
    elif isinstance(value, list):
        del owner[key]
    elif isinstance(value, int):
        owner[key] = chance.randint(0, 4)
    elif not isinstance(value, dict):
        nudged = str(Fraction(value or 0) + Fraction(chance.choice([1, -1]), 10**20))
        owner[key] = chance.choice([nudged, chance.choice(NUMBERS), *[None] * (key in ("lower", "upper"))])
    return document


def in_coq(document):
    """The file's own numbers, unreduced, and not by way of the exporter."""

    def vector(name):
        entries = list_term(f"Entry {i} (big {q_term(text)})" for i, text in document[name]["entries"])
        return f"(Vector (big {q_term(document[name]['denominator'])}) {entries})"

    parts = [q_term(document[key]) for key in ("objective", "bound") if key in document]
    parts += [vector(name) for name in ("point", "multipliers", "ray") if name in document]
    kind = "Bounded" if document["status"] == "bound" else document["status"].title()
    return f"check ({lp_term(document['model'])}) ({kind} {' '.join(parts)})"


def is_valid(document):
    try:
        return bool(exactlp.check(document))
    except exactlp.InvalidCertificate:
        return False


def as_bound(document):
    """The half of a proof of optimality that needs no point."""
    kept = {key: value for key, value in document.items() if key not in ("point", "objective")}
    return kept | {"status": "bound", "bound": document["objective"]}


@pytest.mark.heavy  # .ci/run runs it.
def test_the_two_checkers_agree(run):
    chance = Random(0)
    true = [exactlp.solve(random_model(chance)).certificate.to_dict() for _ in range(150)]
    true += [as_bound(document) for document in true if document["status"] == "optimal"]
    documents = true + [altered(document, chance) for document in true for _ in range(12)]
    printed = run("".join(f"Eval vm_compute in {in_coq(document)}.\n" for document in documents))
    verdicts = [word == "true" for word in re.findall(r"= (true|false)", printed)]
    for document, verdict in zip(documents, verdicts, strict=True):
        assert verdict == is_valid(document), document
    kinds = Counter(
        (document["status"], verdict) for document, verdict in zip(documents, verdicts, strict=True)
    )
    assert all(verdicts[: len(true)]) and len(kinds) == 8 and min(kinds.values()) > 100
