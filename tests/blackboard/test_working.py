"""Each working is read back from its JSON, and its arithmetic is redone in Fractions and floats."""

import json
import math
import warnings
from dataclasses import replace
from fractions import Fraction
from html.parser import HTMLParser
from itertools import groupby, pairwise

import numpy as np
import pytest
from gmpy2 import mpq
from hypothesis import given, settings

import exactlp
from exactlp.blackboard import documents
from exactlp.blackboard.blocks import Number
from tests.support import EXAMPLES, brute_force, dense_model, make_model, mora, small_models

MORA = EXAMPLES / "mora.lp"
SIMPLEX_MODES = [{}, {"textbook": True}, {"rule": "lowest-index"}, {"form": "two-phase", "textbook": True}]


def parts(model, method, **options):
    with warnings.catch_warnings(action="ignore"):
        return documents(exactlp.working(model, method, **options))


def steps(found):
    """The quantities of each step, by symbol, as floats."""

    def number(value):
        if isinstance(value, list):
            return np.array([number(entry) for entry in value])
        return float(value["about"] if isinstance(value, dict) else value)

    result = []
    for part in found:
        if "heading" in part:
            result.append({"heading": part["heading"]})
        elif "symbol" in part:
            result[-1][part["symbol"]] = number(part["value"])
        elif "header" in part and result[-1]["heading"].startswith("Step "):
            _, *columns = zip(*part["rows"], strict=True)
            result[-1] |= {
                key: number(list(column)) for key, column in zip(part["header"][1:], columns, strict=True)
            }
    return [step for step in result if step["heading"].startswith("Step ")]


def tableaux(found):
    return [part for part in found if part.get("header", [""])[:1] == ["basis"]]


def test_moras_tableaux_are_those_of_a_hand_calculation(cli):
    out = cli("solve", MORA, "--method", "simplex", "--textbook", "--steps", "--working").out
    lines = [" ".join(line.split()) for line in out.splitlines()]
    at = lines.index("Pivot 2")
    assert lines[at + 1 : at + 9] == [
        "The point is (x1, x2, s_a, s_b, s_c) = (0, 290, 110, 0, 300), with z = 406, and −z = -406.",
        "basis x1 x2 s_a s_b s_c value ratio",
        "s_a [1/2] 0 1 -1/2 0 110 220",
        "x2 1/2 1 0 1/2 0 290 580",
        "s_c 1 0 0 0 1 300 300",
        "-" * 47,
        "z -3/10 0 0 7/10 0 406",
        "x1 enters, with the reduced cost -3/10. The least ratio is 220, so s_a leaves.",
    ]


@settings(max_examples=40)
@given(small_models())
def test_each_tableau_follows_from_the_last_by_its_boxed_pivot(model):
    for options in SIMPLEX_MODES:
        found = parts(model, "simplex", whole=True, **options)
        for _, run in groupby(found, key=lambda part: "simplex method" in part.get("heading", "")):
            for old, new in pairwise(tableaux(run)):
                assert_follows(old, new)


def cells(tableau):
    names = tableau["header"][1 : tableau["header"].index("value")]
    rows = [row for row in tableau["rows"] if row[0] not in ("z", "−z", "−w", "ratio")]
    return [(row[0], dict(zip(names, row[1:], strict=False))) for row in rows]


def assert_follows(old, new):
    before, after = cells(old), cells(new)
    if old["pivot"] is None:  # a variable has gone from one bound to the other
        assert before == after
        return
    i, entering = old["pivot"][0], old["header"][old["pivot"][1]]
    unit = {name: value / before[i][1][entering] for name, value in before[i][1].items()}
    for k, ((label, row), (new_label, new_row)) in enumerate(zip(before, after, strict=True)):
        assert new_label == (entering if k == i else label)
        for name, value in new_row.items():
            assert value == (unit[name] if k == i else row[name] - row[entering] * unit[name])
    if old["header"][-1] == "ratio":
        assert old["rows"][i][-1] == min(row[-1] for row in old["rows"] if row[-1] != "")


@settings(max_examples=60)
@given(small_models())
def test_the_two_phase_method_agrees_with_enumeration(model):
    solution = exactlp.solve(model, "simplex", form="two-phase")
    assert (solution.status, solution.objective) == brute_force(model)


def test_the_two_phase_method_has_buitrago_and_ramirezs_seven_variables():
    model = exactlp.read(EXAMPLES / "buitrago-ramirez.lp")
    first, *_ = tableaux(parts(model, "simplex", form="two-phase", textbook=True))
    assert first["header"][3:-2] == ["s_R1", "s_R2", "s_R3", "e_R4", "e_R5", "a_R4", "a_R5"]
    assert first["rows"][-1] == ["−w", -1, -3, 0, 0, 0, 1, 1, 0, 0, Fraction(-17, 2), ""]
    with pytest.raises(exactlp.InputError, match="its own first basis"):
        exactlp.solve(model, "simplex", form="two-phase", warm_start=exactlp.solve(model))


