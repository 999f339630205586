"""A proof in words is read back here as a referee would, with no help from the code that wrote it."""

import gzip
import json
import re
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import given, settings
from markdown_it import MarkdownIt

import exactlp
from tests.support import EXAMPLES, ROOT, brute_force, make_model, mora, small_models
from tests.writeups.cases import ODD_NAMES, example, hilbert, long_numbers, oddly_named, wide
from tests.writeups.reading import Referee, assert_states


def referee(model, text):
    """What the text alone proves, once it is seen to state this model."""
    assert_states(reading := Referee(text), model)
    return reading.verdict[:2]


@settings(max_examples=250)
@given(model=small_models())
def test_a_referee_can_follow_every_proof(model, written):
    assert referee(model, written(model)) == brute_force(model)


def test_the_referee_notices_a_change(written):
    text = written(mora())
    for old, new in (
        ("3 × (x0", "4 × (x0"),
        ("≤ 400)", "≤ 401)"),
        ("x0 = 220", "x0 = 221"),
        ("exactly 472", "exactly 1"),
    ):
        assert old in text
        with pytest.raises(AssertionError):
            referee(mora(), text.replace(old, new))


def test_idle_rows_are_left_out_and_denominators_cleared(written):
    text = written(example("mora"))
    assert "  3 × (x1 + x2 ≤ 400)    [row a]\n  2 × (x1 + 2 x2 ≤ 580)  [row b]\n\n" in text
    assert "5 × (x1 + 1.4 x2) ≤ 2360" in text and "x1 + 1.4 x2 ≤ 472" in text and "[row c]" not in text


def test_denominators_stay_where_that_is_shorter(written):
    primes = 101, 103, 107, 109, 113
    model = make_model([1] * 5, [(1, [p * (i == j) for j in range(5)], None) for i, p in enumerate(primes)])
    assert "1/101 × (101 x0 ≥ 1)" in (text := written(model)) and "x4 = 1/113" in text


def test_a_long_common_denominator_is_written_once(written):
    text = written(model := hilbert(6))
    assert text.count("/d\n") == 6 and referee(model, text)[0] == "optimal"


def test_a_long_proof_breaks_across_lines(written):
    text = written(model := wide(120))
    assert max(map(len, text.splitlines())) <= 100 and referee(model, text) == ("optimal", 120)


@pytest.mark.parametrize("ending", [".txt", ".md", ".tex"])
@pytest.mark.parametrize(
    ("model", "claim"), [(wide(9000), "exactly"), (long_numbers(30_000), "just under")], ids=["wide", "long"]
)
def test_a_proof_too_long_to_read_says_so(model, claim, ending, written):
    with pytest.warns(exactlp.ModelWarning, match="too long to read"):
        text = " ".join(written(model, ending).split())
    assert "too long to read" in text and "exactlp check proof.json" in text and len(text) < 2000
    assert f"minimum is {claim}" in text


def test_names_stay_text(written):
    text = written(oddly_named())
    for shown in (
        '"x + y" = 5',
        '"2" = 6',
        "año_α = 11",
        r'"变量\u202e\x1b[31m" = 12',
        '"" = 13',
        r'"\"(*)" = 2',
    ):
        assert f"  {shown}\n" in text
    assert text.replace("\n", "").isprintable()


def test_markdown_has_names_only_in_code(written):
    tokens = MarkdownIt("commonmark").parse(written(oddly_named(), ".md"))
    assert {token.tag for token in tokens} == {"h1", "p", "", "code"}
    inline = {child.type for token in tokens for child in token.children or ()}
    assert inline == {"text", "strong_open", "strong_close"}
    fences = [token.content for token in tokens if token.type == "fence"]
    assert len(fences) == 8 and fences[-2].count("\n") == len(ODD_NAMES) + 1


def test_the_model_that_was_solved_is_named(written):
    assert "LP relaxation" in written(example("knapsack"))
    assert "doubles" in written(exactlp.read(EXAMPLES / "mora.lp", numbers="binary"))


