"""The gap between two populations."""

import numpy as np
import pandas as pd

from modalage.api.arguments import checked
from modalage.api.labelled import labelled
from modalage.api.result import Fit
from modalage.data.arrays import Array
from modalage.data.errors import InputError
from modalage.data.labels import TIME
from modalage.demography.modal_measures import peaks
from modalage.inference.intervals import sd_above_mode, with_ends
from modalage.studies.series import merged, require_numbers, table_of

GAPS = ["mode", "sd_above_mode"]
WHO, WHEN = ["population", "sex"], ["year", "last_year"]
NUMBERS = [name + end for name in GAPS for end in ["", "_low", "_high"]]
NEEDED = [*WHO, *WHEN, "method", "age_at", *NUMBERS, "flags"]


@checked
def difference(a: Fit | pd.DataFrame, b: Fit | pd.DataFrame) -> pd.DataFrame:
    """The gap a - b in M and in SD(M+) between independent populations, with intervals.

    A label, year or method that has one value on each side is what is being compared. Rows are matched on
    all the others. So women can be compared with men in every county and year, or one year with another.

    Parameters
    ----------
    a, b : Fit or DataFrame
        As `fit` or `estimate` gives them, at the same ``level``. Two fits give an interval from draws of
        their posteriors. A table has only its intervals' ends, which are then added in quadrature.

    Returns
    -------
    DataFrame
        ``population_a, sex_a, population_b, sex_b``, any other labels, ``year, last_year, method``; the gaps
        as ``mode`` and ``sd_above_mode``, each with its ``_low`` and ``_high``; and the ``flags`` of either
        side. Whatever else differs between the sides is named for both, as in ``year_a`` and ``year_b``.
        A label that only one side has is named for that side, as in ``cause_a``.

    Examples
    --------
    >>> import modalage
    >>> women = modalage.load_sample().select(sex="female")
    >>> late, early = (modalage.fit(women.select(years=t)) for t in [2010, 1980])
    >>> gap = modalage.difference(late, early)
    >>> gap[["year_a", "year_b"]].values.tolist(), bool(gap["mode_low"].item() > 0)
    ([[2010, 1980]], True)
    """
    first, second = _side(a), _side(b)
    keys = [
        *WHO,
        *(label for label in _labels(first) if label in _labels(second)),
        *WHEN,
        "method",
    ]
    compared = {
        key
        for key in keys
        if first[key].nunique(dropna=False) == second[key].nunique(dropna=False) == 1
    }
    if not compared.issuperset(WHEN):
        compared -= set(WHEN)
    first, second = _in_pairs(
        first, second, [key for key in keys if key not in compared]
    )
    if (first["age_at"].to_numpy() != second["age_at"].to_numpy()).any():
        raise InputError(
            "the two sides place ages differently (age_at), which would add half a year to the gap"
        )
    (A, A_low, A_high), (B, B_low, B_high) = _estimates(first), _estimates(second)
    gap = A - B
    if isinstance(a, Fit) and isinstance(b, Fit):
        low, high = _by_drawing(a, b, first.index, second.index)
    else:  # the margins that widen the gap on each side, so that a skewed interval stays so
        low, high = (
            gap - np.hypot(A - A_low, B_high - B),
            gap + np.hypot(A_high - A, B - B_low),
        )
    low, high = np.where(
        np.isnan(A_low + B_low), np.nan, [np.minimum(low, gap), np.maximum(high, gap)]
    )
    gaps = pd.DataFrame(with_ends(GAPS, np.array([gap, low, high])))
    gaps["flags"] = [
        merged(both) for both in zip(first["flags"], second["flags"], strict=True)
    ]
    return _named(
        gaps,
        first.reset_index(drop=True),
        second.reset_index(drop=True),
        keys,
        compared,
    )


