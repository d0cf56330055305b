"""Charts with the browser's own controls, for a page or a notebook.

Everything is computed beforehand and travels with the chart, so it needs no server and
no network.
"""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import jinja2
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from modalage.plotting.style import COLOURS, PALETTE, label

# One colour of each hue, so that thin lines can be told apart.
DISTINCT = ["#0072B2", "#D55E00", "#222222", "#009E73", "#CC79A7", "#DDB300"]
ELEMENT = jinja2.Template(
    "<modalage-chart kind='{{ kind }}' content='{{ content }}' look='{{ look }}'>"
    "This chart needs JavaScript. In a notebook, run its cell."
    "</modalage-chart><script>{{ script | safe }}</script>",
    autoescape=True,
)


@dataclass(frozen=True, repr=False)
class Chart:
    """What charts.js draws."""

    kind: str
    content: dict[str, Any]

    def __repr__(self) -> str:
        return f"<an interactive {self.kind}>"

    def _repr_html_(self) -> str:
        return ELEMENT.render(
            kind=self.kind,
            content=json.dumps(self.content, separators=(",", ":"), allow_nan=False),
            look=Path(__file__).with_suffix(".css").read_text("utf-8"),
            script=Path(__file__).with_suffix(".js").read_text("utf-8"),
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
    """Curves over age, which the reader changes by moving a slider.

    Parameters
    ----------
    ages : array_like
        The ages at which every curve is given.
    panels : list of Panel
    notes : dict
        Each position of the slider, as text, with a line about it.
    name : str
        The quantity that the slider sets.
    start : int
        The position at which it starts, counted as in a list.

    Examples
    --------
    >>> panel = Panel("Hazard", curves=[[0.1, 0.2], [0.05, 0.1]], fixed=[0.1, 0.2])
    >>> slider([80, 87], [panel], {"85": "as before", "92": "halved"}, "M")
    <an interactive slider>
    """
    content = {
        "ages": _short(ages, 6),
        "panels": [_drawn(panel) for panel in panels],
        "name": name,
        "stops": list(notes.items()),
        "start": start % len(notes),
        "colour": PALETTE[0],
    }
    return Chart("slider", content)


def _drawn(panel: Panel) -> dict[str, Any]:
    curves = [_short(curve) for curve in np.asarray(panel.curves)]
    return vars(panel) | {"curves": curves, "fixed": _short(panel.fixed)}


def _series(rows: pd.DataFrame, measures: Iterable[str]) -> dict[str, Any]:
    """One population and sex, with every year from its first to its last."""
    years = range(rows["year"].min(), rows["year"].max() + 1)
    rows = rows.set_index("year").reindex(years)  # a missing year breaks the line
    columns = [name + end for name in measures for end in ["", "_low", "_high"]]
    numbers = {name: _short(rows[name], 5) for name in columns if name in rows}
    flags = {year: words for year, words in rows["flags"].dropna().items() if words}
    return numbers | {"from": years[0], "flags": flags}


def explorer(
    table: pd.DataFrame,
    measures: Mapping[str, str],
    chosen: Sequence[str],
    since: int | None = None,
) -> Chart:
    """Yearly estimates, of which the reader picks populations, a measure and years.

    The reader's choices are kept in the page's address, so a view can be shared.

    Parameters
    ----------
    table : DataFrame
        With the columns ``population``, ``sex``, ``year`` and ``flags``.
    measures : dict
        The columns to offer, with their names. One that has ``_low`` and ``_high``
        beside it gets a band.
    chosen : list of str
        The populations that are shown at first.
    since : int, optional
        The first year that is shown at first.
    """
    populations: list[dict[str, Any]] = [
        {
            "code": code,
            "name": label(code),
            "colour": COLOURS.get(str(code)),
            "sexes": {sex: _series(own, measures) for sex, own in rows.groupby("sex")},
        }
        for code, rows in table.groupby("population")
    ]
    sexes = list(table["sex"].unique())
    first = int(table["year"].min())
    last = int(table["year"].max())
    shown = table[table["population"].isin(chosen)]
    last_in_common = min(shown.groupby("population")["year"].max(), default=last)
    opening = {
        "populations": ",".join(chosen),
        "measure": next(iter(measures)),
        "sex": sexes[0],
        "from": max(first, since or first),
        "to": last,
        "year": last_in_common,
    }
    content = {
        "populations": sorted(populations, key=lambda population: population["name"]),
        "sexes": {sex: label(sex) for sex in sexes},
        "measures": dict(measures),
        "years": [first, last],
        "palette": DISTINCT,
        "opening": opening,
    }
    return Chart("explorer", content)
