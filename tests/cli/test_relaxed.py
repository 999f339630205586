"""Every report about a relaxed model says so, and no other does."""

from dataclasses import replace
from pathlib import Path

import pytest

from exactlp.formats.models import ModelFile
from tests.support import EXAMPLES

MORA = EXAMPLES / "mora.lp"


@pytest.fixture(autouse=True)
def integers_under_relax(monkeypatch):
    read = ModelFile.read
    monkeypatch.setattr(
        ModelFile, "read", lambda file: replace(read(file), integers=frozenset(["x1"] * file.relax))
    )


@pytest.mark.parametrize(
    "command",
    [
        ["solve", MORA],
        ["plot", MORA, "--out", "a.tex"],
        ["explain", MORA],
        ["lemmas", EXAMPLES / "post-triangle.lp"],
        ["check", "proof.json", "--model", MORA],
        ["check", "proof.json", "--model", EXAMPLES / "infeasible.lp"],
    ],
)
def test_json_has_the_key_only_for_a_relaxation(cli, command):
    cli("solve", MORA, "--certificate", "proof.json")
    assert cli(*command, "--json", "--relax").objects[0]["relaxed"] is True
    assert "relaxed" not in cli(*command, "--json").objects[0]


@pytest.mark.parametrize("flags", [[], ["--relax"]])
def test_text_and_picture_name_the_relaxation(cli, flags):
    cli("solve", MORA, "--certificate", "proof.json", *flags)
    texts = [
        cli("check", "proof.json", "--model", MORA, *flags).out,
        cli("check", "proof.json", "--model", EXAMPLES / "infeasible.lp", *flags).out,
        cli("plot", MORA, "--out", "a.tex", *flags).out,
        Path("a.tex").read_text(),
    ]
    assert ["LP relaxation" in text for text in texts] == [bool(flags)] * 4


@pytest.mark.parametrize("name", ["mora.lp", "infeasible.lp", "mora-unbounded.lp"])
def test_an_explanation_names_the_relaxation_and_the_status(cli, name):
    text = cli("explain", EXAMPLES / name, "--relax").out
    assert ("LP relaxation" in text, "(proven)" in text) == (True, True)


def test_lemmas_and_audits_name_the_relaxation(cli):
    Path("models").mkdir()
    Path("models/a.lp").write_text(MORA.read_text())
    audit = ("audit", "models", "--solver", "highs")
    for command in (audit, ("lemmas", EXAMPLES / "post-triangle.lp")):
        assert ["LP relaxation" in cli(*command, *flags).out for flags in ([], ["--relax"])] == [False, True]
    assert cli(*audit, "--relax", "--json").objects[0]["relaxed"] is True
