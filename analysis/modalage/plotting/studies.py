"""The picture of each command, drawn from its table. Each has the command's name."""

import math
from typing import Any, cast

import matplotlib as mpl
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from modalage.data.labels import time_axis, time_span
from modalage.plotting import marks
from modalage.plotting.check import misses as check  # noqa: F401
from modalage.plotting.fits import curves as curves
from modalage.plotting.fits import stacked
from modalage.plotting.marks import GREY, ends, in_words, title_and_names, with_unit
from modalage.plotting.panels import NARROW, grid, headline, key_below
from modalage.plotting.style import PALETTE

WIDTH = 7.5
MOST_LINES = 8
MOST_PANELS = 12
SHIFT = PALETTE[0]
COMPRESSION = PALETTE[4]


def estimate(table: pd.DataFrame, ax: Axes | None = None) -> Figure:
    """M over time or, with one table in each series, a dot plot sorted by M."""
    words = in_words(_without_repeats(table.loc[:, :"method"]))
    return _values(table, words, "mode", ax)


def difference(table: pd.DataFrame, ax: Axes | None = None) -> Figure:
    """The gap in the table's first measure, over time or as a sorted dot plot."""
    measure = table.loc[:, "method":].columns[1]
    words = _sides_in_words(table)
    if table["sex_a"].equals(table["sex_b"]):  # so that each sex has its own colour
        table = table.assign(sex=table["sex_a"])
    return _values(table, words, measure, ax, "Difference in ")


def departure(table: pd.DataFrame, ax: Axes | None = None) -> Figure:
    """How far each table lies from the baseline's trend, with its interval."""
    words = in_words(_without_repeats(table.loc[:, :"method"]))
    measure = table["measure"].iloc[0]
    gap = "Departure from the trend in "
    return _values(table, words, measure, ax, gap, "departure", fewest_years=6)


def rank(table: pd.DataFrame) -> Figure:
    """A sorted dot plot for each ranking, with the range of places after each name."""
    measure = table.loc[:, "method":].columns[1]
    words = in_words(_without_repeats(table.loc[:, :"method"]))
    is_first = table["rank"].isin([1]) & (table[measure].diff() != 0)
    differs = (words.groupby(is_first.cumsum()).nunique() > 1).any()
    title, rankings = title_and_names(words.loc[:, ~differs], MOST_PANELS)
    _, names = title_and_names(words.loc[:, differs])
    low, high = (end.map("{:.0f}".format) for end in ends(table.fillna(0), "rank"))
    places = low.where(low == high, low + "–" + high)
    names += np.where(table["rank_low"].notna(), " (" + places + ")", "")

    most = rankings.value_counts().max()
    columns = _columns(names) if most <= marks.MOST_NAMED else 1
    figure, axes = _panels(rankings, columns, marks.height_of(most))
    for name, rows in table.groupby(rankings, sort=False):
        marks.dots(axes[name], rows, measure, names[rows.index])
        axes[name].set(title=name, xlabel=with_unit(measure))
    if table["rank_low"].notna().any():
        title += "\nIn brackets, the places that the data allow"
    return _finished(figure, title, measure)


def contributions(table: pd.DataFrame) -> Figure:
    """A bar for each part, with its interval. Over many years, stacks of bars."""
    words = _sides_in_words(table)
    parts = in_words(table[["part"]])["part"]
    measure = table["measure"].iloc[0]
    axis = with_unit(measure, "Contribution to the gap in {}")
    if "when" in words and words["when"].nunique() > 4:
        return _stacks(table, words.drop(columns="when"), parts, axis)
    title, pairs = title_and_names(words, MOST_PANELS)
    height = 2 + 0.2 * parts.nunique()
    figure, axes = _panels(pairs, _columns(parts), height, sharex=True)
    for name, rows in table.groupby(pairs, sort=False):
        ax = axes[name]
        sizes = rows["contribution"]
        y = marks.name_rows(ax, parts[rows.index])
        ax.barh(y, sizes, 0.7, color=np.where(sizes < 0, PALETTE[1], PALETTE[0]))
        ax.hlines(y, *ends(rows, "contribution"), color="black", lw=1)
        ax.axvline(0, color=GREY, lw=0.8)
        ax.use_sticky_edges = False
        ax.margins(x=0.04)
        total = f"In all {sizes.sum():+.2f}" if sizes.notna().any() else "No estimate"
        flagged = " (flagged)" if marks.is_flagged(rows).any() else ""
        ax.set_title("\n".join(filter(None, [str(name), total + flagged])))
    figure.supxlabel(axis, size="medium")
    return _finished(figure, title, measure)


