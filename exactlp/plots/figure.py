"""Draw a picture with Matplotlib, without touching pyplot's state or the process's rcParams."""

import io
from collections.abc import Sequence
from functools import partial
from typing import Any

from exactlp.base.errors import import_extra
from exactlp.plots.labels import Kind
from exactlp.plots.lettering import AS_TEXT, add_labels, settle
from exactlp.plots.picture import Picture, Region
from exactlp.plots.recording import Curve

_REGION, _BORDER, _PATH, _FAINT, _ELLIPSE = "#d6e6f4", "#2b6ca3", "#c8401e", "#8a8a8a", "#2e8b57"
_CUT = "#7b3fa0"
_LABELS: dict[Kind, dict[str, Any]] = {"step": {"fontsize": 8}, "row": {"fontsize": 9, "color": _BORDER}}


def render(picture: Picture, format: str, step: int | None = None, dpi: int = 110) -> bytes:
    """Return the picture as a file in this format. With `step`, the curves are drawn only that far."""
    figure_of(picture, step, dpi).savefig(buffer := io.BytesIO(), format=format, dpi=dpi)
    return buffer.getvalue()


def figure_of(picture: Picture, step: int | None, dpi: int) -> Any:
    """Return the picture as a Matplotlib figure, whose texts have their final places."""
    modules = ("figure", "text", "backends.backend_agg")
    figures, texts, agg = (import_extra(f"matplotlib.{name}", "plot") for name in modules)
    figure = figures.Figure(figsize=(11 if picture.region else 7, 5.4), dpi=dpi, layout="constrained")
    agg.FigureCanvasAgg(figure)  # It keeps one renderer for measuring every text.
    figure.suptitle(picture.title, **AS_TEXT)
    grid = figure.add_gridspec(len(picture.curves), 2 if picture.region else 1)
    if picture.region:
        solid = len(picture.region.names) == 3
        _draw_region(figure.add_subplot(grid[:, 0], projection="3d" if solid else None), picture.region)
    for row, curve in enumerate(picture.curves):
        _draw_curve(figure.add_subplot(grid[row, -1]), curve, step)
    for axes in figure.axes:
        axes.spines[["top", "right"]].set_visible(False)
    for text in figure.findobj(texts.Text):  # no LaTeX runs, whatever the caller's rcParams say
        text.set_usetex(False)
    taken = settle(figure)
    if picture.region:
        add_labels(figure.axes[0], picture.region, taken, _LABELS)
    return figure


def _draw_line(axes: Any, points: Sequence[Sequence[float]], label: str | None = None, **style: Any) -> None:
    if points:
        axes.plot(*zip(*points, strict=True), label=label, **style)


def _draw_region(axes: Any, region: Region) -> None:
    """Draw the feasible set, the level lines, the rows, the ellipsoids and the path, back to front."""
    draw = partial(_draw_line, axes)
    for k, face in enumerate(region.faces):
        if len(region.names) == 2:
            axes.fill(*zip(*face, strict=True), color=_REGION)
        draw(face + face[:1], None if k else "feasible region", color=_BORDER, linewidth=1.6)
    for k, level in enumerate(region.levels):
        closed = level + level[:1] if len(level) > 2 else level
        draw(closed, None if k else "level lines", color=_FAINT, linewidth=0.7, linestyle=":")
    for _, edge in region.edges:
        draw(edge, color=_BORDER, linewidth=0.5, alpha=0.6)
    for k, ellipse in enumerate(region.shown):
        strength = 0.3 + 0.7 * (k + 1) / len(region.shown)
        for j, outline in enumerate(ellipse.outlines):
            draw(outline, None if k or j else "ellipsoids", color=_ELLIPSE, linewidth=1, alpha=strength)
        draw(ellipse.cut, None if k else "cuts", color=_CUT, linewidth=1.2, alpha=strength)
    draw(region.start, "finding a start", color=_PATH, linewidth=0.8, linestyle="--", marker=".", alpha=0.5)
    label, width = ("centres, by step", 0) if region.run else ("path, by step", 1.3)
    draw(region.dots, label, color=_PATH, linewidth=width, marker="o", markersize=3)
    draw(region.optimum, "optimum", color="black", marker="*", markersize=13, linewidth=0)
    for letter, name, ends in zip("xyz", region.names, region.view, strict=False):
        axes.set(**{f"{letter}lim": ends})
        _name_axis(getattr(axes, f"{letter}axis"), name, is_solid=len(region.names) == 3)
    if len(region.names) == 3:
        axes.set_box_aspect(None, zoom=0.85)
    if (entries := axes.get_legend_handles_labels())[0]:
        axes.figure.legend(*entries, fontsize=8, loc="outside lower left", ncols=7, frameon=False)


def _name_axis(axis: Any, name: str, is_solid: bool) -> None:
    """Label an axis. The ticks' common factor and offset join its name, where nothing is in the way."""
    axis.get_major_locator().set_params(nbins=4 if is_solid else 7)
    formatter = axis.get_major_formatter()
    formatter.set_useMathText(False)
    formatter.set_powerlimits((-3, 4 if is_solid else 6))
    formatter.format_ticks(axis.get_majorticklocs())
    offset = formatter.get_offset()
    axis.get_offset_text().set_visible(False)
    scale = f" (add {offset})" if offset[:1] in ("+", "-", "−") else f" (×{offset})" if offset else ""
    axis.set_label_text(name + scale, **AS_TEXT)
    if is_solid:
        axis.set_tick_params(labelsize=8)
        axis.labelpad = 10


def _draw_curve(axes: Any, curve: Curve, step: int | None) -> None:
    """Draw a curve up to `step`, on axes that fit all of it, so that an animation holds still."""
    if curve.points:
        axes.update_datalim(curve.points)
        so_far = [(k, value) for k, value in curve.points if step is None or k <= step] or curve.points[:1]
        marker = "o" if len(curve.points) < 60 else None
        _draw_line(axes, so_far, "this run", color=_PATH, marker=marker, markersize=3)
    else:
        axes.text(0.5, 0.5, "no step changed the objective", ha="center", color=_FAINT)
    if curve.bound:
        _draw_line(axes, curve.bound, curve.bound_label, color="black", linestyle="--", linewidth=1)
        axes.legend(fontsize=8)
    axes.set(xlabel="step", ylabel=curve.title)
    axes.xaxis.get_major_locator().set_params(integer=True)
