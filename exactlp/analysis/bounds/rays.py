"""The exact ray or Farkas multipliers behind HiGHS's, solved for on their nonzeros. These are guesses."""

from collections import defaultdict

import numpy as np

from exactlp.analysis.bounds.elimination import solve_sparse
from exactlp.analysis.bounds.floats import NOISE, Ray
from exactlp.base.rationals import ONE
from exactlp.linalg.lu import Sparse
from exactlp.methods.simplex.form import Form


def exact_ray(form: Form, ray: Ray) -> Sparse | None:
    """Return a vector with the ray's zeros, in itself and in its product, or None if that is not quick.

    The ray of a basis is an extreme one, so those zeros fix it up to its length.
    """
    sizes = np.abs(ray.entries)
    largest = int(sizes.argmax())
    is_zero = (np.abs(ray.product) <= NOISE * sizes[largest]).tolist()
    lines = form.columns if ray.status == "unbounded" else form.rows
    equations: dict[int, Sparse] = defaultdict(dict)
    for k in np.flatnonzero(sizes > NOISE * sizes[largest]).tolist():
        for i, a in lines[k]:
            if is_zero[i]:
                equations[i][k] = a
    equations[-1] = {largest: ONE}
    return solve_sparse(equations, {-1: ONE if ray.entries[largest] > 0 else -ONE})
