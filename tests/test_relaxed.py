"""Every report about a relaxed model says so, and no other does."""

from dataclasses import replace
from pathlib import Path

import pytest

from exactlp.formats import ModelFile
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
