"""No text of a picture collides with another, or leaves the page: measured on what is really rendered."""

import re
import shutil
import subprocess
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text

import exactlp
from exactlp.plots.labels import Box, place_labels
from exactlp.plots.picture import Region
from tests.support import EXAMPLES, dense_model, make_model, mora


def example(name):
    return exactlp.read(EXAMPLES / f"{name}.lp")


def wordy(model):
    """The model with names that are far too long for any picture."""
    columns = tuple(column._replace(name="Wñλ_" * 30 + column.name) for column in model.columns)
    rows = tuple(row._replace(name="W{λ}" * 30 + row.name) for row in model.rows)
    return replace(model, name="W" * 200, columns=columns, rows=rows)


CASES = {
    "crowded centres": (mora(), "ellipsoid", {}),
    "rows that meet at the frame": (example("infeasible"), "ellipsoid", {"radius": 100}),
    "long names in space": (wordy(example("klee-minty")), "ellipsoid", {}),
    "long names": (wordy(mora()), "karmarkar", {"form": "avila"}),
    "long step numbers": (mora(), "ellipsoid", {"textbook": True}),
    "one row many times": (make_model([-1, -2], [(None, [1, 1], 4)] * 12), "ellipsoid", {}),
    "long ticks": (make_model([1, 1, 1], bounds=[(-(10**9) - 1, -(10**9))] * 3), "affine", {}),
    "shadows": (dense_model(4, 5, seed=0), "ellipsoid", {}),
    "an origin": (example("buitrago-ramirez"), "affine", {"origin": [-3, 9]}),
    "two phases": (example("buitrago-ramirez"), "simplex", {"form": "two-phase"}),
    "phase one alone": (example("infeasible"), "simplex", {"form": "two-phase"}),
    "a given form": (example("karmarkar-form"), "karmarkar", {"form": "given"}),
    "no optimum": (example("mora-unbounded"), "ellipsoid", {}),
}
QUICK = list(CASES)[:2]


def collisions(boxes, width, height):
    """Return the texts, each given as (text, left, bottom, right, top), that overlap or leave the page."""
    outside = [a for a in boxes if min(a[1], a[2], width - a[3], height - a[4]) < -0.5]
    return outside + [
        (a, b)
        for a, b in combinations(boxes, 2)
        if min(a[3], b[3]) > max(a[1], b[1]) and min(a[4], b[4]) > max(a[2], b[2])
    ]


@pytest.fixture
def pages(monkeypatch):
    """Collect, for each figure that is saved, the boxes of the texts that Matplotlib draws, and its size."""
    found, drawn, save, draw = [], {}, Figure.savefig, Text.draw

    def recording_draw(text, renderer):
        draw(text, renderer)
        if text.get_visible() and text.get_text():
            drawn[text] = (text.get_text(), *text.get_window_extent(renderer).extents)

    def recording_save(figure, *arguments, **options):
        drawn.clear()
        save(figure, *arguments, **options)
        page = figure.get_size_inches() * (options["dpi"] if options["format"] == "png" else 72)
        found.append((list(drawn.values()), *page))

    monkeypatch.setattr(Text, "draw", recording_draw)
    monkeypatch.setattr(Figure, "savefig", recording_save)
    return found


@pytest.mark.parametrize(
    ("case", "ending"),
    [(case, "png") for case in QUICK]
    + [
        pytest.param(case, ending, marks=pytest.mark.heavy)
        for case in CASES
        for ending in ("png", "svg", "pdf", "gif")
        if (ending != "png" or case not in QUICK) and (ending != "gif" or case in QUICK)
    ],
)
def test_no_rendered_text_collides(pages, tmp_path, case, ending):
    model, method, options = CASES[case]
    exactlp.plot(model, tmp_path / f"run.{ending}", method, **options)
    assert pages and all(len(boxes) > 10 for boxes, _, _ in pages)
    assert [fault for page in pages for fault in collisions(*page)] == []
    if case == "rows that meet at the frame":
        assert set(model.row_names) <= {text for text, *_ in pages[-1][0]}


def has_tikz():
    tools = all(map(shutil.which, ("pdflatex", "pdftotext", "kpsewhich")))
    return (
        tools
        and not subprocess.run(["kpsewhich", "tikz.sty", "standalone.cls"], capture_output=True).returncode
    )


@pytest.mark.heavy
@pytest.mark.parametrize("case", [case for case in CASES if len(CASES[case][0].columns) <= 3])
def test_no_text_that_latex_sets_collides(tmp_path, case):
    if not has_tikz():
        pytest.skip("pdflatex with TikZ and the class standalone, or pdftotext, is missing")
    model, method, options = CASES[case]
    exactlp.plot(model, tmp_path / "run.tex", method, **options)
    for command in ("pdflatex -interaction=nonstopmode -no-shell-escape run.tex", "pdftotext -bbox run.pdf"):
        subprocess.run(command.split(), cwd=tmp_path, check=True, capture_output=True, timeout=60)
    text = (tmp_path / "run.html").read_text()
    words = re.findall(r'xMin="(\S+)" yMin="(\S+)" xMax="(\S+)" yMax="(\S+)">([^<]*)', text)
    # The pieces of one name, in several fonts or under an accent, may touch.
    boxes = [(w, float(a) + 0.3, float(b), float(c) - 0.3, float(d)) for a, b, c, d, w in words]
    page = map(float, re.search(r'page width="(\S+)" height="(\S+)"', text).groups())
    assert len(boxes) > 10 and collisions(boxes, *page) == []


def placed(path, frame, edges=(), optimum=()):
    """Place labels of 10 by 6 points, on a page whose coordinates are the region's own."""
    region = Region(
        "xy", [(0, 1)] * 2, [], [], list(edges), [], [], path, list(range(len(path))), list(optimum)
    )
    return place_labels(region, tuple, lambda *_: (10, 6), frame)


def test_a_lone_number_is_next_to_its_point_and_inside_the_frame():
    (label,) = placed([(0, 100)], Box(0, 0, 100, 100))
    assert label.leader is None and 0 <= label.box.left < 5 and 95 < label.box.top <= 100


def test_crowded_numbers_get_leaders_from_their_points():
    path = [(50 + k / 10, 50) for k in range(7)]
    labels = placed(path, Box(0, 0, 100, 100), optimum=[(50, 50)])
    assert [(label.text, label.leader[0]) for label in labels] == [(str(k), p) for k, p in enumerate(path)]
    assert (
        collisions([("star", 44, 44, 56, 56), *((label.text, *label.box) for label in labels)], 100, 100)
        == []
    )


def test_a_label_without_room_is_left_out():
    assert placed([(5, 5)], Box(0, 0, 10, 10), edges=[("row", [(0, 0), (10, 10)])]) == []


def test_a_rows_name_avoids_another_rows_line():
    edges = [("a", [(50, 0), (50, 100)]), ("b", [(54, 0), (54, 100)])]
    a, b = placed([], Box(0, 0, 100, 100), edges)
    assert 49 < a.box.right <= 50 and 54 <= b.box.left < 55


def test_the_length_of_lines_in_a_box():
    segments = np.array([(-5, 1, 9, 1), (-3, -4, 6, 8), (1, 1, 1, 2), (5, 0, 5, 4)], dtype=float)
    assert Box(0, 0, 3, 4).length_of(segments) == pytest.approx(3 + 5 + 1)


def test_phase_one_is_drawn_as_the_search_for_a_start(tmp_path):
    exactlp.plot(example("buitrago-ramirez"), tmp_path / "run.tex", "simplex", form="two-phase")
    assert "dashed" in (tmp_path / "run.tex").read_text()
