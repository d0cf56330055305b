"""The report's tables, pictures and phrases, ready for its template."""

from collections.abc import Sequence
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from modalage.data.labels import period_name, time_axis, time_span
from modalage.plotting.images import address, image

PANEL = (3.6, 3.0)  # inches, so that a phone shows a panel at about its own size


def panels(figure: Figure) -> dict[str, str]:
    """Each panel as an image of its own, by its axis' name, for a phone to stack."""
    images = {}
    figure.suptitle("")
    figure.set_layout_engine("none")
    figure.set_size_inches(*PANEL)
    for shown in figure.axes:
        for ax in figure.axes:
            ax.set_visible(ax is shown)
        shown.set_position((0.2, 0.16, 0.76, 0.81))
        images[shown.get_ylabel()] = address(image(figure, "svg"))
    return images


def period(row: Any) -> str:
    """The years or the cohort of a row of estimates, or "" if the data name none."""
    if time_axis(row).is_cohort:
        return f"born {row['cohort']}"
    return period_name(row["year"], row["last_year"])


def when(row: Any) -> str:
    """The same, as it follows "M" in a sentence."""
    if not period(row):
        return ""
    return f" {'for those' if time_axis(row).is_cohort else 'in'} {period(row)}"


def periods(rows: pd.DataFrame) -> str:
    """The periods of a series, with each run of years as a range."""
    first, last = map(pd.Series, time_span(rows))
    run = (~(first <= last.shift() + 1)).cumsum()
    return ", ".join(
        map(period_name, first.groupby(run).min(), last.groupby(run).max())
    )


def with_interval(row: Any, name: str) -> str:
    value, low, high = row[[name, f"{name}_low", f"{name}_high"]]
    if pd.isna(value):
        return ""
    return f"{value:.2f}" + ("" if pd.isna(low) else f" ({low:.2f} to {high:.2f})")


def table(estimates: pd.DataFrame, labels: Sequence[str], level: str) -> pd.DataFrame:
    """Estimates as text, led by these labels. A column with nothing is left out."""
    has_interval = estimates["mode_low"].notna().any()
    interval = f" ({level} interval)" if has_interval else ""
    headings = [name.capitalize() for name in labels]
    headings += [f"M{interval}", f"SD(M+){interval}", "Deaths", "Ages", "Flags"]
    lines = [
        [
            *(period(row) if name == "year" else row[name] for name in labels),
            with_interval(row, "mode") or "none",
            with_interval(row, "sd_above_mode"),
            "" if pd.isna(row["deaths"]) else f"{row['deaths']:,.0f}",
            "" if pd.isna(row["last_age"]) else "{first_age}–{last_age}".format(**row),
            row["flags"].replace(";", ", "),
        ]
        for _, row in estimates.iterrows()
    ]
    text = pd.DataFrame(lines, columns=headings)
    return text.loc[:, (text != "").any().to_numpy()]
