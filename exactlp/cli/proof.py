"""`exactlp proof`."""

import argparse
import re

from exactlp.analysis.conflict import irreducible
from exactlp.base.display import plain
from exactlp.base.errors import InputError
from exactlp.base.files import read_stored, unpacked
from exactlp.base.rationals import display_text, exact_text
from exactlp.base.runtime import limit_time
from exactlp.checker import InvalidCertificate
from exactlp.cli import options as shared
from exactlp.cli import terminal
from exactlp.cli.outputs import report_beside, require_output
from exactlp.lp.certificate import Certificate, check_stored, objective_of
from exactlp.solving.driver import solve
from exactlp.writeups import format_of, proof_of, save_proof

_BLANK = b"\xef\xbb\xbf\xff\xfe\0 \t\r\n"  # in any of JSON's encodings, with their marks
_VIPR = re.compile(rb"(%.*\n|\s)*+VER\s")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("source", metavar="MODEL|CERTIFICATE", help="a model is solved first")
    parser.add_argument("--out", metavar="FILE", help="by its ending: .txt, .md, .tex, or .v for Coq")
    shared.add_time_limit(parser)
    shared.add_json_flag(parser)
    shared.add_model_flags(parser)


def run(options: argparse.Namespace) -> int:
    format = "text" if options.out is None else format_of(options.out)
    require_output(options.out, options.source)
    with limit_time(options.time_limit):
        try:
            certificate = _certificate(options, format)
        except InvalidCertificate as error:
            document = terminal.json_line({"file": options.source, "valid": False, "reason": str(error)})
            sentence = plain(f"invalid: {options.source}: {error}")
            report_beside(options.out, document if options.json else sentence)
            return terminal.FAILS
        proof = proof_of(certificate, format)
        if options.out is not None:
            save_proof(proof, options.out)
    status, model = certificate.status, certificate.model
    objective = objective_of(certificate) if status == "optimal" else None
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
        report_beside(options.out, terminal.json_line(found | terminal.relaxed_key(model)))
    elif options.out is None:
        terminal.say(proof.text.rstrip("\n"))
    else:
        value = "" if objective is None else f", with the objective {display_text(objective)}"
        subject = "the LP relaxation" if model.relaxed else "the model"
        report_beside(options.out, plain(f"wrote {options.out}: {subject} is {status}{value}"))
    return terminal.HOLDS


def _certificate(options: argparse.Namespace, format: str) -> Certificate:
    """Check a certificate, or solve a model. The file is read only once, since it may be a pipe."""
    data = unpacked(stored := read_stored(options.source), options.source)
    # No model starts in these ways, and the checker names each that is not a certificate.
    if data.lstrip(_BLANK).startswith((b"{", b"[")) or _VIPR.match(data):
        if options.relax or options.numbers != "decimal" or options.infinity is not None:
            raise InputError("--numbers, --relax and --infinity are for a model, not for a certificate")
        return check_stored(stored, options.source, options.time_limit is not None)
    model = shared.model_file(options.source, options)._replace(data=data).read()
    certificate = solve(model).certificate
    is_conflict = certificate.status == "infeasible" and not model.integral
    return irreducible(certificate) if is_conflict and format != "coq" else certificate