def _stacks(
    table: pd.DataFrame, words: pd.DataFrame, parts: pd.Series, axis: str
) -> Figure:
    """For each year, the parts stacked up and down from zero, and their sum."""
    title, series = title_and_names(words, MOST_PANELS)
    figure, axes = _panels(series, 1, 4.5)
    shades: Any = PALETTE
    if parts.nunique() > len(PALETTE):
        shades = mpl.colormaps["viridis"](np.linspace(0, 1, parts.nunique()))
    first, last = time_span(table)
    table = table.assign(time=(first + last) / 2, part=parts)
    for name, rows in table.groupby(series, sort=False):
        ax = axes[name]
        sizes = rows.pivot(index="time", columns="part", values="contribution")
        sizes = sizes.reindex(columns=parts.unique())
        up = sizes.clip(lower=0).fillna(0).cumsum(axis=1)
        down = sizes.clip(upper=0).fillna(0).cumsum(axis=1)
        bottoms = up.where(sizes > 0, down) - sizes
        width = 0.9 * np.diff(sizes.index).min(initial=10)
        for part, shade in zip(sizes, shades, strict=False):
            look: Any = {"color": shade, "edgecolor": "white", "lw": 0.4, "label": part}
            ax.bar(sizes.index, sizes[part], width, bottoms[part], **look)
        ax.plot(sizes.sum(axis=1, min_count=1), ".", color="black", label="In all")
        ax.set(title=name, xlabel=time_axis(table).title)
        ax.set_ylabel(axis.replace(" in ", " in\n", 1))
        ax.use_sticky_edges = False
    return _finished(figure, title, table["measure"].iloc[0])


def trend(table: pd.DataFrame, ax: Axes | None = None) -> Figure:
    """Each series' pace, with its interval."""
    ax, y = _rows(table, "measure", ax)
    ax.hlines(y, *ends(table, "pace"), color=PALETTE[0])
    ax.plot(table["pace"], y, "o", color=PALETTE[0])
    name = marks.measure_name(table["measure"].iloc[0])
    ax.set_xlabel(f"Change in {name} per decade, with its interval")
    return cast(Figure, ax.figure)


def decompose(table: pd.DataFrame, ax: Axes | None = None) -> Figure:
    """Each series' shift and compression end to end, and the gain that they make."""
    own_figure = ax is None
    ax, y = _rows(table, "from_age", ax)
    shift = table["shift"]
    compression = table["compression"]
    ax.barh(y, shift, 0.7, color=SHIFT, label="Shift")
    # Parts of opposite signs both start at zero.
    left = shift.where(shift * compression > 0, 0)
    ax.barh(y, compression, 0.7, left, color=COMPRESSION, label="Compression")
    interval = ends(table, "shift")
    ax.hlines(y, *interval, color="black", lw=1, label="Interval of the shift")
    ax.plot(table["gain"], y, "o", color="black", mfc="white", label="Gain")
    ax.set_xlabel(f"Years of life expectancy at {_ages(table)}")
    figure = cast(Figure, ax.figure)
    if own_figure:
        key_below(figure, across=None)
    return figure


def forecast(table: pd.DataFrame) -> Figure:
    """The three measures by year: dashed, and with intervals, where forecast."""
    labels = table.loc[:, :"from_age"].iloc[:, :-1]
    words = in_words(labels).drop(columns="when")
    title, names = title_and_names(words, MOST_LINES)
    shades = marks.colours(table, names)
    figure, axes = stacked(3)
    for ax, measure in zip(axes, ["mode", "sd_above_mode", "expectancy"], strict=True):
        for name, rows in table.groupby(names, sort=False):
            shade = shades[str(name)]
            year = rows["year"]
            ahead = rows["mode_low"].notna()
            ax.plot(year, rows[measure].mask(ahead), color=shade, lw=1.2)
            ax.plot(year, rows[measure].where(ahead), "--", color=shade, label=name)
            ax.fill_between(year, *ends(rows, measure), color=shade, alpha=0.18, lw=0)
        axis = "{} at " + _ages(table) if measure == "expectancy" else "{}"
        ax.set(xlabel="Year", ylabel=with_unit(measure, axis))
        ax.locator_params(axis="x", integer=True)
    return _finished(figure, title)


def _values(
    table: pd.DataFrame,
    words: pd.DataFrame,
    measure: str,
    ax: Axes | None,
    gap: str = "",
    column: str = "",
    fewest_years: int = 3,
) -> Figure:
    """A measure, or a `gap` in it: over time if the series are long, else as dots."""
    column = column or measure
    axis = with_unit(measure, gap + "{}")
    title, series = title_and_names(words.drop(columns="when", errors="ignore"))
    own_figure = ax is None
    if series.value_counts().max() >= fewest_years:
        ax = ax or _lone_panel(4, NARROW if series.nunique() <= 2 else WIDTH)
        _series(ax, table, column, series)
        ax.set_ylabel(axis)
        zero_line: Any = ax.axhline
    else:
        title, names = title_and_names(words)
        ax = ax or _lone_panel(marks.height_of(len(table)))
        if not series.duplicated().any() or len(table) > marks.MOST_NAMED:
            table = table.sort_values(column, ascending=False)
        marks.dots(ax, table, column, names[table.index])
        ax.set_xlabel(axis)
        zero_line = ax.axvline
    if gap:
        zero_line(0, color=GREY, lw=0.8)
    figure = cast(Figure, ax.figure)
    if own_figure:
        return _finished(figure, title, measure)
    if ax.get_legend_handles_labels()[0]:
        ax.legend(frameon=False)
    return figure


