"""What the standard pictures share: names for rows, and estimates with intervals."""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from modalage.data.errors import InputError
from modalage.data.labels import TIME, period_name, time_axis, time_span
from modalage.data.populations import NAMES
from modalage.plotting.style import PALETTE, colour, label

MOST_NAMED = 60  # rows of a dot plot that can each have a name
ENDS_NAMED = 12  # at each end of a longer one
LONGEST_NAME = 45
GREY = "#555555"
MEASURE_NAMES = {
    "mode": "M",
    "sd_above_mode": "SD(M+)",
    "sd_below_mode": "SD(M−)",
    "density_at_mode": "d(M)",
    "hazard_at_mode": "μ(M)",
    "survival_at_mode": "l(M)",
    "expectancy": "life expectancy",
}
UNITS = dict.fromkeys(["survival_at_mode", "gini", "share"], "")
UNITS |= dict.fromkeys(["density_at_mode", "hazard_at_mode"], " (per year)")


def measure_name(measure: str) -> str:
    return MEASURE_NAMES.get(measure, measure)


def with_unit(measure: str, words: str = "{}") -> str:
    """The title of an axis: a measure's name within some words, and its unit."""
    title = words.format(measure_name(measure)) + UNITS.get(measure, " (years)")
    return title if "(M)" in title else title[0].upper() + title[1:]


def plain(text: str) -> str:
    """Text that matplotlib takes neither for a formula nor for a hidden label."""
    return (" " if text.startswith("_") else "") + text.replace("$", r"\$")


def phrase(words: Iterable[str]) -> str:
    """Words in a row, with a capital for the sex only where it comes first."""
    text = ", ".join(filter(None, words))
    sex = r"(, |minus )(Women|Men|Both sexes)(?=,| minus|$)"
    return re.sub(sex, lambda found: found[0].lower(), text)


def in_words(labels: pd.DataFrame) -> pd.DataFrame:
    """Labels as a reader knows them. The time becomes one column, `when`."""
    axis = time_axis(labels)
    words = {}
    for name in labels.columns.drop([*TIME, axis.last_column], errors="ignore"):
        text = labels[name].astype(object).fillna("").astype(str)
        if name == "population":
            text = text.map(lambda code: NAMES.get(code, code))
        elif name in ("sex", "method"):
            text = text.map(label)
        words[name] = text.map(_shortened).map(plain)
    if axis.column in labels:
        first = labels[axis.column]
        periods = map(period_name, first, labels.get(axis.last_column, first))
        when = [axis.prefix + period.replace("-", "–") for period in periods]
        words["when"] = pd.Series(when, labels.index)
    return pd.DataFrame(words, labels.index)


def _shortened(name: str) -> str:
    half = LONGEST_NAME // 2
    return name if len(name) <= LONGEST_NAME else f"{name[:half]}…{name[-half:]}"


def title_and_names(words: pd.DataFrame, most: float = np.inf) -> tuple[str, pd.Series]:
    """The words that all rows share, and for each row those that tell it apart."""
    shared = words.nunique() == 1
    names = pd.Series(map(phrase, words.loc[:, ~shared].to_numpy()), words.index)
    if names.nunique() > most:
        raise InputError(
            f"the picture holds {most} series, and there are {names.nunique()}: "
            "choose fewer"
        )
    return phrase(words.loc[:, shared].iloc[0]), names


def colours(table: pd.DataFrame, names: pd.Series) -> dict[str, str]:
    """A colour for each name: the book's own where one label tells the names apart."""
    first = table[~names.duplicated()]
    for key in ["sex", "population", "cause", "year", "method"]:
        if key in first and first[key].is_unique and first[key].notna().all():
            shades = [colour(value, first[key]) for value in first[key]]
            if len(set(shades)) == len(shades):
                return dict(zip(names.unique(), shades, strict=True))
    return {name: PALETTE[at % len(PALETTE)] for at, name in enumerate(names.unique())}


def ends(rows: pd.DataFrame, measure: str) -> tuple[pd.Series, pd.Series]:
    return rows[f"{measure}_low"], rows[f"{measure}_high"]


