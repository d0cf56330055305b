"""The forecasts that ours is tested against.

Each gives its value and the ends of its 95% interval, as 3 x future years.
"""

import warnings

import numpy as np
from scipy.optimize import newton
from scipy.special import stdtrit

from modalage.data.arrays import Array


def drift(y: Array, ahead: Array) -> Array:
    """A random walk with drift: the last value, plus the mean change for each year."""
    changes = np.diff(y)
    error = changes.std(ddof=1) * np.sqrt(ahead + ahead**2 / len(changes))
    return _around(y[-1] + ahead * changes.mean(), error, len(y))


def straight_line(y: Array, ahead: Array) -> Array:
    """The least-squares line, with years that scatter about it independently."""
    t = np.arange(len(y)) - (len(y) - 1) / 2
    slope = t @ y / (t @ t)
    later = t[-1] + ahead
    scatter = (y - slope * t).std(ddof=2)
    error = scatter * np.sqrt(1 + 1 / len(y) + later**2 / (t @ t))
    return _around(y.mean() + slope * later, error, len(y))


def lee_carter(deaths: Array, exposure: Array, ahead: Array) -> Array:
    """Death rates by the method of Lee and Carter (1992), with a last axis of ages.

    log m(x, t) = a(x) + b(x) k(t) is fitted to the observed rates (years x ages) by
    singular value decomposition. Then each k is adjusted to give its year's number of
    deaths, and goes on as a random walk with drift. The interval is that of k alone.
    """
    log_m = np.log(np.maximum(deaths, 0.5) / exposure)  # a zero has no logarithm
    a = log_m.mean(axis=0)
    b = np.linalg.svd(log_m - a, full_matrices=False).Vh[0]

    def excess_deaths(k: Array) -> Array:
        fitted = exposure * np.exp(a + np.outer(k, b))
        return np.log(fitted.sum(axis=1) / deaths.sum(axis=1))

    # Where b has both signs, some year's deaths may be beyond any k. It keeps its own.
    k = (log_m - a) @ b
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        adjusted = newton(excess_deaths, k)
        k = np.where(np.abs(excess_deaths(adjusted)) < 1e-6, adjusted, k)
    return np.exp(a + np.multiply.outer(drift(k, ahead), b))


def _around(value: Array, error: Array, years: int) -> Array:
    return value + np.outer([0, -1, 1], stdtrit(years - 2, 0.975) * error)
