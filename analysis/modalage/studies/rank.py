"""The order of populations or districts, and the places that their data allow."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import rankdata

from modalage.api.batches import map_fits, require_tables
from modalage.data.arrays import Array
from modalage.data.counts import Counts
from modalage.data.errors import InputError
from modalage.data.labels import (
    TIME,
    in_table_order,
    labelled,
    number_groups,
    require_label,
    time_axis,
)
from modalage.data.life_tables import LifeTable
from modalage.estimators.contract import Options
from modalage.inference.intervals import with_bounds, with_ends
from modalage.studies.series import one_measure, one_method, require_same_start

DRAWS = 1000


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
        require_label(data.labels, among)
    found = map_fits(
        lambda fit: (fit.rows(names), fit.curve.start),
        data,
        one_method(methods),
        level=level,
        **options,
    )
    require_same_start([start for _, start in found], names)
    table = in_table_order(rows for rows, _ in found)

    labels = list(table.loc[:, :"last_year"])
    is_latest = isinstance(options.get("years"), str)
    varying = [among, *TIME] if among in TIME or is_latest else [among]
    others = [table[name] for name in labels if name not in varying]
    ranking = number_groups(others, len(table))
    if np.bincount(ranking).max() < 2:
        named = time_axis(table).column if among in TIME else among
        raise InputError(
            f"there is nothing to rank: no two tables differ only in their {named}"
        )

    columns = [of, f"{of}_low", f"{of}_high"]
    estimates = table[columns].to_numpy(float)
    places = np.full((3, len(table)), np.nan)
    known = table[table[of].notna()]
    for rows in known.groupby(ranking[known.index]).groups.values():
        places[:, rows] = _places(estimates[rows], level)
    ranks = pd.DataFrame(with_ends(["rank"], places[:, None])).astype("Int64")
    results = table[["method", *columns]].join(ranks).join(table["flags"])
    in_order = np.lexsort([places[0], ranking])
    return labelled(table.loc[in_order, labels], results.loc[in_order])


def _places(estimates: Array, level: float) -> Array:
    """The rank, and its ends, from draws that have each table's own interval.

    Drawing curves would take ten times as long as fitting them.
    """
    value, low, high = estimates.T
    z = np.random.default_rng(0).standard_normal((len(value), DRAWS))
    margin = np.where(z < 0, (value - low)[:, None], (high - value)[:, None])
    drawn = value[:, None] + np.nan_to_num(margin) * z / Options(level=level).z
    drawn_places = np.argsort(np.argsort(-drawn, axis=0), axis=0) + 1.0
    drawn_places[np.isnan(low)] = np.nan
    place, best, worst = with_bounds(rankdata(-value, "min"), drawn_places, level)
    return np.array([place, np.floor(best), np.ceil(worst)])
