"""The order of populations or districts, and the places that their data allow."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import rankdata

from modalage.api.batches import map_fits, require_tables
from modalage.api.result import Fit
from modalage.data.arrays import Array
from modalage.data.counts import Counts
from modalage.data.errors import InputError
from modalage.data.labels import (
    TIME,
    in_table_order,
    labelled,
    peers,
    time_axis,
)
from modalage.data.life_tables import LifeTable
from modalage.inference.intervals import draws, with_bounds, with_ends
from modalage.studies.series import one_measure, one_method, require_same_start, yearly

CURVES = 100  # drawn for each table
RANKINGS = 500  # each of which takes one of every table's curves


def rank(
    data: Counts | LifeTable,
    *,
    among: str = "population",
    of: str = "mode",
    methods: str | None = None,
    level: float = 0.95,
    **options: Any,
) -> pd.DataFrame:
    """Put populations, districts or years in order, from the highest down.

    Parameters
    ----------
    data : Counts or LifeTable
    among : str
        The label whose values are ranked. Each combination of the other labels, such as
        a sex in a year, has a ranking of its own. With ``years="latest"``, tables of
        different years are ranked together.
    of : str
        A measure.
    methods, level, **options
        As in `estimate`, with one method.

    Returns
    -------
    DataFrame
        A row for each table, in order within each ranking: the labels and ``method``;
        the measure and ``rank``, each with its ``_low`` and ``_high``; and ``flags``.
        Rank 1 is the highest. A table with no estimate has no rank.

    Examples
    --------
    >>> import modalage
    >>> places = modalage.rank(modalage.load_sample(), among="sex", years="latest")
    >>> places[["sex", "rank", "rank_low", "rank_high"]].values.tolist()
    [['female', 1, 1, 1], ['male', 2, 2, 2]]
    """
    names = one_measure(of)
    require_tables(data)
    if among not in TIME:  # cohorts may yet be made
        among = data.label(among)
    if among in TIME:
        data = yearly(data, options.get("cohorts"))

    def estimates_and_draws(fit: Fit) -> tuple[pd.DataFrame, pd.DataFrame, float]:
        drawn = draws(lambda life: life[of], fit, count=CURVES)
        index = fit.tables.labels.index
        return fit.rows(names), pd.DataFrame(drawn, index), fit.curve.start

    found = map_fits(
        estimates_and_draws,
        data,
        one_method(methods),
        level=level,
        **options,
    )
    rows, drawn, starts = zip(*found, strict=True)
    require_same_start(starts, names)
    table = in_table_order(rows)

    labels = list(table.loc[:, :"last_year"])
    is_latest = isinstance(options.get("years"), str)
    varying = [among, *TIME] if among in TIME or is_latest else [among]
    ranking = peers(table[labels], varying)
    if np.bincount(ranking).max() < 2:
        named = time_axis(table).column if among in TIME else among
        raise InputError(
            f"there is nothing to rank: no two tables differ only in their {named}"
        )

    columns = [of, f"{of}_low", f"{of}_high"]
    values = table[of].to_numpy(float)
    drawn_values = in_table_order(drawn).to_numpy()
    places = np.full((3, len(table)), np.nan)
    known = table[table[of].notna()]
    for ranked in known.groupby(ranking[known.index]).groups.values():
        places[:, ranked] = _places(values[ranked], drawn_values[ranked], level)
    ranks = pd.DataFrame(with_ends(["rank"], places[:, None])).astype("Int64")
    results = table[["method", *columns]].join(ranks).join(table["flags"])
    in_order = np.lexsort([places[0], ranking])
    return labelled(table.loc[in_order, labels], results.loc[in_order])


def _places(values: Array, drawn: Array, level: float) -> Array:
    """The rank of each value, and its ends."""
    # Tables share their random numbers, so each picks from its draws on its own.
    picks = np.random.default_rng(0).integers(CURVES, size=(RANKINGS, len(values)))
    joint = drawn[np.arange(len(values)), picks]
    is_certain = np.isnan(joint)  # it has no interval, and keeps its own value
    order = np.argsort(-np.where(is_certain, values, joint))
    drawn_places = np.where(is_certain, np.nan, np.argsort(order) + 1)
    place, best, worst = with_bounds(rankdata(-values, "min"), drawn_places.T, level)
    return np.array([place, np.floor(best), np.ceil(worst)])
