"""The pace of a measure: the least-squares slope through its yearly values."""

from typing import Any

import numpy as np
import pandas as pd

from modalage.api.result import Fit
from modalage.data.arrays import Array
from modalage.data.errors import InputError
from modalage.data.labels import TIME, Span, labelled, time_axis, time_span, within
from modalage.estimators.contract import Options
from modalage.estimators.methods import METHODS
from modalage.studies.lines import ABOUT_A_LINE, reach, slope_weights
from modalage.studies.series import (
    one_name,
    require_numbers,
    require_years,
    series_flags,
    table_of,
    with_margin,
)

FEWEST_YEARS = 5
ROW_NUMBERS = ["index", "Unnamed: 0"]  # left by pandas' reset_index and read_csv


def trend(
    estimates: Fit | pd.DataFrame,
    of: str = "mode",
    *,
    years: Span | None = None,
    level: float = 0.95,
) -> pd.DataFrame:
    """The change per decade in a measure, with an interval for correlated years.

    Parameters
    ----------
    estimates : Fit or DataFrame
        As `fit` or `estimate` gives them, or any table with a column ``year`` or
        ``cohort``. The columns before that one, and ``method``, tell the series apart.
    of : str
        The column whose pace is wanted.
    years : (first, last) or set, optional
        By default, all. For cohorts, these are years of birth.
    level : float
        Of the interval.

    Returns
    -------
    DataFrame
        A row for each series and method: its labels, ``year, last_year, measure``, then
        ``pace`` with its ``_low`` and ``_high``, and the ``flags`` of any year. A
        series of under five years has an empty row.

    Examples
    --------
    >>> import modalage
    >>> modes = modalage.estimate(modalage.load_sample(), years=(1980, 2009))
    >>> modalage.trend(modes)["pace"].round().tolist()
    [1.0, 2.0]
    """
    quantile = Options(level=level).quantiles[1]
    table = in_time(estimates, of)
    table = table[within(*time_span(table), years, "years")]
    series = each_series(table, of)
    require_years(max(series.size(), default=0), FEWEST_YEARS, "a trend")
    paces = pd.DataFrame([_pace(rows, of, quantile) for _, rows in series])
    return labelled(series.head(1)[series_labels(table, of)], paces)


def in_time(estimates: Fit | pd.DataFrame, of: str) -> pd.DataFrame:
    """The rows that have a time, with `last_year`, `flags`, and `of` finite or NaN."""
    table = table_of(estimates, one_name(of))
    axis = time_axis(table)
    require_numbers(table, [axis.column, of])
    if not axis.is_cohort:
        table["last_year"] = table.get("last_year", table["year"]).fillna(table["year"])
        require_numbers(table, ["last_year"])
    table[of] = table[of].astype(float).replace([-np.inf, np.inf], np.nan)
    table["flags"] = table.get("flags", "")
    return table.dropna(subset=axis.column, ignore_index=True)


def series_labels(table: pd.DataFrame, of: str) -> list[str]:
    """The columns that tell series apart: those before the time, and the method."""
    before = table.columns[: np.argmax(table.columns.isin(TIME))]
    names = {*before, "method"} - {*ROW_NUMBERS, of}
    return [name for name in table.columns if name in names]


def each_series(table: pd.DataFrame, of: str) -> Any:
    """The rows of a table of estimates, grouped by series."""
    labels = series_labels(table, of)
    time = time_axis(table).column
    if table.duplicated([*labels, time]).any():
        raise InputError(
            f"a {time} occurs twice in a series: "
            "put the columns that tell series apart before it"
        )
    keys = labels or np.zeros(len(table))
    return table.groupby(keys, sort=False, dropna=False, observed=True)


def is_surface(rows: pd.DataFrame) -> bool:
    """Whether these years were smoothed into one another."""
    names = METHODS.keys() & set(rows.get("method", []))
    return any(METHODS[name].is_surface for name in names)


def _pace(rows: pd.DataFrame, of: str, quantile: float) -> dict[str, object]:
    axis = time_axis(rows)
    used = rows[of].notna()
    known = rows[used]
    first, last = time_span(known if len(known) else rows)
    slope = margin = np.nan
    if len(known) >= FEWEST_YEARS:
        t = (first + last) / 2
        y = known[of].to_numpy()
        weights = slope_weights(t)
        slope = float(weights @ y)
        least_error = _least_error(known, of, weights)
        margin = reach(t, y, weights[None], ABOUT_A_LINE, quantile, least_error)[0]
    return {
        axis.column: int(first.min()),
        axis.last_column: int(last.max()),
        "measure": of,
        **with_margin("pace", 10 * slope, 10 * margin),
        "flags": series_flags(rows["flags"], used, FEWEST_YEARS),
    }


def _least_error(rows: pd.DataFrame, of: str, weights: Array) -> float:
    """A surface hides the scatter that shows the error, so its intervals must tell."""
    if not (is_surface(rows) and f"{of}_low" in rows):
        return 0
    errors = (rows[f"{of}_high"] - rows[f"{of}_low"]).to_numpy(float) / 3.92
    return np.nansum(np.abs(weights) * errors)  # however the errors are correlated
