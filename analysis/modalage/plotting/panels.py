"""Pictures that several chapters draw, from tidy tables."""

import math
from collections.abc import Iterable
from typing import Any

import matplotlib.pyplot as plt
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure, FigureBase

from modalage.plotting.style import STYLE, colour, label

# The width of every figure of the book, in inches. It has room for two panels across.
NARROW = STYLE["figure.figsize"][0]
# The mark of a value that a paper prints, throughout the book.
PRINTED: dict[str, Any] = {
    "marker": "D",
    "ls": "",
    "color": "black",
    "mfc": "white",
    "ms": 4.5,
    "zorder": 4,
}


def country(code: str) -> str:
    """A population's name without its qualifier: France, not France (civilians)."""
    return label(code).split(" (")[0].split(",")[0]


def grid(
    keys: Iterable[Any], across: int, height: float, **options: Any
) -> tuple[Figure, dict[Any, Axes]]:
    """A panel for each key, on shared scales, in rows `height` inches high."""
    keys = list(dict.fromkeys(keys))
    across = min(across, len(keys))
    down = math.ceil(len(keys) / across)
    shared: dict[str, Any] = {
        "sharex": True,
        "sharey": True,
        "figsize": (NARROW, 1 + height * down),
    }
    fig, axes = plt.subplots(down, across, squeeze=False, **shared | options)
    for ax in axes.flat:
        ax.locator_params(axis="x", steps=[1, 2, 5, 10])  # no half years
    for ax in axes.flat[len(keys) :]:
        ax.remove()
    for ax in axes.flat[len(keys) - across : len(keys)]:  # the lowest of each column
        ax.tick_params(labelbottom=True)
    return fig, dict(zip(keys, axes.flat, strict=False))


def headline(fig: FigureBase, text: str) -> None:
    """A title over several panels, at the left like a panel's own."""
    fig.suptitle(text, x=0.01, ha="left", wrap=True)


def key_below(fig: Figure, across: int | None = 4) -> None:
    """One legend under the figure, with each label of its panels once.

    With no `across`, it has as many columns as fit.
    """
    key: dict[str, Any] = {}
    for ax in fig.axes:
        marks, names = ax.get_legend_handles_labels()
        key |= dict(zip(names, marks, strict=True))
    if key:
        letters = int(11 * fig.get_figwidth())  # that fit on a line
        across = across or max(1, letters // (6 + max(map(len, key))))
        place: Any = "outside lower center"
        fig.legend(key.values(), key, loc=place, ncols=across, columnspacing=1.5)


def one_among_others(
    ax: Axes,
    table: pd.DataFrame,
    code: str,
    column: str,
    printed: pd.DataFrame | None = None,
) -> None:
    """One population's `column` by year, before the rest in grey.

    Its interval is shaded if the table has one, and its `printed` values are marked.
    """
    is_own = table["population"] == code
    grey: dict[str, Any] = {"color": "#C8C8C8", "lw": 0.7, "zorder": 1}
    for _, other in table[~is_own].groupby("population"):
        ax.plot(other["year"], other[column], **grey, label="The other countries")
    rows = table[is_own]
    shade = colour(code, table["population"].unique())
    ax.plot(rows["year"], rows[column], color=shade, lw=1.5, zorder=3)
    if f"{column}_low" in rows:
        ends = rows[f"{column}_low"], rows[f"{column}_high"]
        band: dict[str, Any] = {"color": shade, "alpha": 0.25, "lw": 0, "zorder": 2}
        ax.fill_between(rows["year"], *ends, **band, label="95% interval")
    if printed is None:
        return
    marks = rows[["population", "sex", "year"]].merge(printed)
    if len(marks):
        style: Any = PRINTED | {"clip_on": False, "label": "Printed in the paper"}
        ax.plot(marks["year"], marks["printed"], **style)


def survivors_and_deaths(
    curves: pd.DataFrame, modes: pd.DataFrame, title: str
) -> Figure:
    """A model's survivors above its deaths at each time `t`, with dots at the mode."""
    fig, (top, bottom) = plt.subplots(2, sharex=True, figsize=(NARROW, 5.6))
    for t, curve in curves.groupby("t"):
        shade = colour(t, among=curves["t"].unique())
        at = modes[modes["t"] == t].iloc[0]
        top.plot(curve["age"], curve["survival"], color=shade, label=f"$t$ = {t:g}")
        top.plot(at["mode"], at["survival_at_mode"], "o", color=shade, markersize=6)
        bottom.plot(curve["age"], curve["density"], color=shade)
        peak = (at["mode"], at["density_at_mode"])
        bottom.plot(*peak, "o", color=shade, markersize=6)
        above: Any = {"xytext": (0, 6), "textcoords": "offset points", "ha": "center"}
        bottom.annotate(f"{at['mode']:.0f}", peak, size="small", **above)
    top.legend(title="Model year", loc="lower left")
    top.set_title(title, wrap=True)
    top.set(ylabel=r"Survivors, $\ell(x)$", ylim=(0, 1.03))
    bottom.set(xlabel="Age (years)", ylabel="Deaths per year of age, $d(x)$")
    bottom.set_ylim(0, 1.2 * modes["density_at_mode"].max())
    return fig
