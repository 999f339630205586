"""Choose the subcommand, and turn whatever it raises into a message and an exit code."""

import argparse
import gc
import importlib
import io
import os
import re
import sys
import warnings
from collections.abc import Sequence

from exactlp import __version__
from exactlp.cli import terminal
from exactlp.errors import InputError, LimitReached, MissingExtra, ModelWarning

COMMANDS = {
    "solve": "solve models exactly, with proof",
    "check": "replay a certificate",
    "certify": "judge another solver's answer",
    "explain": "say why: a conflict, a ray, or duals and ranges",
    "lemmas": "check the papers' bounds on a model or a saved run",
    "oracle": "generate LPs with proven answers",
    "audit": "run a float solver over a folder, and certify every answer",
    "plot": "draw a method's path and its convergence",
}
_EXITS = "exit codes: 0 proven or valid, 1 invalid or wrong, 2 bad input, 3 a limit was reached"


def main(arguments: Sequence[str] | None = None) -> int:
    arguments = sys.argv[1:] if arguments is None else arguments
    # A model is millions of tuples without cycles, and the default thresholds rescan them again and again.
    gc.set_threshold(1_000_000, 100, 100)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        options = _parser(arguments).parse_args(arguments)
        with warnings.catch_warnings(), terminal.showing_progress():
            warnings.simplefilter("always", ModelWarning)
            warnings.showwarning = lambda message, *_, **__: terminal.note(f"warning: {message}")
            code: int = options.run(options)
            return code
    except (InputError, MissingExtra, LimitReached) as error:
        return terminal.report_failure(error)
    except MemoryError:
        return terminal.report_failure(LimitReached("the memory ran out"))
    except KeyboardInterrupt:
        return terminal.report_failure(LimitReached("interrupted"))
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141


def _parser(arguments: Sequence[str]) -> argparse.ArgumentParser:
    description = "Solve linear programs exactly, and prove the answer."
    parser = argparse.ArgumentParser(prog="exactlp", description=description, epilog=_EXITS)
    parser.add_argument("--version", action="version", version=f"exactlp {__version__}")
    commands = parser.add_subparsers(title="commands", required=True, metavar="COMMAND")
    for name, summary in COMMANDS.items():
        # Abbreviations are off, so that a new flag can never change what an old command line means.
        command = commands.add_parser(
            name, help=summary, description=summary, epilog=_EXITS, allow_abbrev=False
        )
        # argparse takes -1e3 and -7/2 for flags, and no flag of ours starts with a digit.
        command._negative_number_matcher = re.compile(r"-\.?[0-9]")
        if name in arguments[:1]:  # only the chosen command is imported
            module = importlib.import_module(f"exactlp.cli.{name}")
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    return parser
