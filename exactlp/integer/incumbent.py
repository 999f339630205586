"""The best point so far. A guess gives only its integers, and the other columns are solved exactly."""

from collections.abc import Mapping, Sequence
from typing import Any

from gmpy2 import mpq

from exactlp.base.rationals import ZERO
from exactlp.base.runtime import observe
from exactlp.integer.proof import Proof, bounds_of, vector_text
from exactlp.lp.certificate import point_in
from exactlp.lp.model import Model
from exactlp.lp.vector import Vector
from exactlp.methods.workspace import Workspace


class Incumbent:
    """The best point that a checker has accepted, as the `step` that states it. All searches share it."""

    def __init__(self, model: Model) -> None:
        self._model, self.step = model, ""
        self._value: mpq | None = None
        self._integers = [j for j, name in enumerate(model.column_names) if name in model.integers]
        self._workspace: Workspace | None = None

    def share_with(self, proof: Proof) -> None:
        """Write the point into a proof that does not have it yet."""
        if self._value is not None and proof.best != self._value:
            proof.write(self.step)

    def offer_point(self, proof: Proof, point: Vector) -> bool:
        """Take an exact point if it is feasible and better. Returns whether it is feasible."""
        return self.offer_step(proof, "point " + "".join(vector_text(point)))

    def offer_start(self, proof: Proof, values: Mapping[int, mpq]) -> None:
        """Offer a user's point as it is, which needs no solve, and then with the best continuous values."""
        is_feasible = self.offer_point(proof, Vector.of(values))
        if not is_feasible or len(self._integers) < len(self._model.column_names):
            self.offer_rounded(proof, values)

    def offer_step(self, proof: Proof, step: str) -> bool:
        self.share_with(proof)
        if step == self.step:
            return bool(step)
        if not proof.attempt(step):
            return False
        if proof.best != self._value:
            self.step, self._value = step, proof.best
        return True

    def offer_values(self, proof: Proof, names: Sequence[int], values: Sequence[Any]) -> bool:
        """Offer exact values of the named columns. The others are those that the proof has fixed."""
        return self.offer_point(proof, Vector.of(_with_fixed_columns(proof, names, values)))

    def offer_integers(self, proof: Proof, names: Sequence[int], values: Sequence[Any]) -> bool:
        """As `offer_values`, but round the integer columns, and find the best values for the others."""
        known = _with_fixed_columns(proof, names, values)
        return self.offer_rounded(proof, known)

    def offer_rounded(self, proof: Proof, values: Mapping[int, Any]) -> bool:
        wholes = {j: mpq((values.get(j, ZERO) + mpq(1, 2)) // 1) for j in self._integers}
        if len(wholes) == len(self._model.column_names):
            return self.offer_point(proof, Vector.of(wholes))
        # If the solve is stopped, the workspace is not used again.
        workspace, self._workspace = self._workspace or Workspace(self._model.relaxation()), None
        for j, value in wholes.items():
            workspace.set_bounds(j, value, value)
        with observe(None):
            certificate = workspace.solve().certificate
        self._workspace = workspace
        return certificate.status != "infeasible" and self.offer_point(proof, point_in(certificate))


def _with_fixed_columns(proof: Proof, names: Sequence[int], values: Sequence[Any]) -> dict[int, mpq]:
    given = dict(zip(names, map(mpq, values), strict=True))
    columns = enumerate(proof.replay.columns)
    return {j: given[j] if j in given else bounds_of(column)[0] or ZERO for j, column in columns}
