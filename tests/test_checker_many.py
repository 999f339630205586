"""Certificates with many claims: each sample is altered in every place, and judged by enumeration."""

import copy
import json
import shutil
import subprocess
import sys
from fractions import Fraction

import pytest

import exactlp
from tests.support import ROOT, brute_force, make_model

SAMPLES = {kind: ROOT / f"tests/samples/certificate-v3-{kind}.json" for kind in ("claims", "simplified")}


def sample(kind):
    return json.loads(SAMPLES[kind].read_text("utf-8"))


@pytest.mark.parametrize("kind", SAMPLES)
def test_a_stored_sample_opens_whole_and_the_checker_alone_replays_it(kind, tmp_path, cli):
    certificate = exactlp.check(SAMPLES[kind])
    assert (certificate.status, certificate.to_dict()) == (kind, sample(kind))
    assert exactlp.check(certificate, certificate.model) is certificate
    shutil.copy(ROOT / "exactlp/checker.py", tmp_path)
    ran = subprocess.run(
        [sys.executable, "-I", "-S", "checker.py", SAMPLES[kind]], capture_output=True, check=False
    )
    assert (ran.returncode, ran.stdout[:7]) == (0, b"valid: ")
    assert cli("check", SAMPLES[kind], "--json").objects[0]["status"] == kind
    assert cli("check", SAMPLES[kind], "--model", ROOT / "examples/mora.lp").code == 1


@pytest.mark.parametrize("kind", SAMPLES)
def test_no_other_command_takes_it_for_the_models_own_answer(kind, cli):
    exactlp.write(exactlp.check(SAMPLES[kind]).model, "model.lp")
    for command in (("proof",), ("solve", "model.lp", "--warm-start"), ("certify", "model.lp")):
        ran = cli(*command, SAMPLES[kind])
        assert ran.code == 2 and ("many claims" in ran.err or "exactlp check" in ran.err)


def alterations(value):
    """Yield copies of a JSON value, each with one leaf changed, or one element of a list dropped."""
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            if key not in ("format", "version", "name"):
                for other in alterations(value[key]):
                    changed = copy.copy(value)
                    changed[key] = other
                    yield changed
            if isinstance(value, list):
                yield value[:key] + value[key + 1 :]
    elif isinstance(value, int):
        yield from (value - 1, value + 1, None, str(value))
    elif value is None or value[-1].isdigit():
        yield from {"0", "1", "-1", "1/2", "3", 0, None} - {value}
    else:
        yield from {"min", "max", "optimal", "bound", "reached", "unbounded", "infeasible"} - {value}


def variant(document, changes, costs=(), sense="min", offset=0):
    columns, rows = document["model"]["columns"], document["model"]["rows"]
    ends = [(item["lower"], item["upper"]) for item in columns + rows]
    for k, lower, upper in changes:
        ends[k] = lower, upper

    def dense(entries):
        return [dict(map(tuple, entries)).get(j, 0) for j in range(len(columns))]

    lines = [
        (lower, dense(row["entries"]), upper)
        for row, (lower, upper) in zip(rows, ends[len(columns) :], strict=True)
    ]
    return make_model(dense(costs), lines, ends[: len(columns)], sense, offset)


def claim_is_true(document, claim):
    keys = ("changes", "costs", "sense", "offset")
    status, best = brute_force(variant(document, *map(claim.get, keys)))
    if claim["status"] in ("infeasible", "unbounded"):
        return status == claim["status"]
    if status != "optimal":
        return (claim["status"], status) in (("bound", "infeasible"), ("reached", "unbounded"))
    room = (best - Fraction(claim["objective"])) * (1 if claim["sense"] == "min" else -1)
    return {"optimal": room == 0, "bound": room >= 0, "reached": room <= 0}[claim["status"]]


def simplification_is_true(document):
    model, changes = document["model"], document["simplification"]["changes"]
    items = model["columns"] + model["rows"]
    new = {k: [item["lower"], item["upper"]] for k, item in enumerate(items)} | {k: e for k, *e in changes}

    def extremes(k, changes):
        costs = items[k].get("entries", [[k, "1"]])
        return [brute_force(variant(document, changes, costs, sense)) for sense in ("min", "max")]

    for k, ends in new.items():
        if (found := extremes(k, changes)) != extremes(k, []):
            return False
        if document["simplification"]["interior"] is None:
            continue
        if found[0][0] == "infeasible":
            return False
        is_equation = None not in ends and Fraction(ends[0]) == Fraction(ends[1])
        dropped = [[None, None]] if is_equation else [[None, ends[1]], [ends[0], None]]
        if any(rest != ends and extremes(k, [*changes, [k, *rest]]) == found for rest in dropped):
            return False
        if not is_equation and found[0] == found[1] and ends != [None, None]:
            return False
    return True


@pytest.mark.parametrize("kind", SAMPLES)
def test_an_altered_certificate_is_rejected_or_still_true(kind):
    accepted = rejected = 0
    for document in alterations(original := sample(kind)):
        try:
            exactlp.check(document)
        except exactlp.InvalidCertificate:
            rejected += 1
            continue
        accepted += 1
        if kind == "simplified":
            assert simplification_is_true(document), document
        else:
            is_new_model = any(document.get(key) != original[key] for key in ("model", "common"))
            fresh = [claim for claim in document["claims"] if is_new_model or claim not in original["claims"]]
            assert all(claim_is_true(document, claim) for claim in fresh), document
    assert rejected > 300 and accepted > 20


def test_a_false_claim_is_named():
    document = sample("claims")
    document["claims"][2]["objective"] = "2"
    with pytest.raises(exactlp.InvalidCertificate, match="the claim on the max of 'x \\+ 1 without y'"):
        exactlp.check(document)


def test_check_spells_out_each_claim(cli):
    assert cli("check", SAMPLES["claims"], "--json").objects[0]["claims"][2] == {
        "name": "x + 1 without y",
        "sense": "max",
        "costs": {"x": "1"},
        "offset": "1",
        "changes": [{"column": "y", "lower": "0", "upper": "0"}],
        "status": "optimal",
        "objective": "7/3",
    }


def test_a_simplification_without_an_interior_point_claims_only_the_same_set(cli, tmp_path):
    document = sample("simplified")
    assert cli("check", SAMPLES["simplified"], "--json").objects[0]["complete"] is True
    document["simplification"] |= {"interior": None, "witnesses": []}
    (path := tmp_path / "partial.json").write_text(json.dumps(document))
    report = cli("check", path, "--json").objects[0]
    assert (report["valid"], report["complete"]) == (True, False)
    assert {"row": "least", "lower": None, "upper": None} in report["changes"]
    assert "may leave something" in cli("check", path).out
    document["simplification"]["implied"].pop()
    with pytest.raises(exactlp.InvalidCertificate, match="least"):
        exactlp.check(document)


def test_a_certificate_without_claims_says_so(cli, tmp_path):
    (path := tmp_path / "empty.json").write_text(json.dumps(sample("claims") | {"claims": []}))
    assert cli("check", path).out.startswith("valid: nothing is claimed")
