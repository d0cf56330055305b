"""The standard pictures of a fit."""

from typing import Any, cast

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from modalage.data.labels import TIME
from modalage.plotting import marks
from modalage.plotting.marks import plain, with_unit
from modalage.plotting.panels import NARROW, key_below

OBSERVED = "#777777"
FITTED = "#0072B2"
MODE = "#D55E00"
MEASURES = {name: with_unit(name) for name in ["mode", "sd_above_mode"]}
CURVES = {
    "hazard": "Hazard (per year)",
    "survival": "Share alive",
    "density": "Deaths per year of age",
}
MOST_CURVES = 24


def stacked(count: int) -> tuple[Figure, Any]:
    """So many panels, one above another, so that a phone can show them."""
    size = (NARROW, 0.6 + 2.3 * count)
    figure = plt.figure(figsize=size, layout="constrained")
    return figure, np.ravel(figure.subplots(count))


def table(
    cells: pd.DataFrame,
    curve: pd.DataFrame,
    estimate: "pd.Series[Any]",
    title: str,
    ax: Axes | None = None,
) -> Figure:
    """One table's rates, residuals if it has any, and density.

    `cells` has ``age, rate`` and perhaps ``residual``. `curve` has ``age, hazard,
    density``. In `ax` only the density is drawn, in the next colour and with a legend.
    """
    if ax:
        name = plain(f"{title}: {_mode_in_words(estimate, ' ')}")
        shade = _density(ax, curve, label=name)
        _mark_mode(ax, estimate, shade)
        ax.legend(loc="upper left", frameon=False, fontsize="small")
        return cast(Figure, ax.figure)

    has_fit = "residual" in cells and np.isfinite(estimate["mode"])
    figure, axes = stacked(3 if has_fit else 2)
    rates = axes[0]
    observed = cells["rate"].where(cells["rate"] > 0)
    rates.plot(cells["age"], observed, ".", color=OBSERVED, ms=4, label="observed")
    if observed.notna().any():
        rates.set_yscale("log")
    rates.set_ylabel("Deaths per person-year")
    if has_fit:
        in_fit = curve["age"].between(estimate["first_age"], estimate["last_age"] + 0.5)
        rates.plot("age", "hazard", data=curve[in_fit], color=FITTED, label="fitted")
        rates.legend(frameon=False)
        residuals = axes[1]
        residuals.axhline(0, color=FITTED, linewidth=1)
        residuals.plot(cells["age"], cells["residual"], ".", color=OBSERVED)
        residuals.set_ylabel("Deviance residual")

    deaths = axes[-1]
    _density(deaths, curve, color=FITTED)
    _mark_mode(deaths, estimate, MODE)
    words = _mode_in_words(estimate, "\n")
    deaths.text(0.04, 0.96, words, transform=deaths.transAxes, va="top", color=MODE)
    for panel in axes:
        panel.set_xlabel("Age (years)")
    flags = f", flags: {estimate['flags']}" if estimate["flags"] else ""
    figure.suptitle(plain(title + flags), wrap=True)
    return figure


def _density(ax: Axes, curve: pd.DataFrame, **look: Any) -> Any:
    """Draw the density of deaths, and return its colour."""
    # Where the hazard is an observed rate, it is level within each age group, and the
    # density is a sawtooth. So each closed group is drawn as one point, its mean.
    hazard = curve["hazard"]
    is_new = ~np.isclose(hazard, hazard.shift(), rtol=1e-12, atol=0)
    is_new[np.flatnonzero(is_new)[-1] :] = True
    points = curve.groupby(is_new.cumsum()).mean()
    (line,) = ax.plot(points["age"], points["density"], **look)
    # Fixed limits would clip a later, higher curve.
    ax.update_datalim([(points["age"].iloc[0], 0)])
    cast(list[float], line.sticky_edges.y).append(0)
    ax.autoscale_view()
    ax.set(xlabel="Age (years)", ylabel="Share of deaths per year of age")
    return line.get_color()


def _mark_mode(ax: Axes, estimate: "pd.Series[Any]", shade: Any) -> None:
    if np.isfinite(estimate["mode"]):
        ax.axvline(estimate["mode"], color=shade, linewidth=1)
    low, high = estimate[["mode_low", "mode_high"]]
    if np.isfinite(low):
        ax.axvspan(low, high, color=shade, alpha=0.2, lw=0)


def _mode_in_words(estimate: "pd.Series[Any]", gap: str) -> str:
    mode, low, high = estimate[["mode", "mode_low", "mode_high"]]
    if np.isnan(mode):
        return "no M"
    interval = f"{gap}({low:.1f} to {high:.1f})" if np.isfinite(low) else ""
    return f"M = {mode:.1f}{interval}"


def trend(
    rows: pd.DataFrame,
    measures: dict[str, str] = MEASURES,
    colour: str | None = None,
    ax: Axes | None = None,
    level: float = 0.95,
) -> Figure:
    """One series of estimates over time, with their intervals and flags.

    In `ax` only the first measure is drawn, in the next colour and with a legend.
    """
    labels = rows.iloc[0].loc[:"method"].drop(list(TIME), errors="ignore")
    name = plain(", ".join(filter(None, labels.dropna().astype(str))))
    names = [one for one in measures if one == "mode" or rows[one].notna().any()]
    has_interval = rows[f"{names[0]}_low"].notna().any()
    interval = f"{100 * level:g}% interval"
    if ax:
        name += f", with its {interval}" if has_interval else ""
        marks.over_time(ax, rows, names[0], color=colour, label=name)
        ax.set_ylabel(measures[names[0]])
        ax.legend(frameon=False)
        return cast(Figure, ax.figure)

    figure, axes = stacked(len(names))
    for panel, measure in zip(axes, names, strict=True):
        marks.over_time(panel, rows, measure, color=colour or FITTED)
        panel.set_ylabel(measures[measure])
    if has_interval:
        axes[0].fill([], [], color=colour or FITTED, alpha=0.2, lw=0, label=interval)
    if axes[0].get_legend_handles_labels()[0]:
        axes[0].legend(frameon=False)
    figure.suptitle(name, wrap=True)
    return figure


def curves(rows: pd.DataFrame) -> Figure:
    """The result of `curves`: hazard, survival and density, a line for each table."""
    words = marks.in_words(rows.loc[:, :"method"])
    title, names = marks.title_and_names(words, MOST_CURVES)
    shades = marks.colours(rows, names)
    figure, axes = stacked(3)
    for ax, (column, unit) in zip(axes, CURVES.items(), strict=True):
        for name, own in rows.groupby(names, sort=False):
            shade = shades[str(name)]
            ax.plot(own["age"], own[column], color=shade, lw=1.3, label=name or title)
            band = marks.ends(own, column)
            ax.fill_between(own["age"], *band, color=shade, alpha=0.2, lw=0)
        ax.set(xlabel="Age (years)", ylabel=unit)
    axes[0].set_yscale("log")
    key_below(figure, across=None)
    return figure
