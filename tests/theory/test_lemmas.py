import json
from fractions import Fraction
from itertools import islice
from pathlib import Path

import pytest
from gmpy2 import mpq, mpz
from hypothesis import given, settings
from hypothesis import strategies as st

import exactlp
from exactlp.methods.ellipsoid import search
from exactlp.methods.ellipsoid.system import System
from exactlp.theory import constants, enumeration, polyhedron, sizes
from tests.support import DATA, EXAMPLES, ROOT, dense_model, make_model, mora, needs_data, small_models

MORA = EXAMPLES / "mora.lp"


def rows(report):
    return {lemma.name: lemma for lemma in report.lemmas}


def test_moras_example_by_hand(cli):
    (report,) = cli("lemmas", MORA, "--json").objects
    found = {lemma["name"]: lemma for lemma in report["lemmas"]}
    assert all(lemma["holds"] and lemma["complete"] for lemma in found.values())
    pairs = [(found[name]["value"], found[name]["bound"]) for name in ("2.6 size", "2.7 subdeterminants")]
    assert pairs == [(str(48 * 401 * 581 * 301 * 7), str(2**5 * 2 * 800 * 1160 * 600 * 12)), ("2", "48")]
    assert (found["2.8b vertex norms"]["value"], found["2.10 volume"]["value"]) == (
        str(300**2 + 100**2),
        str(290 * 220 - 110 * 110 + 80 * 140),
    )
    assert found["2.7 subdeterminants"]["slack_bits"] == pytest.approx(4.585, abs=1e-3)


@settings(max_examples=25)
@given(
    st.integers(1, 3).flatmap(
        lambda n: st.lists(
            st.lists(st.integers(-9, 9), min_size=n + 1, max_size=n + 1), min_size=2, max_size=4
        )
    )
)
@pytest.mark.heavy  # .ci/run runs it.
def test_the_lemmas_hold_on_random_integer_systems(lines):
    report = exactlp.lemmas(make_model(lines[0][:-1], [(None, line[:-1], line[-1]) for line in lines[1:]]))
    assert report.holds and rows(report)["2.8b vertex norms"].complete


@pytest.mark.parametrize("method", ["karmarkar", "affine", "ellipsoid"])
@settings(max_examples=40)
@given(model=small_models(3, 3))
def test_every_real_trace_passes_its_replay(tmp_path_factory, method, model):
    trace = tmp_path_factory.getbasetemp() / f"{method}.jsonl"
    exactlp.solve(model, method, trace=trace)
    assert [lemma.name for lemma in exactlp.lemmas(model, trace=trace).lemmas if lemma.holds is False] == []


@pytest.mark.parametrize(
    "path", sorted((ROOT / "tests/samples").glob("trace-v1-*")), ids=lambda path: path.stem
)
def test_a_stored_trace_passes_without_its_model(path):
    assert exactlp.lemmas(trace=path).holds


def test_a_failed_hypothesis_is_not_applicable_with_its_reason():
    found = rows(exactlp.lemmas(make_model([1], [(2, [1], None), (None, [1], 1)])))
    assert (
        found["2.8a vertex denominators"].holds,
        found["2.10 volume"].holds,
        found["2.19 relaxation"].value,
    ) == (None, None, Fraction(1, 2))
    assert "is empty" in found["2.10 volume"].note


def test_a_sample_is_never_reported_as_all(monkeypatch):
    monkeypatch.setattr(enumeration, "MOST_SUBSETS", 4)
    found = rows(exactlp.lemmas(mora()))
    for name in ("2.7 subdeterminants", "2.8a vertex denominators"):
        assert (found[name].holds, found[name].complete, "not all" in found[name].note) == (True, False, True)
    assert "lower bound" in found["2.10 volume"].note
    assert all("left out" in lemma.note for lemma in exactlp.lemmas(dense_model(1, 401, seed=0)).lemmas)


@needs_data
def test_afiro_says_what_it_left_out(cli):
    ran = cli("lemmas", DATA / "netlib/afiro.mps.gz")
    assert (ran.code, "left out" in ran.out, "only the first" in ran.out) == (0, True, True)


