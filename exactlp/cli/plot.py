"""`exactlp plot`."""

import argparse

from exactlp.base.display import plain
from exactlp.cli import options as shared
from exactlp.cli import terminal
from exactlp.cli.outputs import report_beside, require_output, warning_of_stale
from exactlp.plots import plot


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL")
    endings = "ends in .png, .svg, .pdf, .gif to animate, or .tex for TikZ"
    parser.add_argument("--out", required=True, metavar="FILE", help=endings)
    shared.add_method_flags(parser, "affine")
    shared.add_time_limit(parser)
    shared.add_json_flag(parser)
    shared.add_model_flags(parser)


def run(options: argparse.Namespace) -> int:
    require_output(options.out, options.model)
    with warning_of_stale(options.out):
        model = shared.model_file(options.model, options).read_lp()
        solution = plot(model, options.out, time_limit=options.time_limit, **shared.method_options(options))
    if options.json:
        answer = terminal.fields(solution, "status", "objective", "method", "iterations")
        document = {"file": options.model, "out": options.out} | answer | terminal.relaxed_key(model)
        report = terminal.json_line(document)
    else:
        status = f"the LP relaxation is {solution.status}" if model.relaxed else solution.status
        report = plain(f"wrote {options.out}: {status}, in {solution.iterations} steps of {solution.method}")
    report_beside(options.out, report)
    return terminal.HOLDS
