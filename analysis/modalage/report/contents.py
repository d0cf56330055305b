"""What the report tells: the estimates, and for each series a closer look."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from modalage.api.batches import SELECTION, fit_all, selected
from modalage.api.estimation import estimate, fit
from modalage.api.result import Fit
from modalage.data.counts import Counts
from modalage.data.errors import InputError
from modalage.data.labels import TIME, time_span
from modalage.data.life_tables import LifeTable
from modalage.data.output import as_csv
from modalage.estimators.contract import Options
from modalage.estimators.methods import METHODS
from modalage.inference.flags import MEANINGS
from modalage.plotting import fits as plots
from modalage.plotting.style import colour, label
from modalage.report import parts, wording
from modalage.studies.difference import difference

MOST_SECTIONS = 12
NOT_OF_ONE_FIT = [*SELECTION, "methods", "measures", "together", "progress"]


def contents(data: Counts | LifeTable, options: dict[str, Any]) -> dict[str, Any]:
    """Everything that the template shows. `options` are those of `estimate`."""
    estimates = estimate(data, **options)
    tables = selected(
        data, **{key: options[key] for key in SELECTION if key in options}
    )
    fitting = {key: options[key] for key in options if key not in NOT_OF_ONE_FIT}
    settings = Options(**fitting, together=options.get("together"))
    method = estimates["method"].iloc[0]
    rows = estimates[estimates["method"] == method].reset_index(drop=True)
    labels = [name for name in tables.labels.columns if name not in TIME]
    series = dict(list(rows.groupby(labels, sort=False)))
    latest = {key: _latest(own, "pool" in options) for key, own in series.items()}

    # A member of a family cannot be fitted again on its own.
    family = []
    if settings.together:
        family = fit_all(
            tables, sex=options.get("sex"), together=settings.together, **fitting
        )

    sections = []
    for key in list(series)[:MOST_SECTIONS]:
        own = tables.select(where=dict(zip(labels, key, strict=True)))
        section = _section(own, series[key], latest[key], fitting, family)
        section["name"] = _name(key)
        section["gap"] = _sex_gap(series, key, "pool" in options, settings.level)
        sections.append(section)
    compared = pd.concat([estimates, *(one["estimates"] for one in sections)])
    compared = compared.drop_duplicates([*tables.labels, "method"])
    paragraph = wording.methods_paragraph(
        [METHODS[name] for name in compared["method"].unique()],
        settings,
        options,
        tables,
    )
    headline = pd.concat(latest.values())
    return {
        "method": method,
        "is_default": "methods" not in options,
        "is_pooled": "pool" in options,
        "is_life_table": isinstance(data, LifeTable),
        "level": f"{100 * settings.level:g}%",
        "headline": parts.table(headline, [*labels, "year"], settings.level),
        "download": parts.address(as_csv(estimates), "text/csv"),
        "sections": sections,
        "flags": list(_flags(compared, method, labels)),
        "paragraph": paragraph,
        "references": wording.references(paragraph),
        "files": [
            (Path(origin.file).name, origin.date, origin.sha256)
            for origin in data.origins
            if set(origin.populations) & set(estimates["population"])
        ],
    }


def _name(key: tuple[Any, ...]) -> str:
    population, sex, *others = key
    return ", ".join(
        filter(None, [f"{label(population)}: {label(sex).lower()}", *others])
    )


def _latest(rows: pd.DataFrame, is_pooled: bool) -> pd.DataFrame:
    """The last row with an estimate. Years left over from pooling do not count."""
    if rows["mode"].notna().any():
        rows = rows.dropna(subset="mode")
    first, last = time_span(rows)
    if is_pooled:
        rows = rows[~(last - first < np.max(last - first))]
    return rows.tail(1)


def _section(
    series: Counts | LifeTable,
    rows: pd.DataFrame,
    latest: pd.DataFrame,
    fitting: dict[str, Any],
    family: list[Fit],
) -> dict[str, Any]:
    """One series: its latest table in a picture and by every method, and its past."""
    row = latest.iloc[0]
    if pd.isna(row["mode"]):
        return {"row": row, "estimates": latest}
    (first,), (last,) = time_span(latest)
    table = series if len(rows) == 1 else series.select(years=(int(first), int(last)))

    def tables_for(method: str) -> Counts | LifeTable:
        return series if METHODS[method].is_surface else table

    found = [latest]
    for name in METHODS:
        if name != row["method"]:
            with suppress(InputError):  # a method that cannot take the data has no row
                other = estimate(tables_for(name), name, **fitting)
                found.append(other.merge(latest[list(series.labels)]))
    estimates = pd.concat(found)
    for fitted in family:
        if row.name in fitted.tables.labels.index:
            fitted = fitted.take(np.flatnonzero(fitted.tables.labels.index == row.name))
            break
    else:
        fitted = fit(tables_for(row["method"]), row["method"], **fitting)
    level = fitted.options.level
    firsts, lasts = time_span(rows)
    return {
        "row": row,
        "is_law": METHODS[row["method"]].kind == "law",
        "is_reading": METHODS[row["method"]].kind == "life table",
        "fit": parts.panels(fitted.plot(None if np.isnan(first) else int(first))),
        "estimates": estimates,
        "side_by_side": parts.table(estimates, ["method"], level),
        "over_time": _over_time(rows, plots.MEASURES, colour(row["sex"]), level),
        "overlap": (firsts[1:] <= lasts[:-1]).any(),
    }


def _over_time(
    rows: pd.DataFrame, measures: dict[str, str], shade: str, level: float
) -> dict[str, str]:
    if rows["mode"].count() < 2:
        return {}
    return parts.panels(plots.trend(rows, measures, shade, level=level))


def _sex_gap(
    series: dict[Any, pd.DataFrame], key: tuple[Any, ...], is_pooled: bool, level: float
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
    gap = difference(women.merge(men[time]), men.merge(women[time]))
    return {
        "row": _latest(gap, is_pooled).iloc[0],
        "over_time": _over_time(gap, {"mode": "Gap in M (years)"}, colour("M"), level),
    }


def _flags(
    estimates: pd.DataFrame, method: str, labels: list[str]
) -> Iterator[dict[str, Any]]:
    """Each flag that was raised, with the tables for which the main method has it."""
    for word, meaning in MEANINGS.items():
        flagged = estimates[estimates["flags"].str.contains(word)]
        if flagged.empty:
            continue
        own = flagged[flagged["method"] == method].groupby(labels, sort=False)
        places = [
            ": ".join(filter(None, [_name(key), parts.periods(rows)]))
            for key, rows in own
        ]
        yield {
            "word": word,
            "share": f"{len(flagged)} of {len(estimates)}",
            "meaning": meaning,
            "places": places[:MOST_SECTIONS],
            "more": len(places[MOST_SECTIONS:]),
            "methods": flagged["method"].unique(),
        }
