"""The gap between two populations."""

from typing import Any

import numpy as np
import pandas as pd

from modalage.api.result import Fit
from modalage.data.arrays import Array
from modalage.data.errors import InputError
from modalage.data.labels import TIME
from modalage.demography.modal_measures import peaks
from modalage.inference.intervals import sd_above_mode
from modalage.studies.series import ends, merged

GAPS = ["mode", "sd_above_mode"]
NEEDED = {"population", "sex", "year", "last_year", "method", "age_at", "flags"} | {
    name + end for name in GAPS for end in ["", "_low", "_high"]
}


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
    (first, labels_a), (second, labels_b) = _table(a), _table(b)
    keys = ["population", "sex", *(key for key in labels_a if key in labels_b), "year", "last_year", "method"]
    only_a, only_b = ([key for key in labels if key not in keys] for labels in (labels_a, labels_b))
    compared = [key for key in keys if _is_fixed(first[key], second[key])]
    if "year" not in compared or "last_year" not in compared:
        compared = [key for key in compared if key not in ("year", "last_year")]
    matched = [key for key in keys if key not in compared] + [" any"]
    if first.duplicated(matched + only_a).any() or second.duplicated(matched + only_b).any():
        raise InputError("a side of the difference has two rows with the same labels, year and method")
    both = first.merge(second, on=matched, suffixes=("_a", "_b"))
    if both.empty:
        raise InputError(f"the two sides of the difference have no {' and '.join(matched[:-1])} in common")
    if (both["age_at_a"] != both["age_at_b"]).any():
        raise InputError(
            "the two sides place ages differently (age_at), which would add half a year to the gap"
        )

    def side(key: str, which: str) -> pd.Series:
        return both[f"{key}_{which}" if key in compared else key]

    others = [key for key in keys if key not in ("population", "sex")]
    differing = [key for key in others if not side(key, "a").equals(side(key, "b"))]
    gaps: dict[str, Any] = {
        f"{key}_{which}": side(key, which) for which in "ab" for key in ["population", "sex"]
    }
    gaps |= {key: side(key, "a") for key in others if key not in differing or key in (*TIME, "method")}
    drawn = _by_drawing(a, b, both) if isinstance(a, Fit) and isinstance(b, Fit) else None
    for at, name in enumerate(GAPS):
        gap = both[f"{name}_a"] - both[f"{name}_b"]
        low, high = _combined(both, name) if drawn is None else drawn[..., at]
        low, high = np.where(both[[f"{name}_low_a", f"{name}_low_b"]].isna().any(axis=1), np.nan, [low, high])
        gaps |= {name: gap, f"{name}_low": np.minimum(low, gap), f"{name}_high": np.maximum(high, gap)}
    gaps["flags"] = pd.Series(map(merged, zip(both["flags_a"], both["flags_b"], strict=True)))
    gaps |= {f"{key}_{which}": side(key, which) for key in differing for which in "ab"}
    gaps |= {f"{key}_a": both[key] for key in only_a} | {f"{key}_b": both[key] for key in only_b}
    return pd.DataFrame(gaps)


def _table(side: Fit | pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """The columns that a difference needs, and the names of the further labels among them."""
    table = side.to_frame() if isinstance(side, Fit) else side
    if not isinstance(table, pd.DataFrame):
        raise InputError(f"difference takes results of fit() or estimate(), not a {type(side).__name__}")
    if lacking := NEEDED.difference(table):
        raise InputError(f"difference needs these columns of estimate(): {', '.join(sorted(lacking))}")
    # The labels stand between the population and the year, as `estimate` writes them.
    between = table.columns[list(table).index("population") : list(table).index("year")]
    labels = [name for name in between if name not in NEEDED]
    kept = table[[*NEEDED, *labels]].copy()
    kept[" row"], kept[" any"] = np.arange(len(table)), 0  # no label starts with a space
    return kept, labels


def _is_fixed(*columns: pd.Series) -> bool:
    return all(column.nunique(dropna=False) == 1 for column in columns)


def _combined(both: pd.DataFrame, name: str) -> tuple[pd.Series, pd.Series]:
    """Add, in quadrature, the margins that widen the gap on each side, so that a skewed interval stays so."""
    a, a_low, a_high, b, b_low, b_high = (
        both[f"{name}{end}_{s}"] for s in "ab" for end in ["", "_low", "_high"]
    )
    return a - b - np.hypot(a - a_low, b_high - b), a - b + np.hypot(a_high - a, b - b_low)


def _by_drawing(a: Fit, b: Fit, both: pd.DataFrame) -> Array:
    """Quantiles of the gap between every draw of one side and every draw of the other: 2 x rows x GAPS."""
    if a.estimates.options.level != b.estimates.options.level:
        raise InputError("the two sides of the difference have intervals of different levels")
    first, second, quantiles = _draws(a), _draws(b), ends(a.estimates.options.level)
    bounds = np.full((2, len(both), len(GAPS)), np.nan)
    for row, (i, j) in enumerate(zip(both[" row_a"], both[" row_b"], strict=True)):
        if i in first and j in second:
            bounds[:, row] = np.quantile(first[i][:, None] - second[j], quantiles, axis=(0, 1))
    return bounds


def _draws(fit: Fit) -> dict[int, Array]:
    """For each table that has an interval: draws x GAPS."""
    found: dict[int, Array] = {}
    estimates, options = fit.estimates, fit.estimates.options
    for tables, drawn in estimates.draws():
        M = peaks(drawn, options.mode_from).mode
        last = estimates.columns["last_age"][tables].repeat(len(M) // len(tables))[:, None] + 0.5
        values = np.hstack([M, np.nan_to_num(sd_above_mode(drawn, M, last, options)[0])])
        found |= dict(zip(tables.tolist(), np.split(values, len(tables)), strict=True))
    return found
