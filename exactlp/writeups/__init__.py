"""Write a certificate's proof for people to read, or for Coq to check."""

import os
import re
from typing import get_args

from exactlp.base.arguments import FLAG, checked, instance
from exactlp.base.errors import InputError
from exactlp.base.files import StrPath, format_ending, write_text
from exactlp.base.outputs import require_replaceable
from exactlp.base.rationals import quote
from exactlp.base.runtime import limit_time, overtime, warn
from exactlp.lp.certificate import Certificate, require_accepted
from exactlp.solving.linprog import LinprogResult
from exactlp.solving.solution import Solution, WithSolution
from exactlp.writeups.coq import proof_in_coq
from exactlp.writeups.latex import LatexPage
from exactlp.writeups.pages import MarkdownPage, Page
from exactlp.writeups.words import Proof, proof_in_words

_FORMATS = {".txt": "text", ".md": "markdown", ".tex": "latex", ".v": "coq"}
_PAGES = {"text": Page, "markdown": MarkdownPage, "latex": LatexPage}
_COQ_NAME = re.compile(r"[^\W\d][\w']*\.v")
_Proven = Solution | Certificate | WithSolution | LinprogResult


@checked(
    solution_or_certificate=instance(
        "a Solution, a Certificate or a result that has one", *get_args(_Proven)
    ),
    short=FLAG,
)
def write_proof(
    solution_or_certificate: _Proven, path: StrPath, *, short: bool = False, time_limit: float | None = None
) -> None:
    """Write the proof of a Solution or a Certificate to `path`, in the model's own names.

    Any result that has a certificate serves too, such as a Verdict. The name's ending chooses the form: .txt
    for text, .md for Markdown, .tex for LaTeX, or .v for a theorem in Coq. In words, a proof that is too long
    to read states the claim and points to the certificate, with a ModelWarning. An integer program gets a
    proof by cases.

    With `short`, a search first looks for a proof with fewer terms and smaller numbers. It ends after
    `time_limit` seconds at the latest, and then the shortest proof so far is written, with a ModelWarning.

    >>> import exactlp
    >>> model = exactlp.read("examples/mora.lp")
    >>> exactlp.write_proof(exactlp.solve(model), "mora.txt")
    >>> from pathlib import Path
    >>> "Claim. The maximum is exactly 472." in Path("mora.txt").read_text("utf-8")
    True
    """
    source, name = solution_or_certificate, os.fspath(path)
    certificate, format = source if isinstance(source, Certificate) else source.certificate, format_of(name)
    if certificate is None:
        raise InputError("this result of linprog has no proof, since a limit stopped it")
    require_replaceable(name)
    with limit_time(time_limit):
        certificate = shortest_found(certificate) if short else certificate
    save_proof(proof_of(certificate, format), name)


def shortest_found(certificate: Certificate) -> Certificate:
    """Return a certificate of the same claim whose proof is no longer. A time limit only ends the search."""
    from exactlp.writeups.short import shortened

    with overtime(None):
        require_accepted(certificate)
    return shortened(certificate)


def save_proof(proof: Proof, name: str) -> None:
    write_text(name, proof.text)
    if format_of(name) == "coq" and not _COQ_NAME.fullmatch(os.path.basename(name)):
        warn(f"{name}: rename it for coqc, which takes a letter, then letters, digits and _, and then .v")
    if not proof.is_complete:
        warn(f"{name}: the proof is too long to read, so this only points to the certificate")


def format_of(path: str) -> str:
    ending = format_ending(path, for_streams=".txt")
    if ending.lower() not in _FORMATS:
        raise InputError(f"a proof's name ends in .txt, .md, .tex or .v, and not in {quote(ending)}", path)
    return _FORMATS[ending.lower()]


def proof_of(certificate: Certificate, format: str, file: str | None = None) -> Proof:
    """Return the proof in a format. In words, a model that has no name is called by its `file`."""
    require_accepted(certificate)
    if format == "coq":
        return Proof(proof_in_coq(certificate))
    return proof_in_words(certificate, _PAGES[format](), file)
