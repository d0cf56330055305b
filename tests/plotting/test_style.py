"""Colours and direct labels."""

import io
import itertools
import subprocess
import sys

import matplotlib as mpl
import numpy as np
import pandas as pd
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure
from PIL import Image
from scipy.optimize import isotonic_regression

from modalage.plotting.style import colour, lines, render, scaled, spread, use

TEN = ["CAN", "USA", "DNK", "GBRCENW", "FRACNP", "ITA", "JPN", "NLD", "SWE", "CHE"]


def test_populations_that_share_a_chart_differ_in_colour():
    for codes in (TEN, ["JPN", "FRATNP", "NOR", "AUS", "POL"]):
        assert len({colour(code, codes) for code in codes}) == len(codes)


@given(st.lists(st.floats(0, 100), min_size=1, max_size=12))
def test_labels_move_as_little_as_possible(heights):
    steps = 5 * np.arange(len(heights))
    nearest = isotonic_regression(np.sort(heights) - steps).x + steps
    np.testing.assert_allclose(np.sort(spread(heights, 5, -np.inf, np.inf)), nearest, atol=1e-9)


def test_labels_neither_overlap_nor_leave_the_figure():
    table = pd.DataFrame(
        [(code, x, 1 + i / 99) for i, code in enumerate(TEN) for x in (0, 1)], columns=[*"pxy"]
    )
    figure = Figure(layout="constrained")
    ax = figure.subplots()
    lines(ax, table, "x", "y", "p")
    ax.set(yscale="log", ylim=(0.01, 1.2))
    figure.draw_without_rendering()
    boxes = [text.get_window_extent() for text in ax.texts]
    assert len(boxes) == 10
    assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))
    assert all(figure.bbox.contains(*corner) for box in boxes for corner in box.corners())
    assert [box.y0 for box in boxes] == sorted(box.y0 for box in boxes)


def test_importing_leaves_a_users_settings_alone():
    code = "import matplotlib as m; before = repr(m.rcParams); from modalage.compendium import *"
    subprocess.run([sys.executable, "-c", f"{code}; assert repr(m.rcParams) == before"], check=True)


def test_a_style_scales_a_taller_figure_and_all_its_text(tmp_path):
    (tmp_path / "journal.mplstyle").write_text("figure.figsize: 2.5, 1.7\nfont.size: 5\nsavefig.dpi: 100\n")
    with mpl.rc_context():
        use(tmp_path / "journal.mplstyle")
        figure = Figure(figsize=(5, 6))
        ax = figure.subplots()
        picture = Image.open(io.BytesIO(render(figure, ["png"])["png"]))
        use()
    assert picture.size == (250, 300) and ax.get_xticklabels()[0].get_fontsize() == 4.5


def test_a_style_scales_the_space_around_text(tmp_path):
    (tmp_path / "journal.mplstyle").write_text("font.size: 5\naxes.titlepad: 1\n")
    with mpl.rc_context():
        use(tmp_path / "journal.mplstyle")
        assert (scaled(8), mpl.rcParams["axes.labelpad"], mpl.rcParams["axes.titlepad"]) == (4, 2, 1)
        use()
        assert (scaled(8), mpl.rcParams["axes.labelpad"], mpl.rcParams["axes.titlepad"]) == (8, 4, 6)
