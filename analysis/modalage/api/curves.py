"""Hazard, survival and density by age, with their bands, for many tables at once."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from modalage.api.arguments import checked
from modalage.api.batches import for_every_table, selected
from modalage.api.block_estimates import Estimates
from modalage.data.arrays import Array
from modalage.data.counts import Counts
from modalage.data.labels import Span
from modalage.data.life_tables import LifeTable
from modalage.demography.curve import Curve
from modalage.demography.lifespan_measures import Lifetimes
from modalage.inference.intervals import with_ends

LAST_AGE = 110


@checked
def curves(
    data: Counts | LifeTable,
    methods: str | Iterable[str] | None = None,
    *,
    population: str | Iterable[str] | None = None,
    sex: str | Iterable[str] | None = None,
    years: Span | None = None,
    where: Mapping[str, Any] | None = None,
    pool: int | None = None,
    cohorts: bool = False,
    progress: bool = False,
    **options: Any,
) -> pd.DataFrame:
    """The hazard, survival and density of every table, at each whole age from 10 to 110.

    Survival and density are of those alive at age 10, or at the data's first age if that is later. The bands
    hold at each age on its own. Kannisto's formula and DDT give the life table's curves, with no band. For a
    cause of death, the curves are of those who die of it: times its ``share``, its density is its part of all
    deaths.

    Parameters
    ----------
    data, methods, population, sex, years, where, pool, cohorts, progress, **options
        As in `estimate`.

    Returns
    -------
    DataFrame
        The labels, ``method`` and ``age``; ``hazard``, ``survival`` and ``density``, each with its ``_low``
        and ``_high``; and the table's ``flags``.

    Examples
    --------
    >>> import modalage
    >>> rows = modalage.curves(modalage.load_sample(), sex="female", years=2010)
    >>> rows.set_index("age")["survival"][[60, 80]].round(2).tolist()
    [0.94, 0.64]
    """
    tables = selected(data, population, sex, years, where, pool, cohorts)
    return for_every_table(_rows, tables, methods, options, progress, with_draws=True)


def _rows(estimates: Estimates) -> pd.DataFrame:
    open_age = estimates.data.age[-1]
    age = np.arange(
        estimates.curve.start, max(min(LAST_AGE, open_age + 50), open_age) + 1
    )

    # On these scales a curve is near normal, and its band stays within the values that it can take.
    def log_curves(curve: Curve, life: Lifetimes) -> Array:
        mu = curve.hazard(np.broadcast_to(age, (len(life.lx), len(age))))
        lx = life.lx[:, np.searchsorted(life.x, age - 1e-6).clip(max=len(life.x) - 1)]
        return np.log(
            np.maximum(
                np.hstack([mu, -np.log(np.maximum(lx, 1e-300)), mu * lx]), 1e-300
            )
        )

    hazard, H, density = np.split(
        np.exp(estimates.with_interval(log_curves)), 3, axis=2
    )
    survival = np.exp(-H[[0, 2, 1]])  # its lower end goes with the upper end of H
    values = np.stack([hazard, survival, density], axis=1)
    columns = with_ends(
        ["hazard", "survival", "density"], np.where(values < 1e-200, 0, values)
    )
    labels = estimates.data.labels.assign(method=estimates.method.name)
    rows = replace(
        estimates.data, labels=labels, age=age, n=np.ones(len(age)), columns=columns
    ).to_frame()
    return rows.drop(columns="n").assign(
        flags=np.repeat(estimates.flags_in_words(), len(age))
    )
