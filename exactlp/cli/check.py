"""`exactlp check`."""

import argparse

from exactlp.base.display import plain
from exactlp.base.errors import LimitReached
from exactlp.base.rationals import display_text, exact_text
from exactlp.base.runtime import limit_time
from exactlp.checker import InvalidCertificate
from exactlp.cli import options as shared
from exactlp.cli import terminal
from exactlp.lp.certificate import UnreadableCertificate, check, proven_range
from exactlp.lp.model import Model


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("certificate", metavar="CERTIFICATE")
    parser.add_argument(
        "--model", metavar="MODEL", help="also confirm that the certificate is about this file"
    )
    shared.add_time_limit(parser)
    shared.add_json_flag(parser)
    shared.add_model_flags(parser)


def run(options: argparse.Namespace) -> int:
    file, model = options.certificate, None

    def say_json(**verdict: object) -> None:
        terminal.say_json({"file": file, **verdict, **terminal.relaxed_key(model)})

    try:
        with limit_time(options.time_limit):
            model = None if options.model is None else shared.model_file(options.model, options).read()
            certificate = check(file, model, time_limit=options.time_limit)
    except LimitReached as error:
        if options.json:
            say_json(valid=None, reason=str(error))
        return terminal.report_failure(LimitReached(f"not checked: {error}"), file)
    except UnreadableCertificate as error:
        if options.json:
            say_json(valid=None, reason=error.cause)
        return terminal.report_failure(error)
    except InvalidCertificate as error:
        if options.json:
            say_json(valid=False, reason=str(error))
        else:
            against = f" (against {_subject(options.model, model)})" if model and model.relaxed else ""
            terminal.say(plain(f"invalid: {file}: {error}{against}"))
        return terminal.FAILS
    if options.relax and model is None and certificate.model.integral:
        terminal.note(f"warning: {file} is about an integer program: --relax applies only to --model")
    status, (objective, bound) = certificate.status, proven_range(certificate)
    if options.json:
        values = {"objective": objective} | ({"bound": bound} if certificate.model.integral else {})
        say_json(
            valid=True, status=status, **{k: None if v is None else exact_text(v) for k, v in values.items()}
        )
    elif status in ("within_gap", "limit"):
        best = "no point is known" if objective is None else f"the best point has {display_text(objective)}"
        subject = _subject(options.model, model)
        end = "no bound is known" if bound is None else f"none is better than {display_text(bound)}"
        terminal.say(plain(f"valid: this is a certificate of a gap for {subject}: {best}, and {end}"))
    else:
        value = "" if objective is None else f", with the objective {display_text(objective)}"
        terminal.say(plain(f"valid: {_subject(options.model, model)} is {status}{value}"))
    return terminal.HOLDS


def _subject(name: str, model: Model | None) -> str:
    if model is None:
        return "the model in the certificate"
    return f"the LP relaxation of {name}" if model.relaxed else name
