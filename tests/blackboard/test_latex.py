"""The real pdflatex sets each working, within the margins and with no glyph missing."""

import re
import shutil
import subprocess
import warnings

import pytest

import exactlp
from tests.support import EXAMPLES, dense_model, make_model, mora
from tests.writeups.cases import long_numbers, oddly_named

pytestmark = pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not on PATH")
METHODS = ["simplex", "karmarkar", "affine", "ellipsoid"]


def pages(model, method, folder, **options):
    with warnings.catch_warnings(action="ignore"):
        exactlp.working(model, method, **options).save(folder / "working.tex")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "working.tex"]
    ran = subprocess.run(command, cwd=folder, capture_output=True, timeout=120, check=False)
    log = (folder / "working.log").read_text("latin-1")
    assert ran.returncode == 0 and not re.search("Overfull|Missing character|Rerun", log), log
    return int(re.search(r"Output written on working.pdf \((\d+) page", log)[1])


@pytest.mark.parametrize("method", METHODS)
def test_moras_example_takes_a_few_pages(method, tmp_path):
    assert pages(mora(), method, tmp_path) <= 5


@pytest.mark.heavy
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("make", "options"),
    [
        pytest.param(oddly_named, {}, id="odd names"),
        pytest.param(lambda: long_numbers(60), {}, id="long numbers"),
        pytest.param(lambda: dense_model(22, 18, seed=0), {}, id="large"),
        pytest.param(lambda: dense_model(5, 6, seed=0), {"whole": True}, id="whole"),
        pytest.param(
            lambda: make_model([1], [(1, [1], None)], [(None, None)]), {"textbook": True}, id="free"
        ),
        pytest.param(lambda: exactlp.read(EXAMPLES / "infeasible.lp"), {"textbook": True}, id="infeasible"),
        pytest.param(lambda: exactlp.read(EXAMPLES / "mora-unbounded.lp"), {}, id="unbounded"),
    ],
)
def test_awkward_models_stay_within_the_margins(make, options, method, tmp_path):
    assert pages(make(), method, tmp_path, **options) >= 1
