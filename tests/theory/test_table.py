"""What `lemmas` shows a reader, and the sizes that it reports."""

import re
from fractions import Fraction as F

import pytest

import exactlp
from exactlp.theory import of_model, sizes
from exactlp.theory.report import LemmaReport, Tally, compare, in_run, left_out, not_applicable
from tests.support import EXAMPLES, make_model

NORMS = compare("2.8b vertex norms", 4, "<", 64, "a square")
SIZE = compare("Karmarkar L", 25, "=", 25, "a size")
WRONG_BOUND = compare("Karmarkar step bound", 26, "=", 25, "a count")


def lines(*lemmas, **fields):
    """The printed report, with each line's cells joined by bars."""
    text = repr(LemmaReport(fields.pop("sizes", {}), lemmas, **fields))
    return [re.sub("  +", "|", line.strip()) for line in text.splitlines()]


@pytest.fixture(scope="module")
def mora():
    return exactlp.lemmas(exactlp.read(EXAMPLES / "mora.lp"))


def test_the_bounds_lead_and_the_audits_are_one_line():
    assert lines(SIZE, NORMS, SIZE, not_applicable("affine optimum", "none"), sizes={"L": 7}) == [
        "result:|every check holds",
        "the papers' bounds, numbered as in Montoro and others:",
        "claim|value|bound|slack, bits|holds",
        "vertices lie in the first ball (2.8b)|4|<|64|4|yes",
        "2 audits of constants and bookkeeping|yes",
        "sizes, in bits:",
        "L|7",
        "what is compared:",
        "vertices lie in the first ball (2.8b)|a square",
    ]


def test_an_audit_that_fails_or_is_left_out_is_shown():
    found = lines(in_run(WRONG_BOUND, 2), SIZE, left_out("ellipsoid L", "too large"), in_run(NORMS, 1))
    assert found[0] == "result:|NO: 1 of 3 checks failed"
    assert found[3:7] == [
        "vertices lie in the first ball (2.8b)|4|<|64|4|yes",
        "Karmarkar's run states the right step bound, run 2|26|=|25|NO",
        "the ellipsoid run states the right L|left out",
        "1 other audit of constants and bookkeeping|yes",
    ]
    assert "Karmarkar's run states the right step bound, run 2|a count" in found


def test_the_caption_names_only_what_the_table_has():
    steps = compare("Karmarkar steps", 1, "≤", 2, "")
    assert [lines(lemma)[1] for lemma in (steps, SIZE)] == ["the papers' bounds:", "checks:"]


def test_a_notebook_shows_the_same_rows():
    html = LemmaReport({}, (SIZE, NORMS))._repr_html_()
    cells = re.findall("<td[^>]*>(.*?)</td>", html)
    assert cells[2:8] == ["vertices lie in the first ball (2.8b)", "4", "&lt;", "64", "4", "yes"]
    assert (cells[8], "25" in html) == ("1 audit of constants and bookkeeping", False)


@pytest.mark.parametrize(
    ("lemmas", "fields", "first"),
    [
        ([NORMS, left_out("2.10 volume", "why")], {}, ["result:|no check fails; 1 left out or made in part"]),
        ([left_out("2.10 volume", "why")], {}, ["result:|nothing was checked"]),
        ([NORMS], {"relaxed": True}, ["model:|the LP relaxation", "result:|every check holds"]),
        (
            [NORMS],
            {"complete": False},
            [
                "trace:|incomplete: it ends before its run does",
                "result:|not proven: no check fails as far as the trace goes",
            ],
        ),
        (
            [WRONG_BOUND],
            {"complete": False},
            ["trace:|incomplete: it ends before its run does", "result:|NO: 1 of 1 checks failed"],
        ),
    ],
)
def test_the_first_lines_claim_no_more_than_was_checked(lemmas, fields, first):
    assert lines(*lemmas, **fields)[: len(first)] == first


