"""The standard pictures of a trend, a decomposition and a forecast, each from its table."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from modalage.data.errors import InputError
from modalage.plotting.style import PALETTE, colour, label

MOST_ROWS, MOST_LINES = 60, 8
SHIFT, COMPRESSION = PALETTE[0], PALETTE[4]
NAMES = {"mode": "M", "sd_above_mode": "SD(M+)"}
TIME = ["year", "last_year", "cohort", "last_cohort"]


def _phrase(words: Any) -> str:
    return (
        ", ".join(filter(None, words))
        .replace(", Women", ", women")
        .replace(", Men", ", men")
    )


def _names(table: pd.DataFrame, before: str, most: int) -> tuple[str, pd.Series]:
    """The labels that every row shares, as a title, and those that tell the rows apart."""
    labels = table.loc[:, :before].iloc[:, :-1]
    words = labels.drop(columns=TIME, errors="ignore").astype(str).map(label)
    if (time := labels.filter(TIME)).shape[1] == 2:
        words["span"] = time.astype(str).agg("–".join, axis=1)
    words = words.replace(r"\$", r"\\$", regex=True)  # a name is not a formula
    shared = words.nunique() == 1
    names = pd.Series(
        [_phrase(row) for row in words.loc[:, ~shared].to_numpy()], table.index
    )
    if names.nunique() > most:
        raise InputError(
            f"the picture holds {most} series, and there are {names.nunique()}: choose fewer"
        )
    return _phrase(words.loc[:, shared].iloc[0]), names


def _rows(table: pd.DataFrame, before: str, ax: Axes | None) -> tuple[Any, Any]:
    """Axes with a line for each row of the table, from the top down."""
    title, names = _names(table, before, MOST_ROWS)
    ax = (
        ax
        or plt.subplots(figsize=(7.5, 1.7 + 0.28 * len(table)), layout="constrained")[1]
    )
    y = np.arange(len(table))
    ax.set_yticks(
        y, names + np.where(table["flags"].fillna("") == "", "", " (flagged)")
    )
    ax.set(title=title, ylim=(len(table) - 0.4, -0.6))
    ax.grid(False, axis="y")
    ax.axvline(0, color="#555555", lw=0.8)
    return ax, y


def trend(table: pd.DataFrame, ax: Axes | None = None) -> Figure:
    """Each series' pace, with its interval."""
    ax, y = _rows(table, "measure", ax)
    ax.hlines(y, table["pace_low"], table["pace_high"], color=PALETTE[0])
    ax.plot(table["pace"], y, "o", color=PALETTE[0])
    measure = table["measure"].iloc[0]
    ax.set_xlabel(
        f"Change in {NAMES.get(measure, measure)} per decade, with its interval"
    )
    return ax.figure


def decompose(table: pd.DataFrame, ax: Axes | None = None) -> Figure:
    """Each series' shift and compression end to end, and the gain that they add up to."""
    own_figure = ax is None
    ax, y = _rows(table, "from_age", ax)
    shift, compression = table["shift"], table["compression"]
    ax.barh(y, shift, 0.7, color=SHIFT, label="Shift")
    left = shift.where(
        shift * compression > 0, 0
    )  # parts of opposite signs both start at zero
    ax.barh(y, compression, 0.7, left, color=COMPRESSION, label="Compression")
    ax.hlines(
        y,
        table["shift_low"],
        table["shift_high"],
        color="black",
        lw=1,
        label="Interval of the shift",
    )
    ax.plot(table["gain"], y, "o", color="black", mfc="white", label="Gain")
    ax.margins(x=0.03)
    ax.set_xlabel(f"Years of life expectancy at {_ages(table)}")
    if own_figure:
        ax.figure.legend(loc="outside lower center", ncols=4, frameon=False)
    return ax.figure


def forecast(table: pd.DataFrame) -> Figure:
    """The three measures by year, dashed and with their intervals where they are forecast."""
    title, names = _names(table, "from_age", MOST_LINES)
    figure, axes = plt.subplots(1, 3, figsize=(7.5, 3.6), layout="constrained")
    measures = NAMES | {"expectancy": f"Life expectancy at {_ages(table)}"}
    by = next(
        (
            key
            for key in ["sex", "population"]
            if table[key].nunique() == names.nunique()
        ),
        None,
    )
    for number, (name, rows) in enumerate(table.groupby(names, sort=False)):
        shade = colour(rows[by].iloc[0], table[by].unique()) if by else PALETTE[number]
        ahead = rows["mode_low"].notna()
        for ax, measure in zip(axes, measures, strict=True):
            ax.plot(rows["year"], rows[measure].mask(ahead), color=shade, lw=1.2)
            ax.plot(
                rows["year"], rows[measure].where(ahead), "--", color=shade, label=name
            )
            ends = rows[f"{measure}_low"], rows[f"{measure}_high"]
            ax.fill_between(rows["year"], *ends, color=shade, alpha=0.18, lw=0)
    for ax, words in zip(axes, measures.values(), strict=True):
        ax.set(xlabel="Year", ylabel=f"{words} (years)")
        ax.locator_params(axis="x", integer=True, nbins=4)
    figure.suptitle(title, x=0.01, ha="left")
    if names.nunique() > 1:
        figure.legend(
            *ax.get_legend_handles_labels(),
            loc="outside lower center",
            ncols=4,
            frameon=False,
        )
    return figure


def _ages(table: pd.DataFrame) -> str:
    return " or ".join(
        f"{age:g}" if age else "birth" for age in table["from_age"].unique()
    )