def _side(result: Fit | pd.DataFrame) -> pd.DataFrame:
    table = table_of(result)
    if lacking := set(NEEDED).difference(table):
        raise InputError(
            f"difference needs these columns of estimate(): {', '.join(sorted(lacking))}"
        )
    require_numbers(table, NUMBERS)
    if table.duplicated([*WHO, *_labels(table), *WHEN, "method"]).any():
        raise InputError(
            "a side of the difference has two rows with the same labels, year and method"
        )
    return table


def _labels(table: pd.DataFrame) -> list[str]:
    """The further labels, which stand between the population and the year as `estimate` writes them."""
    return [
        name for name in table.loc[:, "population":"year"].columns if name not in NEEDED
    ]


def _estimates(table: pd.DataFrame) -> Array:
    """The estimates, their lower ends and their upper ends: 3 x GAPS x rows."""
    return (
        table[NUMBERS]
        .to_numpy(float, na_value=np.nan)
        .reshape(len(table), len(GAPS), 3)
        .T
    )


def _in_pairs(
    first: pd.DataFrame, second: pd.DataFrame, on: list[str]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The rows of each side, in every pair that agrees `on` these columns."""
    # Numbered columns, so that no label's name matters. With no key to match on, all rows are in one group.
    left, right = (
        side[on]
        .astype(object)
        .set_axis(range(len(on)), axis=1)
        .assign(group=0, row=side.index)
        for side in [first, second]
    )
    pairs = left.merge(right, on=[*range(len(on)), "group"])
    if pairs.empty:
        raise InputError(
            f"the two sides of the difference have no {' and '.join(map(str, on))} in common"
        )
    return first.loc[pairs["row_x"]], second.loc[pairs["row_y"]]


def _named(
    gaps: pd.DataFrame,
    a: pd.DataFrame,
    b: pd.DataFrame,
    keys: list[str],
    compared: set[str],
) -> pd.DataFrame:
    """Before the gaps, who is compared and what the two have in common. After them, what else differs."""
    sides, others = {"a": a, "b": b}, [key for key in keys if key not in WHO]
    differing = [key for key in others if key in compared and not a[key].equals(b[key])]
    common = [key for key in others if key not in differing or key in (*TIME, "method")]
    who = {f"{key}_{which}": side[key] for which, side in sides.items() for key in WHO}
    after = {
        f"{key}_{which}": side[key]
        for key in differing
        for which, side in sides.items()
    }
    for which, side in sides.items():
        after |= {
            f"{key}_{which}": side[key] for key in _labels(side) if key not in keys
        }
    table = labelled(a[common], gaps.assign(**who, **after))
    return table[[*who, *table.columns.drop(list(who))]]


def _by_drawing(a: Fit, b: Fit, tables_a: pd.Index, tables_b: pd.Index) -> Array:
    """Quantiles of the gap between every draw of one side and every draw of the other: 2 x GAPS x rows."""
    options = a.estimates.options
    if options.level != b.estimates.options.level:
        raise InputError(
            "the two sides of the difference have intervals of different levels"
        )
    first, second = _draws(a), _draws(b)
    bounds = np.full((2, len(GAPS), len(tables_a)), np.nan)
    for row, (i, j) in enumerate(zip(tables_a, tables_b, strict=True)):
        if i in first and j in second:
            bounds[..., row] = np.quantile(
                first[i][:, None] - second[j], options.quantiles, axis=(0, 1)
            )
    return bounds


def _draws(fit: Fit) -> dict[int, Array]:
    """For each table that has an interval: draws x GAPS."""
    found: dict[int, Array] = {}
    estimates, options = fit.estimates, fit.estimates.options
    for tables, drawn in estimates.draws():
        M = peaks(drawn, options.mode_from).mode
        last = estimates.columns["last_age"][tables].repeat(len(M) // len(tables))
        values = np.hstack(
            [M, np.nan_to_num(sd_above_mode(drawn, M, last, options)[0])]
        )
        found |= dict(zip(tables.tolist(), np.split(values, len(tables)), strict=True))
    return found
