"""Whether two models are the same LP, whatever their names, their order, and their way with ranges."""

from collections import Counter
from fractions import Fraction
from itertools import permutations
from math import inf


def _exact(value, absent=0):
    """HiGHS writes 0.1 as 0.10000000000000001, which names the same double."""
    return absent if value is None else Fraction(str(float(value)))


def _reduced(model):
    """Without fixed columns, and without those that are only one row's slack; with equal rows as one."""
    columns = {
        j: (_exact(c.cost), _exact(c.lower, -inf), _exact(c.upper, inf)) for j, c in enumerate(model.columns)
    }
    rows = [
        (
            {j: _exact(a) for j, a in dict(row.entries).items()},
            _exact(row.lower, -inf),
            _exact(row.upper, inf),
        )
        for row in model.rows
    ]
    offset = _exact(model.offset)
    while True:
        merged = {}
        for entries, lower, upper in rows:
            low, high = merged.get(key := frozenset(entries.items()), (-inf, inf))
            merged[key] = max(low, lower), min(high, upper)
        rows = [(dict(key), *ends) for key, ends in merged.items() if ends != (-inf, inf)]
        uses = Counter(j for entries, _, _ in rows for j in entries)
        gone = [j for j, (cost, low, high) in columns.items() if low == high or (not cost and uses[j] < 2)]
        if not gone:
            return columns, [row for row in rows if row[0] or not row[1] <= 0 <= row[2]], offset
        for j in gone:
            cost, low, high = columns.pop(j)
            offset += cost and cost * low
            for i, (entries, lower, upper) in enumerate(rows):
                if a := entries.pop(j, 0):
                    rows[i] = entries, lower - max(a * low, a * high), upper - min(a * low, a * high)


def same_lp(first, second):
    (columns, rows, offset), (others, other_rows, other_offset) = _reduced(first), _reduced(second)
    if (first.sense, offset, sorted(columns.values())) != (
        second.sense,
        other_offset,
        sorted(others.values()),
    ):
        return False
    wanted = {(frozenset(entries.items()), *ends) for entries, *ends in other_rows}
    for order in permutations(others):
        image = dict(zip(columns, order, strict=True))
        if all(columns[j] == others[k] for j, k in image.items()) and wanted == {
            (frozenset((image[j], a) for j, a in entries.items()), *ends) for entries, *ends in rows
        }:
            return True
    return False
