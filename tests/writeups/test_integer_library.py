"""The verified checker of version 2: what it assumes, and that it agrees with the one in Python."""

import re
from collections import Counter
from contextlib import suppress
from fractions import Fraction
from random import Random

import pytest

from exactlp import checker, integer_checker
from exactlp.writeups.coq_steps import PackedSteps
from tests.integer_checker_cases import COVER, MIXED, ROOM, TRUE, header, lines
from tests.test_integer_checker_alterations import (
    KINDS,
    STATUSES,
    alter_model,
    alter_steps,
    random_header,
    random_step,
    solved,
    with_the_boldest_end,
)
from tests.writeups.coq import (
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

HEAD = """From Coq Require Import List QArith.
From Coq Require PrimInt63.
From ExactLP Require Import LP IP IntegerChecker.
From ExactLP Require Packed.
Set Printing Depth 100000.
"""
# Whether each step is taken. One that is rejected is passed over, as it is in Python.
VERDICTS = """
Fixpoint verdicts_from p start (s : stream) (count : nat) now (here : cursor s) : list bool :=
  match count with
  | O => nil
  | S count =>
      let (one, there) := next s here in
      match take p start now one with
      | Some later => true :: verdicts_from p start s count later there
      | None => false :: verdicts_from p start s count now there
      end
  end.
Definition verdicts p s :=
  match root_of p with
  | Some start => verdicts_from p start s (N.to_nat (steps s))
      (State (root_node start :: nil) (Findings None None false false)) (first s)
  | None => nil
  end.
"""
STATUS_NAMES = dict(
    zip(STATUSES, ("IsOptimal", "IsInfeasible", "IsUnbounded", "WithinGap", "Limit"), strict=True)
)
LONG = 7**200
# Rules that a random change seldom meets. Each has a case on either side of it.
EDGES = [
    (COVER, "point 1 0:2; split 1<=0/1; leaf 2 2:1; leaf 3 2:1; end optimal 2 2"),
    (COVER, "point 1 0:2; split 1<=0/2; leaf 2 2:1; leaf 3 2:1; end optimal 2 2"),
    (COVER, "open 2/1 3 2:1; end limit none 4/2"),
    (COVER, "open 4/2 3 2:1; end limit none 2"),
    (COVER, "point 1 0:2; leaf 3 2:1 2:0; end optimal 2 2"),
    (COVER, "point 1 0:2; leaf 3 2:1 0:0; end optimal 2 2"),
    (COVER, "point 1 0:2 2:0; leaf 3 2:1; end optimal 2 2"),
    (COVER, "point 0; open; end limit none none"),
    (COVER, "point 1 0:2; fix 1 gives 0<=1 0<=1; open; end limit 2 none"),
    (COVER, "drop 3; open; end limit none none"),
    (COVER, "row 3 0:1; open; end limit none none"),
    (COVER, "row 999999999 0:1; split 999999999>=0; open; open; end limit none none"),
    (COVER, "row 4 0:1; split 4>=1; drop 4; open; split 4>=0; open; open; end limit none none"),
    (COVER, "row 4 0:1; split 4>=1; drop 4; open; row 4 1:1; open; end limit none none"),
    (COVER, "split 0>=1; row 4 0:1; open; drop 4; open; end limit none none"),
    (COVER, "row 4 0:1; cut 4>=0; drop 4; row 4 0:-1; leaf 1; open; end limit none none"),
    (COVER, "cut 0>=0; open; open; end limit none none"),
    (COVER, f"point {LONG} 0:{2 * LONG}; leaf {3 * LONG} 2:{LONG}; end optimal 2 2"),
    (COVER, f"point 1 0:2; leaf {4 * LONG - 1} 2:{LONG}; end optimal 2 2"),
    (COVER, f"point 1 0:2; leaf {4 * LONG} 2:{LONG}; end optimal 2 2"),
    *((COVER, f"point {2**k - 1} 0:{2 ** (k + 1) - 2}; open; end limit 2 none") for k in (61, 62, 63, 124)),
    (MIXED, "row 4 0:1 1:0; split 4>=0; open; open; end limit none none"),
    (
        header([1, 0], [(1, [1, 0], None)], integers=[0]),
        "split 2>=1; open; split 3>=1; open; open; end limit none none",
    ),
    (ROOM, f"fix 0 2:-1 gives 1<={3 * LONG}/{LONG}; open; end limit none none"),
    (ROOM, f"fix 0 2:-1 gives 1<={3 * LONG - 1}/{LONG}; open; end limit none none"),
    (ROOM, "point 1 0:1 1:1; fix 1 2:-2 gives 1<=99; open; end limit -2 none"),
    (header([1], [], [(None, None)]), "point 1; fix 1 gives 0<=-1; open; end limit 0 none"),
    (header([1, 1], [], [(None, None)] * 2), "point 1; fix 1 gives 0<=-1; open; end limit 0 none"),
    (header([0, 0], [(0, [1, 0], 0)], [(None, None)] * 2), "fix 0 2:1 gives 0>=0; open; end limit none none"),
    *((header([1], integers=chosen), "open; end limit none none") for chosen in ([], [0], [0, 0], [1])),
]


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    need()
    folder = tmp_path_factory.mktemp("coq")
    return folder, build(folder, "LP", "IP", "Checker", "IntegerChecker", "Packed")


def printed(library, text):
    folder, flags = library
    (folder / "trial.v").write_text(HEAD + text)
    return accepted(folder / "trial.v", *flags)


@pytest.mark.heavy  # .ci/run runs it.
def test_soundness_assumes_only_what_the_docs_list(library):
    build(library[0], "Soundness", "IntegerSoundness")
    text = """From ExactLP Require Import IntegerSoundness.
        Check check_sound : forall p s e, check p s e = true -> claim p e. Print Assumptions check_sound."""
    used = assumptions(printed(library, text))
    assert used and all(map(PRIMITIVE.fullmatch, used)) and used <= documented()


def evaluation(number, function, first, steps, *more):
    """Apply a function to the file's own model, which does not come by way of the exporter, and its steps."""
    model = f"(IP ({lp_term(first['model'])}) {list_term(f'{j}%N' for j in first['integers'])})"
    stream = "\n".join(PackedSteps(steps).definitions())
    term = " ".join([function, model, "steps", *more])
    return f"Module M{number}. Import PrimInt63. {stream} Eval vm_compute in {term}. End M{number}.\n"


def is_step(line):
    """Whether a line keeps to the grammar. Coq is given no text, so it has no verdict on any other."""
    kind = line.partition(" ")[0]
    return bool(integer_checker.STEPS[kind].fullmatch(line, len(kind)))


def is_valid(first, steps):
    try:
        return bool(integer_checker.run(integer_checker.begin(first), steps))
    except checker.InvalidCertificate:
        return False


def altered(rng, first, steps):
    """With the model or a few steps changed, and most often with an end that fits them."""
    *steps, end = steps
    if rng.random() < 0.3:
        first = alter_model(rng, first)
    else:
        for _ in range(rng.choice([1, 1, 2])):
            steps = alter_steps(rng, steps)
    if rng.random() < 0.7:
        with suppress(checker.InvalidCertificate):
            *steps, end = with_the_boldest_end(first, steps)
    return first, [*steps, end if end.startswith("end") else "end limit none none"]


def other_ends(first, steps):
    """The same steps with each status, and with each of the two values changed or left out."""
    _, status, *values = steps[-1].split()
    ends = [(other, *values) for other in STATUSES if other != status]
    for k, value in enumerate(values):
        changes = (
            ["0"] if value == "none" else ["none", *(Fraction(value) + Fraction(s, 10**20) for s in (1, -1))]
        )
        ends += [(status, *values[:k], change, *values[k + 1 :]) for change in changes]
    return [(first, [*steps[:-1], "end {} {} {}".format(*end)]) for end in ends]


@pytest.mark.parametrize(("models", "each"), [(6, 6), pytest.param(80, 30, marks=pytest.mark.heavy)])
def test_the_two_checkers_agree_on_true_and_altered_certificates(models, each, library):
    rng = Random(models)
    true = [(first, lines(steps)) for first, steps in [*TRUE, *(solved(rng) for _ in range(models))]]
    cases = [*true, *((first, lines(steps)) for first, steps in EDGES)]
    cases += [
        case for first, steps in true for case in rng.sample(other_ends(first, steps), min(each // 3, 6))
    ]
    cases += [altered(rng, *case) for case in true for _ in range(each)]
    cases = [case for case in cases if all(map(is_step, case[1]))]
    text = ""
    for number, (first, steps) in enumerate(cases):
        _, status, *values = steps[-1].split()
        stated = " ".join("None" if value == "none" else f"(Some {q_term(value)})" for value in values)
        text += evaluation(number, "check", first, steps, f"(Ending {STATUS_NAMES[status]} {stated})")
    verdicts = [word == "true" for word in re.findall(r"= (true|false)", printed(library, text))]
    kinds = Counter()
    for case, verdict in zip(cases, verdicts, strict=True):
        assert verdict == is_valid(*case), case
        kinds[case[1][-1].split()[1], verdict] += 1
    print(len(cases), kinds)
    assert all(verdicts[: len(true)]) and len(kinds) == 2 * len(STATUSES)


def walk(rng, attempts):
    """A model, and random steps with the Python checker's verdict on each."""
    replay, found = integer_checker.begin(first := random_header(rng, 2)), []
    while len(found) < attempts and not (replay.is_complete and rng.random() < 0.2):
        step = "open" if rng.random() < 0.005 else random_step(rng, 2, 7)
        # Splits and cuts are always taken, so they are rationed to let the tree close.
        if step.startswith(("split", "cut")) and rng.random() < len(replay.pending) / 3:
            continue
        try:
            replay.step(step)
        except checker.InvalidCertificate:
            found.append((step, False))
        else:
            found.append((step, True))
    return first, found


@pytest.mark.heavy  # .ci/run runs it.
def test_the_two_checkers_agree_on_each_random_step(library):
    rng = Random(0)
    walks = [walk(rng, 200) for _ in range(600)]
    text = "".join(
        evaluation(number, "verdicts", first, [step for step, _ in found])
        for number, (first, found) in enumerate(walks)
    )
    kinds = Counter()
    for (first, found), answer in zip(walks, printed(library, VERDICTS + text).split("=")[1:], strict=True):
        verdicts = [word == "true" for word in re.findall("true|false", answer)]
        for k, ((step, expected), verdict) in enumerate(zip(found, verdicts, strict=True)):
            assert verdict == expected, (first, [line for line, is_taken in found[:k] if is_taken], step)
            kinds[step.split()[0], verdict] += 1
    print(kinds.total(), kinds)
    assert len(kinds) == 2 * len(set(KINDS))
