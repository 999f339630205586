"""Ordinary lines and terms are read many at once. That must never differ from reading them one by one."""

import warnings
from fractions import Fraction
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

import exactlp
from exactlp.base.rationals import parse_number
from exactlp.formats.models import lp_reader, mps_reader, parse
from exactlp.formats.models.mps_runs import Sections

MPS = """NAME runs
ROWS
 N obj
 L a
 G b
 E c
 N free
COLUMNS
 x obj 1 a 2
 x b -.5
 y a 1e1 c 3
 y obj 0
 z c 1 b 4
 w a 7
 u c 2
RHS
 rhs a 4 b -1
 rhs c 2
RANGES
 rng a 2
BOUNDS
 UP bnd x 4
 LO bnd x -1
 MI bnd y
 FX bnd z 1
 FR bnd w
 UP bnd u 3
ENDATA"""
LP = """Minimize
 obj: 2 x - y + 0 z
Subject To
 a: - x + 3.5 y - 1e1 z <= 4
 b: x + y + w
 - 2 z >= -1
 - w + x = 2
Bounds
 x <= 4
End"""
WORDS = (
    "* *x $ x y v a b obj free N L UP LO FX FR PL BV rhs bnd other 0 -3 1e30 1e25 inf 1/3 1,5 RHS "
    "'MARKER' 'INTORG' + - : <= 2x c: ^ ["
)


def outcome(text, numbers):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            model = parse(text.encode(), "file", numbers, relax=True)
        except exactlp.InputError as error:
            return str(error)
    return model, model.integers, model.origin, [str(warning.message) for warning in caught]


def damaged(text, chance):
    lines = text.split("\n")
    for _ in range(chance.randint(0, 3)):
        k, kind = chance.randrange(1, len(lines)), chance.randrange(6)
        words = lines[k].split(" ")
        if kind < 3:
            at = chance.randrange(len(words))
            words[at : at + (kind > 0)] = [chance.choice(WORDS.split())]
            lines[k] = " ".join(words)
        elif kind == 3:
            lines.insert(k + chance.randint(0, 2), lines[k])
        else:
            lines.insert(k, chance.choice(["", " m 'MARKER' 'INTORG'", " " * 14 + "c 5", lines.pop(k - 1)]))
    return "\n".join(lines)


@pytest.mark.parametrize(
    ("text", "run"), [(MPS, 1), (MPS, 2), (MPS, 1024), (LP, 1)], ids=["1", "2", "all", "lp"]
)
def test_runs_read_as_single_lines_do(text, run, monkeypatch):
    chance = Random(run)
    cases = [(damaged(text, chance), chance.choice(["decimal", "binary"])) for _ in range(1500)]
    cases.append((text.replace("u 3", "u -3"), "decimal"))
    monkeypatch.setattr(mps_reader, "_RUN", run)
    at_once = [outcome(*case) for case in cases]
    for name in ("add_rows", "add_columns", "add_sides", "add_bounds"):
        monkeypatch.setattr(Sections, name, lambda *_: False)
    monkeypatch.setattr(lp_reader._Reader, "ordinary_terms", lambda self, _: self.peek())
    for case, found in zip(cases, at_once, strict=True):
        assert found == outcome(*case), case[0]
    assert 300 < sum(isinstance(found, str) for found in at_once) < 1200


def test_a_plain_file_needs_no_single_line(monkeypatch):
    for name in ("read_rows", "read_entries", "read_sides", "read_bounds"):
        monkeypatch.setattr(mps_reader._Reader, name, lambda *_: None)
    model = parse(MPS.encode(), "file")
    assert [tuple(column) for column in model.columns] == [
        ("x", 1, -1, 4),
        ("y", 0, None, None),
        ("z", 0, 1, 1),
        ("w", 0, None, None),
        ("u", 0, 0, 3),
    ]
    assert model.rows[:2] == (("a", 2, 4, ((0, 2), (1, 10), (3, 7))), ("b", -1, None, ((0, -0.5), (2, 4))))


@given(st.from_regex(r"[-+]?([0-9]{1,45}\.?[0-9]{0,45}|\.[0-9]{1,45})([eE][-+]?[0-9]{1,3})?", fullmatch=True))
def test_every_plain_decimal_is_read_exactly(text):
    assert parse_number(text) == Fraction(text)
