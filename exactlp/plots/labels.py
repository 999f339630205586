"""Place the step numbers and the rows' names on a page, so that none collides with anything.

A label stays inside the frame, and clear of every other label, leader and marked point. Of the places that
qualify it takes the one that is nearest and crosses the fewest lines. One that has no place is left out.
Lengths are in printer's points, and each format supplies its own projection and its own sizes of text.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from exactlp.plots.picture import Region, abbreviated

Spot = tuple[float, float]
Kind = Literal["step", "row"]

_MOST_ROWS, _LONGEST_ROW_NAME = 12, 30
_DOT, _STAR, _SPACING = 2.0, 6.5, 1.0  # the radii of the marks, and the room around a text
_GAPS = (3, 7.5, 16, 26, 38, 52)  # between a step's point and its number
_LEADER_BEYOND = 5
_TURNS = [math.tau * (k / 16 + 3 / 8) for k in range(16)]  # from the upper left
_CROSSING = 0.5  # the cost of each point of a line's length under a text, against one of distance


class Box(NamedTuple):
    left: float
    bottom: float
    right: float
    top: float

    @classmethod
    def around(cls, centre: Spot, width: float, height: float) -> "Box":
        x, y = centre
        return cls(x - width / 2, y - height / 2, x + width / 2, y + height / 2)

    @property
    def centre(self) -> Spot:
        return (self.left + self.right) / 2, (self.bottom + self.top) / 2

    def meets(self, other: "Box") -> bool:
        return (
            self.left < other.right
            and other.left < self.right
            and self.bottom < other.top
            and other.bottom < self.top
        )

    def holds(self, spot: Sequence[float]) -> bool:
        return self.left <= spot[0] <= self.right and self.bottom <= spot[1] <= self.top

    def length_of(self, segments: np.ndarray) -> float:
        """Return how much of these segments, each a row (x₀, y₀, x₁, y₁), lies in the box."""
        start, move = segments[:, :2], segments[:, 2:] - segments[:, :2]
        rate = np.where(move == 0, 1e-9, move)
        ends = (np.array(self[:2]) - start) / rate, (np.array(self[2:]) - start) / rate
        enter, leave = np.minimum(*ends).max(axis=1).clip(0, 1), np.maximum(*ends).min(axis=1).clip(0, 1)
        return float((leave - enter).clip(0) @ np.hypot(*move.T))


class Label(NamedTuple):
    """A placed text. A step's number that is not next to its point has a `leader` from the point to it."""

    text: str
    kind: Kind
    box: Box
    leader: tuple[Spot, Spot] | None = None


def place_labels(
    region: Region,
    on_page: Callable[[Sequence[float]], Spot],
    size_of: Callable[[str, Kind], Spot],
    frame: Box,
    taken: Sequence[Box] = (),
) -> list[Label]:
    """Return the region's labels. `size_of` gives a text's width and height, and `taken` has other texts."""
    marks = [(point, _DOT) for point in (*region.dots, *region.start)]
    marks += [(point, _STAR) for point in region.optimum]
    obstacles = [*taken, *(Box.around(on_page(point), 2 * r, 2 * r) for point, r in marks)]
    lines = _segments([list(map(on_page, line)) for line in region.lines])
    placed: list[Label] = []

    def is_free(label: Label) -> bool:
        box, boxes = label.box, [*taken, *(other.box for other in placed)]
        leaders = _segments([other.leader or () for other in placed])
        return (
            frame.holds(box[:2])
            and frame.holds(box[2:])
            and not any(map(box.meets, (*boxes, *obstacles)))
            and not box.length_of(leaders)
            and not (label.leader and any(other.length_of(_segments([label.leader])) for other in boxes))
        )

    def place(choices: Iterator[tuple[float, Label]]) -> None:
        ranked = sorted(choices, key=lambda pair: pair[0] + _CROSSING * pair[1].box.length_of(lines))
        if (best := next((label for _, label in ranked if is_free(label)), None)) is not None:
            placed.append(best)

    def padded(text: str, kind: Kind) -> Spot:
        width, height = size_of(text, kind)
        return width + 2 * _SPACING, height + 2 * _SPACING

    for step, point in region.numbers:
        if frame.holds(spot := on_page(point)):
            place(_around(str(step), padded(str(step), "step"), spot))
    for name, edge in region.edges if len(region.edges) <= _MOST_ROWS else ():
        text, ends = abbreviated(name, _LONGEST_ROW_NAME), sorted(map(on_page, edge), key=lambda p: p[::-1])
        place(_along(text, padded(text, "row"), ends[0], ends[-1]))
    return placed


def _segments(lines: Sequence[Sequence[Spot]]) -> np.ndarray:
    return np.array([(*a, *b) for line in lines for a, b in pairwise(line)]).reshape(-1, 4)


def _beside(spot: Spot, turn: float, gap: float, size: Spot) -> Box:
    """Return the box of this size that lies wholly beyond `gap` from the spot, in the direction `turn`."""
    u, v = math.cos(turn), math.sin(turn)
    distance = gap + (abs(u) * size[0] + abs(v) * size[1]) / 2
    return Box.around((spot[0] + distance * u, spot[1] + distance * v), *size)


def _around(text: str, size: Spot, spot: Spot) -> Iterator[tuple[float, Label]]:
    """Yield the places for a point's number, in rings around it, each with its cost."""
    for gap in _GAPS:
        for turn in _TURNS:
            box = _beside(spot, turn, gap, size)
            nearest = min(max(spot[0], box.left), box.right), min(max(spot[1], box.bottom), box.top)
            distance = math.dist(spot, nearest)
            yield distance, Label(text, "step", box, (spot, nearest) if distance > _LEADER_BEYOND else None)


def _along(text: str, size: Spot, low: Spot, high: Spot) -> Iterator[tuple[float, Label]]:
    """Yield the places for a line's name, on both its sides. Those near its ends cost least."""
    across = math.atan2(high[1] - low[1], high[0] - low[0]) - math.pi / 2
    for share in np.linspace(0.02, 0.98, 33).tolist():
        spot = low[0] + share * (high[0] - low[0]), low[1] + share * (high[1] - low[1])
        for turn in (across, across + math.pi):
            yield 8 * min(share, 1.1 - share), Label(text, "row", _beside(spot, turn, 0.5, size))
