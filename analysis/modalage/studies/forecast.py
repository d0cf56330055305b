"""Forecasts of M, SD(M+) and life expectancy. The model is in `projection`."""

from collections.abc import Iterable, Mapping
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from modalage.api.batches import selected
from modalage.data.counts import Counts
from modalage.data.errors import InputError
from modalage.data.labels import (
    TIME,
    Span,
    in_years,
    is_all_causes,
    labelled,
    series_number,
    time_axis,
    time_span,
)
from modalage.demography.spliced import FIRST_AGE
from modalage.estimators.contract import Options
from modalage.studies import projection
from modalage.studies.projection import LONG_RUN, RECENT
from modalage.studies.series import (
    ADULT_AGES,
    all_deaths,
    as_is,
    first_ages,
    merged,
    series_flags,
    values_of,
)

FEWEST_YEARS = 15
FURTHEST = 100  # years ahead
MEASURES = ["mode", "sd_above_mode", "expectancy"]
SERIES = ["population", "sex"]
COLUMNS = [name + end for name in MEASURES for end in ["", "_low", "_high"]]


def forecast(
    counts: Counts,
    to: int,
    *,
    population: str | Iterable[str] | None = None,
    sex: str | Iterable[str] | None = None,
    years: Span | None = None,
    where: Mapping[str, Any] | None = None,
    ages: Span | None = None,
    level: float = 0.95,
    past: bool = False,
    progress: bool = False,
) -> pd.DataFrame:
    """Forecast M, SD(M+) and life expectancy, for each year up to the year `to`.

    The sexes are forecast together, and each population borrows its pace in part from
    the others in `counts`. A year of shock, such as an epidemic, is left out.

    Parameters
    ----------
    counts : Counts
        Single calendar years, at least 15 of them.
    to : int
    population, sex, where : optional
        The series to return, as in `estimate`. The others still lend their pace.
    years : (first, last) or set, optional
        The years that the forecast may know.
    ages : (first, last), optional
        The ages to smooth, by default from 30. Life expectancy is at the first of them.
    past : bool
        Put the years of the data first, with their smoothed values and no interval.
    level, progress
        As in `estimate`.

    Returns
    -------
    DataFrame
        The labels, ``year`` and ``from_age``; ``mode``, ``sd_above_mode`` and
        ``expectancy``, each with its ``_low`` and ``_high``; and the ``flags`` of the
        years behind the forecast.

    Examples
    --------
    >>> import modalage
    >>> ahead = modalage.forecast(modalage.load_sample(), to=2030, sex="female")
    >>> ahead[["mode_low", "mode", "mode_high"]].round().values[-1].tolist()
    [88.0, 90.0, 93.0]
    """
    Options(ages=ages, level=level)  # refuses bad values before any work
    ages = ADULT_AGES if ages is None else ages
    shown = selected(counts, population, sex, years, where)
    shown = all_deaths(shown, "a forecast", FEWEST_YEARS)
    _check(shown, to)
    if first_ages(shown, ages).min() < FIRST_AGE:
        raise InputError(
            f"a forecast is of adult deaths, so its ages start at {FIRST_AGE} or later"
        )

    known = _with_lenders(counts, shown, years)
    names = [name for name in known.labels if name not in TIME]
    from_ages = first_ages(known, ages)
    found = []
    for from_age in first_ages(shown, ages).unique():  # only like can lend to like
        alike = known.take(from_ages.index[from_ages == from_age])
        alike = alike.select(ages=(from_age, np.max(ages)))
        table = values_of(alike, ["expectancy"], None, progress=progress, **as_is(alike))

        # Whatever their labels, populations are numbered for the model.
        number = series_number(table[names], but=["sex"])
        yearly = table[["sex", "year", *MEASURES, "flags"]].assign(population=number)
        rows = carried_on(yearly, to, level)
        rows = pd.concat([yearly, rows], ignore_index=True) if past else rows
        firsts = yearly[SERIES].drop_duplicates().reset_index(names="table")
        rows = firsts.merge(rows).sort_values(["table", "year"]).assign(from_age=from_age)
        results = rows[["year", "from_age", *COLUMNS, "flags"]]
        found.append(labelled(table.loc[rows["table"], names], results))
    every = pd.concat(found)
    wanted = shown.labels[names].drop_duplicates()
    return wanted.set_axis(every.columns[: len(names)], axis=1).merge(every)


def carried_on(
    table: pd.DataFrame, to: int, level: float = 0.95, recent: int = RECENT
) -> pd.DataFrame:
    """The forecast of every population and sex in a table of yearly measures."""
    is_sound = ~table["flags"].str.contains("edge|no-convergence")
    sound = table[MEASURES].where(is_sound & table[MEASURES].notna().all(axis=1))
    wide = table[[*SERIES, "year"]].join(sound).pivot(index="year", columns=SERIES)
    wide = wide.reindex(range(wide.index.min(), wide.index.max() + 1))
    wide["sd_above_mode"] = np.log(wide["sd_above_mode"])  # so that it stays positive
    is_shock = projection.shocks(wide["expectancy"])
    reach = stdtrit(LONG_RUN - 2, Options(level=level).quantiles[1])

    found = []
    last_years = table.groupby("population")["year"].transform("max")
    for last, ending in table[last_years < to].groupby(last_years):
        future = np.arange(last + 1, to + 1)
        usable = wide["mode"].loc[:last].notna()
        is_enough = (usable.sum() >= FEWEST_YEARS) & usable.tail(RECENT).any()
        columns = {}
        for name in MEASURES if is_enough.any() else []:
            y = wide[name].mask(is_shock).loc[:last, is_enough]
            value, error = projection.carried_on(y, future, name, recent)
            back = np.exp if name == "sd_above_mode" else np.positive
            columns[name] = back(value)
            columns[f"{name}_low"] = back(value - reach * error)
            columns[f"{name}_high"] = back(value + reach * error)
        for series, years in ending.groupby(SERIES):
            values = {n: one[series] for n, one in columns.items() if series in one}
            rows = pd.DataFrame(values, future, COLUMNS, float).reset_index(names="year")
            flags = _flags(years.set_index("year"), usable[series], is_shock[series])
            flags = flags if values else merged([flags, "no-data"])
            found.append(rows.assign(population=series[0], sex=series[1], flags=flags))
    return pd.concat(found, ignore_index=True)


def _flags(years: pd.DataFrame, usable: pd.Series, is_shock: pd.Series) -> str:
    """Those of the last years, and `shock` if the very last was passed over as one."""
    years = years.tail(LONG_RUN)
    flags = series_flags(years, usable[years.index], 1)
    return merged([flags, "shock" if is_shock[years.index[-1]] else ""])


def _with_lenders(counts: Counts, shown: Counts, years: Span | None) -> Counts:
    """All the source's single years, of all causes, that the forecast may know."""
    if "total" not in set(shown.labels["sex"]):
        counts = counts.without_totals()
    labels = counts.labels
    is_single = (labels["year"] == labels["last_year"]).fillna(False).to_numpy(bool)
    wanted = is_single & is_all_causes(labels) & in_years(labels, years)
    return counts.take(labels.index[wanted])


def _check(counts: Counts, to: int) -> None:
    first, last = time_span(counts.labels)
    if time_axis(counts.labels).is_cohort or (first != last).any():
        raise InputError(
            "a forecast needs single calendar years, not cohorts or longer periods"
        )
    end = int(last.max())
    if not (isinstance(to, Integral) and end < to <= end + FURTHEST):
        raise InputError(
            f"a forecast goes to a year from {end + 1} to {end + FURTHEST}, not to {to!r}"
        )
