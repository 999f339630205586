"""Run every proof and counterexample, or the named files: `python proofs [errata/avila.py ...]`.

The indented lines of a file's docstring are its statement, which toolkit/statements.py reads. Its `prove`
must conclude exactly that, with the steps in toolkit/steps.py. What follows "Given:" is taken without proof.
Lemmas and theorems are numbered as in Montoro and others, "Un estudio del algoritmo del elipsoide".
"""

import importlib
import sys
from pathlib import Path

folder = Path(__file__).parent
sys.path.insert(0, str(folder))
every = [*sorted(folder.glob("*.py")), *sorted(folder.glob("errata/*.py"))]
for path in [folder / name for name in sys.argv[1:]] or every:
    if path not in every:
        sys.exit(f"there is no {path}")
    if path.stem != "__main__":
        name = path.relative_to(folder)
        importlib.import_module(".".join(name.with_suffix("").parts)).prove()
        print(f"ok  {name.as_posix()}")