def is_flagged(rows: pd.DataFrame) -> pd.Series:
    return rows["flags"].fillna("") != ""


def over_time(ax: Axes, rows: pd.DataFrame, measure: str, **look: Any) -> None:
    """One series: a line in its band, with a cross on each flagged estimate.

    Periods that overlap do not follow one another, so each gets a bar over its years.
    """
    first, last = time_span(rows)
    time = (first + last) / 2
    values = rows[measure]
    if (first[1:] <= last[:-1]).any() or values.count() == 1:
        (line,) = ax.plot(time, values, "o", **look)
        ax.hlines(values, first - 0.5, last + 0.5, line.get_color(), lw=1)
        ax.vlines(time, *ends(rows, measure), line.get_color(), lw=3, alpha=0.25)
    else:
        alone = values.shift(1).isna() & values.shift(-1).isna()
        (line,) = ax.plot(time, values, marker="o", markevery=list(alone), **look)
        if not alone[values.notna()].any():
            line.set_marker("")
        band: Any = {"color": line.get_color(), "alpha": 0.2, "lw": 0}
        ax.fill_between(time, *ends(rows, measure), **band)
    flagged = is_flagged(rows) & values.notna()
    if flagged.any():
        is_named = "Flagged" in ax.get_legend_handles_labels()[1]
        name = "_flagged" if is_named else "Flagged"
        ax.plot(time[flagged], values[flagged], "x", color="black", label=name)
    ax.set_xlabel(time_axis(rows).title)
    ax.locator_params(axis="x", integer=True, nbins=6, min_n_ticks=1)


def height_of(rows: int) -> float:
    """The inches that a figure needs for a plot with so many rows."""
    return 1.7 + 0.22 * rows if rows <= MOST_NAMED else 7.5


def name_rows(ax: Axes, names: Any) -> Any:
    """Give each name a row, from the top down, and return the rows' places."""
    y = np.arange(1, len(names) + 1)
    ax.set_yticks(y, names)
    ax.set_ylim(len(names) + 0.6, 0.4)
    ax.grid(False, axis="y")
    return y


def dots(ax: Axes, rows: pd.DataFrame, measure: str, names: pd.Series) -> None:
    """A dot and its interval for each row, from the top down. Flagged ones are hollow.

    Where the names would not fit, only those at the two ends are written.
    """
    values = rows[measure].to_numpy(float)
    flagged = is_flagged(rows).to_numpy()
    y = np.arange(1, len(rows) + 1)
    few = len(rows) <= MOST_NAMED
    if few:
        name_rows(ax, names)
    else:
        ax.set_ylabel("Place, from the highest")
        _name_the_ends(ax, values, names)
        ax.set_ylim(len(rows) + 0.6 + len(rows) // 100, 0.4 - len(rows) // 100)
    lw = 1.5 if few else 0.6
    ax.hlines(y, *ends(rows, measure), PALETTE[0], lw=lw, alpha=0.8 if few else 0.35)
    dot: Any = {"color": PALETTE[0], "markersize": 5 if few else 2.5, "mew": 0.7}
    ax.plot(values[~flagged], y[~flagged], "o", **dot)
    if flagged.any():
        ax.plot(values[flagged], y[flagged], "o", mfc="white", label="Flagged", **dot)
    ax.margins(x=0.04)


def _name_the_ends(ax: Axes, values: Any, names: pd.Series) -> None:
    """List the first and the last rows beside the axes, each led to its dot."""
    known = np.flatnonzero(np.isfinite(values))
    top = known[:ENDS_NAMED]
    bottom = known[ENDS_NAMED:][-ENDS_NAMED:]
    step = 0.035
    heights = [
        *(0.99 - step * np.arange(len(top))),
        *(0.01 + step * np.arange(len(bottom)))[::-1],
    ]
    for row, height in zip([*top, *bottom], heights, strict=True):
        ax.annotate(
            names.iloc[row],
            (values[row], row + 1),
            (1.04, height),
            textcoords="axes fraction",
            va="center",
            size="small",
            arrowprops={
                "arrowstyle": "-",
                "color": "#BBBBBB",
                "lw": 0.5,
                "relpos": (0, 0.5),
            },
            zorder=1,
        )
