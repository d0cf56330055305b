"""Hazard, survival and density by age, with their bands, for many tables at once."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from modalage.api.batches import map_fits
from modalage.api.result import Fit
from modalage.data.arrays import Array
from modalage.data.counts import Counts
from modalage.data.labels import in_table_order
from modalage.data.life_tables import LifeTable
from modalage.demography.measures import Lifetimes
from modalage.inference.flags import in_words
from modalage.inference.intervals import interval, with_ends

LAST_AGE = 110


def curves(
    data: Counts | LifeTable, methods: str | Iterable[str] | None = None, **options: Any
) -> pd.DataFrame:
    """The hazard, survival and density of every table, at each age from 10 to 110.

    Survival and density are of those alive at age 10, or at the data's first age if
    that is later. The bands hold at each age on its own. Kannisto's formula and DDT
    give the life table's curves, with no band. For a cause of death, the curves are of
    those who die of it: times its ``share``, its density is its part of all deaths.

    Parameters
    ----------
    data, methods, **options
        As in `estimate`: ``population``, ``sex``, ``years``, ``where``, ``pool``,
        ``cohorts``, ``together``, ``progress``, and the options of `fit`.

    Returns
    -------
    DataFrame
        The labels, ``method`` and ``age``; ``hazard``, ``survival`` and ``density``,
        each with its ``_low`` and ``_high``; and the table's ``flags``.

    Examples
    --------
    >>> import modalage
    >>> rows = modalage.curves(modalage.load_sample(), sex="female", years=2010)
    >>> rows.set_index("age")["survival"][[60, 80]].round(2).tolist()
    [0.94, 0.64]
    """
    return in_table_order(map_fits(_rows, data, methods, **options))


def _rows(fit: Fit) -> pd.DataFrame:
    open_age = fit.tables.age[-1]
    last_age = max(min(LAST_AGE, open_age + 50), open_age)
    age = np.arange(fit.curve.start, last_age + 1)

    def three_curves(life: Lifetimes) -> Array:
        mu = life.curve.hazard(age[None])
        lx = life.lx[:, np.searchsorted(life.x[:-1], age - 1e-6)]
        return np.stack([mu, lx, mu * lx], axis=1)

    fit.note_missing_rates()
    values = interval(three_curves, fit).swapaxes(1, 2)
    values = np.where(values < 1e-200, 0, values)  # a spreadsheet cannot hold less
    by_age = replace(
        fit.tables,
        labels=fit.tables.labels.assign(method=fit.method),
        age=age,
        n=np.ones(len(age)),
        columns=with_ends(["hazard", "survival", "density"], values),
    )
    flags = np.repeat(in_words(fit.found.flags, len(fit.tables)), len(age))
    return by_age.to_frame().drop(columns="n").assign(flags=flags)
