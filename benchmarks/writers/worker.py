"""Run one tool over the seeded models: `worker.py TOOL FOLDER FIRST COUNT`. Each case gets a record.json."""

import json
import os
import shutil
import sys
import warnings
from pathlib import Path

from sources import source
from tools import TOOLS


def case(tool, seed, ours):
    """The files that the tool wrote with their answers, and what it made of each file that it was given."""
    record = {"version": tool.version, "written": {}, "read": {}}
    try:
        record["written"] = tool.build(source(seed)) if hasattr(tool, "build") else {}
    except Exception as error:
        record["failure"] = repr(error)
    for path in ours.glob(f"{seed}.*"):
        shutil.copy(path, "ours" + path.name.removeprefix(str(seed)))
    given = sorted(path.name for path in Path().glob("ours.*"))
    for file in [*given, *record["written"]] if hasattr(tool, "read") else ():
        try:
            record["read"][file] = tool.read(file)
        except NotImplementedError:
            pass
        except Exception:
            record["read"][file] = ["refused", []]
    return record


if __name__ == "__main__":
    name, root, first, count = sys.argv[1], Path(sys.argv[2]), *map(int, sys.argv[3:])
    warnings.simplefilter("ignore")
    tool = TOOLS[name]()
    for seed in range(first, count):
        (root / name / str(seed)).mkdir(parents=True)
        os.chdir(root / name / str(seed))
        Path("record.json").write_text(json.dumps(case(tool, seed, root / "ours")))
