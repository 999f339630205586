"""True traces as lists of JSON lines, the verdict on such a list, and ways to forge one."""

import copy
import json
import tempfile
import warnings
from fractions import Fraction
from functools import cache
from pathlib import Path

import exactlp
from exactlp.solving.trace import read_trace
from exactlp.theory.runs import replay_trace
from tests.support import EXAMPLES, make_model, mora

FREE = (None, None)
MODELS = {
    "mora": mora(),
    "post": exactlp.read(EXAMPLES / "post-triangle.lp"),
    "walk": exactlp.read(EXAMPLES / "buitrago-ramirez.lp"),
    "form": exactlp.read(EXAMPLES / "karmarkar-form.lp"),
    "tiny": make_model([1], [(2, [3], None)]),
    "infeasible": make_model([1, 1], [(None, [1, 2], 2), (3, [1, 1], None)]),
    "empty": make_model([1], [(None, [1], -1)]),
    "unbounded": make_model([-1, -1], [(None, [1, -2], 2), (1, [1, 1], None)]),
    "ray": make_model([-1], [(1, [1], None)]),
    "flat": make_model([1, 2, -1], [(0, [1, 1, 0], 0), (None, [1, 0, 1], 3)]),
    "edge": make_model([-1, -1, 0], [(None, [1, 1, 0], 4), (None, [1, 0, 1], 3)]),
    "diet": make_model([2, 3, 4], [(3, [1, 2, 1], None), (4, [2, -1, 3], None), (None, [1, 1, 1], 9)]),
    "free": make_model([1, 0], [(1, [1, 0], None), (-2, [1, 1], 5)], [FREE, FREE]),
    "level": make_model([1, 1], [(2, [1, 1], 2)]),
    "contradiction": make_model([1, 1], [(1, [1, 1], 1), (3, [2, 2], 3)]),
    "crossed": make_model([1], bounds=[(2, 1)]),
}


def written_by(function, *arguments, **options):
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        function(*arguments, trace=(path := Path(folder, "run")), **options)
        return [json.loads(line) for line in path.read_text().splitlines()]


@cache
def _solved(name, method, **options):
    return written_by(exactlp.solve, MODELS[name], method, **options)


def trace_of(name, method, **options):
    return copy.deepcopy(_solved(name, method, **options))


def save(lines, path):
    Path(path).write_text("".join(json.dumps(line) + "\n" for line in lines))
    return path


def replayed(lines, model=None):
    """Return the rows by name, and whether the trace is complete."""
    with tempfile.TemporaryDirectory() as folder:
        rows, complete = replay_trace(read_trace(save(lines, Path(folder, "run"))), model)
    return {row.name: row for row in rows}, complete


def failures(lines, model=None):
    return {name for name, row in replayed(lines, model)[0].items() if row.holds is False}


def verdict(lines, model=None):
    try:
        rows, complete = replayed(lines, model)
    except exactlp.InputError:
        return "refused"
    return "false" if any(row.holds is False for row in rows.values()) else "true" if complete else "cut"


def in_version_1(lines):
    """Return the trace as version 1 has it: without the model, the end mark, or the options of a search."""
    old = [dict(line) for line in lines if line.get("phase") != "end"]
    for header in (line for line in old if "format" in line):
        header["version"] = 1
        for key in ("model", "given_start", *(("textbook", "alpha", "epsilon") * ("problem" in header))):
            header.pop(key, None)
    return old


def tidied(lines):
    """Number the iterates and count the lines again, as a careful forger would."""
    lines, k = [dict(line) for line in lines], 0
    for before, line in zip([{}, *lines], lines, strict=False):
        if "k" in line:
            restarts = line["phase"] != before.get("phase") or (line["phase"] == "start" and not line["k"])
            k = line["k"] = (min(line["k"], 1) if line["phase"] == "purify" else 0) if restarts else k + 1
        elif "lines" in line:
            line["lines"] = len(lines) - 1
    return lines


def mixed(values, others, share):
    """Move the numbers this share of the way to the others. A point stays feasible if both are."""
    if isinstance(values, list):
        return [mixed(value, other, share) for value, other in zip(values, others, strict=True)]
    return str(Fraction(values) + Fraction(share) * (Fraction(others) - Fraction(values)))


def times(values, factor):
    if isinstance(values, list):
        return [times(value, factor) for value in values]
    return str(Fraction(values) * Fraction(factor))


def with_line(lines, i, /, **changes):
    forged = list(lines)
    forged[i] = {key: value for key, value in (lines[i] | changes).items() if value is not None}
    return forged


def _others(value):
    """Yield values of the same kind as this one."""
    if isinstance(value, bool):
        yield not value
    elif isinstance(value, int):
        yield from (value + 1, value - 1)
    elif isinstance(value, list) and value:
        yield from ([other, *value[1:]] for other in _others(value[0]))
        yield from ([*value[:-1], other] for other in _others(value[-1]))
        yield value[:-1]
    elif isinstance(value, str):
        yield (
            str(Fraction(value) + Fraction(1, 16))
            if value[-1].isdigit() and "," not in value
            else value + "1"
        )
        if value.lstrip("-").isdigit():
            yield str(int(value) + 1)


_NOTES = {"epsilon": "1/1000", "alpha": "1/3", "textbook": True, "form": "avila", "radius": "7", "theta": "3"}
_NOTES |= {"problem": "least height", "balanced": True, "origin": "1,1", "unheard_of": 1, "L": 3}


def forgeries(lines, most=6):
    """Yield each of many small changes, with its name. A long run is changed in `most` lines at each end."""
    headers = [i for i, line in enumerate(lines) if "format" in line]
    edges = [*headers, len(lines)]
    for i in (i for i in range(len(lines)) if min(abs(i - edge) for edge in edges) <= most):
        line, where = lines[i], f"line {i - len(lines) if i > most else i}"
        if line.get("phase") != "end" and i < len(lines) - 1:
            yield f"drop {where}", tidied(lines[:i] + lines[i + 1 :])
        yield f"repeat {where}", tidied(lines[: i + 1] + lines[i:])
        if i and line.get("x") != lines[i - 1].get("x"):
            yield f"swap {where}", tidied([*lines[: i - 1], line, lines[i - 1], *lines[i + 1 :]])
        if "x" in line:
            for phase in {"start", "iterate", "purify"} - {line["phase"]}:
                yield f"relabel {where} {phase}", tidied(with_line(lines, i, phase=phase))
            if i and (before := lines[i - 1].get("x", line["x"])) != line["x"]:
                yield f"shorten {where}", with_line(lines, i, x=mixed(line["x"], before, "1/1000"))
        for key in line.keys() - {"model", "format"}:
            yield f"remove {key} {where}", with_line(lines, i, **{key: None}) if line[key] is not None else []
            for other in () if key in ("Q", "x") and "Q" in line else _others(line[key]):
                yield f"change {key} {where}", with_line(lines, i, **{key: other})
        for key in (_NOTES if "format" in line else {"cut": 0, "unheard_of": 1}).keys() - line.keys():
            yield f"add {key} {where}", with_line(lines, i, **{key: _NOTES.get(key, 0)})
    for start, stop in zip(headers, [*headers[1:], len(lines) - ("lines" in lines[-1])], strict=True):
        if len(headers) > 1:
            rest = lines[:start] + lines[stop:]
            opening = {key: lines[0][key] for key in lines[0].keys() & {"model", "given_start"}}
            yield f"drop run at {start}", tidied(with_line(rest, 0, **opening))
        again = with_line(lines[start:stop], 0, model=None, given_start=None)
        yield f"repeat run at {start}", tidied(lines[:stop] + again + lines[stop:])
