"""A gain in life expectancy as shift plus compression (Bergeron-Boucher, Ebeling and Canudas-Romo 2015).

A law with the senescent mode M among its parameters is fitted to each year. Along the straight paths from
each year's parameters to the next (Horiuchi, Wilmoth and Pletcher 2008),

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

from modalage.api.arguments import checked
from modalage.api.batches import selected
from modalage.api.block_estimates import Estimates
from modalage.api.fitting import fit_block, methods_for
from modalage.data.arrays import Array, ratio
from modalage.data.counts import Counts
from modalage.data.errors import InputError
from modalage.data.labels import Span, time_span
from modalage.demography.laws import Formula
from modalage.demography.modal_measures import expectancy
from modalage.estimators.registry import Options, methods
from modalage.inference.intervals import with_ends
from modalage.studies.series import (
    ADULT_AGES,
    Series,
    all_deaths,
    first_age,
    of_each_series,
    series_flags,
    time_columns,
)

DRAWS = 400
STEPS = 30  # on the whole path, at least
NODES, WEIGHTS = leggauss(40)
PARTS = ["gain", "shift", "compression"]


def gain_and_parts(path: list[Formula], from_age: float) -> Array:
    """Gain, shift and compression as columns, for curves that each hold one year of several histories."""
    law, start = path[0], np.full((len(path[0].theta), 1), from_age)
    gain = (expectancy(path[-1], start) - expectancy(law, start))[:, 0]
    half_span = (max(np.median(law.end), np.median(path[-1].end)) - from_age) / 2
    ages = from_age + half_span * np.append(0, NODES + 1)[None]

    def e(
        theta: Array,
    ) -> Array:  # too coarse for infancy, which a change in M leaves alone
        alive = Formula(law.law, law.names, theta).survival(ages)
        return half_span * ratio(alive[:, 1:] @ WEIGHTS, alive[:, 0])

    shift, steps = np.zeros_like(gain), ceil(STEPS / (len(path) - 1))
    for before, after in pairwise(year.theta for year in path):
        step = (after - before) / steps
        in_mode = step * np.equal(law.names, "mode")
        for middle in before + np.multiply.outer(np.arange(steps) + 0.5, step):
            shift += e(middle + in_mode / 2) - e(middle - in_mode / 2)
    return np.column_stack([gain, shift, gain - shift])


def _along(
    fits: list[Estimates], tables: pd.Index, from_age: float, options: Options
) -> Array:
    """The parts along the path through these tables, and below them the ends of their intervals."""
    fitted, drawn = [], []
    for seed, table in enumerate(tables):
        fit = next(fit for fit in fits if table in fit.data.labels.index)
        at = np.flatnonzero(fit.data.labels.index[fit.rows] == table)
        posterior: Any = fit.posterior  # of a law
        fitted.append(posterior.curve.varied(at, posterior.curve.theta[at]))
        drawn.append(posterior.draw(at, DRAWS, seed))
    # From their median, since a parameter at its bound of zero can only be drawn upwards.
    spread = np.quantile(
        gain_and_parts(drawn, from_age), [0.5, *options.quantiles], axis=0
    )
    return gain_and_parts(fitted, from_age) + (spread - spread[0])


def _decompose(name: str | None, options: Options, series: Series) -> pd.DataFrame:
    method = methods()[
        name
        or ("siler" if first_age(series, options.ages) == 0 else "gompertz-makeham")
    ]
    if options.ages is None and method.first_age > 0:
        options = replace(options, ages=ADULT_AGES)
    from_age, fits = (
        first_age(series, options.ages),
        [fit_block(part, method, options) for part in series],
    )
    years = pd.concat(fit.table() for fit in fits).sort_index()
    used = years["mode"].notna() & ~years["flags"].str.contains("no-convergence")
    values, flags = np.full((3, len(PARTS)), np.nan), series_flags(years, used, 2)
    if used.sum() >= 2:
        years = years[used]
        values = _along(fits, years.index, from_age, options)
    first, last = time_span(years)
    period = pd.DataFrame(
        [[first[0], last[-1]]], columns=time_columns(years), dtype="Int64"
    )
    return period.assign(
        method=method.name, from_age=from_age, **with_ends(PARTS, values), flags=flags
    )


@checked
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
    """Split the gain in life expectancy from the first year to the last into shift and compression.

    Parameters
    ----------
    counts : Counts
    method : str, optional
        A law. The default is ``"siler"`` where the ages start at 0, and otherwise ``"gompertz-makeham"``.
    ages : (first, last), optional
        The ages to fit, by default from birth for Siler's law and from 30 for the others. The gain is in the
        law's life expectancy at the first of them.
    population, sex, years, where, pool, level, progress
        As in `estimate`.

    Returns
    -------
    DataFrame
        A row for each series: its labels, ``year, last_year, method, from_age``; then ``gain``, ``shift`` and
        ``compression`` in years, each with its ``_low`` and ``_high``; and the ``flags`` of any year.

    Examples
    --------
    >>> import modalage
    >>> women = modalage.load_sample().select(sex="female")
    >>> parts = modalage.decompose(women, years=(1980, 2010))
    >>> parts[["gain", "shift", "compression"]].round(1).values.tolist()
    [[4.0, 2.8, 1.2]]
    """
    counts = all_deaths(
        selected(counts, population, sex, years, where, pool), "a decomposition", 2
    )
    laws = [name for name, one in methods().items() if one.kind == "law"]
    if method not in [None, *laws]:
        raise InputError(
            f"a decomposition takes one law, not {method!r}; the laws are {', '.join(laws)}"
        )
    options = Options(ages=ages, level=level)
    methods_for(counts, method, options)
    return of_each_series(partial(_decompose, method, options), counts, progress)
