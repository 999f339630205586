import ast
import copy
import gzip
import json
import shutil
import subprocess
import sys
import types
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import exactlp
from exactlp import checker
from tests.support import ROOT, brute_force, make_model, mora, small_models

SAMPLE = ROOT / "tests/samples/certificate-v1.json"
OPTIMAL = json.loads(SAMPLE.read_text())
BOUND = json.loads(SAMPLE.with_name("certificate-v1-bound.json").read_text())
INFEASIBLE = exactlp.solve(make_model([1], [(2, [1], None), (None, [1], 1)])).certificate.to_dict()
UNBOUNDED = exactlp.solve(make_model([-1, 0], [(None, [1, -1], 1)])).certificate.to_dict()
CLAIMS, SIMPLIFIED = (
    json.loads(SAMPLE.with_name(f"certificate-v3-{kind}.json").read_text())
    for kind in ("claims", "simplified")
)


def altered(document, path, value):
    """The document as bytes, with the value at a dotted path replaced."""
    document = target = copy.deepcopy(document)
    *steps, last = (int(step) if step.isdigit() else step for step in path.split("."))
    for step in steps:
        target = target[step]
    target[last] = value
    return json.dumps(document).encode()


NOT_NUMBERS = (472, 472.0, "472.0", "472\n", "٤٧٢", "-472/-1", "4_72", "1e999999999")
REJECTIONS = [
    (altered(OPTIMAL, "point.entries.0.1", "-1"), "point breaks the lower bound of column 'x'"),
    (altered(OPTIMAL, "point.entries.0.1", "301"), "point breaks the upper bound of column 'x'"),
    (altered(OPTIMAL, "point.entries.1.1", "181"), "point breaks the upper bound of row 'a'"),
    (altered(OPTIMAL, "model.rows.1.lower", "581"), "point breaks the lower bound of row 'b'"),
    (altered(OPTIMAL, "objective", "473"), "does not give the objective"),
    (altered(OPTIMAL, "model.offset", "1"), "does not give the objective"),
    (altered(OPTIMAL, "multipliers.entries.0.1", "4"), "bound differs"),
    (altered(OPTIMAL, "multipliers.entries", [[0, "-1"], [1, "4"]]), "need the lower bound of row 'a'"),
    (altered(OPTIMAL, "multipliers.entries", []), "need the upper bound of column 'y'"),
    (altered(OPTIMAL, "model.sense", "min"), "need the lower bound of row 'a'"),
    (altered(OPTIMAL, "point.denominator", "0"), "denominator is not positive"),
    (altered(OPTIMAL, "multipliers.denominator", "-5"), "denominator is not positive"),
    (altered(BOUND, "bound", "559"), "another bound"),
    (altered(BOUND, "model.offset", "1"), "another bound"),
    (altered(BOUND, "multipliers.entries", []), "need the upper bound"),
    (altered(INFEASIBLE, "multipliers.entries", []), "no contradiction"),
    (altered(INFEASIBLE, "model.rows.1.upper", "2"), "no contradiction"),
    (altered(UNBOUNDED, "ray.entries", []), "does not improve"),
    (altered(UNBOUNDED, "ray.entries", [[1, "1"]]), "does not improve"),
    (altered(UNBOUNDED, "ray.entries", [[0, "1"]]), "ray breaks the upper bound of row 'r0'"),
    (altered(UNBOUNDED, "model.columns.1.upper", "9" * 50), "ray breaks the upper bound of column 'x1'"),
    (altered(UNBOUNDED, "point.entries", [[0, "2"]]), "point breaks the upper bound of row 'r0'"),
    (altered(UNBOUNDED, "objective", "1"), "must have just the keys"),
    *((altered(OPTIMAL, "objective", bad), "must be a string") for bad in NOT_NUMBERS),
    (altered(OPTIMAL, "objective", "0/0"), "denominator is zero"),
    (altered(OPTIMAL, "objective", "0" * checker.MAX_DIGITS + "472"), "more than 2000000 digits"),
    (altered(OPTIMAL, "point", None), "must have just the keys"),
    (altered(OPTIMAL, "model.rows.0.integer", True), "must have just the keys"),
    (altered(OPTIMAL, "model.rows", {}), "rows must be a list"),
    (altered(OPTIMAL, "model.rows.0.name", 1), "row's name must be a string"),
    (altered(OPTIMAL, "model.columns.1.name", "x"), "two columns are named 'x'"),
    (altered(OPTIMAL, "model.name", None), "model's name must be a string"),
    (altered(OPTIMAL, "model.sense", "maximise"), "the sense must be"),
    (altered(OPTIMAL, "point.entries", {}), "entries must be a list"),
    (altered(OPTIMAL, "point.entries.0", [0, "220", "1"]), "must be [index, number]"),
    *((altered(OPTIMAL, "point.entries.1.0", bad), "an index is not") for bad in (2, -1, True, 1.0, "1")),
    (altered(OPTIMAL, "point.entries.1.0", 0), "do not increase"),
    (altered(OPTIMAL, "model.rows.0.entries.1.0", 0), "do not increase"),
    (altered(OPTIMAL, "format", "other"), "not an exactlp certificate"),
    (b"[]", "not an exactlp certificate"),
    *((altered(OPTIMAL, "version", bad), "unknown version") for bad in (2, True, 1.0, "1")),
    *((altered(OPTIMAL, "status", bad), "status must be one of") for bad in ("feasible", [])),
    (SAMPLE.read_bytes().replace(b'"objective"', b'"objective": "0", "objective"'), "is repeated"),
    (SAMPLE.read_bytes()[:-9], "not readable JSON"),
    (b"[" * 100_000, "JSON of another kind"),
    (SAMPLE.read_bytes()[:-9] + b"[" * 100_000, "not readable JSON"),
    (gzip.compress(SAMPLE.read_bytes())[:-9], "damaged or cut short"),
    (gzip.compress(b" " * (1 << 20)) * 100, "unpacked size is over the limit"),
]
REJECTIONS += [
    (altered(CLAIMS, path, value), reason)
    for path, value, reason in [
        ("points.0.1.denominator", "-3", "denominator is not positive"),
        ("points.0.1.denominator", "3/2", "must be integers"),
        ("points.0.1.entries", [[2, "1"]], "a vector has an index out of range"),
        ("points.0.0", 0, "there is no point 0 before this"),
        ("points.0.0", -1, "must be a whole number"),
        ("points.0", [None], "must be a list of lists of 2"),
        ("points", [*CLAIMS["points"], [1, CLAIMS["points"][1][1]]], "has a base itself"),
        ("claims", {}, "claims must be a list"),
        ("claims.0.name", 1, "the name must be a string"),
        ("claims.0.status", "within_gap", "the status is unknown"),
        ("claims.0.sense", "least", "its status or sense is unknown"),
        ("claims.0.costs", [[0, "1"], [2, "0"]], "a cost has no column"),
        ("claims.0.multipliers.denominator", "0", "denominator is not positive"),
        ("claims.0.multipliers.entries", [[0, "2"], [1, "0"]], "a multiplier has no row"),
        ("claims.0.point", 1, "the point gives another objective"),
        ("claims.0.point", 2, "there is no point 2"),
        ("claims.1.ray", 1, "there is no common vector 1"),
        ("claims.2.common", [1, "3"], "there is no common vector 1"),
        ("claims.1.changes", [[1, "0", "7"]], "the ray breaks a bound of column 'y'"),
        ("claims.1.sense", "min", "the ray does not improve"),
        ("claims.2.changes", [[3, "0", "0"]], "a change has an index out of range"),
        ("claims.2.changes", [[1, "0", "0"], [1, "0", "0"]], "changed twice"),
        ("claims.3.changes", [[0, "0", "1"]], "no contradiction"),
        ("claims.4.objective", "1", "another bound"),
        ("claims.5.changes", [[2, None, "1"]], "the point breaks a bound of row 'r'"),
    ]
]
REJECTIONS += [
    (altered(SIMPLIFIED, f"simplification.{path}", value), reason)
    for path, value, reason in [
        ("changes.2.0", 4, "a change has an index out of range"),
        ("implied.2.2.entries", [[0, "1"]], "a change to row 'least' is not implied"),
        ("implied.1.2.entries", [], "a change to row 'most' is not implied"),
        ("witnesses.1", [0, 0, 1], "a bound is named twice"),
        ("witnesses.1.2", 0, "column 'y' is not shown to be needed"),
        ("interior", 3, "the interior point is not feasible"),
    ]
]
WITH_A_CORNER = SIMPLIFIED | {
    "points": [*SIMPLIFIED["points"], [None, {"denominator": "1", "entries": [[0, "2"]]}]]
}
REJECTIONS += [(altered(WITH_A_CORNER, "simplification.interior", 4), "is on a bound of column 'y'")]


