"""The pictures of fits and of estimates show what the tables hold."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import modalage
from modalage.plotting import fits, studies
from modalage.plotting.points import plotted

SAMPLE = modalage.load_sample().select(years=(2008, 2012))
ESTIMATES = modalage.estimate(SAMPLE, "pspline")


@pytest.fixture(autouse=True)
def no_figure_stays_open():
    yield
    plt.close("all")


def legend_of(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


@pytest.mark.parametrize("years", [2012, (2008, 2012)])
def test_fits_on_one_axis_have_their_own_colours_and_names_and_room(years):
    ax = plt.subplots()[1]
    for sex in ["male", "female"]:  # the women's curve is the higher
        modalage.fit(SAMPLE.select(sex=sex, years=years)).plot(ax=ax)
    men, women = ax.get_legend_handles_labels()[0]
    assert men.get_color() != women.get_color()
    assert ["female" in name for name in legend_of(ax)] == [False, True]
    assert max(men.get_ydata()) < max(women.get_ydata()) < ax.get_ylim()[1]
    assert (ax.get_ylim()[0] == 0) == (years == 2012)


def test_the_deaths_of_a_life_table_are_no_sawtooth():
    table = modalage.life_table(SAMPLE.select(sex="female", years=2012))
    ax = modalage.fit(table, "kannisto").plot().axes[-1]
    drawn = pd.DataFrame(ax.lines[0].get_xydata(), columns=["age", "density"])
    rows = table.to_frame().set_index("age")
    dx = rows["dx"].loc[60:89] / rows["lx"][10]
    in_range = drawn[drawn["age"].between(60, 90)]
    assert in_range["density"].tolist() == pytest.approx(dx.tolist(), rel=0.01)


def test_overlapping_periods_are_bars_and_are_not_joined():
    rows = ESTIMATES[ESTIMATES["sex"] == "male"]
    assert fits.trend(rows).axes[0].lines[0].get_linestyle() == "-"
    ax = fits.trend(rows.assign(last_year=rows["year"] + 2)).axes[0]
    assert ax.lines[0].get_linestyle() == "None"
    assert ax.collections[0].get_segments()[0][:, 0].tolist() == [2007.5, 2010.5]


def test_estimates_over_time_have_a_line_for_each_series():
    points = plotted(studies.estimate(ESTIMATES))
    assert points["series"].unique().tolist() == ["Women", "Men"]
    assert points[["x", "y"]].to_numpy() == pytest.approx(ESTIMATES[["year", "mode"]].to_numpy())


@pytest.mark.parametrize("count", [5, 400])
def test_districts_are_sorted_and_no_two_names_overlap(count):
    shifts = np.random.default_rng(1).normal(size=count)
    rows = ESTIMATES.iloc[[0] * count].reset_index(drop=True)
    rows["population"] = [f"District {number}" for number in range(count)]
    rows[["mode", "mode_low", "mode_high"]] += shifts[:, None]
    figure = studies.estimate(rows)
    figure.canvas.draw()
    (ax,) = figure.axes
    assert plotted(figure)["x"].tolist() == sorted(rows["mode"], reverse=True)
    names = list(ax.texts) or ax.get_yticklabels()
    assert names[0].get_text() == f"District {shifts.argmax()}"
    assert names[-1].get_text() == f"District {shifts.argmin()}"
    boxes = [plt.Text.get_window_extent(name) for name in names]
    assert all(above.y0 >= below.y1 for above, below in zip(boxes, boxes[1:], strict=False))
    assert all(box.x0 >= 0 and box.x1 <= figure.bbox.x1 for box in boxes)


@pytest.mark.parametrize("name", ["$5 a_^day$", "_low", "M", "total"])
def test_a_label_is_plain_text(name):
    rows = pd.concat([ESTIMATES[:5].assign(population=one) for one in [name, "B"]], ignore_index=True)
    figure = studies.estimate(rows)
    figure.canvas.draw()
    shown = figure.legends[0].get_texts()[0].get_text()
    assert shown.strip().replace(r"\$", "$") == name