SLIVER = make_model([1, 1], [(None, [1000, 1000], 1)])


@pytest.mark.parametrize(
    ("model", "owner", "name", "falsified", "broken"),
    [
        (mora(), sizes, "avila_estimate", lambda *_: 5, ["L ≤ L̃"]),
        (mora(), sizes, "entry_product", lambda _: mpz(1), ["2.7 subdeterminants"]),
        (
            mora(),
            sizes,
            "khachiyan_power",
            lambda *_: mpz(2),
            ["2.6 size", "2.8a vertex denominators", "2.8b vertex norms"],
        ),
        (make_model([1], [(1000, [1], None)]), search, "khachiyan_size", lambda *_: 1, ["2.18 verdict"]),
        (mora(), constants, "strict_steps", lambda *_: 9, ["2.18 steps", "ellipsoid step bound"]),
        (mora(), constants, "karmarkar_steps", lambda *_: 9, ["Karmarkar steps", "Karmarkar step bound"]),
        (mora(), constants, "alpha", lambda _: mpq(1, 3), ["Karmarkar step length"]),
        (mora(), constants, "POTENTIAL_RATIO", mpq(1, 100), ["Karmarkar potential"]),
        (SLIVER, sizes, "khachiyan_size", lambda *_: 2, ["2.10 volume"]),
        (make_model([1], [(None, [1000], -1)]), sizes, "khachiyan_size", lambda *_: 2, ["2.19 relaxation"]),
        (
            mora(),
            polyhedron,
            "System",
            type("Unrepaired", (System,), {"repair": lambda *_: None}),
            ["2.19 relaxation"],
        ),
        (mora(), constants, "squared_decay", lambda _: mpq(1, 2), ["2.17b volume decay"]),
        (mora(), constants, "squared_decay", lambda _: mpq(4, 5), ["2.17b cₙ"]),
        (mora(), constants, "PI_ABOVE", mpq(4), ["2.17a first volume"]),
    ],
)
def test_a_falsified_bound_fails(monkeypatch, model, owner, name, falsified, broken):
    monkeypatch.setattr(owner, name, falsified)
    report = exactlp.lemmas(model)
    assert (report.holds, [rows(report)[lemma].holds for lemma in broken]) == (False, [False] * len(broken))


def times(values, factor):
    return [
        times(value, factor) if isinstance(value, list) else str(Fraction(value) * Fraction(factor))
        for value in values
    ]


def stop_early(lines):
    lines[5:] = [line for line in lines[5:] if line["phase"] == "purify"]


def change(line, key, make):
    return lambda lines: lines[line].update({key: make(lines[line][key], lines)})


