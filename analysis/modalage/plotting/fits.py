"""The standard pictures of a fit."""

from typing import Any, cast

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from modalage.data.labels import TIME, time_span
from modalage.plotting import style

OBSERVED, FITTED, MODE = "#777777", "#0072B2", "#D55E00"
MEASURES = {"mode": "M (years)", "sd_above_mode": "SD(M+) (years)"}
CURVES = {
    "hazard": "Hazard (per year)",
    "survival": "Share alive",
    "density": "Deaths per year of age",
}


def _title(figure: Figure, *parts: str) -> None:
    figure.suptitle(
        ", ".join(filter(None, parts)), parse_math=False
    )  # a name may hold dollar signs


def table(
    cells: pd.DataFrame,
    curve: pd.DataFrame,
    estimate: "pd.Series[Any]",
    title: str,
    ax: Axes | None = None,
) -> Figure:
    """One table's rates, residuals if it has any, and density. In `ax`, the density alone.

    `cells` has ``age, rate`` and perhaps ``residual``, and `curve` has ``age, hazard, density``.
    """
    if ax:
        return _density(ax, curve, estimate)
    panels: Any = (
        ["rates", "residuals", "density"]
        if "residual" in cells
        else ["rates", "density"]
    )
    figure, axes = plt.subplot_mosaic(
        [panels], figsize=(3.3 * len(panels), 3.5), layout="constrained"
    )
    rates = cells["rate"].where(cells["rate"] > 0)
    axes["rates"].plot(
        cells["age"], rates, ".", color=OBSERVED, markersize=4, label="observed"
    )
    if "residual" in cells and np.isfinite(estimate["mode"]):
        fitted = curve[
            curve["age"].between(estimate["first_age"], estimate["last_age"] + 0.5)
        ]
        axes["rates"].plot(
            fitted["age"], fitted["hazard"], color=FITTED, label="fitted"
        )
        axes["rates"].legend(frameon=False)
        axes["residuals"].axhline(0, color=FITTED, linewidth=1)
        axes["residuals"].plot(cells["age"], cells["residual"], ".", color=OBSERVED)
        axes["residuals"].set_ylabel("Deviance residual")
    axes["rates"].set(
        yscale="log" if rates.notna().any() else "linear",
        ylabel="Deaths per person-year",
    )

    _density(axes["density"], curve, estimate)
    for panel in axes.values():
        panel.set_xlabel("Age (years)")
    _title(figure, title, f"flags: {estimate['flags']}" if estimate["flags"] else "")
    return figure


def _density(ax: Axes, curve: pd.DataFrame, estimate: "pd.Series[Any]") -> Figure:
    ax.plot(curve["age"], curve["density"], color=FITTED)
    ax.set(
        ylim=(0, None), xlabel="Age (years)", ylabel="Share of deaths per year of age"
    )
    if np.isfinite(estimate["mode"]):
        ax.axvline(estimate["mode"], color=MODE, linewidth=1)
        words = f"M = {estimate['mode']:.1f}"
        if np.isfinite(estimate["mode_low"]):
            ax.axvspan(
                estimate["mode_low"], estimate["mode_high"], color=MODE, alpha=0.2, lw=0
            )
            words += f"\n({estimate['mode_low']:.1f} to {estimate['mode_high']:.1f})"
        ax.text(0.04, 0.96, words, transform=ax.transAxes, va="top", color=MODE)
    return cast(Figure, ax.figure)


def trend(
    rows: pd.DataFrame,
    measures: dict[str, str] = MEASURES,
    colour: str = FITTED,
    ax: Axes | None = None,
    level: float = 0.95,
) -> Figure:
    """Estimates over time, with their intervals and flags. In `ax`, the first measure alone."""
    names = [name for name in measures if name == "mode" or rows[name].notna().any()]
    if ax:
        axes = [ax]
    else:
        axes = plt.subplots(
            1, len(names), figsize=(9.9, 3.3), squeeze=False, layout="constrained"
        )[1][0]
    interval = f"{100 * level:g}% interval"
    time, flagged = np.mean(time_span(rows), axis=0), rows["flags"] != ""
    for panel, name in zip(axes, names, strict=False):
        panel.plot(time, rows[name], color=colour)
        low, high = rows[f"{name}_low"], rows[f"{name}_high"]
        if low.notna().any():
            panel.fill_between(
                time, low, high, color=colour, alpha=0.2, lw=0, label=interval
            )
        if (flagged & rows[name].notna()).any():
            panel.plot(
                time[flagged], rows[name][flagged], "x", color="black", label="flagged"
            )
        panel.set(
            xlabel="Year of birth" if "cohort" in rows else "Year",
            ylabel=measures[name],
        )
        panel.locator_params(axis="x", integer=True, nbins=6)
    if axes[0].get_legend_handles_labels()[0]:
        axes[0].legend(frameon=False)
    figure = cast(Figure, axes[0].figure)
    if "population" in rows and not ax:
        _title(figure, *rows.iloc[0].loc[:"method"].drop(list(TIME), errors="ignore"))
    return figure


def curves(rows: pd.DataFrame) -> Figure:
    """The result of `modalage.curves`: hazard, survival and density, with a line for each table."""
    labels = rows.iloc[:, : list(rows).index("age")].drop(
        columns="last_year", errors="ignore"
    )
    varying = [name for name in labels if labels[name].nunique() > 1] or ["method"]
    tables = {
        " ".join(map(style.label, key)): own
        for key, own in rows.groupby(varying, sort=False)
    }
    keys = [
        own[varying[0]].iloc[0] if len(varying) == 1 else name
        for name, own in tables.items()
    ]
    figure, axes = plt.subplots(1, 3, figsize=(7.5, 3.2), layout="constrained")
    for ax, (column, unit) in zip(axes, CURVES.items(), strict=True):
        for key, (name, own) in zip(keys, tables.items(), strict=True):
            shade, low, high = (
                style.colour(key, keys),
                own[f"{column}_low"],
                own[f"{column}_high"],
            )
            ax.plot(
                own["age"],
                own[column],
                color=shade,
                lw=1.3,
                label=name.replace("$", r"\$"),
            )
            ax.fill_between(own["age"], low, high, color=shade, alpha=0.2, lw=0)
        ax.set(
            xlabel="Age (years)",
            ylabel=unit,
            yscale="log" if column == "hazard" else "linear",
        )
    figure.legend(
        *ax.get_legend_handles_labels(),
        loc="outside upper center",
        ncols=4,
        frameon=False,
    )
    return figure
