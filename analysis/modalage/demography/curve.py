"""A curve is the mortality of one or more tables at any age. Every measure is a function of one.

Ages, and what a curve returns for them, are arrays with a row for each table.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Protocol, Self

import numpy as np
from numpy.polynomial import legendre, polynomial

from modalage.data.arrays import Array, sum_before

TAIL = 60  # years of age that a curve is followed past its data

# Integrals are Gauss-Legendre sums over half years of age, so that no step of a hazard falls inside a cell.
CELL = 0.5
_nodes, _weights = legendre.leggauss(3)
NODES, WEIGHTS = (_nodes + 1) / 2, _weights / 2
# From a function's values at the nodes to its integral from the cell's start up to each node.
UP_TO_NODES = polynomial.polyval(
    NODES, polynomial.polyint(np.linalg.inv(np.vander(NODES, increasing=True)))
)


class Curve(Protocol):
    """A subclass needs only a hazard: the ageing rate and survival follow from it, unless it knows better."""

    start: float  # the age at which survival is 1

    @property
    def end(self) -> Array:
        """A column: the age at which each table's integrals stop."""

    def hazard(self, x: Array) -> Array:
        """The force of mortality, mu(x)."""

    def ageing_rate(self, x: Array) -> Array:
        """k(x) = d log mu(x) / dx."""
        h, tiny = 1e-4, np.finfo(float).tiny
        return np.log((self.hazard(x + h) + tiny) / (self.hazard(x - h) + tiny)) / (
            2 * h
        )

    def survival(self, x: Array) -> Array:
        """l(x) = exp(-integral of mu from `start` to x)."""
        x = np.clip(x, self.start, 1000)
        whole_cells = np.floor(
            (np.nan_to_num(x, nan=self.start) - self.start) / CELL
        ).astype(int)
        edges = (
            self.start
            + CELL * np.arange(whole_cells.max(initial=0) + 2)
            + np.zeros((len(x), 1))
        )
        _, width, mu = _at_nodes(self, edges[:, :-1], edges[:, 1:])
        up_to_edges = sum_before((mu * width) @ WEIGHTS)
        _, width, mu = _at_nodes(self, self.start + CELL * whole_cells, x)
        return np.exp(
            -np.take_along_axis(up_to_edges, whole_cells, axis=1)
            - (mu * width) @ WEIGHTS
        )


class Parametric(Curve, Protocol):
    """A curve that was fitted, and so can be varied."""

    theta: Array  # tables x parameters

    def varied(self, tables: Array, theta: Array) -> Self:
        """The curves of the tables at these positions, with other parameters."""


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
        return self.in_group(
            np.diff(log_mx, prepend=np.nan) / np.diff(self.age, prepend=np.nan), x
        )


class Survivors(NamedTuple):
    """People followed from one age to another. The sum of `weight * f(x)` is the integral of f."""

    x: Array
    weight: Array
    hazard: Array
    alive: Array  # the share who reach x
    left: Array  # a column: the share who reach the end


def follow(curve: Curve, low: Array, high: Array) -> Survivors:
    """Follow those alive at the age `low` up to `high`. Both are columns."""
    first = np.fmin.reduce(low, axis=None, initial=1e4) // CELL
    last = max(np.ceil(np.fmax.reduce(high, axis=None, initial=0) / CELL), first + 1)
    edges = np.clip(np.arange(first, last + 1) * CELL, low, high)
    x, width, mu = _at_nodes(curve, edges[:, :-1], edges[:, 1:])
    in_cell = (mu * width) @ WEIGHTS
    alive = np.exp(
        -sum_before(in_cell)[..., None] - np.maximum((mu * width) @ UP_TO_NODES, 0)
    )
    x, weight, mu, alive = (
        values.reshape(len(x), -1) for values in (x, width * WEIGHTS, mu, alive)
    )
    return Survivors(x, weight, mu, alive, np.exp(-in_cell.sum(axis=1, keepdims=True)))


def _at_nodes(curve: Curve, low: Array, high: Array) -> tuple[Array, Array, Array]:
    """The nodes, widths and hazards of the cells with these edges: tables x cells x nodes."""
    width = (high - low)[..., None]
    x = low[..., None] + width * NODES
    return x, width, curve.hazard(x.reshape(len(x), -1)).reshape(x.shape)


def root(
    falling: Callable[[Array], Array], low: Array, high: Array, rounds: int
) -> Array:
    """Where a function goes from positive to negative, for many brackets at once: tables x brackets.

    Each round cuts a bracket into 16. Over the last piece the function is taken as a straight line.
    """
    for _ in range(rounds):
        step = (high - low) / 16
        x = low[..., None] + step[..., None] * np.arange(17)
        values = falling(x.reshape(len(x), -1)).reshape(x.shape)
        piece = np.logical_and.accumulate(values[..., 1:-1] > 0, axis=-1).sum(axis=-1)
        low, high = low + step * piece, low + step * (piece + 1)
    above, below = np.moveaxis(
        np.take_along_axis(values, piece[..., None] + [0, 1], axis=-1), -1, 0
    )
    part = np.divide(
        above, above - below, out=np.zeros_like(above), where=(above > 0) & (below <= 0)
    )
    return np.where(np.isnan(above), np.nan, low + part * (high - low))
