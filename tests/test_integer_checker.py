"""Each rule of the integer checker, and the proof that these tests notice a weaker rule."""

import ast
import gzip
import json
import types
from pathlib import Path

import pytest

from exactlp import checker, integer_checker
from tests.integer_checker_cases import (
    COVER,
    COVER_PROOF,
    MIXED,
    ODD,
    PACK,
    ROOM,
    TRUE,
    header,
    is_true,
    lines,
    text,
    verdict,
)
from tests.test_checker import is_rejection

GOOD = text(COVER, COVER_PROOF)
FREE = header([-1, 0], [(None, [1, -1], 1)])
FALSE_STEPS = [
    # Splits
    (MIXED, "split 1<=0", "line 2: variable 1 is split, but need not be an integer"),
    (MIXED, "split 2<=4", "variable 2 is split, but"),
    (MIXED, "row 4 0:1 1:1; split 4>=1", "variable 4 is split, but"),
    (COVER, "split 0<=1/2", "a split is not at an integer"),
    (COVER, "row 4 0:1/2", "this is no step"),
    (COVER, "split 0<=0; open; split 0<=1; empty 0", "line 5: the bounds of variable 0 do not cross"),
    (COVER, "split 0>=2; open; split 0>=1; empty 0", "line 5: the bounds of variable 0 do not cross"),
    (COVER, "split 0>=1; empty 0", "do not cross"),
    (COVER, "split 0<=0; empty 0", "do not cross"),
    (COVER, "split 0<=0; open; end limit none none", "the tree lacks a leaf"),
    (COVER, "open; open", "a step follows the last leaf"),
    (COVER, "open; split 0<=0", "a step follows the last leaf"),
    # Leaves
    (COVER, "leaf 1 2:1", "no point is known"),
    (COVER, "leaf 0", "give no contradiction"),
    (COVER, "split 0<=2; split 1<=0; leaf 0 2:1", "give no contradiction"),
    (COVER, "leaf 0 2:1", "need a bound that variable 0 lacks"),
    (COVER, "leaf 0 2:-1", "need a bound that variable 2 lacks"),
    (COVER, "leaf 0 0:1", "a column has a multiplier"),
    (COVER, "leaf 0 1:1", "a column has a multiplier"),
    (COVER, "leaf 0 4:1", "variable 4 does not exist"),
    (COVER, "leaf 0 2:1 2:1", "an index is repeated"),
    (COVER, "leaf -1 2:1", "this is no step"),
    (COVER, "point 1 0:2; leaf 4 2:1", "do not reach the goal"),
    (COVER, "point 1 0:3; leaf 3 2:1", "do not reach the goal"),
    (MIXED, "point 1 0:2; leaf 3 2:1", "do not reach the goal"),
    (MIXED, "point 1 0:1 1:1; leaf 3 2:1", "do not reach the goal"),
    (PACK, "point 1 0:3; leaf 1 2:-3", "do not reach the goal"),
    (COVER, "open 3 3 2:1", "do not reach the goal"),
    (COVER, "open 3/2 3 2:1", "do not reach the goal"),
    (COVER, "open 1/0 3 2:1", "a denominator is zero"),
    # Cuts, and what lasts only for a subtree
    (COVER, "cut 3>=2; open", "a leaf of a cut is left open"),
    (COVER, "cut 3>=2; split 0<=0; leaf 3 2:1; open 0 1", "a leaf of a cut is left open"),
    (COVER, "cut 3>=9; cut 3>=2; leaf 3 2:1; open", "a leaf of a cut is left open"),
    (COVER, "cut 3>=9; leaf 1 3:1", "need a bound that variable 3 lacks"),
    (COVER, "point 1 0:2; cut 3>=9; leaf 3 2:1", "do not reach the goal"),
    (PACK, "cut 2<=2; leaf 1 2:-1", "do not reach the goal"),
    (PACK, "cut 2<=10/3; leaf 1 2:-1", "do not reach the goal"),
    (COVER, "split 0>=5; cut 0<=1; leaf 1", "need a bound that variable 0 lacks"),
    (MIXED, "cut 3>=2; leaf 3 2:1", "do not reach the goal"),
    (COVER, "split 0>=5; cut 3>=5; leaf 1; open; open 5 1 3:1", "line 6: the multipliers need a bound"),
    (COVER, "split 0>=5; cut 0>=4; leaf 1; open; empty 0", "line 6: the bounds of variable 0 do not cross"),
    (COVER, "split 0<=0; fix 0 2:1 gives 1>=2; open; split 1<=1; empty 1", "line 6: the bounds"),
    (COVER, "cut 3>=2; fix 1 gives 0<=1; leaf 3 2:1; split 0>=2; empty 0", "line 6: the bounds"),
    (COVER, "split 0<=0; row 4 0:1; open; split 4<=0", "line 5: variable 4 does not exist"),
    (COVER, "row 4 0:1; drop 4; split 4<=0", "variable 4 does not exist"),
    (COVER, "row 4 0:1; split 4<=0; drop 4; row 4 1:-1; open; leaf 0 4:1", "line 7: variable 4 does not"),
    (COVER, "row 4 0:1; cut 4>=0; leaf 1; drop 4; row 4 1:-1; leaf 0 4:1", "variable 4 lacks"),
    (COVER, "row 3 0:1", "variable 3 exists already"),
    (COVER, "row 4 2:1", "an index is no column"),
    (COVER, "drop 3", "only a variable that a step has defined"),
    # Tightened bounds
    (PACK, "fix 0 2:-1 gives 0<=2", "the bound of column 0 does not follow"),
    (PACK, "fix 0 2:-1 gives 0<=3 1<=2", "the bound of column 1 does not follow"),
    (COVER, "split 1<=0; fix 0 2:1 gives 0>=3", "does not follow"),
    (COVER, "point 1 0:2; fix 1 gives 0<=0", "does not follow"),
    (MIXED, "point 1 0:2; fix 1 gives 0<=0", "does not follow"),
    (ROOM, "fix 0 2:-1 gives 0<=2", "does not follow"),
    (ROOM, "fix 0 2:-1 gives 1<=299/100", "does not follow"),
    (ROOM, "fix 0 2:-1 gives 1<=2", "does not follow"),
    (PACK, "fix 0 2:-1 gives 0>=9", "do not bound variable 0 on that side"),
    (PACK, "fix 0 2:-1 gives 2<=9", "do not bound variable 2 on that side"),
    (PACK, "fix 0 gives 0<=9", "do not bound variable 0 on that side"),
    (PACK, "fix 0 2:-1 gives 0<=7/2", "an integer column gets a fractional bound"),
    (PACK, "fix 0 2:-1 gives 0<=3 0<=4", "a variable is bounded twice"),
    (MIXED, "point 1 0:2; fix 1 gives 1<=2", "a continuous column is bounded by the goal"),
    (COVER, "fix 0 2:1 gives 0>=2", "a bound that another variable lacks"),
    (COVER, "split 0<=0; fix 0 2:1 gives 0>=2", "a bound that another variable lacks"),
    # Points and rays
    (COVER, "point 0", "the point's denominator is zero"),
    (COVER, "point 3 1:4", "the point is fractional in the integer column 1"),
    (COVER, "point 1 1:1", "the point breaks the lower bound of row 'r0'"),
    (COVER, "point 2 1:2", "the point breaks the lower bound of row 'r0'"),
    (COVER, "point 1 0:-1 1:2", "the point breaks the lower bound of column 'x0'"),
    (PACK, "point 1 0:2 1:2", "the point breaks the upper bound of row 'r0'"),
    (COVER, "point 1 0:2 2:1", "an index is no column"),
    (FREE, "ray 0:1", "the ray breaks the upper bound of row 'r0'"),
    (FREE, "ray 1:1", "the ray does not improve the objective"),
    (FREE, "ray", "the ray does not improve the objective"),
    # The end
    (COVER, "point 1 0:3; open 2 3 2:1; end optimal 3 2", "do not prove the status optimal"),
    (COVER, "point 1 0:2; open; end optimal 2 2", "do not prove the status optimal"),
    (COVER, "point 1 0:2; open; end within_gap 2 none", "do not prove the status within_gap"),
    (COVER, "open 2 3 2:1; end within_gap none 2", "do not prove the status within_gap"),
    (COVER, "open; end infeasible none none", "do not prove the status infeasible"),
    (COVER, "open 2 3 2:1; end infeasible none 2", "do not prove the status infeasible"),
    (COVER, "point 1 0:2; leaf 3 2:1; end infeasible 2 2", "do not prove the status infeasible"),
    (FREE, "point 1; open; end unbounded 0 none", "do not prove the status unbounded"),
    (FREE, "ray 0:1 1:1; open; end unbounded none none", "do not prove the status unbounded"),
    (COVER, "point 1 0:2; leaf 3 2:1; end optimal 1 2", "the stated objective is not"),
    (COVER, "point 1 0:2; leaf 3 2:1; end optimal 2 none", "the stated bound is not"),
    (ODD, "open; end limit none 0", "the stated bound is not"),
    (COVER, f"{COVER_PROOF}; point 1 0:2", "a step follows the end"),
    (COVER, "point 1 0:2; leaf 3 2:1", "it has no end"),
    *(
        (COVER, bad, "this is no step")
        for bad in ("branch 0<=1", "split 0<1", "point 1 0:٢", "point 1 0:1_0")
    ),
    # The first line
    *((COVER | {"integers": bad}, COVER_PROOF, "a list of one or more") for bad in ([], [True], [0.0], "0")),
    *((COVER | {"integers": bad}, COVER_PROOF, "different columns") for bad in ([2], [-1], [0, 1, 1])),
    *((COVER | {"version": bad}, COVER_PROOF, "no exactlp certificate of version 2") for bad in (1, 2.0)),
    (COVER | {"steps": []}, COVER_PROOF, "must have just the keys"),
]
REJECTIONS = [
    *((text(first, steps), reason) for first, steps, reason in FALSE_STEPS),
    (GOOD[:150], "not readable JSON"),
    (GOOD.replace(b'"sense"', b'"sense": "max", "sense"'), "is repeated"),
    (GOOD.replace(b"x0", b"\xe9"), "the text is damaged"),
    (gzip.compress(GOOD)[:-1], "gzip data is damaged or cut short"),
    (gzip.compress(GOOD)[:-8] + bytes(8), "gzip data is damaged or cut short"),
    (b"\n\n" + text(COVER, "; leaf 0"), "line 5: "),
]
ACCEPTED = [(text(first, steps), f"valid: {lines(steps)[-1].split()[1]}") for first, steps in TRUE]


