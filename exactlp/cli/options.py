"""The flags that several commands share."""

import argparse
from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import TYPE_CHECKING, Any

from exactlp.formats.models import ModelFile
from exactlp.solving.options import FORMS, METHODS, RULES, Options

if TYPE_CHECKING:
    from concurrent.futures import Executor


def add_model_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("reading models")
    meaning = (
        "decimal (the default): 0.1 is 1/10; binary: each number is the double that a float solver holds"
    )
    group.add_argument("--numbers", choices=("decimal", "binary"), default="decimal", help=meaning)
    group.add_argument("--relax", action="store_true", help="take the LP relaxation of an integer model")
    rule = "bounds of this size and up are infinite, or none (default: 1e30, if spelled with an exponent)"
    group.add_argument("--infinity", metavar="SIZE", help=rule)


def add_json_flag(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--json", action="store_true", help="print one JSON object a line, with exact numbers"
    )


def add_all_flag(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--all", action="store_true", help="print every line of a long table")


def add_time_limit(
    parser: argparse.ArgumentParser, meaning: str = "stop after this long", default: float | None = None
) -> None:
    parser.add_argument("--time-limit", type=seconds, metavar="SECONDS", default=default, help=meaning)


def add_tolerance(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--tolerance", metavar="T", default="1e-6", help="relative to each row's size (default: 1e-6)"
    )


def add_method_flags(parser: argparse.ArgumentParser, default: str) -> None:
    parser.add_argument("--method", choices=METHODS, default=default, help=f"default: {default}")
    parser.add_argument(
        "--textbook", action="store_true", help="use the papers' constants and stopping tests"
    )
    parser.add_argument("--rule", choices=RULES, help="the pivot rule of simplex")
    parser.add_argument("--start", metavar="X1,X2,…", help="an interior point for affine, in column order")
    step = (
        "the step of karmarkar, as a share of the inscribed radius; or of affine, of the way to the boundary"
    )
    parser.add_argument("--alpha", metavar="A", help=step)
    stop = "try to finish once karmarkar's objective, or affine's step, is this small"
    parser.add_argument("--epsilon", metavar="E", help=stop)
    forms = (
        "for karmarkar, avila: his own Phase I, or given: the model is in Karmarkar's form already; "
        "for simplex, two-phase: with artificial variables"
    )
    parser.add_argument("--form", choices=FORMS, help=forms)
    parser.add_argument("--radius", metavar="R", help="the radius of the first ball of ellipsoid")
    origin = "any point, in column order, from which affine searches for an interior one"
    parser.add_argument("--origin", metavar="X1,X2,…", help=origin)
    margin = "how far above the highest face that search begins (default: 2)"
    parser.add_argument("--theta", metavar="T", help=margin)


def add_job_flags(
    parser: argparse.ArgumentParser, meaning: str = "work on N models at once, or share one integer search"
) -> None:
    group = parser.add_mutually_exclusive_group()
    group.add_argument("--jobs", type=positive, default=1, metavar="N", help=meaning)
    group.add_argument("--scheduler", metavar="ADDRESS", help="work on the Dask cluster with this scheduler")


def model_file(path: str, options: argparse.Namespace) -> ModelFile:
    return ModelFile(path, options.numbers, options.relax, options.infinity)


def executor_of(
    options: argparse.Namespace, outputs: Sequence[str] = ()
) -> AbstractContextManager["Executor | None"]:
    """Return a context with the executor that the flags ask for. The jobs write `outputs` themselves."""
    if options.jobs == 1 and options.scheduler is None:
        return nullcontext()
    from exactlp.base.workers import workers

    return workers(options.jobs, options.scheduler, outputs)


def method_options(options: argparse.Namespace) -> dict[str, Any]:
    chosen = {name: getattr(options, name) for name in Options._fields}
    return chosen | {
        name: chosen[name].split(",") for name in ("start", "origin") if chosen[name] is not None
    }


def most_lines(options: argparse.Namespace) -> int | None:
    return None if options.all else 20


def seconds(text: str) -> float:
    if not float(text) >= 0:
        raise ValueError(text)
    return float(text)


def positive(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text} is not at least 1")
    return int(text)
