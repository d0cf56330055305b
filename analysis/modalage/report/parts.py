"""The pieces of the report's page, as HTML. Each escapes its text, so that a user's names stay text."""

import base64
import io
import warnings
from collections.abc import Sequence
from html import escape
from typing import Any

import matplotlib.pyplot as plt
import pandas as pd
from matplotlib.figure import Figure

from modalage.data.labels import period_name
from modalage.data.output import as_csv


def _address(content: bytes, kind: str) -> str:
    return f"data:{kind};base64,{base64.b64encode(content).decode()}"


def text(words: str, tag: str = "p", kind: str = "") -> str:
    return f'<{tag} class="{kind}">{escape(words)}</{tag}>'


def figure(drawing: Figure, caption: str) -> str:
    image = io.BytesIO()
    # The browser sets the text, in whatever script the names are: matplotlib need not have the glyphs.
    with (
        plt.rc_context({"svg.fonttype": "none"}),
        warnings.catch_warnings(action="ignore"),
    ):
        drawing.savefig(image, format="svg", metadata={"Date": None, "Creator": None})
    plt.close(drawing)
    source, caption = _address(image.getvalue(), "image/svg+xml"), escape(caption)
    picture = (
        f'<div class="wide" tabindex="0"><img src="{source}" alt="{caption}"></div>'
    )
    return f"<figure>{picture}<figcaption>{caption}</figcaption></figure>"


def period(row: Any) -> str:
    """The years or the cohort of a row of estimates, or "" if the data name none."""
    return (
        f"born {row['cohort']}"
        if "cohort" in row
        else period_name(row["year"], row["last_year"])
    )


def periods(rows: pd.DataFrame) -> str:
    """The same for a series, with each run of years as a range."""
    first, last = (
        rows["cohort" if "cohort" in rows else name] for name in ["year", "last_year"]
    )
    run = (first != last.shift() + 1).fillna(True).cumsum()
    return ", ".join(
        map(period_name, first.groupby(run).first(), last.groupby(run).last())
    )


def with_interval(row: Any, name: str) -> str:
    value, low, high = row[name], row[f"{name}_low"], row[f"{name}_high"]
    return (
        ""
        if pd.isna(value)
        else f"{value:.2f}" + ("" if pd.isna(low) else f" ({low:.2f} to {high:.2f})")
    )


def table(
    estimates: pd.DataFrame, labels: Sequence[str], level: float, kind: str = ""
) -> str:
    """Rows of estimates, each led by these of its columns. A column with nothing in it is left out."""
    rows = [row for _, row in estimates.iterrows()]
    interval = (
        f" ({100 * level:g}% interval)" if estimates["mode_low"].notna().any() else ""
    )
    columns = [
        (name.capitalize(), [period(r) if name == "year" else r[name] for r in rows])
        for name in labels
    ]
    columns += [
        (f"M{interval}", [with_interval(r, "mode") or "none" for r in rows]),
        (f"SD(M+){interval}", [with_interval(r, "sd_above_mode") for r in rows]),
        (
            "Deaths",
            ["" if pd.isna(r["deaths"]) else f"{r['deaths']:,.0f}" for r in rows],
        ),
        (
            "Ages",
            [
                "" if pd.isna(r["first_age"]) else f"{r['first_age']}–{r['last_age']}"
                for r in rows
            ],
        ),
        ("Flags", [r["flags"].replace(";", ", ") for r in rows]),
    ]
    columns = [
        (escape(name), [*map(escape, cells)]) for name, cells in columns if any(cells)
    ]
    head = "".join(f"<th>{name}</th>" for name, _ in columns)
    # On a phone a `stacked` table has a line for each cell, which takes its heading from data-name.
    cell = '<td data-name="{}">{}</td>' if kind == "stacked" else "<td>{1}</td>"
    lines = (
        "".join(cell.format(name, cells[at]) for name, cells in columns)
        for at in range(len(rows))
    )
    body = "\n".join(f"<tr>{line}</tr>" for line in lines)
    content = f"<thead><tr>{head}</tr></thead><tbody>{body}</tbody>"
    return f'<div class="wide"><table class="{kind}">{content}</table></div>'


def download(estimates: pd.DataFrame, words: str) -> str:
    address = _address(as_csv(estimates), "text/csv")
    return f'<p><a download="modal-age.csv" href="{address}">{escape(words)}</a></p>'
