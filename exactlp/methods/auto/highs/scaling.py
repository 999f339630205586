"""Scale by powers of two, so that a guess sees numbers near 1. A basis means the same before and after.

A few numbers may be *outliers*: so tiny or huge that no scaling brings them near the others. They take no
part in the choice of the scaling, since one of them would drag all its neighbours out of range.
"""

from typing import NamedTuple

import numpy as np

from exactlp.methods.auto.highs.tables import Flags, Floats, Indices, Tables
from exactlp.methods.auto.tuning import TUNING

_MOST_PASSES = 30
_MOST_TRIMS = 8
_LOOSE_BITS = 60  # A column's bound that is this far out, such as 1e20 or 1e30, mostly stands for no bound.


class Scaling(NamedTuple):
    """Variable v is measured in units of 2^units[v], and the objective in units of 2^objective."""

    units: Indices
    objective: int

    @property
    def is_plain(self) -> bool:
        """Whether nothing is scaled."""
        return not (self.units.any() or self.objective)


def balance(tables: Tables) -> Scaling:
    """Geometric scaling: bring the mean log size of each row and column of A to 0, but for outliers.

    One more factor each then brings the median bound and the median cost near 1.
    """
    n, units = tables.n, np.rint(_without_outliers(tables)).astype(np.int64)
    sizes, is_loose = [], []
    for ends, side in ((tables.lower, -1), (tables.upper, 1)):
        is_far = side * ends.floats(np.zeros(len(units), np.int64)) > 2.0**_LOOSE_BITS
        sizes.append((ends.magnitudes - units)[ends.nonzero])
        is_loose.append((is_far & (np.arange(len(units)) < n))[ends.nonzero])
    bounds, loose = np.concatenate(sizes), np.concatenate(is_loose)
    units += _median(bounds if loose.all() else bounds[~loose])
    return Scaling(units, _median((tables.costs.magnitudes + units[:n])[tables.costs.nonzero]))


def entry_sizes(tables: Tables, units: Indices | Floats) -> Floats:
    """log₂ of each entry's size, in these units."""
    return np.asarray(tables.values.magnitudes + units[tables.columns] - units[tables.n + tables.rows], float)


def outliers(bits: Indices | Floats) -> Flags:
    """Which numbers are outliers, given by how many bits each is out. Many such are the model's nature."""
    if np.count_nonzero(far := bits > TUNING.outlier_bits) <= TUNING.few_outliers:
        return far
    farther = bits > 2 * TUNING.outlier_bits
    stand_apart = np.count_nonzero(far & ~farther) <= TUNING.few_outliers
    return far & bool(
        stand_apart and 100 * np.count_nonzero(farther) <= TUNING.outliers_up_to_percent * len(bits)
    )


def _without_outliers(tables: Tables) -> Floats:
    """The units that suit all entries but a few outliers, or if there are no such units, all entries.

    The first suspects are the entries that are far from the median, unless many are, as in a model whose rows
    have different units. The entry that fits worst then joins them, until the rest fit.
    """
    sizes = tables.values.magnitudes
    suspects = outliers(np.abs(sizes - _median(sizes)))
    for _ in range(_MOST_TRIMS):
        units = _fitted(tables, suspects)
        misfits = np.abs(entry_sizes(tables, units)) * ~suspects
        if not (misfits > TUNING.outlier_bits).any():
            return units
        suspects[misfits.argmax()] = True
    return _fitted(tables, np.zeros(len(sizes), bool))


def _fitted(tables: Tables, suspects: Flags) -> Floats:
    """Fit the rows' and the columns' units by turns. A suspect counts only where there is nothing else."""
    n, m, kept = tables.n, tables.m, ~suspects
    for lines, count in ((tables.rows, m), (tables.columns, n)):
        kept |= (np.bincount(lines[~suspects], minlength=count) == 0)[lines]
    rows, columns, sizes = tables.rows[kept], tables.columns[kept], tables.values.magnitudes[kept]
    row_counts, column_counts = np.bincount(rows, minlength=m), np.bincount(columns, minlength=n)
    # A column of suspects starts at its own size, or it would drag its rows along.
    is_alone = np.bincount(tables.columns[~suspects], minlength=n) == 0
    of_rows, of_columns = (
        np.zeros(m),
        -np.bincount(columns, sizes, n) / np.maximum(column_counts, 1) * is_alone,
    )
    for _ in range(_MOST_PASSES):
        before = of_columns
        of_rows = np.bincount(rows, sizes + of_columns[columns], m) / np.maximum(row_counts, 1)
        of_columns = np.bincount(columns, of_rows[rows] - sizes, n) / np.maximum(column_counts, 1)
        if (np.abs(of_columns - before) <= 0.25).all():
            break
    return np.concatenate([of_columns, of_rows])


def _median(values: Indices) -> int:
    return int(np.sort(values)[len(values) // 2]) if len(values) else 0
