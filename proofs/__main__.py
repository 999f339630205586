"""Run every proof and counterexample: `python proofs`."""

import importlib
import sys
from pathlib import Path

folder = Path(__file__).parent
sys.path.insert(0, str(folder))
for path in sorted(folder.glob("*.py")):
    if path.stem not in ("__main__", "toolkit"):
        module = importlib.import_module(path.stem)
        module.prove()
        print(f"ok  {path.name}")
