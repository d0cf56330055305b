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
    Span,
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
    with_its_ends,
    with_margin,
    yearly,
)

FEWEST_YEARS = 15
FURTHEST = 100  # years ahead
MEASURES = ["mode", "sd_above_mode", "expectancy"]
SERIES = ["population", "sex"]
COLUMNS = with_its_ends(*MEASURES)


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
    [88.0, 92.0, 96.0]
    """
    Options(ages=ages, level=level)  # refuses bad values before any work
    ages = ADULT_AGES if ages is None else ages
    counts = yearly(counts)
    shown = selected(counts, population, sex, years, where)
    shown = all_deaths(shown, "a forecast", FEWEST_YEARS)
    _check(shown, to)
    if first_ages(shown, ages).min() < FIRST_AGE:
        raise InputError(
            f"a forecast is of adult deaths, so its ages start at {FIRST_AGE} or later"
        )

    known = _with_lenders(counts, shown, years)
    from_ages = first_ages(known, ages)
    oldest = max(ages) if isinstance(ages, Iterable) else ages
    found = []
    for from_age in first_ages(shown, ages).unique():  # only like can lend to like
        alike = known.take(from_ages.index[from_ages == from_age])
        adults = alike.select(ages=(from_age, oldest))
        found.append(_forecast(adults, from_age, to, level, past, progress))
    every = pd.concat(found)
    wanted = shown.labels.drop(columns=["year", "last_year"]).drop_duplicates()
    return wanted.set_axis(every.columns[: wanted.shape[1]], axis=1).merge(every)


def _forecast(
    counts: Counts, from_age: int, to: int, level: float, past: bool, progress: bool
) -> pd.DataFrame:
    table = values_of(counts, ["expectancy"], None, progress=progress, **as_is(counts))
    labels = table[counts.labels.columns.drop(["year", "last_year"])]
    # A mode beyond the last closed age will do, but not a fit that found no peak.
    is_sound = table[["mode_low", *MEASURES]].notna().all(axis=1)
    known = table[["sex", "year", "flags"]].join(table[MEASURES][is_sound])
    # Whatever their labels, populations are numbered for the model.
    known["population"] = series_number(labels, but=["sex"])
    rows = carried_on(known, to, level)
    if past:
        rows = pd.concat([known, rows])
    firsts = known[SERIES].drop_duplicates().reset_index(names="table")
    rows = firsts.merge(rows).sort_values(["table", "year"])
    results = rows.assign(from_age=from_age)[["year", "from_age", *COLUMNS, "flags"]]
    return labelled(labels.loc[rows["table"]], results)


def carried_on(
    table: pd.DataFrame, to: int, level: float = 0.95, recent: int = RECENT
) -> pd.DataFrame:
    """The forecast of every population and sex in a table of yearly measures."""
    wide: Any = table.pivot(index="year", columns=SERIES, values=MEASURES)
    wide = wide.reindex(range(wide.index.min(), wide.index.max() + 1))
    is_shock: Any = projection.shocks(wide["expectancy"])

    found = []
    last_years = table.groupby("population")["year"].transform("max")
    for last in last_years[last_years < to].unique():
        future = pd.Index(range(last + 1, to + 1), name="year")
        usable = wide["mode"].loc[:last].notna()
        is_enough = (usable.sum() >= FEWEST_YEARS) & usable.tail(RECENT).any()
        columns: dict[str, Any] = {}
        for name in MEASURES if is_enough.any() else []:
            y = wide[name].mask(is_shock).loc[:last, is_enough]
            columns |= _ahead(y, future, name, level, recent)
        every: Any = table[last_years == last].set_index("year").groupby(SERIES)
        for series, years in every:
            own = {name: one.get(series) for name, one in columns.items()}
            rows = pd.DataFrame(own, future, COLUMNS, float).reset_index()
            years = years.tail(LONG_RUN)
            words = [
                series_flags(years["flags"], years["mode"].notna(), 1),
                "shock" if is_shock.at[years.index[-1], series] else "",
                "" if is_enough[series] else "no-data",
            ]
            flags = merged(words)
            found.append(rows.assign(population=series[0], sex=series[1], flags=flags))
    return pd.concat(found, ignore_index=True)


def _ahead(
    y: Any, future: pd.Index, name: str, level: float, recent: int
) -> dict[str, Any]:
    """A measure and the ends of its interval, each with a column for every series."""
    is_positive = name == "sd_above_mode"  # which its logarithm keeps it
    y = np.log(y) if is_positive else y
    value, error = projection.extrapolated(y, future.to_numpy(), name, recent)
    margin = stdtrit(LONG_RUN - 2, Options(level=level).quantiles[1]) * error
    ends = with_margin(name, value, margin)
    return {key: np.exp(one) if is_positive else one for key, one in ends.items()}


def _with_lenders(counts: Counts, shown: Counts, years: Span | None) -> Counts:
    """All the source's single years, of all causes, that the forecast may know."""
    counts = counts.select(years=years)
    wants_totals = "total" in set(shown.labels["sex"])
    counts = counts.with_totals() if wants_totals else counts.without_totals()
    labels = counts.labels
    is_single = (labels["year"] == labels["last_year"]).fillna(False).to_numpy(bool)
    return counts.take(labels.index[is_single & is_all_causes(labels)])


def _check(counts: Counts, to: int) -> None:
    first, last = time_span(counts.labels)
    if time_axis(counts.labels).is_cohort or (first != last).any():
        raise InputError(
            "a forecast needs single calendar years, not cohorts or longer periods"
        )
    end = int(last.max())
    if not (isinstance(to, Integral) and end < to <= end + FURTHEST):
        raise InputError(
            f"a forecast goes to a year from {end + 1} to {end + FURTHEST}, "
            f"not to {to!r}"
        )
