"""A starting basis from an earlier Solution, or from another solver's answer."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from gmpy2 import mpq

from exactlp.base.arguments import PATH, Kind
from exactlp.base.errors import InputError
from exactlp.base.files import StrPath, reading
from exactlp.base.rationals import ONE, ZERO
from exactlp.checker import START_BYTES, VIPR_START, InvalidCertificate, is_version_2
from exactlp.lp.arrays import point_of
from exactlp.lp.basis import Basis, carried_over
from exactlp.lp.certificate import Certificate, check, has_point, point_in
from exactlp.lp.model import Model, items_of, values_at
from exactlp.methods.protocol import Settings
from exactlp.methods.workspace import Workspace
from exactlp.solving.solution import Solution, basis_of

WARM_METHODS = ("auto", "simplex")
WARM_START = Kind(
    "a Solution, a Certificate, a path or a point by name",
    lambda value: isinstance(value, Solution | Certificate | Workspace | Mapping) or PATH.fits(value),
)
_ON_BOUND = mpq(1, 10**9)


def warmed(settings: Settings, model: Model, method: str, start: Any) -> Settings:
    """Return the settings for a run from `start`: a user's warm start, or a workspace with the model."""
    if start is None:
        return settings
    require_warm_method(method)
    workspace = start if isinstance(start, Workspace) else Workspace(model, warm_basis(model, start))
    return replace(settings, basis=workspace.basis, resolve=workspace.solve)


def require_warm_method(method: str) -> None:
    if method not in WARM_METHODS:
        raise InputError("a warm start needs the method auto or simplex")


def warm_basis(model: Model, start: Solution | Certificate | Mapping[Any, Any] | StrPath) -> Basis | None:
    """Return a basis for the model from an earlier answer. Rows and columns are matched by name."""
    if isinstance(start, Solution):
        basis = basis_of(start)
        return carried_over(basis, start.model, model) if basis else warm_basis(model, start.certificate)
    if not isinstance(start, Certificate | Mapping):
        return _basis_in_file(model, start)
    point = warm_point(model, start)
    return None if point is None else basis_at(model, list(point.values()))


def certificate_of(start: Any) -> Certificate | None:
    """Return the certificate that a warm start is or has, or None if it is a solver's answer or a point."""
    if isinstance(start, Solution | Certificate):
        return start.certificate if isinstance(start, Solution) else start
    return None if isinstance(start, Mapping) else _certificate_in_file(start)


def warm_point(model: Model, start: Certificate | Mapping[Any, Any] | StrPath) -> dict[int, mpq] | None:
    """Return an earlier answer's point by column index, or None if it is a certificate without one."""
    if isinstance(start, Mapping):
        by_name = {
            getattr(key, "name", key): value for key, value in start.items()
        }  # A key may be a Variable.
        return dict(enumerate(point_of(model, by_name, "warm_start")))
    if not isinstance(start, Certificate):
        from exactlp.formats.answers import read_answer

        if (found := read_answer(start, model.relaxation()).point) is None:
            raise InputError("an integer program's warm start needs a point, and this has none", str(start))
        return dict(enumerate(found))
    if not has_point(start):
        return None
    names, point = start.model.column_names, point_in(start)
    values = {names[j]: point.value(j) for j in point.entries}
    return {j: values.get(name, ZERO) for j, name in enumerate(model.column_names)}


def _certificate_in_file(path: StrPath) -> Certificate | None:
    from exactlp.formats.text import read_lines

    with reading(path) as file:
        is_tree = is_version_2(start := file.read(START_BYTES))  # A tree may be too large to be read whole.
    if re.match(VIPR_START, start):
        raise InputError("a VIPR file is no warm start: give the file that --certificate writes", str(path))
    if not is_tree and not any('"exactlp-certificate"' in line for line in read_lines(path)):
        return None
    try:
        return check(path)
    except InputError:  # An unreadable certificate is an InvalidCertificate too, and keeps its message.
        raise
    except InvalidCertificate as error:
        raise InputError(f"this certificate is invalid: {error}", str(path)) from None


def _basis_in_file(model: Model, path: StrPath) -> Basis | None:
    from exactlp.formats.answers import read_answer

    if certificate := _certificate_in_file(path):
        return warm_basis(model, certificate)
    answer = read_answer(path, model)
    if answer.basis is None and answer.point is None:
        raise InputError("a warm start needs a basis or a point, and this has neither", str(path))
    return answer.basis or basis_at(model, answer.point or ())


def basis_at(model: Model, point: Sequence[mpq]) -> Basis:
    """Return a basis of the variables that a point leaves furthest inside their bounds.

    At a degenerate point those are too few, and the solver completes them without moving the point.
    """
    inside, at_upper = [], set()
    for v, (item, value) in enumerate(zip(items_of(model), values_at(model, point), strict=True)):
        below = ONE if item.lower is None else (value - item.lower) / (1 + abs(item.lower))
        above = ONE if item.upper is None else (item.upper - value) / (1 + abs(item.upper))
        if min(below, above) > _ON_BOUND:
            inside.append((-min(below, above), v))
        if above < below:
            at_upper.add(v)
    return Basis(frozenset(v for _, v in sorted(inside)[: len(model.rows)]), frozenset(at_upper))