@pytest.mark.parametrize("number", range(len(TRUE)))
def test_a_true_certificate_is_accepted(number):
    (first, steps), (data, expected) = TRUE[number], ACCEPTED[number]
    assert (verdict(data), is_true(first, lines(steps))) == (expected, True)


@pytest.mark.parametrize("number", range(len(REJECTIONS)))
def test_a_faulty_certificate_is_rejected_with_its_reason(number):
    data, reason = REJECTIONS[number]
    assert reason in verdict(data)


def refuses_files(module, folder):
    """Whether a file of version 1 and a gzip file that is too large as it is stored are both not checked."""
    (folder / "old").write_text(json.dumps(COVER | {"version": 1}) + "?")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(checker, "MAX_BYTES", 1000)
        large = verdict(gzip.compress(GOOD) + bytes(1000), module)
    return "its size is over" in large and checker.replay(folder / "old", module.what_is_proven)[0] == 2


def test_another_version_and_too_large_a_file_are_not_checked(tmp_path):
    assert refuses_files(integer_checker, tmp_path)


SOURCE = Path(integer_checker.__file__).read_text()


def fails_a_test_above(source, folder):
    mutant = types.ModuleType("mutant")
    mutant.__package__ = "exactlp"
    exec(source, mutant.__dict__)
    try:
        is_noticed = any(expected not in verdict(data, mutant) for data, expected in ACCEPTED + REJECTIONS)
        return is_noticed or not refuses_files(mutant, folder)
    except Exception:
        return True


