"""Run a float solver on a model, in a process that can be stopped."""

import json
import os
import re
import shlex
import shutil
import signal
import subprocess
import sys
import threading
from contextlib import ExitStack, suppress
from dataclasses import replace
from pathlib import Path

from exactlp.base.errors import InputError
from exactlp.base.rationals import ZERO, nearest_double, to_rational
from exactlp.base.signals import uninterrupted
from exactlp.formats.models.mps_writer import mps_text
from exactlp.formats.models.portable import make_portable
from exactlp.lp.model import Model, is_crossed, map_numbers

IN_PYTHON = ("highs", "scipy")
# With its presolver, glpsol calls every model without an optimum "undefined".
COMMANDS = {
    "glpk": "glpsol --freemps {model} --nopresol -w {answer}",
    "clp": "clp {model} -solve -printingOptions all -solution {answer}",
}
_PLAIN_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]{0,29}")
# A single quote groups only around a whole word, since a path may hold an apostrophe.
_WINDOWS_WORD = re.compile(r"""'([^']*)'(?!\S)|((?:"[^"]*"|[^\s"])+)|(")""")


class SolverFailed(Exception):
    """The arguments are the outcome, "crashed" or "timeout", and what is known of it."""


def require_solver(solver: str) -> None:
    if not isinstance(solver, str):
        raise InputError("solver must be a name or a command: test a function with testing.assert_solves")
    if solver in IN_PYTHON:
        return
    if solver not in COMMANDS and "{model}" not in solver:
        known = ", ".join((*IN_PYTHON, *COMMANDS))
        raise InputError(f"unknown solver {solver!r}: use {known}, or a command with {{model}}")
    try:
        program = _words(solver)[0]
    except ValueError as error:
        raise InputError(f"the solver's command cannot be split into words: {error}") from None
    if shutil.which(program) is None:
        raise InputError(f"the program {program!r} is not on PATH")


def as_readers_agree(model: Model) -> Model:
    """The same LP as a minimisation with plain names, and no constant, free rows or crossed rows."""
    sign = 1 if model.sense == "min" else -1
    columns = tuple(column._replace(cost=sign * column.cost) for column in model.columns)
    rows = tuple(row for row in model.rows if row.lower is not None or row.upper is not None)
    plain = replace(model, columns=columns, rows=rows, sense="min", offset=ZERO, name=model.name or "model")
    return make_portable(plain, _PLAIN_NAME.fullmatch, is_crossed)[0]


def float_readable(model: Model) -> str:
    """MPS in which each number is the shortest decimal for the double that a solver would round it to."""
    return mps_text(map_numbers(model, lambda value: to_rational(float(nearest_double(value)))))


def run_solver(solver: str, model: Model, folder: Path, seconds: float) -> Path:
    """Write the model into `folder`, run the solver, and return its answer's file. Raises SolverFailed."""
    model_file, answer, log = (folder / name for name in ("model.mps", "answer", "log"))
    model_file.write_text(float_readable(model))
    answer.unlink(missing_ok=True)
    if solver in IN_PYTHON:
        _child.ask([solver, str(model_file), str(answer)], seconds)
        return answer
    words = [
        word.replace("{model}", str(model_file)).replace("{answer}", str(answer)) for word in _words(solver)
    ]
    to_output = "{answer}" not in COMMANDS.get(solver, solver)
    with ExitStack() as stack:
        messages = stack.enter_context(log.open("wb"))
        output = stack.enter_context(answer.open("wb")) if to_output else messages
        try:
            with uninterrupted():
                process = subprocess.Popen(
                    words, stdin=subprocess.DEVNULL, stdout=output, stderr=messages, start_new_session=True
                )
                stack.callback(_stop, process)
        except OSError as error:
            raise SolverFailed("crashed", f"it did not start: {error.strerror}") from None
        try:
            code = process.wait(seconds)
        except subprocess.TimeoutExpired:
            raise SolverFailed("timeout", f"no answer in {seconds:g} s") from None
    if code or not answer.exists():
        last = log.read_text(errors="replace").strip().rpartition("\n")[2][:200]
        raise SolverFailed(
            "crashed", f"exit code {code}{'' if answer.exists() else ', and no answer file'}: {last}"
        )
    return answer


def _words(solver: str, windows: bool | None = None) -> list[str]:
    """No shell is involved, so a file's name is never a command. On Windows a backslash escapes nothing."""
    command = COMMANDS.get(solver, solver)
    if not (os.name == "nt" if windows is None else windows):
        return shlex.split(command)
    found = _WINDOWS_WORD.findall(command)
    if any(unclosed for _, _, unclosed in found):
        raise ValueError("No closing quotation")
    return [single or word.replace('"', "") for single, word, _ in found]


def _stop(process: subprocess.Popen[bytes]) -> None:
    """Stop the process, and whatever it started."""
    with suppress(OSError):
        if sys.platform == "win32":
            process.kill()
        else:
            os.killpg(process.pid, signal.SIGKILL)
    process.wait()


class _Child(threading.local):
    """Each thread's process for the Python solvers. It is replaced after a crash or a timeout."""

    process: subprocess.Popen[bytes] | None = None

    def ask(self, request: list[str], seconds: float) -> None:
        if self.process is None:
            command = [sys.executable, "-P", str(Path(__file__).with_name("python_solvers.py"))]
            pipes = subprocess.PIPE
            self.process = subprocess.Popen(
                command, stdin=pipes, stdout=pipes, stderr=subprocess.DEVNULL, start_new_session=True
            )
            seconds += 10  # for its imports
        process, reply = self.process, b""
        assert process.stdin is not None and process.stdout is not None
        late = threading.Event()

        def give_up() -> None:
            late.set()
            process.kill()

        timer = threading.Timer(seconds, give_up)
        timer.daemon = True
        try:
            timer.start()
            with suppress(OSError):
                process.stdin.write(json.dumps(request).encode() + b"\n")
                process.stdin.flush()
                reply = process.stdout.readline()
        finally:
            timer.cancel()
            if not reply or late.is_set():
                self.process = None
                _stop(process)
        if not reply:
            raise SolverFailed(
                *(
                    ("timeout", "no answer in time")
                    if late.is_set()
                    else ("crashed", f"exit code {process.returncode}")
                )
            )


_child = _Child()
