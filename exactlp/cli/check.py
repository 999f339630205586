"""`exactlp check`."""

import argparse
from functools import partial

from gmpy2 import mpq

from exactlp.base.display import plain
from exactlp.base.errors import LimitReached
from exactlp.base.rationals import display_text, exact_text
from exactlp.base.runtime import limit_time
from exactlp.checker import ANSWER_PARTS, Answer, Bounds, InvalidCertificate, Number
from exactlp.cli import options as shared
from exactlp.cli import terminal
from exactlp.lp.certificate import Certificate, UnreadableCertificate, check_file, claims_in, proven_range
from exactlp.lp.evidence import Claims
from exactlp.lp.model import Model
from exactlp.vipr_check import check_if_vipr


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("certificate", metavar="CERTIFICATE", help="one of ours, or any solver's VIPR file")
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
            found = check_file(
                file, model, options.time_limit is not None, partial(check_if_vipr, file, model)
            )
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
    if isinstance(found, Certificate) and (claims := claims_in(found)) is not None:
        if options.json:
            say_json(valid=True, status=found.status, objective=None, **_stated(found.model, claims))
        else:
            terminal.say(plain(f"valid: {_summary(_subject(options.model, model), claims)}"))
        return terminal.HOLDS
    if isinstance(found, Certificate):
        (objective, bound), is_integral = proven_range(found), found.model.integral
        values = {"objective": objective} | (
            {"bound": bound} if is_integral or found.status == "bound" else {}
        )
        details: dict[str, object] = {}
    else:
        objective, bound, is_integral = found.objective, found.bound, found.is_integral
        values = {"objective": objective, "bound": bound}
        details = {"format": "vipr", "steps": found.steps, "completed": found.completed}
    if options.relax and model is None and is_integral:
        terminal.note(f"warning: {file} is about an integer program: --relax applies only to --model")
    if options.json:
        texts = {key: None if value is None else exact_text(value) for key, value in values.items()}
        say_json(valid=True, status=found.status, **texts, **details)
    else:
        terminal.say(
            plain(f"valid: {_sentence(_subject(options.model, model), found.status, objective, bound)}")
        )
    return terminal.HOLDS


def _stated(model: Model, claims: Claims) -> dict[str, object]:
    """Spell out what was checked. A claim's name is only a label, so its costs and changes go with it."""
    n, names = len(model.column_names), [*model.column_names, *model.row_names]

    def text(value: Number | None) -> str | None:
        return None if value is None else exact_text(mpq(*value))

    def listed(changes: dict[int, Bounds]) -> list[dict[str, object]]:
        return [
            {"column" if k < n else "row": names[k], "lower": text(low), "upper": text(high)}
            for k, (low, high) in sorted(changes.items())
        ]

    def described(answer: Answer) -> dict[str, object]:
        return {
            "name": answer.name,
            "sense": answer.sense,
            "costs": {names[j]: text(cost) for j, cost in answer.costs},
            "offset": text(answer.offset),
            "changes": listed(answer.changes),
            "status": answer.status,
            "objective": text(answer.objective) if "objective" in ANSWER_PARTS[answer.status] else None,
        }

    if (simplification := claims.simplification) is None:
        return {"claims": list(map(described, claims.answers))}
    return {"changes": listed(simplification.changes), "complete": simplification.interior is not None}


def _summary(subject: str, claims: Claims) -> str:
    if claims.simplification is None and not claims.answers:
        return f"nothing is claimed about {subject}"
    if claims.simplification is None:
        return f"every claim about {subject} holds, of {len(claims.answers)}"
    count = len(claims.simplification.changes)
    rest = "but may leave something" if claims.simplification.interior is None else "and leaves nothing"
    return f"changing {count} rows and columns of {subject} keeps its feasible set, {rest} redundant"


def _sentence(subject: str, status: str, objective: mpq | None, bound: mpq | None) -> str:
    if status == "bound" and bound is not None:
        return f"no point of {subject} is better than {display_text(bound)}"
    if status in ("within_gap", "limit"):
        best = "no point is known" if objective is None else f"the best point has {display_text(objective)}"
        end = "no bound is known" if bound is None else f"none is better than {display_text(bound)}"
        return f"this is a certificate of a gap for {subject}: {best}, and {end}"
    value = "" if objective is None else f", with the objective {display_text(objective)}"
    return f"{subject} is {status}{value}"


def _subject(name: str, model: Model | None) -> str:
    if model is None:
        return "the model in the certificate"
    return f"the LP relaxation of {name}" if model.relaxed else name