def _series(ax: Axes, table: pd.DataFrame, measure: str, names: pd.Series) -> None:
    """A line for each series. Too many to tell apart are drawn thin, with no band."""
    if names.nunique() <= MOST_LINES:
        shades = marks.colours(table, names)
        for name, rows in table.groupby(names, sort=False):
            marks.over_time(ax, rows, measure, color=shades[str(name)], label=name)
        return
    sexes = in_words(table.filter(["sex"])).get("sex", names.map(lambda _: "All"))
    shades = marks.colours(table, sexes)
    for sex, own in table.groupby(sexes, sort=False):
        shade = shades[str(sex)]
        for _, rows in own.groupby(names):
            time = np.mean(time_span(rows), axis=0)
            ax.plot(time, rows[measure], color=shade, lw=0.6, alpha=0.5)
        count = names[own.index].nunique()
        ax.plot([], [], color=shade, label=f"{sex}: {count:,} series")
    ax.set_xlabel(time_axis(table).title)
    ax.locator_params(axis="x", integer=True)


def _without_repeats(labels: pd.DataFrame) -> pd.DataFrame:
    """Leave out a population, such as "Ohio / Adams", that other labels spell out."""
    places = labels.filter(regex="^population(_a|_b)?$").astype(str)
    others = labels.drop(columns=places.columns)
    parts = {part for name in np.unique(places) for part in name.split(" / ")}
    return others if parts <= set(others.to_numpy().flat) else labels


def _sides_in_words(table: pd.DataFrame) -> pd.DataFrame:
    """The labels of a table of gaps, with what is compared as "A minus B"."""
    differing = table.loc[:, "method":].filter(regex="_[ab]$")
    labels = _without_repeats(table.loc[:, :"method"].join(differing))
    sides = []
    for side in ["_a", "_b"]:
        own = labels.loc[:, labels.columns.str.endswith(side)]
        labels = labels.drop(columns=own.columns)
        sides.append(in_words(own.rename(columns=lambda name: name[:-2])))
    a, b = sides[0].align(sides[1], axis=1, fill_value="")
    differs = (a != b).any()
    words = a.loc[:, ~differs].copy()
    first, second = (side.loc[:, differs].agg(", ".join, axis=1) for side in (a, b))
    words["gap"] = first + " minus " + second
    return words.join(in_words(labels).drop(columns=a.columns, errors="ignore"))


def _rows(table: pd.DataFrame, before: str, ax: Axes | None) -> tuple[Axes, Any]:
    """Axes with a line for each row of the table, from the top down."""
    labels = table.loc[:, :before].iloc[:, :-1]
    title, names = title_and_names(in_words(labels), marks.MOST_NAMED)
    ax = ax or _lone_panel(1.7 + 0.28 * len(table))
    y = marks.name_rows(ax, names + np.where(marks.is_flagged(table), " (flagged)", ""))
    ax.set_title(title)
    ax.axvline(0, color=GREY, lw=0.8)
    ax.margins(x=0.03)
    return ax, y


def _panels(
    names: pd.Series, across: int, height: float, sharex: bool = False
) -> tuple[Figure, dict[Any, Axes]]:
    """A panel of this height in inches for each name."""
    size = (WIDTH, height * math.ceil(names.nunique() / across))
    look: Any = {"sharex": sharex, "sharey": False, "layout": "constrained"}
    return grid(names, across, height, figsize=size, **look)


def _lone_panel(height: float, width: float = WIDTH) -> Axes:
    return plt.subplots(figsize=(width, height), layout="constrained")[1]


def _columns(names: pd.Series) -> int:
    """Two panels fit side by side only if the names of their rows are short."""
    return 2 if names.str.len().max() < 20 else 1


def _finished(figure: Figure, title: str, measure: str = "mode") -> Figure:
    if measure not in ["mode", "sd_above_mode", "hazard_at_mode"]:
        title += "\nOf those alive at 10, or at the data's first age"
    headline(figure, title)
    key_below(figure, across=None)
    return figure


def _ages(table: pd.DataFrame) -> str:
    ages = table["from_age"].unique()
    return " or ".join(f"{age:g}" if age else "birth" for age in ages)
