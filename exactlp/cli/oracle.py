"""`exactlp oracle`."""

import argparse
from collections import Counter
from contextlib import closing

from exactlp.base.display import plain
from exactlp.cli import options as shared
from exactlp.cli import terminal
from exactlp.oracles.cases import GROUPS, KNOWN_ERRORS, generate_oracles, write_oracles
from exactlp.oracles.families import FAMILIES
from exactlp.oracles.integer.families import INTEGER_FAMILIES


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--out", required=True, metavar="FOLDER", help="for NAME.mps, NAME.cert.json and expected.tsv"
    )
    families = f"one of {', '.join([*FAMILIES, *GROUPS])}; by default the first 14, in turn"
    families += f". With --integer, one of {', '.join([*INTEGER_FAMILIES, KNOWN_ERRORS])}"
    parser.add_argument("--integer", action="store_true", help="make integer programs")
    parser.add_argument("--family", metavar="NAME", help=families)
    parser.add_argument("--count", type=shared.positive, default=100, metavar="N", help="default: 100")
    parser.add_argument("--seed", type=int, default=0, metavar="S", help="the same seed gives the same bytes")
    parser.add_argument("--size", type=int, metavar="N", help="about this many columns (default: 4 to 12)")
    parser.add_argument("--difficulty", type=int, metavar="D", help="1 to 10 (default: all)")
    shared.add_json_flag(parser)


def run(options: argparse.Namespace) -> int:
    cases = generate_oracles(
        options.count,
        options.family,
        options.seed,
        size=options.size,
        difficulty=options.difficulty,
        integer=options.integer,
    )
    statuses: Counter[str] = Counter()
    with closing(write_oracles(cases, options.count, options.out)) as written:
        for case in written:
            statuses[case.status] += 1
            if options.json:
                keys = ("family", "status", "objective", "unique", "margin")
                terminal.say_json({"file": f"{case.name}.mps"} | terminal.fields(case, *keys))
    if not options.json:
        tally = ", ".join(f"{count} {status}" for status, count in statuses.items())
        terminal.say(plain(f"wrote {statuses.total()} proven cases to {options.out}: {tally}"))
    return terminal.HOLDS
