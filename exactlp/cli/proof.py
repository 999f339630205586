"""`exactlp proof`."""

import argparse
import os
import re
from contextlib import nullcontext

from exactlp.analysis.conflict import irreducible
from exactlp.base.display import plain
from exactlp.base.errors import InputError, LimitReached
from exactlp.base.files import read_stored, unpacked
from exactlp.base.rationals import display_text, exact_text
from exactlp.base.runtime import limit_time, overtime, warn
from exactlp.checker import VIPR_START, InvalidCertificate
from exactlp.cli import options as shared
from exactlp.cli import terminal
from exactlp.cli.outputs import report_beside, require_output
from exactlp.lp.certificate import Certificate, check_stored, proven_range
from exactlp.solving.driver import solve
from exactlp.writeups import format_of, proof_of, save_proof, shortest_found
from exactlp.writeups.words import Proof

_BLANK = b"\xef\xbb\xbf\xff\xfe\0 \t\r\n"  # in any of JSON's encodings, with their marks


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("source", metavar="MODEL|CERTIFICATE", help="a model is solved first")
    parser.add_argument("--out", metavar="FILE", help="by its ending: .txt, .md, .tex, or .v for Coq")
    parser.add_argument("--short", action="store_true", help="look for few terms and small multipliers")
    shared.add_time_limit(parser)
    shared.add_json_flag(parser)
    shared.add_model_flags(parser)


def run(options: argparse.Namespace) -> int:
    format = "text" if options.out is None else format_of(options.out)
    require_output(options.out, options.source)
    with limit_time(options.time_limit):
        try:
            certificate, limit = _certificate(options, format)
        except InvalidCertificate as error:
            document = terminal.json_line({"file": options.source, "valid": False, "reason": str(error)})
            sentence = plain(f"invalid: {options.source}: {error}")
            report_beside(options.out, document if options.json else sentence)
            return terminal.FAILS
        if limit is not None:
            warn(f"{options.source}: {limit}, so the proof is only of what the search had found by then")
        elif options.short:
            certificate = shortest_found(certificate)
        # Either search may have used up the time, and what it has found is still to be written.
        with overtime(None) if limit is not None or options.short else nullcontext():
            proof = proof_of(certificate, format, os.path.basename(options.source))
            if options.out is not None:
                save_proof(proof, options.out)
    _report(options, format, certificate, proof)
    return terminal.HOLDS if limit is None else terminal.LIMIT


def _report(options: argparse.Namespace, format: str, certificate: Certificate, proof: Proof) -> None:
    status, model = certificate.status, certificate.model
    objective, bound = proven_range(certificate)
    if options.json:
        found = {
            "file": options.source,
            "valid": True,
            "status": status,
            "objective": None if objective is None else exact_text(objective),
            "format": format,
            "out": options.out,
            "complete": proof.is_complete,
            "proof": proof.text if options.out is None else None,
        }
        if model.integral or status == "bound":
            found["bound"] = None if bound is None else exact_text(bound)
        report_beside(options.out, terminal.json_line(found | terminal.relaxed_key(model)))
    elif options.out is None:
        terminal.say(proof.text.rstrip("\n"))
    elif bound is not None and status == "bound":
        report_beside(
            options.out, plain(f"wrote {options.out}: the objective has the bound {display_text(bound)}")
        )
    elif status in ("within_gap", "limit"):
        best = "no point" if objective is None else f"the objective {display_text(objective)}"
        end = "no bound" if bound is None else f"the bound {display_text(bound)}"
        report_beside(options.out, plain(f"wrote {options.out}: a gap, with {best} and {end}"))
    else:
        value = "" if objective is None else f", with the objective {display_text(objective)}"
        subject = "the LP relaxation" if model.relaxed else "the model"
        report_beside(options.out, plain(f"wrote {options.out}: {subject} is {status}{value}"))


def _certificate(options: argparse.Namespace, format: str) -> tuple[Certificate, LimitReached | None]:
    """Check a certificate, or solve a model. Also return the limit that has stopped an integer search.

    The file is read only once, since it may be a pipe.
    """
    data = unpacked(stored := read_stored(options.source), options.source)
    # No model starts in these ways, and the checker names each that is not a certificate.
    if data.lstrip(_BLANK).startswith((b"{", b"[")) or re.match(VIPR_START, data):
        if options.relax or options.numbers != "decimal" or options.infinity is not None:
            raise InputError("--numbers, --relax and --infinity are for a model, not for a certificate")
        return check_stored(stored, options.source, options.time_limit is not None), None
    model = shared.model_file(options.source, options)._replace(data=data).read()
    try:
        certificate = solve(model).certificate
    except LimitReached as limit:
        if limit.solution is None:
            raise
        return limit.solution.certificate, limit
    is_conflict = certificate.status == "infeasible" and not model.integral
    if is_conflict and (format != "coq" or options.short):
        certificate = irreducible(certificate)
    return certificate, None
