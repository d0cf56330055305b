"""Forecasts by shifting and stretching the distribution of deaths (Basellini and Camarda 2019).

The standard f is the mean of the years' smooth densities, aligned at their modes. A year's density is

    d(x) proportional to f((x - M) / s),    with one stretch s below M and another above it.

The two stretches are those that give the year's own SD(M+) and life expectancy. M and their logarithms go on
as random walks with drift, seen through noise, and the intervals come from simulating these.
"""

from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from modalage.api.arguments import checked
from modalage.api.batches import selected
from modalage.api.block_estimates import Estimates
from modalage.api.fitting import fit_block, methods_for
from modalage.data.arrays import Array
from modalage.data.counts import Counts
from modalage.data.errors import InputError
from modalage.data.labels import Span
from modalage.demography.curve import follow
from modalage.demography.modal_measures import expectancy
from modalage.estimators.registry import FIRST_AGE, Options, methods
from modalage.inference.intervals import with_ends
from modalage.studies.series import (
    ADULT_AGES,
    Series,
    all_deaths,
    first_age,
    of_each_series,
    series_flags,
)
from modalage.studies.walks import walk_on

FEWEST_YEARS = 15
FURTHEST = 100  # years ahead
MEASURES = ["mode", "sd_above_mode", "expectancy"]


class Standard(NamedTuple):
    """All that the three measures need of f, with u = x - M."""

    from_age: int
    p: float  # the integral of f(u) below the mode
    below: float  # that of -u f(u)
    above: float  # that of u f(u) above the mode
    sd: float  # its SD(M+)

    @classmethod
    def of(cls, years: pd.DataFrame, from_age: int) -> "Standard":
        M, sd, e, l_M, e_M = years[[*MEASURES, "l_M", "e_M"]].to_numpy().T
        above, spread = np.mean(l_M * e_M), np.sqrt(np.average(sd**2, weights=l_M))
        return cls(
            from_age, 1 - l_M.mean(), above - np.mean(from_age + e - M), above, spread
        )

    def measures(self, parameters: Array) -> Array:
        """From M and the two log stretches to M, SD(M+) and life expectancy, along the first axis."""
        M, (low, high) = parameters[0], np.exp(parameters[1:])
        mean = (self.above * high**2 - self.below * low**2) / (
            self.p * low + (1 - self.p) * high
        )
        return np.array([M, self.sd * high, M + mean - self.from_age])

    def parameters(self, measures: Array) -> Array:
        """The way back, which is a quadratic equation in the lower stretch."""
        M, sd, e = measures
        mean, high = self.from_age + e - M, sd / self.sd
        b, c = mean * self.p, high * (mean * (1 - self.p) - self.above * high)
        low = (np.sqrt(b**2 - 4 * self.below * np.minimum(c, -1e-6)) - b) / (
            2 * self.below
        )
        return np.array([M, np.log(low), np.log(high)])


def measured(fit: Estimates, from_age: int) -> pd.DataFrame:
    """By year, the three measures of a fit and what else the standard needs."""
    start = np.full_like(fit.M, from_age)
    M = np.fmax(fit.M, start)
    below, e_M = follow(fit.curve, start, M), expectancy(fit.curve, M)[:, 0]
    e = np.sum(below.weight * below.alive, axis=1) + below.left[:, 0] * e_M
    return (
        fit.table()
        .assign(expectancy=e, e_M=e_M, l_M=below.left[:, 0])
        .set_index("year")
    )


def carried_on(
    years: pd.DataFrame,
    from_age: int,
    to: int,
    quantiles: Sequence[float] = (0.025, 0.975),
) -> pd.DataFrame:
    """The forecast from the years that were `measured`."""
    used = years["expectancy"].notna() & ~years["flags"].str.contains(
        "edge|no-convergence"
    )
    known, future = years[used], np.arange(years.index[-1] + 1, to + 1)
    values = np.full((3, len(MEASURES), len(future)), np.nan)
    if len(known) >= FEWEST_YEARS:
        standard = Standard.of(known, from_age)
        parameters = standard.parameters(known[MEASURES].to_numpy().T)
        expected, drawn = walk_on(known.index.to_numpy(int), parameters, future)
        values[0] = standard.measures(expected)
        values[1:] = np.quantile(standard.measures(drawn), quantiles, axis=1)
    rows = pd.DataFrame(with_ends(MEASURES, values), pd.Index(future, name="year"))
    return rows.assign(flags=series_flags(years, used, FEWEST_YEARS))


def _forecast(to: int, options: Options, past: bool, series: Series) -> pd.DataFrame:
    from_age, pspline = first_age(series, options.ages), methods()["pspline"]
    years = pd.concat(
        measured(fit_block(part, pspline, options), from_age) for part in series
    ).sort_index()
    future = carried_on(years, from_age, to, options.quantiles)
    rows = pd.concat([years[[*MEASURES, "flags"]], future]) if past else future
    return rows.assign(from_age=from_age)[["from_age", *future]].reset_index()


@checked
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
    """Forecast M, SD(M+) and life expectancy for each year from the end of the data up to the year `to`.

    Parameters
    ----------
    counts : Counts
        Single calendar years, at least 15 of them.
    to : int
    ages : (first, last), optional
        The ages to smooth, by default from 30. Life expectancy is at the first of them.
    past : bool
        Put the years of the data first, with their smoothed values and no interval.
    population, sex, years, where, level, progress
        As in `estimate`.

    Returns
    -------
    DataFrame
        The labels, ``year`` and ``from_age``; ``mode``, ``sd_above_mode`` and ``expectancy``, each with its
        ``_low`` and ``_high``; and the ``flags`` of any year of the data.

    Examples
    --------
    >>> import modalage
    >>> ahead = modalage.forecast(modalage.load_sample(), to=2030, sex="female")
    >>> ahead[["mode_low", "mode", "mode_high"]].round().values[-1].tolist()
    [88.0, 90.0, 93.0]
    """
    counts = all_deaths(
        selected(counts, population, sex, years, where), "a forecast", FEWEST_YEARS
    )
    if (
        "cohort" in counts.labels
        or (counts.labels["year"] != counts.labels["last_year"]).any()
    ):
        raise InputError(
            "a forecast needs single calendar years, not cohorts or longer periods"
        )
    options = Options(ages=ADULT_AGES if ages is None else ages, level=level)
    last = counts.labels["year"].max()
    if not (isinstance(to, Integral) and last < to <= last + FURTHEST):
        raise InputError(
            f"a forecast goes to a year from {last + 1} to {last + FURTHEST}, not to {to!r}"
        )
    methods_for(counts, "pspline", options)
    if first_age(list(counts.blocks), options.ages) < FIRST_AGE:
        raise InputError(
            f"a forecast is of adult deaths, so its ages start at {FIRST_AGE} or later"
        )
    return of_each_series(partial(_forecast, to, options, past), counts, progress)
