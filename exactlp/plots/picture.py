"""Compose what is to be drawn, in floats, independently of the format that draws it."""

from collections.abc import Sequence
from typing import NamedTuple, TypeVar

from gmpy2 import mpq

from exactlp.base.display import plain
from exactlp.base.rationals import ONE, short_text, to_double
from exactlp.base.runtime import warn
from exactlp.lp.certificate import Certificate, objective_of, point_in, ray_in
from exactlp.methods.protocol import Point
from exactlp.plots.ellipses import Ellipse, Polyline, Shadows
from exactlp.plots.geometry import View, padded, scene_of
from exactlp.plots.recording import Curve, Recording

Item = TypeVar("Item")

_LEGIBLE_ROWS = {2: 2000, 3: 40}
_MOST_ELLIPSES = {2: 7, 3: 3}
# In widths of the view. A path has many points to number, and the ellipses have few.
_STEPS_APART, _CENTRES_APART = 0.045, 0.01
_LONGEST_NAME, _LONGEST_AXIS_NAME = 48, {2: 48, 3: 20}


class Region(NamedTuple):
    """The drawing in the model's own columns, whose `names` label the axes.

    `view`, `faces`, `levels` and `edges` are those of a `geometry.Scene`. `run` has every ellipse that suits
    the view. `start` is the search for a starting point, and `path` has the iterates, of which `steps`
    numbers the first ones. `optimum` has one point or none.
    """

    names: Sequence[str]
    view: list[tuple[float, ...]]
    faces: list[Polyline]
    levels: list[Polyline]
    edges: list[tuple[str, Polyline]]
    run: list[Ellipse]
    start: Polyline
    path: Polyline
    steps: list[int]
    optimum: Polyline

    @property
    def shown(self) -> list[Ellipse]:
        return evenly(self.run, _MOST_ELLIPSES[len(self.names)])

    @property
    def ellipses(self) -> list[Polyline]:
        return [outline for ellipse in self.shown for outline in ellipse.outlines]

    @property
    def dots(self) -> Polyline:
        """The points that are marked: the centres of the ellipses, or else the path."""
        return [ellipse.centre for ellipse in self.shown] or self.path

    @property
    def lines(self) -> list[Polyline]:
        """The lines that a label had better not cross."""
        borders, rows = [face + face[:1] for face in self.faces], [edge for _, edge in self.edges]
        cuts = [ellipse.cut for ellipse in self.shown]
        return [*borders, *rows, *self.ellipses, *cuts, self.start, [] if self.run else self.path]

    @property
    def numbers(self) -> list[tuple[int, tuple[float, ...]]]:
        """The steps to label, each at its point, leaving out those that would crowd an earlier one."""
        kept: list[tuple[int, tuple[float, ...]]] = []
        widths = [high - low for low, high in self.view]
        for k, point in [(e.k, e.centre) for e in self.shown] or zip(self.steps, self.path, strict=False):
            gaps = (
                max(abs(a - b) / w for a, b, w in zip(point, other, widths, strict=True)) for _, other in kept
            )
            if min(gaps, default=1) > (_CENTRES_APART if self.run else _STEPS_APART):
                kept.append((k, point))
        return kept