def test_the_commands_of_a_long_proof_read_the_model_as_it_was_read(cli):
    terms = " + ".join(f"x{j}" for j in range(16_000))
    Path("long.lp").write_text(f"Minimize\n {terms}\nSubject To\n {terms} >= 0.1\nGeneral\n x0\nEnd\n")
    text = cli("proof", "long.lp", "--relax", "--numbers", "binary").out
    solve, check, _ = (
        line.replace("MODEL", "long.lp").split() for line in re.findall("  exactlp (.*)", text)
    )
    assert cli(*solve).code == 0 and str(Fraction(0.1)) in cli(*check).out and str(Fraction(0.1)) in text


@pytest.mark.parametrize(
    ("optimum", "words"),
    [
        (Fraction(-339, 20), "exactly -339/20, which is -16.95."),
        (Fraction(1, 3), "which is about 0.333333333333333."),
        (64 - Fraction(1, 10**20), "which is just under 64."),
        (-64 + Fraction(1, 10**20), "which is just over -64."),
        (Fraction(-15, 10**401), "which is -1.5e-400."),
        (Fraction(10**40), "which is 1e+40."),
    ],
)
def test_the_claim_says_how_its_decimal_is_rounded(optimum, words, written):
    assert words in " ".join(written(make_model([1], bounds=[(optimum, None)])).split())


def test_a_result_that_has_a_certificate_has_a_proof(written):
    arguments = {"c": [-1, -1], "A_ub": [[3, 1], [1, 3]], "b_ub": [1, 1]}
    assert "exactly -1/2" in written(exactlp.linprog(**arguments))
    assert "exactly 472" in written(exactlp.explain(mora()))
    with pytest.raises(exactlp.InputError, match="a limit stopped it"):
        written(exactlp.linprog(**arguments, options={"time_limit": 0}))


def test_a_blank_letter_is_shown(written):
    assert '"a\\u3164" = 2' in written(oddly_named(["a", "a\u3164"]))


def test_only_an_accepted_certificate_is_written(tmp_path):
    with pytest.raises(exactlp.InvalidCertificate):
        exactlp.write_proof(exactlp.Certificate(mora(), "infeasible"), tmp_path / "proof.md")
    assert not list(tmp_path.iterdir())


def test_explain_and_the_notebook_show_the_same_derivation(cli):
    solution = example("mora")
    for shown in (
        solution._repr_html_(),
        exactlp.explain(solution.model)._repr_html_(),
        cli("explain", EXAMPLES / "mora.lp").out,
    ):
        cells = " ".join(re.sub("<[^>]*>", " ", shown).split())
        assert "3 × (x1 + x2 ≤ 400) row a 2 × (x1 + 2 x2 ≤ 580) row b" in cells and "≤ 2360" in cells
    lines = [
        re.findall(r"(\d+) +× (\(.*\))", cli(command, EXAMPLES / "infeasible.lp").out)
        for command in ("explain", "proof")
    ]
    assert lines[0] == lines[1] and len(lines[0]) == 3


def test_a_notebook_does_not_work_out_a_sum_too_long_to_read():
    assert "too long to read" in exactlp.solve(wide(16_000))._repr_html_()


def test_an_ascii_stream_gets_signs_that_can_be_read(monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "ascii")
    shown = subprocess.check_output([sys.executable, "-m", "exactlp", "proof", EXAMPLES / "mora.lp"])
    assert b"3 * (x1 + x2 <= 400)" in shown


def test_the_command_leaves_out_a_second_contradiction(cli):
    rows = [(None, [1, 0], -1), (None, [0, 1], -1)]
    exactlp.write(make_model([0, 0], rows), "twice.lp")
    assert cli("proof", "twice.lp").out.count("[row") == 1


@pytest.mark.parametrize("ending", [".txt", ".md", ".tex", ".v"])
def test_a_model_and_its_certificate_give_one_proof(cli, tmp_path, ending):
    cli("solve", EXAMPLES / "mora.lp", "--certificate", "proof.json.gz")
    texts = []
    for source in (EXAMPLES / "mora.lp", "proof.json.gz"):  # the second replaces the first
        ran = cli("proof", source, "--out", f"proof{ending}")
        assert ran == (0, f"wrote proof{ending}: the model is optimal, with the objective 472\n", "")
        texts.append((tmp_path / f"proof{ending}").read_text("utf-8"))
    assert texts[0] == texts[1] and "472" in texts[0]


