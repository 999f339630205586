"""Draw a run as a GIF, with one frame for each step, or for an evenly spaced choice of them."""

import io
from collections.abc import Iterator
from typing import Any

from exactlp.base.errors import import_extra
from exactlp.base.runtime import progress
from exactlp.plots.figure import render
from exactlp.plots.picture import Picture, Region, abbreviated, evenly

_MOST_FRAMES = 30
_FRAME_MILLISECONDS, _LAST_FRAME_MILLISECONDS = 700, 3000


def animate(picture: Picture, region: Region, wide: Region) -> bytes:
    """Return the GIF. Its view closes in from the `wide` region to `region` as the ellipses shrink."""
    image = import_extra("PIL.Image", "plot")  # Matplotlib brings it
    frames: list[Any] = []
    for frame, step in (moments := list(_moments(picture, region, wide))):
        progress("drawing, frames", len(frames), len(moments))
        frames.append(image.open(io.BytesIO(render(frame, "png", step, dpi=80))).convert("RGB"))
    times = [_FRAME_MILLISECONDS] * (len(frames) - 1) + [_LAST_FRAME_MILLISECONDS]
    buffer = io.BytesIO()
    frames[0].save(buffer, "GIF", save_all=True, append_images=frames[1:], duration=times, loop=0)
    return buffer.getvalue()


def _moments(picture: Picture, region: Region, wide: Region) -> Iterator[tuple[Picture, int | None]]:
    """Yield the picture of each frame, with its step. The last frame is the whole picture."""
    ellipses = evenly(wide.run, _MOST_FRAMES)
    for position, ellipse in enumerate(ellipses):
        shown = ellipses[max(0, position - 1) : position + 1]
        title = f"step {ellipse.k}" + (
            f": cut along {abbreviated(ellipse.cut_name)}" if ellipse.cut_name else ""
        )
        points = [point for outline in ellipse.outlines for point in outline]
        axes = zip(region.view, zip(*points, strict=True), strict=True)
        view = [(min(ends + values), max(ends + values)) for ends, values in axes]
        now = wide._replace(run=shown, optimum=[], view=list(view) if len(view) == 2 else wide.view)
        yield picture._replace(title=title, region=now), ellipse.k
    for count, step in evenly(list(enumerate(region.steps, 1)), _MOST_FRAMES) if not ellipses else ():
        now = region._replace(path=region.path[:count], steps=region.steps[:count], optimum=[])
        yield picture._replace(title=f"step {step}", region=now), step
    yield picture, None