def evenly(items: list[Item], most: int) -> list[Item]:
    """Return at most `most` evenly spaced items, including the first and the last."""
    return items if len(items) <= most else [items[k * (len(items) - 1) // (most - 1)] for k in range(most)]


def abbreviated(name: str, most: int = _LONGEST_NAME) -> str:
    """Return a name as printable text of at most `most` characters, without its middle if it is longer."""
    text, end = plain(name), (most - 1) // 2
    return text if len(text) <= most else f"{text[:end]}…{text[-end:]}"


class Picture(NamedTuple):
    title: str
    region: Region | None
    curves: list[Curve]


def compose(certificate: Certificate, method: str, recording: Recording, wide: bool = False) -> Picture:
    """Return the picture of a recorded run that ended in this certificate. `wide` is for an animation."""
    model = certificate.model
    optimum = objective_of(certificate) if certificate.status == "optimal" else None
    answer = certificate.status if optimum is None else f"optimum {short_text(optimum, 24)}"
    region = None
    legible = len(model.rows) <= _LEGIBLE_ROWS.get(len(model.columns), -1)
    try:
        region = _region(certificate, recording, wide) if legible else _shadow_region(certificate, recording)
    except OverflowError:
        warn("the feasible region is not drawn, since its numbers do not fit a double")
    name = f"{abbreviated(model.name)}{' (LP relaxation)' if model.relaxed else ''}".lstrip()
    return Picture(f"{name}: {method}, {answer}".removeprefix(": "), region, recording.curves(model, optimum))


def _region(certificate: Certificate, recording: Recording, wide: bool) -> Region:
    """Return the feasible region with the run on it, for a model with two or three columns."""
    model, recorded = certificate.model, recording.last_in_model()
    n, point, ray = len(model.columns), point_in(certificate), ray_in(certificate)
    best = [tuple(point.dense(n))] if certificate.status == "optimal" else []
    numbered, method = recorded.numbered_path(), recorded.formulation.method
    path = [point for _, point in numbered]
    start = recording.search_before(recorded)
    # An ellipsoid starts 2^L away, and the path of a model without an optimum may run off anywhere.
    shown = [] if method == "ellipsoid" else [*start, *path] if best else path[:2]
    must_show = [*best, *shown, *([tuple(point.dense(n))] if ray.entries else [])]
    shadows, scene = Shadows(recorded, range(n)), scene_of(model, must_show)
    if shadows.shadows:
        scene = scene_of(model, [*must_show, *shadows.keep_visible(scene.view, wide)])

    def inside(p: Point) -> bool:
        return all(low <= value <= high for value, (low, high) in zip(p, scene.view, strict=True))

    numbered = [(k, p) for k, p in numbered if inside(p)]
    purifying_moves = sum(map(inside, path[len(recorded.kept) :]))  # these get no number
    return Region(
        [abbreviated(name, _LONGEST_AXIS_NAME[n]) for name in model.column_names],
        _view(scene.view),
        list(map(_floats, scene.faces)),
        list(map(_floats, scene.levels)),
        [(name, _floats(edge)) for name, edge in scene.edges],
        shadows.ellipses(),
        _floats([*start, *path[:1]] if best and start else []),
        _floats([*(p for _, p in numbered), *best]),
        [k for k, _ in numbered[: len(numbered) - purifying_moves]],
        _floats(best),
    )


def _shadow_region(certificate: Certificate, recording: Recording) -> Region | None:
    """Return only the ellipsoids' shadows on two columns, for a model whose region cannot be drawn."""
    model, recorded = certificate.model, recording.last_in_model()
    is_fixed = [column.lower is not None and column.lower == column.upper for column in model.columns]
    columns = sorted(range(len(is_fixed)), key=is_fixed.__getitem__)[:2]
    shadows = Shadows(recorded, columns)
    if len(columns) < 2 or not shadows.shadows:
        return None
    last = shadows.shadows[-1][1].centre
    size = max(ONE, *map(abs, last))
    point = point_in(certificate)
    best = [tuple(point.value(j) for j in columns)] if certificate.status == "optimal" else []
    view = padded([*best, *shadows.keep_visible([(x - size, x + size) for x in last])])
    names, run = [abbreviated(model.column_names[j]) for j in columns], shadows.ellipses()
    return Region(names, _view(view), [], [], [], run, [], [e.centre for e in run], [], _floats(best))


def _view(view: View) -> list[tuple[float, ...]]:
    """Return the view in floats. Raise OverflowError if doubles cannot tell an axis's ends apart."""
    ends = _floats(view)
    if any(low == high for low, high in ends):
        raise OverflowError
    return ends


def _floats(points: Sequence[Sequence[mpq]]) -> Polyline:
    return [tuple(map(to_double, point)) for point in points]
