"""A smooth curve through a life table, whose age groups are too coarse to measure."""

from dataclasses import replace

import numpy as np
from scipy.special import exp1

from modalage.data.arrays import Array
from modalage.demography.curve import TAIL, Stepwise

STEP = 0.1
AGEING = 0.1  # the rate at which the hazard is taken to rise past the last closed age
MOST_LEFT = 0.5  # with more survivors at the last closed age, a tail is all guesswork


def graduate(table: Stepwise) -> Stepwise:
    """Join the groups' l(x) smoothly, and close them with a Gompertz tail.

    The tail has the open group's life expectancy, or else goes on from the last rate.
    """
    from scipy.interpolate import PchipInterpolator

    closed = np.isfinite(table.n) & (table.age >= table.start)
    if not closed.any():
        return replace(table, mx=np.full_like(table.mx, np.nan))
    age = table.age[closed]
    n = table.n[closed]
    mx = table.mx[:, closed]
    H = np.pad(np.nancumsum(n * mx, axis=1), [(0, 0), (1, 0)])

    # Rates may run out among the last survivors, and the tail then takes over. An
    # earlier hole is fatal.
    tables = np.arange(len(mx))
    known = np.isfinite(mx).sum(axis=1)
    last = np.maximum(known - 1, 0)
    has_no_hole = np.isfinite(np.cumsum(mx, axis=1)[tables, last])
    usable = has_no_hole & (np.exp(-H[:, -1]) < MOST_LEFT)
    mu = mx[tables, last] * np.exp(AGEING * n[last] / 2)
    if np.isinf(table.n[-1]):
        has_open_rate = (known == len(age)) & (table.mx[:, -1] > 0)
        mu = np.where(has_open_rate, _level(table.mx[:, -1]), mu)

    x = age[0] + STEP * np.arange((age[-1] + TAIL - age[0]) / STEP)
    edges = np.append(age, age[-1] + n[-1])
    within = PchipInterpolator(edges, H, axis=1)(np.minimum(x, edges[-1]))
    in_tail = np.maximum(x - edges[last + 1, None], 0)
    beyond = mu[:, None] / AGEING * np.expm1(AGEING * in_tail)
    rates = np.where(usable[:, None], np.diff(within + beyond) / STEP, np.nan)
    return Stepwise(x[:-1], np.append(np.diff(x)[:-1], np.inf), rates, table.start)


def _level(open_rate: Array) -> Array:
    """The first hazard of the Gompertz tail in which life expectancy is 1 / rate."""
    z = np.geomspace(0.01, 500, 2000)  # hazard / AGEING
    return np.interp(open_rate, AGEING / (np.exp(z) * exp1(z)), AGEING * z)
