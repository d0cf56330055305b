"""A gain in life expectancy as shift plus compression (Bergeron-Boucher, Ebeling and Canudas-Romo 2015).

A law with the senescent mode M among its parameters is fitted to each year. Along the straight paths from
each year's parameters to the next (Horiuchi, Wilmoth and Pletcher 2008),

    shift = integral of (de / dM) dM,    compression = gain - shift.
"""

from collections.abc import Iterable, Mapping
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from numpy.polynomial.legendre import leggauss

from modalage.api.batches import methods_for, selected
from modalage.api.fitting import fit_block
from modalage.data.arrays import Array, ratio
from modalage.data.counts import Counts
from modalage.data.errors import InputError
from modalage.data.labels import Span, time_span
from modalage.demography.laws import Formula
from modalage.demography.modal_measures import expectancy
from modalage.estimators.registry import Options, methods
from modalage.studies.series import (
    ADULT_AGES,
    Series,
    all_deaths,
    ends,
    first_age,
    of_each_series,
    series_flags,
    time_columns,
    with_ends,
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

    def e(theta: Array) -> Array:  # too coarse for infancy, which a change in M leaves alone
        alive = Formula(law.law, law.names, theta).survival(ages)
        return half_span * ratio(alive[:, 1:] @ WEIGHTS, alive[:, 0])

    shift, steps = np.zeros_like(gain), -(-STEPS // (len(path) - 1))
    for before, after in pairwise(year.theta for year in path):
        step = (after - before) / steps
        in_mode = step * np.equal(law.names, "mode")
        for middle in before + np.multiply.outer(np.arange(steps) + 0.5, step):
            shift += e(middle + in_mode / 2) - e(middle - in_mode / 2)
    return np.column_stack([gain, shift, gain - shift])


def _decompose(name: str | None, ages: Span | None, level: float, series: Series) -> pd.DataFrame:
    from_birth = first_age(series, ages) == 0
    method = methods()[name or ("siler" if from_birth else "gompertz-makeham")]
    ages = ages if ages is not None or method.first_age == 0 else ADULT_AGES
    tables, from_age = [], first_age(series, ages)
    for part in series:
        fit = fit_block(part, method, Options(ages=ages))
        position = {"posterior": fit.posterior, "position": np.cumsum(fit.spliced.rows) - 1}
        tables.append(fit.table([]).assign(**position))
    years = pd.concat(tables).sort_index()
    used = years["mode"].notna() & ~years["flags"].str.contains("no-convergence")

    values = np.full((3, len(PARTS)), np.nan)
    if used.sum() > 1:
        fitted, drawn = [], []
        for seed, (posterior, position) in enumerate(years.loc[used, ["posterior", "position"]].to_numpy()):
            table = np.array([position])
            fitted.append(posterior.curve.varied(table, posterior.curve.theta[table]))
            drawn.append(posterior.draw(table, DRAWS, seed))
        # From their median, since a parameter at its bound of zero can only be drawn upwards.
        spread = np.quantile(gain_and_parts(drawn, from_age), [0.5, *ends(level)], axis=0)
        values = gain_and_parts(fitted, from_age) + (spread - spread[0])
    first, last = time_span(years[used] if used.sum() > 1 else years)
    row: dict[str, Any] = dict(zip(time_columns(years), [first[0], last[-1]], strict=True))
    row |= {"method": method.name, "from_age": from_age}
    row |= with_ends(PARTS, values) | {"flags": series_flags(years, used, 2)}
    return pd.DataFrame([row]).astype(dict.fromkeys(time_columns(years), "Int64"))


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
    counts = all_deaths(selected(counts, population, sex, years, where, pool), "a decomposition", 2)
    laws = [name for name, one in methods().items() if one.kind == "law"]
    if method not in [None, *laws]:
        raise InputError(f"a decomposition takes one law, not {method!r}; the laws are {', '.join(laws)}")
    methods_for(counts, method, Options(ages=ages, level=level))
    return of_each_series(partial(_decompose, method, ages, level), counts, progress)