def outcome(module, path):
    try:
        with module.Budget():
            module.verify(module.load(str(path)))
    except (module.InvalidCertificate, module.NotChecked) as error:
        return str(error)
    except Exception:
        return "crashed"
    return "accepted"


@pytest.fixture(scope="module")
def rejected_files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("rejected")
    for number, (data, _) in enumerate(REJECTIONS):
        (folder / str(number)).write_bytes(data)
    return [(folder / str(number), reason) for number, (_, reason) in enumerate(REJECTIONS)]


@pytest.mark.parametrize("number", range(len(REJECTIONS)))
def test_a_faulty_certificate_is_rejected_with_its_reason(number, rejected_files):
    path, reason = rejected_files[number]
    assert reason in outcome(checker, path)


def refuses_size(module):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(module, "MAX_BYTES", 100)
        return "its size is over the limit" in outcome(module, SAMPLE)


def test_a_file_over_the_size_limit_is_rejected():
    assert refuses_size(checker)


def limits_work(module):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(module, "BASE_WORK", 0)
        patch.setattr(module, "WORK_PER_BYTE", 0)
        return "the work limit was reached" in outcome(module, SAMPLE)


def test_a_check_over_the_work_limit_is_stopped():
    assert limits_work(checker)


SOURCE = Path(checker.__file__).read_text()


