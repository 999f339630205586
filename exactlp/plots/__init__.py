"""Pictures of a run. Floats appear here only to be drawn.

`recording` keeps the iterates. `picture` composes what is to be drawn, with the region from `geometry` and
the ellipsoids from `ellipses`. `figure`, `animation` and `tikz` each draw it in their own format.
`labels` places the texts for them all, and `lettering` measures those of a Matplotlib figure.
"""

import os
from collections.abc import Callable
from functools import partial
from typing import Any

from exactlp.base.arguments import checked
from exactlp.base.errors import InputError, import_extra
from exactlp.base.files import StrPath, format_ending, replacing
from exactlp.base.outputs import require_replaceable
from exactlp.base.runtime import limit_time
from exactlp.lp.model import LP, Model
from exactlp.methods.protocol import finish
from exactlp.plots.animation import animate
from exactlp.plots.figure import render
from exactlp.plots.picture import Picture, compose
from exactlp.plots.recording import Recording
from exactlp.plots.tikz import tikz_text
from exactlp.solving.driver import begin
from exactlp.solving.options import Options, Start
from exactlp.solving.solution import Solution

__all__ = ["Solution", "plot"]

_FORMATS = ("png", "svg", "pdf", "gif", "tex")


@checked(model=LP)
def plot(
    model: Model,
    out: StrPath,
    method: str = "affine",
    *,
    textbook: bool = False,
    rule: str | None = None,
    start: Start | None = None,
    alpha: Any = None,
    epsilon: Any = None,
    time_limit: float | None = None,
    form: str | None = None,
    radius: Any = None,
    origin: Start | None = None,
    theta: Any = None,
) -> Solution:
    """Solve `model` with `method`, draw the run in the file `out`, and return the Solution.

    The name's ending chooses the format: .png, .svg, .pdf, .gif for an animation, or .tex for TikZ. All but
    TikZ need the extra `plot`. With two or three columns the picture has the region, the level lines and the
    path, and only then can it be a .gif or .tex. All but TikZ also show the convergence, beside the proven
    bound where the method has one.

    The other arguments mean what they do for `solve`.

    >>> import exactlp
    >>> exactlp.plot(exactlp.read("examples/mora.lp"), "run.tex", "simplex")
    <Solution: optimal, objective 472>
    """
    format = format_ending(out, for_streams=".png")[1:].lower()
    options = Options(method, textbook, rule, start, alpha, epsilon, form, radius, origin, theta)
    settings = options.settings_for(model)
    if format not in _FORMATS:
        raise InputError(f"a picture's name must end in .{', .'.join(_FORMATS)}", os.fspath(out))
    if format != "tex":
        import_extra("matplotlib", "plot")
    if format in ("tex", "gif") and len(model.columns) not in (2, 3):
        raise InputError(
            f"a .{format} file draws the path in two or three columns, and the model has {len(model.columns)}"
        )
    require_replaceable(out)
    with limit_time(time_limit):
        solution = finish(begin(model, method, settings), recording := Recording())
        data = _drawn(partial(compose, solution.certificate, solution.method, recording), format)
    with replacing(out) as stream:
        stream.write(data)
    return solution


def _drawn(composed: Callable[[bool], Picture], format: str) -> bytes:
    """Return the file's bytes. `composed(wide)` makes the picture, and an animation also needs it wide."""
    picture = composed(False)
    if format not in ("tex", "gif"):
        return render(picture, format)
    if picture.region is None:
        raise InputError("the region has too many rows, or too large numbers, to be drawn")
    if format == "tex":
        return tikz_text(picture.title, picture.region).encode()
    return animate(picture, picture.region, composed(True).region or picture.region)