@pytest.mark.parametrize(
    ("claim", "cells"),
    [
        ((0, "≤", 0), "yes"),
        ((0, "<", 0), "0|<|0|NO"),
        ((1, "≤", 0), "1|≤|0|NO"),
        ((0, "≤", 1), "0|≤|1|yes"),
        ((-1, "≤", 1), "-1|≤|1|yes"),
        ((1, "≤", 1), "1|≤|1|0|yes"),
        ((8, "≥", F(1, 2)), "8|≥|1/2|4|yes"),
        ((8, "≤", 2), "8|≤|2|-2|NO"),
        ((10**15, "<", 10**16 + 1), "1000000000000000|<|≈ 1e+16|3.322|yes"),
        ((F(10**20, 7), ">", 0), "≈ 1.42857e+19|>|0|yes"),
    ],
)
def test_the_figures_of_a_row(claim, cells):
    assert lines(compare("row", *claim, ""))[3] == f"row|{cells}"


def test_numbers_that_are_close_get_the_digits_that_tell_them_apart():
    third, row = F(10**30, 3 * 10**30 + 1), "row|≈ 0.333333333333|<|≈ 0.333333333343|"
    assert lines(compare("row", third, "<", third + F(1, 10**11), ""))[3].startswith(row)


def test_a_tally_keeps_the_worst_value_and_the_first_failure():
    tally = Tally("row", "≤", 5, "a value")
    assert tally.lemma("no steps", True).holds is None
    assert tally.see(5, 0) and tally.lemma("1 step", True).note == "a value, over 1 step"
    assert [tally.see(value, step) for step, value in enumerate([2, 6, 9, 1], 1)] == [1, 0, 0, 1]
    lemma = tally.lemma("5 steps", False)
    assert (lemma.holds, lemma.value, lemma.step, lemma.complete) == (False, 9, 2, False)
    assert lemma.note == "a value, over 5 steps; first broken at step 2"
    assert lines(lemma)[3].endswith("|NO, from step 2")


def test_part_of_a_run_is_not_shown_as_all():
    part = [compare(name, 0, "≤", 0, "", complete=False) for name in ("row", "Karmarkar feasibility")]
    assert [line.split("|")[1] for line in lines(*part, SIZE)[3:5]] == ["yes, on the part examined"] * 2


def test_moras_example_has_avilas_sizes_and_ours(mora):
    # Avila's (7) for min −5x₁ − 7x₂. The last two columns are his λ and τ.
    A = [
        [-1, -1, -1, 0, 0, 0, 0, 0, 0, 0, -397, 400],
        [-1, -2, 0, -1, 0, 0, 0, 0, 0, 0, -576, 580],
        [-1, 0, 0, 0, -1, 0, 0, 0, 0, 0, -298, 300],
        [0, 0, 0, 0, 0, -1, -1, -1, 1, 0, -3, 5],
        [0, 0, 0, 0, 0, -1, -2, 0, 0, 1, -5, 7],
        [-5, -7, 0, 0, 0, 400, 580, 300, 0, 0, -1268, 0],
    ]
    estimate = 2 * 2 * 7
    for row in A:
        for entry in row:
            estimate *= abs(entry) + 1
    assert 2**125 < estimate <= 2**126
    assert list(mora.sizes.items()) == [
        ("L of Ax ≤ b (Montoro and others)", 39),
        ("L with x ≥ 0 among the rows", 42),
        ("L of Karmarkar's form (Avila)", 24),
        ("its bound by Hadamard's inequality", 48),
        ("its estimate L̃ (Avila)", 126),
        ("L of our form", 67),
        ("Hadamard's bound for our form", 92),
        ("the estimate for our form", 309),
    ]
    his, ours = (lemma for lemma in mora.lemmas if lemma.name.startswith("L ≤ L̃"))
    assert (his.value, his.relation, his.bound, "Avila's 6×12" in his.note) == (24, "≤", 126, True)
    assert (ours.value, ours.relation, ours.bound, "our 7×14" in ours.note) == (67, "≤", 309, True)


