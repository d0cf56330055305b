"""A curve is the mortality of some tables at any age. A measure is a function of one.

What a curve returns has a row for each table. The ages x have a row for each table too,
or one row that serves for all.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import ClassVar, NamedTuple, Protocol, Self

import numpy as np
from numpy.polynomial import legendre, polynomial

from modalage.data.arrays import Array, sum_before

TAIL = 60  # years of age that a curve is followed past its data
TINY = 1e-100  # stands for zero where a formula holds only in the limit

# Integrals are Gauss-Legendre sums over half years of age, so that no step of a hazard
# falls inside a cell.
CELL = 0.5
NODES = (legendre.leggauss(3)[0] + 1) / 2
WEIGHTS = legendre.leggauss(3)[1] / 2
# From a function's values at the nodes to its integral up to each node.
_polynomials = np.linalg.inv(np.vander(NODES, increasing=True))
UP_TO_NODES = polynomial.polyval(NODES, polynomial.polyint(_polynomials))


class Curve(Protocol):
    """A subclass needs only a hazard: the ageing rate and survival follow from it."""

    start: float  # the age at which survival is 1

    @property
    def end(self) -> Array:
        """A column: the age at which each table's integrals stop."""

    def hazard(self, x: Array) -> Array:
        """The force of mortality, mu(x)."""

    def ageing_rate(self, x: Array) -> Array:
        """k(x) = d log mu(x) / dx."""
        h = 1e-4
        later = self.hazard(x + h) + TINY**3
        earlier = self.hazard(x - h) + TINY**3
        return np.log(later / earlier) / (2 * h)

    def survival(self, x: Array) -> Array:
        """l(x) = exp(-integral of mu from `start` to x)."""
        x = np.clip(x, self.start, 1000)
        cells = ((np.nan_to_num(x, nan=self.start) - self.start) // CELL).astype(int)
        edges = self.start + CELL * np.arange(cells.max(initial=0) + 2)[None]
        _, width, mu = _at_nodes(self, edges[:, :-1], edges[:, 1:])
        in_whole_cells = np.take_along_axis(sum_before(mu * width @ WEIGHTS), cells, 1)
        _, width, mu = _at_nodes(self, self.start + CELL * cells, x)
        return np.exp(-in_whole_cells - mu * width @ WEIGHTS)


class Parametric(Curve, Protocol):
    """A curve that was fitted, and so can be varied."""

    theta: Array  # tables x parameters
    lowest: ClassVar[float] = -np.inf  # that a parameter can be

    def varied(self, tables: Array, theta: Array) -> Self:
        """The curves of the tables at these positions, with other parameters."""

    def take(self, tables: Array) -> Self:
        return self.varied(tables, self.theta[tables])

    def gradient(self, x: Array) -> Array:
        """d log mu(x) / d theta: tables x ages x parameters."""
        tables = np.arange(len(self.theta))
        h = 1e-6 * np.maximum(np.abs(self.theta), 0.01)
        log_mu = np.log(self.hazard(x) + TINY**2)
        changes = []
        for direction in np.eye(self.theta.shape[1]):
            moved = self.varied(tables, self.theta + h * direction)
            changes.append(np.log(moved.hazard(x) + TINY**2) - log_mu)
        return np.stack(changes, axis=-1) / h[:, None]


@dataclass(frozen=True, eq=False)
class Functions(Parametric):
    """Hazards that were each written for one table, as a function mu(x, theta)."""

    mu: Array  # of functions
    theta: Array
    last: Array  # a column: the last fitted age
    start: float

    @property
    def end(self) -> Array:
        return self.last + TAIL

    def hazard(self, x: Array) -> Array:
        x = x + np.zeros_like(self.last)
        rows = zip(self.mu, x, self.theta, strict=True)
        return np.array([mu(ages, theta) for mu, ages, theta in rows])

    def varied(self, tables: Array, theta: Array) -> Self:
        return replace(self, mu=self.mu[tables], theta=theta, last=self.last[tables])


@dataclass(frozen=True, eq=False)
class Stepwise(Curve):
    """A hazard that is constant within each age group."""

    age: Array
    n: Array
    mx: Array
    start: float

    @property
    def end(self) -> Array:
        return np.full((len(self.mx), 1), self.age[-1] + TAIL)

    def in_group(self, values: Array, x: Array) -> Array:
        """Each table's value in the age group that holds x; NaN outside them all."""
        group = np.searchsorted(self.age, x, side="right") - 1
        inside = (group >= 0) & (x < self.age[-1] + self.n[-1])
        return np.where(inside, np.take_along_axis(values, group, axis=1), np.nan)

    def hazard(self, x: Array) -> Array:
        return self.in_group(self.mx, x)

    def ageing_rate(self, x: Array) -> Array:
        """The slope of the log rate, from the group before."""
        log_mx = np.log(np.where(self.mx > 0, self.mx, np.nan))
        slopes = np.diff(log_mx, prepend=np.nan) / np.diff(self.age, prepend=np.nan)
        return self.in_group(slopes, x)


class Survivors(NamedTuple):
    """People followed between two ages. The sum of `weight * f(x)` is f's integral."""

    x: Array
    weight: Array
    alive: Array  # the share who reach x
    left: Array  # a column: the share who reach the end


def follow(curve: Curve, low: Array, high: Array) -> Survivors:
    """Follow those alive at the age `low` up to `high`. Both are columns."""
    first = np.fmin.reduce(low, axis=None, initial=1e4) // CELL
    last = max(np.ceil(np.fmax.reduce(high, axis=None, initial=0) / CELL), first + 1)
    edges = np.clip(np.arange(first, last + 1) * CELL, low, high)
    x, width, mu = _at_nodes(curve, edges[:, :-1], edges[:, 1:])
    in_cell = mu * width @ WEIGHTS
    up_to_node = np.maximum(mu * width @ UP_TO_NODES, 0)
    alive = np.exp(-sum_before(in_cell)[..., None] - up_to_node)
    return Survivors(
        x=x.reshape(len(x), -1),
        weight=(width * WEIGHTS).reshape(len(x), -1),
        alive=alive.reshape(len(x), -1),
        left=np.exp(-in_cell.sum(axis=1, keepdims=True)),
    )


def _at_nodes(curve: Curve, low: Array, high: Array) -> tuple[Array, Array, Array]:
    """The nodes, widths and hazards of these cells: tables x cells x nodes."""
    width = (high - low)[..., None]
    x = low[..., None] + width * NODES
    mu = curve.hazard(x.reshape(len(x), -1))
    return x, width, mu.reshape(len(mu), *x.shape[1:])


def root(
    falling: Callable[[Array], Array], low: Array, high: Array, rounds: int
) -> Array:
    """Where a function goes from positive to negative, within tables x brackets.

    Each round cuts a bracket into 16. Over the last piece the function is taken as a
    straight line.
    """
    for _ in range(rounds):
        step = (high - low) / 16
        x = low[..., None] + step[..., None] * np.arange(17)
        values = falling(x.reshape(len(x), -1)).reshape(x.shape)
        piece = np.logical_and.accumulate(values[..., 1:-1] > 0, axis=-1).sum(axis=-1)
        low = low + step * piece
        high = low + step
    table, bracket = np.indices(piece.shape, sparse=True)
    above = values[table, bracket, piece]
    below = values[table, bracket, piece + 1]
    crosses = (above > 0) & (below <= 0)
    part = np.divide(above, above - below, out=np.zeros_like(above), where=crosses)
    return np.where(np.isnan(above), np.nan, low + part * step)
