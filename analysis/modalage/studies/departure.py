"""How far some years lie from the straight line through the years of a baseline."""

from typing import Any

import numpy as np
import pandas as pd

from modalage.api.result import Fit
from modalage.data.arrays import Array
from modalage.data.counts import Counts
from modalage.data.errors import InputError, note
from modalage.data.labels import (
    TIME,
    Span,
    in_years,
    labelled,
    listed,
    period_name,
    series_name,
    time_axis,
    time_span,
    within,
)
from modalage.data.life_tables import LifeTable
from modalage.estimators.contract import Options
from modalage.studies.lines import BEYOND_A_LINE, reach, slope_weights
from modalage.studies.series import (
    merged,
    one_measure,
    series_flags,
    values_of,
    with_margin,
    yearly,
)
from modalage.studies.trend import (
    FEWEST_YEARS,
    each_series,
    in_time,
    is_surface,
    series_labels,
)


def departure(
    data: Counts | LifeTable | Fit | pd.DataFrame,
    *,
    baseline: Span,
    years: Span | str | None = None,
    of: str = "mode",
    methods: str | None = None,
    level: float = 0.95,
    **options: Any,
) -> pd.DataFrame:
    """How far each later year lies from the trend of a baseline.

    Parameters
    ----------
    data : Counts, LifeTable, Fit or DataFrame
        The data, or a table of estimates as `trend` takes it.
    baseline : (first, last) or set
        The years through which a line is drawn: at least five.
    years : (first, last), set or "latest", optional
        The years to set against the line. By default, all after the baseline.
    of : str
        A measure, or a column of the table.
    methods, level, **options
        As in `estimate`, with one method.

    Returns
    -------
    DataFrame
        A row for each later table: its labels, ``method, measure, observed``; then
        ``expected`` and ``departure``, each with its ``_low`` and ``_high``; and the
        ``flags`` of that table and of the baseline. An ordinary year lies within the
        interval of ``expected``, so that the interval of its ``departure`` holds zero.

    Examples
    --------
    >>> import modalage
    >>> men = modalage.load_sample().select(sex="male")
    >>> table = modalage.departure(men, baseline=(2000, 2009), years=2010)
    >>> table.eval("departure_low < 0 < departure_high").tolist()
    [True]
    """
    quantile = Options(level=level).quantiles[1]
    if isinstance(data, Counts | LifeTable):
        # Only the years in question are fitted, since all have a say in the method.
        span = _span(baseline, None if isinstance(years, str) else years)
        data = yearly(data, options.get("cohorts"))
        data = values_of(data, one_measure(of), methods, years=span, **options)
    elif methods or options:
        raise InputError("estimates are already fitted: give the data, or no options")
    table = in_time(data, of)
    if is_surface(table):
        raise InputError(
            "a surface smooths later years into the baseline: fit each year on its own"
        )

    in_baseline, is_later = _split(table, of, baseline, years)
    names = series_labels(table, of)
    who = [name for name in names if name != "method"]
    found = []
    ended = []
    for _, rows in each_series(table, of):
        after = rows[is_later[rows.index]]
        if len(after):
            found.append(_from_line(rows[in_baseline[rows.index]], after, of, quantile))
        else:
            ended.append(series_name(rows[who].iloc[0]))
    if ended:
        note(f"left out, as they have no such later year: {listed(ended)}")
    results = pd.concat(found)
    labels = [name for name in table if name in [*names, *TIME]]
    return labelled(table.loc[results.index, labels], results)


def _split(
    table: pd.DataFrame, of: str, baseline: Span, years: Span | str | None
) -> tuple[Array, Array]:
    """Which rows make the baseline, and which are set against it."""
    first, last = time_span(table)
    in_baseline = within(first, last, baseline, "baseline years")
    longest = max(each_series(table[in_baseline], of).size(), default=0)
    if longest < FEWEST_YEARS:
        raise InputError(
            f"the baseline is too short: it needs {FEWEST_YEARS} years or periods, "
            f"and the data have {longest} in it"
        )
    end = last[in_baseline].max()
    is_later = first > end
    if isinstance(years, str):
        labels = table.filter([*series_labels(table, of), *TIME])
        is_later &= in_years(labels, years)
    elif years is not None:
        wanted = within(first, last, years, "years")
        if (wanted & ~is_later).any():
            raise InputError(f"the years must follow the baseline's last, {end:g}")
        is_later = wanted
        is_cut = within(last, last, years, "years") & ~wanted
        if is_cut.any():
            periods = listed(map(period_name, first[is_cut], last[is_cut]))
            note(f"left out, as they start before the years asked for: {periods}")
    if not is_later.any():
        raise InputError(
            f"the data have no such year after the baseline's last, {end:g}"
        )
    return in_baseline, is_later


def _span(baseline: Span, years: Span | None) -> tuple[int, int]:
    """From the first year of the baseline to the last that is needed."""
    calendar = np.arange(10_000)
    before = calendar[within(calendar, calendar, baseline, "baseline years")]
    after = calendar[within(calendar, calendar, years, "years")]
    return int(before.min(initial=9999)), int(np.append(before, after).max(initial=0))


def _from_line(
    before: pd.DataFrame, after: pd.DataFrame, of: str, quantile: float
) -> pd.DataFrame:
    after = after.sort_values(time_axis(after).column)
    used = before[of].notna()
    expected = margin = np.full(len(after), np.nan)
    if used.sum() >= FEWEST_YEARS:
        past = np.mean(time_span(before[used]), axis=0)
        later = np.mean(time_span(after), axis=0)
        y = before[of][used].to_numpy()
        on_line = 1 / len(past) + np.outer(later - past.mean(), slope_weights(past))
        expected = on_line @ y
        off_line = np.hstack([-on_line, np.eye(len(later))])
        margin = reach(np.append(past, later), y, off_line, BEYOND_A_LINE, quantile)
    of_baseline = series_flags(before["flags"], used, FEWEST_YEARS)
    columns = {
        "measure": of,
        "observed": after[of],
        **with_margin("expected", expected, margin),
        **with_margin("departure", after[of] - expected, margin),
        "flags": [merged([own, of_baseline]) for own in after["flags"]],
    }
    return pd.DataFrame(columns)