@pytest.mark.parametrize(
    ("method", "alter", "broken", "step"),
    [
        ("ellipsoid", change(8, "Q", lambda Q, _: times(Q, -1)), "2.4 positive definite", 7),
        (
            "ellipsoid",
            change(8, "Q", lambda Q, _: [[Q[0][0], "1", *Q[0][2:]], *Q[1:]]),
            "2.4 positive definite",
            7,
        ),
        ("ellipsoid", change(8, "Q", lambda Q, _: times(Q, "0.9999")), "2.12 containment", 7),
        ("ellipsoid", change(8, "x", lambda x, _: times(x, "1.01")), "2.12 containment", 7),
        ("ellipsoid", change(1, "Q", lambda Q, _: times(Q, "1/4")), "2.12 containment", 0),
        ("ellipsoid", change(8, "Q", lambda Q, _: times(Q, "1.1")), "2.17b volume decay", 7),
        ("ellipsoid", change(0, "iteration_bound", lambda *_: 9), "ellipsoid step bound", None),
        ("ellipsoid", change(0, "L", lambda L, _: L + 1), "ellipsoid L", None),
        ("ellipsoid", change(0, "radius_bits", lambda R, _: R - 1), "ellipsoid radius", None),
        ("ellipsoid", change(0, "b", lambda b, _: [*b[:-1], "0"]), "ellipsoid relaxation", None),
        (
            "ellipsoid",
            change(0, "b", lambda b, _: [str(Fraction(v) // 1) for v in b]),
            "ellipsoid relaxation",
            None,
        ),
        ("ellipsoid", change(0, "L", lambda L, _: L + 1), "the run is of this model", None),
        ("ellipsoid", change(-1, "x", lambda x, _: times(x, 2)), "2.19 repair", None),
        ("ellipsoid", lambda lines: lines.pop(5), "ellipsoid step numbers", 5),
        ("karmarkar", change(4, "x", lambda x, _: x[::-1]), "Karmarkar feasibility", 3),
        (
            "karmarkar",
            change(4, "x", lambda x, _: times(x, 1 + Fraction(1, 10**99))),
            "Karmarkar feasibility",
            3,
        ),
        ("karmarkar", change(4, "x", lambda _, lines: lines[-1]["x"]), "Karmarkar interior", 3),
        ("karmarkar", change(4, "x", lambda _, lines: lines[3]["x"]), "Karmarkar potential", 3),
        ("karmarkar", change(0, "L", lambda *_: 0), "Karmarkar L", None),
        ("karmarkar", change(0, "iteration_bound", lambda k, _: k + 1), "Karmarkar step bound", None),
        ("karmarkar", change(4, "x", lambda _, lines: lines[5]["x"]), "Karmarkar step length", 3),
        ("karmarkar", stop_early, "Karmarkar stop", None),
        ("karmarkar", change(-1, "x", lambda _, lines: lines[1]["x"]), "Karmarkar purification", None),
        ("affine", change(-3, "x", lambda _, lines: lines[-5]["x"]), "affine descent, run 2", None),
    ],
)
def test_an_altered_trace_is_caught_at_its_first_bad_step(cli, method, alter, broken, step):
    exactlp.write(make_model([1], [(2, [3], None)]), "m.lp")
    assert cli("solve", "m.lp", "--method", method, "--textbook", "--trace", "run").code == 0
    lines = [json.loads(line) for line in Path("run").read_text().splitlines()]
    alter(lines)
    Path("run").write_text("\n".join(map(json.dumps, lines)))
    ran = cli("lemmas", "m.lp", "--trace", "run", "--json")
    (lemma,) = (lemma for lemma in ran.objects[0]["lemmas"] if lemma["name"] == broken)
    assert (ran.code, lemma["holds"]) == (1, False)
    assert step is None or lemma["step"] == step


@pytest.mark.parametrize("method", ["karmarkar", "affine", "ellipsoid"])
def test_a_trace_of_another_model_fails(cli, method):
    cli("solve", EXAMPLES / "post-polygon.lp", "--method", method, "--trace", "run")
    assert (cli("lemmas", MORA, "--trace", "run").code, cli("lemmas", "--trace", "run").code) == (1, 0)


@pytest.mark.parametrize(
    ("method", "alter", "broken"),
    [
        ("affine", change(0, "c", lambda c, _: ["5", *c[1:]]), "the run is of this model"),
        ("affine", change(-1, "x", lambda _, lines: lines[-3]["x"]), "affine optimum, run 2"),
        ("ellipsoid", change(-1, "x", lambda x, _: ["0"] * len(x)), "ellipsoid optimum"),
    ],
)
def test_a_forged_start_or_end_is_caught(cli, method, alter, broken):
    cli("solve", MORA, "--method", method, "--trace", "run")
    lines = [json.loads(line) for line in Path("run").read_text().splitlines()]
    alter(lines)
    Path("run").write_text("\n".join(map(json.dumps, lines)))
    assert rows(exactlp.lemmas(exactlp.read(MORA), trace="run"))[broken].holds is False


def test_the_first_cut_is_deep():
    """In the ball of radius 128, x ≥ 96 has depth 3/4, so the centre moves by (1 + 2·3/4)/3 of the radius."""
    _, second = islice(exactlp.iterates(make_model([1, 1], [(96, [1, 0], None)]), "ellipsoid"), 2)
    assert abs(second.x[0] - 128 * Fraction(5, 6)) < 1
