"""`exactlp lemmas`."""

import argparse

from exactlp.base.display import text_of
from exactlp.cli import options as shared
from exactlp.cli import terminal
from exactlp.theory import lemmas


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", nargs="?", help="it may be left out with --trace")
    parser.add_argument("--trace", metavar="FILE", help="replay this saved run in place of new ones")
    shared.add_time_limit(parser)
    shared.add_json_flag(parser)
    shared.add_model_flags(parser)


def run(options: argparse.Namespace) -> int:
    model = None if options.model is None else shared.model_file(options.model, options).read_lp()
    report = lemmas(model, trace=options.trace, time_limit=options.time_limit)
    if options.json:
        rows = [vars(lemma) | {"slack_bits": lemma.slack_bits} for lemma in report.lemmas]
        terminal.say_json(
            {"file": options.model, "holds": report.holds, "complete": report.complete}
            | {"sizes": report.sizes, "lemmas": rows}
            | terminal.relaxed_key(model)
        )
    else:
        terminal.say(text_of(report))
    if any(lemma.holds is False for lemma in report.lemmas):
        return terminal.FAILS
    return terminal.HOLDS if report.complete else terminal.LIMIT