def test_the_bounds_along_the_runs_on_moras_example(mora):
    assert {(lemma.holds, lemma.complete) for lemma in mora.lemmas} == {(True, True)}
    found = {lemma.name: (lemma.relation, lemma.bound) for lemma in mora.lemmas}
    decay = F(16, 27) * (1 + F(5, 32768)) ** 2
    expected = {
        "2.4 positive definite": (">", 0),
        "2.12 containment": ("≤", 0),
        "2.17a first volume": ("<", 4),
        "2.17b volume decay": ("≤", decay),
        "2.17b cₙ": ("<", F(1, 2)),
        "2.18 steps": ("≤", 4 * 3**2 * 42),
        "2.18 verdict": ("≤", 0),
        "2.19 textbook relaxation": ("=", F(1, 2**84)),
        "2.19 default relaxation": ("=", F(1, 2**16)),
        "Karmarkar interior": (">", 0),
        "Karmarkar potential": ("≤", F(4, 5)),
        "Karmarkar steps": ("≤", 10 * 14 * 67),
        "Karmarkar stop": ("<", 1),
    }
    assert {name: found[name] for name in expected} == expected


def test_every_row_has_a_title_and_no_equation_is_shown(mora):
    assert [lemma.name for lemma in mora.lemmas if not lemma.audit and lemma.title == lemma.name] == []
    assert [lemma.name for lemma in mora.lemmas if not lemma.audit and lemma.relation == "="] == []
    assert not [line for line in lines(*mora.lemmas) if re.search(r"\|([^|]+)\|[≤=]\|\1\|", line)]


def test_with_too_many_bases_hadamards_bound_stands_for_l(monkeypatch):
    monkeypatch.setattr(sizes, "MOST_BASES", 0)
    report = of_model.report_on(exactlp.read(EXAMPLES / "mora.lp"), with_runs=False)
    assert len(report.lemmas) == 8
    assert list(report.sizes.values()) == [39, 42, 48, 126, 92, 309]
    assert (report.lemmas[0].value, report.lemmas[0].bound, report.lemmas[0].holds) == (48, 126, True)
    # A bound on L that is above L̃ says nothing against the lemma.
    monkeypatch.setattr(sizes, "avila_by_hadamard", lambda *_: 127)
    first = of_model.report_on(exactlp.read(EXAMPLES / "mora.lp"), with_runs=False).lemmas[0]
    assert (first.holds, first.complete) == (None, False)


def test_the_rows_of_the_smallest_models():
    # For x ≥ 1 and x ≥ 0, Definition 2.1 gives 2^L = 32. Hadamard's bound is 2, and 9·2 ≤ 2^5.
    found = {lemma.name: lemma for lemma in exactlp.lemmas(make_model([1], [(1, [1], None)])).lemmas}
    assert [found[f"2.19 {mode} relaxation"].bound for mode in ("textbook", "default")] == [
        F(1, 2**10),
        F(1, 2**5),
    ]
    assert (found["2.18 verdict"].bound, "(a point)" in found["2.18 verdict"].note) == (0, True)
    fixed = exactlp.lemmas(make_model([1], bounds=[(2, 2)]))
    assert fixed.holds and "ellipsoid run" in [lemma.name for lemma in fixed.lemmas if lemma.holds is None]


def test_a_run_on_an_empty_system_says_why_it_meets_its_bound():
    found = {lemma.name: lemma for lemma in exactlp.lemmas(make_model([1], [(None, [1], -1)])).lemmas}
    assert (found["2.18 verdict"].holds, "(empty)" in found["2.18 verdict"].note) == (True, True)
    assert found["2.18 steps"].value == found["2.18 steps"].bound == 4 * 2**2 * 5
    assert [name for name, lemma in found.items() if "until the bound" in lemma.note] == ["2.18 steps"]


@pytest.mark.parametrize(
    ("limit", "enough", "name"),
    [
        ("_DENSE_UP_TO", 2, "2.6 size"),
        ("_RUNS_UP_TO", 2, "Karmarkar run"),
        ("_ELLIPSOID_WORK", 10**6, "2.18 verdict"),
    ],
)
def test_what_costs_too_much_is_left_out(monkeypatch, limit, enough, name):
    def left(value):
        monkeypatch.setattr(of_model, limit, value)
        return [
            row.name for row in exactlp.lemmas(make_model([1], [(None, [1], -1)])).lemmas if not row.complete
        ]

    assert (left(enough), name in left(1)) == ([], True)
