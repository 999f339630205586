"""A large MPS file is read in arrays. That must never differ from reading it line by line."""

from random import Random

import numpy as np
import pytest

import exactlp
from exactlp.formats import models
from exactlp.formats.models import mps_arrays, mps_reader, parse
from exactlp.formats.models.words import grouped, word_lines
from exactlp.formats.text import decode_lines
from exactlp.lp.model import Model
from tests.formats.test_runs import MPS, damaged, outcome

MARKED = """* a comment
NAME marked
ROWS
 L a_row_with_a_long_name
 N obj
 G a_row_with_a_long_nane
 E c
COLUMNS
 x obj 1.000000000000000001 a_row_with_a_long_name 2
 m 'MARKER' 'INTORG'
* another
 y\tc 2.0 a_row_with_a_long_nane 2

 z c 0 obj -1
 m 'MARKER' 'INTEND'
 w c 1/3
 x c 5
 v c 1
RHS
 rhs c 2 obj 3
BOUNDS
 UP bnd y 2.9999999
 BV bnd w
 PL bnd v
 LO bnd v -2
ENDATA
"""
FIXED = """NAME          fixed
ROWS
 N  the cost
 L  a
 G  row b
COLUMNS
    x 1       the cost             1   a                    2
    x 1       row b              -.5
    MARK 1    'MARKER'                 'INTORG'
    y   2     a                  1e1   row b                3
    MARK 2    'MARKER'                 'INTEND'
    z         a                    4
RHS
    the rhs   a                    4   row b               -1
BOUNDS
 UP set 1     x 1                  4
 MI set 1     y   2
 FX set 1     z                    1
ENDATA
"""
CHARACTERS = " \t\r\n\x0c\x1a\0é*$'1xa"


def mistyped(text, chance):
    at, kind = chance.randrange(len(text)), chance.randrange(3)
    return text[:at] + chance.choice(CHARACTERS) * (kind > 0) + text[at + (kind < 2) :]


@pytest.mark.parametrize(
    "text", [MPS, MARKED, FIXED, FIXED.replace("\n", "\r\n")], ids=["free", "marked", "fixed", "crlf"]
)
def test_arrays_read_as_lines_do(text, monkeypatch):
    chance, taken, read_entries = Random(len(text)), [], mps_arrays.read_entries
    cases = [
        (chance.choice([damaged, mistyped])(text, chance), chance.choice(["decimal", "binary"]))
        for _ in range(350)
    ]
    by_lines = [outcome(*case) for case in cases]
    monkeypatch.setattr(models, "_LARGE_LINES", 5)
    monkeypatch.setattr(mps_arrays, "read_entries", lambda *a: taken.append(read_entries(*a)) or taken[-1])
    for case, expected in zip(cases, by_lines, strict=True):
        assert outcome(*case) == expected, case[0]
    assert sum(entries is not None for entries in taken) > 100
    assert 50 < sum(isinstance(found, str) for found in by_lines) < 300


@pytest.mark.parametrize(
    ("old", "new", "warning"),
    [
        pytest.param("u 3", "u -3", "a negative UP", id="negative"),
        pytest.param("LO bnd x -1", "UP bnd x 5", "replaces an earlier one", id="twice"),
        pytest.param("FR bnd w", "BV bnd x", "BV keeps", id="binary"),
        pytest.param("u 3", "u 1e30", "read as infinite", id="infinite"),
        pytest.param("FR bnd w", "FR other w", "only the first BOUNDS set", id="set"),
    ],
)
def test_unusual_bounds_keep_their_warnings(old, new, warning, monkeypatch):
    expected = outcome(text := MPS.replace(old, new), "decimal")
    monkeypatch.setattr(models, "_LARGE_LINES", 5)
    assert outcome(text, "decimal") == expected
    assert warning in expected[-1][0]


@pytest.mark.filterwarnings("ignore::exactlp.ModelWarning")
@pytest.mark.parametrize("text", [MPS, MARKED, FIXED], ids=["free", "marked", "fixed"])
def test_plain_columns_and_bounds_need_no_line(text, monkeypatch):
    expected = parse(text.encode(), "file")
    monkeypatch.setattr(models, "_LARGE_LINES", 5)
    for name in ("read_columns", "read_bounds"):
        monkeypatch.setattr(mps_reader._Reader, name, lambda *_: pytest.fail("a section was read by lines"))
    model = parse(text.encode(), "file")
    assert model == expected
    # The reader stores the model itself, and has to store it just as the constructor does.
    assert Model(model.columns, model.rows).data == model.data


def test_a_large_file_holds_what_was_written(tmp_path):
    chance, n = Random(1), 1500
    columns = [(f"column_{j}", chance.randint(-9, 9), -j, chance.choice([None, j])) for j in range(n)]
    rows = [
        (
            f"r{i}",
            None,
            i,
            [(j, f"{chance.randint(1, 9999)}e-3") for j in sorted(chance.sample(range(n), 12))],
        )
        for i in range(900)
    ]
    exactlp.write(model := Model(columns, rows, "max", 7), tmp_path / "large.mps")
    assert not isinstance(models._lines_of((tmp_path / "large.mps").read_bytes(), "file"), list)
    assert exactlp.read(tmp_path / "large.mps") == model


@pytest.mark.parametrize("data", [b"a", b"a\n", b"\n\n", b" a b\r\n\r\n\tc ", b"ab cd\n" * 60_000], ids=len)
def test_lines_and_words_are_those_of_the_text(data):
    lines, expected = word_lines(data), decode_lines(data, "file")
    assert (list(lines), lines[-1], lines[1:3], lines[::-2]) == (
        expected,
        expected[-1],
        expected[1:3],
        expected[::-2],
    )
    assert np.diff(lines.words.firsts).tolist() == [len(line.split()) for line in expected]


def test_groups_hold_just_the_equal_items():
    chance = Random(2)
    items = [(chance.randrange(200) << 56, chance.randrange(300)) for _ in range(50_000)]
    firsts, groups = grouped(list(np.array(items, np.uint64).T))
    assert [items[k] for k in firsts] == list(dict.fromkeys(items))
    assert [items[k] for k in firsts[groups]] == items
