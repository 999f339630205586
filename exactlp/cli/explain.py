"""`exactlp explain`."""

import argparse

from exactlp.analysis.explain import Conflict, explain
from exactlp.base.display import text_of
from exactlp.cli import options as shared
from exactlp.cli import terminal


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL")
    parser.add_argument(
        "--keep", action="append", default=[], metavar="ROW", help="never drop this row; may be repeated"
    )
    shared.add_time_limit(parser, "stop after this long, with what has been found")
    shared.add_json_flag(parser)
    shared.add_all_flag(parser)
    shared.add_model_flags(parser)


def run(options: argparse.Namespace) -> int:
    found = explain(
        shared.model_file(options.model, options).read_lp(), keep=options.keep, time_limit=options.time_limit
    )
    if options.json:
        keys = ("binding", "unique", "duals", "reduced_costs", "cost_ranges", "rhs_ranges", "ray")
        answer = {"file": options.model} | terminal.fields(found.solution, "status", "objective", "x")
        answer["conflict"] = found.conflict and _document(found.conflict)
        terminal.say_json(answer | terminal.fields(found, *keys) | terminal.relaxed_key(found.solution.model))
    else:
        terminal.say(text_of(found, shared.most_lines(options)))
    return terminal.HOLDS


def _document(conflict: Conflict) -> dict[str, object]:
    terms = [term._asdict() for term in conflict.terms]
    return terminal.fields(conflict, "rows", "bounds", "kept", "irreducible", "gap") | {"terms": terms}
