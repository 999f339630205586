"""`solve --steps`."""

import math
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

import pytest

import exactlp
from tests.support import EXAMPLES, dense_model, mora

MORA = EXAMPLES / "mora.lp"


def steps(cli, *arguments):
    return cli("solve", *arguments, "--steps", "--json").objects[0]["steps"]


def test_the_posts_run_reads_as_printed(cli):
    flags = ("--method", "affine", "--textbook", "--start", "1,1,6", "--steps")
    lines = [line.split() for line in cli("solve", EXAMPLES / "post-triangle.lp", *flags).out.splitlines()]
    first = lines.index(["step", "x1", "x2", "x3", "objective"])
    assert lines[first + 1 : first + 3] == [
        ["0", "1", "1", "6", "3"],
        ["1", "71/36", "109/36", "3", "289/36"],
    ]
    assert lines[first + 23][:3] == ["22", "≈2.97874e-6", "≈8"]


def test_karmarkars_table_is_in_the_models_variables_with_a_falling_potential(cli):
    run = steps(cli, MORA, "--method", "karmarkar")
    assert (run[0]["x"], run[0]["lambda"], run[0]["potential"]) == ({"x1": "1", "x2": "1"}, "1/14", 0)
    assert run[-1]["objective"] == "472"
    assert all(b["potential"] < a["potential"] + math.log(0.8) for a, b in pairwise(run[:-1]))


def test_the_ellipsoids_table_names_a_row_that_the_centre_breaks(cli):
    def broken(x1, x2):
        rows = {"a": x1 + x2 > 400, "b": x1 + 2 * x2 > 580, "c": x1 > 300, "x1 ≥ 0": x1 < 0, "x2 ≥ 0": x2 < 0}
        return [name for name, is_broken in rows.items() if is_broken] or ["objective"]

    *run, _ = steps(cli, MORA, "--method", "ellipsoid")
    assert len(run) > 10 and all(step["cut"] in broken(*map(Fraction, step["x"].values())) for step in run)
    assert all(b["log2_volume"] < a["log2_volume"] + math.log2(16 / 27) / 2 + 1e-3 for a, b in pairwise(run))


@pytest.mark.parametrize("method", ["simplex", "karmarkar", "affine", "ellipsoid"])
@pytest.mark.parametrize("name", ["infeasible", "post-standard-form", "buitrago-ramirez"])
def test_every_method_has_a_table(cli, method, name):
    flags = ["--textbook"] * (name == "buitrago-ramirez")
    ran = cli("solve", EXAMPLES / f"{name}.lp", "--method", method, "--steps", *flags)
    assert (ran.code, f"steps of {method}" in ran.out) == (0, True)


def test_wide_tables_names_and_workers(cli):
    exactlp.write(dense_model(2, 10, seed=0), "wide.lp")
    model = mora()
    exactlp.write(replace(model, rows=(model.rows[0]._replace(name="\x1b[2J"), *model.rows[1:])), "odd.lp")
    text = cli("solve", "wide.lp", "odd.lp", "--method", "ellipsoid", "--steps", "--jobs", "2").out
    assert ("--all adds 2 more variables" in text, "\x1b" in text, "\\x1b[2J" in text) == (True, False, True)
    assert cli("solve", MORA, "--steps").code == 2
