"""A smooth curve through a life table, for measures that its age groups are too coarse for."""

from dataclasses import replace

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.special import exp1

from modalage.data.arrays import Array
from modalage.demography.curve import TAIL, Stepwise

STEP = 0.1
AGEING = 0.1  # the rate at which the hazard is taken to rise past the last closed age
MOST_LEFT = 0.5  # with more survivors than this at the last closed age, the tail would be all guesswork


def graduate(table: Stepwise) -> Stepwise:
    """Keep l(x) at the start of each group, join those points smoothly, and close with a Gompertz tail.

    The tail has the open group's life expectancy or, without one, goes on from the last
    rate.
    """
    closed = np.isfinite(table.n) & (table.age >= table.start)
    if not closed.any():
        return replace(table, mx=np.full_like(table.mx, np.nan))
    age, n, mx = table.age[closed], table.n[closed], table.mx[:, closed]
    H = np.pad(np.nancumsum(n * mx, axis=1), [(0, 0), (1, 0)])
    # Rates may run out among the last survivors, and the tail then takes over. An
    # earlier hole is fatal.
    known = np.isfinite(mx).sum(axis=1)
    last, tables = np.maximum(known - 1, 0), np.arange(len(mx))
    usable = np.isfinite(np.cumsum(mx, axis=1)[tables, last]) & (
        np.exp(-H[:, -1]) < MOST_LEFT
    )
    end, mu = (age + n)[last], mx[tables, last] * np.exp(AGEING * n[last] / 2)
    if np.isinf(table.n[-1]):
        mu = np.where(
            (known == len(age)) & (table.mx[:, -1] > 0), _level(table.mx[:, -1]), mu
        )

    x = age[0] + STEP * np.arange((age[-1] + TAIL - age[0]) / STEP)
    within = PchipInterpolator(np.append(age, age[-1] + n[-1]), H, axis=1)(
        np.minimum(x, age[-1] + n[-1])
    )
    beyond = mu[:, None] / AGEING * np.expm1(AGEING * np.maximum(x - end[:, None], 0))
    rates = np.where(usable[:, None], np.diff(within + beyond) / STEP, np.nan)
    return Stepwise(x[:-1], np.append(np.diff(x)[:-1], np.inf), rates, table.start)


def _level(open_rate: Array) -> Array:
    """The first hazard of the Gompertz tail whose life expectancy is 1 / `open_rate`."""
    z = np.geomspace(0.01, 500, 2000)  # hazard / AGEING
    return np.interp(open_rate, AGEING / (np.exp(z) * exp1(z)), AGEING * z)
