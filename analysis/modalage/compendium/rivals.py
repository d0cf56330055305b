"""The forecasts that ours is tested against. Each gives its value and 95% interval, as 3 x future years."""

import numpy as np
from scipy.special import stdtrit

from modalage.data.arrays import Array

STEP = 0.05
AGES = np.arange(30, 120, STEP) + STEP / 2  # where `lee_carter` wants the hazard


def _around(value: Array, error: Array, years: int) -> Array:
    return value + np.outer([0, -1, 1], stdtrit(years - 2, 0.975) * error)


def drift(y: Array, ahead: Array) -> Array:
    """A random walk with drift: the last value plus the mean change, so many years `ahead`."""
    changes = np.diff(y)
    error = changes.std(ddof=1) * np.sqrt(ahead + ahead**2 / len(changes))
    return _around(y[-1] + ahead * changes.mean(), error, len(y))


def straight_line(y: Array, ahead: Array) -> Array:
    """The least-squares line, with years that scatter about it independently."""
    t = np.arange(len(y)) - (len(y) - 1) / 2
    slope, later = t @ y / (t @ t), t[-1] + ahead
    scatter = (y - slope * t).std(ddof=2)
    return _around(
        y.mean() + slope * later,
        scatter * np.sqrt(1 + 1 / len(y) + later**2 / (t @ t)),
        len(y),
    )


def lee_carter(hazard: Array, ahead: Array) -> dict[str, Array]:
    """log mu(x, t) = a(x) + b(x) k(t), with a drift in k (Lee and Carter 1992), from the last year's hazard.

    `hazard` is years x AGES. The interval is that of k alone.
    """
    centred = np.log(hazard) - np.log(hazard).mean(axis=0)
    k = np.linalg.svd(centred[:, AGES < 95], full_matrices=False)[0][
        :, 0
    ]  # older ages are mostly noise
    mu = hazard[-1] * np.exp(np.multiply.outer(drift(k, ahead) - k[-1], k @ centred))
    alive = np.exp(-STEP * (np.cumsum(mu, axis=-1) - mu / 2))
    M = AGES[np.argmax(mu * alive, axis=-1)]
    beyond = AGES - M[..., None]
    sd = np.sqrt(np.average(beyond**2, axis=-1, weights=mu * alive * (beyond > 0)))
    measures = {"mode": M, "sd_above_mode": sd, "expectancy": STEP * alive.sum(axis=-1)}
    return {
        name: np.array([v[0], v.min(axis=0), v.max(axis=0)])
        for name, v in measures.items()
    }
