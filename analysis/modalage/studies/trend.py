"""The pace of a measure: the least-squares slope through its yearly values.

Neighbouring years stray from a line together, by an amount that a few decades cannot pin down. So a departure
is the sum of a passing part, and a lasting one that keeps the share rho of last year's. That covers
independent years, AR(1), and a random walk (rho near 1) with or without noise. Each kind gives the slope a t
distribution, and the interval is that of their mixture, weighted by restricted likelihood.
"""

import numpy as np
import pandas as pd
from scipy.optimize import brentq
from scipy.special import softmax, stdtr

from modalage.api.arguments import checked
from modalage.api.labelled import labelled
from modalage.api.result import Fit
from modalage.data.arrays import Array
from modalage.data.errors import InputError
from modalage.data.labels import TIME, Span, time_span, within
from modalage.estimators.registry import Options, methods
from modalage.studies.series import (
    require_numbers,
    require_years,
    series_flags,
    table_of,
    time_columns,
)

FEWEST_YEARS = 5
ROW_NUMBERS = ["index", "Unnamed: 0"]  # left by pandas' reset_index and read_csv
# Prior weight, rho, and the variance of a year's lasting step over that of its passing part.
DEPARTURES = [
    (6, 0, 0),
    *[(2, 0.3, 100), (1, 0.6, 100), (1, 0.8, 100)],
    *[(1, 0.9999, 0.1), (1, 0.9999, 0.3), (1, 0.9999, 1), (3, 0.9999, 100)],
]


def _slope_weights(t: Array) -> Array:
    """The least-squares slope is the sum of these times the values."""
    return (t - t.mean()) / np.sum((t - t.mean()) ** 2)


def _errors(t: Array, y: Array, c: Array) -> tuple[Array, Array]:
    """The standard error of a sum with weights c under each kind of departure, and that kind's probability.

    The sum is over the years t. The first of these have the values y, which the kinds are judged by.
    """
    n, lags = len(y), np.abs(t[:, None] - t) / np.diff(t).min()
    line = np.column_stack([np.ones(n), _slope_weights(t[:n])])
    Q = np.linalg.qr(line, mode="complete")[0][:, 2:]  # what no line explains
    errors, evidence, residuals = [], [], y @ Q
    for prior, rho, step in DEPARTURES:
        V = np.eye(len(t)) + step * rho**lags / (1 - rho**2)
        W = Q.T @ V[:n, :n] @ Q
        scale = residuals @ np.linalg.solve(W, residuals) / len(residuals) + 1e-30
        errors.append(np.sqrt(scale * c @ V @ c))
        evidence.append(
            np.log(prior)
            - (np.linalg.slogdet(W)[1] + len(residuals) * np.log(scale)) / 2
        )
    return np.array(errors), softmax(evidence)


def _reach(t: Array, y: Array, c: Array, least_error: float, quantile: float) -> float:
    """How far the interval reaches on each side of that sum."""
    errors, probability = _errors(t, y, c)
    errors = np.maximum(errors, least_error)

    def excess(log_reach: float) -> float:
        return probability @ stdtr(len(y) - 2, np.exp(log_reach) / errors) - quantile

    return np.exp(brentq(excess, -100, 100))


def _least_error(rows: pd.DataFrame, of: str, t: Array) -> float:
    """A surface smooths away the scatter that would show the error, so its own intervals must tell it."""
    method = methods().get(rows["method"].iloc[0]) if "method" in rows else None
    if not (method and method.fewest_years > 1 and f"{of}_low" in rows):
        return 0
    errors = (rows[f"{of}_high"] - rows[f"{of}_low"]).to_numpy(float) / 3.92
    return np.nansum(
        np.abs(_slope_weights(t)) * errors
    )  # however the years' errors are correlated


def _pace(rows: pd.DataFrame, of: str, quantile: float) -> dict[str, object]:
    used = np.isfinite(rows[of].to_numpy(float, na_value=np.nan))
    known = rows[used]
    first, last = time_span(known if len(known) else rows)
    t, y = (first + last) / 2, known[of].to_numpy(float)
    slope = reach = np.nan
    if len(known) >= FEWEST_YEARS:
        c = _slope_weights(t)
        slope, reach = c @ y, _reach(t, y, c, _least_error(known, of, t), quantile)
    paces = {
        "pace": 10 * slope,
        "pace_low": 10 * (slope - reach),
        "pace_high": 10 * (slope + reach),
    }
    span = dict(
        zip(time_columns(rows), [int(first.min()), int(last.max())], strict=True)
    )
    return {
        **span,
        "measure": of,
        **paces,
        "flags": series_flags(rows, used, FEWEST_YEARS),
    }


def departure(
    before: pd.Series, after: pd.Series, level: float = 0.95
) -> dict[str, float]:
    """How far the mean of the values `after` lies from the line through those `before`. Both are by year."""
    past, later = before.index.to_numpy(float), after.index.to_numpy(float)
    on_line = 1 / len(past) + _slope_weights(past) * (later.mean() - past.mean())
    c = np.append(-on_line, np.full(len(later), 1 / len(later)))
    gap = c @ np.append(before, after)
    reach = _reach(
        np.append(past, later),
        before.to_numpy(float),
        c,
        0,
        Options(level=level).quantiles[1],
    )
    return {
        "departure": gap,
        "departure_low": gap - reach,
        "departure_high": gap + reach,
    }


@checked
def trend(
    estimates: Fit | pd.DataFrame,
    of: str = "mode",
    *,
    years: Span | None = None,
    level: float = 0.95,
) -> pd.DataFrame:
    """The change per decade in M, or in any measure, with an interval that allows for correlated years.

    Parameters
    ----------
    estimates : Fit or DataFrame
        As `fit` or `estimate` gives them, or any table with a column ``year`` or ``cohort``. The columns
        before that one, and ``method``, tell the series apart.
    of : str
        The column whose pace is wanted.
    years : (first, last) or set, optional
        By default, all. For cohorts, these are years of birth.
    level : float
        Of the interval.

    Returns
    -------
    DataFrame
        A row for each series and method: its labels, ``year, last_year, measure``, then ``pace`` with its
        ``_low`` and ``_high``, and the ``flags`` of any year. A series of under five years has an empty row.

    Examples
    --------
    >>> import modalage
    >>> modes = modalage.estimate(modalage.load_sample(), years=(1980, 2009))
    >>> modalage.trend(modes)["pace"].round().tolist()
    [1.0, 2.0]
    """
    quantile, table = Options(level=level).quantiles[1], table_of(estimates)
    time = time_columns(table)[0]
    require_numbers(table, [time, of])
    before = table.columns[: np.argmax(table.columns.isin(TIME))].difference(
        ROW_NUMBERS
    )
    labels = [
        name for name in table if name != of and (name in before or name == "method")
    ]
    if time == "year":
        table["last_year"] = table.get("last_year", table["year"]).fillna(table["year"])
        require_numbers(table, ["last_year"])
    table = table[within(*time_span(table), years, "years") & table[time].notna()]
    if table.duplicated([*labels, time]).any():
        raise InputError(
            f"a {time} occurs twice in a series: put the columns that tell series apart before it"
        )

    series = table.groupby(
        labels or np.zeros(len(table)), sort=False, dropna=False, observed=True
    )
    require_years(max(series.size(), default=0), FEWEST_YEARS, "a trend")
    paces = pd.DataFrame(
        [_pace(rows.sort_values(time), of, quantile) for _, rows in series]
    )
    return labelled(series.head(1)[labels], paces)
