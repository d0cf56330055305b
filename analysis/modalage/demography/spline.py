"""A hazard whose logarithm is a sum of cubic B-splines on equally spaced knots."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from modalage.data.arrays import Array
from modalage.demography.curve import CELL, TAIL, Parametric

# Between two knots, at t from 0 to 1, four B-splines are not zero. Row k holds their coefficients of t^k.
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
    B[np.arange(t.size)[:, None], four] = (
        np.vander(t.ravel(), 4, increasing=True) @ CUBICS
    )
    return B.reshape(*t.shape, size)


@dataclass(frozen=True, eq=False)
class Spline(Parametric):
    """log mu(x) = B(x) theta up to the last fitted age, and a straight line after it."""

    theta: Array
    left: Array  # the first knot. This and the next two are columns, since each table has its own ages
    width: Array  # the distance between knots
    last: Array  # the last fitted age
    start: float
    mode_from: float

    @property
    def end(self) -> Array:
        return self.last + TAIL

    def hazard(self, x: Array) -> Array:
        level, slope = self._tail
        log_mu = np.where(
            x <= self.last, self._log_mu(x), level + slope * (x - self.last)
        )
        return np.exp(np.minimum(log_mu, 100))

    def ageing_rate(self, x: Array) -> Array:
        return np.where(x <= self.last, self._slope(x), self._tail[1])

    def varied(self, tables: Array, theta: Array) -> Self:
        return replace(
            self,
            theta=theta,
            left=self.left[tables],
            width=self.width[tables],
            last=self.last[tables],
        )

    @cached_property
    def _tail(self) -> tuple[Array, Array]:
        """The logarithm of the highest adult hazard, and the slope with which the tail goes on."""
        # Few deaths often bend the fit down at the oldest ages. Continued, survival would never end.
        ages = np.arange(
            min(max(self.mode_from, self.start), self.last.min()),
            self.last.max() + CELL,
            CELL,
        )
        highest = self._log_mu(np.minimum(ages, self.last)).max(axis=1, keepdims=True)
        return highest, np.maximum(self._slope(self.last), 0)

    @cached_property
    def _cubics(self) -> Array:
        """The coefficients of t^0 to t^3, for every segment of every table in turn."""
        segments = self.theta.shape[1] - 3
        return CUBICS @ np.array(
            [self.theta[:, first : first + segments].ravel() for first in range(4)]
        )

    def _cubic_at(self, x: Array) -> tuple[Array, Array]:
        tables, size = self.theta.shape
        segment, t = _between_knots(x, self.left, self.width, size)
        return self._cubics.take(
            segment + (size - 3) * np.arange(tables)[:, None], axis=1
        ), t

    def _log_mu(self, x: Array) -> Array:
        (a, b, c, d), t = self._cubic_at(x)
        return a + t * (b + t * (c + t * d))

    def _slope(self, x: Array) -> Array:
        (_, b, c, d), t = self._cubic_at(x)
        return (b + t * (2 * c + 3 * t * d)) / self.width
