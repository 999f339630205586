"""The examples in the manual and the docstrings print what they show, and the API reference is current."""

import doctest
import importlib
import inspect
import os
import re
import runpy
import shlex
import shutil
import subprocess
import sys

import pytest

import exactlp
from docs import make_api
from exactlp.methods import auto
from tests.support import EXAMPLES, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
MODULES_WITH_EXAMPLES = [
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
    for path in sorted((ROOT / "exactlp").rglob("*.py"))
    if re.search(r"^ *>>> ", path.read_text("utf-8"), re.MULTILINE)
]
SOURCE_FOLDERS = ("exactlp", "examples", "proofs", "tests")
FLAG = r"--[a-z][a-z-]+"
pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")


def blocks(page, kind):
    return re.findall(rf"^```{kind}\n(.*?)^```", page.read_text("utf-8"), re.MULTILINE | re.DOTALL)


def pages_with(kind):
    return pytest.mark.parametrize(
        "page", [page for page in PAGES if blocks(page, kind)], ids=lambda page: page.stem
    )


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    for folder in ("examples", "proofs"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)


@pages_with("console")
def test_commands(page, checkout, cli):
    for command, shown in re.findall(
        r"^\$ (.*)\n((?:[^$].*\n)*)", "".join(blocks(page, "console")), re.MULTILINE
    ):
        program, *arguments = shlex.split(command)
        if program == "python":
            arguments = [str(ROOT / word) if word.startswith("exactlp/") else word for word in arguments]
            printed = subprocess.run(
                [sys.executable, *arguments], capture_output=True, text=True, check=True
            ).stdout
        else:
            code, printed, errors = cli(*arguments)
            assert (program, code, errors) == ("exactlp", int("verdict:          wrong" in shown), "")
        assert doctest.OutputChecker().check_output(shown, printed, doctest.ELLIPSIS), printed


@pages_with("pycon")
def test_sessions(page, checkout):
    session = doctest.DocTestParser().get_doctest(
        "\n".join(blocks(page, "pycon")), {}, page.name, str(page), 0
    )
    assert doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(session).failed == 0


def defined_on(page):
    """The names that the page's `python` blocks define."""
    names = {}
    exec("\n".join(blocks(ROOT / "docs" / page, "python")), names)
    return names


def test_the_sample_test_of_a_solver():
    defined_on("how-to/test-a-solver.md")["test_my_solver"]()


def test_the_toy_stage_is_believed_only_where_it_is_right(monkeypatch):
    monkeypatch.setattr(auto, "STAGES", (defined_on("reference/simplex.md")["slack_basis"],))
    assert exactlp.linprog([1], A_ub=[[1]], b_ub=[2]).fun == 0
    with pytest.raises(RuntimeError):
        exactlp.linprog([-1], A_ub=[[1]], b_ub=[2])


@pages_with("json")
def test_the_sample_certificate(page, tmp_path):
    (tmp_path / "sample").write_text(*blocks(page, "json"))
    assert exactlp.check(tmp_path / "sample").status == "optimal"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = target or page.name
        assert (page.parent / target).exists()
        if anchor:
            titles = re.findall(r"^#+ (.*)", (page.parent / target).read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_the_source_files_that_a_page_names_exist(page):
    sources = [path.as_posix() for folder in SOURCE_FOLDERS for path in (ROOT / folder).rglob("*.py")]
    named = set(re.findall(r"`([\w/]+\.py)`", page.read_text("utf-8"))) - {"reproduce.py"}
    assert [name for name in named if not any(path.endswith(f"/{name}") for path in sources)] == []


def test_the_pages_that_the_source_names_exist():
    sources = (path for folder in SOURCE_FOLDERS for path in (ROOT / folder).rglob("*.py"))
    named = {page for path in sources for page in re.findall(r"docs/[\w/-]+\.md", path.read_text("utf-8"))}
    assert [page for page in sorted(named) if not (ROOT / page).exists()] == []


def test_the_readme_leads_to_every_page():
    linked = {ROOT / target for target in re.findall(r"\]\(([^)#]+)", PAGES[0].read_text("utf-8"))}
    assert [page.name for page in PAGES[1:] if page not in linked] == []


def test_every_flag_is_documented(cli):
    manual = "".join(page.read_text("utf-8") for page in PAGES)
    commands = re.findall(r"^    (\w+) ", cli("--help").out, re.MULTILINE)
    assert {"solve", "hunt"} <= set(commands)
    flags = {flag for command in commands for flag in re.findall(FLAG, cli(command, "--help").out)}
    assert flags - set(re.findall(FLAG, manual)) == set()


@pytest.mark.parametrize("name", MODULES_WITH_EXAMPLES)
def test_docstrings(name, checkout):
    failed, attempted = doctest.testmod(importlib.import_module(name), optionflags=doctest.ELLIPSIS)
    assert (failed, attempted > 0) == (0, True)


def test_every_public_function_has_an_example():
    lacking = [
        f"{module.__name__}.{name}"
        for module in make_api.public_modules()
        for name, value in make_api.public_objects(module).items()
        if inspect.isfunction(value) and ">>> " not in (value.__doc__ or "")
    ]
    assert lacking == []


def test_the_api_reference_is_up_to_date():
    is_fresh = make_api.PAGE.read_text("utf-8") == make_api.page()
    assert is_fresh, "docs/reference/api.md is stale: run `python docs/make_api.py`, and commit the page"


def test_the_api_reference_has_every_public_name():
    text = make_api.page()
    assert [name for name in exactlp.__all__ if not re.search(rf"(?m)^#+ `exactlp\.{name}\b", text)] == []
    assert "\nread(path, numbers='decimal', relax=False, *, infinity=None) -> Model\n" in text
    for title in ("exactlp.adapters.pulp.from_pulp", "exactlp.karmarkar.phase_two", "Problem.add_variable"):
        assert f"# `{title}`\n" in text


@pytest.mark.parametrize(
    ("name", "shown"),
    [
        ("three_phases", "objective:  472"),
        ("separation_oracle", "28: impossible"),
        ("subtour_bound", "subtour bound: 15 "),
        ("delsarte_bound", "A(24, 8) ≤ 4096\n"),
        ("fractional_colouring", "number: 29/10,"),
        ("lazy_subtours", "subtour bound: 14,"),
        ("bisection", "between 16180339887498948482045868343e-28 and 16180339887498948482045868344e-28"),
        ("ellipsoid_step", "['4/9', '4/3']"),
    ],
)
def test_example_programs(name, shown, capsys):
    runpy.run_path(os.fspath(EXAMPLES / f"{name}.py"))
    assert shown in capsys.readouterr().out


def test_every_public_name_exists():
    assert all(getattr(exactlp, name).__doc__ for name in exactlp.__all__)
