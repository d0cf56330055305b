"""A gain in life expectancy as shift plus compression (Bergeron-Boucher et al. 2015).

A law with the senescent mode M among its parameters is fitted to each year. Along the
straight paths from each year's parameters to the next,

    shift = integral of (de / dM) dM,    compression = gain - shift.
"""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial
from itertools import pairwise
from math import ceil
from typing import Any

import numpy as np
import pandas as pd
from numpy.polynomial.legendre import leggauss
from tqdm import tqdm

from modalage.api.batches import fit_all, selected
from modalage.api.choice import methods_for
from modalage.data.arrays import Array, ratio
from modalage.data.counts import Counts
from modalage.data.errors import InputError
from modalage.data.labels import (
    TIME,
    Span,
    in_table_order,
    labelled,
    listed,
    series_number,
    time_axis,
    time_span,
)
from modalage.demography.measures import Lifetimes
from modalage.demography.modal_measures import expectancy
from modalage.estimators.contract import Options
from modalage.estimators.methods import METHODS
from modalage.inference.intervals import interval, with_ends
from modalage.studies.horiuchi import horiuchi
from modalage.studies.pairs import fits_at
from modalage.studies.series import (
    ADULT_AGES,
    all_deaths,
    first_ages,
    series_flags,
    yearly,
)

STEPS = 30  # on the whole path, at least
NODES, WEIGHTS = leggauss(40)
PARTS = ["gain", "shift", "compression"]


def decompose(
    counts: Counts,
    method: str | None = None,
    *,
    population: str | Iterable[str] | None = None,
    sex: str | Iterable[str] | None = None,
    years: Span | None = None,
    where: Mapping[str, Any] | None = None,
    pool: int | None = None,
    ages: Span | None = None,
    level: float = 0.95,
    progress: bool = False,
) -> pd.DataFrame:
    """Split the gain in life expectancy over the years into shift and compression.

    Parameters
    ----------
    counts : Counts
    method : str, optional
        A law. The default is ``"siler"`` where the ages start with infants alone, and
        otherwise ``"gompertz-makeham"``.
    ages : (first, last), optional
        The ages to fit, by default from birth for Siler's law and from 30 for the
        others. The gain is in the law's life expectancy at the first of them.
    population, sex, years, where, pool, level, progress
        As in `estimate`.

    Returns
    -------
    DataFrame
        A row for each series: its labels, ``year, last_year, method, from_age``; then
        ``gain``, ``shift`` and ``compression`` in years, each with its ``_low`` and
        ``_high``; and the ``flags`` of any year.

    Examples
    --------
    >>> import modalage
    >>> women = modalage.load_sample().select(sex="female")
    >>> parts = modalage.decompose(women, years=(1980, 2010))
    >>> parts[["gain", "shift", "compression"]].round(1).values.tolist()
    [[4.0, 2.8, 1.2]]
    """
    chosen = selected(yearly(counts), population, sex, years, where, pool)
    counts = all_deaths(chosen, "a decomposition", 2)
    laws = [name for name, one in METHODS.items() if one.law]
    if method not in [None, *laws]:
        raise InputError(
            f"a decomposition takes one law, not {method!r}; "
            f"the laws are {listed(laws)}"
        )
    methods_for(counts, method, Options(ages=ages, level=level))

    every = counts.labels.groupby(series_number(counts.labels))
    rows = [
        _decompose(counts.take(labels.index), method, ages, level)
        for _, labels in tqdm(every, unit=" series", disable=not progress, delay=2)
    ]
    labels = every.head(1).drop(columns=list(TIME), errors="ignore")
    return labelled(labels, pd.concat(rows))


def _decompose(
    series: Counts, law: str | None, ages: Span | None, level: float
) -> pd.DataFrame:
    # Siler's term for childhood cannot be told from the rest without the first year.
    has_infants = all(block.n[0] == 1 for block in series.blocks)
    from_birth = has_infants and first_ages(series, ages).max() == 0
    law = law or ("siler" if from_birth else "gompertz-makeham")
    if ages is None and METHODS[law].first_age > 0:
        ages = ADULT_AGES
    from_age = first_ages(series, ages).max()
    fits = fit_all(series, law, ages=ages, level=level)
    years = in_table_order(fit.rows() for fit in fits)
    used = years["mode"].notna() & ~years["flags"].str.contains("no-convergence")
    flags = series_flags(years["flags"], used, 2)
    values = np.full((3, 1, len(PARTS)), np.nan)
    if used.sum() >= 2:
        years = years[used]
        path = fits_at(fits, years.index)
        values = interval(partial(_gain_and_parts, from_age), *path)

    axis = time_axis(years)
    first, last = time_span(years)
    period = {axis.column: [first[0]], axis.last_column: [last[-1]]}
    return pd.DataFrame(period, dtype="Int64").assign(
        method=law, from_age=from_age, **with_ends(PARTS, values.mT), flags=flags
    )


def _gain_and_parts(from_age: float, *years: Lifetimes) -> Array:
    """Gain, shift and compression, as columns."""
    path: list[Any] = [year.curve.fitted for year in years]  # type: ignore[attr-defined]
    first = path[0]
    last = path[-1]
    start = np.full((len(first.theta), 1), from_age)
    gain = (expectancy(last, start) - expectancy(first, start))[:, 0]
    half_span = (max(np.median(first.end), np.median(last.end)) - from_age) / 2
    ages = from_age + half_span * np.append(0, NODES + 1)[None]

    def e(theta: Array) -> Array:
        # Too coarse for infancy, which a change in M leaves alone.
        alive = replace(first, theta=theta).survival(ages)
        return half_span * ratio(alive[:, 1:] @ WEIGHTS, alive[:, 0])

    is_mode = np.equal([first.names], "mode")
    steps = ceil(STEPS / (len(path) - 1))
    shifts = [horiuchi(e, a.theta, b.theta, is_mode, steps) for a, b in pairwise(path)]
    shift = np.sum(shifts, axis=0)[:, 0]
    return np.column_stack([gain, shift, gain - shift])
