"""A hazard whose logarithm is a sum of cubic B-splines on equally spaced knots."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Self

import numpy as np

from modalage.data.arrays import Array
from modalage.demography.curve import CELL, TAIL, Parametric

# Between two knots, at t from 0 to 1, four B-splines are not zero. Row k holds their
# coefficients of t^k.
CUBICS = np.array([[1, 4, 1, 0], [-3, 0, 3, 0], [3, -6, 3, 0], [-1, 3, -3, 1]]) / 6


def _between_knots(
    x: Array, left: Array | float, width: Array | float, size: int
) -> tuple[Array, Array]:
    """The segment that holds x, and t within it."""
    position = np.minimum(np.maximum((x - left) / width, 0), size - 3)
    segment = np.fmin(position, size - 4).astype(int)
    return segment, position - segment


def basis(
    x: Array | float, left: Array | float, width: Array | float, size: int
) -> Array:
    """B: `size` cubic B-splines at x, along a new last axis."""
    segment, t = _between_knots(np.asarray(x), left, width, size)
    B = np.zeros((t.size, size))
    four = segment.reshape(-1, 1) + np.arange(4)
    powers = np.vander(t.ravel(), 4, increasing=True)
    B[np.arange(t.size)[:, None], four] = powers @ CUBICS
    return B.reshape(*t.shape, size)


@lru_cache(maxsize=16)  # every posterior has the same knots, and is asked the same ages
def _continued_basis(
    ages: tuple[float, ...], left: float, width: float, last: float, size: int
) -> Array:
    x = np.array(ages)
    at_last, before = basis(np.array([last, last - 1e-6]), left, width, size)
    beyond = np.maximum(x - last, 0)[:, None] * (at_last - before) / 1e-6
    return (basis(np.minimum(x, last), left, width, size) + beyond)[None]


@dataclass(frozen=True, eq=False)
class Spline(Parametric):
    """log mu(x) = B(x) theta up to the last fitted age, and a straight line after it.

    The knots are columns, with a row for each table or one that serves for all.
    """

    theta: Array
    left: Array  # the first knot
    width: Array  # the distance between knots
    last: Array  # the last fitted age
    start: float
    mode_from: float

    @property
    def end(self) -> Array:
        return self.last + np.full((len(self.theta), 1), TAIL)

    def hazard(self, x: Array) -> Array:
        log_mu = self._log_mu(x)
        within = x <= self.last
        if not within.all():
            level, slope = self._tail
            log_mu = np.where(within, log_mu, level + slope * (x - self.last))
        np.minimum(log_mu, 100, out=log_mu)  # in place, since draws make it large
        return np.exp(log_mu, out=log_mu)

    def ageing_rate(self, x: Array) -> Array:
        return np.where(x <= self.last, self._slope(x), self._tail[1])

    def mu(self, x: Array, theta: Array) -> Array:
        """The hazard of a lone table's spline with these coefficients."""
        return replace(self, theta=theta[None]).hazard(x[None])[0]

    def gradient(self, x: Array) -> Array:
        """B(x), continued in a line past the last age. All tables share the knots."""
        knots = (self.left.item(), self.width.item(), self.last.item())
        return _continued_basis(tuple(x[0].tolist()), *knots, self.theta.shape[1])

    def varied(self, tables: Array, theta: Array) -> Self:
        rows = tables if len(self.last) > 1 else [0]
        return replace(
            self,
            theta=theta,
            left=self.left[rows],
            width=self.width[rows],
            last=self.last[rows],
        )

    @cached_property
    def _tail(self) -> tuple[Array, Array]:
        """The log of the highest adult hazard, and the slope of the tail."""
        # Few deaths often bend the fit down at the oldest ages. Were that continued,
        # survival would never end.
        first = min(max(self.mode_from, self.start), self.last.min())
        ages = np.minimum(np.arange(first, self.last.max() + CELL, CELL), self.last)
        highest = self._log_mu(ages).max(axis=1, keepdims=True)
        return highest, np.maximum(self._slope(self.last), 0)

    @cached_property
    def _cubics(self) -> Array:
        """The coefficients of t^0 to t^3, for every segment of every table in turn."""
        segments = self.theta.shape[1] - 3
        fours = [self.theta[:, first : first + segments].ravel() for first in range(4)]
        return CUBICS @ np.array(fours)

    def _cubic_at(self, x: Array) -> tuple[Array, Array]:
        tables, size = self.theta.shape
        segment, t = _between_knots(x, self.left, self.width, size)
        first_segment = np.arange(0, tables * (size - 3), size - 3)[:, None]
        return self._cubics.take(first_segment + segment, axis=1), t

    def _log_mu(self, x: Array) -> Array:
        if len(x) == len(self.last) == 1 < len(self.theta):  # one basis serves for all
            B = basis(x, self.left, self.width, self.theta.shape[1])[0]
            return self.theta @ B.T
        (a, b, c, d), t = self._cubic_at(x)
        return a + t * (b + t * (c + t * d))

    def _slope(self, x: Array) -> Array:
        (_, b, c, d), t = self._cubic_at(x)
        return (b + t * (2 * c + 3 * t * d)) / self.width
