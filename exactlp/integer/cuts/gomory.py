"""Gomory's mixed-integer cuts, from the tableau rows of fractional integer columns."""

from collections.abc import Iterator

import numpy as np

from exactlp.base.runtime import watched
from exactlp.integer.cuts.split_cut import LEAST_FRACTION, Rounding, rounding_of
from exactlp.integer.cuts.tight_rows import TightRows
from exactlp.integer.tuning import TUNING


class Gomory:
    def cuts(self, tight: TightRows) -> Iterator[Rounding | None]:
        vertex, lp = tight.vertex, tight.vertex.lp
        if (basic := lp.basic_variables()) is None:
            return
        is_integer = np.append(lp.is_integer, np.zeros(len(lp.rows), bool))[basic]
        distances = np.abs(vertex.values[basic] - np.rint(vertex.values[basic])) * is_integer
        order = np.argsort(-distances, kind="stable")[: TUNING.cuts_a_round]
        for place in watched(order[distances[order] > LEAST_FRACTION].tolist()):
            lp.effort.add_separation(2)
            y = lp.inverse_row(place)
            rows = (np.abs(y) > 1e-11).nonzero()[0]
            yield rounding_of(vertex, rows, y[rows])
