"""`exactlp hunt`."""

import argparse
import time
from contextlib import closing

from exactlp.base.display import Report, Table, text_of
from exactlp.cli import options as shared
from exactlp.cli import terminal
from exactlp.cli.audit import add_tolerance
from exactlp.oracles.findings import Finding
from exactlp.oracles.hunting import Hunt
from exactlp.oracles.named import NAMED

_DEFAULT_SECONDS = 60


def add_arguments(parser: argparse.ArgumentParser) -> None:
    command = f'{", ".join(NAMED)}, or a command such as "mysolver {{model}} {{answer}}"'
    parser.add_argument("--solver", required=True, help=command)
    parser.add_argument("--integer", action="store_true", help="hunt with integer programs, at a gap of 0")
    seconds = "search this long (default: 60, unless --cases is given)"
    parser.add_argument("--seconds", type=shared.seconds, metavar="S", help=seconds)
    parser.add_argument("--cases", type=shared.positive, metavar="N", help="stop after this many cases")
    parser.add_argument("--seed", type=int, default=0, metavar="S", help="the same seed gives the same cases")
    parser.add_argument(
        "--from", dest="models", nargs="+", action="extend", metavar="MODEL", help="mutate these too"
    )
    out = "for a folder a finding (default: %(default)s)"
    parser.add_argument("--out", default="exactlp-findings", metavar="FOLDER", help=out)
    shared.add_time_limit(parser, "give the solver this long for a small case (default: 2)", default=2)
    add_tolerance(parser)
    shared.add_job_flags(parser)
    shared.add_json_flag(parser)
    shared.add_model_flags(parser)


def run(options: argparse.Namespace) -> int:
    models = [shared.model_file(path, options).read() for path in options.models or ()]
    seconds = _DEFAULT_SECONDS if options.seconds is None and options.cases is None else options.seconds
    with shared.executor_of(options) as executor:
        hunt = Hunt(
            *(options.solver, seconds, options.seed, options.cases, models),
            *(options.out, options.time_limit, options.tolerance, executor, options.integer),
        )
        try:
            with closing(hunt.findings()) as findings:
                for finding in findings:
                    _report(finding, options.json)
        except KeyboardInterrupt:
            _summarise(hunt, options.json)
            if not hunt.found:
                raise
        else:
            _summarise(hunt, options.json)
    return terminal.FAILS if hunt.found else terminal.HOLDS


def _report(finding: Finding, as_json: bool) -> None:
    if not as_json:
        terminal.say(text_of(finding) + "\n")
        return
    error = terminal.fields(finding, "verdict", "kind", "claimed_status", "status", "objective")
    origin = terminal.fields(finding, "solver", "options", "findings", "folder")
    size = {"rows": len(finding.model.rows), "columns": len(finding.model.columns)}
    terminal.say_json(error | origin | size)


def _summarise(hunt: Hunt, as_json: bool) -> None:
    """Print the totals. With --json they go to standard error, and standard output has only the findings."""
    cases, seconds, known = hunt.outcomes.total(), time.time() - hunt.started, hunt.setup.options
    facts = [
        ("solver", hunt.version),
        ("cases", f"{cases:,} in {seconds:.0f} s, {cases / max(seconds, 0.001):.0f} a second"),
        ("tolerance effects", f"{hunt.outcomes['tolerance_effect']:,}, which are no findings"),
        *hunt.not_taken(),
    ]
    rows = [
        (str(kind), str(known[options] or "its defaults"), f"{times:,}")
        for (kind, options), times in sorted(hunt.counts.items())
    ]
    text = Report(facts, [Table("errors", rows, ("kind", "options", "cases"))]).text()
    (terminal.complain if as_json else terminal.say)(text)
