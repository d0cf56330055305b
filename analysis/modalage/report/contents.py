"""What the report tells: the estimates, and for each series a closer look."""

import warnings
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from modalage.api.batches import SELECTION, fit_all, has_deaths_only, selected
from modalage.api.estimation import estimate
from modalage.api.result import Fit
from modalage.data.counts import Counts
from modalage.data.errors import DataWarning, InputError
from modalage.data.labels import TIME, in_table_order, listed, period_name, time_span
from modalage.data.life_tables import LifeTable
from modalage.data.output import as_csv
from modalage.demography.measures import measure_names
from modalage.estimators.contract import Options
from modalage.estimators.methods import METHODS
from modalage.inference.flags import MEANINGS
from modalage.plotting import fits as plots
from modalage.plotting.images import address
from modalage.plotting.style import colour, label
from modalage.report import parts
from modalage.studies.difference import difference
from modalage.studies.pairs import fits_at

MOST_SECTIONS = 12
NOT_OF_ONE_FIT = [*SELECTION, "methods", "together", "progress"]


def contents(
    data: Counts | LifeTable, measures: Any = (), **options: Any
) -> dict[str, Any]:
    """Everything that the template shows. `options` are those of `estimate`."""
    measures = measure_names(measures or [])
    fits = fit_all(data, **options)
    estimates = in_table_order(fit.rows(measures) for fit in fits)
    choice = {key: options[key] for key in SELECTION if key in options}
    tables = selected(data, **choice)
    fitting = {key: options[key] for key in options if key not in NOT_OF_ONE_FIT}
    settings = Options(**fitting, together=options.get("together"))
    pool = options.get("pool")

    method = fits[0].method
    fits = [fit for fit in fits if fit.method == method]
    rows = estimates[estimates["method"] == method].reset_index(drop=True)
    labels = [name for name in tables.labels.columns if name not in TIME]
    series = dict(list(rows.groupby(labels, sort=False)))
    latest = {key: _latest(own, pool) for key, own in series.items()}
    sections = []
    for key in list(series)[:MOST_SECTIONS]:
        own = tables.select(where=dict(zip(labels, key, strict=True)))
        section = _section(own, series[key], latest[key], fitting, fits)
        section["name"] = _name(key)
        section["gap"] = _sex_gap(series, key, pool, fits)
        sections.append(section)
    compared = pd.concat([estimates, *(one["estimates"] for one in sections)])
    compared = compared.drop_duplicates([*tables.labels, "method"])

    first, last = time_span(tables.labels)
    is_short = last - first + 1 < (pool or 0)
    widths = np.concatenate([block.n for block in tables.blocks])
    populations = set(rows["population"])
    return {
        "options": options,
        "settings": settings,
        "methods": [METHODS[name] for name in compared["method"].unique()],
        "labels": labels,
        "headline": pd.concat(latest.values()),
        "download": address(as_csv(estimates), "text/csv"),
        "sections": sections,
        "compared": compared,
        "flags": _flags(compared, method, labels),
        "MOST_SECTIONS": MOST_SECTIONS,
        "is_life_table": isinstance(data, LifeTable),
        "deaths_only": has_deaths_only(data),
        "has_groups": np.any(np.isfinite(widths) & (widths > 1)),
        "short_periods": listed(map(period_name, first[is_short], last[is_short]), 12),
        "origins": [one for one in data.origins if populations & set(one.populations)],
    }


def _name(key: tuple[Any, ...]) -> str:
    population, sex, *others = key
    who = f"{label(population)}: {label(sex).lower()}"
    return ", ".join(filter(None, [who, *others]))


def _latest(rows: pd.DataFrame, pool: int | None) -> pd.DataFrame:
    """The last row with an estimate. Years left over from pooling do not count."""
    if rows["mode"].notna().any():
        rows = rows.dropna(subset="mode")
    first, last = time_span(rows)
    if pool:
        rows = rows[~(last - first < np.max(last - first))]
    return rows.tail(1)


def _section(
    series: Counts | LifeTable,
    rows: pd.DataFrame,
    latest: pd.DataFrame,
    fitting: dict[str, Any],
    fits: list[Fit],
) -> dict[str, Any]:
    """One series: its latest table in a picture and by every method, and its past."""
    row = latest.iloc[0]
    if pd.isna(row["mode"]):
        return {"row": row, "estimates": latest}
    (first,), (last,) = time_span(latest)
    table = series if len(rows) == 1 else series.select(years=(int(first), int(last)))
    found = [latest]
    for name in [name for name in METHODS if name != row["method"]]:
        own = series if METHODS[name].is_surface else table
        # A method that cannot take the data has no row. Its flags stand for its notes.
        with (
            suppress(InputError),
            warnings.catch_warnings(action="ignore", category=DataWarning),
        ):
            other = estimate(own, name, **fitting)
            found.append(other.merge(latest[list(series.labels)]))
    (fit,) = fits_at(fits, latest.index)
    firsts, lasts = time_span(rows)
    shade = colour(row["sex"])
    return {
        "row": row,
        "fit": parts.panels(fit.plot()),
        "estimates": pd.concat(found),
        "over_time": _over_time(rows, plots.MEASURES, shade, fit.options.level),
        "overlap": (firsts[1:] <= lasts[:-1]).any(),
    }


def _over_time(
    rows: pd.DataFrame, measures: dict[str, str], shade: str, level: float
) -> dict[str, str]:
    if rows["mode"].count() < 2:
        return {}
    return parts.panels(plots.trend(rows, measures, shade, level=level))


def _sex_gap(
    series: dict[Any, pd.DataFrame], key: Any, pool: int | None, fits: list[Fit]
) -> dict[str, Any] | None:
    """After the second of a population's two sexes, the women's M minus the men's."""
    population, _, *others = key
    both = [(population, sex, *others) for sex in ["female", "male"]]
    if [one for one in series if one in both][1:] != [key]:
        return None
    women, men = (series[one].dropna(subset="mode") for one in both)
    time = [name for name in TIME if name in women]
    if women.merge(men[time]).empty:
        return None
    # Rows are quick, and will do for a band. The gap that is quoted comes from the two
    # fits, so that its interval is that of `modalage difference`.
    gap = difference(women.merge(men[time]), men.merge(women[time]))
    when = _latest(gap, pool)[time]
    sides = [rows[time].reset_index().merge(when) for rows in [women, men]]
    places = [side["index"].item() for side in sides]
    level = fits[0].options.level
    return {
        "row": difference(*fits_at(fits, places), of="mode").iloc[0],
        "over_time": _over_time(gap, {"mode": "Gap in M (years)"}, colour("M"), level),
    }


def _flags(
    estimates: pd.DataFrame, method: str, labels: list[str]
) -> Iterator[tuple[str, str, pd.DataFrame, list[str]]]:
    """Each flag raised: its meaning, its rows, and where the main method has it."""
    for word, meaning in MEANINGS.items():
        flagged = estimates[estimates["flags"].str.contains(word)]
        own = flagged[flagged["method"] == method].groupby(labels, sort=False)
        places = [
            ": ".join(filter(None, [_name(key), parts.periods(rows)]))
            for key, rows in own
        ]
        if len(flagged):
            yield word, meaning, flagged, places
