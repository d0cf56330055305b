"""The one interval: of any function of curves, from curves drawn from their posteriors.

Only M and SD(M+) of a single table go another way, in `fieller.py`.
"""

from collections.abc import Callable
from typing import Protocol

import numpy as np

from modalage.data.arrays import Array
from modalage.demography.curve import Parametric
from modalage.demography.measures import Lifetimes
from modalage.estimators.contract import Options, Posterior

DRAWS = 400
TABLES_AT_ONCE = 2  # which bounds the working memory


class Drawable(Protocol):
    """What an interval needs of a `Fit`."""

    @property
    def options(self) -> Options: ...

    @property
    def lifetimes(self) -> Lifetimes: ...

    @property
    def has_interval(self) -> Array: ...

    def drawn(self, tables: Array, count: int, seed: int) -> Lifetimes: ...


def draw(posterior: Posterior, tables: Array, count: int, seed: int) -> Parametric:
    """So many curves for each of the tables at these positions, table after table.

    Every table gets the same random numbers, so that its result does not depend on
    what was fitted beside it.
    """
    V = posterior.covariance[tables]
    size = V.shape[1]
    normal = np.random.default_rng(seed).standard_normal((count // 2, size))
    if len(normal) >= size:  # give them exactly the right covariance, so that few do
        normal = np.linalg.qr(normal)[0] * np.sqrt(len(normal))
    root = np.linalg.cholesky((V + V.mT) / 2 * (1 + 1e-9 * np.eye(size)))
    theta = posterior.curve.theta[tables, None] + np.vstack([normal, -normal]) @ root.mT
    theta = np.maximum(theta, posterior.curve.lowest)
    return posterior.curve.varied(tables.repeat(count), theta.reshape(-1, size))


def poisson_factors(D: Array, count: int, seed: int) -> Array:
    """Draws of each table's counts, as multiples of them: a row for each draw."""
    normal = np.random.default_rng([seed, 1]).standard_normal((count // 2, D.shape[1]))
    noise = np.vstack([normal, -normal]) / 2  # the root of a count has an SD of 1/2
    roots = np.sqrt(np.maximum(D - 0.25, 0))[:, None] + noise
    return (roots**2 / np.maximum(D, 0.25)[:, None]).reshape(-1, D.shape[1])


def with_bounds(value: Array, drawn: Array, level: float) -> Array:
    """The value, and the quantiles of its draws, widened if need be to hold it."""
    quantiles = Options(level=level).quantiles
    low, high = np.quantile(drawn, quantiles, axis=1, method="hazen")
    return np.array([value, np.minimum(low, value), np.maximum(high, value)])


def interval(function: Callable[..., Array], *fits: Drawable) -> Array:
    """A function of some fits' curves, with the ends of its interval: 3 x tables x any.

    The function gets the `Lifetimes` of each fit, whose tables are paired by position,
    and gives a row for each of their rows. The fits are taken as independent.

    Examples
    --------
    >>> import modalage
    >>> danes = modalage.load_sample().select(years=2010)
    >>> fits = [modalage.fit(danes.select(sex=sex)) for sex in ["female", "male"]]
    >>> interval(lambda a, b: a["median"] - b["median"], *fits).round(1).tolist()
    [[3.9], [3.7], [4.1]]
    """
    value = function(*(fit.lifetimes for fit in fits))
    result = np.array([value, value * np.nan, value * np.nan])
    tables = np.flatnonzero(np.all([fit.has_interval for fit in fits], axis=0))
    for first in range(0, len(tables), TABLES_AT_ONCE):
        some = tables[first : first + TABLES_AT_ONCE]
        curves = [fit.drawn(some, DRAWS, seed) for seed, fit in enumerate(fits)]
        drawn = function(*curves).reshape(len(some), DRAWS, *value.shape[1:])
        result[:, some] = with_bounds(value[some], drawn, fits[0].options.level)
    return result


def with_ends(names: list[str], values: Array) -> dict[str, Array]:
    """The columns NAME, NAME_low and NAME_high, from values of 3 x names x any."""
    return {
        name + end: values[row, column]
        for column, name in enumerate(names)
        for row, end in enumerate(["", "_low", "_high"])
    }