def test_the_unchanged_source_fails_none(tmp_path):
    assert not fails_a_test_above(SOURCE, tmp_path)


@pytest.mark.parametrize(
    "node", [*filter(is_rejection, ast.walk(ast.parse(SOURCE)))], ids=lambda node: node.lineno
)
def test_removing_any_rejection_fails_a_test_above(node, tmp_path):
    source = SOURCE.splitlines()
    source[node.lineno - 1 : node.end_lineno] = [" " * node.col_offset + "pass"]
    assert fails_a_test_above("\n".join(source), tmp_path)


WEAKENINGS = [
    # The rounding rule
    ("variable.integral and q == 1 else", "variable.integral else"),
    ("variable.integral and q == 1 else", "q == 1 else"),
    ("rounds = 1 if", "rounds = 0 if"),
    ("side * p - rounds, q", "side * p - 2 * rounds, q"),
    ("side * p - rounds, q", "side * (p - rounds), q"),
    ("q))), rounds, d", "q))), 0, d"),
    ("q))), rounds, d", "q))), rounds - 1, d"),
    ("return least, 1, d", "return least, 0, d"),
    ("excess[0] >= needed", "excess[0] >= needed - 1"),
    ("side * weight", "weight"),
    ("self.integers.issuperset(columns)", "not self.integers.isdisjoint(columns)"),
    ("if self.objective.integral else", "if True else"),
    # Combinations
    ("variable.lower if factor > 0", "variable.lower if factor < 0"),
    ("chain(factors, rows)", "factors"),
    ("chain(factors, rows)", "rows"),
    ("elif end[1] != 1:", "elif False:"),
    ("min(terms) >= len(columns)", "min(terms) >= len(columns) - 1"),
    ("times(value, factor)", "value"),
    ("self.sign * a for", "a for"),
    ("self.goal or (None", "(None"),
    # Tightened bounds
    ("(p - side, 1), needed", "(p - 2 * side, 1), needed"),
    ("(p - side, 1), needed", "(p, 1), needed"),
    ("(p - side, 1), needed", "(p - side, 1), 0"),
    ("(p, q), 0", "(p, q), -1"),
    ("(p, q), 0", "(p, q), 1"),
    ("(p, q), 0", "(p - side, q), 0"),
    ("side * d[j] >= 0", "side * d[j] > 0"),
    ("lacking == [j]", "j in lacking"),
    ("lacking == [j]", "len(lacking) == 1"),
    ("variable.upper if side > 0 else variable.lower", "variable.upper if side < 0 else variable.lower"),
    ("(variable.upper if side > 0 else variable.lower) or", ""),
    # The tree
    ("(k - side, 1)", "(k - 2 * side, 1)"),
    ("(k - side, 1)", "(k + 1, 1)"),
    ("(k - side, 1)), self.goal", "(k - side, 1)), None"),
    ("Pending({}, goal, self.goal)", "Pending({}, goal, None)"),
    ("self.goal = goal", "self.goal = goal; self.tighten(goal)"),
    ("undo, bound, self.goal =", "undo, bound, _ ="),
    ("variable.lower, variable.upper = earlier", "variable.lower, _ = earlier"),
    ("variable.lower, variable.upper = earlier", "_, variable.upper = earlier"),
    ("undo.setdefault(", "undo.__setitem__("),
    ("self.variables.pop(variable.name, None)", "pass"),
    ("del self.variables[variable.name]", "pass"),
    ("variable.name > self.objective.name", "variable.name >= self.objective.name"),
    ("upper and less(upper, lower)", "upper and not less(lower, upper)"),
    # Points, rays and the end
    ("lower[0] * scale", "lower[0]"),
    ("upper[0] * scale", "upper[0]"),
    ('within_model(0, entries, "ray")', 'within_model(1, entries, "ray")'),
    ('"ray") < 0', '"ray") <= 0'),
    ("default=-1) < len", "default=-1) <= len"),
    ("or less(value, self.best)", "or True"),
    ("or less(least, self.least_open)", "or True"),
    ("or less(least, self.least_open)", ""),
    ("and less(best, bound)", "and False"),
    ("and less(best, bound)", ""),
    ("if self.has_unbounded_leaf:", "if False:"),
    (" and checker.equal(objective, bound)", ""),
    ("(bound or self.has_unbounded_leaf)", "bound"),
    ("(bound or self.has_unbounded_leaf)", "self.has_unbounded_leaf"),
    ("objective and self.ray.entries", "objective"),
    ("objective and self.ray.entries", "self.ray.entries"),
    ('"within_gap": objective and bound', '"within_gap": objective'),
    ('"within_gap": objective and bound', '"within_gap": bound'),
    ("else given == value", "else True"),
]


@pytest.mark.parametrize(("rule", "weaker"), WEAKENINGS)
def test_changing_a_rule_fails_a_test_above(rule, weaker, tmp_path):
    assert SOURCE.count(rule) == 1
    assert fails_a_test_above(SOURCE.replace(rule, weaker), tmp_path)
