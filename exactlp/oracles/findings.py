"""A solver's error, and its folder for a bug report."""

import os
import pprint
import re
import shlex
import sys
from dataclasses import dataclass, replace
from itertools import count
from typing import Any

from exactlp.base.display import Displayed, Report, Table, plain, text_of
from exactlp.base.files import StrPath, make_folder, read_bytes, write_text
from exactlp.lp.model import Model
from exactlp.oracles.attempts import Attempt, claim_in
from exactlp.oracles.integer.witnesses import verifying_script
from exactlp.oracles.named import NAMED, Library
from exactlp.oracles.processes import Solver
from exactlp.oracles.solvers import command_of, driver_of, for_driver, keywords_for, model_text
from exactlp.solving.solution import Solution, WithSolution, status_facts
from exactlp.writeups.words import proof_in_words


@dataclass(frozen=True, repr=False)
class Finding(WithSolution, Displayed):
    """An error that `hunt` found. `verdict` is "wrong", "no_answer", "crashed" or "timeout".

    `kind` says which error it is. `model` is shrunk, and `status`, `objective` and `certificate` are its
    proven answer. `answer` is what `solver` said with `options`, `claimed_status` is the status in that, and
    `findings` say what is wrong with it. `folder` is where it was saved.

    >>> import exactlp
    >>> finding = next(exactlp.hunt(lambda **arguments: {"status": "infeasible"}, cases=20))
    >>> finding.verdict, finding.claimed_status, len(finding.model.columns)
    ('wrong', 'infeasible', 1)
    """

    solution: Solution
    _attempt: Attempt
    solver: str
    options: Any
    folder: str | None = None

    @property
    def verdict(self) -> str:
        return self._attempt.outcome

    @property
    def kind(self) -> str:
        return str(self._attempt.kind)

    @property
    def model(self) -> Model:
        return self.solution.model

    @property
    def claimed_status(self) -> str | None:
        return self._attempt.verdict.claimed_status if self._attempt.verdict else None

    @property
    def answer(self) -> str:
        return self._attempt.answer

    @property
    def findings(self) -> list[str]:
        return self._attempt.verdict.findings if self._attempt.verdict else [self._attempt.detail]

    def _report(self, most: int | None = 20) -> Report:
        facts = [
            ("error", self.kind),
            ("solver", self.solver),
            ("options", str(self.options or "its defaults")),
            ("model", f"{len(self.model.rows)} rows and {len(self.model.columns)} columns"),
            *((f"true {name}", value) for name, value in status_facts(self.solution)),
            *([] if self.folder is None else [("folder", self.folder)]),
        ]
        return Report(facts, [Table("findings", [(finding,) for finding in self.findings])])


def save(finding: Finding, solver: Solver, out: StrPath) -> Finding:
    """Write the finding to a new folder in `out`, or to one that already holds it, and note the folder."""
    script, text = _reproduction(finding, solver)
    files = {
        "README.txt": _summary(finding, script),
        "model.mps": model_text(finding.model),
        "proof.txt": proof_in_words(finding.certificate).text,
        "answer.txt": (finding.answer or finding.findings[0]) + "\n",
        script: text,
    }
    if finding.model.integral:
        files["verify.py"] = verifying_script(finding.solution, claim_in(finding._attempt))
    stem = os.path.join(out, re.sub(r"[^a-z0-9]+", "-", finding.kind.lower())[:60].strip("-"))
    names = (f"{stem}-{number}" if number > 1 else stem for number in count(1))
    folder = next(name for name in names if not os.path.lexists(name) or _holds(name, files))
    make_folder(folder)
    for name, content in files.items():
        write_text(os.path.join(folder, name), content)
    finding.certificate.save(os.path.join(folder, "certificate.json"))
    return replace(finding, folder=folder)


def _holds(folder: str, files: dict[str, str]) -> bool:
    paths = {os.path.join(folder, name): text for name, text in files.items() if name != "answer.txt"}
    return all(os.path.isfile(path) and read_bytes(path) == text.encode() for path, text in paths.items())


def _summary(finding: Finding, script: str) -> str:
    command = f"{'sh' if script.endswith('.sh') else 'python'} {script}"
    model, verify = "the LP", ""
    if finding.model.integral:
        model, verify = (
            "the integer program",
            "verify.py         confirms the error in fractions, without exactlp: python verify.py\n",
        )
    return f"""{text_of(finding, None)}

model.mps         {model}, as a minimisation in free MPS
answer.txt        what the solver said
{script:18}shows it again, without exactlp: {command}
{verify}proof.txt         the true answer, with a proof to check by hand
certificate.json  the same proof for a program: exactlp check certificate.json --model model.mps
"""


def _reproduction(finding: Finding, solver: Solver) -> tuple[str, str]:
    """Return the name and the text of a script that shows the error without exactlp."""
    truth = ", ".join(f"{name} {value}" for name, value in status_facts(finding.solution))
    note = plain(f"# The true answer: {truth}.")
    if callable(solver):
        arrays = {
            key: value.tolist() if hasattr(value, "tolist") else value
            for key, value in keywords_for(finding.model).items()
        }
        return "reproduce.py", (
            f"import numpy as np\n\n{_import_of(solver)}\n\n"
            f"arguments = {pprint.pformat(arrays, sort_dicts=False)}\n"
            'arguments |= {k: np.array(v) for k, v in arguments.items() if v is not None and k != "bounds"}\n'
            f'{note}\nnp.set_printoptions(floatmode="unique")\nprint(solver(**arguments))\n'
        )
    if isinstance(NAMED.get(solver), Library):
        lp = pprint.pformat(for_driver(finding.model), sort_dicts=False)
        return "reproduce.py", (
            f"{driver_of(solver).read_text('utf-8')}\n\nLP = {lp}\n{note}\n"
            f"print(version())\nprint(solve(LP, {finding.options!r}))\n"
        )
    words = command_of(solver, finding.options, "model.mps", "again.txt")
    if solver not in NAMED:  # a user's command may name files from where the hunt ran
        for k, word in enumerate(words):
            is_on_path = k == 0 and os.sep not in word
            if os.path.isfile(word) and not is_on_path and word not in ("model.mps", "again.txt"):
                words[k] = os.path.abspath(word)
    shown = "\ncat again.txt" if any("again.txt" in word for word in words) else ""
    return "reproduce.sh", f'#!/bin/sh\n{note}\ncd "$(dirname "$0")"\n{shlex.join(words)}{shown}\n'


def _import_of(function: Any) -> str:
    module, name = getattr(function, "__module__", None), getattr(function, "__qualname__", "")
    if module != "__main__" and getattr(sys.modules.get(module or ""), name, None) is function:
        return f"from {module} import {name} as solver"
    return plain(
        f"from your_module import solver  # the hunt had {name or 'an object'}, which cannot be imported"
    )
