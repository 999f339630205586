from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import matplotlib
import pytest
from hypothesis import given, settings
from PIL import Image

import exactlp
from exactlp.methods.protocol import Settings, finish
from exactlp.plots.geometry import scene_of
from exactlp.plots.picture import compose
from exactlp.plots.recording import Recording
from exactlp.solving.driver import begin
from exactlp.solving.options import METHODS
from tests.support import EXAMPLES, dense_model, make_model, mora, small_models


def picture_of(model, method, textbook=False):
    outcome = finish(begin(model, method, Settings(textbook, traced=True)), recording := Recording())
    return compose(outcome.certificate, method, recording)


@pytest.mark.parametrize(
    ("suffix", "magic"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF"), ("tex", b"\\document")]
)
@pytest.mark.parametrize(("name", "method"), [("mora", "ellipsoid"), ("klee-minty", "karmarkar")])
def test_the_extension_chooses_the_format(cli, suffix, magic, name, method):
    assert cli("plot", EXAMPLES / f"{name}.lp", "--method", method, "--out", f"run.{suffix}").code == 0
    assert Path(f"run.{suffix}").read_bytes().startswith(magic)


def test_the_region_and_the_path_are_moras():
    assert set(scene_of(mora(), []).faces[0]) == {(0, 0), (300, 0), (300, 100), (220, 180), (0, 290)}
    assert picture_of(mora(), "simplex", textbook=True).region.path[:3] == [(0, 0), (0, 290), (220, 180)]


def test_each_curve_keeps_to_its_proven_bound():
    potential, objective = picture_of(mora(), "karmarkar", textbook=True).curves
    assert (
        potential.points[-1][1] < potential.bound[-1][1] and objective.points[-1][1] < objective.bound[-1][1]
    )
    picture = picture_of(mora(), "ellipsoid")
    assert picture.curves[0].points[-1][1] < picture.curves[0].bound[-1][1]
    widths = [max(outline)[0] - min(outline)[0] for outline in picture.region.ellipses]
    assert len(widths) > 5 and widths[-1] < widths[0]


@pytest.mark.parametrize("method", METHODS)
@settings(max_examples=25)
@given(model=small_models())
def test_any_small_model_has_a_picture(method, model):
    picture = picture_of(model, method)
    assert (picture.region is not None, len(picture.curves) > 0) == (len(model.columns) > 1, True)


def test_any_size_and_any_magnitude_has_its_convergence(tmp_path):
    assert exactlp.plot(dense_model(5, 6, seed=0), tmp_path / "wide.png", "karmarkar").status == "optimal"
    with pytest.warns(exactlp.ModelWarning, match="not drawn"):
        exactlp.plot(make_model([-1, -2], [(None, [1, 1], 10**400)]), tmp_path / "huge.png", "simplex")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["huge.png", "wide.png"]


def test_names_stay_text(tmp_path):
    name, model = r"$\input{x}_<b>&%$", mora()
    model = replace(model, name=name, columns=(model.columns[0]._replace(name=name), model.columns[1]))
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        exactlp.plot(model, tmp_path / "run.svg")
    assert name in ElementTree.parse(tmp_path / "run.svg").getroot().itertext()
    exactlp.plot(model, tmp_path / "run.tex")
    text = (tmp_path / "run.tex").read_text()
    assert r"\input" not in text and r"\$\textbackslash{}input\{x\}\_\textless{}b\textgreater{}\&\%\$" in text


def test_a_picture_that_cannot_be_made_is_exit_2(cli):
    exactlp.write(dense_model(2, 4, seed=0), "wide.mps")
    assert [cli("plot", "wide.mps", "--out", name).code for name in ("run.gif", "run.tex", "wide.mps")] == [
        2,
        2,
        2,
    ]


@pytest.mark.parametrize("textbook", [False, True])
@pytest.mark.parametrize("name", ["mora", "post-polygon", "infeasible", "klee-minty", "post-standard-form"])
def test_the_ellipsoids_pictures_have_numbered_ellipses_and_cuts(name, textbook):
    region = picture_of(exactlp.read(EXAMPLES / f"{name}.lp"), "ellipsoid", textbook).region
    assert region.ellipses and region.numbers and any(ellipse.cut for ellipse in region.shown)


def test_a_model_too_wide_to_draw_still_shows_its_ellipsoids_shadows():
    region = picture_of(dense_model(4, 5, seed=0), "ellipsoid").region
    assert (list(region.names), len(region.ellipses)) == (["x0", "x1"], 7)


def test_a_cut_is_a_chord_on_its_row():
    chord = next(e.cut for e in picture_of(mora(), "ellipsoid").region.run if e.cut_name == "r1")
    assert [x + 2 * y for x, y in chord] == pytest.approx([580] * len(chord), abs=1e-3)


def test_a_path_is_numbered_by_its_steps():
    numbers = picture_of(mora(), "simplex", textbook=True).region.numbers
    assert numbers == [(0, (0, 0)), (1, (0, 290)), (2, (220, 180))]


@pytest.mark.parametrize(
    ("name", "method", "frames"), [("mora", "simplex", 4), ("infeasible", "ellipsoid", 9)]
)
def test_a_gif_has_a_frame_a_step_and_then_the_whole(cli, name, method, frames):
    flags = ["--textbook"] if method == "simplex" else []
    assert cli("plot", EXAMPLES / f"{name}.lp", "--method", method, *flags, "--out", "run.gif").code == 0
    with Image.open("run.gif") as image:
        assert image.n_frames == frames
