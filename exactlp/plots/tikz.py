"""Write the region and the path as a TikZ picture, which compiles alone."""

from collections.abc import Sequence

from exactlp.base.display import plain
from exactlp.base.rationals import decimal_text, to_rational
from exactlp.plots.ellipses import Polyline
from exactlp.plots.labels import Box, Kind, Spot, place_labels
from exactlp.plots.picture import Region

_SIDE = 228.0  # of the view, in points: 8 cm
_DEPTH = 0.385  # the share of its length by which the third axis runs down and to the left
_FURTHEST = 30  # in views. TeX's lengths overflow at 16,384 points.
# Labels are set in the typewriter font at 7 points, so their sizes are known without running TeX.
_LETTER, _WIDEST_SIGN, _HEIGHT = 3.8, 6.5, 7.5
_COLOURS: dict[Kind, str] = {"step": "red", "row": "blue"}
_ESCAPES = str.maketrans(
    {character: f"\\{character}" for character in "#$%&_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"}
)
_BEYOND_ASCII = {*map(chr, range(0xC0, 0x100)), "…"} - set("ÐÞðþ")  # what LaTeX's default fonts can set


def tikz_text(title: str, region: Region) -> str:
    """Return a standalone LaTeX document that draws the region, with the title below it."""

    def on_page(point: Sequence[float]) -> Spot:
        shares = ((v - low) / (high - low) for v, (low, high) in zip(point, region.view, strict=True))
        x, y, *depth = (_SIDE * min(max(share, -_FURTHEST), _FURTHEST) for share in shares)
        return x - _DEPTH * sum(depth), y - _DEPTH * sum(depth)

    def through(line: Polyline) -> str:
        return " -- ".join(_at(on_page(point)) for point in line)

    is_flat = len(region.view) == 2
    near = 0 if is_flat else -_DEPTH * _SIDE
    frame, fill = Box(near, near, _SIDE, _SIDE), "fill=blue!10, " if is_flat else ""
    lines = [r"\begin{scope}", rf"\clip {_at(frame[:2])} rectangle {_at(frame[2:])};"]
    lines += [rf"\draw[{fill}draw=blue] {through(face)} -- cycle;" for face in region.faces]
    for level in region.levels:
        lines.append(rf"\draw[gray, dotted] {through(level)}{' -- cycle' if len(level) > 2 else ''};")
    lines += [rf"\draw[blue!50, very thin] {through(edge)};" for _, edge in region.edges]
    lines += [rf"\draw[green!50!black, very thin] {through(outline)};" for outline in region.ellipses]
    lines += [rf"\draw[violet] {through(ellipse.cut)};" for ellipse in region.shown if ellipse.cut]
    if region.start:
        lines.append(rf"\draw[red, dashed] {through(region.start)};")
    if region.path and not region.run:
        lines.append(rf"\draw[red] {through(region.path)};")
    lines += [rf"\fill[red] {through([point])} circle (1pt);" for point in region.dots]
    lines += [rf"\fill {through([point])} circle (2pt);" for point in region.optimum]
    lines.append(r"\end{scope}")
    # Each axis is named outside the frame, on a side of its own.
    corner = tuple(low for low, _ in region.view)
    sides = ["at start, below right", "at start, above right, rotate=90"]
    sides = sides if is_flat else ["right", "above", "below"]
    for k, (name, ends) in enumerate(zip(region.names, region.view, strict=True)):
        span = " to ".join(decimal_text(to_rational(end), 4) for end in ends)
        axis = through([corner, (*corner[:k], ends[1], *corner[k + 1 :])])
        lines.append(rf"\draw[->] {axis} node[{sides[k]}] {{{_text(name)} ({span})}};")
    for label in place_labels(region, on_page, _size_of, frame):
        style = rf"{_COLOURS[label.kind]}, inner sep=0pt, font=\scriptsize\ttfamily"
        lines.append(rf"\node[{style}] at {_at(label.box.centre)} {{{_text(label.text)}}};")
        if label.leader:
            lines.append(rf"\draw[red, very thin] {' -- '.join(map(_at, label.leader))};")
    lines.append(rf"\node[below] at (current bounding box.south) {{{_text(title)}}};")
    head = [r"\documentclass[tikz]{standalone}", r"\begin{document}", r"\begin{tikzpicture}[x=1pt, y=1pt]"]
    return "\n".join([*head, *lines, r"\end{tikzpicture}", r"\end{document}", ""])


def _at(spot: Sequence[float]) -> str:
    return f"({spot[0]:.2f}, {spot[1]:.2f})"


def _size_of(text: str, _: Kind) -> Spot:
    return sum(_LETTER if c.isascii() and c.isalnum() else _WIDEST_SIGN for c in _settable(text)), _HEIGHT


def _settable(name: str) -> str:
    """Return a name in which each character that the fonts lack is written as its code, as in Python."""
    return "".join(c if c.isascii() or c in _BEYOND_ASCII else ascii(c)[1:-1] for c in plain(name))


def _text(name: str) -> str:
    return _settable(name).translate(_ESCAPES)
