"""`exactlp check`."""

import argparse

from exactlp.certificate import check, objective_of
from exactlp.checker import InvalidCertificate
from exactlp.cli import options as shared
from exactlp.cli import terminal
from exactlp.display import plain
from exactlp.rationals import display_text, exact_text


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("certificate", metavar="CERTIFICATE")
    parser.add_argument(
        "--model", metavar="MODEL", help="also confirm that the certificate is about this file"
    )
    shared.add_json_flag(parser)
    shared.add_model_flags(parser)


def run(options: argparse.Namespace) -> int:
    model = None if options.model is None else shared.model_file(options.model, options).read()
    try:
        certificate = check(options.certificate, model)
    except InvalidCertificate as error:
        if options.json:
            terminal.say_json({"file": options.certificate, "valid": False, "reason": str(error)})
        else:
            terminal.say(plain(f"invalid: {options.certificate}: {error}"))
        return terminal.FAILS
    objective = objective_of(certificate) if certificate.status == "optimal" else None
    if options.json:
        claim = {
            "status": certificate.status,
            "objective": None if objective is None else exact_text(objective),
        }
        terminal.say_json({"file": options.certificate, "valid": True, **claim})
    else:
        value = "" if objective is None else f", with the objective {display_text(objective)}"
        terminal.say(
            plain(f"valid: {options.model or 'the model in the certificate'} is {certificate.status}{value}")
        )
    return terminal.HOLDS