def is_rejection(node):
    return isinstance(node, ast.Raise) or (
        isinstance(node, ast.Expr) and ast.unparse(node).startswith("require(")
    )


@pytest.mark.parametrize("line", [node.lineno for node in ast.walk(ast.parse(SOURCE)) if is_rejection(node)])
def test_removing_any_rejection_fails_a_test_above(line, rejected_files):
    class Remove(ast.NodeTransformer):
        def visit(self, node):
            removed = is_rejection(node) and node.lineno == line
            return ast.copy_location(ast.Pass(), node) if removed else self.generic_visit(node)

    mutant = types.ModuleType("mutant")
    exec(compile(Remove().visit(ast.parse(SOURCE)), "mutant", "exec"), mutant.__dict__)
    unnoticed = refuses_size(mutant) and limits_work(mutant)
    assert not unnoticed or any(reason not in outcome(mutant, path) for path, reason in rejected_files)


@settings(max_examples=250)
@given(small_models(max_rows=3, max_columns=2), st.data())
def test_an_altered_certificate_is_accepted_only_if_its_claim_is_still_true(model, data):
    def places(node, path):
        if isinstance(node, dict | list):
            for key, child in node.items() if isinstance(node, dict) else enumerate(node):
                yield from places(child, [*path, str(key)])
        elif path[-1] not in ("name", "format", "version", "status", "sense") and not isinstance(node, int):
            yield ".".join(path)

    document = exactlp.solve(model).certificate.to_dict()
    for _ in range(data.draw(st.integers(1, 3))):
        place = data.draw(st.sampled_from(list(places(document, []))))
        document = json.loads(
            altered(document, place, data.draw(st.sampled_from(["0", "1", "-1", "5/2", "-7", None])))
        )
    try:
        accepted = exactlp.check(document)
    except exactlp.InvalidCertificate:
        return
    claimed = document.get("objective") and Fraction(document["objective"])
    assert brute_force(accepted.model) == (document["status"], claimed)


@given(small_models())
def test_the_evidence_for_one_status_proves_no_other(model):
    document = exactlp.solve(model).certificate.to_dict()
    nothing = {"denominator": "1", "entries": []}
    parts = {
        "objective": "0",
        "point": nothing,
        "multipliers": nothing,
        "ray": document.get("point", nothing),
    } | document
    for status in {"optimal", "infeasible", "unbounded"} - {document["status"]}:
        forged = {key: parts[key] for key in ("format", "version", "model", *checker.PARTS[status])}
        with pytest.raises(exactlp.InvalidCertificate):
            exactlp.check(forged | {"status": status})


def test_a_stored_bound_opens():
    assert exactlp.check(BOUND).to_dict()["bound"] == "560"


def test_the_checker_runs_when_copied_alone(tmp_path):
    shutil.copy(checker.__file__, tmp_path)
    (tmp_path / "bad.json").write_bytes(altered(OPTIMAL, "objective", "473"))
    for name, code in ((SAMPLE, 0), ("bad.json", 1), ("missing.json", 2)):
        ran = subprocess.run(
            [sys.executable, "-I", "-S", "checker.py", name], cwd=tmp_path, capture_output=True
        )
        assert (ran.returncode, b"Traceback" in ran.stderr) == (code, False)


def test_version_1_opens_whole():
    assert exactlp.check(SAMPLE).to_dict() == OPTIMAL


def test_numbers_longer_than_pythons_limit_survive_a_file(tmp_path):
    limit, big = sys.get_int_max_str_digits(), 10**7000 + 1
    solution = exactlp.solve(make_model([1], [(1, [big], None)]))
    solution.certificate.save(tmp_path / "big.json.gz")
    assert exactlp.check(tmp_path / "big.json.gz", solution.model).status == "optimal"
    assert (solution.objective, sys.get_int_max_str_digits()) == (Fraction(1, big), limit)
    assert all(
        "7001 digits" in text
        for text in (str(solution), repr(solution), repr(solution.x), solution._repr_html_())
    )


def test_a_certificate_must_be_about_the_given_model():
    model = mora()
    certificate = exactlp.solve(model).certificate
    same = exactlp.Model(model.columns, model.rows[::-1], model.sense, name="renamed")
    assert exactlp.check(certificate, same) is certificate
    others = {
        "the sense differs": exactlp.Model(model.columns, model.rows),
        "constant differs": exactlp.Model(model.columns, model.rows, "max", model.offset + 1),
        "row 'r2' is in only one": exactlp.Model(model.columns, model.rows[:2], "max"),
        "column 'x0' differs": make_model([2, "1.4"], sense="max"),
    }
    for reason, other in others.items():
        with pytest.raises(exactlp.InvalidCertificate, match=reason):
            exactlp.check(certificate, other)
