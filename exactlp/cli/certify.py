"""`exactlp certify`."""

import argparse

from exactlp.base.display import text_of
from exactlp.base.runtime import collecting_warnings, limit_time
from exactlp.cli import options as shared
from exactlp.cli import terminal
from exactlp.cli.outputs import require_output, warning_of_stale
from exactlp.judging import gather, tolerance_of
from exactlp.judging.judge import judge
from exactlp.judging.searching import SEARCH_SECONDS
from exactlp.judging.verdict import Verdict

_KEYS = (
    *("verdict", "status", "objective", "claimed_status", "parts", "findings", "tolerance", "margin"),
    *("tolerance_effect", "other_reading", "printed_digits", "max_violation", "objective_error"),
    *("point_objective_error", "max_dual_violation", "dual_objective_error", "unchecked", "bound"),
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL")
    parser.add_argument(
        "answer", metavar="ANSWER", nargs="?", help="a solver's solution or basis file, JSON or CSV"
    )
    parser.add_argument(
        "--status", metavar="S", help="the claimed status: optimal, infeasible, unbounded, feasible or bound"
    )
    parser.add_argument("--objective", metavar="Z", help="the claimed objective, or bound")
    shared.add_tolerance(parser)
    parser.add_argument("--certificate", metavar="FILE", help="write the proof that the verdict rests on")
    shared.add_time_limit(parser, f"stop after this long (default: {SEARCH_SECONDS} s for an integer search)")
    shared.add_json_flag(parser)
    shared.add_all_flag(parser)
    shared.add_model_flags(parser)


def run(options: argparse.Namespace) -> int:
    require_output(options.certificate, options.model, options.answer)
    with warning_of_stale(options.certificate):
        with limit_time(options.time_limit):
            source, decimals = shared.model_file(options.model, options)._replace(relax=True), None
            answer = gather(source.read(), options.answer, options.status, options.objective)
            if options.numbers == "binary":
                with collecting_warnings():  # the first reading has given them
                    decimals = source._replace(numbers="decimal").read()
            verdict = judge(answer, tolerance_of(options.tolerance), decimals, integer=not options.relax)
        if options.certificate is not None:
            verdict.certificate.save(options.certificate)
    if options.json:
        lists = {key: getattr(verdict, key) for key in ("violations", "dual_violations")}
        shown = {
            key: found and [v._asdict() for v in found[: shared.most_lines(options)]]
            for key, found in lists.items()
        }
        terminal.say_json(
            {"file": options.model, "format": answer.source}
            | terminal.fields(verdict, *_KEYS)
            | (_integer_keys(verdict) if verdict.integer else terminal.relaxed_key(answer.model))
            | shown
        )
    else:
        terminal.say(text_of(verdict, shared.most_lines(options)))
    return {"wrong": terminal.FAILS, "undecided": terminal.LIMIT}.get(verdict.verdict, terminal.HOLDS)


def _integer_keys(verdict: Verdict) -> dict[str, object]:
    witness = None if verdict.witness is None else dict(verdict.witness)
    relaxed = verdict.solution.model.relaxed
    return terminal.fields(verdict, "integer", "gap") | {"witness": witness, "relaxed": relaxed}
