"""Find a conflict for each infeasible Netlib model, and show it irreducible by a second route.

`explain` relies on a rank. Here each member is dropped in turn, and the checker must accept a point of the
rest.
"""

import json
import warnings

from harness import EXACTLP, heading, models, row, stem, timed


def is_feasible(model, rows, bounds):
    import exactlp

    kept = [row for row in model.rows if row.name in rows]
    used = sorted(
        {j for row in kept for j, _ in row.entries}
        | {j for j, c in enumerate(model.columns) if (c.name, "lower") in bounds}
    )
    places = {j: k for k, j in enumerate(used)}
    columns = [
        c._replace(
            cost=0 * c.cost, **{side: None for side in ("lower", "upper") if (c.name, side) not in bounds}
        )
        for c in map(model.columns.__getitem__, used)
    ]
    kept = [row._replace(entries=tuple((places[j], a) for j, a in row.entries)) for row in kept]
    return exactlp.solve(exactlp.Model(tuple(columns), tuple(kept))).status != "infeasible"


def main():
    import exactlp

    warnings.simplefilter("ignore", exactlp.ModelWarning)
    heading("conflicts", "model", "explain, s", "rows", "bounds", "claimed irreducible", "shown irreducible")
    for path, _, _ in models("netlib-infeasible"):
        run, model = timed([*EXACTLP, "explain", path, "--json", "--time-limit", 60]), exactlp.read(path)
        conflict = json.loads(run.output.splitlines()[-1])["conflict"]
        rows, bounds = set(conflict["rows"]), set(map(tuple, conflict["bounds"]))
        shown = not is_feasible(model, rows, bounds) and all(
            is_feasible(model, rows - {m}, bounds - {m}) for m in rows | bounds
        )
        row(stem(path), run.seconds, len(rows), len(bounds), conflict["irreducible"], shown)
