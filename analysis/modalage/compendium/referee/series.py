"""From a series by year, model time or age to the number that a claim is about."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from modalage.compendium.referee.selection import RuleError


def _known(y: pd.Series) -> pd.Series:
    """In order, and without the years that only other series of its table have."""
    y = y.dropna().sort_index()
    if len(y) < 2 or y.index.has_duplicates:
        raise RuleError(f"a series needs two or more rows, one for each {y.index.name}")
    return y


def _residuals(y: pd.Series) -> pd.Series:
    y = _known(y)
    return y - np.polyval(np.polyfit(y.index, y, 1), y.index)


def change(y: pd.Series) -> float:
    """The last value minus the first."""
    y = _known(y)
    return y.iloc[-1] - y.iloc[0]


def pace(y: pd.Series) -> float:
    """The change per year between the two ends."""
    return change(y) / np.ptp(_known(y).index)


def slope(y: pd.Series) -> float:
    """The slope of the least-squares line."""
    y = _known(y)
    return np.polyfit(y.index, y, 1)[0]


def r2(y: pd.Series) -> float:
    """The R² of a straight line."""
    return 1 - _residuals(y).var() / y.var()


def rmse(y: pd.Series) -> float:
    """The root mean square distance from a straight line."""
    return np.sqrt((_residuals(y) ** 2).mean())


def roughness(y: pd.Series) -> float:
    """The mean size of a step."""
    return _known(y).diff().abs().mean()


def rising(y: pd.Series, over: int = 0) -> float:
    """The share of steps, or of the changes `over` so many years, that are rises.

    >>> y = pd.Series([80, 83, 82, 86, 84])
    >>> float(rising(y)), float(rising(y, over=2))
    (0.5, 1.0)
    """
    y = _known(y)
    later = y.reindex(y.index + over) if over else y.shift(-1)
    return ((later.to_numpy() - y).dropna() > 0).mean()


def reaches(y: pd.Series, level: float = 0) -> float:
    """The first year at or above the level. Infinity stands for never."""
    y = _known(y)
    return min(y.index[y >= level], default=np.inf)


def crossing(y: pd.Series) -> float:
    """The year from which the series keeps its last sign, or infinity if it has one."""
    y = _known(y)
    changes = np.flatnonzero(np.diff(y.to_numpy() > 0))
    return y.index[changes[-1] + 1] if changes.size else np.inf


def bend(y: pd.Series, margin: int = 5) -> float:
    """Where two joined straight lines fit best, `margin` years or more from the ends.

    >>> int(bend(pd.Series([5, 5, 5, 5, 6, 7], range(2000, 2006)), margin=1))
    2003
    """
    y = _known(y)
    year = y.index.to_numpy()

    def squares(at: float) -> float:
        X = np.column_stack([np.ones(len(y)), year - at, np.maximum(year - at, 0)])
        return np.linalg.lstsq(X, y.to_numpy())[1][0]

    return min(year[margin:-margin], key=squares)


def longest_run(holds: pd.Series) -> int:
    """The most years in a row in which something holds.

    >>> int(longest_run(pd.Series([True, False, True, True, False])))
    2
    """
    return holds.groupby((~holds).cumsum()).sum().max()


# What a look-up may name under `reduce`, and how the ledger words it.
REDUCERS: dict[str, tuple[str, Callable[[pd.Series], float]]] = {
    "mean": ("the mean of", pd.Series.mean),
    "min": ("the lowest", pd.Series.min),
    "max": ("the highest", pd.Series.max),
    "range": ("the range of", lambda y: y.max() - y.min()),
    "change": ("the change in", change),
    "slope": ("the least-squares slope of", slope),
    "r2": ("the R² of a straight line through", r2),
    "rmse": ("the scatter (RMSE) about a straight line of", rmse),
    "rising": ("the share of rises in", rising),
    "peak": ("the place of the highest", lambda y: y.index[int(y.argmax())]),
    "reaches": ("the first place at or above 0 of", reaches),
    "crossing": ("the last change of sign in", crossing),
}
