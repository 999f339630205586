"""What the benchmarks share: the data folder, timed processes, and tables that are printed and saved.

This module imports nothing heavy, since a child's peak memory counts the process that it was forked from.
"""

import bz2
import csv
import gzip
import os
import re
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parent.parent
DATA = Path(os.environ.get("EXACTLP_DATA", ROOT.parent / "shared"))
EXACTLP = [sys.executable, "-m", "exactlp"]
RESULTS = ROOT / "benchmarks" / "results"
_UNPACK = {".gz": gzip.decompress, ".bz2": bz2.decompress}


class Timed(NamedTuple):
    """What a process took and printed. Its exit `code` is None if it was stopped at its limit."""

    seconds: float
    megabytes: float
    code: int | None
    output: str
    cpu: float = 0.0  # seconds, with those of the children that it has waited for


def timed(command, limit=None):
    """Run a whole process, and measure its wall time and its peak memory."""
    with tempfile.TemporaryFile() as output, tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        process = subprocess.Popen([str(word) for word in command], stdout=output, stderr=output, cwd=folder)
        timer = threading.Timer(limit or threading.TIMEOUT_MAX, process.kill)
        timer.start()
        try:
            _, status, usage = os.wait4(process.pid, 0)
        finally:
            timer.cancel()
        seconds, process.returncode = time.perf_counter() - start, os.waitstatus_to_exitcode(status)
        output.seek(0)
        megabytes = usage.ru_maxrss / (1 << 20 if sys.platform == "darwin" else 1 << 10)
        code = None if limit and seconds >= limit else process.returncode
        text = output.read().decode(errors="replace")
        return Timed(seconds, megabytes, code, text, usage.ru_utime + usage.ru_stime)


def models(folder):
    """Return the path, the status and the objective of each model of a data folder."""
    index = DATA / folder / "expected.tsv"
    if not index.exists():
        print(f"skipped: there is no {index}; set EXACTLP_DATA")
        return []
    rows = csv.DictReader(index.read_text().splitlines(), delimiter="\t")
    return [((DATA / folder / row["file"]).resolve(), row["status"], row["objective"]) for row in rows]


def unpacked(path, folder):
    """Copy a model into the folder without its packing, which Debian's esolver cannot read."""
    target = Path(folder) / _plain_name(path)
    target.write_bytes(_UNPACK.get(path.suffix, bytes)(path.read_bytes()))
    return target


def stem(path):
    return _plain_name(path).rpartition(".")[0]


def _plain_name(path):
    return path.stem if path.suffix in _UNPACK else path.name


class Tables:
    """Tables that are printed in Markdown and, if `folder` is set, saved there as a TSV file each.

    The first row of a run removes the last run's files, so a folder never mixes two runs. A benchmark that
    is skipped has no rows, and leaves them alone.
    """

    def __init__(self, folder=None):
        self.folder = folder
        self._title, self._lines, self._has_saved = "", [], False

    def heading(self, title, *columns):
        """Start a table with these columns."""
        self._title, self._lines = title, [columns]
        print(f"\n## {title}\n")
        _print_row(columns)
        _print_row(["---"] * len(columns))

    def row(self, *cells):
        """Add a row to the present table. A float gets two decimals."""
        texts = [f"{cell:.2f}" if isinstance(cell, float) else str(cell) for cell in cells]
        _print_row(texts)
        self._lines.append([text.replace("`", "") for text in texts])
        if self.folder is not None:
            self._save()

    def _save(self):
        if not self._has_saved:
            self.folder.mkdir(parents=True, exist_ok=True)
            for earlier in self.folder.glob("*.tsv"):
                earlier.unlink()
            self._has_saved = True
        name = "-".join(re.findall(r"[a-z0-9]+", self._title.lower().replace("'", "")))
        with (self.folder / f"{name}.tsv").open("w", encoding="utf-8", newline="") as file:
            csv.writer(file, delimiter="\t", lineterminator="\n").writerows(self._lines)


def _print_row(texts):
    print(f"| {' | '.join(texts)} |", flush=True)


TABLES = Tables()
heading, row = TABLES.heading, TABLES.row
