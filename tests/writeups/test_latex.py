"""The real pdflatex sets each proof, within the margins and with no glyph missing."""

import re
import shutil
import subprocess
import warnings
from dataclasses import replace
from fractions import Fraction

import pytest

import exactlp
from tests.integer.models import covering, integer_model
from tests.support import make_model
from tests.writeups.cases import EXAMPLE_FILES, chain, example, hilbert, long_numbers, oddly_named, wide

pytestmark = pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not on PATH")


def pages(solution, folder):
    with warnings.catch_warnings(action="ignore"):
        exactlp.write_proof(solution, folder / "proof.tex")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "proof.tex"]
    ran = subprocess.run(command, cwd=folder, capture_output=True, timeout=120, check=False)
    log = (folder / "proof.log").read_text("latin-1")
    assert ran.returncode == 0 and not re.search("Overfull|Missing character|Rerun", log), log
    return int(re.search(r"Output written on proof.pdf \((\d+) page", log)[1])


@pytest.mark.parametrize("path", EXAMPLE_FILES, ids=lambda path: path.stem)
def test_an_example_takes_at_most_two_pages(path, tmp_path):
    assert pages(example(path.stem), tmp_path) <= 2


def tall(n):
    return make_model([1] * n, [(1, [i == j for j in range(n)], None) for i in range(n)])


@pytest.mark.parametrize(
    ("model", "least", "most"),
    [
        (wide(900), 4, 30),
        (tall(120), 4, 14),
        (hilbert(12), 2, 6),
        (long_numbers(1500), 2, 9),
        (wide(9000), 1, 1),
    ],
    ids=["wide", "tall", "fractions", "long numbers", "too long"],
)
def test_a_long_proof_breaks_across_lines_and_pages(model, least, most, tmp_path):
    assert least <= pages(exactlp.solve(model), tmp_path) <= most


@pytest.mark.parametrize("name", ["Ω" * 12, "Ω" * 26, "ω" * 50, "ßøØæÆœŒåÅñüéçî", "εϵφϕςϑ"])
def test_wide_and_foreign_letters_are_set(name, tmp_path):
    assert pages(exactlp.solve(oddly_named([name])), tmp_path) == 1
    assert r"\symbol" not in (tmp_path / "proof.tex").read_text()


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="pdftotext is not on PATH")
def test_names_stay_text(tmp_path):
    pages(exactlp.solve(oddly_named()), tmp_path)
    text = subprocess.check_output(["pdftotext", "proof.pdf", "-"], cwd=tmp_path).decode()
    shown = "".join(text.replace("␣", "").split())
    for name in (r'"\\input{absent}$&#^_%~"', "<b>[a](b)</b>|*x*", r"\u53d8\u91cf\u202e", "α", "long" * 40):
        assert name in shown


def hostile_integers():
    """Each variable has a hostile name, and its bound must be rounded."""
    model = oddly_named()
    rows = tuple(row._replace(upper=row.upper + Fraction(1, 2)) for row in model.rows)
    return replace(model, rows=rows, integers=model.column_names, integral=True)


@pytest.mark.parametrize(
    ("make", "least", "most"),
    [
        (lambda: chain(12), 4, 12),
        (lambda: exactlp.solve(hostile_integers()), 2, 12),
        (lambda: exactlp.solve(integer_model([1, 1], [(10**300, [10**150 + 1, 10**150 + 7], None)])), 1, 30),
        pytest.param(lambda: exactlp.solve(covering(8, 3, 2)), 4, 30, marks=pytest.mark.heavy),
    ],
    ids=["deep", "hostile names", "long numbers", "long rows"],
)
def test_a_proof_by_cases_is_set(make, least, most, tmp_path):
    assert least <= pages(make(), tmp_path) <= most
