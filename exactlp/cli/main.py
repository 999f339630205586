"""Choose the subcommand, and turn whatever it raises into a message and an exit code."""

import argparse
import atexit
import gc
import importlib
import io
import os
import re
import sys
import threading
import warnings
from collections.abc import Sequence
from contextlib import redirect_stderr, redirect_stdout, suppress
from itertools import pairwise

from exactlp import __version__
from exactlp.base.errors import InputError, LimitReached, ModelWarning
from exactlp.base.signals import stopping_on_signals
from exactlp.base.streams import expect_writing, release_readers
from exactlp.cli import terminal

COMMANDS = {
    "solve": "solve models exactly, with proof",
    "check": "replay a certificate",
    "certify": "judge another solver's answer",
    "explain": "say why: a conflict, a ray, or duals and ranges",
    "bounds": "prove the least and the greatest value of each variable",
    "simplify": "remove redundant rows and bounds, with proof",
    "proof": "write a proof for people, or one for Coq",
    "lemmas": "check the papers' bounds on a model or a saved run",
    "oracle": "generate models with proven answers",
    "audit": "run a float solver over a folder, and certify every answer",
    "hunt": "search for a float solver's errors, and shrink one of each kind",
    "plot": "draw a method's path and its convergence",
}
_EXITS = "exit codes: 0 proven or valid, 1 invalid or wrong, 2 bad input, 3 a limit was reached"


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command and return its exit code. Without `arguments`, it is the process's main program."""
    # A model is millions of tuples without cycles, and the default thresholds rescan them again and again.
    gc.set_threshold(1_000_000, 100, 100)
    if arguments is None:
        # Its threads only spin, on the core that HiGHS needs.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    _prepare_streams()
    terminal.lost_messages.clear()
    with stopping_on_signals():
        try:
            code = _exit_code(sys.argv[1:] if arguments is None else arguments, arguments is None)
        except KeyboardInterrupt:
            code = terminal.report_failure(LimitReached("interrupted"))
        if terminal.lost_messages and code in (terminal.HOLDS, terminal.FAILS):
            code = terminal.BAD_INPUT
    if arguments is None:
        # Unlike a handler of atexit, this runs before Python waits for the other threads.
        threading._register_atexit(_end_process, code)  # type: ignore[attr-defined]
    return code


# CPython maps and unmaps a 16 KB chunk of its frame stack at each call that crosses the end of one, and
# importing NumPy can do that a thousand times. An oversized frame gets a chunk with room for all the calls.
main.__code__ = main.__code__.replace(co_stacksize=1 << 15)


def _end_process(code: int) -> None:
    """Run the exit handlers, and end the process at once.

    A plain exit would free each object of a model, and wait for HiGHS, which cannot always be stopped.
    """
    atexit._run_exitfuncs()
    os._exit(code)


def _prepare_streams() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper) and not stream.closed:
            stream.reconfigure(errors=terminal.SPELLED_OUT)
    # The next file to be opened would get a closed stream's descriptor, and with it a library's messages.
    with suppress(OSError):
        while (descriptor := os.open(os.devnull, os.O_RDWR)) <= 2:
            os.set_inheritable(descriptor, True)
        os.close(descriptor)


def _exit_code(arguments: Sequence[str], ends_process: bool) -> int:
    """Run the command, and turn any exception into a code. Python would exit with 1, which means invalid."""
    try:
        expect_writing(_outputs_in(arguments))
        return _run(arguments, ends_process)
    except BrokenPipeError:
        return terminal.PIPE_CLOSED
    except MemoryError:
        return terminal.report_failure(LimitReached("the memory ran out"))
    except OSError as error:
        return terminal.report_failure(InputError(error.strerror or str(error), error.filename))
    except SystemExit as stop:
        return terminal.report_failure(LimitReached(f"a library ended the run with {stop!r}"))
    except Exception as error:
        return terminal.report_failure(error)
    finally:
        release_readers()


def _outputs_in(arguments: Sequence[str]) -> list[str]:
    """Return the paths given to --out and the other output flags, even from a faulty command line."""
    flags = {"--out", "--certificate", "--vipr"}
    if "lemmas" not in arguments[:1]:  # which reads a trace
        flags.add("--trace")
    words = (part for word in arguments for part in (word.split("=", 1) if word[:2] == "--" else [word]))
    return [path for flag, path in pairwise(words) if flag in flags]


def _run(arguments: Sequence[str], ends_process: bool) -> int:
    parser, printed, complaint = _parser(arguments), io.StringIO(), io.StringIO()
    try:
        with redirect_stdout(printed), redirect_stderr(complaint):  # argparse ignores a failed write
            options = parser.parse_args(arguments, argparse.Namespace(ends_process=ends_process))
    except SystemExit as stop:
        if stop.code:
            terminal.complain(complaint.getvalue().rstrip("\n"))
            return terminal.BAD_INPUT
        terminal.say(printed.getvalue().rstrip("\n"))
        return terminal.HOLDS
    with warnings.catch_warnings(), terminal.showing_progress():
        warnings.simplefilter("always", ModelWarning)
        warnings.showwarning = lambda message, *_, **__: terminal.note(f"warning: {message}")
        code: int = options.run(options)
        return code


def _parser(arguments: Sequence[str]) -> argparse.ArgumentParser:
    description = "Solve linear and integer programs exactly, and prove the answer."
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