@pytest.mark.parametrize(
    ("model", "options", "sentence"),
    [
        (make_model([-1, -1], [(None, [1, -1], 2)]), {}, "No row limits it, so the model is unbounded."),
        (make_model([1], [(2, [1], None)]), {}, "e_r0 is out of its bounds by 2, and leaves."),
        (make_model([1], [(None, [1], -2)]), {}, "no variable in its row can bring it back"),
        (make_model([1], [(None, [1], -2)]), {"textbook": True}, "the sum of the violations stays above 0"),
        (make_model([1], [(None, [1], -2)]), {"form": "two-phase"}, "So w stays above 0"),
        (make_model([-1], [(None, [1], 5)], [(0, 3)]), {}, "It reaches its own other bound first, after 3"),
        (make_model([-1], [(None, [1], 0), (None, [2], 0)]), {}, "ties with it. The pivot is degenerate"),
        (make_model([0], [(1, [-1], None)], [(None, None)]), {"textbook": True}, "x0 enters, by falling"),
        (make_model([0], [(-4, [1], None)], [(None, None)]), {}, "the free x0 enters. The least ratio is 4"),
        (make_model([1], [], [(2, 1)]), {}, "The bounds of x0 cross"),
    ],
)
def test_each_kind_of_pivot_and_ending_is_said(model, options, sentence):
    assert any(sentence in part.get("text", "") for part in parts(model, "simplex", **options))


@pytest.mark.parametrize(
    ("model", "method", "options", "sentence"),
    [
        (mora(), "ellipsoid", {"radius": 10}, "This run proves no optimum"),
        (make_model([1], [(2, [1], 2)]), "ellipsoid", {}, "nothing to search"),
        (make_model([-1]), "ellipsoid", {}, "improves for ever along (x0) = ("),
        (make_model([1], [(None, [1], -2)]), "karmarkar", {}, "Its duals contradict the rows."),
        (make_model([1], [(None, [1], -2)]), "simplex", {}, "added with the weights (r0) = (-1)"),
        (make_model([1], [(3, [1], None)], [(1, None)]), "affine", {}, "A name with a prime"),
        (make_model([1], [(3, [1], None)]), "affine", {}, "No face is in the way"),
    ],
)
def test_each_ending_has_its_reason(model, method, options, sentence):
    assert any(sentence in part.get("text", "") for part in parts(model, method, **options))


def projected(rows, vector):
    rows = rows / np.linalg.norm(rows, axis=1, keepdims=True)
    return vector - np.linalg.pinv(rows) @ rows @ vector


@pytest.mark.parametrize("options", [{}, {"textbook": True, "form": "avila"}, {"alpha": "1/2"}])
def test_karmarkars_steps_are_moras_formulas(options):
    found = parts(mora(), "karmarkar", **options)
    *A, c = np.array([row[1:] for row in next(part for part in found if "header" in part)["rows"]], float)
    n, shown = len(c), steps(found)
    assert len(shown) >= 5
    for step in shown[:3]:
        D = step["D"]
        p = projected(np.vstack([A * D, np.ones(n)]), D * c)
        u = 1 / n - step["α"] / math.sqrt(n * (n - 1)) * p / np.linalg.norm(p)
        assert step["p"] == pytest.approx(p, abs=1e-7) and step["u"] == pytest.approx(u, rel=1e-3)
        assert step["x′"] == pytest.approx(D * u / (D @ u), rel=1e-3)
        assert options == {} or step["α"] == (0.5 if "alpha" in options else 11 / 36)


def test_the_posts_first_step_is_in_fractions_and_its_last_has_its_digits(cli):
    flags = ("--method", "affine", "--textbook", "--start", "1,1,6", "--working")
    out = cli("solve", EXAMPLES / "post-triangle.lp", *flags).out
    for line in (
        "p = Pc̃ = (35/38, 73/38, -9/19)",
        "k = −α/min(p) = 19/18",
        "x′ = Dx̃ = (71/36, 109/36, 3)",
        "Steps 4 to 20 are left out",
        "x′ = Dx̃ ≈ (2.97874012e-6, 7.99999553, 1.48937006e-6)",
    ):
        assert line in out
    whole = cli("solve", EXAMPLES / "post-triangle.lp", *flags, "--all").out
    assert ("left out" in whole, whole.count("\nStep ")) == (False, 22)