def test_the_released_certificate_has_a_proof(cli):
    (found,) = cli("proof", ROOT / "tests/samples/certificate-v1.json", "--json").objects
    assert (found["status"], found["objective"], found["complete"]) == ("optimal", "472", True)
    assert "exactly 472" in found["proof"]
    assert cli("proof", EXAMPLES / "knapsack.lp", "--relax", "--json").objects[0]["relaxed"] is True


def test_a_false_certificate_is_exit_1_and_has_no_proof(cli, tmp_path):
    document = exactlp.solve(mora()).certificate.to_dict() | {"objective": "473"}
    (tmp_path / "false").write_bytes(gzip.compress(json.dumps(document).encode()))
    code, out, _ = cli("proof", "false", "--out", "proof.v")
    assert code == 1 and out.startswith("invalid: false") and not (tmp_path / "proof.v").exists()


@pytest.mark.parametrize(
    ("arguments", "code", "cause"),
    [
        (("mora.txt", "--out", "proof.pdf"), 2, "ends in .txt, .md, .tex or .v"),
        (("mora.txt", "--out", "mora.txt"), 2, "overwrite an input"),
        ((EXAMPLES / "mora.lp", "--out", "mora.txt"), 2, "overwrite a model"),
        (("mora.txt", "--out", "absent/proof.md"), 2, "folder"),
        (("absent.lp",), 2, "cannot read it"),
        ((ROOT / "tests/samples/certificate-v1.json", "--numbers", "binary"), 2, "are for a model"),
        (("mora.txt", "--time-limit", "0"), 3, "time limit"),
        (("mora.txt", "--out", "25fv47.v"), 0, "rename it for coqc"),
    ],
)
def test_trouble_is_named(cli, tmp_path, arguments, code, cause):
    (tmp_path / "mora.txt").write_text(model := (EXAMPLES / "mora.lp").read_text())
    ran = cli("proof", *arguments)
    assert ran.code == code and cause in ran.err and (tmp_path / "mora.txt").read_text() == model


@pytest.mark.parametrize("ending", [".txt", ".md", ".tex"])
@pytest.mark.parametrize("name", ["mora", "mora-unbounded", "infeasible", "delsarte"])
def test_every_format_states_the_model_and_proves_the_same(name, ending, written):
    solution = example(name)
    assert referee(solution.model, written(solution, ending)) == (solution.status, solution.objective)


def test_a_model_is_called_by_its_name_or_else_by_its_file(cli, written):
    assert Referee(cli("proof", EXAMPLES / "mora.lp").out).name == "mora"
    Path("diet.lp").write_text("Minimize\n x\nSubject To\n c: x >= 2\nEnd\n")
    assert Referee(cli("proof", Path("diet.lp").absolute()).out).name == "diet.lp"
    assert "It has no name." in written(exactlp.read("diet.lp"))


def test_a_large_model_is_not_stated_but_the_rows_along_its_ray_are(written):
    rows = [(None, [1, -1], 1), *((None, [0, 0], k) for k in range(3000))]
    text = " ".join(written(make_model([-1, 0], rows)).split())
    assert "too large to state here" in text and "you need the model's file, or its certificate" in text
    assert "r0: x0 - x1 ≤ 1, whose sum changes by 0" in text and "r1:" not in text


def test_a_bound_alone_has_a_proof_without_a_point(cli):
    path = ROOT / "tests/samples/certificate-v1-bound.json"
    bound = Fraction(json.loads(path.read_text())["bound"])
    for flags in ([], ["--short"]):
        assert Referee(cli("proof", path, *flags).out).verdict == ("gap", None, bound)
    assert cli("proof", path, "--json").objects[0]["bound"] == str(bound)
    assert "has the bound" in cli("proof", path, "--out", "bound.md").out
