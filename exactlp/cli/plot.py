"""`exactlp plot`."""

import argparse

from exactlp.cli import options as shared
from exactlp.cli import terminal
from exactlp.display import plain
from exactlp.plots import plot


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL")
    parser.add_argument(
        "--out", required=True, metavar="FILE", help="ends in .png, .svg, .pdf, or .tex for TikZ"
    )
    shared.add_method_flags(parser, "affine")
    shared.add_time_limit(parser)
    shared.add_json_flag(parser)
    shared.add_model_flags(parser)


def run(options: argparse.Namespace) -> int:
    shared.require_output(options.out, options.model)
    model = shared.model_file(options.model, options).read()
    solution = plot(model, options.out, time_limit=options.time_limit, **shared.method_options(options))
    if options.json:
        keys = ("status", "objective", "method", "iterations")
        terminal.say_json(
            {"file": options.model, "out": options.out} | {key: getattr(solution, key) for key in keys}
        )
    else:
        terminal.say(
            plain(
                f"wrote {options.out}: {solution.status}, in {solution.iterations} steps of {solution.method}"
            )
        )
    return terminal.HOLDS