def test_the_start_has_buitrago_and_ramirezs_numbers():
    text = str(exactlp.working(exactlp.read(EXAMPLES / "buitrago-ramirez.lp"), "affine", theta=1))
    for piece in (
        "Q = max(0, intercepts) = 14/3",
        "(0, 0, 17/3)",
        "(0.447214, 0.894427)",
        "(38/9, 76/9, 14/3)",
    ):
        assert piece in text
    assert "would add 7: 3 slack, 2 excess and 2 artificial" in text


@pytest.mark.parametrize("options", [{}, {"radius": 500}, {"textbook": True, "radius": 500}])
def test_each_shown_ellipsoid_is_the_runs_next(options):
    model = make_model([-1, -2], [(None, [3, 1], 9), (2, [1, 1], None)])
    run = [step for step in exactlp.iterates(model, "ellipsoid", **options) if step.phase == "iterate"]
    shown = steps(parts(model, "ellipsoid", whole=True, **options))[:20]
    assert len(shown) == 20 and any(step["α"] for step in shown) != options.get("textbook", False)
    for step, following in zip(shown, run[1:], strict=False):
        Q = np.array(following.Q, float)
        assert step["Q′"] == pytest.approx(Q, abs=abs(Q).max() * 1e-3)
        assert step["x′"] == pytest.approx(np.array(following.x, float), abs=math.sqrt(abs(Q).max()) * 1e-3)


@settings(max_examples=12)
@given(small_models(max_rows=3, max_columns=2))
def test_every_method_has_a_working_for_every_kind_of_model(model):
    for method in ("karmarkar", "affine", "ellipsoid"):
        with warnings.catch_warnings(action="ignore"):
            shown = exactlp.working(model, method)
        assert shown.solution.status == brute_force(model)[0]
        assert "$" not in str(shown) and shown.latex().count("$") % 2 == 0


@pytest.mark.parametrize(
    ("value", "text"),
    [
        ("7/5", "7/5"),
        ("-999999999999", "-999999999999"),
        ("1000000000000", "1.00000e+12"),
        ("7999999999/1000000000", "8.00000"),
        ("1234567/10", "1.23457e+5"),
        ("-1/300000", "-3.33333e-6"),
        ("1001/300000", "0.00333667"),
    ],
)
def test_a_rounded_number_always_has_a_point(value, text):
    assert Number(mpq(value)).text() == text


def test_a_large_tableau_keeps_its_pivot_and_says_what_is_left_out():
    found = parts(dense_model(30, 25, seed=1), "simplex", textbook=True)
    *pivots, _ = tableaux(found)
    assert pivots and all(t["pivot"] and len(t["rows"]) <= 22 and len(t["header"]) <= 20 for t in pivots)
    assert any("more columns are left out" in part.get("text", "") for part in found)


class Tags(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.text = set(), ""
        self.feed(text)

    def handle_starttag(self, tag, _):
        self.tags.add(tag)

    def handle_data(self, data):
        self.text += data


@pytest.mark.parametrize("method", ["simplex", "affine", "ellipsoid"])
def test_a_name_stays_text(method):
    model, name = mora(), "<script>$x$\x1b[2J"
    model = replace(model, columns=(model.columns[0]._replace(name=name), model.columns[1]))
    shown = exactlp.working(model, method)
    page = Tags(shown._repr_html_())
    assert "script" not in page.tags and "table" in page.tags
    assert all("<script>$x$\\x1b[2J" in text and "\x1b" not in text for text in (page.text, str(shown)))


def test_a_slack_never_takes_the_name_of_a_column():
    model = make_model([-1], [(None, [1], 4)])
    model = replace(model, columns=(model.columns[0]._replace(name="s_r0"),))
    assert tableaux(parts(model, "simplex"))[0]["header"][1:3] == ["s_r0", "s__r0"]
    assert "(s_r0, s__r0)" in str(exactlp.working(model, "affine"))


def test_the_command_writes_each_form_again_and_again_but_never_over_a_model(cli, tmp_path):
    command = ("solve", MORA, "--method", "simplex", "--working")
    for name, mark in (("w.tex", r"\fbox"), ("w.html", "<table"), ("w.txt", "Pivot 1")):
        for _ in range(2):
            ran = cli(*command, "--out", name)
            assert (ran.code, "Pivot 1" in ran.out, mark in (tmp_path / name).read_text("utf-8")) == (
                0,
                False,
                True,
            )
    (tmp_path / "model.txt").write_text(MORA.read_text("utf-8"), "utf-8")
    for flags, cause in ((("--out", "model.txt"), "overwrite a model"), (("--out", "w.pdf"), "ends in .txt")):
        assert (ran := cli(*command, *flags)).code == 2 and cause in ran.err
    assert "needs --working" in cli("solve", MORA, "--out", "w.tex").err
    assert "other than auto" in cli("solve", MORA, "--working").err
    document = json.loads(cli(*command, "--json").out)
    assert document["steps"] and tableaux(document["working"])[-1]["rows"][-1][-1] == "472"
