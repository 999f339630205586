"""The time and memory that exactness adds to HiGHS's, on sparse transportation problems of growing size."""

import random
import tempfile
from pathlib import Path

from harness import EXACTLP, heading, row, timed
from peers import SOLVERS

ROUTES = 25  # from each plant


def write_transportation(path, nonzeros):
    chance, plants = random.Random(0), nonzeros // (2 * ROUTES)
    with open(path, "w") as file:
        file.write("NAME transport\nROWS\n N cost\n")
        file.writelines(f" L s{i}\n G d{i}\n" for i in range(plants))
        file.write("COLUMNS\n")
        for i in range(plants):
            for step in (0, *chance.sample(range(1, 100), ROUTES - 1)):
                j = (i + step) % plants
                file.write(f" x{i}_{j} cost {chance.randint(100, 9999) / 100} s{i} 1\n x{i}_{j} d{j} 1\n")
        file.write("RHS\n")
        file.writelines(
            f" rhs s{i} {chance.randint(600, 999) / 10} d{i} {chance.randint(100, 599) / 10}\n"
            for i in range(plants)
        )
        file.write("ENDATA\n")


def main():
    columns = (
        "nonzeros",
        "exactlp, s",
        "HiGHS, s",
        "added s",
        "added µs a nonzero",
        "exactlp, MB",
        "HiGHS, MB",
        "added bytes a nonzero",
    )
    heading("transportation", *columns)
    with tempfile.TemporaryDirectory() as scratch:
        for nonzeros in (10**4, 10**5, 10**6):
            write_transportation(path := Path(scratch) / "transport.mps", nonzeros)
            turns = [
                (timed([*EXACTLP, "solve", path]), timed([*SOLVERS["highs"][0], path])) for _ in range(5)
            ]
            ours, theirs = (sorted(runs)[2] for runs in zip(*turns, strict=True))
            assert "optimal (proven)" in ours.output
            seconds, megabytes = ours.seconds - theirs.seconds, ours.megabytes - theirs.megabytes
            sizes = round(ours.megabytes), round(theirs.megabytes), round(megabytes * 2**20 / nonzeros)
            row(f"{nonzeros:,}", ours.seconds, theirs.seconds, seconds, seconds * 10**6 / nonzeros, *sizes)
