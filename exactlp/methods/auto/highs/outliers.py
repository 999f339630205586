"""What floats need to know of a model's outliers: the few numbers that stay tiny or huge after scaling.

A tiny number is harmless to HiGHS, which takes it for 0. A huge one is cut down, because the optimal basis
mostly stops changing long before a number is that large. Later stages see the true numbers, in as many more
bits as those need.
"""

import numpy as np

from exactlp.methods.auto.highs.float_lp import FloatLP
from exactlp.methods.auto.highs.scaling import Scaling, entry_sizes, outliers
from exactlp.methods.auto.highs.tables import Flags, Floats, Tables
from exactlp.methods.auto.tuning import TUNING


def cut_down(lp: FloatLP, tables: Tables) -> FloatLP:
    """The LP with its huge outliers made just large. A bound that is far out on its own side stays."""
    if _is_ordinary(lp):
        return lp
    entries, costs, lower, upper = _sizes(tables, lp.scaling)
    ends, sizes = np.append(lp.lower, lp.upper), np.append(lower, upper)
    is_near = np.append(lp.lower > 0, lp.upper < 0) | np.tile(lp.lower == lp.upper, 2)
    near = sizes * is_near
    values, new_costs, new_ends = _capped(lp.values, entries), _capped(lp.costs, costs), _capped(ends, near)
    if values is lp.values and new_costs is lp.costs and new_ends is ends:
        return lp
    new_lower, new_upper = np.split(new_ends, 2)
    return lp._replace(values=values, costs=new_costs, lower=new_lower, upper=new_upper)


def _is_ordinary(lp: FloatLP) -> bool:
    """A quick test that there is no huge outlier. A matrix of ±1 may have one, and still need no scaling."""
    most = max(np.abs(lp.values).max(initial=0), np.abs(lp.costs).max(initial=0))
    farthest = max(lp.lower.max(initial=0), -lp.upper.min(initial=0))
    return lp.scaling.is_plain and bool(max(most, farthest) < TUNING.largest_plain)


def _capped(values: Floats, sizes: Floats) -> Floats:
    """Each huge value is replaced by one that grows with its logarithm, which keeps their order."""
    if not (huge := outliers(sizes)).any():
        return values
    cap = np.exp2(min(sizes[~huge].max(initial=0) + TUNING.cap_bits, TUNING.outlier_bits))
    return np.where(huge, np.copysign(cap * sizes / TUNING.outlier_bits, values), values)


def around_basis(lp: FloatLP, tables: Tables, is_basic: Flags) -> FloatLP:
    """The LP with its true entries, and with each huge one scaled away as suits this basis.

    If the entry's row is slack, that row's activity is huge. Otherwise its column's value must be tiny or 0.
    Only the matrix and the scaling of the result are of use.
    """
    n, units = tables.n, lp.scaling.units.copy()
    if not (huge := outliers(entry_sizes(tables, units))).any():
        return lp
    for k in np.flatnonzero(huge).tolist():
        row, column = n + tables.rows[k], tables.columns[k]
        excess = max(0, tables.values.magnitudes[k] + units[column] - units[row])
        if is_basic[row] and is_basic[column]:
            units[row] += excess
        else:
            units[column] -= excess
    values = tables.values.floats(units[tables.columns] - units[n + tables.rows])
    return lp._replace(values=values, scaling=lp.scaling._replace(units=units))


def outlier_bits(tables: Tables, scaling: Scaling) -> int:
    """The further bits that a float needs to hold the outliers beside the other numbers."""
    odd = np.concatenate([sizes[outliers(np.abs(sizes))] for sizes in _sizes(tables, scaling)])
    # The usual precision has room for the milder ones.
    return int(np.ptp(np.append(odd[np.abs(odd) > 2 * TUNING.outlier_bits], 0)))


def _sizes(tables: Tables, scaling: Scaling) -> tuple[Floats, Floats, Floats, Floats]:
    """log₂ of the scaled entries, costs, lower bounds and upper bounds. It is 0 for a zero or absent one."""
    units, objective = scaling
    costs = (tables.costs.magnitudes + units[: tables.n] - objective) * tables.costs.nonzero
    lower, upper = ((ends.magnitudes - units) * ends.nonzero for ends in (tables.lower, tables.upper))
    return entry_sizes(tables, units), costs.astype(float), lower.astype(float), upper.astype(float)
