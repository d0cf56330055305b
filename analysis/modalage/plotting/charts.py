"""Charts with the browser's own controls, for a page or a notebook.

Everything is computed beforehand and travels with the chart, so it needs no server and no network.
"""

import html
import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from modalage.plotting.style import COLOURS, PALETTE, label


@dataclass(frozen=True, repr=False)
class Chart:
    """What charts.js draws."""

    kind: str
    content: dict[str, Any]

    def __repr__(self) -> str:
        return f"<an interactive {self.kind}>"

    def _repr_html_(self) -> str:
        data = json.dumps(
            self.content, separators=(",", ":"), ensure_ascii=False, allow_nan=False
        )
        data = html.escape(data, quote=False).replace("'", "&#39;")
        script, style = (
            Path(__file__).with_suffix(end).read_text("utf-8")
            for end in (".js", ".css")
        )
        return (
            f"<modalage-chart kind='{self.kind}' content='{data}' look='{html.escape(style)}'>"
            "This chart needs JavaScript. In a notebook, run its cell."
            f"</modalage-chart><script>{script}</script>"
        )


@dataclass(frozen=True)
class Panel:
    """A curve that the slider moves, in front of a grey one that stays."""

    quantity: str
    curves: ArrayLike  # a row for each position of the slider
    fixed: ArrayLike
    dots: bool = False  # draw the grey one as points
    log: bool = False


def _short(values: Any, digits: int = 4) -> list[float | None]:
    """More digits than a screen can show would only make the page larger."""
    return [
        float(f"{value:.{digits}g}") if np.isfinite(value) else None for value in values
    ]


def slider(
    ages: ArrayLike,
    panels: Sequence[Panel],
    notes: Mapping[str, str],
    name: str,
    start: int = 0,
) -> Chart:
    """Stack panels over age. `notes` maps each value of the quantity `name` to a line about it.

    Examples
    --------
    >>> panel = Panel("Hazard", curves=[[0.1, 0.2], [0.05, 0.1]], fixed=[0.1, 0.2])
    >>> slider([80, 87], [panel], {"85": "as before", "92": "halved"}, "M")
    <an interactive slider>
    """
    drawn = [
        vars(one)
        | {
            "curves": list(map(_short, np.asarray(one.curves))),
            "fixed": _short(one.fixed),
        }
        for one in panels
    ]
    stops = {"name": name, "stops": list(notes.items()), "start": start % len(notes)}
    return Chart(
        "slider",
        stops | {"ages": _short(ages, 6), "panels": drawn, "colour": PALETTE[0]},
    )


def explorer(
    table: pd.DataFrame, measures: Mapping[str, str], chosen: Iterable[str]
) -> Chart:
    """Yearly estimates with a panel for each sex, in which the reader picks populations and a measure.

    `measures` maps columns to their names. One that has `_low` and `_high` beside it gets a band.
    """
    ends = [f"{name}{end}" for name in measures for end in ("", "_low", "_high")]
    sexes, first = list(table["sex"].unique()), set(chosen)

    def series(rows: pd.DataFrame) -> dict[str, Any]:
        years = range(rows["year"].min(), rows["year"].max() + 1)
        rows = rows.set_index("year").reindex(years)  # a missing year breaks the line
        numbers = {name: _short(rows[name], 5) for name in ends if name in rows}
        return numbers | {
            "from": years[0],
            "flags": {y: f for y, f in rows["flags"].dropna().items() if f},
        }

    populations: list[dict[str, Any]] = [
        {"name": label(code), "colour": COLOURS.get(str(code)), "chosen": code in first}
        | {"sexes": {label(sex): series(own) for sex, own in rows.groupby("sex")}}
        for code, rows in table.groupby("population")
    ]
    return Chart(
        "explorer",
        {
            "populations": sorted(
                populations, key=lambda population: population["name"]
            ),
            "sexes": list(map(label, sexes)),
            "measures": dict(measures),
            "years": [int(table["year"].min()), int(table["year"].max())],
            "palette": [*PALETTE, "#882255", "#222222"],
        },
    )
