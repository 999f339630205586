"""What is drawn, in floats, whatever draws it."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from gmpy2 import mpq

from exactlp.base.rationals import short_text
from exactlp.base.runtime import warn
from exactlp.lp.certificate import Certificate, evidence, objective_of
from exactlp.methods.protocol import Point
from exactlp.plots.geometry import View, scene_of
from exactlp.plots.recording import Curve, Recording

Line = list[tuple[float, ...]]

_LEGIBLE_ROWS = {2: 2000, 3: 40}
_ELLIPSES = 14


class Region(NamedTuple):
    names: Sequence[str]
    view: list[tuple[float, ...]]
    faces: list[Line]
    levels: list[Line]
    edges: list[tuple[str, Line]]
    ellipses: list[Line]
    start: Line
    path: Line
    optimum: Line


class Picture(NamedTuple):
    title: str
    region: Region | None
    curves: list[Curve]


def compose(certificate: Certificate, method: str, recording: Recording) -> Picture:
    model = certificate.model
    optimum = objective_of(certificate) if certificate.status == "optimal" else None
    answer = certificate.status if optimum is None else f"optimum {short_text(optimum, 24)}"
    region = None
    if len(model.rows) <= _LEGIBLE_ROWS.get(len(model.columns), -1):
        try:
            region = _region(certificate, recording)
        except OverflowError:
            warn("the feasible region is not drawn, since its numbers do not fit a double")
    name = f"{model.name} (LP relaxation)".lstrip() if model.relaxed else model.name
    return Picture(f"{name}: {method}, {answer}".removeprefix(": "), region, recording.curves(model, optimum))


def _region(certificate: Certificate, recording: Recording) -> Region:
    model, leg = certificate.model, recording.last_in_model()
    n, (point, _, ray) = len(model.columns), evidence(certificate)
    best = [tuple(point.dense(n))] if certificate.status == "optimal" else []
    path, ellipses = leg.path(), leg.ellipses() if n == 2 else []
    start = (
        recording.legs[0].path()
        if leg.formulation.method == "affine" and leg is not recording.legs[0]
        else []
    )
    # An ellipsoid starts 2^L away, and the path of a model without an optimum may run off anywhere.
    shown = [] if leg.formulation.method == "ellipsoid" else [*start, *path] if best else path[:2]
    scene = scene_of(model, [*best, *shown, *([tuple(point.dense(n))] if ray.entries else [])])
    view = _floats(scene.view)
    if any(low == high for low, high in view):
        raise OverflowError

    def inside(p: Point) -> bool:
        return all(low <= value <= high for value, (low, high) in zip(p, scene.view, strict=True))

    return Region(
        model.column_names,
        view,
        list(map(_floats, scene.faces)),
        list(map(_floats, scene.levels)),
        [(name, _floats(edge)) for name, edge in scene.edges],
        _outlines([(centre, Q) for centre, Q in ellipses if inside(centre)], scene.view),
        _floats([*start, *path[:1]] if best and start else []),
        _floats([*filter(inside, path), *best]),
        _floats(best),
    )


def _floats(points: Sequence[Sequence[mpq]]) -> Line:
    return [tuple(map(float, point)) for point in points]


def _outlines(ellipses: list[tuple[Point, list[list[mpq]]]], view: View) -> list[Line]:
    """An even choice of those that are neither much larger than the view nor specks in it."""
    sized = [
        (max(Q[k][k] / (high - low) ** 2 for k, (low, high) in enumerate(view)), centre, Q)
        for centre, Q in ellipses
    ]
    visible = [(centre, Q) for size, centre, Q in sized if mpq(1, 4000) < size < 2]
    outlines: list[Line] = []
    for centre, ((a, b), (_, d)) in visible[:: len(visible) // _ELLIPSES + 1]:
        # The columns of Q's Cholesky factor map the unit circle onto the ellipse.
        (x, y), wide, tall = map(float, centre), math.sqrt(a), math.sqrt(d - b * b / a if a else d)
        skew = float(b / a) * wide if a else 0.0
        turns = [(math.cos(k * math.tau / 96), math.sin(k * math.tau / 96)) for k in range(97)]
        outlines.append([(x + wide * u, y + skew * u + tall * v) for u, v in turns])
    return outlines
