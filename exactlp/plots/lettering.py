"""Make the texts of a Matplotlib figure fit, and add the region's labels, by their rendered sizes."""

from collections.abc import Sequence
from typing import Any

from exactlp.base.errors import import_extra
from exactlp.plots.labels import Box, Kind, Spot, place_labels
from exactlp.plots.picture import Region

# Names from a model stay text: no $ starts a formula, and no LaTeX runs, whatever the caller's rcParams say.
AS_TEXT = {"parse_math": False, "usetex": False}
_SHARE_OF_ROOM = 0.94


def settle(figure: Any) -> list[Box]:
    """Fix the figure's layout, with no text that overruns or collides, and return the texts' boxes.

    A title or an axis's label that is too long gets a smaller font. A tick's label that is in the way of
    another text is hidden.
    """
    figure.get_layout_engine().execute(figure)
    figure.set_layout_engine("none")
    for title in figure.texts:
        _shrink(title, figure.bbox.width)
    named = [(axes, getattr(axes, f"{name}axis", None)) for axes in figure.axes for name in "xyz"]
    pairs = [(axes, axis) for axes, axis in named if axis is not None]
    for axes, axis in pairs:
        side = axes.bbox.height if axis is axes.yaxis else axes.bbox.width
        _shrink(axis.label, side * 0.4 if axes.name == "3d" else side)
    figure.draw_without_rendering()  # Only drawing gives the ticks of a 3D plot their places.
    taken = [_box(figure, text) for text in (*figure.texts, *figure.legends, *(a.label for _, a in pairs))]
    for _, axis in pairs:
        low, high = sorted(axis.get_view_interval())
        ticks = zip(axis.get_major_ticks(), axis.get_majorticklocs(), strict=False)
        for label in (tick.label1 for tick, value in ticks if low <= value <= high):
            box = _box(figure, label)
            roomy = Box(box.left - 1, box.bottom, box.right + 1, box.top)
            if any(map(roomy.meets, taken)):
                label.set_visible(False)
            else:
                taken.append(box)
    return taken


def add_labels(axes: Any, region: Region, taken: Sequence[Box], styles: dict[Kind, dict[str, Any]]) -> None:
    """Write the step numbers and the rows' names on settled axes, clear of the boxes that are `taken`."""
    figure, lines = axes.figure, import_extra("matplotlib.lines", "plot")
    inches, matrix = figure.dpi_scale_trans, axes.get_proj() if axes.name == "3d" else None

    def on_page(point: Sequence[float]) -> Spot:
        if matrix is not None:
            x, y, _, w = matrix @ (*point, 1)
            point = x / w, y / w
        x, y = axes.transData.transform(point) * 72 / figure.dpi
        return x, y

    def write(text: str, kind: Kind, spot: Spot) -> Any:
        style = {"transform": inches, "ha": "center", "va": "center", **styles[kind], **AS_TEXT}
        return figure.text(spot[0] / 72, spot[1] / 72, text, **style)

    def size_of(text: str, kind: Kind) -> Spot:
        box = _box(figure, trial := write(text, kind, (0, 0)))
        trial.remove()
        return box.right - box.left, box.top - box.bottom

    for label in place_labels(region, on_page, size_of, _box(figure, axes), taken):
        write(label.text, label.kind, label.box.centre)
        if label.leader:
            xs, ys = ([value / 72 for value in axis] for axis in zip(*label.leader, strict=True))
            figure.add_artist(lines.Line2D(xs, ys, transform=inches, color="black", linewidth=0.4))


def _box(figure: Any, artist: Any) -> Box:
    return Box(*(artist.get_window_extent().extents * 72 / figure.dpi))


def _shrink(text: Any, room: float) -> None:
    """Make a text's font small enough that it is no longer than `room` pixels."""
    while max(text.get_window_extent().size) > _SHARE_OF_ROOM * room and text.get_fontsize() > 1:
        text.set_fontsize(0.9 * text.get_fontsize())
