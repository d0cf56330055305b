"""The error of a straight line through years that are not independent.

Neighbouring years stray from a line together, by an amount that a few decades cannot
pin down. So a year's distance from the line is the sum of a passing part, a lasting one
that keeps the share rho of last year's, and a bend, whose slope takes a random walk.
That covers independent years, AR(1), and a random walk (rho near 1) with or without
noise. Each kind of scatter gives a t distribution, and the interval is that of their
mixture, weighted by restricted likelihood.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.special import softmax, stdtr

from modalage.data.arrays import Array

WALK = 0.9999  # the rho of a random walk


class Scatter(NamedTuple):
    """A way to stray from a line. Its variances are relative to the passing part's."""

    prior: float
    rho: float = 0
    step: float = 0  # the variance of a year's lasting step
    bend: float = 0  # that of a year's change of slope

    def covariance(self, t: Array) -> Array:
        t = (t - t.min()) / np.diff(np.unique(t)).min()
        earlier = np.minimum.outer(t, t)
        later = np.maximum.outer(t, t)
        lasting = self.step * self.rho ** (later - earlier) / (1 - self.rho**2)
        bending = self.bend * earlier**2 * (3 * later - earlier) / 6
        return np.eye(len(t)) + lasting + bending


ABOUT_A_LINE = [
    Scatter(6),
    Scatter(2, 0.3, 100),
    Scatter(1, 0.6, 100),
    Scatter(1, 0.8, 100),
    Scatter(1, WALK, 0.1),
    Scatter(1, WALK, 0.3),
    Scatter(1, WALK, 1),
    Scatter(3, WALK, 100),
]
# A line that is extended must also allow for a trend that is already turning.
BEYOND_A_LINE = [*ABOUT_A_LINE, Scatter(2, bend=0.03), Scatter(2, WALK, 1, 0.3)]


def slope_weights(t: Array) -> Array:
    """The least-squares slope is the sum of these times the values."""
    return (t - t.mean()) / np.sum((t - t.mean()) ** 2)


def reach(
    t: Array,
    y: Array,
    sums: Array,
    kinds: Sequence[Scatter],
    quantile: float,
    least_error: Array | float = 0,
) -> Array:
    """How far the interval reaches on each side of each weighted sum of the years `t`.

    `sums` has a row of weights for each. The first years have the values `y`, by which
    the kinds of scatter are judged.
    """
    n = len(y)
    line = np.column_stack([np.ones(n), slope_weights(t[:n])])
    Q = np.linalg.qr(line, mode="complete")[0][:, 2:]  # what no line explains
    residuals = y @ Q
    errors = []
    evidence = []
    for kind in kinds:
        V = kind.covariance(t)
        W = Q.T @ V[:n, :n] @ Q
        scale = residuals @ np.linalg.solve(W, residuals) / (n - 2) + 1e-30
        error = np.sqrt(scale * np.vecdot(sums @ V, sums))
        errors.append(np.maximum(error, least_error))
        misfit = np.linalg.slogdet(W)[1] + (n - 2) * np.log(scale)
        evidence.append(np.log(kind.prior) - misfit / 2)
    probability = softmax(evidence)

    def excess(log_reach: float, error: Array) -> float:
        return probability @ stdtr(n - 2, np.exp(log_reach) / error) - quantile

    return np.exp([brentq(excess, -100, 100, (one,)) for one in np.transpose(errors)])
