"""The order of populations or districts, and the places that their data allow."""

from functools import cache, partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import rankdata

from modalage.api.batches import map_fits
from modalage.api.result import Fit
from modalage.data.arrays import Array, only_where_known
from modalage.data.counts import Counts
from modalage.data.errors import InputError, note
from modalage.data.labels import (
    TIME,
    in_table_order,
    labelled,
    listed,
    peers,
    require_label,
)
from modalage.data.life_tables import LifeTable
from modalage.data.totals import deaths_by_age, is_sum_of_others
from modalage.estimators.contract import Options
from modalage.inference.intervals import with_bounds
from modalage.readers.words.vocabulary import is_a
from modalage.studies.series import (
    label_of,
    one_measure,
    one_method,
    require_same_start,
    with_its_ends,
    yearly,
)

RANKINGS = 500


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
        Rank 1 is the highest. A table with no estimate has no rank. A total of the
        others, such as all causes, is left out.

    Examples
    --------
    >>> import modalage
    >>> places = modalage.rank(modalage.load_sample(), among="sex", years="latest")
    >>> places[["sex", "rank", "rank_low", "rank_high"]].values.tolist()
    [['female', 1, 1, 1], ['male', 2, 2, 2]]
    """
    names = one_measure(of)
    label = label_of(data, among)
    if label in TIME:
        data = yearly(data, options.get("cohorts"))

    def results_of(fit: Fit) -> tuple[pd.DataFrame, pd.DataFrame, float]:
        return fit.rows(names), deaths_by_age(fit.tables), fit.curve.start

    found = map_fits(results_of, data, one_method(methods), level=level, **options)
    rows, deaths, starts = zip(*found, strict=True)
    require_same_start(starts, names)
    table = in_table_order(rows)
    labels = table.loc[:, :"last_year"]
    require_label(labels, label)
    is_latest = isinstance(options.get("years"), str)
    ranking = peers(labels, [label, *TIME] if label in TIME or is_latest else [label])

    is_total = _totals(labels, in_table_order(deaths), ranking)
    if is_total.any():
        note(f"left out, as a total of the others: {listed(table[label][is_total])}")
    if np.bincount(ranking, ~is_total).max() < 2:
        raise InputError(
            f"there is nothing to rank: no two tables differ only in their {among}"
        )

    columns = with_its_ends(of)
    ranks = with_its_ends("rank")
    places = pd.DataFrame(np.nan, table.index, ranks)
    is_ranked = table[of].notna() & ~is_total
    for _, own in table[is_ranked].groupby(ranking[is_ranked]):
        estimates = own[columns].to_numpy(float).T
        places.loc[own.index] = _places(estimates, level, "together" in table)
    results = table[["method", *columns]].join([places.astype("Int64"), table["flags"]])
    in_order = np.lexsort([places["rank"].to_numpy(), ranking])
    in_order = in_order[~is_total[in_order]]
    return labelled(labels.loc[in_order], results.loc[in_order])


def _totals(labels: pd.DataFrame, deaths: pd.DataFrame, ranking: Array) -> Array:
    """The tables that are called a total, or have all the others' deaths by age."""
    varies = labels.groupby(ranking).transform("nunique") > 1
    # Not the words for both sexes, among which are "B" and "T".
    is_called_so = labels.map(cache(partial(is_a, "all_causes"))) & varies
    return is_called_so.any(axis=1).to_numpy() | is_sum_of_others(deaths, ranking)


def _places(estimates: Array, level: float, is_family: bool) -> Array:
    """Each table's rank, and its best and its worst place, as columns."""
    value, low, high = estimates
    normal = np.random.default_rng(0).standard_normal((RANKINGS, len(value)))
    margin = np.where(normal < 0, value - low, high - value)
    drawn = value + np.nan_to_num(margin) * normal / Options(level=level).z
    drawn_places = np.argsort(np.argsort(-drawn)) + 1
    place, best, worst = with_bounds(rankdata(-value, "min"), drawn_places.T, level)
    if not is_family:
        # Tables fitted alone do not know how alike they are. If they hardly differ,
        # their draws spread far too widely, and keep a lucky table near the top. So a
        # table may also hold the place of any estimate within its own interval.
        falling = np.sort(-value)
        best = np.minimum(best, np.searchsorted(falling, -high) + 1)
        worst = np.maximum(worst, np.searchsorted(falling, -low, "right"))
    ends = only_where_known(low, np.array([np.floor(best), np.ceil(worst)]))
    return np.column_stack([place, *ends])
